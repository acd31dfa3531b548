//! Monomorphic patterns. A case whose constructors hide or refine types becomes one arm for each of their instances.

use super::{Arm, Choice};
use crate::core::build::Local;
use crate::ir::{Const, Symbol, Ty};
use crate::specialise::Specialiser;
use crate::specialise::types::Substitution;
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

/// One pass over a pattern, which takes one instance of each polymorphic constructor.
struct Lowering<'a> {
    rigid: &'a [TypeId],
    found: Substitution,
    /// For each polymorphic constructor in turn, which instance to take and how many there are.
    picks: Vec<(usize, usize)>,
    next_pick: usize,
    /// The types at which variables are bound.
    variables: Vec<(ValueId, Ty)>,
}

impl Lowering<'_> {
    fn pick(&mut self, instances: &[u32]) -> Option<u32> {
        if self.next_pick == self.picks.len() {
            self.picks.push((0, instances.len()));
        }
        self.next_pick += 1;
        instances.get(self.picks[self.next_pick - 1].0).copied()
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
            let mut lowering = Lowering {
                rigid: choice.rigid,
                found: Vec::new(),
                picks: Vec::new(),
                next_pick: 0,
                variables: Vec::new(),
            };
            loop {
                let pattern = self.lower(choice.pattern, ty, &mut lowering);
                let types = std::mem::take(&mut lowering.found);
                if let Some(pattern) = pattern
                    && (lowering.picks.is_empty() || self.fits(&types, &lowering.variables))
                {
                    arms.push(Arm { choice, pattern, types });
                }
                if self.error.is_some() || !lowering.advance() {
                    break;
                }
                self.count_copy();
            }
        }
        arms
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
            PatternKind::Construct(id, args) if self.is_extensible(ty) => {
                self.lower_extension(*id, args, pattern.ty, ty, lowering)?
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
                let wanted = self.ty(field.ty);
                let function = (self.instance_index(wanted), self.lower(field, wanted, lowering)?);
                return Some((index, Pattern::Fields(vec![function])));
            }
            Some((index, self.lower(field, self.field_type(ty, index), lowering)?))
        };
        fields.map(lower).collect::<Option<_>>().map(Pattern::Fields)
    }

    fn lower_extension(
        &mut self,
        id: ConstructorId,
        args: &[typed::Pattern],
        pattern_ty: TypeId,
        ty: Ty,
        lowering: &mut Lowering,
    ) -> Option<Pattern> {
        let declared = &self.source.constructors[id];
        let index = if declared.vars.is_empty() {
            if self.ty(declared.result) != ty {
                return None;
            }
            let types = self.tys(&declared.args);
            self.extension(id, ty, types)
        } else {
            lowering.pick(self.extensions.instances(id, ty))?
        };
        let types = self.field_types(ty, index);
        self.solve(pattern_ty, ty, lowering.rigid, &mut lowering.found);
        args.iter().zip(&types).for_each(|(arg, &ty)| self.solve(arg.ty, ty, lowering.rigid, &mut lowering.found));
        let mut fields = self.lower_all(args, types, lowering)?;
        if declared.local {
            fields.push(Pattern::Key(Key::Identity(self.identities[&id])));
        }
        Some(Pattern::Constructor(index, fields))
    }
}
