//! One test of a decision tree, for each kind of pattern.

use std::collections::BTreeMap;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::pattern::{Key, Pattern};
use super::tree::{Matcher, Rows, Tested};
use crate::core::Expr;
use crate::core::build::{self, Local, block, branch, int};
use crate::ir::{Comparison, Const, Prim, Ty};

/// More strings or floats than this are searched by halving.
const MAX_EQUALITY_CHAIN: usize = 6;

/// The rows of each branch, in the order of first mention, and the rows that match any value.
struct Branches<'p, K> {
    keyed: Vec<(K, Vec<Tested<'p>>)>,
    others: Vec<Tested<'p>>,
}

impl<'p, K: Copy + Eq + Hash> Branches<'p, K> {
    /// Puts each row into the branches that `keys` gives for its pattern, or into all if it has none.
    fn new<I: IntoIterator<Item = K>>(rows: Vec<Tested<'p>>, keys: impl Fn(&Pattern) -> I) -> Self {
        let mut branches = Branches { keyed: Vec::new(), others: Vec::new() };
        let mut indices = FxHashMap::default();
        for tested in rows {
            let Some(pattern) = tested.pattern else {
                branches.keyed.iter_mut().for_each(|(_, rows)| rows.push(tested.clone()));
                branches.others.push(tested);
                continue;
            };
            for key in keys(pattern) {
                let index = *indices.entry(key).or_insert_with(|| {
                    branches.keyed.push((key, branches.others.clone()));
                    branches.keyed.len() - 1
                });
                branches.keyed[index].1.push(tested.clone());
            }
        }
        branches
    }
}

impl<'p> Matcher<'_, '_, 'p> {
    /// The rows' patterns for `subject` are all of one kind, and none is an or-pattern.
    pub(super) fn branch(&mut self, subject: Local, rows: Vec<Tested<'p>>, fail: usize) -> Expr {
        match rows.iter().find_map(|tested| tested.pattern) {
            None => self.descend(rows, &[], fail),
            Some(Pattern::Fields(_)) => self.on_fields(subject, rows, fail),
            Some(Pattern::Constructor(..)) => self.on_constructor(subject, rows, fail),
            Some(Pattern::Range(..)) => self.on_range(subject, rows, fail),
            Some(Pattern::Key(_)) => self.on_key(subject, rows, fail),
            Some(Pattern::Array(_)) => self.on_length(subject, rows, fail),
            Some(Pattern::Lazy(_)) => {
                let suspension = self.read(subject);
                let forced = self.specialiser.force(suspension);
                let value = self.occurrence(forced.ty);
                block(vec![value.bind(forced)], self.descend(rows, &[value], fail))
            }
            Some(Pattern::Any | Pattern::Bind(..) | Pattern::Or(_)) => unreachable!("these are expanded first"),
        }
    }

