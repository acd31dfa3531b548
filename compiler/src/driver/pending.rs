//! Stand-ins for the stages that are not written yet.

pub mod specialise {
    use crate::diagnostic::{Diagnostic, Sources};
    pub fn specialise(_: &crate::typing::typed::Program, _: &Sources) -> Result<crate::core::Program, Diagnostic> {
        Err(Diagnostic::general("specialisation is not wired up yet"))
    }
}

pub mod opt {
    pub struct Pass {
        pub name: &'static str,
        pub run: fn(&mut crate::cps::Program),
    }
    pub const PASSES: &[Pass] = &[];
}

pub mod closure {
    use crate::cps::Program;
    pub fn convert(_: Program) -> Program {
        todo!()
    }
    pub fn hoist(_: Program) -> Program {
        todo!()
    }
}

pub mod backend {
    use crate::cps::Program;
    pub struct Options {
        pub target: Option<target_lexicon::Triple>,
        pub native_cpu: bool,
        pub optimise: bool,
        pub guarded: bool,
        pub verify: bool,
        pub perf_map: bool,
    }
    pub struct Loaded;
    impl Loaded {
        pub fn machine(&self) -> *mut cpsc_runtime::abi::Machine {
            todo!()
        }
        pub fn entry(&self) -> *const u8 {
            todo!()
        }
    }
    pub fn clif(_: &Program, _: &Options) -> Result<String, String> {
        todo!()
    }
    pub fn assembly(_: &Program, _: &Options) -> Result<String, String> {
        todo!()
    }
    pub fn object(_: &Program, _: &Options) -> Result<Vec<u8>, String> {
        todo!()
    }
    pub fn load(_: &Program, _: &Options) -> Result<Loaded, String> {
        todo!()
    }
}
