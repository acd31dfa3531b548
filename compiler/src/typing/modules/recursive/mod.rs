//! Recursive modules, in three steps.
//!
//! 1. [`outlines`] reads the signatures, which may mention one another's types.
//! 2. Each body is checked where the modules have just those signatures. Their values are new variables, *forwards*.
//! 3. The bodies are matched against the signatures, all together, and [`initialisation`] defines the forwards.
//!
//! Inside `A`, a type `t` and `A.t` would be two types: *double vision*. As in OCaml, they are one from the declaration
//! of `t` to the end of the body, unless `t` is an abbreviation.

mod functions;
mod initialisation;
mod outlines;

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::contents::{Contents, id_of};
use super::inclusion::Ascribed;
use super::signatures::Instance;
use crate::diagnostic::Span;
use crate::syntax::ast::{self, ItemKind, ModuleExprKind};
use crate::typed::{ConstructorId, DeclId, ExprKind, Item, Name, PatternKind, StandIn, TypeId, ValueId, walk};
use crate::typing::checker::{Checker, Checking};
use crate::typing::scope::{
    Definition, Entry, Functor, FunctorBody, Module, ModuleKind, Namespace, Target, ValueEntry,
};
use crate::typing::types::GENERIC;

/// One module of a group, once it is checked.
struct Member {
    name: ast::Ident,
    /// Of the body.
    span: Span,
    /// What the bodies see of it.
    forwards: Contents,
    /// What the body provides for each of those.
    provided: Contents,
    /// Whether it can be mentioned before it is evaluated.
    is_safe: bool,
    code: Vec<Item>,
    /// The forwards that need no definition.
    unused: FxHashSet<ValueId>,
}

/// A value of a signature, and what defines it.
struct Forward<'m> {
    name: &'m Name,
    id: ValueId,
    provided: &'m ValueEntry,
}

impl Forward<'_> {
    fn provider(&self) -> Option<ValueId> {
        variable_of(self.provided)
    }
}

impl Member {
    fn forwards(&self) -> impl Iterator<Item = Forward<'_>> {
        let pairs = self.forwards.values.iter().zip(&self.provided.values);
        pairs
            .filter_map(|((name, forward), (_, provided))| Some(Forward { name, id: variable_of(forward)?, provided }))
            .filter(|forward| !self.unused.contains(&forward.id))
    }

    /// What the module's code uses, or what it exports as it is.
    fn mentions(&self) -> Mentions {
        let mut mentions = Mentions {
            values: self.provided.values.iter().filter_map(|(_, value)| variable_of(value)).collect(),
            constructors: self.provided.extensions.iter().filter_map(|entry| id_of(entry)).collect(),
        };
        self.code.iter().for_each(|item| mentions.add(item));
        mentions
    }
}

#[derive(Default)]
struct Mentions {
    values: FxHashSet<ValueId>,
    constructors: FxHashSet<ConstructorId>,
}

impl Mentions {
    fn add(&mut self, item: &Item) {
        walk::item_expressions(item, &mut |expr| match &expr.kind {
            ExprKind::Var(id, _) => self.values.extend([id]),
            ExprKind::Construct(id, _) => self.constructors.extend([id]),
            ExprKind::Match(node) => {
                let cases =
                    node.cases.iter().chain(&node.exceptions).chain(node.effects.iter().map(|effect| &effect.case));
                for pattern in cases.flat_map(|case| walk::subpatterns(&case.pattern)) {
                    if let PatternKind::Construct(id, _) = pattern.kind {
                        self.constructors.insert(id);
                    }
                }
            }
            _ => {}
        });
    }

    /// Whether these have anything of the module that exists only once it has been evaluated.
    fn include(&self, member: &Member) -> bool {
        let mut extensions = member.forwards.extensions.iter().filter_map(|entry| id_of(entry));
        member.forwards().any(|forward| self.values.contains(&forward.id))
            || extensions.any(|id| self.constructors.contains(&id))
    }
}

fn variable_of(entry: &ValueEntry) -> Option<ValueId> {
    if let Target::Var(id) = entry.target { Some(id) } else { None }
}