    /// Goes on after a test has passed. `parts` are the values that the patterns' own parts match.
    fn descend(&mut self, rows: Vec<Tested<'p>>, parts: &[Local], fail: usize) -> Expr {
        let open = |Tested { mut row, pattern, position }: Tested<'p>| {
            let inner = match pattern {
                Some(Pattern::Constructor(_, inner) | Pattern::Array(inner)) => inner,
                Some(Pattern::Lazy(inner)) => std::slice::from_ref(&**inner),
                _ => &[],
            };
            self.add_tests(&mut row, position, parts.iter().copied().zip(inner));
            row
        };
        let rows = rows.into_iter().map(open).collect();
        self.rows(rows, fail)
    }

    fn on_fields(&mut self, subject: Local, rows: Vec<Tested<'p>>, fail: usize) -> Expr {
        let mut parts: BTreeMap<u32, Local> =
            (0..).zip(self.unbuilt.get(&subject.var).cloned().unwrap_or_default()).collect();
        let mut bindings = Vec::new();
        let mut opened = Rows::with_capacity(rows.len());
        for Tested { mut row, pattern, position } in rows {
            if let Some(Pattern::Fields(fields)) = pattern {
                let named = fields.iter().filter(|(_, field)| !matches!(field, Pattern::Any));
                let test = |(index, field): &'p (u32, Pattern)| {
                    let part = parts.entry(*index).or_insert_with(|| {
                        let part = self.occurrence(self.specialiser.field_type(subject.ty, *index));
                        bindings.push(part.bind(build::field(self.read(subject), *index, part.ty)));
                        part
                    });
                    (*part, field)
                };
                let tests: Vec<_> = named.map(test).collect();
                self.add_tests(&mut row, position, tests);
            }
            opened.push_back(row);
        }
        block(bindings, self.rows(opened, fail))
    }

    fn on_constructor(&mut self, subject: Local, rows: Vec<Tested<'p>>, fail: usize) -> Expr {
        let Branches { keyed, others } = Branches::new(rows, |pattern| match pattern {
            Pattern::Constructor(index, _) => Some(*index),
            _ => None,
        });
        let arm = |(index, rows): (u32, Vec<Tested<'p>>)| {
            let types = self.specialiser.field_types(subject.ty, index);
            let fields: Vec<Local> = types.into_iter().map(|ty| self.occurrence(ty)).collect();
            let body = match self.specialiser.types.flattened_record(subject.ty, index) {
                Some(ty) => self.with_unbuilt(ty, fields.clone(), |this, record| {
                    let body = this.descend(rows, &[record], fail);
                    this.note_inline_record(record, subject);
                    body
                }),
                None => self.descend(rows, &fields, fail),
            };
            build::arm(index, &fields, body)
        };
        let arms: Vec<_> = keyed.into_iter().map(arm).collect();
        let default = (!self.specialiser.is_complete(subject.ty, arms.len())).then(|| self.descend(others, &[], fail));
        build::case(self.read(subject), arms, default, self.ty)
    }

    fn on_length(&mut self, subject: Local, rows: Vec<Tested<'p>>, fail: usize) -> Expr {
        let Branches { keyed, others } = Branches::new(rows, |pattern| match pattern {
            Pattern::Array(items) => Some(items.len() as i64),
            _ => None,
        });
        let ty = self.specialiser.item_type(subject.ty);
        let arm = |(length, rows): (i64, Vec<Tested<'p>>)| {
            let items: Vec<Local> = (0..length).map(|_| self.occurrence(ty)).collect();
            let read = |(index, item): (i64, &Local)| item.bind(build::array_item(self.read(subject), int(index), ty));
            let bindings = (0..).zip(&items).map(read).collect();
            (length, block(bindings, self.descend(rows, &items, fail)))
        };
        let arms = keyed.into_iter().map(arm).collect();
        build::switch(build::array_length(self.read(subject)), arms, self.descend(others, &[], fail))
    }

    /// Cuts the ranges into pieces that do not overlap. Single values go to a `Switch`, whose default compares.
    fn on_range(&mut self, subject: Local, rows: Vec<Tested<'p>>, fail: usize) -> Expr {
        let range = |pattern: &Pattern| match *pattern {
            Pattern::Range(from, to) => (i128::from(from), i128::from(to) + 1),
            _ => (0, 0),
        };
        let mut cuts: Vec<i128> =
            rows.iter().filter_map(|row| row.pattern).flat_map(|row| <[_; 2]>::from(range(row))).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let Branches { mut keyed, others } = Branches::new(rows, |pattern| {
            let (from, beyond) = range(pattern);
            let pieces = cuts[cuts.partition_point(|&cut| cut < from)..].windows(2);
            pieces.take_while(move |piece| piece[1] <= beyond).map(|piece| (piece[0] as i64, (piece[1] - 1) as i64))
        });
        if subject.ty == Ty::BOOL {
            let mut side = |value: i64| {
                let rows = keyed.iter_mut().find(|(piece, _)| piece.0 == value).map(|(_, rows)| std::mem::take(rows));
                self.descend(rows.unwrap_or_else(|| others.clone()), &[], fail)
            };
            let (then, otherwise) = (side(1), side(0));
            return branch(self.read(subject), then, otherwise);
        }
        let (single, wide): (Vec<_>, Vec<_>) = keyed.into_iter().partition(|((from, to), _)| from == to);
        let arms = single.into_iter().map(|((value, _), rows)| (value, self.descend(rows, &[], fail))).collect();
        let mut default = self.descend(others, &[], fail);
        for ((from, to), rows) in wide.into_iter().rev() {
            let offset = build::arithmetic(Prim::Sub, build::ordinal(self.read(subject)), int(from));
            let is_inside = build::prim(Prim::Below, vec![offset, int(to - from + 1)], Ty::BOOL);
            default = branch(is_inside, self.descend(rows, &[], fail), default);
        }
        build::switch(self.read(subject), arms, default)
    }

    fn on_key(&mut self, subject: Local, rows: Vec<Tested<'p>>, fail: usize) -> Expr {
        let Branches { mut keyed, others } = Branches::new(rows, |pattern| match pattern {
            Pattern::Key(key) => Some(*key),
            _ => None,
        });
        if keyed.len() <= MAX_EQUALITY_CHAIN {
            let default = self.descend(others, &[], fail);
            return self.equality_chain(subject, keyed, default, fail);
        }
        let symbols = &self.specialiser.tables.symbols;
        keyed.sort_by(|(left, _), (right, _)| match (*left, *right) {
            (Key::String(left), Key::String(right)) => symbols.bytes(left).cmp(symbols.bytes(right)),
            (Key::Float(left), Key::Float(right)) => f64::from_bits(left).total_cmp(&f64::from_bits(right)),
            _ => unreachable!("a constructor has one identity"),
        });
        let missing = self.new_target("other");
        let search = self.search(subject, keyed, missing, fail);
        self.join(missing, search, |this, _| this.descend(others, &[], fail))
    }

    fn search(&mut self, subject: Local, mut sorted: Vec<(Key, Vec<Tested<'p>>)>, missing: usize, fail: usize) -> Expr {
        if sorted.len() <= MAX_EQUALITY_CHAIN / 2 {
            let default = self.jump(missing, Vec::new());
            return self.equality_chain(subject, sorted, default, fail);
        }
        let upper = sorted.split_off(sorted.len() / 2);
        let is_lower = self.compare_with(Comparison::Less, subject, upper[0].0);
        branch(is_lower, self.search(subject, sorted, missing, fail), self.search(subject, upper, missing, fail))
    }

    fn equality_chain(
        &mut self,
        subject: Local,
        keyed: Vec<(Key, Vec<Tested<'p>>)>,
        default: Expr,
        fail: usize,
    ) -> Expr {
        keyed.into_iter().rev().fold(default, |otherwise, (key, rows)| {
            branch(self.compare_with(Comparison::Equal, subject, key), self.descend(rows, &[], fail), otherwise)
        })
    }

    fn compare_with(&mut self, comparison: Comparison, subject: Local, key: Key) -> Expr {
        let key = match key {
            Key::Float(bits) => build::constant(Const::Float(bits)),
            Key::String(text) => build::constant(Const::String(text)),
            Key::Identity(identity) => identity.get(),
        };
        let subject = self.read(subject);
        self.specialiser.relation(comparison, subject, key)
    }
}
