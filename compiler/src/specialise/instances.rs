//! Definitions that are copied on demand, and their copies.
//!
//! A use only reserves a variable. The code is made when the definition's scope closes, that is, after everything
//! that could use it, and is put where the definition stood.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};

use super::causes::{CauseId, Subject};
use super::derive::Derivation;
use super::limits::MAX_GROWTH;
use super::relevance::visit_variables;
use super::types::Substitution;
use super::{Meaning, Specialiser, Unused};
use crate::core::build::{self, Local};
use crate::core::{Binding, Expr};
use crate::diagnostic::Span;
use crate::ir::graph::{components, is_cyclic};
use crate::ir::{Origin, Ty};
use crate::typed::walk::pattern_variables;
use crate::typed::{self, Instantiation, Item, PatternKind, Primitive, TypeId, ValueId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DefinitionId(u32);
entity_impl!(DefinitionId, "definition");

/// The place of one `let` in its block, or the library as a whole.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ScopeId(u32);
entity_impl!(ScopeId, "scope");

pub const LIBRARY: ScopeId = ScopeId(0);

#[derive(Default)]
pub struct Instances<'a> {
    definitions: PrimaryMap<DefinitionId, Definition<'a>>,
    scopes: PrimaryMap<ScopeId, Scope>,
    /// For the library's top level, whose definitions are looked at only when they are first used.
    unread: FxHashMap<ValueId, &'a typed::Let>,
    /// How often the calls that led to the current copy went from a recursive group to itself at a larger type.
    pub growth: u32,
    /// Whether the current code has been translated before, at other types.
    pub repeating: bool,
    pub copies: usize,
    pub copied_expressions: usize,
}

/// One binding of a `let`.
struct Definition<'a> {
    group: &'a typed::Let,
    binding: &'a typed::Binding,
    scope: ScopeId,
    /// The quantified variables that matter.
    params: Vec<TypeId>,
    variables: Vec<ValueId>,
    /// The index of each copy in the scope, by what `params` stand for.
    copies: FxHashMap<Vec<Ty>, usize>,
}

#[derive(Default)]
struct Scope {
    /// Whether the members are copies of a `let rec` of values, whose order is that of their definitions.
    is_knot: bool,
    /// The definitions that get a copy even if nothing asks for one.
    kept: Vec<DefinitionId>,
    members: Vec<Member>,
    /// The other members that each member uses.
    uses: Vec<Vec<usize>>,
    pending: Vec<usize>,
    current: Option<usize>,
}

struct Member {
    job: Job,
    locals: Vec<Local>,
    code: Vec<Binding>,
    blamed: Option<Span>,
    growth: u32,
    cause: Option<CauseId>,
}

#[derive(Clone)]
enum Job {
    Copy { definition: DefinitionId, types: Substitution, is_first: bool },
    Derive(Derivation),
}

impl Scope {
    fn add(&mut self, member: Member) -> usize {
        self.pending.push(self.members.len());
        self.members.push(member);
        self.uses.push(Vec::new());
        self.members.len() - 1
    }

    fn refer_to(&mut self, member: usize) -> &[Local] {
        if let Some(current) = self.current {
            self.uses[current].push(member);
        }
        &self.members[member].locals
    }
}

impl<'a> Specialiser<'a> {
    pub(super) fn declare_library(&mut self, items: &'a [Item]) {
        self.instances.scopes.push(Scope::default());
        for item in items {
            let Item::Let(group) = item else { continue };
            for binding in &group.bindings {
                self.instances
                    .unread
                    .extend(pattern_variables(&binding.pattern).into_iter().map(|value| (value, group)));
            }
        }
    }

    pub(super) fn meaning(&mut self, value: ValueId) -> Meaning {
        if matches!(self.values[value], Meaning::Unbound)
            && let Some(&group) = self.instances.unread.get(&value)
        {
            if let Some((_, primitive, arity)) = self.renamed_primitive(group) {
                self.values[value] = Meaning::Primitive { primitive, arity, definition: None };
            } else {
                let params = self.relevant_variables(group);
                self.define(group, params, LIBRARY);
            }
        }
        self.values[value]
    }

