//! Chooses what to test next.
//!
//! A decision tree tests nothing twice, but copies each row into every branch that it may match, which can take
//! exponential room (Maranget, "Compiling Pattern Matching to Good Decision Trees", 2008). So copies are paid for from
//! a budget. When it runs out, the rows are split into groups that need no copies, each of which falls through to the
//! next, as in a backtracking automaton (Augustsson, "Compiling Pattern Matching", 1985).

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::pattern::Pattern;
use super::{Arm, Bound};
use crate::core::build::{self, Local};
use crate::core::{Binding, Expr, ExprKind};
use crate::ir::{Ty, Var};
use crate::specialise::Specialiser;
use crate::typed::ValueId;

const BASE_BUDGET: usize = 400;
const BUDGET_PER_PATTERN: usize = 4;
/// What it costs to copy one of a row's tests, and its guard.
const TEST_COST: usize = 2;
const GUARD_COST: usize = 8;

/// Somewhere to jump to. The first ones are the arms, and the next is the failure of the whole match.
pub struct Target {
    pub label: Var,
    pub uses: usize,
    /// What the first jump passes.
    pub first_bound: Bound,
}

/// What is left of one way to reach a target.
#[derive(Clone)]
pub struct Row<'p> {
    /// From left to right. None is an `Any` or a `Bind`.
    tests: Vec<(Local, &'p Pattern)>,
    bound: Bound,
    arm: usize,
    /// The arm's own, unless the row is only a part of its pattern.
    target: usize,
}

pub type Rows<'p> = VecDeque<Row<'p>>;

/// A row that has given up its test of one value, with that test and where it stood among the others.
#[derive(Clone)]
pub struct Tested<'p> {
    pub row: Row<'p>,
    pub pattern: Option<&'p Pattern>,
    pub position: usize,
}

pub struct Matcher<'s, 'a, 'p> {
    pub(super) specialiser: &'s mut Specialiser<'a>,
    arms: &'p [Arm<'a>],
    pub(super) ty: Ty,
    targets: Vec<Target>,
    budget: usize,
    /// How often the tree reads each variable.
    reads: FxHashMap<Var, usize>,
    /// The fields of the tuples and records that are built only if a pattern names them.
    pub(super) unbuilt: FxHashMap<Var, Vec<Local>>,
    /// The variables that will take the name of the first pattern that binds them.
    nameless: FxHashSet<Var>,
    /// Where to go when the guard fails, for the arms whose alternatives are being split between groups.
    after_guard: FxHashMap<usize, usize>,
}

