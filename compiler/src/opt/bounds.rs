//! Drops the bounds checks that cannot fail, after Bodík, Gupta and Sarkar, "ABCD" (2000).
//!
//! ```text
//! if 0 ≤ i && i < length(a) then let ok = below(i, length(a)) in if ok then M else fail()
//!   ==>   if 0 ≤ i && i < length(a) then M
//! ```
//!
//! Each check is put to a small prover of `a ≤ b + c`. It uses the tests that lead to the check, additions of
//! constants that it can show not to overflow, and induction over the calls of a known function.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::scopes::Scopes;
use crate::cps::{
    Atom, Binding, Census, End, Function, Let, Program, Substitution, Term, census, each_term_mut, map_operands,
    substituted,
};
use crate::ir::{Comparison, Const, Global, Prim, Ty, Var};

/// The steps that one check may take.
const FUEL: u32 = 300;
/// How many of the nearest tests are consulted.
const NEAREST_TESTS: usize = 24;
/// No array or string is longer.
const LONGEST: i128 = 1 << 60;

pub fn drop_proved_checks(program: &mut Program) {
    let mut knowledge = Knowledge {
        program,
        census: census(program),
        scopes: Scopes::new(program),
        definitions: SecondaryMap::new(),
        params: FxHashMap::default(),
        calls: FxHashMap::default(),
        tests: Vec::new(),
        checks: Vec::new(),
    };
    program.functions.iter().for_each(|function| knowledge.function(function, None));
    let proved = knowledge.checks.iter().filter(|&&(check, path)| {
        let (index, length) = (knowledge.quantity(check.args[0]), knowledge.quantity(check.args[1]));
        let mut prover = Prover { knowledge: &knowledge, fuel: FUEL, assumed: Vec::new() };
        prover.at_most(index, length, -1, path) && prover.at_most(Quantity::Constant(0), index, 0, path)
    });
    let proved: Substitution = proved.map(|(check, _)| (check.var, Atom::Const(Const::Bool(true)))).collect();
    if !proved.is_empty() {
        each_term_mut(&mut program.functions, &mut |term| map_operands(term, &mut |var| substituted(&proved, var)));
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Quantity {
    Constant(i128),
    Var(Var),
    Length(Var),
    /// The contents of an immutable slot, or their length.
    Slot(Global),
    SlotLength(Global),
}

/// The tests passed on the way to a point: the last one's index.
type Path = Option<usize>;

/// `left ≤ right + slack`, or `left ≠ right` if there is no slack.
struct Test {
    left: Quantity,
    right: Quantity,
    slack: Option<i128>,
    before: Path,
}

struct Knowledge<'a> {
    program: &'a Program,
    census: Census,
    scopes: Scopes,
    definitions: SecondaryMap<Var, Option<&'a Let>>,
    /// The function and position of each parameter of a known function.
    params: FxHashMap<Var, (Var, usize)>,
    calls: FxHashMap<Var, Vec<(&'a [Atom], Path)>>,
    tests: Vec<Test>,
    checks: Vec<(&'a Let, Path)>,
}

impl<'a> Knowledge<'a> {
    fn function(&mut self, function: &'a Function, path: Path) {
        if !self.census[function.name].escapes() {
            self.params
                .extend(function.params.iter().enumerate().map(|(index, &param)| (param, (function.name, index))));
        }
        self.term(&function.body, path);
    }

    fn term(&mut self, term: &'a Term, path: Path) {
        for binding in term.lets() {
            self.definitions[binding.var] = Some(binding);
            if binding.prim == Prim::Below {
                self.checks.push((binding, path));
            }
        }
        term.bindings.iter().flat_map(Binding::functions).for_each(|function| self.function(function, path));
        match &term.end {
            End::Call(callee, args, _) => self.calls.entry(*callee).or_default().push((args, path)),
            End::If(test, yes, no) => {
                for (branch, outcome) in [(yes, true), (no, false)] {
                    let path = self.assume(*test, outcome, path);
                    self.term(branch, path);
                }
            }
            end => end.branches().into_iter().for_each(|branch| self.term(branch, path)),
        }
    }

    fn assume(&mut self, test: Atom, outcome: bool, mut path: Path) -> Path {
        let Some(Let { prim, args, .. }) = test.var().and_then(|test| self.definitions[test]) else { return path };
        let &[left, right] = &args[..] else { return path };
        let is_int = left.ty(&self.program.tables) == Ty::INT;
        let (a, b) = (self.quantity(left), self.quantity(right));
        let is_length = matches!(b, Quantity::Length(_) | Quantity::SlotLength(_) | Quantity::Constant(0..));
        let learnt = match (*prim, outcome) {
            _ if !is_int => vec![],
            (Prim::Below, true) if is_length => vec![(a, b, Some(-1)), (Quantity::Constant(0), a, Some(0))],
            (Prim::Compare(Comparison::Less), true) | (Prim::Compare(Comparison::GreaterOrEqual), false) => {
                vec![(a, b, Some(-1))]
            }
            (Prim::Compare(Comparison::LessOrEqual), true) | (Prim::Compare(Comparison::Greater), false) => {
                vec![(a, b, Some(0))]
            }
            (Prim::Compare(Comparison::Greater), true) | (Prim::Compare(Comparison::LessOrEqual), false) => {
                vec![(b, a, Some(-1))]
            }
            (Prim::Compare(Comparison::GreaterOrEqual), true) | (Prim::Compare(Comparison::Less), false) => {
                vec![(b, a, Some(0))]
            }
            (Prim::Compare(Comparison::NotEqual), true) | (Prim::Compare(Comparison::Equal), false) => {
                vec![(a, b, None), (b, a, None)]
            }
            _ => vec![],
        };
        for (left, right, slack) in learnt {
            self.tests.push(Test { left, right, slack, before: path });
            path = Some(self.tests.len() - 1);
        }
        path
    }

    fn quantity(&self, atom: Atom) -> Quantity {
        let var = match atom {
            Atom::Var(var) => var,
            Atom::Const(Const::Int(value)) => return Quantity::Constant(value.into()),
            // Other constants take part in no test of integers.
            Atom::Const(_) => return Quantity::Constant(0),
        };
        match self.definitions[var].map(|definition| (definition.prim, &definition.args[..])) {
            Some((Prim::GetGlobal(slot), _)) if !self.program.tables.globals[slot].mutable => Quantity::Slot(slot),
            Some((Prim::ArrayLength | Prim::StringLength, &[Atom::Var(sequence)])) => {
                match self.definitions[sequence] {
                    Some(Let { prim: Prim::ArrayMake | Prim::StringMake, args, .. }) => self.quantity(args[0]),
                    _ => match self.quantity(sequence.into()) {
                        Quantity::Slot(slot) => Quantity::SlotLength(slot),
                        _ => Quantity::Length(sequence),
                    },
                }
            }
            _ => Quantity::Var(var),
        }
    }

    /// The least and greatest values that a quantity's own definition allows.
    fn range(&self, quantity: Quantity) -> (i128, i128) {
        let definition = match quantity {
            Quantity::Constant(value) => return (value, value),
            Quantity::Length(_) | Quantity::SlotLength(_) => return (0, LONGEST),
            Quantity::Var(var) => self.definitions[var],
            Quantity::Slot(_) => None,
        };
        match definition.map(|definition| (definition.prim, &definition.args[..])) {
            Some((Prim::And, &[_, Atom::Const(Const::Int(mask @ 0..))])) => (0, mask.into()),
            Some((Prim::Ordinal, [operand])) if operand.ty(&self.program.tables) == Ty::CHAR => (0, 255),
            _ => (i64::MIN.into(), i64::MAX.into()),
        }
    }

    /// `(x, c)` if the quantity is `x + c`, barring overflow.
    fn sum(&self, quantity: Quantity) -> Option<(Quantity, i128)> {
        let Quantity::Var(var) = quantity else { return None };
        let definition = self.definitions[var]?;
        match (definition.prim, &definition.args[..]) {
            (Prim::Add, &[x, Atom::Const(Const::Int(c))] | &[Atom::Const(Const::Int(c)), x]) => {
                Some((self.quantity(x), c.into()))
            }
            (Prim::Sub, &[x, Atom::Const(Const::Int(c))]) => Some((self.quantity(x), -i128::from(c))),
            _ => None,
        }
    }
}

struct Prover<'a> {
    knowledge: &'a Knowledge<'a>,
    fuel: u32,
    /// The induction hypotheses.
    assumed: Vec<(Quantity, Quantity, i128)>,
}

impl Prover<'_> {
    /// Whether `a ≤ b + slack` at the end of `path`.
    fn at_most(&mut self, a: Quantity, b: Quantity, slack: i128, path: Path) -> bool {
        let knowledge = self.knowledge;
        if a == b {
            return slack >= 0;
        }
        if knowledge.range(a).1 <= knowledge.range(b).0 + slack || self.follows_by_hypothesis(a, b, slack) {
            return true;
        }
        if self.fuel == 0 {
            return false;
        }
        self.fuel -= 1;
        let tests = std::iter::successors(path.map(|last| &knowledge.tests[last]), |test| {
            test.before.map(|i| &knowledge.tests[i])
        });
        for test in tests.take(NEAREST_TESTS).filter(|test| test.left == a || test.right == b) {
            // Many tests mention the same constant, so one counts only if it also bears on the other side.
            let leads = |shared: Quantity, from: Quantity, to: Quantity| {
                !matches!(shared, Quantity::Constant(_))
                    || from == to
                    || knowledge.sum(from).is_some_and(|(x, _)| x == to)
            };
            let rest = if test.left == a && leads(a, test.right, b) {
                (test.right, b)
            } else if test.right == b && leads(b, test.left, a) {
                (a, test.left)
            } else {
                continue;
            };
            let (before, found) = (test.before, test.slack.unwrap_or(-1));
            if self.at_most(rest.0, rest.1, slack - found, before)
                && (test.slack.is_some() || self.at_most(test.left, test.right, 0, before))
            {
                return true;
            }
        }
        // Overflow makes a sum smaller, and underflow makes a difference greater.
        let [least, greatest] = [i64::MIN, i64::MAX].map(|bound| Quantity::Constant(bound.into()));
        if let Some((x, c)) = knowledge.sum(a)
            && self.at_most(x, b, slack - c, path)
            && (c >= 0 || self.at_most(least, x, c, path))
        {
            return true;
        }
        if let Some((x, c)) = knowledge.sum(b)
            && self.at_most(a, x, slack + c, path)
            && (c <= 0 || self.at_most(x, greatest, -c, path))
        {
            return true;
        }
        self.by_induction(a, b, slack, true) || self.by_induction(a, b, slack, false)
    }

    fn follows_by_hypothesis(&self, a: Quantity, b: Quantity, slack: i128) -> bool {
        let gap = |low: Quantity, high: Quantity| {
            if low == high { 0 } else { self.knowledge.range(low).1 - self.knowledge.range(high).0 }
        };
        self.assumed
            .iter()
            .any(|&(left, right, known)| (left == a || right == b) && gap(a, left) + known + gap(right, b) <= slack)
    }

    /// Proves the claim of every argument that one side, a parameter, can get.
    fn by_induction(&mut self, a: Quantity, b: Quantity, slack: i128, on_left: bool) -> bool {
        let knowledge = self.knowledge;
        let (Quantity::Var(param), other) = (if on_left { (a, b) } else { (b, a) }) else { return false };
        let Some(&(function, index)) = knowledge.params.get(&param) else { return false };
        let is_fixed = match other {
            Quantity::Var(var) | Quantity::Length(var) => knowledge.scopes.sees(function, var),
            Quantity::Constant(_) | Quantity::Slot(_) | Quantity::SlotLength(_) => true,
        };
        if !is_fixed || self.assumed.iter().any(|&(left, right, _)| (left, right) == (a, b)) {
            return false;
        }
        self.assumed.push((a, b, slack));
        let holds = knowledge.calls.get(&function).into_iter().flatten().all(|&(args, path)| {
            let argument = knowledge.quantity(args[index]);
            if on_left { self.at_most(argument, b, slack, path) } else { self.at_most(a, argument, slack, path) }
        });
        self.assumed.pop();
        holds
    }
}
