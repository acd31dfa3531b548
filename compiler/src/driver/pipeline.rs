//! The pipeline, and what can be made at its end.

use std::path::Path;

use super::output::{self, Mode};
use super::session::{Session, Summary};
use super::{Result, Stage, link};
use crate::diagnostic::{Diagnostic, FileId};
use crate::ir::Notation;
use crate::textbook::Translation;
use crate::{backend, closure, convert, core, core_passes, coverage, cps, opt, specialise, syntax, typing, untyped};

const UNCURRY: &str = "uncurry";
/// Not a pass of its own, but a choice that the CPS conversion makes.
const SLOTS: &str = "slots";

/// What `--disable` can name.
pub fn optimisations() -> Vec<&'static str> {
    let mut names = vec![UNCURRY, SLOTS];
    for pass in opt::PASSES {
        if !names.contains(&pass.name) {
            names.push(pass.name);
        }
    }
    names
}

impl Session<'_> {
    /// From source text to the core language. An `open` term is only for showing, and may have free variables.
    pub fn elaborate(&mut self, main: FileId, open: bool) -> Result<core::Program> {
        if self.is_term {
            return Err(self.too_late(main, "is a translated term, and has no source to show"));
        }
        let strategy = self.options.strategy;
        let mut program = if self.options.untyped || self.options.store_passing {
            let options = untyped::Options { strategy, store_passing: self.options.store_passing, open };
            self.timed("tag", |it| {
                untyped::elaborate(&syntax::parse_structure(&it.sources, main)?, &it.sources, options)
            })?
        } else {
            self.infer_and_specialise(main, open)?
        };
        self.timed("order", |_| core_passes::fix_order(&mut program, strategy));
        self.verify("specialise", &program);
        Ok(program)
    }

    fn infer_and_specialise(&mut self, main: FileId, open: bool) -> Result<core::Program> {
        let options = typing::Options { open_terms: open, signature: self.summary.is_some(), lenient: false };
        let checked = self.timed("infer", |it| typing::check_program(&mut it.sources, main, &mut it.files, options))?;
        self.warnings.extend(checked.warnings);
        self.warnings.extend(coverage::check(&checked.program)?);
        if let Some(summary) = &mut self.summary {
            summary.signature = checked.signature;
        }
        let options = specialise::Options { opaque: open || self.summary.is_some(), keeps_unused: open };
        let specialised =
            self.timed("specialise", |it| specialise::specialise(&checked.program, &it.sources, options))?;
        self.warnings.extend(specialised.warnings);
        Ok(specialised.program)
    }

    /// The main file's translation for people to read, or the term itself if it is one.
    pub fn textbook(&mut self, main: FileId) -> Result<Translation> {
        if !self.is_term {
            return Ok(Translation::of(self.elaborate(main, true)?, self.options.naive));
        }
        let term = cps::text::read(&self.sources, main)?;
        if term.stage > cps::Stage::Opt {
            return Err(self.too_late(main, "is closure-converted, and only `cps` and `opt` terms have a λ notation"));
        }
        Ok(Translation::of_term(term))
    }

    /// From the main file, whatever stage it is at, to the CPS stage `goal`.
    fn lower(&mut self, goal: Stage) -> Result<cps::Program> {
        let main = self.load()?;
        let program = if self.is_term {
            self.translate("read", |it| cps::text::read(&it.sources, main))?
        } else {
            let mut program = self.elaborate(main, false)?;
            self.convert(&mut program)
        };
        if Stage::of(&program) > goal {
            let stage = Stage::of(&program).name();
            return Err(self.too_late(main, &format!("is at the stage `{stage}`, which is past `{}`", goal.name())));
        }
        Ok(self.advance(program, goal))
    }

    /// From the core language, which it may uncurry, to CPS.
    pub fn convert(&mut self, source: &mut core::Program) -> cps::Program {
        // Uncurrying names arguments from left to right, and calls with several values at once.
        if self.options.strategy == core_passes::Strategy::Cbv {
            self.improve(UNCURRY, core_passes::uncurry, source);
        }
        let options =
            convert::Options { naive: self.options.naive, for_optimiser: self.is_enabled(SLOTS), named_steps: false };
        self.derive("convert", || convert::convert(source, options).program)
    }

    /// From one CPS stage to a later one.
    pub fn advance(&mut self, mut program: cps::Program, goal: Stage) -> cps::Program {
        if program.stage == cps::Stage::Cps && goal >= Stage::Opt {
            program.stage = cps::Stage::Opt;
            self.verify("convert", &program);
            for pass in opt::PASSES {
                self.improve(pass.name, pass.run, &mut program);
            }
        }
        if program.stage == cps::Stage::Opt && goal >= Stage::Closure {
            program = self.derive("closure", || closure::convert(program));
        }
        if program.stage == cps::Stage::Closure && goal >= Stage::Hoist {
            program = self.derive("hoist", || closure::hoist(program));
        }
        program
    }

    /// From the main file through Cranelift, with one of the back end's entry points.
    fn generate<T>(&mut self, in_memory: bool, entry: Backend<T>) -> Result<T> {
        let program = self.lower(Stage::Hoist)?;
        self.generate_from(program, in_memory, entry)
    }

    pub fn generate_from<T>(&mut self, program: cps::Program, in_memory: bool, entry: Backend<T>) -> Result<T> {
        let target = self.options.foreign_target()?;
        if let Some(&free) = program.free.first() {
            let name = program.tables.name(free);
            return Err(Diagnostic::general(format!("this term cannot be compiled, since `{name}` is free in it")));
        }
        let options = backend::Options {
            native_cpu: target.is_none() && (in_memory || self.options.native),
            target,
            guarded: self.is_term && !self.options.unchecked,
            verify: self.options.verify,
        };
        let generated = self.timed("generate", |_| entry(&program, &options)).map_err(Diagnostic::general);
        self.spent = Some(program);
        generated
    }

    /// Checks the source and every translated stage.
    pub fn check(&mut self, notation: Notation) -> Result<Summary> {
        self.summary = Some(Summary { notation, signature: String::new(), types: Vec::new() });
        self.spent = Some(self.lower(Stage::Hoist)?);
        Ok(self.summary.take().expect("it was set above"))
    }

    pub fn emit(&mut self, stage: Stage) -> Result<Vec<u8>> {
        let text = match stage {
            Stage::Core => {
                let main = self.load()?;
                core::print(&self.elaborate(main, false)?, self.options.places.then_some(&self.sources))
            }
            Stage::Cps | Stage::Opt | Stage::Closure | Stage::Hoist => {
                let program = self.lower(stage)?;
                if self.options.places {
                    cps::text::print_with_places(&program, &self.sources)
                } else {
                    cps::text::print(&program)
                }
            }
            Stage::Clif => self.generate(false, backend::clif)?,
            Stage::Asm => self.generate(false, backend::assembly)?,
            Stage::Obj => return self.generate(false, backend::object),
        };
        Ok(text.into_bytes())
    }

    /// Compiles into memory.
    pub fn prepare(&mut self) -> Result<backend::Loaded> {
        self.require_host("run")?;
        self.generate(true, backend::load)
    }

    pub fn build(&mut self, path: &Path) -> Result<()> {
        self.require_host("build")?;
        let object = self.emit(Stage::Obj)?;
        let executable = self.timed("link", |it| link::link(&object, it.options.link_statically))?;
        output::write(path, &executable, Mode::Executable, &self.files)
    }

    fn require_host(&self, verb: &str) -> Result<()> {
        match self.options.foreign_target()? {
            None => Ok(()),
            Some(target) => Err(Diagnostic::general(format!(
                "cannot {verb} for {target}: this cpsc has only its own platform's runtime; `emit` serves any target"
            ))),
        }
    }

    fn too_late(&self, main: FileId, predicate: &str) -> Diagnostic {
        Diagnostic::general(format!("{} {predicate}", self.sources.name(main)))
    }
}

type Backend<T> = fn(&cps::Program, &backend::Options) -> std::result::Result<T, String>;
