//! Matching a module against a signature.
//!
//! The signature's abstract types first become abbreviations of the module's, then every component is compared, and
//! if the signature seals, those abbreviations are hidden from the checker again.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::functors::{Body, Functor, Sealed, Site};
use super::lookup::nearest;
use super::signatures::Signature;
use super::structures::{Module, ModuleKind};
use crate::diagnostic::{Diagnostic, Span};
use crate::typed::{DeclId, Name, Representation, TypeId};
use crate::typing::checker::{Checker, Checking, counted};
use crate::typing::declarations::Definition;
use crate::typing::report::{Naming, Printer};
use crate::typing::scope::{
    Component, ConstructorEntry, ConstructorKind, Entry, Namespace, Structure, Target, ValueEntry,
};
use crate::typing::types::{Head, Mismatch, Node};

struct Matching {
    /// The types that the signature declares.
    holes: FxHashSet<DeclId>,
    /// Those of them that have been made abbreviations, with what they abbreviate.
    linked: Vec<(DeclId, TypeId)>,
    opaque: bool,
    span: Span,
    /// The modules around the component that is being compared.
    prefix: String,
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

fn is_part_of_type(entry: &ConstructorEntry) -> bool {
    matches!(entry.kind, ConstructorKind::Variant(_))
}

fn pointing(error: Diagnostic, span: Option<Span>, words: &str) -> Diagnostic {
    span.into_iter().fold(error, |error, span| error.secondary(span, words))
}

impl Checker<'_> {
    /// What `signature` shows of a module. Unless it is `opaque`, its abstract types stay equal to the module's.
    pub fn seal(&mut self, actual: &Module, signature: &Signature, opaque: bool, span: Span) -> Checking<Module> {
        let (wanted, holes) = self.instance(signature)?;
        self.fill(actual, &wanted, holes, opaque, span)
    }

    /// Like `seal`, for an instance of the signature.
    pub fn fill(
        &mut self,
        actual: &Module,
        wanted: &Module,
        holes: FxHashSet<DeclId>,
        opaque: bool,
        span: Span,
    ) -> Checking<Module> {
        let mut matching = Matching { holes, linked: Vec::new(), opaque, span, prefix: String::new() };
        self.link_types(actual, wanted, &mut matching)?;
        let sealed = self.match_module(actual, wanted, &mut matching)?;
        for (decl, _) in matching.linked {
            self.decls[decl].transparent = !opaque;
            self.decls[decl].from_argument = !opaque;
            if opaque {
                self.types.decls[decl].manifest = None;
            }
        }
        Ok(sealed)
    }

    /// The module's counterpart of a component of the signature.
    fn provided(&mut self, actual: &Structure, wanted: &Component, matching: &Matching) -> Checking<Entry> {
        let (namespace, name) = (wanted.entry.namespace(), &wanted.name);
        // Only an extension is looked for by name, and a later variant's constructor does not hide it.
        let mut meanings = actual.all(namespace, name, self.origin());
        let extension = meanings.find(|entry| matches!(entry, Entry::Constructor(entry) if !is_part_of_type(entry)));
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
        Err(nearest(name, &names).into_iter().fold(error, |error, near| error.hint(format!("the module has `{near}`"))))
    }

