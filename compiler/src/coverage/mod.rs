//! Warnings for a missing case and an unused one, and the check of refutation cases, from the typed tree alone.
//!
//! `search` splits a match's values into classes, as far as its patterns tell them apart. `witness` asks whether the
//! types allow a value in a class, with what `unifier` knows. A case is used if it is the first to match some class
//! that has a value, and a value in a class that no case matches is a missing example.
//!
//! ```text
//! match (a : 'x ty), (b : 'x ty) with Int, Int -> .. | Bool, Bool -> ..
//! classes left:  Int, Bool    Bool, Int       Neither has a value, as 'x would be both `int` and `bool`.
//! ```
//!
//! After Maranget, "Warnings for Pattern Matching" (2007), and Garrigue and Le Normand, "GADTs and Exhaustiveness:
//! Looking for the Impossible" (2015). The problem is NP-hard, so a match has a budget in proportion to its patterns'
//! size, and one that exhausts it gets no warning and no error.

mod class;
mod example;
mod search;
mod unifier;
mod witness;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Span};
use crate::typed::walk;
use crate::typed::{Case, Expr, ExprKind, Item, Pattern, Program, Representation, Shape, TypeId};
use search::{Clause, Outcome, Use};
use unifier::Unifier;
use witness::is_generalised;

/// The warnings for the user's code, in the order of the text. The error is a refutation case that a value may reach.
pub fn check(program: &Program) -> Result<Vec<Diagnostic>, Diagnostic> {
    let mut checker = Checker {
        program,
        equations: Vec::new(),
        warnings: Vec::new(),
        unrefuted: Vec::new(),
        phrase: 0,
        first_seen: FxHashMap::default(),
    };
    let refining = if program.unapplied.is_empty() { Vec::new() } else { refining_cases(program) };
    program.unapplied.iter().for_each(|item| checker.phrase(item, &refining));
    program.phrases.iter().for_each(|item| checker.phrase(item, &[]));
    program.result.iter().for_each(|result| checker.expression(result));
    let Checker { mut warnings, unrefuted, .. } = checker;
    if let Some((_, error)) = unrefuted.into_iter().min_by_key(|(span, _)| *span) {
        return Err(error);
    }
    warnings.sort_by_key(|(span, _)| *span);
    warnings.dedup_by_key(|(span, _)| *span);
    Ok(warnings.into_iter().map(|(_, warning)| warning).collect())
}

fn has_gadt(program: &Program) -> bool {
    program.decls.values().any(|decl| match &decl.representation {
        Representation::Variant(ids) => ids.iter().any(|&id| is_generalised(program, &program.constructors[id])),
        _ => false,
    })
}

fn refining_cases(program: &Program) -> Vec<&Case> {
    let mut cases = Vec::new();
    walk::user_expressions(program, &mut |expr| {
        if let ExprKind::Match(node) = &expr.kind {
            cases.extend(node.cases.iter().filter(|case| !case.equations.is_empty()));
        }
    });
    cases
}

struct Checker<'a> {
    program: &'a Program,
    /// Those of the cases around the expression that is being checked.
    equations: Vec<(TypeId, TypeId)>,
    warnings: Vec<(Span, Diagnostic)>,
    unrefuted: Vec<(Span, Diagnostic)>,
    /// Counts the items at top level.
    phrase: usize,
    /// The phrase in which each match was met first. A functor's body is in the tree again for each application, but
    /// it must be judged as written, against its abstract parameter.
    first_seen: FxHashMap<Span, usize>,
}

impl<'a> Checker<'a> {
    /// The body of a local functor is apart from the cases that it was written in, which are among `refining`.
    fn phrase(&mut self, item: &'a Item, refining: &[&Case]) {
        let item = std::slice::from_ref(item);
        self.lets(item);
        walk::user_values(self.program, item, &mut |value| {
            for case in refining {
                let after_pattern = Span { start: case.pattern.span.end, ..case.body.span };
                if after_pattern.contains(value.span) {
                    self.equations.extend(&case.equations);
                }
            }
            self.expression(value);
            self.equations.clear();
        });
        self.phrase += 1;
    }

    fn lets(&mut self, items: &'a [Item]) {
        for group in walk::user_lets(self.program, items) {
            group.bindings.iter().for_each(|binding| self.binding(&binding.pattern, binding.value.ty));
        }
    }

