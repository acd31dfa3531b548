//! Type inference: from the syntax trees of a program and of the library that it mentions to one typed tree.
//!
//! Assumes nothing of the user's text. Guarantees that the [`typed`] tree is well typed, unused code included, and
//! has no modules, labels or formats. Inference is Hindley and Milner's, with levels, and with expected types passed
//! inwards.
//!
//! | Room | Job | Uses |
//! | --- | --- | --- |
//! | [`types`] | unification, generalisation and instantiation | |
//! | [`answers`] | answer types and purity | `types` |
//! | [`scope`] | what names mean | the data of those two |
//! | [`report`] | types and mismatches in words | reads those three |
//! | [`declarations`] | written types, and declarations of types and constructors | those four, through the [`Checker`] |
//! | [`expressions`] | expressions and patterns | the same, and `declarations` |
//! | [`modules`] | structures, signatures, functors, paths and files | all; the two before it ask it what a path means |

mod answers;
mod checker;
mod declarations;
mod expressions;
mod finish;
mod leniency;
mod modules;
mod report;
mod scope;
mod types;

use crate::diagnostic::{Diagnostic, FileId, Sources, Span};
use crate::syntax::{self, ast};
use crate::typed::{self, TypeId};
use checker::{Checker, Checking, Needs};
use finish::Ending;
use leniency::check_again;
use modules::is_interface;

/// Finds a program's other files, since inference does no input or output.
pub trait Loader {
    /// Adds the file at `path`, relative to the folder of `beside`, to `sources`. `None` if there is no such file.
    /// A file that is asked for twice must get the same id. Inference asks for `foo.src`, `foo.ml` and `foo.mli`
    /// beside the main file, and for the operand of `#use` beside the file that says it.
    fn load(&mut self, sources: &mut Sources, beside: FileId, path: &str) -> Result<Option<FileId>, Diagnostic>;
}

#[derive(Clone, Copy, Default)]
pub struct Options {
    /// Takes unbound variables as the free variables of an open term.
    pub open_terms: bool,
    /// Prints the main file's signature, and holds the file to its `.mli`. The main file may then be an `.mli` itself.
    pub signature: bool,
    /// Follows the rules of `leniency.rs` in place of OCaml's.
    pub lenient: bool,
}

pub struct Checked {
    pub program: typed::Program,
    pub warnings: Vec<Diagnostic>,
    /// As `ocamlopt -i` prints it, each line ended. Empty unless the options ask for it.
    pub signature: String,
}

/// Parses and checks `main` and all that it mentions, stopping at the first error.
pub fn check_program(
    sources: &mut Sources,
    main: FileId,
    loader: &mut dyn Loader,
    options: Options,
) -> Result<Checked, Diagnostic> {
    let has_no_code = options.signature && is_interface(sources, main);
    let structure = if has_no_code { Vec::new() } else { syntax::parse_structure(sources, main)? };
    // The types that were inferred before a need shows do not meet it, so checking starts again, once for each need.
    let (mut needs, mut strictness_matters) = (Needs::default(), false);
    let mut accepted: Option<Checked> = None;
    loop {
        let mut checker = Checker::new(sources, main, loader, options, needs);
        let outcome = check_main(&mut checker, &structure);
        strictness_matters |= checker.strictness_matters;
        match (outcome, accepted.take()) {
            (Ok(Ending { signature, .. }), Some(checked)) => return Ok(Checked { signature, ..checked }),
            (Err(_), Some(checked)) => return Ok(checked),
            _ if checker.needs_answer_types => needs.answer_types = true,
            // A signature shows how general a definition could be, though the program does not need that.
            (Ok(ending), None)
                if options.signature && !needs.general_computations && checker.variables.are_any_weak() =>
            {
                accepted = Some(checker.finish(ending));
                needs.general_computations = true;
            }
            (Ok(ending), None) => return Ok(checker.finish(ending)),
            (Err(error), None)
                if !needs.general_computations
                    && error.primary.as_ref().map(|place| place.span) != checker.misspelt =>
            {
                needs.general_computations = true;
            }
            (Err(error), None) if strictness_matters => return check_again(sources, main, loader, options, error),
            (Err(error), None) => return Err(error),
        }
    }
}

fn check_main(checker: &mut Checker, structure: &[ast::Item]) -> Checking<Ending> {
    checker.start_main_file()?;
    let (items, result) = match structure {
        [items @ .., ast::Item { kind: ast::ItemKind::Expr(result), .. }] => (items, Some(result)),
        _ => (structure, None),
    };
    checker.items(items)?;
    let result = result.map(|result| checker.expression_phrase(result)).transpose()?;
    let last = structure.last().map_or(Span::new(checker.main, 0..0), |item| item.span);
    let value = result.as_ref().map_or(TypeId::UNIT, |result| result.ty);
    let answer = checker.answers.end_program(value, last, &mut checker.types);
    let answer = checker.worded(answer)?;
    checker.check_sizes(last)?;
    let signature = if checker.options.signature { checker.main_signature()? } else { String::new() };
    let result = checker.program_with_packages(result, answer, last)?;
    Ok(Ending { result, answer, signature })
}
