//! Control-flow analysis: which code each call of an unknown closure can reach.
//!
//! This is 0CFA, with one abstract location for each field of each type. A set that grows past [`MOST_TRACKED`]
//! becomes "every closure of this type", which keeps the analysis linear. The result is sound: the back end leaves
//! out the tests and the entries that it shows to be needless.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::cps::{Atom, Binding, End, Let, Program, Term};
use crate::ir::{Global, Prim, Ty, Type, Var};

const MOST_TRACKED: usize = 32;

/// An index into the program's functions.
pub type Code = usize;

pub struct Flow {
    /// The function that each label names.
    pub code_of: SecondaryMap<Var, Option<Code>>,
    /// Sets of code, each sorted. Several calls may share one.
    pub sets: Vec<Vec<Code>>,
    /// For each callee that is not a label, its set.
    pub set_of: FxHashMap<Var, usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Location {
    Field(Ty, u32, u32),
    Element(Ty),
    Global(Global),
    /// An argument of the calls that may reach any closure of a type.
    AnyArgument(Ty, usize),
}

#[derive(Clone, Default)]
struct Node<'p> {
    codes: Vec<Code>,
    overflowed: bool,
    successors: Vec<usize>,
    /// The closure's type and the arguments, for each call of the closure in this variable.
    calls: Vec<(Ty, &'p [Atom])>,
}

enum News {
    Code(usize, Code),
    Overflow(usize),
}

struct Analysis<'p> {
    program: &'p Program,
    code_of: SecondaryMap<Var, Option<Code>>,
    /// Variables come first, by their index.
    nodes: Vec<Node<'p>>,
    locations: FxHashMap<Location, usize>,
    news: Vec<News>,
    /// The code that is packed at each closure type.
    packed: FxHashMap<Ty, Vec<Code>>,
    /// The closure that each unpacked code came from.
    closure_of: FxHashMap<Var, Var>,
    callees: Vec<Var>,
}

pub fn analyse(program: &Program) -> Flow {
    let mut analysis = Analysis {
        program,
        code_of: SecondaryMap::new(),
        nodes: vec![Node::default(); program.tables.vars.len()],
        locations: FxHashMap::default(),
        news: Vec::new(),
        packed: FxHashMap::default(),
        closure_of: FxHashMap::default(),
        callees: Vec::new(),
    };
    for (code, function) in program.functions.iter().enumerate() {
        analysis.code_of[function.name] = Some(code);
    }
    program.statics.iter().for_each(|binding| analysis.binding(binding));
    program.each_term(&mut |term| analysis.term(term));
    let main = analysis.code_of[program.main].expect("main is code");
    analysis.edge(program.halt.index(), program.functions[main].params[0].index());
    analysis.solve();
    analysis.finish()
}

impl<'p> Analysis<'p> {
    fn is_closure(&self, var: Var) -> bool {
        matches!(self.program.tables.types[self.program.tables.ty(var)], Type::Closure(_))
    }

    fn node(&mut self, location: Location) -> usize {
        *self.locations.entry(location).or_insert_with(|| {
            self.nodes.push(Node::default());
            self.nodes.len() - 1
        })
    }

    fn edge(&mut self, from: usize, to: usize) {
        let source = &mut self.nodes[from];
        source.successors.push(to);
        if source.overflowed {
            self.news.push(News::Overflow(to));
        } else {
            self.news.extend(source.codes.iter().map(|&code| News::Code(to, code)));
        }
    }

    fn store(&mut self, value: Atom, location: Location) {
        if let Some(var) = value.var().filter(|&var| self.is_closure(var)) {
            let node = self.node(location);
            self.edge(var.index(), node);
        }
    }

    fn load(&mut self, location: Location, var: Var) {
        if self.is_closure(var) {
            let node = self.node(location);
            self.edge(node, var.index());
        }
    }

    fn pass(&mut self, args: &[Atom], params: &[Var]) {
        for (arg, &param) in args.iter().zip(params) {
            if let Some(arg) = arg.var().filter(|&arg| self.is_closure(arg)) {
                self.edge(arg.index(), param.index());
            }
        }
    }

