//! The type of `x` in `pattern as x`, which may be more general than that of the value that is matched.

use crate::typed::{ConstructorId, Pattern, PatternKind, Representation, Retagged, TypeId, ValueId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::scope::Definition;
use crate::typing::types::{Presence, RowTag};

/// Where a part stands in the pattern of an `as`, which decides whether the value can be rebuilt there.
#[derive(Clone, Copy, PartialEq)]
enum Depth {
    Rebuilt,
    /// Under a tag that is not outermost, where only rows can change.
    Kept,
}

impl Checker<'_> {
    /// The type of `x` in `pattern as x`. Its new rows are one level deeper, for `generalise_aliases`.
    pub(super) fn narrowed_type(&mut self, pattern: &Pattern) -> Checking<(TypeId, Vec<Retagged>)> {
        let mut retagged = Vec::new();
        if !self.types.has_rows() {
            return Ok((self.alias_type(pattern, Depth::Rebuilt), retagged));
        }
        let level = self.context.level;
        let ty = self.at_level(level + 1, |this| Ok(this.outermost_type(pattern, &mut retagged)))?;
        self.types.weaken_all_but_rows(ty, level);
        Ok((ty, retagged))
    }

    /// Like `alias_type`, but the arguments of the outermost tags can be rebuilt too.
    fn outermost_type(&mut self, pattern: &Pattern, retagged: &mut Vec<Retagged>) -> TypeId {
        match &pattern.kind {
            PatternKind::Alias(inner, _) => self.outermost_type(inner, retagged),
            PatternKind::Or(alternatives) => {
                let types = alternatives.iter().map(|alternative| self.outermost_type(alternative, retagged)).collect();
                self.common_type(types, pattern.ty)
            }
            PatternKind::Tag(name, Some(argument)) => {
                let to = self.alias_type(argument, Depth::Rebuilt);
                if !self.types.same(argument.ty, to) {
                    retagged.push(Retagged { tag: name.clone(), from: argument.ty, to });
                }
                self.open_row(RowTag::new(name, Presence::Required, Some(to)))
            }
            _ => self.alias_type(pattern, Depth::Rebuilt),
        }
    }

    fn common_type(&mut self, types: Vec<TypeId>, matched: TypeId) -> TypeId {
        let ty = self.fresh();
        if types.into_iter().all(|own| self.types.unify(own, ty).is_ok()) { ty } else { matched }
    }

    /// Lets each use of the `x` of `#t as x` add other tags.
    pub(super) fn generalise_aliases(&mut self, variables: &[ValueId]) {
        if self.types.has_rows() {
            variables.iter().for_each(|&id| self.types.generalise_rows(self.values[id].ty, self.context.level));
        }
    }

    /// Has new variables for what the pattern shows to be absent.
    fn alias_type(&mut self, pattern: &Pattern, depth: Depth) -> TypeId {
        match &pattern.kind {
            PatternKind::Tag(name, argument) => {
                let argument = argument.as_deref().map(|argument| self.alias_type(argument, Depth::Kept));
                self.open_row(RowTag::new(name, Presence::Required, argument))
            }
            PatternKind::Alias(inner, _) => self.alias_type(inner, depth),
            PatternKind::Tuple(items) => {
                let parts: Vec<TypeId> = items.iter().map(|item| self.alias_type(item, depth)).collect();
                self.types.tuple(&parts)
            }
            PatternKind::Or(alternatives) => {
                let types = alternatives.iter().map(|alternative| self.alias_type(alternative, depth)).collect();
                self.common_type(types, pattern.ty)
            }
            _ if depth == Depth::Kept => pattern.ty,
            PatternKind::Construct(id, args) => self.rebuilt_type(*id, args, pattern.ty).unwrap_or(pattern.ty),
            PatternKind::Record(fields) => self.rebuilt_record(fields, pattern.ty).unwrap_or(pattern.ty),
            _ => pattern.ty,
        }
    }

    /// A record with a mutable field keeps its type, as a copy would not share that field.
    fn rebuilt_record(&mut self, patterns: &[(u32, Pattern)], matched: TypeId) -> Option<TypeId> {
        let decl = self.defined_type(matched)?;
        let fields = self.decls[decl].record_fields()?;
        let is_copyable = fields.iter().all(|field| !field.mutable && field.quantified.is_empty());
        if !is_copyable || self.decls[decl].private || self.types.decls[decl].params.is_empty() {
            return None;
        }
        let (old, new) = (self.use_record(decl), self.use_record(decl));
        self.types.unify(old.ty, matched).ok()?;
        for index in 0..fields.len() as u32 {
            let own = match patterns.iter().find(|(known, _)| *known == index) {
                Some((_, pattern)) => self.alias_type(pattern, Depth::Rebuilt),
                None => self.field_type(&old, index),
            };
            let field = self.field_type(&new, index);
            self.types.unify(own, field).ok()?;
        }
        Some(new.ty)
    }

    fn rebuilt_type(&mut self, id: ConstructorId, args: &[Pattern], matched: TypeId) -> Option<TypeId> {
        let constructor = &self.constructors[id];
        if constructor.vars.is_empty()
            || !matches!(self.decls[constructor.decl].representation, Representation::Variant(_))
        {
            return None;
        }
        let index = constructor.index as usize;
        let decl = self.defined_type(matched)?;
        let Definition::Variant(entries) = self.decls[decl].definition.clone() else {
            return None;
        };
        if entries.iter().any(|entry| entry.has_own_type) {
            return None;
        }
        let (params, ty) = self.instantiate_constructor(entries.get(index).filter(|entry| !entry.private)?);
        for (arg, param) in args.iter().zip(params) {
            let own = self.alias_type(arg, Depth::Rebuilt);
            self.types.unify(own, param).ok()?;
        }
        Some(ty)
    }
}
