//! The types of polymorphic variants, after Garrigue's structural polymorphism.
//!
//! A row is one node. Its parts are the arguments of its tags, then its *rest*, which stands for what is yet to be
//! learnt, and then the abbreviation that it is shown by. So a walk that knows nothing of rows quantifies, copies and
//! freezes them like any other type.
//!
//! | Row | Rest | Unification |
//! | --- | --- | --- |
//! | ``[ `A ]`` | none | leaves it as it is |
//! | ``[> `A ]``, ``[< `A ]`` | a variable, at least as deep as the other parts | links it to a row that says more |
//! | the same, in a signature or a private type | a rigid variable, or that type | leaves it as it is |
//!
//! A type may hold itself, but every cycle passes through a row.

use super::{Head, Level, Node, Parts, TypeStore, Word};
use crate::typed::{Name, TypeId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    /// A value may have the tag, so every instance of the row has it.
    Required,
    /// An instance may leave it out.
    Allowed,
    /// A pattern of the `match` that is being checked names it. It becomes one of the others when all have been seen.
    Matched,
}

#[derive(Clone)]
pub struct RowTag {
    pub name: Name,
    pub presence: Presence,
    /// Whether it stands without an argument.
    pub is_constant: bool,
    /// The types that its argument must have. Only a tag that is not required can have several, or be constant too.
    pub args: Vec<TypeId>,
}

impl RowTag {
    pub fn new(name: &Name, presence: Presence, argument: Option<TypeId>) -> RowTag {
        RowTag { name: name.clone(), presence, is_constant: argument.is_none(), args: Vec::from_iter(argument) }
    }

    pub fn is_required(&self) -> bool {
        self.presence == Presence::Required
    }

    pub fn argument(&self) -> Option<TypeId> {
        self.args.first().copied()
    }
}

/// A row, taken out of its node.
#[derive(Clone)]
pub struct Row {
    /// Sorted by name.
    pub tags: Vec<RowTag>,
    /// Whether it allows no other tags.
    pub is_closed: bool,
    pub rest: Option<TypeId>,
    /// An abbreviation of just these tags: the `t` of `[< t ]`.
    pub abbreviation: Option<TypeId>,
}

impl Row {
    /// A row that has no rest yet.
    pub fn new(tags: Vec<RowTag>, is_closed: bool) -> Row {
        Row { tags, is_closed, rest: None, abbreviation: None }
    }

    pub fn tag(&self, name: &Name) -> Option<&RowTag> {
        let index = self.tags.binary_search_by(|tag| tag.name.cmp(name)).ok()?;
        Some(&self.tags[index])
    }

