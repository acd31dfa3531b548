//! What the patterns of a `match` make of the rows that they name tags of.
//!
//! A row is closed if the patterns would otherwise miss a value, and then a value need not have the tags that they
//! name. If it stays open, they are required:
//!
//! ```text
//! function `A -> 1 | `B -> 2        [< `A | `B ] -> int
//! function `A -> 1 | _ -> 2         [> `A ] -> int
//! ```
//!
//! In nested positions this is decided as OCaml does, by splitting a matrix of patterns column by column. It bears
//! only on which types are inferred: whether a case is missing is found later, from those types.

use rustc_hash::FxHashMap;

use crate::syntax::ast::{self, PatternKind as Written};
use crate::typed::{Constant, Pattern, PatternKind, Representation, TypeId};
use crate::typing::checker::Checker;
use crate::typing::types::{Head, Node, Presence, Row, RowTag};

/// How many matrices are split for one `match`. The rows that have not been closed by then stay open.
const MAX_SPLITS: u32 = 200_000;
/// How many parts of the matched type are searched for rows to reopen.
const REOPENING_FUEL: u32 = 200;

/// A line of the matrix.
#[derive(Clone)]
struct Line<'p> {
    /// The first column is last. `None` matches anything.
    columns: Vec<Option<&'p Pattern>>,
    /// Unset once it is known to match only some of the values that come this far.
    is_total: bool,
}

