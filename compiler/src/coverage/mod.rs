//! Warnings for a missing case and an unused one, from the typed tree alone.
//!
//! One search splits the values by their outermost constructors, as far as the patterns tell them apart. A case is
//! used if it is the first to match some class of values, and a class that no case matches is a missing example.
//! After Maranget, "Warnings for Pattern Matching" (2007). The problem is NP-hard, so the search has a budget in
//! proportion to the patterns' size, and a match that exhausts it gets no warning.

mod example;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Diagnostic, Span};
use crate::typed::walk;
use crate::typed::{
    Case, Constant, ConstructorId, ExprKind, Item, Pattern, PatternKind, Program, Representation, TypeId,
};

const BASE_BUDGET: usize = 200_000;
const BUDGET_PER_BYTE: usize = 20;

/// The warnings for the user's code, in the order of the text.
pub fn warnings(program: &Program) -> Vec<Diagnostic> {
    let mut checker = Checker { program, warnings: Vec::new() };
    checker.lets(&program.phrases);
    checker.lets(&program.unapplied);
    walk::user_expressions(program, &mut |expr| match &expr.kind {
        ExprKind::Block(items, _) => checker.lets(items),
        ExprKind::Function { params, .. } => params.iter().for_each(|param| checker.binding(param)),
        ExprKind::Match(node) => {
            checker.cases(node.cases.iter().collect(), Some(expr.span));
            checker.cases(node.exceptions.iter().collect(), None);
            checker.cases(node.effects.iter().map(|effect| &effect.case).collect(), None);
        }
        _ => {}
    });
    // A functor's body is in the tree once for each application.
    checker.warnings.sort_by_key(|(span, _)| *span);
    checker.warnings.dedup_by_key(|(span, _)| *span);
    checker.warnings.into_iter().map(|(_, warning)| warning).collect()
}

struct Checker<'a> {
    program: &'a Program,
    warnings: Vec<(Span, Diagnostic)>,
}

impl<'a> Checker<'a> {
    fn lets(&mut self, items: &'a [Item]) {
        for group in walk::user_lets(self.program, items) {
            group.bindings.iter().for_each(|binding| self.binding(&binding.pattern));
        }
    }

    fn binding(&mut self, pattern: &'a Pattern) {
        if test_of(pattern).is_some()
            && let Some(Outcome { missing: Some(example), .. }) = search(self.program, &[(pattern, false)])
        {
            let warning = Diagnostic::warning(pattern.span, "this pattern does not cover every value")
                .label(format!("`{}` is not matched", example::text(self.program, &example)))
                .hint("use `match`, with a case for the other values");
            self.warnings.push((pattern.span, warning));
        }
    }

    /// `whole` is the place of a match that should cover every value.
    fn cases(&mut self, cases: Vec<&'a Case>, whole: Option<Span>) {
        let rows: Vec<_> = cases.iter().map(|case| (&case.pattern, case.guard.is_some())).collect();
        let Some(outcome) = (!rows.is_empty()).then(|| search(self.program, &rows)).flatten() else { return };
        for (case, _) in cases.iter().zip(outcome.used).filter(|(_, is_used)| !is_used) {
            if !matches!(case.body.kind, ExprKind::Unreachable) {
                let warning = Diagnostic::warning(case.pattern.span, "this case is unused")
                    .label("the cases before it match all that it does");
                self.warnings.push((case.pattern.span, warning));
            }
        }
        if let (Some(span), Some(example)) = (whole, outcome.missing) {
            let mut warning = Diagnostic::warning(span, "this match has a missing case")
                .label(format!("`{}` is not matched", example::text(self.program, &example)));
            if cases.iter().any(|case| case.guard.is_some()) {
                warning = warning.note("a case with a `when` guard is taken to cover nothing");
            }
            self.warnings.push((span, warning));
        }
    }
}

/// The outermost part of a class of values.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Head {
    Any,
    Tuple(usize),
    /// With the indices of the fields that some pattern names.
    Record(TypeId, Vec<u32>),
    Lazy,
    Constructor(ConstructorId),
    Array(usize),
    Bool(bool),
    Int(i64),
    /// Stands for the characters from this one to the next at which a pattern begins or ends.
    Char(u8),
    Float(u64),
    String(std::rc::Rc<[u8]>),
}

/// Heads in postfix order, each after its parts, which are from the last to the first.
type Example = Vec<Head>;

struct Outcome {
    used: Vec<bool>,
    missing: Option<Example>,
}

#[derive(Clone)]
struct Row<'a> {
    /// What is still to be matched, with the next column last. `None` matches anything.
    columns: Vec<Option<&'a Pattern>>,
    case: usize,
    is_guarded: bool,
}

impl Row<'_> {
    fn is_wild(&self) -> bool {
        self.columns.iter().all(Option::is_none)
    }
}

struct OverBudget;