    fn link_types(&mut self, actual: &Module, wanted: &Module, matching: &mut Matching) -> Checking<()> {
        let (ModuleKind::Struct(actual), ModuleKind::Struct(wanted)) = (&actual.kind, &wanted.kind) else {
            return Ok(());
        };
        self.identities.count_expansion(matching.span)?;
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
                    if params.len() != self.types.decls[actual].params.len() {
                        let reason = format!("it should take {}", counted(params.len(), "argument"));
                        return Err(self.type_differs(actual, wanted, &reason, matching));
                    }
                    if matching.holes.contains(&wanted) && self.types.decls[wanted].manifest.is_none() {
                        let manifest = self.types.named(actual, &params);
                        self.set_manifest(wanted, manifest);
                        matching.linked.push((wanted, manifest));
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn type_differs(&self, actual: DeclId, wanted: DeclId, reason: &str, matching: &Matching) -> Diagnostic {
        let error =
            matching.error(format!("the type `{}{}` differs: {reason}", matching.prefix, self.decls[wanted].name));
        pointing(pointing(error, self.decls[actual].span, "defined here"), self.decls[wanted].span, "required here")
    }

    fn match_module(&mut self, actual: &Module, wanted: &Module, matching: &mut Matching) -> Checking<Module> {
        let wanted = &self.read_module(wanted, matching.span)?;
        let module = match (&actual.kind, &wanted.kind) {
            (ModuleKind::Struct(provided), ModuleKind::Struct(components)) => {
                let components = components
                    .visible(self.origin())
                    .map(|component| Ok(component.with_entry(self.match_component(provided, component, matching)?)));
                let kind = ModuleKind::Struct(Rc::new(components.collect::<Checking<_>>()?));
                Module {
                    kind,
                    identity: if matching.opaque { wanted.identity } else { actual.identity },
                    ..wanted.clone()
                }
            }
            (ModuleKind::Functor(_), ModuleKind::Functor(functor)) => {
                let Body::Signature(result, _) = &functor.body else { return Ok(actual.clone()) };
                let revealed = [&self.cx.revealed[..], &matching.linked].concat();
                let sealed = Sealed { functor: actual.clone(), opaque: matching.opaque, revealed };
                let (param, env, printed) = (functor.param.clone(), functor.env.clone(), functor.printed.clone());
                let body = Body::Signature(result.clone(), Some(sealed));
                self.checked_functor(Functor { param, env, printed, body }, matching.span)?
            }
            (_, ModuleKind::Functor(_)) => return Err(matching.error("a functor is required, not a structure".into())),
            _ => return Err(matching.error("a structure is required, not a functor".into())),
        };
        Ok(Module { shown: wanted.shown.clone(), ..module })
    }

    fn match_component(&mut self, actual: &Structure, wanted: &Component, matching: &mut Matching) -> Checking<Entry> {
        let name = &wanted.name;
        if wanted.entry.namespace() == Namespace::Field
            || matches!(&wanted.entry, Entry::Constructor(c) if is_part_of_type(c))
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
                if is_part_of_type(&actual) || !self.match_constructor(&actual, &own, true) {
                    return Err(matching.error(format!("the constructor `{}{name}` has another type", matching.prefix)));
                }
                return Ok(Entry::Constructor(Rc::new(own)));
            }
            (Entry::Type(actual), &Entry::Type(wanted)) => {
                let outcome = self.match_type(actual, wanted, matching.holes.contains(&wanted));
                outcome.map_err(|reason| self.type_differs(actual, wanted, &reason, matching))?;
            }
            (Entry::ModuleType(actual), Entry::ModuleType(wanted)) if self.first_reading() => {
                for (one, other) in [(&actual, wanted), (wanted, &actual)] {
                    let module = self.throwaway_instance(one)?;
                    self.with(
                        |cx| &mut cx.site,
                        Site::default(),
                        |this| this.seal(&module, other, false, matching.span),
                    )
                    .map_err(|error| error.note(format!("the two module types `{name}` must be the same")))?;
                }
            }
            _ => {}
        }
        Ok(wanted.entry.clone())
    }

    /// Makes the variables of the last instantiation rigid, under their declared names.
    fn freeze_instantiation(&mut self) -> Vec<TypeId> {
        let vars = self.types.take_instantiation();
        for &(declared, var) in &vars {
            let name =
                if let Node::Var { name, .. } = self.types.node(declared) { self.types.text(name) } else { None };
            let name = format!("'{}", name.map_or("a", |name| name));
            self.types.make_rigid(var, &name, self.types.level(var));
        }
        vars.into_iter().map(|(_, var)| var).collect()
    }