impl Checker<'_> {
    /// The type to check these cases against. They do not see which tags the value's rows merely allow, so that they
    /// may name others. The caller unifies the two types once the rows are closed.
    pub(super) fn type_for_patterns(&mut self, ty: TypeId, cases: &[ast::Case]) -> TypeId {
        if self.types.has_rows() && cases.iter().any(|case| names_a_tag(&case.pattern)) {
            self.reopened(ty, &mut FxHashMap::default(), &mut { REOPENING_FUEL })
        } else {
            ty
        }
    }

    fn reopened(&mut self, ty: TypeId, done: &mut FxHashMap<TypeId, TypeId>, fuel: &mut u32) -> TypeId {
        let ty = self.types.find(ty);
        let (Node::Compound(head, parts), 1..) = (self.types.node(ty), *fuel) else { return ty };
        *fuel -= 1;
        if let Some(&image) = done.get(&ty) {
            return image;
        }
        let image = match head {
            Head::Row(_) => match self.types.written_row(ty) {
                Some(mut row) if row.is_closed && self.types.row_variable(ty).is_some() => {
                    row.tags.retain(RowTag::is_required);
                    self.types.new_row(Row::new(row.tags, false), self.context.level)
                }
                _ => ty,
            },
            Head::Tuple | Head::Named(_) if self.types.level(ty) > 0 => {
                let before: Vec<TypeId> = self.types.parts(parts).iter().map(|&part| self.types.find(part)).collect();
                let after: Vec<TypeId> = before.iter().map(|&part| self.reopened(part, done, fuel)).collect();
                if after == before { ty } else { self.types.compound(head, &after) }
            }
            _ => ty,
        };
        done.insert(ty, image);
        image
    }

    /// To be called on all the patterns for one value, once they are checked.
    pub(super) fn close_rows<'p>(&mut self, patterns: impl IntoIterator<Item = &'p Pattern>) {
        if !self.types.has_rows() {
            return;
        }
        let patterns: Vec<&Pattern> = patterns.into_iter().collect();
        let mut undecided = Vec::new();
        let mut pending = patterns.clone();
        while let Some(pattern) = pending.pop() {
            if let PatternKind::Tag(..) = pattern.kind
                && let Some(row) = self.types.row_node(pattern.ty)
                && self.types.row_variable(row).is_some()
            {
                undecided.push(row);
            }
            pending.extend(subpatterns(pattern));
        }
        if undecided.is_empty() {
            return;
        }
        let lines = patterns.into_iter().map(|pattern| Line { columns: vec![Some(pattern)], is_total: true });
        self.covers(lines.collect(), true, &mut { MAX_SPLITS });
        undecided.iter_mut().for_each(|row| *row = self.types.find(*row));
        undecided.sort();
        undecided.dedup();
        for ty in undecided {
            let Some(mut row) = self.types.written_row(ty) else { continue };
            for tag in row.tags.iter_mut().filter(|tag| tag.presence == Presence::Matched) {
                tag.presence = if row.is_closed { Presence::Allowed } else { Presence::Required };
            }
            self.types.narrow_row(ty, row);
        }
    }

    /// Whether the lines match every value, supposing that rows have only the tags that are named. If it `closes`,
    /// makes that true of the rows for which it matters.
    fn covers(&mut self, lines: Vec<Line>, closes: bool, fuel: &mut u32) -> bool {
        let Some(first) = lines.first() else { return false };
        if first.columns.is_empty() {
            return lines.iter().any(|line| line.is_total);
        }
        if *fuel == 0 {
            return true;
        }
        *fuel -= 1;
        let lines = split_first_column(lines);
        let others: Vec<Line> = lines.iter().filter(|(head, _)| head.is_none()).map(|(_, line)| line.clone()).collect();
        let heads = distinct_heads(&lines);
        let Some(&head) = heads.first() else { return self.covers(others, closes, fuel) };
        let is_complete = self.is_complete(&heads);
        if !is_complete && !closes {
            return self.covers(others, false, fuel);
        }
        let mut is_covered = true;
        for head in heads {
            is_covered &= self.covers(branch(head, &lines, is_complete), closes, fuel);
        }
        if closes
            && let PatternKind::Tag(..) = head.kind
            && let Some(ty) = self.types.row_node(head.ty)
            && let Some(mut row) = self.types.written_row(ty)
            && !self.covers(others, false, fuel)
        {
            let count = row.tags.len();
            row.tags.retain(|tag| tag.presence != Presence::Allowed);
            row.abbreviation = row.abbreviation.filter(|_| row.tags.len() == count);
            self.types.narrow_row(ty, Row { is_closed: true, ..row });
        }
        is_covered
    }

    /// Whether every value has one of these forms, which are all different.
    fn is_complete(&mut self, heads: &[&Pattern]) -> bool {
        match &heads[0].kind {
            PatternKind::Tuple(_) | PatternKind::Record(_) | PatternKind::Lazy(_) => true,
            PatternKind::Constant(Constant::Unit) => true,
            PatternKind::Constant(Constant::Bool(_)) => heads.len() == 2,
            PatternKind::Construct(id, _) => match &self.decls[self.constructors[*id].decl].representation {
                Representation::Variant(all) => all.len() == heads.len(),
                _ => false,
            },
            PatternKind::Tag(..) => {
                let Some(ty) = self.types.row_node(heads[0].ty) else { return false };
                let Some(row) = self.types.written_row(ty) else { return false };
                if self.types.row_variable(ty).is_some() {
                    row.tags.iter().filter(|tag| tag.presence != Presence::Allowed).count() == heads.len()
                } else {
                    row.is_closed && row.tags.len() == heads.len()
                }
            }
            _ => false,
        }
    }
}

/// Takes the first pattern off each line, with a line for each alternative. `None` matches anything.
fn split_first_column<'p>(lines: Vec<Line<'p>>) -> Vec<(Option<&'p Pattern>, Line<'p>)> {
    let mut split = Vec::new();
    for mut line in lines {
        let mut pending = vec![line.columns.pop().flatten()];
        while let Some(first) = pending.pop() {
            match first.map(|pattern| &pattern.kind) {
                None | Some(PatternKind::Any | PatternKind::Var(_)) => split.push((None, line.clone())),
                Some(PatternKind::Alias(inner, _)) => pending.push(Some(inner)),
                Some(PatternKind::Or(alternatives)) => pending.extend(alternatives.iter().rev().map(Some)),
                Some(_) => split.push((first, line.clone())),
            }
        }
    }
    split
}

