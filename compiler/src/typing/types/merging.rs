//! Unification of rows: the lower bounds are joined, and the upper bounds are met.
//!
//! ```text
//! [< `A of 'a | `B | `C ]   and   [< `A of int | `B > `B ]   give   [< `A of 'a & int | `B > `B ]
//! ```
//!
//! The rows are linked before their arguments are unified, which is why unifying recursive types ends.

use super::rows::{Presence, Row, RowTag};
use super::unify::Equations;
use super::{Level, Mismatch, Node, TypeStore, Word};
use crate::syntax::ast::Label;
use crate::typed::{Name, TypeId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Found,
    Expected,
}

/// Why two rows are not the same.
#[derive(Clone, Copy)]
pub enum RowFault {
    /// This side does not allow a tag that the other needs.
    Lacks(Side, Word),
    /// This side is private or rigid, and does not promise a tag that the other needs.
    MayLack(Side, Word),
    /// This side is private or rigid, and may have tags that the other does not allow.
    StaysOpen(Side),
    /// The tag has an argument on only one side.
    Arity(Word),
    /// The arguments of the tag differ. The mismatch holds their parts that do, in place of the rows.
    Argument(Word),
    NoCommonTag,
}

/// One of the two rows.
struct Operand {
    side: Side,
    /// As it was given to unification, perhaps an abbreviation.
    written: TypeId,
    node: TypeId,
    row: Row,
    /// Absent if the row cannot change.
    var: Option<TypeId>,
}

/// The types that remain to be unified, the found one first.
type Pending = Vec<(TypeId, TypeId)>;

impl TypeStore {
    /// `None` unless one type stands for a row, and the other for a row or a private one.
    pub(super) fn unify_rows(
        &mut self,
        found: TypeId,
        expected: TypeId,
        equations: &mut Equations,
    ) -> Option<Result<(), Mismatch>> {
        let expanded = [found, expected].map(|ty| self.expand(ty));
        if !expanded.iter().any(|&ty| self.is_row(ty)) {
            return None;
        }
        let nodes = (self.row_node(found)?, self.row_node(expected)?);
        if nodes.0 == nodes.1 {
            return Some(Ok(()));
        }
        let found = self.operand(Side::Found, found, nodes.0)?;
        let expected = self.operand(Side::Expected, expected, nodes.1)?;
        if found.var.is_none() && expected.var.is_none() && !self.unified.insert(nodes) {
            return Some(Ok(()));
        }
        let changing = [Some(found.node), found.var, Some(expected.node), expected.var];
        let before: Vec<(TypeId, Node)> = changing.into_iter().flatten().map(|ty| (ty, self.slots[ty].node)).collect();
        let outcome = self.merge_rows(&found, &expected, equations);
        if outcome.is_err() {
            // The message must show two rows.
            for (ty, node) in before {
                self.slots[ty].node = node;
            }
        }
        Some(outcome)
    }

    fn operand(&self, side: Side, written: TypeId, node: TypeId) -> Option<Operand> {
        Some(Operand { side, written, node, row: self.written_row(node)?, var: self.row_variable(node) })
    }

    fn merge_rows(&mut self, found: &Operand, expected: &Operand, equations: &mut Equations) -> Result<(), Mismatch> {
        let mut pending = Pending::new();
        let merged = self.merged_row(found, expected, &mut pending);
        let merged = merged.map_err(|fault| Mismatch::Rows { found: found.node, expected: expected.node, fault })?;
        match (found.var, expected.var) {
            (Some(a), Some(b)) => {
                let level = self.level(a).min(self.level(b));
                let merged = self.row_at_level(merged, level, &mut pending);
                self.supersede(found.node, merged);
                self.supersede(expected.node, merged);
            }
            (Some(var), None) => self.become_row(found.node, var, expected.written)?,
            (None, Some(var)) => self.become_row(expected.node, var, found.written)?,
            (None, None) => match (found.row.rest, expected.row.rest) {
                (None, None) => {}
                (Some(a), Some(b)) => pending.push((a, b)),
                _ => {
                    return Err(Mismatch::Clash { found: found.written, expected: expected.written, in_answer: false });
                }
            },
        }
        for (left, right) in pending {
            match self.unify_parts(left, right, equations) {
                Err(Mismatch::Clash { found: part, expected: other, in_answer: false })
                    if let Some(name) = tag_with_argument([found, expected], [left, right]) =>
                {
                    let fault = RowFault::Argument(self.tag_word(name));
                    return Err(Mismatch::Rows { found: part, expected: other, fault });
                }
                outcome => outcome?,
            }
        }
        Ok(())
    }

    /// Links a row that has the variable `var` to one that cannot change.
    fn become_row(&mut self, node: TypeId, var: TypeId, other: TypeId) -> Result<(), Mismatch> {
        let stand_in = self.var(self.level(var));
        self.supersede(node, stand_in);
        self.unify_parts(stand_in, other, &mut None)
    }