    fn match_value(
        &mut self,
        name: &Name,
        actual: &ValueEntry,
        wanted: &ValueEntry,
        matching: &Matching,
    ) -> Checking<Entry> {
        let level = self.cx.level;
        let mark = self.purity.mark();
        let (ty, via, rigid) = self.deeper(|this| {
            // Only `module type of` gives a signature whose values carry constraints.
            let trial = this.types.snapshot();
            this.purity.impose_likeliest(&wanted.carried, &mut this.types);
            let ty = this.types.instantiate(wanted.ty, level + 1);
            this.types.end_trial(trial);
            let rigid = this.freeze_instantiation();
            let (found, via) = this.instantiate_value(actual, wanted.span);
            let found = this.opened(found, ty, wanted.span);
            if let Err(mismatch) = this.types.unify(found, ty) {
                let mut naming = Naming::within(&this.cx.home.prefix);
                let [has, needs] = [actual.ty, wanted.ty].map(|ty| Printer::for_signature(this, &mut naming).show(ty));
                let error = (matching.error(format!("the value `{}{name}` has another type", matching.prefix)))
                    .secondary(actual.span, format!("it has type `{has}`"))
                    .secondary(wanted.span, format!("but `{needs}` is required"));
                return Err(match mismatch {
                    Mismatch::Escape(_) => error.note("it is not polymorphic, because it is computed and not a value"),
                    _ => error,
                });
            }
            Ok((ty, via, rigid))
        })?;
        rigid.into_iter().for_each(|var| self.types.release(var));
        let bound: Vec<TypeId> = via.iter().map(|&(_, ty)| ty).chain([ty]).collect();
        let carried = self.end_let(mark, &bound, Some(&mut Vec::new()))?;
        let target = match &actual.target {
            &Target::Primitive { primitive, arity } => Target::Primitive { primitive: primitive.as_value(), arity },
            variable => variable.clone(),
        };
        Ok(Entry::Value(Rc::new(ValueEntry { ty, carried, target, via: Some(via), span: wanted.span })))
    }

    /// Whether two types, in the parameters of two declarations, are the same.
    pub fn equal_in(&mut self, first: DeclId, a: TypeId, second: DeclId, b: TypeId) -> bool {
        let (count, level) = (self.types.decls[first].params.len(), self.cx.level);
        let args: Vec<TypeId> = (0..count).map(|_| self.types.rigid("'a", level)).collect();
        let (a, b) =
            (self.types.apply_params(first, &args, a, level), self.types.apply_params(second, &args, b, level));
        count == self.types.decls[second].params.len() && self.types.unify(a, b).is_ok()
    }

    fn match_type(&mut self, actual: DeclId, wanted: DeclId, is_own: bool) -> Result<(), String> {
        let (found, own) = (self.own_type(actual), self.own_type(wanted));
        if !self.equal_in(actual, found, wanted, own) {
            let own = self.types.unfold(own).unwrap_or(own);
            return Err(format!("it should be `{}`", self.show(own)));
        }
        match self.decls[wanted].definition {
            Definition::Abstract => Ok(()),
            _ if !is_own => Ok(()),
            Definition::Private(manifest) => {
                let revealed = match self.defined_type(found).map(|decl| (decl, &self.decls[decl].definition)) {
                    Some((decl, Definition::Private(ty))) => (decl, *ty),
                    _ => (actual, found),
                };
                let fits = self.equal_in(actual, found, wanted, manifest)
                    || self.equal_in(revealed.0, revealed.1, wanted, manifest);
                if fits { Ok(()) } else { Err(format!("it should be `{}`", self.show(manifest))) }
            }
            _ => match self.defined_type(found) {
                Some(defined) => self.match_definition(defined, wanted),
                None => Err("its definition is not known".into()),
            },
        }
    }