    /// Whether its lower and upper bounds are the same.
    pub fn is_exact(&self) -> bool {
        self.is_closed && self.tags.iter().all(RowTag::is_required)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct LayoutId(u32);

/// What a row's node says besides its parts. Copies of the row share it.
pub(super) struct Layout {
    tags: Vec<TagLayout>,
    is_closed: bool,
    rest: Option<usize>,
    abbreviation: Option<usize>,
}

struct TagLayout {
    name: Name,
    presence: Presence,
    is_constant: bool,
    args: std::ops::Range<usize>,
}

impl TypeStore {
    /// Whether the program has made any row so far.
    pub fn has_rows(&self) -> bool {
        !self.layouts.is_empty()
    }

    pub fn is_row(&self, ty: TypeId) -> bool {
        matches!(self.node(ty), Node::Compound(Head::Row(_), _))
    }

    fn layout(&self, ty: TypeId) -> Option<(&Layout, Parts)> {
        let Node::Compound(Head::Row(id), parts) = self.node(ty) else { return None };
        Some((&self.layouts[id.0 as usize], parts))
    }

    /// The row that `ty` is as it stands, without unfolding abbreviations.
    pub fn written_row(&self, ty: TypeId) -> Option<Row> {
        let (layout, parts) = self.layout(ty)?;
        let parts = self.parts(parts);
        let tags = layout.tags.iter().map(|tag| RowTag {
            name: tag.name.clone(),
            presence: tag.presence,
            is_constant: tag.is_constant,
            args: parts[tag.args.clone()].to_vec(),
        });
        Some(Row {
            tags: tags.collect(),
            is_closed: layout.is_closed,
            rest: layout.rest.map(|at| parts[at]),
            abbreviation: layout.abbreviation.map(|at| parts[at]),
        })
    }

    /// The node of the row that `ty` abbreviates, or that bounds it if it is a private row.
    pub fn row_node(&mut self, ty: TypeId) -> Option<TypeId> {
        let ty = self.expand(ty);
        match self.node(ty) {
            Node::Compound(Head::Row(_), _) => Some(ty),
            Node::Compound(Head::Named(decl), args) => Some(self.applied(decl, args, self.decls[decl].private_row?)),
            _ => None,
        }
    }

    pub fn as_row(&mut self, ty: TypeId) -> Option<Row> {
        let node = self.row_node(ty)?;
        self.written_row(node)
    }

    /// The tag of this name, if `ty` is a row that requires it. Takes no time in proportion to the row.
    pub fn required_tag(&mut self, ty: TypeId, name: &Name) -> Option<RowTag> {
        let node = self.row_node(ty)?;
        let (layout, parts) = self.layout(node)?;
        let tag = &layout.tags[layout.tags.binary_search_by(|tag| tag.name.cmp(name)).ok()?];
        let argument = self.parts(parts)[tag.args.clone()].first().copied();
        (tag.presence == Presence::Required).then(|| RowTag::new(name, Presence::Required, argument))
    }

    /// The variable of `ty`, if that is a row that unification may change.
    pub fn row_variable(&self, ty: TypeId) -> Option<TypeId> {
        let (layout, parts) = self.layout(ty)?;
        let rest = self.find(self.parts(parts)[layout.rest?]);
        self.is_var(rest).then_some(rest)
    }

    /// Whether `ty` is the rest of a row and nothing else, and so means nothing to later stages.
    pub fn is_rest(&self, ty: TypeId) -> bool {
        matches!(self.node(ty), Node::Var { name: Word::REST, .. })
    }

    /// A row with a new variable for its rest, unless it is exact.
    pub fn new_row(&mut self, mut row: Row, level: Level) -> TypeId {
        row.rest = None;
        if !row.is_exact() {
            let parts = row.tags.iter().flat_map(|tag| &tag.args).chain(&row.abbreviation);
            let level = parts.fold(level, |level, &part| level.max(self.level(part)));
            row.rest = Some(self.push(Node::Var { name: Word::REST, answer_only: false }, level));
        }
        self.row(&row)
    }

    /// A row with the rest that it comes with.
    pub fn row(&mut self, row: &Row) -> TypeId {
        let (mut parts, mut tags) = (Vec::new(), Vec::new());
        for tag in &row.tags {
            let args = parts.len()..parts.len() + tag.args.len();
            parts.extend(&tag.args);
            tags.push(TagLayout { name: tag.name.clone(), presence: tag.presence, is_constant: tag.is_constant, args });
        }
        let mut add = |part: TypeId| {
            parts.push(part);
            parts.len() - 1
        };
        let (rest, abbreviation) = (row.rest.map(&mut add), row.abbreviation.map(&mut add));
        self.layouts.push(Layout { tags, is_closed: row.is_closed, rest, abbreviation });
        self.compound(Head::Row(LayoutId(self.layouts.len() as u32 - 1)), &parts)
    }

    /// Makes a row that has a variable into `row`, which has only parts of the old one.
    pub fn narrow_row(&mut self, old: TypeId, row: Row) {
        let Some(var) = self.row_variable(old) else { return };
        let new = self.new_row(row, self.level(var));
        self.supersede(self.find(old), new);
    }

    /// Links a row that has a variable to `new`. Any copy that shares the variable can no longer change.
    pub(super) fn supersede(&mut self, old: TypeId, new: TypeId) {
        for node in self.row_variable(old).into_iter().chain([old]) {
            self.remember(node);
            self.slots[node].node = Node::Link(new);
        }
    }

    /// One step of unfolding, which keeps the abbreviation's name if it leads to an exact row.
    pub(super) fn unfold_named(&mut self, ty: TypeId) -> Option<TypeId> {
        let unfolded = self.unfold(ty)?;
        let Node::Compound(head, args) = self.node(ty) else { return Some(unfolded) };
        let expanded = self.expand(unfolded);
        let Some(row) = self.written_row(expanded).filter(Row::is_exact) else { return Some(unfolded) };
        let args = self.parts(args).to_vec();
        let abbreviation = Some(self.compound(head, &args));
        Some(self.row(&Row { abbreviation, ..row }))
    }

    /// Makes an applied abbreviation the very node that it unfolds to.
    pub fn unfold_in_place(&mut self, ty: TypeId) {
        let ty = self.find(ty);
        if let Some(unfolded) = self.unfold_named(ty) {
            self.slots[ty].node = Node::Link(unfolded);
        }
    }
}
