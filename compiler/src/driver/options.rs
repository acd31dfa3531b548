//! What a user can choose about a compilation.

use target_lexicon::{Architecture, OperatingSystem, Triple};

use super::Result;
use crate::core_passes::Strategy;
use crate::cps;
use crate::diagnostic::Diagnostic;

/// How to compile. Start from [`Options::default`] and set the fields that you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Whether to optimise. On by default.
    pub optimise: bool,
    /// The order of evaluation.
    pub strategy: Strategy,
    /// Reads the program as untyped, with tags that are checked as it runs.
    pub untyped: bool,
    /// Hands a store from continuation to continuation, in place of heap references. Implies `untyped`.
    pub store_passing: bool,
    /// The platform for [`Stage::Clif`], [`Stage::Asm`] and [`Stage::Obj`], such as `aarch64-unknown-linux-gnu`.
    pub target: Option<String>,
    /// Lets emitted and built code use every instruction of this processor. Code that is run at once always may.
    pub native: bool,
    /// Makes [`build`](crate::build) put the C library in the executable, which then needs no other file.
    pub link_statically: bool,
    /// Keeps the administrative redexes.
    pub(crate) naive: bool,
    /// Leaves out the tests of preconditions in `.cps` input. A program could then corrupt the host's memory, so only
    /// the command line offers it.
    pub(crate) unchecked: bool,
    /// Checks the term after every pass.
    pub(crate) verify: bool,
    /// The names of the passes to skip.
    pub(crate) disabled: Vec<String>,
    /// Shows source places in the listing of a term.
    pub(crate) places: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            optimise: true,
            strategy: Strategy::default(),
            untyped: false,
            store_passing: false,
            target: None,
            native: false,
            link_statically: false,
            naive: false,
            unchecked: false,
            verify: cfg!(debug_assertions),
            disabled: Vec::new(),
            places: false,
        }
    }
}

impl Options {
    /// The target, unless it is this machine.
    pub(super) fn foreign_target(&self) -> Result<Option<Triple>> {
        let Some(name) = &self.target else { return Ok(None) };
        let is_supported = |triple: &Triple| {
            matches!(triple.operating_system, OperatingSystem::Linux | OperatingSystem::Unknown)
                && TARGETS.contains(&triple.architecture)
        };
        let Some(triple) = name.parse().ok().filter(is_supported) else {
            return Err(Diagnostic::general(format!(
                "unknown target `{name}`: the targets are x86_64-unknown-linux-gnu and aarch64-unknown-linux-gnu"
            )));
        };
        let host = Triple::host();
        Ok((triple.architecture != host.architecture).then_some(Triple { architecture: triple.architecture, ..host }))
    }
}

const TARGETS: [Architecture; 2] =
    [Architecture::X86_64, Architecture::Aarch64(target_lexicon::Aarch64Architecture::Aarch64)];

/// A form that a program takes on its way to machine code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[non_exhaustive]
pub enum Stage {
    /// The simply-typed λ-calculus with data, primitives and control.
    Core,
    /// Continuation-passing style.
    Cps,
    /// The same, optimised.
    Opt,
    /// Every function is closed.
    Closure,
    /// A flat list of code blocks and static data.
    Hoist,
    /// Cranelift's intermediate language.
    Clif,
    /// A listing of the machine code.
    Asm,
    /// An ELF object file, which needs cpsc's runtime to link.
    Obj,
}

impl Stage {
    pub(super) const ALL: [Stage; 8] =
        [Stage::Core, Stage::Cps, Stage::Opt, Stage::Closure, Stage::Hoist, Stage::Clif, Stage::Asm, Stage::Obj];

    /// The name that the command line gives this stage.
    pub fn name(self) -> &'static str {
        match self {
            Stage::Core => "core",
            Stage::Cps => "cps",
            Stage::Opt => "opt",
            Stage::Closure => "closure",
            Stage::Hoist => "hoist",
            Stage::Clif => "clif",
            Stage::Asm => "asm",
            Stage::Obj => "obj",
        }
    }

    pub(super) fn of(program: &cps::Program) -> Stage {
        match program.stage {
            cps::Stage::Cps => Stage::Cps,
            cps::Stage::Opt => Stage::Opt,
            cps::Stage::Closure => Stage::Closure,
            cps::Stage::Hoist => Stage::Hoist,
        }
    }
}