struct Search<'a> {
    program: &'a Program,
    used: Vec<bool>,
    budget: usize,
}

/// Each pattern comes with whether it has a guard.
fn search<'a>(program: &'a Program, patterns: &[(&'a Pattern, bool)]) -> Option<Outcome> {
    let bytes: usize = patterns.iter().map(|(pattern, _)| pattern.span.range().len()).sum();
    let mut search =
        Search { program, used: vec![false; patterns.len()], budget: BASE_BUDGET + BUDGET_PER_BYTE * bytes };
    let row = |(case, &(pattern, is_guarded))| Row { columns: vec![test_of(pattern)], case, is_guarded };
    let missing = search.explore(patterns.iter().enumerate().map(row).collect(), 1).ok()?;
    Some(Outcome { used: search.used, missing })
}

/// The pattern without its variables, unless it matches anything.
fn test_of(pattern: &Pattern) -> Option<&Pattern> {
    match &pattern.kind {
        PatternKind::Any | PatternKind::Var(_) | PatternKind::Constant(Constant::Unit) => None,
        PatternKind::Alias(inner, _) => test_of(inner),
        _ => Some(pattern),
    }
}

impl<'a> Search<'a> {
    fn spend(&mut self, row: &Row) -> Result<(), OverBudget> {
        self.budget = self.budget.checked_sub(1 + row.columns.len()).ok_or(OverBudget)?;
        Ok(())
    }

    /// Marks the rows that are reached, and gives values for the `width` columns that no row matches, if there are any.
    fn explore(&mut self, rows: Vec<Row<'a>>, width: usize) -> Result<Option<Example>, OverBudget> {
        let mut split = Vec::with_capacity(rows.len());
        for mut row in rows {
            let is_wild = row.is_wild();
            let is_last = is_wild && !row.is_guarded;
            if is_wild && split.is_empty() {
                self.used[row.case] = true;
                if is_last {
                    return Ok(None);
                }
                continue;
            }
            let first = row.columns.pop().flatten();
            self.expand(first, row, &mut split)?;
            if is_last {
                break;
            }
        }
        if split.is_empty() {
            return Ok(Some(vec![Head::Any; width]));
        }

        let heads = Heads::new(split.iter().filter_map(|(pattern, _)| *pattern));
        let mut branches: Vec<(Head, Vec<Row>)> = Vec::new();
        let mut indices = FxHashMap::default();
        let mut others: Vec<Row> = Vec::new();
        for (pattern, row) in split {
            let Some(pattern) = pattern else {
                for (head, rows) in &mut branches {
                    rows.push(self.open(&row, None, head)?);
                }
                others.push(row);
                continue;
            };
            for head in heads.of(pattern) {
                let index = *indices.entry(head.clone()).or_insert(branches.len());
                if index == branches.len() {
                    let rows = others.iter().map(|other| self.open(other, None, &head)).collect::<Result<_, _>>()?;
                    branches.push((head.clone(), rows));
                }
                branches[index].1.push(self.open(&row, Some(pattern), &head)?);
            }
        }

        let mut missing = None;
        if let Some(head) =
            self.absent(branches.first().map(|(head, _)| head), &heads, |head| indices.contains_key(head))
        {
            missing = self.explore(others, width - 1)?.map(|mut example| {
                example.extend(vec![Head::Any; arity(self.program, &head)]);
                example.push(head);
                example
            });
        }
        for (head, rows) in branches {
            let found = self.explore(rows, width - 1 + arity(self.program, &head))?;
            if let (None, Some(mut example)) = (&missing, found) {
                example.push(head);
                missing = Some(example);
            }
        }
        Ok(missing)
    }

    /// Adds `row` once for each alternative of its first pattern.
    fn expand(
        &mut self,
        first: Option<&'a Pattern>,
        row: Row<'a>,
        rows: &mut Vec<(Option<&'a Pattern>, Row<'a>)>,
    ) -> Result<(), OverBudget> {
        self.spend(&row)?;
        match first.map(|pattern| &pattern.kind) {
            Some(PatternKind::Or(parts)) => {
                parts.iter().try_for_each(|part| self.expand(test_of(part), row.clone(), rows))?
            }
            _ => rows.push((first, row)),
        }
        Ok(())
    }

    /// The row with a column for each part of `head`, which `pattern` matches.
    fn open(&mut self, row: &Row<'a>, pattern: Option<&'a Pattern>, head: &Head) -> Result<Row<'a>, OverBudget> {
        let mut row = row.clone();
        match (pattern.map(|pattern| &pattern.kind), head) {
            (Some(PatternKind::Tuple(parts) | PatternKind::Construct(_, parts) | PatternKind::Array(parts)), _) => {
                row.columns.extend(parts.iter().rev().map(test_of));
            }
            (Some(PatternKind::Lazy(inner)), _) => row.columns.push(test_of(inner)),
            (Some(PatternKind::Record(fields)), Head::Record(_, named)) => {
                let field = |index: &u32| test_of(&fields.iter().find(|(known, _)| known == index)?.1);
                row.columns.extend(named.iter().rev().map(field));
            }
            _ => row.columns.extend(vec![None; arity(self.program, head)]),
        }
        self.spend(&row)?;
        Ok(row)
    }

    /// A head of the same type as `model` that no pattern has.
    fn absent(&self, model: Option<&Head>, heads: &Heads, is_present: impl Fn(&Head) -> bool) -> Option<Head> {
        let first =
            |mut candidates: &mut dyn Iterator<Item = Head>| Iterator::find(&mut candidates, |head| !is_present(head));
        match model {
            None | Some(Head::Any) => Some(Head::Any),
            Some(Head::Tuple(_) | Head::Record(..) | Head::Lazy) => None,
            Some(&Head::Constructor(id)) => {
                match &self.program.decls[self.program.constructors[id].decl].representation {
                    Representation::Variant(ids) => first(&mut ids.iter().copied().map(Head::Constructor)),
                    _ => Some(Head::Any),
                }
            }
            Some(Head::Array(_)) => first(&mut (0..).map(Head::Array)),
            Some(Head::Bool(_)) => first(&mut [false, true].into_iter().map(Head::Bool)),
            Some(Head::Int(_)) => first(&mut (0..).map(Head::Int)),
            Some(Head::Float(_)) => first(&mut (0..).map(|whole: u32| Head::Float(f64::from(whole).to_bits()))),
            Some(Head::String(_)) => first(&mut (0..).map(|length| Head::String(vec![b'*'; length].into()))),
            Some(Head::Char(_)) => {
                let mut readable_first = (b'a'..=b'z').chain(b' '..=u8::MAX).chain(0..b' ');
                readable_first.find(|&code| !is_present(&Head::Char(heads.piece_of(code)))).map(Head::Char)
            }
        }
    }
}