    /// Checks that `wanted`, which abbreviates `actual`, repeats its definition, and gives it the same constructors.
    pub fn match_definition(&mut self, actual: DeclId, wanted: DeclId) -> Result<(), String> {
        let (found, own) = (self.own_type(actual), self.own_type(wanted));
        if !self.equal_in(actual, found, wanted, own) {
            return Err("the parameters differ".into());
        }
        if self.decls[actual].private && !self.decls[wanted].private {
            return Err("the original is private".into());
        }
        match (self.decls[actual].definition.clone(), self.decls[wanted].definition.clone()) {
            (Definition::Variant(found), Definition::Variant(required)) => {
                same_names("constructor", found.iter().map(|c| &c.name), required.iter().map(|c| &c.name))?;
                match found
                    .iter()
                    .zip(required.iter())
                    .find(|(found, required)| !self.match_constructor(found, required, false))
                {
                    Some((differing, _)) => Err(format!("the arguments of `{}` differ", differing.name)),
                    None => Ok(()),
                }
            }
            (Definition::Record(_), Definition::Record(_)) => self.match_fields(actual, wanted),
            (Definition::Extensible, Definition::Extensible) => Ok(()),
            _ => Err("they are different kinds of type".into()),
        }
    }

    fn match_fields(&mut self, actual: DeclId, wanted: DeclId) -> Result<(), String> {
        let (Some(found), Some(required)) = (self.record_fields(actual), self.record_fields(wanted)) else {
            return Ok(());
        };
        same_names("field", found.iter().map(|field| &field.name), required.iter().map(|field| &field.name))?;
        for (found, required) in found.iter().zip(required.iter()) {
            if found.mutable != required.mutable {
                return Err(format!("the field `{}` is mutable in only one of them", found.name));
            }
            if found.quantified.len() != required.quantified.len()
                || !self.equal_in(actual, found.ty, wanted, required.ty)
            {
                return Err(format!("the field `{}` has another type", found.name));
            }
        }
        Ok(())
    }

    /// If the constructors have the same type, makes `wanted` stand for `actual`.
    fn match_constructor(&mut self, actual: &ConstructorEntry, wanted: &ConstructorEntry, is_extension: bool) -> bool {
        let (required, required_result) = self.instantiate_constructor(wanted);
        let rigid = self.freeze_instantiation();
        let (found, result) = self.instantiate_constructor(actual);
        let vars = self.types.take_instantiation();
        let agree = self.types.unify(result, required_result).is_ok()
            && found.len() == required.len()
            && !(is_extension && actual.private && !wanted.private)
            && match (actual.inline_record, wanted.inline_record) {
                (None, None) => {
                    found.iter().zip(&required).all(|(&found, &required)| self.types.unify(found, required).is_ok())
                        && vars.len() == rigid.len()
                        && vars.iter().all(|&(_, var)| matches!(self.types.node(var), Node::Rigid { .. }))
                }
                (Some(actual), Some(wanted)) => self.match_inline_record((actual, found[0]), (wanted, required[0])),
                _ => false,
            };
        wanted.tag.set(actual.tag.get());
        agree
    }

    /// Each record comes with its instance in the constructor, as the two must also take the same parameters.
    fn match_inline_record(&mut self, (actual, found): (DeclId, TypeId), (wanted, required): (DeclId, TypeId)) -> bool {
        if actual != wanted {
            let params = self.types.decls[wanted].params.clone();
            if params.len() != self.types.decls[actual].params.len() {
                return false;
            }
            self.decls[wanted].representation = Representation::Alias(self.types.named(actual, &params));
        }
        let args = self.types.parts_under(Head::Named(wanted), required).unwrap_or_default();
        let required = self.types.named(actual, &args);
        self.match_fields(actual, wanted).is_ok() && self.types.unify(found, required).is_ok()
    }
}

fn same_names<'n>(
    noun: &str,
    mut found: impl Iterator<Item = &'n Name>,
    mut required: impl Iterator<Item = &'n Name>,
) -> Result<(), String> {
    loop {
        return match (found.next(), required.next()) {
            (None, None) => Ok(()),
            (Some(found), Some(required)) if found == required => continue,
            (Some(found), Some(required)) => {
                Err(format!("one has the {noun} `{found}` where the other has `{required}`"))
            }
            (Some(only), None) | (None, Some(only)) => Err(format!("only one of them has the {noun} `{only}`")),
        };
    }
}
