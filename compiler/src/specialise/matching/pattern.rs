//! Monomorphic patterns. A case whose constructors hide or refine types becomes one arm for each of their instances.

use rustc_hash::FxHashSet;

use super::{Arm, Choice};
use crate::core::build::Local;
use crate::ir::{Const, Symbol, Ty};
use crate::specialise::Specialiser;
use crate::specialise::causes::CauseId;
use crate::specialise::open::Tag;
use crate::specialise::relevance::visit_variables;
use crate::specialise::types::Substitution;
use crate::typed::walk::pattern_variables;
use crate::typed::{self, ConstructorId, PatternKind, TypeId, ValueId};

pub enum Pattern {
    Any,
    Bind(ValueId, Box<Pattern>),
    Or(Vec<Pattern>),
    /// Some fields of a tuple or record.
    Fields(Vec<(u32, Pattern)>),
    Constructor(u32, Vec<Pattern>),
    /// Of integers, characters or booleans, with both ends included.
    Range(i64, i64),
    Key(Key),
    Array(Vec<Pattern>),
    Lazy(Box<Pattern>),
}

/// What can only be told from its like by a test for equality or order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    /// The bits, with zero always positive.
    Float(u64),
    String(Symbol),
    /// Of a local constructor.
    Identity(Local),
}

impl Pattern {
    pub fn size(&self) -> usize {
        1 + match self {
            Pattern::Any | Pattern::Range(..) | Pattern::Key(_) => 0,
            Pattern::Bind(_, inner) | Pattern::Lazy(inner) => inner.size(),
            Pattern::Or(parts) | Pattern::Constructor(_, parts) | Pattern::Array(parts) => {
                parts.iter().map(Pattern::size).sum()
            }
            Pattern::Fields(fields) => fields.iter().map(|(_, field)| field.size()).sum(),
        }
    }
}

/// One pass over a pattern, which takes one instance of each constructor whose hidden types its variables mention.
struct Lowering<'a> {
    rigid: &'a [TypeId],
    /// What those of `rigid` stand for that the instances so far have shown.
    found: Substitution,
    /// For each such constructor in turn, which instance to take and how many there are.
    picks: Vec<(usize, usize)>,
    next_pick: usize,
    /// The types at which variables are bound.
    variables: Vec<(ValueId, Ty)>,
    cause: Option<CauseId>,
}

impl<'a> Lowering<'a> {
    fn new(rigid: &'a [TypeId]) -> Self {
        Lowering { rigid, found: Vec::new(), picks: Vec::new(), next_pick: 0, variables: Vec::new(), cause: None }
    }

    fn unknown(&self) -> Vec<TypeId> {
        self.rigid.iter().copied().filter(|&var| self.found.iter().all(|&(known, _)| known != var)).collect()
    }

    fn pick(&mut self, instances: &[(u32, CauseId)]) -> Option<u32> {
        if self.next_pick == self.picks.len() {
            self.picks.push((0, instances.len()));
        }
        let (taken, _) = self.picks[self.next_pick];
        self.next_pick += 1;
        let &(constructor, cause) = instances.get(taken)?;
        self.cause = Some(cause);
        Some(constructor)
    }

    /// Moves on to the next combination of instances, if there is one.
    fn advance(&mut self) -> bool {
        self.next_pick = 0;
        self.variables.clear();
        while let Some((taken, count)) = self.picks.pop() {
            if taken + 1 < count {
                self.picks.push((taken + 1, count));
                return true;
            }
        }
        false
    }
}