    /// For each binding of the group, the quantified variables that matter to it.
    pub(super) fn relevant_variables(&self, group: &typed::Let) -> Vec<Vec<TypeId>> {
        if group.quantified.is_empty() {
            return vec![Vec::new(); group.bindings.len()];
        }
        let quantified: FxHashSet<TypeId> = group.quantified.iter().copied().collect();
        let answers: Vec<TypeId> =
            group.quantified.iter().copied().filter(|var| self.answer_variables.contains(var)).collect();
        let of_binding = |binding: &typed::Binding| {
            let mut params = answers.clone();
            let mut seen = FxHashSet::default();
            for value in pattern_variables(&binding.pattern) {
                visit_variables(&self.source.types, self.source.values[value].ty, &mut seen, &mut |var| {
                    params.extend(quantified.get(&var));
                });
            }
            params.sort_unstable();
            params.dedup();
            params
        };
        group.bindings.iter().map(of_binding).collect()
    }

    /// Opens a scope for a `let` of a block. What the user wrote stays, used or not, unless it is polymorphic.
    pub(super) fn defer(&mut self, group: &'a typed::Let, params: Vec<Vec<TypeId>>) -> ScopeId {
        let is_knot = group.is_knot();
        let scope = self.instances.scopes.push(Scope { is_knot, ..Scope::default() });
        for id in self.define(group, params, scope) {
            let definition = &self.instances.definitions[id];
            let may_fail = !matches!(definition.binding.pattern.kind, PatternKind::Var(_));
            let may_compute = is_knot && !matches!(definition.binding.value.kind, typed::ExprKind::Function { .. });
            let is_kept = definition.params.is_empty() && (self.kept != Unused::None || may_compute);
            if group.origin == Origin::User && (is_kept || may_fail) {
                self.demand_generic(id);
            } else if group.origin == Origin::User && self.kept == Unused::All {
                self.instances.scopes[scope].kept.push(id);
            }
        }
        scope
    }

    /// Opens a scope for a `let` of a block that only gives a primitive another name, if this is one.
    pub(super) fn defer_primitive(&mut self, group: &'a typed::Let) -> Option<ScopeId> {
        let (variable, primitive, arity) = self.renamed_primitive(group)?;
        let scope = self.instances.scopes.push(Scope::default());
        let params = self.relevant_variables(group);
        let definition = self.define(group, params, scope).pop().filter(|_| group.origin == Origin::User);
        self.values[variable] = Meaning::Primitive { primitive, arity, definition };
        Some(scope)
    }

    /// The variable, the primitive and its arity, if the `let` only gives a primitive another name.
    fn renamed_primitive(&mut self, group: &'a typed::Let) -> Option<(ValueId, Primitive, u32)> {
        let [binding] = group.bindings.as_slice() else { return None };
        let PatternKind::Var(variable) = binding.pattern.kind else { return None };
        let (primitive, arity) = self.as_primitive(&binding.value)?;
        Some((variable, primitive.as_value(), arity))
    }

    /// Asks for a copy at the definition's own type variables.
    fn demand_generic(&mut self, id: DefinitionId) {
        let types = self.instantiate(id, &Vec::new());
        self.demand(id, types);
    }

    fn define(&mut self, group: &'a typed::Let, params: Vec<Vec<TypeId>>, scope: ScopeId) -> Vec<DefinitionId> {
        let define = |(binding, params): (&'a typed::Binding, Vec<TypeId>)| {
            let variables = pattern_variables(&binding.pattern);
            let id = self.instances.definitions.next_key();
            variables.iter().for_each(|&value| self.values[value] = Meaning::Defined(id));
            let copies = FxHashMap::default();
            self.instances.definitions.push(Definition { group, binding, scope, params, variables, copies })
        };
        group.bindings.iter().zip(params).map(define).collect()
    }

    fn instantiate(&mut self, id: DefinitionId, instantiation: &Instantiation) -> Substitution {
        self.substitution(&self.instances.definitions[id].params.clone(), instantiation)
    }

