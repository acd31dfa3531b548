//! Keeps closure conversion linear where hundreds of variables stay alive across hundreds of calls.
//!
//! Flat frames would copy each such variable at each call. Here they go, a few at a time, into a chain of records,
//! and a frame holds only the newest record. Each record also points to a distant older one, so that any is reached
//! in a logarithmic number of steps (Myers, "An Applicative Random-Access Stack", 1983). The price is that these
//! variables live as long as the chain does, so no ordinary function is treated this way, and values that may be large
//! stay out of the chain unless there are too many of them alone.
//!
//! ```text
//! let a, b, .. in cont j() {                  let a, b, .. in let r1 = Link(a, b, ..) in cont j() {
//!   let c, d, .. in cont j2() {       ==>       let c, d, .. in let r2 = Link(r1, r1, c, d, ..) in cont j2() {
//!     .. a .. c .. } }                            .. r2.previous.a .. r2.c .. } }
//! ```

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cps::{Binding, End, Function, FunctionKind, Let, Program, Term, map_atoms, map_end};
use crate::ir::{BoundedTypes, Constructor, DataDef, Field, Origin, Prim, ScopedMap, Tables, Var};

/// A function is left alone unless flat frames would copy more variables than this in all,
const MOST_COPIES: usize = 20_000;
/// and more than this at the average call.
const MOST_COPIES_A_CALL: usize = 100;
const SMALLEST_RECORD: usize = 8;

/// The first two fields of every record but the oldest.
const PREVIOUS: u32 = 0;
const DISTANT: u32 = 1;

pub fn chain_long_lived_variables(program: &mut Program) {
    let (mut lifetimes, mut bounded) = (Lifetimes::default(), BoundedTypes::default());
    for function in &mut program.functions {
        lifetimes.deepest = 0;
        lifetimes.function(function, 1);
        let tables = &mut program.tables;
        let mut long_lived = std::mem::take(&mut lifetimes.captured);
        if !lifetimes.copies_too_much(&long_lived) {
            continue;
        }
        let (small, large): (Vec<Var>, Vec<Var>) =
            long_lived.iter().partition(|&&var| bounded.contains(&tables.types, tables.ty(var)));
        if !lifetimes.copies_too_much(&large) {
            long_lived = small;
        }
        let long_lived = long_lived.into_iter().filter(|&var| lifetimes.copies(var) > 1).collect();
        let mut chainer = Chainer { tables, long_lived, chain: Vec::new(), locations: ScopedMap::default() };
        chainer.function(function, Vec::new());
    }
}

/// How many functions enclose a local variable's binder, and its deepest use. Both are zero for a top-level name.
#[derive(Clone, Copy, Default)]
struct Levels {
    bound: usize,
    used: usize,
}

#[derive(Default)]
struct Lifetimes {
    levels: SecondaryMap<Var, Levels>,
    /// The variables that are used in a function inside their own.
    captured: Vec<Var>,
    deepest: usize,
}

impl Lifetimes {
    fn function(&mut self, function: &Function, level: usize) {
        self.deepest = self.deepest.max(level);
        self.term(&function.params, &function.body, level);
    }

    fn term(&mut self, params: &[Var], term: &Term, level: usize) {
        for var in params.iter().copied().chain(term.bindings.iter().flat_map(values)) {
            self.levels[var] = Levels { bound: level, used: level };
        }
        term.each_operand(&mut |var| {
            let Levels { bound, used } = self.levels[var];
            if bound > 0 && level > used {
                if used == bound {
                    self.captured.push(var);
                }
                self.levels[var].used = level;
            }
        });
        term.bindings.iter().flat_map(Binding::functions).for_each(|function| self.function(function, level + 1));
        for (index, branch) in term.end.branches().into_iter().enumerate() {
            self.term(fields(&term.end, index), branch, level);
        }
    }

    /// How many flat frames would hold `var`.
    fn copies(&self, var: Var) -> usize {
        let Levels { bound, used } = self.levels[var];
        used - bound
    }

    fn copies_too_much(&self, vars: &[Var]) -> bool {
        vars.iter().map(|&var| self.copies(var)).sum::<usize>() > MOST_COPIES.max(MOST_COPIES_A_CALL * self.deepest)
    }
}

/// What a binding binds, but for continuations, which are best left known.
fn values(binding: &Binding) -> impl Iterator<Item = Var> {
    let functions = binding.functions().iter().filter(|function| function.kind == FunctionKind::Function);
    binding.lets().iter().map(|value| value.var).chain(functions.map(|function| function.name))
}

fn fields(end: &End, branch: usize) -> &[Var] {
    match end {
        End::Case { arms, .. } => arms.get(branch).map_or(&[], |arm| &arm.fields),
        _ => &[],
    }
}

struct Link {
    var: Var,
    /// The index in the chain of the record that its `DISTANT` field holds.
    distant: usize,
}