impl<'a> Specialiser<'a> {
    /// The arms that can match a value of type `ty`.
    pub(in crate::specialise) fn arms(&mut self, choices: &[Choice<'a>], ty: Ty) -> Vec<Arm<'a>> {
        let mut arms = Vec::with_capacity(choices.len());
        for &choice in choices {
            let mut lowering = Lowering::new(choice.rigid);
            loop {
                let pattern = self.lower(choice.pattern, ty, &mut lowering);
                let mut types = std::mem::take(&mut lowering.found);
                if let Some(pattern) = pattern
                    && self.solve_equations(choice, &mut types)
                    && (lowering.picks.is_empty() || self.fits(&types, &lowering.variables))
                {
                    self.require_rigid_known(choice, &types, &lowering.variables);
                    arms.push(Arm { choice, pattern, types, cause: lowering.cause });
                }
                if self.error.is_some() || !lowering.advance() {
                    break;
                }
                self.count_copy();
            }
        }
        arms
    }

    /// Adds to `types` what a case's equations show of its rigid variables, and says whether the equations hold.
    fn solve_equations(&mut self, choice: Choice, types: &mut Substitution) -> bool {
        let is_unknown = |var: TypeId, types: &Substitution| {
            choice.rigid.contains(&var) && types.iter().all(|&(known, _)| known != var)
        };
        let mut waiting = choice.equations.to_vec();
        while !waiting.is_empty() {
            // An equation whose variable is known tells of those in its type. Only then does a type tell of its variable.
            let next = waiting.iter().position(|&(var, _)| !is_unknown(var, types)).unwrap_or(waiting.len() - 1);
            let (var, equal) = waiting.remove(next);
            if is_unknown(var, types) {
                let ty = self.with_types(types, |this| this.ty(equal));
                types.push((var, ty));
            } else {
                let ty = self.with_types(types, |this| this.ty(var));
                self.solve(equal, ty, choice.rigid, types);
            }
        }
        self.with_types(types, |this| choice.equations.iter().all(|&(var, equal)| this.ty(var) == this.ty(equal)))
    }

    fn require_rigid_known(&mut self, choice: Choice, types: &Substitution, variables: &[(ValueId, Ty)]) {
        for &var in choice.rigid.iter().filter(|&&var| types.iter().all(|&(known, _)| known != var)) {
            variables.iter().for_each(|&(value, _)| self.require_outside_tags(var, self.source.values[value].ty));
        }
    }

    /// An instance of a local constructor does not fit if it comes from another copy of the function around it.
    fn fits(&mut self, types: &Substitution, variables: &[(ValueId, Ty)]) -> bool {
        self.with_types(types, |this| {
            variables.iter().all(|&(variable, ty)| this.ty(this.source.values[variable].ty) == ty)
        })
    }

    /// Gives nothing for a pattern that no value of type `ty` matches.
    fn lower(&mut self, pattern: &typed::Pattern, ty: Ty, lowering: &mut Lowering) -> Option<Pattern> {
        if self.error.is_some() {
            return None;
        }
        Some(match &pattern.kind {
            PatternKind::Any => Pattern::Any,
            PatternKind::Var(variable) => {
                lowering.variables.push((*variable, ty));
                Pattern::Bind(*variable, Box::new(Pattern::Any))
            }
            PatternKind::Alias(inner, variable) => Pattern::Bind(*variable, Box::new(self.lower(inner, ty, lowering)?)),
            PatternKind::Constant(constant) => match self.constant(constant) {
                Const::Unit => Pattern::Any,
                Const::Bool(value) => Pattern::Range(value.into(), value.into()),
                Const::Char(value) => Pattern::Range(value.into(), value.into()),
                Const::Int(value) => Pattern::Range(value, value),
                Const::Float(bits) => Pattern::Key(Key::Float((f64::from_bits(bits) + 0.0).to_bits())),
                Const::String(text) => Pattern::Key(Key::String(text)),
            },
            &PatternKind::CharRange(from, to) => Pattern::Range(from.min(to).into(), from.max(to).into()),
            PatternKind::Tuple(parts) => self.lower_fields((0..).zip(parts), ty, lowering)?,
            PatternKind::Record(fields) => {
                self.lower_fields(fields.iter().map(|(index, field)| (*index, field)), ty, lowering)?
            }
            PatternKind::Construct(id, args) if self.is_open(ty) => {
                self.lower_open(pattern, (*id, args), ty, lowering)?
            }
            PatternKind::Tag(name, Some(argument)) if self.has_unknown_type(argument, lowering) => {
                self.lower_any_instance(Tag::Variant(name.clone()), argument, ty, lowering)?
            }
            PatternKind::Tag(name, argument) => {
                let argument = argument.as_deref().map_or(&[][..], std::slice::from_ref);
                let types: Vec<Ty> = argument.iter().map(|argument| self.type_so_far(argument, lowering)).collect();
                let index = self.open_constructor(ty, Tag::Variant(name.clone()), types.clone());
                Pattern::Constructor(index, self.lower_all(argument, types, lowering)?)
            }
            PatternKind::Construct(id, args) => {
                let index = self.source.constructors[*id].index;
                let record = self.types.flattened_record(ty, index);
                let types = record.map_or_else(|| self.field_types(ty, index), |record| vec![record]);
                Pattern::Constructor(index, self.lower_all(args, types, lowering)?)
            }
            PatternKind::Array(items) => {
                Pattern::Array(self.lower_all(items, std::iter::repeat(self.item_type(ty)), lowering)?)
            }
            PatternKind::Or(alternatives) => {
                let possible: Vec<Pattern> =
                    alternatives.iter().filter_map(|part| self.lower(part, ty, lowering)).collect();
                (!possible.is_empty()).then_some(Pattern::Or(possible))?
            }
            PatternKind::Lazy(inner) => Pattern::Lazy(Box::new(self.lower(inner, self.type_argument(ty), lowering)?)),
        })
    }

    fn lower_all(
        &mut self,
        patterns: &[typed::Pattern],
        types: impl IntoIterator<Item = Ty>,
        lowering: &mut Lowering,
    ) -> Option<Vec<Pattern>> {
        patterns.iter().zip(types).map(|(pattern, ty)| self.lower(pattern, ty, lowering)).collect()
    }

    fn lower_fields<'p>(
        &mut self,
        fields: impl Iterator<Item = (u32, &'p typed::Pattern)>,
        ty: Ty,
        lowering: &mut Lowering,
    ) -> Option<Pattern> {
        let lower = |(index, field): (u32, &typed::Pattern)| {
            if self.is_polymorphic_field(ty, index) && !matches!(field.kind, PatternKind::Any) {
                let wanted = self.type_so_far(field, lowering);
                let function =
                    (self.instance_index(self.field_type(ty, index), wanted), self.lower(field, wanted, lowering)?);
                return Some((index, Pattern::Fields(vec![function])));
            }
            Some((index, self.lower(field, self.field_type(ty, index), lowering)?))
        };
        fields.map(lower).collect::<Option<_>>().map(Pattern::Fields)
    }

    /// `whole` is the constructor `id` with these arguments, of the open type `ty`.
    fn lower_open(
        &mut self,
        whole: &typed::Pattern,
        (id, args): (ConstructorId, &[typed::Pattern]),
        ty: Ty,
        lowering: &mut Lowering,
    ) -> Option<Pattern> {
        let (declared, tag) = (&self.source.constructors[id], Tag::Declared(self.actual_constructor(id, ty)));
        self.solve(whole.ty, ty, lowering.rigid, &mut lowering.found);
        if declared.vars.is_empty() {
            if self.ty(declared.result) != ty {
                return None;
            }
            let types = self.tys(&declared.args);
            let index = self.open_constructor(ty, tag, types);
            return self.lower_instance((id, args), ty, index, lowering);
        }
        let built = self.built_constructors(ty, tag);
        if self.binds_rigid(whole, lowering.rigid) {
            let index = lowering.pick(&built)?;
            return self.lower_instance((id, args), ty, index, lowering);
        }
        // The case cannot tell the instances apart, so they share one copy of it.
        let mut alternatives = Vec::new();
        for (index, _) in built {
            let mut own = Lowering { found: lowering.found.clone(), ..Lowering::new(lowering.rigid) };
            let pattern = self.lower_instance((id, args), ty, index, &mut own);
            if self.fits(&own.found, &own.variables) {
                alternatives.extend(pattern);
            }
        }
        any_of(alternatives)
    }

    /// A tag whose argument's type holds an existential that nothing outside the tag has shown.
    fn lower_any_instance(
        &mut self,
        tag: Tag,
        argument: &typed::Pattern,
        ty: Ty,
        lowering: &Lowering,
    ) -> Option<Pattern> {
        let unknown = lowering.unknown();
        if self.binds_rigid(argument, &unknown) {
            self.refuse_hidden_under_tag();
        }
        let mut alternatives = Vec::new();
        for (index, _) in self.built_constructors(ty, tag) {
            let mut own = Lowering { found: lowering.found.clone(), ..Lowering::new(lowering.rigid) };
            let &[built] = &self.field_types(ty, index)[..] else { continue };
            self.solve(argument.ty, built, lowering.rigid, &mut own.found);
            if self.type_so_far(argument, &own) == built {
                let lowered = self.lower(argument, built, &mut own);
                alternatives.extend(lowered.map(|argument| Pattern::Constructor(index, vec![argument])));
            }
        }
        any_of(alternatives)
    }

    fn has_unknown_type(&self, pattern: &typed::Pattern, lowering: &Lowering) -> bool {
        let (unknown, mut found) = (lowering.unknown(), false);
        // A row is one core type, whatever it holds.
        if !unknown.is_empty() && !matches!(self.source.types.shape(pattern.ty), typed::Shape::Row(_)) {
            visit_variables(&self.source.types, pattern.ty, &mut FxHashSet::default(), &mut |var| {
                found |= unknown.contains(&var);
            });
        }
        found
    }

    fn lower_instance(
        &mut self,
        (id, args): (ConstructorId, &[typed::Pattern]),
        ty: Ty,
        index: u32,
        lowering: &mut Lowering,
    ) -> Option<Pattern> {
        let types = self.field_types(ty, index);
        args.iter().zip(&types).for_each(|(arg, &ty)| self.solve(arg.ty, ty, lowering.rigid, &mut lowering.found));
        let mut fields = self.lower_all(args, types, lowering)?;
        fields.extend(self.identity_of(id).map(|identity| Pattern::Key(Key::Identity(identity))));
        Some(Pattern::Constructor(index, fields))
    }

    /// Whether the pattern has a variable whose type mentions one of `rigid`.
    fn binds_rigid(&self, pattern: &typed::Pattern, rigid: &[TypeId]) -> bool {
        let (mut seen, mut found) = (FxHashSet::default(), false);
        for value in pattern_variables(pattern) {
            visit_variables(&self.source.types, self.source.values[value].ty, &mut seen, &mut |var| {
                found |= rigid.contains(&var);
            });
        }
        found
    }

    /// The core type of a part of a pattern, whose rigid variables the parts before it have solved.
    fn type_so_far(&mut self, pattern: &typed::Pattern, lowering: &Lowering) -> Ty {
        self.with_types(&lowering.found, |this| this.ty(pattern.ty))
    }
}

fn any_of(mut alternatives: Vec<Pattern>) -> Option<Pattern> {
    if alternatives.len() > 1 { Some(Pattern::Or(alternatives)) } else { alternatives.pop() }
}
