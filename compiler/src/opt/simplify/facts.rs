//! What the simplifier knows at the point that it has reached.

use cranelift_entity::SecondaryMap;

use crate::cps::{Atom, Filled, Let, Program, filled_constructors};
use crate::ir::{Const, Global, Prim, Scope, ScopedMap, Tables, Var};
use crate::opt::effects::{Effect, effect};

/// How many mutable locations are followed at once.
const MOST_LOCATIONS: usize = 16;

pub struct Facts {
    values: SecondaryMap<Var, Option<Atom>>,
    definitions: SecondaryMap<Var, Option<(Prim, Vec<Atom>)>>,
    /// The pure operations that have been computed, and in which region.
    computed: ScopedMap<Operation, (Atom, u32)>,
    region: u32,
    regions: u32,
    trail: Vec<Undo>,
    filled: Filled,
}

type Operation = (Prim, [Atom; 2]);

enum Undo {
    Value(Var),
    Definition(Var),
    Computed(Scope),
}

/// The contents of mutable locations, along one path through one function.
#[derive(Clone, Default)]
pub struct Memory(Vec<(Location, Atom)>);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Location {
    Global(Global),
    Field(Atom, u32),
}

impl Memory {
    fn get(&self, location: Location) -> Option<Atom> {
        self.0.iter().find(|&&(known, _)| known == location).map(|&(_, value)| value)
    }

    fn set(&mut self, location: Location, value: Atom) {
        if self.0.len() == MOST_LOCATIONS {
            self.0.remove(0);
        }
        self.0.push((location, value));
    }
}

fn operation(prim: Prim, args: &[Atom]) -> Operation {
    (prim, [0, 1].map(|index| args.get(index).copied().unwrap_or(Atom::UNIT)))
}

impl Facts {
    pub fn new(program: &Program) -> Facts {
        let filled = filled_constructors(program);
        let (values, definitions) = (SecondaryMap::new(), SecondaryMap::new());
        Facts { values, definitions, computed: ScopedMap::default(), region: 0, regions: 0, trail: Vec::new(), filled }
    }

    pub fn resolve(&self, mut var: Var) -> Atom {
        loop {
            match self.values[var] {
                Some(Atom::Var(next)) => var = next,
                Some(constant) => return constant,
                None => return var.into(),
            }
        }
    }

    fn refresh(&self, atom: Atom) -> Atom {
        atom.var().map_or(atom, |var| self.resolve(var))
    }

    /// For good: the variable's binding is gone.
    pub fn replace(&mut self, var: Var, value: Atom) {
        self.values[var] = Some(value);
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for undo in self.trail.drain(mark..).rev() {
            match undo {
                Undo::Value(var) => self.values[var] = None,
                Undo::Definition(var) => self.definitions[var] = None,
                Undo::Computed(scope) => self.computed.leave(scope),
            }
        }
    }

    pub fn region(&self) -> u32 {
        self.region
    }

    /// Starts a region, in which no variable computed outside is reused.
    pub fn enter_region(&mut self) {
        self.regions += 1;
        self.region = self.regions;
    }

    pub fn return_to_region(&mut self, outer: u32) {
        self.region = outer;
    }

    /// In this branch, the variable has this value.
    pub fn assume_value(&mut self, var: Var, value: Const) {
        self.values[var] = Some(Atom::Const(value));
        self.trail.push(Undo::Value(var));
    }

    /// In this branch, the variable was built by this constructor from these fields.
    pub fn assume_constructor(&mut self, var: Var, constructor: u32, fields: Vec<Atom>, tables: &Tables) {
        if !self.filled.contains(&(tables.ty(var), constructor)) {
            self.definitions[var] = Some((Prim::Construct(constructor), fields));
            self.trail.push(Undo::Definition(var));
        }
    }

    /// The operation that gave a value. Of a `Construct`, only the immutable fields are still as they were.
    pub fn definition(&self, atom: Atom) -> Option<(Prim, &[Atom])> {
        self.definitions[atom.var()?].as_ref().map(|(prim, args)| (*prim, &args[..]))
    }

    /// The value of an operation that need not be done again.
    pub fn recall(&self, binding: &Let, memory: &Memory, tables: &Tables) -> Option<Atom> {
        let args = &binding.args;
        let value = match (effect(binding, tables), binding.prim) {
            (Effect::Pure, prim) => {
                let &(value, region) = self.computed.get(&operation(prim, args))?;
                Some(value)
                    .filter(|&value| region == self.region || self.refresh(value).var().is_none() && !args.is_empty())
            }
            (_, Prim::GetGlobal(global)) => memory.get(Location::Global(global)),
            (_, Prim::Field(index)) => memory.get(Location::Field(args[0], index)),
            (_, Prim::SetGlobal(global)) => (memory.get(Location::Global(global))? == args[0]).then_some(Atom::UNIT),
            _ => None,
        };
        value.map(|value| self.refresh(value))
    }

    pub fn learn(&mut self, binding: &Let, memory: &mut Memory, tables: &Tables) {
        let Let { var, prim, ref args } = *binding;
        match (effect(binding, tables), prim) {
            (Effect::Pure, _) => {
                self.note(operation(prim, args), var.into());
                self.definitions[var] = Some((prim, args.clone()));
            }
            (_, Prim::Construct(constructor)) => {
                if !self.filled.contains(&(tables.ty(var), constructor)) {
                    self.definitions[var] = Some((prim, args.clone()));
                }
                for (index, &arg) in (0..).zip(args) {
                    if tables.types.field(tables.ty(var), index).is_some_and(|field| field.mutable) {
                        memory.set(Location::Field(var.into(), index), arg);
                    }
                }
            }
            (_, Prim::ArrayMake) => self.note(operation(Prim::ArrayLength, &[var.into()]), args[0]),
            (_, Prim::ArrayOf) => self.note(operation(Prim::ArrayLength, &[var.into()]), Atom::int(args.len() as i64)),
            (_, Prim::StringMake) => self.note(operation(Prim::StringLength, &[var.into()]), args[0]),
            (_, Prim::GetGlobal(global)) => memory.set(Location::Global(global), var.into()),
            (_, Prim::Field(index)) => memory.set(Location::Field(args[0], index), var.into()),
            (_, Prim::SetGlobal(global)) if tables.globals[global].mutable => {
                memory.0.retain(|&(location, _)| location != Location::Global(global));
                memory.set(Location::Global(global), args[0]);
            }
            (_, Prim::SetField(index)) => {
                let ty = args[0].ty(tables);
                memory.0.retain(
                    |known| !matches!(known.0, Location::Field(other, i) if i == index && other.ty(tables) == ty),
                );
                memory.set(Location::Field(args[0], index), args[1]);
            }
            _ => {}
        }
    }

    fn note(&mut self, operation: Operation, value: Atom) {
        self.trail.push(Undo::Computed(self.computed.enter()));
        self.computed.insert(operation, (value, self.region));
    }
}