impl Checker<'_> {
    pub(super) fn define_recursive_modules(&mut self, group: &[ast::RecursiveModule]) -> Checking<()> {
        let written: Vec<_> = group.iter().map(|module| (&module.name, &module.ty)).collect();
        let earlier_types = self.decls.len();
        let instances = self.recursive_signatures(&written)?;
        let mut members = Vec::new();
        // Matching changes the tags of the signatures' variants, so those that the bodies use are noted first.
        let mut used_ids = Vec::new();
        for (written, instance) in group.iter().zip(&instances) {
            let forward = self.forward_view(&instance.module);
            let forwards = Contents::of(&forward);
            self.context.env.bind(&written.name.name, Entry::Module(forward));
            used_ids.push(self.constructor_ids(&forwards));
            let (name, span, is_safe) = (written.name.clone(), written.module.span, self.is_safe(&forwards));
            let (provided, code, unused) = Default::default();
            members.push(Member { name, span, forwards, provided, is_safe, code, unused });
        }
        for (member, instance) in members.iter().zip(&instances) {
            for &(_, decl) in member.forwards.types.iter().filter(|(_, decl)| instance.flexible.contains(decl)) {
                self.rehouse_constructors(decl);
            }
        }
        let (mut pairs, mut anchored) = (Vec::new(), Vec::new());
        for ((written, wanted), member) in group.iter().zip(instances).zip(&mut members) {
            let mut own = Vec::new();
            let read = |this: &mut Self| this.anchored_module(&written.name.name, &written.module, &wanted, &mut own);
            // The bodies are not always evaluated in the order of the text.
            let (actual, code) =
                self.uncertain("a recursive module", written.module.span, |this| this.collecting_items(read))?;
            own.iter().for_each(|&(decl, _)| self.types.decls[decl].manifest = None);
            anchored.append(&mut own);
            member.code = code;
            pairs.push(Ascribed { actual, wanted, span: written.ty.span });
        }
        let declared: Vec<DeclId> = self.decls.keys().skip(earlier_types).collect();
        let sealed = self.match_together(pairs, anchored, &declared)?;
        for (index, (module, member)) in sealed.into_iter().zip(&mut members).enumerate() {
            member.provided = Contents::of(&module);
            for (&used, actual) in used_ids[index].iter().zip(self.constructor_ids(&member.provided)) {
                self.forward_constructor(used, actual);
            }
            self.define_recursive_module(&member.name.name, module, index);
        }
        self.initialise(members)
    }

    fn define_recursive_module(&mut self, name: &Name, module: Module, index: usize) {
        self.modules.recursive.insert(module.identity.number, if index == 0 { "module rec" } else { "and" });
        if &**name != "_" {
            self.define(name, Entry::Module(module), false);
        }
    }

    /// A signature's module, as the bodies see it. Like a recursive function, each value has one answer type there.
    fn forward_view(&mut self, module: &Module) -> Module {
        let view = self.with_entries(module, &mut |this, name, entry| match entry {
            Entry::Value(value) => {
                let scheme = this.with_answer_types(value.ty, Self::fresh_answer);
                let ty = this.open_scheme(scheme, GENERIC).ty;
                let (id, ..) = this.made_up_variable(name, ty, value.span);
                Entry::Value(Rc::new(ValueEntry::new(ty, Target::Var(id), value.span)))
            }
            Entry::Constructor(entry) if entry.is_extension() => Entry::Constructor(this.stand_in_for(&entry)),
            Entry::Module(inner) => Entry::Module(not_yet_applicable(inner)),
            other => other,
        });
        not_yet_applicable(view)
    }

    fn constructor_ids(&self, contents: &Contents) -> Vec<ConstructorId> {
        let mut ids: Vec<_> = contents.extensions.iter().filter_map(|entry| id_of(entry)).collect();
        for &(_, decl) in &contents.types {
            if let Definition::Variant(entries) = &self.decls[decl].definition {
                ids.extend(entries.iter().filter_map(|entry| id_of(entry)));
            }
        }
        ids
    }

    fn forward_constructor(&mut self, used: ConstructorId, mut actual: ConstructorId) {
        while let Some(&StandIn::Forward(next)) = self.stand_ins.get(&actual) {
            actual = next;
        }
        if used != actual {
            self.stand_ins.insert(used, StandIn::Forward(actual));
        }
    }

    /// Reads a body, and makes the signature's types abbreviations of those that it declares, as it does. Lists them.
    fn anchored_module(
        &mut self,
        name: &Name,
        written: &ast::ModuleExpr,
        wanted: &Instance,
        anchored: &mut Vec<(DeclId, TypeId)>,
    ) -> Checking<Module> {
        let (ModuleExprKind::Struct(items), ModuleKind::Struct(_)) = (&written.kind, &wanted.module.kind) else {
            return self.named_module(name, written);
        };
        self.enclosed_by(self.enclosing_of(name), |this| {
            this.defining_structure(|this| {
                items
                    .iter()
                    .try_for_each(|item| this.phrase(|this| this.anchored_item(item, written.span, wanted, anchored)))
            })
        })
    }

    fn anchored_item(
        &mut self,
        item: &ast::Item,
        body: Span,
        wanted: &Instance,
        anchored: &mut Vec<(DeclId, TypeId)>,
    ) -> Checking<()> {
        let signature = wanted.module.structure(item.span)?;
        let origin = self.origin();
        if let ItemKind::Module { name, module, .. } = &item.kind
            && let Some(Entry::Module(inner)) = signature.get(Namespace::Module, &name.name, origin)
        {
            let inner = Instance { module: inner.clone(), flexible: wanted.flexible.clone() };
            let module = self.anchored_module(&name.name, module, &inner, anchored)?;
            self.define(&name.name, Entry::Module(module), false);
            return Ok(());
        }
        self.item(item, body)?;
        let ItemKind::Type { decls, .. } = &item.kind else { return Ok(()) };
        for name in decls.iter().filter(|decl| decl.manifest.is_none()).map(|decl| &decl.name.name) {
            if let Some(&Entry::Type(outer)) = signature.get(Namespace::Type, name, origin)
                && let Some(&Entry::Type(own)) = self.context.env.get(Namespace::Type, name)
                && wanted.flexible.contains(&outer)
                && self.types.decls[outer].manifest.is_none()
                && self.types.decls[outer].params.len() == self.types.decls[own].params.len()
            {
                let params = self.types.decls[outer].params.clone();
                let manifest = self.types.named(own, &params);
                // A type that breaks the signature's promises is left for matching to report.
                if self.match_variances(manifest, outer).is_ok() {
                    self.set_manifest(outer, manifest);
                    anchored.push((outer, manifest));
                }
            }
        }
        Ok(())
    }
}

/// A functor is applied by reading its body, which the other bodies cannot do.
fn not_yet_applicable(module: Module) -> Module {
    let ModuleKind::Functor(functor) = &module.kind else { return module };
    let (param, env, exception_prefix) = (functor.param.clone(), functor.env.clone(), Name::default());
    let functor = Functor { param, env, exception_prefix, body: FunctorBody::Recursive };
    Module { kind: ModuleKind::Functor(Rc::new(functor)), ..module }
}
