//! Splits the values of a match into classes by their outermost constructors, and finds the case that takes each.

use rustc_hash::{FxHashMap, FxHashSet};

use super::class::{Budget, Example, Head, OverBudget, Step};
use super::unifier::Unifier;
use super::witness::{self, Effort};
use crate::typed::{Case, Constant, ExprKind, Pattern, PatternKind, Program, Representation, TypeId};

const BASE_BUDGET: usize = 200_000;
const BUDGET_PER_BYTE: usize = 20;

pub struct Clause<'a> {
    pub pattern: &'a Pattern,
    pub is_guarded: bool,
    /// Whether its body is `.`
    pub refutes: bool,
}

impl Clause<'_> {
    pub fn of(case: &Case) -> Clause<'_> {
        let refutes = matches!(case.body.kind, ExprKind::Unreachable);
        Clause { pattern: &case.pattern, is_guarded: case.guard.is_some(), refutes }
    }
}

#[derive(Clone)]
pub enum Use {
    /// The clauses before it match all that it does.
    Covered,
    /// It is the first to match some classes, but they have no values.
    Impossible,
    Reached(Example),
}

pub struct Outcome {
    pub uses: Vec<Use>,
    pub missing: Option<Example>,
}

#[derive(Clone)]
struct Row<'a> {
    /// What is still to be matched, with the next column last. `None` matches anything.
    columns: Vec<Option<&'a Pattern>>,
    case: usize,
}

impl Row<'_> {
    fn is_wild(&self) -> bool {
        self.columns.iter().all(Option::is_none)
    }
}

struct Search<'a, 'c> {
    program: &'a Program,
    clauses: &'c [Clause<'a>],
    ty: Option<TypeId>,
    unifier: Unifier<'a>,
    /// The class that is being split.
    class: Vec<Step>,
    outcome: Outcome,
    budget: Budget,
}