    /// A use of `value`, which the definition `id` binds.
    pub(super) fn use_definition(&mut self, id: DefinitionId, value: ValueId, instantiation: &Instantiation) -> Expr {
        let types = self.instantiate(id, instantiation);
        let Definition { group, binding, scope, .. } = self.instances.definitions[id];
        // Seeing through the library's second names keeps calls direct.
        if group.origin == Origin::Library
            && matches!(binding.pattern.kind, PatternKind::Var(_))
            && let typed::ExprKind::Var(original, instantiation) = &binding.value.kind
            && let Meaning::Defined(original_id) = self.meaning(*original)
        {
            return self.with_types(&types, |this| this.use_definition(original_id, *original, instantiation));
        }
        let member = self.demand(id, types);
        let index = self.instances.definitions[id].variables.partition_point(|&other| other < value);
        self.instances.scopes[scope].refer_to(member)[index].get()
    }

    /// One of the functions that `stdlib.ml` provides for generated code, applied.
    pub(super) fn call_hook(&mut self, name: &str, arguments: Vec<Expr>, ty: Ty) -> Expr {
        let value = *self.source.stdlib.get(name).unwrap_or_else(|| panic!("`stdlib.ml` does not define `{name}`"));
        match self.meaning(value) {
            Meaning::Defined(id) => build::apply(self.use_definition(id, value, &Vec::new()), arguments, ty),
            Meaning::Primitive { primitive, arity, .. } => self.primitive(primitive, arity, arguments, ty),
            Meaning::Local(_) | Meaning::Relaxed(_) | Meaning::Unbound => {
                unreachable!("the library is translated on demand")
            }
        }
    }

    fn demand(&mut self, id: DefinitionId, types: Substitution) -> usize {
        let key: Vec<Ty> = types.iter().map(|&(_, ty)| ty).collect();
        let definition = &self.instances.definitions[id];
        if let Some(&member) = definition.copies.get(&key) {
            return member;
        }
        let (scope, variables, is_first) =
            (definition.scope, definition.variables.clone(), definition.copies.is_empty());
        let growth = self.growth_towards(id, &types);
        if growth > MAX_GROWTH {
            self.refuse_endless_instances();
        }
        if !types.is_empty() {
            self.count_copy();
        }
        let subject = variables.first().map_or(Subject::Other, |&value| Subject::Value(value));
        let locals: Vec<Local> = self.with_types(&types, |this| {
            let local = |value: ValueId| {
                let ty = this.ty(this.source.values[value].ty);
                this.local_for(value, ty)
            };
            variables.into_iter().map(local).collect()
        });
        let cause = Some(self.causes.add(subject, locals.iter().map(|local| local.ty).collect(), self.blamed));
        let job = Job::Copy { definition: id, types, is_first };
        let member = Member { job, locals, code: Vec::new(), blamed: self.blamed, growth, cause };
        let member = self.instances.scopes[scope].add(member);
        self.instances.definitions[id].copies.insert(key, member);
        member
    }

    /// The `growth` of a new copy of `id`.
    fn growth_towards(&self, id: DefinitionId, types: &Substitution) -> u32 {
        let definition = &self.instances.definitions[id];
        let scope = &self.instances.scopes[definition.scope];
        let size = |types: &Substitution| types.iter().map(|&(_, ty)| u64::from(self.types.size(ty))).max();
        match scope.current.map(|current| &scope.members[current]) {
            Some(Member { job: Job::Copy { definition: caller, types: before, .. }, growth, .. })
                if std::ptr::eq(self.instances.definitions[*caller].group, definition.group) =>
            {
                growth + u32::from(!definition.copies.is_empty() && size(types) > size(before))
            }
            _ => 0,
        }
    }

    /// Reserves a place in the library for derived code, and gives its index there.
    pub(super) fn add_derived(&mut self, derivation: Derivation, name: &str, ty: Ty) -> usize {
        let locals = vec![Local { var: self.tables.new_var(name, ty, Origin::Library), ty }];
        let member = Member {
            job: Job::Derive(derivation),
            locals,
            code: Vec::new(),
            blamed: self.blamed,
            growth: 0,
            cause: self.causes.current,
        };
        self.instances.scopes[LIBRARY].add(member)
    }