    fn binding(&mut self, Let { var, prim, args }: &Let) {
        let tables = &self.program.tables;
        let (result, subject) = (tables.ty(*var), args.first().map_or(Ty::UNIT, |arg| arg.ty(tables)));
        match *prim {
            Prim::Pack => {
                let code = args[0].var().and_then(|label| self.code_of[label]).expect("only a label is packed");
                self.packed.entry(result).or_default().push(code);
                self.news.push(News::Code(var.index(), code));
            }
            Prim::Construct(constructor) => {
                (0..).zip(args).for_each(|(index, &arg)| self.store(arg, Location::Field(result, constructor, index)));
            }
            Prim::Field(index) => self.load(Location::Field(subject, 0, index), *var),
            Prim::SetField(index) => self.store(args[1], Location::Field(subject, 0, index)),
            Prim::Fill { constructor, field } => self.store(args[1], Location::Field(subject, constructor, field)),
            Prim::ArrayOf | Prim::ArrayMake => args.iter().for_each(|&arg| self.store(arg, Location::Element(result))),
            Prim::ArrayGet => self.load(Location::Element(subject), *var),
            Prim::ArraySet => self.store(args[2], Location::Element(subject)),
            Prim::GetGlobal(slot) => self.load(Location::Global(slot), *var),
            Prim::SetGlobal(slot) => self.store(args[0], Location::Global(slot)),
            _ => {}
        }
    }

    fn term(&mut self, term: &'p Term) {
        for binding in &term.bindings {
            binding.lets().iter().for_each(|binding| self.binding(binding));
            if let Binding::Unpack { code, closure: Atom::Var(closure), .. } = *binding {
                self.closure_of.insert(code, closure);
            }
        }
        match &term.end {
            End::Call(callee, args, _) => {
                if let Some(code) = self.code_of[*callee] {
                    return self.pass(args, &self.program.functions[code].params);
                }
                self.callees.push(*callee);
                let closure = self.closure_of[callee];
                self.nodes[closure.index()].calls.push((self.program.tables.ty(closure), &args[1..]));
            }
            End::Case { scrutinee, arms, .. } => {
                let ty = self.program.tables.ty(*scrutinee);
                for arm in arms {
                    for (index, &field) in (0..).zip(&arm.fields) {
                        self.load(Location::Field(ty, arm.constructor, index), field);
                    }
                }
            }
            End::If(..) | End::Switch { .. } | End::Exit(_) => {}
        }
    }

    fn solve(&mut self) {
        let program = self.program;
        for (ty, mut codes) in std::mem::take(&mut self.packed) {
            codes.sort_unstable();
            codes.dedup();
            for &code in &codes {
                for (index, &param) in program.functions[code].params[1..].iter().enumerate() {
                    self.load(Location::AnyArgument(ty, index), param);
                }
            }
            self.packed.insert(ty, codes);
        }
        while let Some(news) = self.news.pop() {
            match news {
                News::Code(index, code) => {
                    let node = &mut self.nodes[index];
                    if node.overflowed || node.codes.contains(&code) {
                        continue;
                    }
                    if node.codes.len() == MOST_TRACKED {
                        self.news.push(News::Overflow(index));
                        continue;
                    }
                    node.codes.push(code);
                    self.news.extend(node.successors.iter().map(|&next| News::Code(next, code)));
                    for (_, args) in node.calls.clone() {
                        self.pass(args, &program.functions[code].params[1..]);
                    }
                }
                News::Overflow(index) => {
                    let node = &mut self.nodes[index];
                    if std::mem::replace(&mut node.overflowed, true) {
                        continue;
                    }
                    self.news.extend(node.successors.iter().map(|&next| News::Overflow(next)));
                    for (ty, args) in node.calls.clone() {
                        args.iter().enumerate().for_each(|(i, &arg)| self.store(arg, Location::AnyArgument(ty, i)));
                    }
                }
            }
        }
    }

    fn finish(self) -> Flow {
        let mut sets = Vec::new();
        let mut set_of = FxHashMap::default();
        let mut by_type: FxHashMap<Ty, usize> = FxHashMap::default();
        let mut by_members: FxHashMap<Vec<Code>, usize> = FxHashMap::default();
        let mut add = |set: Vec<Code>| {
            sets.push(set);
            sets.len() - 1
        };
        for &callee in &self.callees {
            let closure = self.closure_of[&callee];
            let node = &self.nodes[closure.index()];
            let set = if node.overflowed {
                let ty = self.program.tables.ty(closure);
                *by_type.entry(ty).or_insert_with(|| add(self.packed.get(&ty).cloned().unwrap_or_default()))
            } else {
                let mut codes = node.codes.clone();
                codes.sort_unstable();
                *by_members.entry(codes).or_insert_with_key(|codes| add(codes.clone()))
            };
            set_of.insert(callee, set);
        }
        Flow { code_of: self.code_of, sets, set_of }
    }
}
