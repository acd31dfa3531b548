//! Matching a module against a signature.
//!
//! The signature's abstract types first become abbreviations of the module's, then every component is compared, and
//! if the signature seals, those abbreviations are hidden from the checker again.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::abstract_types::Given;
use super::signatures::Instance;
use crate::diagnostic::{Diagnostic, Span};
use crate::typed::{DeclId, Name, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::{Naming, Printer, counted, nearest};
use crate::typing::scope::{
    Ascription, Component, Entry, Functor, FunctorBody, Module, ModuleKind, Namespace, Sealed, Signature, Structure,
    Target, ValueEntry, drawn,
};
use crate::typing::types::{Mismatch, TOP_LEVEL};

struct Matching {
    /// The types that the signature declares.
    flexible: FxHashSet<DeclId>,
    /// Those of them that have been made abbreviations, with what they abbreviate.
    linked: Vec<(DeclId, TypeId)>,
    ascription: Ascription,
    span: Span,
    /// The modules around the component that is being compared.
    prefix: String,
}

/// A module, and the signature that it must match.
pub(super) struct Ascribed {
    pub actual: Module,
    pub wanted: Instance,
    pub span: Span,
}

impl Matching {
    fn error(&self, label: String) -> Diagnostic {
        Diagnostic::error(self.span, "the module does not match its signature").label(label)
    }

    fn inside<T>(&mut self, module: &str, work: impl FnOnce(&mut Matching) -> T) -> T {
        let inner = format!("{}{module}.", self.prefix);
        let outer = std::mem::replace(&mut self.prefix, inner);
        let outcome = work(self);
        self.prefix = outer;
        outcome
    }
}

/// A module of an abstract type matches only that type, and no other module does.
fn check_veils(actual: &Module, wanted: &Module, matching: &Matching) -> Checking<()> {
    let (has, needs) = (drawn(&actual.veils), drawn(&wanted.veils));
    let subject = matching.prefix.strip_suffix('.').map_or("it".to_owned(), |path| format!("`{path}`"));
    match (has, needs) {
        (Some(has), Some(needs)) if has.identity == needs.identity => Ok(()),
        (_, Some(needs)) => {
            Err(matching.error(format!("{subject} must have the abstract module type `{}`", needs.name)))
        }
        (Some(has), None) => Err(matching.error(format!("{subject} has the abstract module type `{}`", has.name))),
        (None, None) => Ok(()),
    }
}

fn pointing(error: Diagnostic, span: Option<Span>, words: &str) -> Diagnostic {
    match span {
        Some(span) => error.secondary(span, words),
        None => error,
    }
}

impl Checker<'_> {
    /// What `signature` shows of a module.
    pub(super) fn seal(
        &mut self,
        actual: &Module,
        signature: &Signature,
        ascription: Ascription,
        span: Span,
    ) -> Checking<Module> {
        let given = Given::by(actual, &self.context.enclosing.prefix, ascription);
        let read = |this: &mut Self| this.instance_given(signature, given);
        // A transparent view only abbreviates the module's types. It keeps the module's identity, so it may be the
        // argument when this very application is made again, and its types must not be declared a second time.
        let (wanted, given) = match ascription {
            Ascription::Transparent => self.outside_applications(read)?,
            Ascription::Opaque => read(self)?,
        };
        let sealed = self.match_instance(actual, wanted, ascription, span)?;
        given.veils.iter().for_each(|veil| veil.is_drawn.set(true));
        Ok(sealed)
    }

    pub(super) fn match_instance(
        &mut self,
        actual: &Module,
        wanted: Instance,
        ascription: Ascription,
        span: Span,
    ) -> Checking<Module> {
        let Instance { module: wanted, flexible } = wanted;
        let mut matching = Matching { flexible, linked: Vec::new(), ascription, span, prefix: String::new() };
        self.link_types(actual, &wanted, &mut matching)?;
        let sealed = self.match_module(actual, &wanted, &mut matching)?;
        self.end_links(&matching.linked, ascription);
        Ok(sealed)
    }

    /// Seals a group of recursive modules, all of whose types are known meanwhile. Some are `linked` already.
    /// The types that the group has `declared` must not become cyclic.
    pub(super) fn match_together(
        &mut self,
        group: Vec<Ascribed>,
        mut linked: Vec<(DeclId, TypeId)>,
        declared: &[DeclId],
    ) -> Checking<Vec<Module>> {
        linked.iter().for_each(|&(decl, manifest)| self.set_manifest(decl, manifest));
        let mut matchings = Vec::new();
        for Ascribed { actual, wanted: Instance { module: wanted, flexible }, span } in group {
            let ascription = Ascription::Opaque;
            let mut matching = Matching { flexible, linked: Vec::new(), ascription, span, prefix: String::new() };
            self.link_types(&actual, &wanted, &mut matching)?;
            linked.append(&mut matching.linked);
            matchings.push((actual, wanted, matching));
        }
        self.check_recursion(declared)?;
        let mut sealed = Vec::new();
        for (actual, wanted, mut matching) in matchings {
            matching.linked = linked.clone();
            sealed.push(self.match_module(&actual, &wanted, &mut matching)?);
        }
        self.end_links(&linked, Ascription::Opaque);
        Ok(sealed)
    }

    fn end_links(&mut self, linked: &[(DeclId, TypeId)], ascription: Ascription) {
        let is_transparent = ascription == Ascription::Transparent;
        for &(decl, _) in linked {
            self.decls[decl].transparent = is_transparent;
            self.decls[decl].from_argument = is_transparent;
            if is_transparent {
                self.types.inherit_variances(decl);
            } else {
                self.types.decls[decl].manifest = None;
            }
        }
    }

    /// The module's counterpart of a component of the signature.
    fn provided(&mut self, actual: &Structure, wanted: &Component, matching: &Matching) -> Checking<Entry> {
        let (namespace, name) = (wanted.entry.namespace(), &wanted.name);
        // Only an extension is looked for by name, and a later variant's constructor does not hide it.
        let mut meanings = actual.all(namespace, name, self.origin());
        let extension = meanings.find(|entry| matches!(entry, Entry::Constructor(entry) if entry.is_extension()));
        match extension.or_else(|| actual.get(namespace, name, self.origin())) {
            Some(Entry::Module(module)) => return self.read_module(module, matching.span).map(Entry::Module),
            Some(entry) => return Ok(entry.clone()),
            None => {}
        }
        let mut error = matching.error(format!("the {} `{}{name}` is missing", namespace.noun(), matching.prefix));
        let place = match &wanted.entry {
            Entry::Value(value) => Some(value.span),
            Entry::Type(decl) => self.decls[*decl].span,
            _ => None,
        };
        error = pointing(error, place, "required here");
        let names: Vec<Name> = actual.names(namespace, self.origin()).collect();
        if let Some(near) = nearest(name, &names) {
            error = error.hint(format!("the module has `{near}`"));
        }
        Err(error)
    }

    fn link_types(&mut self, actual: &Module, wanted: &Module, matching: &mut Matching) -> Checking<()> {
        let (ModuleKind::Struct(actual), ModuleKind::Struct(wanted)) = (&actual.kind, &wanted.kind) else {
            return Ok(());
        };
        self.count_expansion(matching.span)?;
        for component in wanted.visible(self.origin()) {
            if !matches!(component.entry, Entry::Type(_) | Entry::Module(_)) {
                continue;
            }
            match (self.provided(actual, component, matching)?, &component.entry) {
                (Entry::Module(actual), Entry::Module(wanted)) => {
                    matching.inside(&component.name, |matching| self.link_types(&actual, wanted, matching))?;
                }
                (Entry::Type(actual), &Entry::Type(wanted)) => {
                    let params = self.types.decls[wanted].params.clone();
                    if !self.have_same_parameters(actual, wanted) {
                        let arity = self.types.decls[wanted].written_params().len();
                        let reason = match arity == self.types.decls[actual].written_params().len() {
                            true => "its parameters have other constraints".to_owned(),
                            false => format!("it should take {}", counted(arity, "argument")),
                        };
                        return Err(self.type_differs(actual, wanted, &reason, matching));
                    }
                    if matching.flexible.contains(&wanted)
                        && self.types.decls[wanted].manifest.is_none()
                        && !self.unfolds_to(actual, wanted)
                    {
                        let manifest = self.types.named(actual, &params);
                        let outcome = self.match_variances(manifest, wanted);
                        outcome.map_err(|reason| self.type_differs(actual, wanted, &reason, matching))?;
                        self.set_manifest(wanted, manifest);
                        matching.linked.push((wanted, manifest));
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// A recursive module can define a type as its own signature's.
    fn unfolds_to(&mut self, actual: DeclId, wanted: DeclId) -> bool {
        let own = self.types.own_type(actual);
        self.types.head_decl(own) == Some(wanted)
    }

    fn type_differs(&self, actual: DeclId, wanted: DeclId, reason: &str, matching: &Matching) -> Diagnostic {
        let error =
            matching.error(format!("the type `{}{}` differs: {reason}", matching.prefix, self.decls[wanted].name));
        pointing(pointing(error, self.decls[actual].span, "defined here"), self.decls[wanted].span, "required here")
    }

    fn match_module(&mut self, actual: &Module, wanted: &Module, matching: &mut Matching) -> Checking<Module> {
        let wanted = &self.read_module(wanted, matching.span)?;
        if self.first_reading() {
            check_veils(actual, wanted, matching)?;
        }
        let module = match (&actual.kind, &wanted.kind) {
            (ModuleKind::Struct(provided), ModuleKind::Struct(components)) => {
                let components = components
                    .visible(self.origin())
                    .map(|component| Ok(component.with_entry(self.match_component(provided, component, matching)?)));
                let kind = ModuleKind::Struct(Rc::new(components.collect::<Checking<_>>()?));
                Module {
                    kind,
                    identity: if matching.ascription == Ascription::Opaque { wanted.identity } else { actual.identity },
                    ..wanted.clone()
                }
            }
            (ModuleKind::Functor(_), ModuleKind::Functor(functor)) => {
                let FunctorBody::Signature(result, _) = &functor.body else { return Ok(actual.clone()) };
                let revealed = [&self.context.modules.revealed[..], &matching.linked].concat();
                let sealed = Sealed { functor: actual.clone(), ascription: matching.ascription, revealed };
                let (param, env, exception_prefix) =
                    (functor.param.clone(), functor.env.clone(), functor.exception_prefix.clone());
                let body = FunctorBody::Signature(result.clone(), Some(sealed));
                self.checked_functor(Functor { param, env, exception_prefix, body }, matching.span)?
            }
            (_, ModuleKind::Functor(_)) => return Err(matching.error("a functor is required, not a structure".into())),
            _ => return Err(matching.error("a structure is required, not a functor".into())),
        };
        Ok(Module { shown: wanted.shown.clone(), veils: wanted.veils.clone(), ..module })
    }

    fn match_component(&mut self, actual: &Structure, wanted: &Component, matching: &mut Matching) -> Checking<Entry> {
        let name = &wanted.name;
        if wanted.entry.namespace() == Namespace::Field
            || matches!(&wanted.entry, Entry::Constructor(entry) if !entry.is_extension())
        {
            return Ok(wanted.entry.clone());
        }
        match (self.provided(actual, wanted, matching)?, &wanted.entry) {
            (Entry::Value(actual), Entry::Value(wanted)) => return self.match_value(name, &actual, wanted, matching),
            (Entry::Module(actual), Entry::Module(wanted)) => {
                return matching
                    .inside(name, |matching| self.match_module(&actual, wanted, matching))
                    .map(Entry::Module);
            }
            (Entry::Constructor(actual), Entry::Constructor(wanted)) => {
                let own = (**wanted).clone();
                let is_revealed = actual.private && !own.private;
                if !actual.is_extension() || is_revealed || !self.match_constructor(&actual, &own) {
                    return Err(matching.error(format!("the constructor `{}{name}` has another type", matching.prefix)));
                }
                return Ok(Entry::Constructor(Rc::new(own)));
            }
            (Entry::Type(actual), &Entry::Type(wanted)) => {
                let outcome = self.match_type(actual, wanted, matching.flexible.contains(&wanted));
                outcome.map_err(|reason| self.type_differs(actual, wanted, &reason, matching))?;
            }
            (Entry::ModuleType(actual), Entry::ModuleType(wanted)) if self.first_reading() => {
                self.match_module_types(name, &actual, wanted, matching.span)?;
            }
            _ => {}
        }
        Ok(wanted.entry.clone())
    }

    pub(super) fn match_module_types(&mut self, name: &Name, a: &Signature, b: &Signature, span: Span) -> Checking<()> {
        for (one, other) in [(a, b), (b, a)] {
            let module = self.throwaway_instance(one)?;
            self.outside_applications(|this| this.seal(&module, other, Ascription::Transparent, span))
                .map_err(|error| error.note(format!("the two module types `{name}` must be the same")))?;
        }
        Ok(())
    }

    /// The actual type must have the wanted one as an instance. The value then has that type, with its own answer
    /// types.
    fn match_value(
        &mut self,
        name: &Name,
        actual: &ValueEntry,
        wanted: &ValueEntry,
        matching: &Matching,
    ) -> Checking<Entry> {
        let mark = self.answers.purity.mark();
        let level = self.context.level + 1;
        let ty = self.types.instantiate(wanted.ty, level);
        // Only `module type of` gives a signature whose values carry constraints. Those decide their variables.
        self.answers.purity.instantiate(&wanted.carried, wanted.span, level, &mut self.types);
        let rigid = self.types.freeze_instantiation(&wanted.carried.types());
        // A variable from outside a local module expands for good the abbreviations that it meets, so it gets a copy.
        let is_local = self.context.level > TOP_LEVEL;
        let compared = if is_local { self.types.rename_decls(ty, &Default::default()) } else { ty };
        let instantiation = self.deeper(|this| {
            let (found, instantiation) = this.instantiate_value(actual, wanted.span);
            let found = this.opened(found, compared, wanted.span);
            match this.types.unify(found, compared) {
                Ok(()) => Ok(instantiation),
                Err(mismatch) => Err(this.value_differs(name, actual, wanted, mismatch, matching)),
            }
        })?;
        rigid.into_iter().for_each(|var| self.types.release(var));
        let types: Vec<TypeId> = instantiation.iter().map(|&(_, ty)| ty).chain([ty]).collect();
        let carried = self.generalise(mark, &types, &mut Vec::new())?;
        let target = match &actual.target {
            &Target::Primitive { primitive, arity } => Target::Primitive { primitive: primitive.as_value(), arity },
            variable => variable.clone(),
        };
        let entry = ValueEntry { ty, carried, target, target_instance: Some(instantiation), span: wanted.span };
        Ok(Entry::Value(Rc::new(entry)))
    }

    fn value_differs(
        &self,
        name: &Name,
        actual: &ValueEntry,
        wanted: &ValueEntry,
        mismatch: Mismatch,
        matching: &Matching,
    ) -> Diagnostic {
        let mut naming = Naming::within(&self.context.enclosing.prefix);
        let [has, needs] = [actual.ty, wanted.ty].map(|ty| Printer::for_signature(self.view(), &mut naming).show(ty));
        let error = (matching.error(format!("the value `{}{name}` has another type", matching.prefix)))
            .secondary(actual.span, format!("it has type `{has}`"))
            .secondary(wanted.span, format!("but `{needs}` is required"));
        match mismatch {
            Mismatch::Escape(_) => error.note("it is not polymorphic, because it is computed and not a value"),
            _ if let Some(difference) = self.view().row_fault(mismatch) => error.note(difference),
            _ => error,
        }
    }
}
