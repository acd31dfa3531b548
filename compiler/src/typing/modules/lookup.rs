//! Resolving paths, and what is said when that fails.

use std::rc::Rc;

use super::structures::{Module, ModuleKind};
use super::units::{INTERNAL_MODULES, file_stem};
use crate::diagnostic::{Diagnostic, Span};
use crate::library;
use crate::syntax::ast::{Path, Qualifier};
use crate::typed::{Name, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::declarations::Definition;
use crate::typing::scope::{ConstructorEntry, ConstructorKind, Entry, Namespace, Structure};

const OUTSIDE_MODULES: [&str; 5] = ["Obj", "Marshal", "Str", "Unix", "Domain"];

/// The modules of OCaml's distribution that are neither in the library nor named as outside the language.
const ABSENT_MODULES: &str = "Arg Atomic Bigarray Callback Complex Condition Digest Dynarray Dynlink Ephemeron \
    Lexing MoreLabels Mutex Nativeint Oo Parsing Semaphore Thread Type Weak";

impl Checker<'_> {
    pub fn lookup(&mut self, namespace: Namespace, path: &Path) -> Checking<Entry> {
        match self.try_lookup(namespace, path)? {
            Some(entry) => Ok(entry),
            None => Err(self.unbound(namespace, path, Vec::new())?),
        }
    }

    pub fn try_lookup(&mut self, namespace: Namespace, path: &Path) -> Checking<Option<Entry>> {
        self.find(namespace, &path.modules, &path.name, |_, _| true)
    }

    /// The latest meaning of `modules.name` that `accept` takes.
    pub fn find(
        &mut self,
        namespace: Namespace,
        modules: &[Qualifier],
        name: &Name,
        mut accept: impl FnMut(&mut Self, &Entry) -> bool,
    ) -> Checking<Option<Entry>> {
        if modules.is_empty() {
            let env = self.cx.env.clone();
            return Ok(env.find(namespace, name, |entry| accept(self, entry)).cloned());
        }
        let structure = self.qualified_structure(modules)?;
        Ok(structure.all(namespace, name, self.origin()).find(|entry| accept(self, entry)).cloned())
    }

    fn qualified_structure(&mut self, modules: &[Qualifier]) -> Checking<Rc<Structure>> {
        let Some((last, before)) = modules.split_last() else { return Ok(Rc::default()) };
        self.qualifying_module(before, last)?.structure(last.span).cloned()
    }

    fn qualifying_module(&mut self, before: &[Qualifier], last: &Qualifier) -> Checking<Module> {
        let mut module = self.module_named(before, &last.name, last.span)?;
        let mut text = Path { modules: before.to_vec(), name: last.name.clone(), span: last.span }.to_string();
        for argument in &last.arguments {
            text = format!("{text}({})", argument.path_text().unwrap_or_default());
            module = self.apply_in_path(&module, argument, &text, last.span)?;
        }
        Ok(module)
    }

    pub fn module_path(&mut self, path: &Path) -> Checking<Module> {
        self.module_named(&path.modules, &path.name, path.span)
    }

    fn module_named(&mut self, modules: &[Qualifier], name: &Name, span: Span) -> Checking<Module> {
        let found = match modules.split_last() {
            Some((last, before)) => {
                let outer = self.qualifying_module(before, last)?;
                self.submodule(&outer, name, last.span)?
            }
            None => match self.cx.env.get(Namespace::Module, name) {
                Some(Entry::Module(module)) => Some(module.clone()),
                _ => self.unit(name, span)?,
            },
        };
        match found {
            Some(module) => self.read_module(&module, span),
            None => {
                let path = Path { modules: modules.to_vec(), name: name.clone(), span };
                Err(self.unbound(Namespace::Module, &path, Vec::new())?)
            }
        }
    }

    fn submodule(&mut self, outer: &Module, name: &Name, span: Span) -> Checking<Option<Module>> {
        let structure = outer.structure(span)?;
        match structure.get(Namespace::Module, name, self.origin()) {
            Some(Entry::Module(inner)) => {
                Ok(Some(Module { strengthened: outer.strengthened || inner.strengthened, ..inner.clone() }))
            }
            _ if structure.has_library => self.library_unit(name, span),
            _ => Ok(None),
        }
    }

    pub fn open_path(&mut self, path: &Path) -> Checking<()> {
        let structure = self.module_path(path)?.structure(path.span)?.clone();
        self.cx.env.open(structure);
        Ok(())
    }

    /// The constructor of that name which belongs to the expected type, or else the latest.
    pub fn constructor(&mut self, path: &Path, expected: TypeId) -> Checking<Rc<ConstructorEntry>> {
        let latest = match self.try_lookup(Namespace::Constructor, path)? {
            Some(Entry::Constructor(entry)) => Some(entry),
            _ => None,
        };
        let mut wanted = Vec::new();
        if let Some(decl) = self.defined_type(expected) {
            match self.decls[decl].definition.clone() {
                _ if latest.as_ref().is_some_and(|entry| entry.kind == ConstructorKind::Variant(decl)) => {}
                Definition::Variant(entries) if path.modules.is_empty() => {
                    if let Some(entry) = entries.iter().find(|entry| entry.name == path.name) {
                        return Ok(entry.clone());
                    }
                    wanted = entries.iter().map(|entry| entry.name.clone()).collect();
                }
                Definition::Variant(_) | Definition::Extensible => {
                    let belongs = |this: &mut Self, entry: &Entry| matches!(entry, Entry::Constructor(entry) if this.same_head(entry.result, expected));
                    let found = self.find(Namespace::Constructor, &path.modules, &path.name, belongs)?;
                    if let Some(Entry::Constructor(entry)) = found {
                        return Ok(entry);
                    }
                }
                Definition::Abstract | Definition::Private(_) | Definition::Record(_) => {}
            }
        }
        if let Some(entry) = latest {
            return Ok(entry);
        }
        let note = (!wanted.is_empty())
            .then(|| format!("the type `{}` has the constructors {}", self.show(expected), listed(&wanted)));
        let error = self.unbound(Namespace::Constructor, path, wanted)?;
        Err(note.into_iter().fold(error, Diagnostic::note))
    }

    /// The error for a name that means nothing. The `preferred` names are suggested first.
    pub fn unbound(&mut self, namespace: Namespace, path: &Path, mut preferred: Vec<Name>) -> Checking<Diagnostic> {
        let (name, span) = (&path.name, path.span);
        let in_stdlib = matches!(&path.modules[..], [only] if &*only.name == "Stdlib");
        if namespace == Namespace::Module && (path.modules.is_empty() || in_stdlib) {
            if OUTSIDE_MODULES.contains(&&**name) {
                return Ok(Diagnostic::outside_language(span, &format!("the module `{name}` is")));
            }
            if ABSENT_MODULES.split(' ').any(|absent| absent == &**name) {
                let error = Diagnostic::outside_language(span, &format!("the module `{name}` is"));
                return Ok(error.label("OCaml has it, but cpsc's library does not"));
            }
            preferred.extend(library::names().filter(|name| !INTERNAL_MODULES.contains(name)).map(Name::from));
        }
        let mut error = Diagnostic::error(span, format!("unbound {} `{path}`", namespace.noun()));
        if path.modules.is_empty() {
            if let Some(function) = self.cx.defining.iter().rfind(|function| function.name == *name) {
                return Ok(error
                    .label("not in scope in its own definition")
                    .secondary(function.span, "defined here without `rec`")
                    .hint(format!("to let it call itself, write `let rec {name}`")));
            }
            preferred.extend(self.cx.env.names(namespace));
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
        let mut modules = self.cx.env.names(Namespace::Module);
        if !self.in_library() && namespace != Namespace::Type {
            modules.extend(["List", "String", "Array", "Printf", "Effect"].map(Name::from));
        }
        let span = Span::new(self.units.main, 0..0);
        modules.into_iter().find(|module| {
            matches!(self.module_named(&[], module, span), Ok(Module { kind: ModuleKind::Struct(structure), .. })
                if structure.get(namespace, name, self.origin()).is_some())
        })
    }
}

/// The first of the candidates that are closest to `name`, if they are close enough to be a slip.
pub fn nearest<'n>(name: &str, candidates: &'n [Name]) -> Option<&'n Name> {
    let allowed = match name.len() {
        0..=2 => 0,
        3..=4 => 1,
        5..=8 => 2,
        9..=64 => 3,
        _ => return None,
    };
    let name = name.to_ascii_lowercase();
    candidates
        .iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_ascii_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// `` `a`, `b` and `c` ``, cut short if long.
pub fn listed(names: &[Name]) -> String {
    const SHOWN: usize = 8;
    let mut items: Vec<String> = names.iter().take(SHOWN).map(|name| format!("`{name}`")).collect();
    if names.len() > SHOWN {
        items.push(format!("{} more", names.len() - SHOWN));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}