/// What the patterns of one column have in common.
struct Heads {
    /// The characters at which a pattern begins or ends, in order.
    cuts: Vec<u8>,
    record: Option<Head>,
}

impl Heads {
    fn new<'a>(patterns: impl Iterator<Item = &'a Pattern>) -> Heads {
        let (mut cuts, mut named, mut record) = (FxHashSet::from_iter([0]), Vec::new(), None);
        for pattern in patterns {
            if let Some((from, to)) = characters(pattern) {
                cuts.extend([from, to.wrapping_add(1)]);
            } else if let PatternKind::Record(fields) = &pattern.kind {
                named.extend(fields.iter().map(|(index, _)| *index));
                record = Some(pattern.ty);
            }
        }
        let mut cuts = Vec::from_iter(cuts);
        cuts.sort_unstable();
        named.sort_unstable();
        named.dedup();
        Heads { cuts, record: record.map(|ty| Head::Record(ty, named)) }
    }

    fn piece_of(&self, code: u8) -> u8 {
        self.cuts[self.cuts.partition_point(|&cut| cut <= code) - 1]
    }

    fn of(&self, pattern: &Pattern) -> Vec<Head> {
        if let Some((from, to)) = characters(pattern) {
            return self.cuts.iter().filter(|cut| (from..=to).contains(cut)).map(|&cut| Head::Char(cut)).collect();
        }
        Vec::from_iter(match &pattern.kind {
            PatternKind::Constant(Constant::Bool(value)) => Some(Head::Bool(*value)),
            PatternKind::Constant(Constant::Int(value)) => Some(Head::Int(*value)),
            PatternKind::Constant(Constant::Float(value)) => Some(Head::Float((value + 0.0).to_bits())),
            PatternKind::Constant(Constant::String(text)) => Some(Head::String(text.clone())),
            PatternKind::Tuple(parts) => Some(Head::Tuple(parts.len())),
            PatternKind::Construct(id, _) => Some(Head::Constructor(*id)),
            PatternKind::Array(items) => Some(Head::Array(items.len())),
            PatternKind::Lazy(_) => Some(Head::Lazy),
            _ => self.record.clone(),
        })
    }
}

fn characters(pattern: &Pattern) -> Option<(u8, u8)> {
    match pattern.kind {
        PatternKind::Constant(Constant::Char(code)) => Some((code, code)),
        PatternKind::CharRange(from, to) => Some((from.min(to), from.max(to))),
        _ => None,
    }
}

fn arity(program: &Program, head: &Head) -> usize {
    match head {
        Head::Tuple(count) | Head::Array(count) => *count,
        Head::Record(_, named) => named.len(),
        Head::Lazy => 1,
        Head::Constructor(id) => program.constructors[*id].args.len(),
        Head::Any | Head::Bool(_) | Head::Int(_) | Head::Char(_) | Head::Float(_) | Head::String(_) => 0,
    }
}