struct Chainer<'a> {
    tables: &'a mut Tables,
    long_lived: FxHashSet<Var>,
    /// The records in scope, oldest first.
    chain: Vec<Link>,
    /// The record and the field that hold a variable.
    locations: ScopedMap<Var, (usize, u32)>,
}

/// The state along one path through one function.
#[derive(Clone)]
struct Path {
    /// How many records were made outside the function.
    outer: usize,
    /// The variables that stand for outer ones here.
    loaded: FxHashMap<Var, Var>,
    /// Long-lived variables that are in no record yet.
    loose: Vec<Var>,
}

impl Chainer<'_> {
    fn function(&mut self, function: &mut Function, loose: Vec<Var>) {
        let path = Path { outer: self.chain.len(), loaded: FxHashMap::default(), loose };
        self.term(&function.params, &mut function.body, path);
    }

    fn term(&mut self, params: &[Var], term: &mut Term, mut path: Path) {
        let (records, scope) = (self.chain.len(), self.locations.enter());
        path.loose.extend(params.iter().filter(|var| self.long_lived.contains(var)));
        let mut out = Vec::new();
        for mut binding in std::mem::take(&mut term.bindings) {
            match &mut binding {
                Binding::Let(value) => {
                    map_atoms(&mut value.args, &mut |var| self.fetch(var, &mut path, &mut out).into())
                }
                Binding::Functions(group) => {
                    if path.loose.len() >= SMALLEST_RECORD {
                        self.push_record(&mut path, &mut out);
                    }
                    group.iter_mut().for_each(|function| self.function(function, path.loose.clone()));
                }
                Binding::Knot(_) | Binding::Unpack { .. } => unreachable!("closures before closure conversion"),
            }
            path.loose.extend(values(&binding).filter(|var| self.long_lived.contains(var)));
            out.push(binding);
        }
        map_end(&mut term.end, &mut |var| self.fetch(var, &mut path, &mut out).into());
        term.bindings = out;
        let bound: Vec<Vec<Var>> =
            (0..term.end.branches().len()).map(|index| fields(&term.end, index).to_vec()).collect();
        for (branch, fields) in term.end.branches_mut().into_iter().zip(bound) {
            self.term(&fields, branch, path.clone());
        }
        self.chain.truncate(records);
        self.locations.leave(scope);
    }

    fn push_record(&mut self, path: &mut Path, out: &mut Vec<Binding>) {
        let (index, mut distant, mut contents) = (self.chain.len(), 0, Vec::new());
        if let Some(last) = index.checked_sub(1) {
            // Two equal strides merge into one, as digits carry in a skew binary number.
            let far = self.chain[last].distant;
            let farther = self.chain[far].distant;
            distant = if last - far == far - farther { farther } else { last };
            contents.extend([last, distant].map(|record| self.record(record, path, out)));
        }
        for var in std::mem::take(&mut path.loose) {
            self.locations.insert(var, (index, contents.len() as u32));
            contents.push(var);
        }
        let fields = contents.iter().map(|&var| Field::plain(self.tables.ty(var))).collect();
        let (name, constructor) = (self.tables.symbols.intern("link"), self.tables.symbols.intern("Link"));
        let constructors = vec![Constructor { name: constructor, fields }];
        let ty = self.tables.types.new_data(DataDef { name, args: Vec::new(), constructors, environment_of: None });
        let var = self.tables.new_var("link", ty, Origin::Library);
        out.push(Binding::Let(Let {
            var,
            prim: Prim::Construct(0),
            args: contents.into_iter().map(Into::into).collect(),
        }));
        self.chain.push(Link { var, distant });
    }

    /// The variable that holds `var`'s value here.
    fn fetch(&mut self, var: Var, path: &mut Path, out: &mut Vec<Binding>) -> Var {
        match self.locations.get(&var) {
            Some(&(record, field)) if record < path.outer => {
                let record = self.record(record, path, out);
                self.load(var, record, field, path, out)
            }
            _ => var,
        }
    }

    /// The variable that holds a record here, found from the newest one that was made outside this function.
    fn record(&mut self, wanted: usize, path: &mut Path, out: &mut Vec<Binding>) -> Var {
        let mut index = wanted.max(path.outer.saturating_sub(1));
        let mut var = self.chain[index].var;
        while index > wanted {
            let distant = self.chain[index].distant;
            let (next, field) = if distant >= wanted { (distant, DISTANT) } else { (index - 1, PREVIOUS) };
            (index, var) = (next, self.load(self.chain[next].var, var, field, path, out));
        }
        var
    }

    fn load(&mut self, original: Var, record: Var, field: u32, path: &mut Path, out: &mut Vec<Binding>) -> Var {
        *path.loaded.entry(original).or_insert_with(|| {
            let var = self.tables.var_like(original, self.tables.ty(original));
            out.push(Binding::Let(Let { var, prim: Prim::Field(field), args: vec![record.into()] }));
            var
        })
    }
}