    pub(super) fn use_derived(&mut self, member: usize) -> Local {
        self.instances.scopes[LIBRARY].refer_to(member)[0]
    }

    /// The library's code. A function that is derived for an extensible type is made again when that type has grown.
    pub(super) fn library(&mut self) -> Vec<Binding> {
        loop {
            self.translate_pending(LIBRARY);
            let outdated = self.outdated_derivations();
            if outdated.is_empty() {
                return self.close(LIBRARY);
            }
            self.instances.scopes[LIBRARY].pending = outdated;
        }
    }

    /// Makes all the copies that the scope's code has asked for, each after those that it uses.
    pub(super) fn close(&mut self, scope: ScopeId) -> Vec<Binding> {
        self.translate_pending(scope);
        for id in std::mem::take(&mut self.instances.scopes[scope].kept) {
            if self.instances.definitions[id].copies.is_empty() {
                self.demand_generic(id);
                self.translate_pending(scope);
            }
        }
        if self.error.is_some() {
            return Vec::new();
        }
        let Scope { mut members, uses, is_knot, .. } = std::mem::take(&mut self.instances.scopes[scope]);
        if is_knot {
            members.sort_by_key(|member| match member.job {
                Job::Copy { definition, .. } => Some(definition.as_u32()),
                Job::Derive(_) => None,
            });
            return self.tie(members.into_iter().flat_map(|member| member.code).collect());
        }
        let mut bindings = Vec::new();
        for component in components(&uses) {
            let is_cycle = is_cyclic(&component, &uses);
            let code = component.into_iter().flat_map(|member| std::mem::take(&mut members[member].code)).collect();
            bindings.extend(if is_cycle { self.tie(code) } else { code });
        }
        bindings
    }

    /// Takes the newest first, so that endless growth shows after few copies.
    fn translate_pending(&mut self, scope: ScopeId) {
        let (outer_origin, outer_blamed, outer_cause) = (self.origin, self.blamed, self.causes.current);
        let (outer_growth, outer_repeating) = (self.instances.growth, self.instances.repeating);
        while self.error.is_none()
            && let Some(index) = self.instances.scopes[scope].pending.pop()
        {
            self.instances.scopes[scope].current = Some(index);
            let Member { job, locals, blamed, growth, cause, .. } = &self.instances.scopes[scope].members[index];
            let (job, locals) = (job.clone(), locals.clone());
            (self.blamed, self.causes.current) = (*blamed, *cause);
            self.instances.growth = outer_growth.max(*growth);
            self.instances.scopes[scope].members[index].code = match job {
                Job::Copy { definition, types, is_first } => {
                    self.instances.repeating = outer_repeating || !is_first;
                    self.with_types(&types, |this| this.copy(definition, &locals))
                }
                Job::Derive(derivation) => {
                    self.origin = Origin::Library;
                    vec![locals[0].bind(self.derive(derivation, index, locals[0].ty))]
                }
            };
        }
        self.instances.scopes[scope].current = None;
        (self.origin, self.blamed, self.causes.current) = (outer_origin, outer_blamed, outer_cause);
        (self.instances.growth, self.instances.repeating) = (outer_growth, outer_repeating);
    }

    fn copy(&mut self, id: DefinitionId, locals: &[Local]) -> Vec<Binding> {
        let Definition { group, binding, ref variables, .. } = self.instances.definitions[id];
        let variables = variables.clone();
        self.origin = group.origin;
        let is_in_knot = group.recursive && !matches!(binding.value.kind, typed::ExprKind::Function { .. });
        let was_in_knot = self.is_in_knot;
        self.is_in_knot |= is_in_knot;
        let value = self.bound_value(binding);
        self.is_in_knot = was_in_knot;
        if let PatternKind::Var(variable) = binding.pattern.kind {
            return vec![self.let_binding(variable, locals[0], value)];
        }
        let mut code = Vec::new();
        self.bind_pattern(&binding.pattern, value, binding.pattern.span, &mut code);
        for (variable, local) in variables.into_iter().zip(locals) {
            if let Meaning::Local(matched) = std::mem::replace(&mut self.values[variable], Meaning::Defined(id)) {
                code.push(local.bind(matched.get()));
            }
        }
        code
    }
}
