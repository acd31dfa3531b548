//! What is said of a name that means nothing. A suggestion may need a module to be read, so this is not in `report`.

use super::units::{INTERNAL_MODULES, file_stem};
use crate::diagnostic::{Diagnostic, Span};
use crate::library;
use crate::syntax::ast::Path;
use crate::typed::Name;
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::nearest;
use crate::typing::scope::{Module, ModuleKind, Namespace};

/// The modules of OCaml's distribution that are not in the library.
const ABSENT_MODULES: &str = "Bigarray Dynlink Ephemeron Nativeint Oo Weak";

impl Checker<'_> {
    /// The error for a name that means nothing. The `preferred` names are suggested first.
    pub fn unbound(&mut self, namespace: Namespace, path: &Path, mut preferred: Vec<Name>) -> Checking<Diagnostic> {
        let (name, span) = (&path.name, path.span);
        // A known type may still find a constructor or a field.
        if !matches!(namespace, Namespace::Constructor | Namespace::Field) {
            self.misspelt = Some(span);
        }
        let in_stdlib = matches!(&path.modules[..], [only] if &*only.name == "Stdlib");
        if namespace == Namespace::Module && (path.modules.is_empty() || in_stdlib) {
            if ABSENT_MODULES.split(' ').any(|absent| absent == &**name) {
                let error = Diagnostic::outside_language(span, &format!("the module `{name}` is"));
                return Ok(error.label("OCaml has it, but cpsc's library does not"));
            }
            preferred.extend(library::names().filter(|name| !INTERNAL_MODULES.contains(name)).map(Name::from));
        }
        let mut error = Diagnostic::error(span, format!("unbound {} `{path}`", namespace.noun()));
        if path.modules.is_empty() {
            if let Some(function) = self.context.defining.iter().rfind(|function| function.name == *name) {
                return Ok(error
                    .label("not in scope in its own definition")
                    .secondary(function.span, "defined here without `rec`")
                    .hint(format!("to let it call itself, write `let rec {name}`")));
            }
            preferred.extend(self.context.env.names(namespace));
        } else {
            preferred.extend(self.qualified_structure(&path.modules)?.names(namespace, self.origin()));
        }
        error = match nearest(name, &preferred) {
            Some(near) => error.label(format!("did you mean `{near}`?")),
            None if path.modules.is_empty() => error.label("not found in this scope"),
            None => error.label(format!("the module has no such {}", namespace.noun())),
        };
        if path.modules.is_empty() {
            if namespace == Namespace::Module {
                let file = file_stem(name);
                error = error.note(format!("there is no `{file}.src` or `{file}.ml` beside the main file either"));
            } else if let Some(module) = self.module_with(namespace, name) {
                error = error.hint(format!("the module `{module}` has one: write `{module}.{name}`"));
            }
        }
        Ok(error)
    }

    /// A module in scope, or a much used one of the library, that has this name in it.
    fn module_with(&mut self, namespace: Namespace, name: &Name) -> Option<Name> {
        let mut modules = self.context.env.names(Namespace::Module);
        if !self.in_library() && namespace != Namespace::Type {
            modules.extend(["List", "String", "Array", "Printf", "Effect"].map(Name::from));
        }
        let span = Span::new(self.main, 0..0);
        modules.into_iter().find(|module| {
            matches!(self.module_named(&[], module, span), Ok(Module { kind: ModuleKind::Struct(structure), .. })
                if structure.get(namespace, name, self.origin()).is_some())
        })
    }
}