fn distinct_heads<'p>(lines: &[(Option<&'p Pattern>, Line)]) -> Vec<&'p Pattern> {
    let mut heads: Vec<&Pattern> = Vec::new();
    for pattern in lines.iter().filter_map(|&(head, _)| head) {
        if !heads.iter().any(|head| same_form(head, pattern)) {
            heads.push(pattern);
        }
    }
    heads
}

fn same_form(a: &Pattern, b: &Pattern) -> bool {
    use PatternKind::{Array, CharRange, Constant, Construct, Lazy, Record, Tag, Tuple};
    match (&a.kind, &b.kind) {
        (Constant(a), Constant(b)) => a == b,
        (CharRange(low, high), CharRange(other_low, other_high)) => (low, high) == (other_low, other_high),
        (Construct(a, _), Construct(b, _)) => a == b,
        (Tag(a, _), Tag(b, _)) => a == b,
        (Array(a), Array(b)) | (Tuple(a), Tuple(b)) => a.len() == b.len(),
        (Record(_), Record(_)) | (Lazy(_), Lazy(_)) => true,
        _ => false,
    }
}

/// The lines that remain when the first column has the form of `head`, with its parts in place of that column. Unless
/// the column `is_complete`, only those that match anything there stay total.
fn branch<'p>(head: &Pattern, lines: &[(Option<&'p Pattern>, Line<'p>)], is_complete: bool) -> Vec<Line<'p>> {
    let fitting = lines.iter().filter(|(first, _)| first.is_none_or(|first| same_form(first, head)));
    let width = fitting.clone().filter_map(|&(first, _)| first).map(|first| columns_of(first).len()).max();
    let mut remaining = Vec::new();
    for (first, line) in fitting {
        let mut parts = first.map(columns_of).unwrap_or_default();
        parts.resize(width.unwrap_or(0), None);
        let columns = line.columns.iter().copied().chain(parts.into_iter().rev()).collect();
        remaining.push(Line { columns, is_total: line.is_total && (is_complete || first.is_none()) });
    }
    remaining
}

/// A record's fields stand at their indices, up to the last that is named.
fn columns_of(pattern: &Pattern) -> Vec<Option<&Pattern>> {
    let PatternKind::Record(fields) = &pattern.kind else {
        return subpatterns(pattern).into_iter().map(Some).collect();
    };
    let mut columns = vec![None; fields.iter().map(|&(index, _)| index as usize + 1).max().unwrap_or(0)];
    for (index, field) in fields {
        columns[*index as usize] = Some(field);
    }
    columns
}

fn subpatterns(pattern: &Pattern) -> Vec<&Pattern> {
    match &pattern.kind {
        PatternKind::Any | PatternKind::Var(_) | PatternKind::Constant(_) | PatternKind::CharRange(..) => Vec::new(),
        PatternKind::Alias(inner, _) | PatternKind::Lazy(inner) => vec![inner],
        PatternKind::Tag(_, argument) => Vec::from_iter(argument.as_deref()),
        PatternKind::Record(fields) => fields.iter().map(|(_, field)| field).collect(),
        PatternKind::Tuple(parts)
        | PatternKind::Construct(_, parts)
        | PatternKind::Array(parts)
        | PatternKind::Or(parts) => parts.iter().collect(),
    }
}

fn names_a_tag(pattern: &ast::Pattern) -> bool {
    match &pattern.kind {
        Written::Tag(..) | Written::TagsOf(_) => true,
        Written::Alias(inner, _) | Written::Annotated(inner, _) | Written::Lazy(inner) | Written::Open(_, inner) => {
            names_a_tag(inner)
        }
        Written::Construct(_, argument) => argument.as_deref().is_some_and(names_a_tag),
        Written::Tuple(parts) | Written::List(parts) | Written::Array(parts) | Written::Or(parts) => {
            parts.iter().any(names_a_tag)
        }
        Written::Record { fields } => fields.iter().any(|(_, field)| names_a_tag(field)),
        _ => false,
    }
}