/// The clauses match values of the type `ty`. A handler has none, as each operation has a type of its own.
pub fn search<'a>(
    program: &'a Program,
    unifier: Unifier<'a>,
    clauses: &[Clause<'a>],
    ty: Option<TypeId>,
) -> Result<Outcome, OverBudget> {
    let bytes: usize = clauses.iter().map(|clause| clause.pattern.span.range().len()).sum();
    let budget = Budget(BASE_BUDGET + BUDGET_PER_BYTE * bytes);
    let mut outcome = Outcome { uses: vec![Use::Covered; clauses.len()], missing: None };
    // A match needs one case, even for a type without values.
    if !clauses[0].refutes {
        outcome.uses[0] = Use::Reached(vec![Head::Any]);
    }
    let mut search = Search { program, clauses, ty, unifier, class: Vec::new(), outcome, budget };
    let row = |(case, clause): (usize, &Clause<'a>)| Row { columns: vec![test_of(clause.pattern)], case };
    search.explore(clauses.iter().enumerate().map(row).collect())?;
    Ok(search.outcome)
}

/// The pattern without its variables, unless it matches anything.
pub fn test_of(pattern: &Pattern) -> Option<&Pattern> {
    match &pattern.kind {
        PatternKind::Any | PatternKind::Var(_) | PatternKind::Constant(Constant::Unit) => None,
        PatternKind::Alias(inner, _) => test_of(inner),
        _ => Some(pattern),
    }
}

impl<'a> Search<'a, '_> {
    fn spend(&mut self, row: &Row) -> Result<(), OverBudget> {
        self.budget.spend(1 + row.columns.len())
    }

    fn witness(&mut self, effort: Effort) -> Result<Option<Example>, OverBudget> {
        witness::find(self.program, &mut self.unifier, &self.class, self.ty, effort, &mut self.budget)
    }

    /// The current class comes to this case.
    fn reach(&mut self, case: usize) -> Result<(), OverBudget> {
        if !matches!(self.outcome.uses[case], Use::Reached(_)) {
            self.outcome.uses[case] = self.witness(Effort::OpenWildcards)?.map_or(Use::Impossible, Use::Reached);
        }
        Ok(())
    }

    /// No case takes the current class.
    fn miss(&mut self) -> Result<(), OverBudget> {
        if self.outcome.missing.is_none() {
            // OCaml's rule: among several cases, it takes a refutation case to make it look further.
            let effort = if self.clauses.len() == 1 { Effort::OpenWildcards } else { Effort::AsWritten };
            self.outcome.missing = self.witness(effort)?;
        }
        Ok(())
    }

    fn explore_within(&mut self, step: Step, rows: Vec<Row<'a>>) -> Result<(), OverBudget> {
        self.class.push(step);
        self.explore(rows)?;
        self.class.pop();
        Ok(())
    }

    /// Splits the current class by what is left of the rows that may match it.
    fn explore(&mut self, rows: Vec<Row<'a>>) -> Result<(), OverBudget> {
        let mut split = Vec::with_capacity(rows.len());
        for mut row in rows {
            let is_wild = row.is_wild();
            let is_last = is_wild && !self.clauses[row.case].is_guarded;
            if is_wild && split.is_empty() {
                self.reach(row.case)?;
                if is_last {
                    return Ok(());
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
            return self.miss();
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
            for head in heads.of(self.program, pattern) {
                let index = *indices.entry(head.clone()).or_insert(branches.len());
                if index == branches.len() {
                    let rows = others.iter().map(|other| self.open(other, None, &head)).collect::<Result<_, _>>()?;
                    branches.push((head.clone(), rows));
                }
                branches[index].1.push(self.open(&row, Some(pattern), &head)?);
            }
        }

        if let Some(step) = self.rest(&heads, indices.into_keys().collect()) {
            self.explore_within(step, others)?;
        }
        branches.into_iter().try_for_each(|(head, rows)| self.explore_within(Step::Is(head), rows))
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
            (Some(PatternKind::Lazy(inner) | PatternKind::Tag(_, Some(inner))), _) => row.columns.push(test_of(inner)),
            (Some(PatternKind::Record(fields)), Head::Fields(_, named)) => {
                let field = |index: &u32| test_of(&fields.iter().find(|(known, _)| known == index)?.1);
                row.columns.extend(named.iter().rev().map(field));
            }
            _ => row.columns.extend(vec![None; head.arity(self.program)]),
        }
        self.spend(&row)?;
        Ok(row)
    }

    /// The values whose head is none of those `present`, unless the heads alone show that there are none.
    fn rest(&self, heads: &Heads, present: FxHashSet<Head>) -> Option<Step> {
        let first = |mut candidates: &mut dyn Iterator<Item = Head>| {
            Iterator::find(&mut candidates, |head| !present.contains(head)).map(Step::Like)
        };
        match present.iter().next() {
            None | Some(Head::Any) => Some(Step::Like(Head::Any)),
            Some(Head::Tuple(_) | Head::Fields(..) | Head::Record(_) | Head::Lazy) => None,
            Some(&Head::Constructor(id)) => {
                match &self.program.decls[self.program.constructors[id].decl].representation {
                    Representation::Variant(ids) => (present.len() < ids.len()).then_some(Step::OtherThan(present)),
                    _ => Some(Step::Like(Head::Any)),
                }
            }
            Some(Head::Tag { .. }) => Some(Step::OtherThan(present)),
            Some(Head::Array(_)) => first(&mut (0..).map(Head::Array)),
            Some(Head::Bool(_)) => first(&mut [false, true].into_iter().map(Head::Bool)),
            Some(Head::Int(_)) => first(&mut (0..).map(Head::Int)),
            Some(Head::Float(_)) => first(&mut (0..).map(|whole: u32| Head::Float(f64::from(whole).to_bits()))),
            Some(Head::String(_)) => first(&mut (0..).map(|length| Head::String(vec![b'*'; length].into()))),
            Some(Head::Char(_)) => {
                let mut readable_first = (b'a'..=b'z').chain(b' '..=u8::MAX).chain(0..b' ');
                let code = readable_first.find(|&code| !present.contains(&Head::Char(heads.piece_of(code))))?;
                Some(Step::Like(Head::Char(code)))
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
        Heads { cuts, record: record.map(|ty| Head::Fields(ty, named)) }
    }

    fn piece_of(&self, code: u8) -> u8 {
        self.cuts[self.cuts.partition_point(|&cut| cut <= code) - 1]
    }

    fn of(&self, program: &Program, pattern: &Pattern) -> Vec<Head> {
        if let Some((from, to)) = characters(pattern) {
            return self.cuts.iter().filter(|cut| (from..=to).contains(cut)).map(|&cut| Head::Char(cut)).collect();
        }
        Vec::from_iter(match &pattern.kind {
            PatternKind::Constant(Constant::Bool(value)) => Some(Head::Bool(*value)),
            PatternKind::Constant(Constant::Int(value)) => Some(Head::Int(*value)),
            PatternKind::Constant(Constant::Float(value)) => Some(Head::Float((value + 0.0).to_bits())),
            PatternKind::Constant(Constant::String(text)) => Some(Head::String(text.clone())),
            PatternKind::Tuple(parts) => Some(Head::Tuple(parts.len())),
            PatternKind::Construct(id, _) => Some(Head::Constructor(program.past_forwards(*id))),
            PatternKind::Tag(name, argument) => {
                Some(Head::Tag { name: name.clone(), has_argument: argument.is_some() })
            }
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