impl<'s, 'a, 'p> Matcher<'s, 'a, 'p> {
    pub(super) fn new(specialiser: &'s mut Specialiser<'a>, arms: &'p [Arm<'a>], ty: Ty) -> Self {
        let budget = BASE_BUDGET + BUDGET_PER_PATTERN * arms.iter().map(|arm| arm.pattern.size()).sum::<usize>();
        let (reads, unbuilt, nameless, after_guard) = Default::default();
        let mut matcher =
            Matcher { specialiser, arms, ty, targets: Vec::new(), budget, reads, unbuilt, nameless, after_guard };
        for _ in arms {
            matcher.new_target("case");
        }
        matcher.new_target("fail");
        matcher
    }

    /// The arms and the failure.
    pub fn into_targets(mut self) -> Vec<Target> {
        self.targets.truncate(self.arms.len() + 1);
        self.targets
    }

    /// The tree for all the arms. It runs after `bindings`.
    pub fn match_value(&mut self, value: Expr, bindings: &mut Vec<Binding>) -> Expr {
        let ty = value.ty;
        let value = match self.specialiser.tuple_parts(value) {
            Ok(parts) => {
                let mut named = Vec::new();
                let parts: Vec<Local> = parts.into_iter().map(|part| self.specialiser.name(part, &mut named)).collect();
                bindings.extend(build::operands(named));
                return self.with_unbuilt(ty, parts, Self::match_local);
            }
            Err(value) => value,
        };
        if let Some(local) = self.specialiser.as_strict_local(&value) {
            return self.match_local(local);
        }
        let subject = self.occurrence(ty);
        let mut tree = self.match_local(subject);
        match &mut tree.kind {
            ExprKind::Case { scrutinee, .. } | ExprKind::Switch { scrutinee, .. } | ExprKind::If(scrutinee, ..)
                if self.reads.get(&subject.var) == Some(&1)
                    && matches!(scrutinee.kind, ExprKind::Var(var) if var == subject.var) =>
            {
                **scrutinee = value;
            }
            _ => bindings.push(subject.bind(value)),
        }
        tree
    }

    fn match_local(&mut self, subject: Local) -> Expr {
        let arms = self.arms;
        let row = |(target, arm): (usize, &'p Arm)| {
            let mut row = Row { tests: Vec::new(), bound: Vec::new(), arm: target, target };
            self.add_tests(&mut row, 0, [(subject, &arm.pattern)]);
            row
        };
        let rows = arms.iter().enumerate().map(row).collect();
        self.rows(rows, arms.len())
    }

    /// Matches on a tuple or record of these fields, which is built only if the tree reads it.
    pub(super) fn with_unbuilt(
        &mut self,
        ty: Ty,
        fields: Vec<Local>,
        tree: impl FnOnce(&mut Self, Local) -> Expr,
    ) -> Expr {
        let whole = self.occurrence(ty);
        self.unbuilt.insert(whole.var, fields.clone());
        let tree = tree(self, whole);
        if !self.reads.contains_key(&whole.var) {
            return tree;
        }
        build::block(vec![whole.bind(build::construct(0, build::values(&fields), ty))], tree)
    }

    /// If a pattern has named the inline record of `whole`, as in `C r`, the expression `C r` will be `whole` again.
    pub(super) fn note_inline_record(&mut self, record: Local, whole: Local) {
        if self.reads.contains_key(&record.var) {
            self.read(whole);
            self.specialiser.inline_records.insert(record.var, whole);
        }
    }

    /// A variable for a part of the value.
    pub(super) fn occurrence(&mut self, ty: Ty) -> Local {
        let local = self.specialiser.temporary("v", ty);
        self.nameless.insert(local.var);
        local
    }

    pub(super) fn read(&mut self, local: Local) -> Expr {
        *self.reads.entry(local.var).or_default() += 1;
        local.get()
    }

    pub(super) fn new_target(&mut self, name: &str) -> usize {
        self.targets.push(Target { label: self.specialiser.label(name), uses: 0, first_bound: Vec::new() });
        self.targets.len() - 1
    }

    pub(super) fn jump(&mut self, target: usize, bound: Bound) -> Expr {
        let arguments = bound.iter().map(|&(_, local)| self.read(local)).collect();
        let target = &mut self.targets[target];
        target.uses += 1;
        if target.uses == 1 {
            target.first_bound = bound;
        }
        build::jump(target.label, arguments, self.ty)
    }

    /// Makes `code` what a jump to `target` in `body` leads to.
    pub(super) fn join(&mut self, target: usize, body: Expr, code: impl FnOnce(&mut Self, Bound) -> Expr) -> Expr {
        let Target { label, uses, first_bound } = &self.targets[target];
        if *uses == 0 {
            return body;
        }
        let (label, bound) = (*label, self.specialiser.parameters(first_bound));
        let params: Vec<Local> = bound.iter().map(|&(_, local)| local).collect();
        build::join(label, &params, code(self, bound), body)
    }

    pub(super) fn add_tests(
        &mut self,
        row: &mut Row<'p>,
        position: usize,
        tests: impl IntoIterator<Item = (Local, &'p Pattern)>,
    ) {
        let Row { tests: known, bound, .. } = row;
        let needed = tests.into_iter().filter_map(|(local, pattern)| Some((local, self.strip(local, pattern, bound)?)));
        known.splice(position..position, needed);
    }

    /// Binds the variables around a pattern, and gives what is left to test.
    fn strip(&mut self, local: Local, mut pattern: &'p Pattern, bound: &mut Bound) -> Option<&'p Pattern> {
        while let Pattern::Bind(variable, inner) = pattern {
            self.name_after(local, *variable);
            bound.push((*variable, local));
            pattern = inner;
        }
        (!matches!(pattern, Pattern::Any)).then_some(pattern)
    }

    fn name_after(&mut self, local: Local, variable: ValueId) {
        if self.nameless.remove(&local.var) {
            let info = &self.specialiser.source.values[variable];
            let tables = &mut self.specialiser.tables;
            tables.vars[local.var].name = tables.symbols.intern(&*info.name);
            tables.vars[local.var].origin = info.origin;
        }
    }

    /// The tree that takes the first row that matches, or jumps to `fail`.
    pub(super) fn rows(&mut self, mut rows: Rows<'p>, fail: usize) -> Expr {
        let Some(first) = rows.front() else { return self.jump(fail, Vec::new()) };
        let Some(&(subject, _)) = first.tests.first() else { return self.leaf(rows, fail) };
        let affordable =
            if self.pay_for_all(&rows, subject) { rows.len() } else { self.pay_for_prefix(&rows, subject) };
        if affordable == rows.len() {
            return self.test(subject, rows, fail);
        }
        let size = affordable.max(1);
        let last = rows[size - 1].target;
        if self.has_guard(last)
            && !self.after_guard.contains_key(&last)
            && rows.get(size).is_some_and(|row| row.target == last)
        {
            return self.rows_through(last, rows, fail);
        }
        let later = self.new_target("next");
        let mut group: Rows = rows.drain(..size).collect();
        let body = match affordable {
            0 => self.first_test_alone(group.pop_front().expect("there is a first row"), later),
            _ => self.test(subject, group, later),
        };
        self.join(later, body, |this, _| this.rows(rows, fail))
    }

    /// Like `rows`, but a failure of the guard of `arm` skips its other alternatives, whatever groups they fall into.
    fn rows_through(&mut self, arm: usize, mut rows: Rows<'p>, fail: usize) -> Expr {
        let rest = rows.split_off(rows.iter().rposition(|row| row.target == arm).map_or(0, |last| last + 1));
        let later = self.new_target("next");
        self.after_guard.insert(arm, later);
        let body = self.rows(rows, later);
        self.after_guard.remove(&arm);
        self.join(later, body, |this, _| this.rows(rest, fail))
    }

    fn leaf(&mut self, mut rows: Rows<'p>, fail: usize) -> Expr {
        let Row { mut bound, arm, target, .. } = rows.pop_front().expect("there is a first row");
        bound.sort_unstable_by_key(|&(variable, _)| variable);
        let arm = &self.arms[arm];
        let rebuilt = self.rebuild_aliases(arm, &mut bound);
        if !self.has_guard(target) {
            return build::block(rebuilt, self.jump(target, bound));
        }
        let guard = self.specialiser.in_arm(arm, &bound, arm.choice.guard);
        let taken = self.jump(target, bound);
        // A guard is tried for the first alternative of an or-pattern that matches, and no other.
        while rows.pop_front_if(|row| row.target == target).is_some() {}
        let fail = self.after_guard.get(&target).copied().unwrap_or(fail);
        build::block(rebuilt, build::branch(guard, taken, self.rows(rows, fail)))
    }

    /// The variable of an `as` may have another type than what it matched, and each alternative may have matched a
    /// different one.
    fn rebuild_aliases(&mut self, arm: &Arm, bound: &mut Bound) -> Vec<Binding> {
        let mut bindings = Vec::new();
        for (variable, local) in bound {
            let ty = self.specialiser.with_types(&arm.types, |this| this.ty(this.source.values[*variable].ty));
            let changes = self.specialiser.with_types(&arm.types, |this| this.changed_tags(*variable));
            if ty != local.ty || !changes.is_empty() {
                let matched = self.read(*local);
                let rebuilt = match changes.is_empty() {
                    true => self.specialiser.rebuilt(matched, ty),
                    false => self.specialiser.retagged(matched, changes),
                };
                *local = self.specialiser.strict_local_for(*variable, ty);
                bindings.push(local.bind(rebuilt));
            }
        }
        bindings
    }

    fn has_guard(&self, target: usize) -> bool {
        self.arms.get(target).is_some_and(|arm| arm.choice.guard.is_some())
    }

    /// Matches a row's first test by itself, so that all the ways to pass it share the rest of the row.
    fn first_test_alone(&mut self, mut row: Row<'p>, fail: usize) -> Expr {
        let first = row.tests.remove(0);
        let passed = self.new_target("passed");
        let part = Row { tests: vec![first], bound: Vec::new(), arm: row.arm, target: passed };
        let body = self.test(first.0, Rows::from([part]), fail);
        self.join(passed, body, |this, bound| {
            row.bound.extend(bound);
            this.rows(Rows::from([row]), fail)
        })
    }

    fn pay(&mut self, cost: usize) -> bool {
        let is_affordable = cost <= self.budget;
        if is_affordable {
            self.budget -= cost;
        }
        is_affordable
    }

    /// Pays, if it can, for the copies that testing `subject` in all the rows at once would make.
    fn pay_for_all(&mut self, rows: &Rows<'p>, subject: Local) -> bool {
        let has_one_branch = matches!(rows[0].tests[0].1, Pattern::Fields(_) | Pattern::Lazy(_));
        // A look that comes to nothing is paid for too, or a long match would be scanned once for each row.
        if !has_one_branch && rows.len() > self.budget {
            return false;
        }
        let mut branches = 1;
        if !has_one_branch {
            branches += rows.iter().filter_map(|row| row.test_of(subject)).map(width).sum::<usize>();
            let constructors = self.specialiser.tables.types.constructor_count(subject.ty);
            branches = match subject.ty {
                Ty::BOOL => 2,
                _ if constructors > 0 => branches.min(constructors + 1),
                _ => branches,
            };
        }
        let cost = rows.iter().map(|row| self.cost(row, row.test_of(subject).map_or(branches, width), subject)).sum();
        self.pay(cost) || {
            self.budget = self.budget.saturating_sub(rows.len());
            false
        }
    }

    /// Pays for as many of the first rows as test `subject`, and gives their number.
    fn pay_for_prefix(&mut self, rows: &Rows<'p>, subject: Local) -> usize {
        let is_paid =
            |row: &&Row| row.test_of(subject).is_some_and(|test| self.pay(self.cost(row, width(test), subject)));
        rows.iter().take_while(is_paid).count()
    }

    fn cost(&self, row: &Row, copies: usize, subject: Local) -> usize {
        let other_tests = row.tests.len() - usize::from(row.test_of(subject).is_some());
        (copies - 1) * (TEST_COST * other_tests + GUARD_COST * usize::from(self.has_guard(row.target)))
    }

    fn test(&mut self, subject: Local, rows: Rows<'p>, fail: usize) -> Expr {
        let mut tested = Vec::with_capacity(rows.len());
        for mut row in rows {
            let is_last = row.tests.is_empty() && !self.has_guard(row.target);
            match row.tests.iter().position(|(local, _)| *local == subject) {
                Some(position) => {
                    let (_, pattern) = row.tests.remove(position);
                    self.expand(subject, Tested { row, pattern: Some(pattern), position }, &mut tested);
                }
                None => tested.push(Tested { row, pattern: None, position: 0 }),
            }
            if is_last {
                break;
            }
        }
        self.branch(subject, tested, fail)
    }

    /// Adds one row for each alternative of an or-pattern.
    fn expand(&mut self, subject: Local, tested: Tested<'p>, rows: &mut Vec<Tested<'p>>) {
        let Some(Pattern::Or(alternatives)) = tested.pattern else { return rows.push(tested) };
        for alternative in alternatives {
            let mut row = tested.row.clone();
            let pattern = self.strip(subject, alternative, &mut row.bound);
            self.expand(subject, Tested { row, pattern, position: tested.position }, rows);
        }
    }
}

impl<'p> Row<'p> {
    fn test_of(&self, subject: Local) -> Option<&'p Pattern> {
        self.tests.iter().find(|(local, _)| *local == subject).map(|&(_, pattern)| pattern)
    }
}

/// About how many branches of a test a pattern goes into.
fn width(pattern: &Pattern) -> usize {
    match pattern {
        Pattern::Or(alternatives) => alternatives.iter().map(width).sum(),
        Pattern::Bind(_, inner) => width(inner),
        Pattern::Range(from, to) if from < to => 4,
        _ => 1,
    }
}