    fn expression(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Block(items, _) => self.lets(items),
            ExprKind::Function { params, .. } => self.parameters(params, expr.ty),
            ExprKind::Match(node) => {
                if *self.first_seen.entry(expr.span).or_insert(self.phrase) != self.phrase {
                    return;
                }
                self.expression(&node.scrutinee);
                self.cases(node.cases.iter().collect(), Some((node.scrutinee.ty, expr.span)));
                self.cases(node.exceptions.iter().collect(), None);
                self.cases(node.effects.iter().map(|effect| &effect.case).collect(), None);
                return;
            }
            _ => {}
        }
        walk::user_parts(self.program, expr, &mut |part| self.expression(part));
    }

    /// Gives nothing if the search is too long, or if the enclosing cases contradict each other.
    fn search(&self, clauses: &[Clause<'a>], ty: Option<TypeId>) -> Option<Outcome> {
        let unifier = Unifier::assuming(self.program, &self.equations, clauses[0].pattern.span)?;
        search::search(self.program, unifier, clauses, ty).ok()
    }

    /// A pattern's own type is its constructor's, which may be narrower than the parameter's.
    fn parameters(&mut self, patterns: &'a [Pattern], mut function: TypeId) {
        for pattern in patterns {
            let mut ty = pattern.ty;
            if let Shape::Arrow(param, result) = self.program.types.shape(function) {
                (ty, function) = (param, result);
            }
            self.binding(pattern, ty);
        }
    }

    fn binding(&mut self, pattern: &'a Pattern, ty: TypeId) {
        if search::test_of(pattern).is_some()
            && let Some(outcome) = self.search(&[Clause { pattern, is_guarded: false, refutes: false }], Some(ty))
            && let Some(example) = outcome.missing
        {
            let warning = Diagnostic::warning(pattern.span, "this pattern does not cover every value")
                .label(format!("`{}` is not matched", example::text(self.program, &example)))
                .hint("use `match`, with a case for the other values");
            self.warnings.push((pattern.span, warning));
        }
    }

    /// `whole` is the scrutinee's type and the place of a match that should cover every value.
    fn cases(&mut self, cases: Vec<&'a Case>, whole: Option<(TypeId, Span)>) {
        if cases.is_empty() {
            return;
        }
        let clauses: Vec<Clause> = cases.iter().map(|case| Clause::of(case)).collect();
        if let Some(outcome) = self.search(&clauses, whole.map(|(ty, _)| ty)) {
            for (clause, usage) in clauses.iter().zip(outcome.uses) {
                self.report_use(clause, usage);
            }
            if let (Some((_, span)), Some(example)) = (whole, outcome.missing) {
                let mut warning = Diagnostic::warning(span, "this match has a missing case")
                    .label(format!("`{}` is not matched", example::text(self.program, &example)));
                if clauses.iter().any(|clause| clause.is_guarded) {
                    warning = warning.note("a case with a `when` guard is taken to cover nothing");
                }
                self.warnings.push((span, warning));
            }
        }
        for case in cases {
            let outer = self.equations.len();
            self.equations.extend(&case.equations);
            case.guard.iter().chain([&case.body]).for_each(|part| self.expression(part));
            self.equations.truncate(outer);
        }
    }

    fn report_use(&mut self, clause: &Clause, usage: Use) {
        let span = clause.pattern.span;
        let unused = || Diagnostic::warning(span, "this case is unused");
        match usage {
            Use::Reached(example) if clause.refutes => {
                // A program without a GADT is one that cpsc promises to keep accepting.
                let (report, reports): (fn(Span, &'static str) -> Diagnostic, _) = if has_gadt(self.program) {
                    (Diagnostic::error, &mut self.unrefuted)
                } else {
                    (Diagnostic::warning, &mut self.warnings)
                };
                let complaint = report(span, "a value may reach this refutation case")
                    .label(format!("the types do not rule out `{}`", example::text(self.program, &example)))
                    .hint("give such values a case, or spell out the constructors that lead to the impossible part");
                reports.push((span, complaint));
            }
            Use::Reached(_) => {}
            _ if clause.refutes => {}
            Use::Covered => self.warnings.push((span, unused().label("the cases before it match all that it does"))),
            Use::Impossible => {
                let warning = unused()
                    .label("the types leave no value for it")
                    .hint("remove it, or end it with `-> .` to have that checked");
                self.warnings.push((span, warning));
            }
        }
    }
}