    /// A node for `row`. New variables stand in for its deeper parts, so that unification brings those down.
    fn row_at_level(&mut self, mut row: Row, level: Level, pending: &mut Pending) -> TypeId {
        let mut lowered = Pending::new();
        for part in row.tags.iter_mut().flat_map(|tag| &mut tag.args).chain(&mut row.abbreviation) {
            if self.level(*part) > level {
                let stand_in = self.var(level);
                lowered.push((std::mem::replace(part, stand_in), stand_in));
            }
        }
        pending.splice(0..0, lowered);
        self.new_row(row, level)
    }

    fn merged_row(&mut self, found: &Operand, expected: &Operand, pending: &mut Pending) -> Result<Row, RowFault> {
        let mut tags = Vec::new();
        for tag in &found.row.tags {
            match expected.row.tag(&tag.name) {
                Some(other) => tags.push(self.merged_tag((found, tag), (expected, other), pending)?),
                None => tags.extend(self.lone_tag(tag, found, expected)?),
            }
        }
        for tag in expected.row.tags.iter().filter(|tag| found.row.tag(&tag.name).is_none()) {
            tags.extend(self.lone_tag(tag, expected, found)?);
        }
        tags.sort_by(|a, b| a.name.cmp(&b.name));
        let mut merged = Row::new(tags, found.row.is_closed || expected.row.is_closed);
        for operand in [found, expected] {
            if merged.is_closed && !operand.row.is_closed && operand.var.is_none() {
                return Err(RowFault::StaysOpen(operand.side));
            }
            let has_these_tags =
                operand.row.tags.iter().map(|tag| &tag.name).eq(merged.tags.iter().map(|tag| &tag.name));
            if has_these_tags && merged.abbreviation.is_none() {
                merged.abbreviation = operand.row.abbreviation;
            }
        }
        if merged.is_closed && merged.tags.is_empty() && !found.row.tags.is_empty() && !expected.row.tags.is_empty() {
            return Err(RowFault::NoCommonTag);
        }
        Ok(merged)
    }

    /// What becomes of a tag that only `owner` has.
    fn lone_tag(&mut self, tag: &RowTag, owner: &Operand, other: &Operand) -> Result<Option<RowTag>, RowFault> {
        if other.row.is_closed && tag.presence == Presence::Allowed && owner.var.is_some() {
            Ok(None)
        } else if other.row.is_closed {
            Err(RowFault::Lacks(other.side, self.tag_word(&tag.name)))
        } else if other.var.is_some() {
            Ok(Some(tag.clone()))
        } else if owner.row.is_closed {
            Err(RowFault::StaysOpen(other.side))
        } else {
            Err(RowFault::MayLack(other.side, self.tag_word(&tag.name)))
        }
    }

    fn merged_tag(
        &mut self,
        (found, a): (&Operand, &RowTag),
        (expected, b): (&Operand, &RowTag),
        pending: &mut Pending,
    ) -> Result<RowTag, RowFault> {
        let presence = match (a.presence, b.presence) {
            (Presence::Required, _) | (_, Presence::Required) => Presence::Required,
            (Presence::Matched, _) | (_, Presence::Matched) => Presence::Matched,
            (Presence::Allowed, Presence::Allowed) => Presence::Allowed,
        };
        for (operand, tag) in [(found, a), (expected, b)] {
            if presence == Presence::Required && !tag.is_required() && operand.var.is_none() {
                return Err(RowFault::MayLack(operand.side, self.tag_word(&tag.name)));
            }
        }
        let mut merged = RowTag { presence, is_constant: a.is_constant || b.is_constant, ..b.clone() };
        // Arguments may differ for as long as the tag may yet be left out.
        if presence == Presence::Allowed && found.var.is_some() && expected.var.is_some() {
            merged.args.clear();
            for &arg in b.args.iter().chain(&a.args) {
                if !merged.args.iter().any(|&known| self.same(known, arg)) {
                    merged.args.push(arg);
                }
            }
            return Ok(merged);
        }
        let is_same_conjunction = a.is_constant == b.is_constant && a.args.len() == b.args.len();
        if presence == Presence::Allowed && is_same_conjunction {
            pending.extend(a.args.iter().copied().zip(b.args.iter().copied()));
            return Ok(merged);
        }
        match (a.argument(), b.argument()) {
            (None, None) => {}
            (Some(first), Some(other)) if !merged.is_constant => {
                pending.extend(a.args.iter().map(|&arg| (arg, other)));
                pending.extend(b.args[1..].iter().map(|&arg| (first, arg)));
                merged.args = vec![if self.level(first) < self.level(other) { first } else { other }];
            }
            _ => return Err(RowFault::Arity(self.tag_word(&a.name))),
        }
        Ok(merged)
    }

    fn tag_word(&mut self, name: &Name) -> Word {
        self.word(&Label::Labelled(name.clone()))
    }
}

/// The tag that has both of these arguments in one row or the other.
fn tag_with_argument([found, expected]: [&Operand; 2], arguments: [TypeId; 2]) -> Option<&Name> {
    let has_both = |tag: &&RowTag| {
        let other = expected.row.tag(&tag.name).map_or(&[][..], |other| &other.args);
        arguments.iter().all(|argument| tag.args.contains(argument) || other.contains(argument))
    };
    found.row.tags.iter().find(has_both).map(|tag| &tag.name)
}
