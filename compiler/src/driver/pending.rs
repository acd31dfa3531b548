//! Stand-ins for the stages that are not written yet.

pub mod specialise {
    use crate::diagnostic::{Diagnostic, Sources};
    pub fn specialise(_: &crate::typing::typed::Program, _: &Sources) -> Result<crate::core::Program, Diagnostic> {
        Err(Diagnostic::general("specialisation is not wired up yet"))
    }
}
