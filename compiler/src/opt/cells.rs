//! Turns a `ref` or a mutable record that never escapes into variables, passed around as parameters.
//!
//! ```text
//! let r = ref(0)                                          cont loop(r, i) { .. loop(r + i, i + 1) .. }
//! cont loop(i) { .. r <- !r + i; loop(i + 1) .. }   ==>   loop(0, 1)
//! loop(1)
//! ```
//!
//! Only known functions may need the cell. One that a closure or a frame needs stays in the heap, and so it stays
//! shared between the resumptions of a continuation.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::edit::{atoms, retype};
use crate::cps::{
    Atom, Binding, End, Let, Program, Substitution, Term, census, free_variables, map_atoms, map_end, substituted,
};
use crate::ir::{Prim, ScopedMap, Tables, Var};

const MOST_FIELDS: usize = 8;
/// A function that would need more cells than this leaves them in the heap, as registers would run out anyway.
const MOST_CELLS: usize = 32;

pub fn unbox_cells(program: &mut Program) {
    let census = census(program);
    let mut accesses: SecondaryMap<Var, u32> = SecondaryMap::new();
    let mut built = Vec::new();
    let mut functions = EntitySet::new();
    program.each_term(&mut |term| {
        functions.extend(term.bindings.iter().flat_map(Binding::functions).map(|function| function.name));
        for &Let { var, prim, ref args } in term.lets() {
            match (prim, args.first()) {
                (Prim::Field(_) | Prim::SetField(_), Some(&Atom::Var(cell))) => accesses[cell] += 1,
                (Prim::Construct(0), _) if args.len() <= MOST_FIELDS => built.push(var),
                _ => {}
            }
        }
    });
    let tables = &program.tables;
    built.retain(|&var| accesses[var] == census[var].all && tables.types.is_mutable(tables.ty(var), 0));
    if built.is_empty() {
        return;
    }
    let mut cells = EntitySet::new();
    cells.extend(built);
    let needs = needs(program, &mut cells, &functions);
    for function in functions.iter().filter(|&function| census[function].escapes()) {
        leave_in_heap(&needs[function], &mut cells);
    }
    let mut rewriter = Rewriter { tables: &mut program.tables, cells, needs, reads: Substitution::default() };
    program.functions.iter_mut().for_each(|function| rewriter.term(&mut function.body, &mut Contents::default()));
}

fn leave_in_heap(unwanted: &[Var], cells: &mut EntitySet<Var>) {
    for &cell in unwanted {
        cells.remove(cell);
    }
}

/// The cells that each local function uses, itself or through the functions that it names. Those of a function that
/// needs too many are given up at once, so that no list grows long.
fn needs(program: &Program, cells: &mut EntitySet<Var>, functions: &EntitySet<Var>) -> SecondaryMap<Var, Vec<Var>> {
    let free = free_variables(program, |free| {
        if free.iter().filter(|&&var| cells.contains(var)).count() > MOST_CELLS {
            leave_in_heap(free, cells);
        }
        free.retain(|&var| cells.contains(var) || functions.contains(var));
    });
    let mut needs: SecondaryMap<Var, Vec<Var>> = SecondaryMap::new();
    program.each_term(&mut |term| {
        for group in term.bindings.iter().map(Binding::functions) {
            let mut changed = true;
            while changed {
                changed = false;
                for name in group.iter().map(|function| function.name) {
                    let mut own: Vec<Var> = free[name].iter().flat_map(|&var| &needs[var]).copied().collect();
                    own.extend(&free[name]);
                    own.retain(|&var| cells.contains(var));
                    own.sort_unstable();
                    own.dedup();
                    if own.len() > MOST_CELLS {
                        leave_in_heap(&std::mem::take(&mut own), cells);
                    }
                    changed |= group.len() > 1 && own != needs[name];
                    needs[name] = own;
                }
            }
        }
    });
    needs
}

/// The fields of each cell at one point of a function.
type Contents = ScopedMap<Var, Vec<Atom>>;

struct Rewriter<'a> {
    tables: &'a mut Tables,
    cells: EntitySet<Var>,
    needs: SecondaryMap<Var, Vec<Var>>,
    /// What each removed read or write gave.
    reads: Substitution,
}

impl Rewriter<'_> {
    fn needed_by(&self, function: Var) -> Vec<Var> {
        self.needs[function].iter().copied().filter(|&cell| self.cells.contains(cell)).collect()
    }

    fn term(&mut self, term: &mut Term, contents: &mut Contents) {
        let scope = contents.enter();
        term.bindings.retain_mut(|binding| match binding {
            Binding::Let(binding) => self.keeps(binding, contents),
            Binding::Functions(group) => {
                for function in group {
                    let mut own = Contents::default();
                    let mut params = Vec::new();
                    for cell in self.needed_by(function.name) {
                        let fields = self.tables.types.fields(self.tables.ty(cell), 0).unwrap_or_default();
                        let fields: Vec<Var> =
                            fields.iter().map(|field| self.tables.var_like(cell, field.ty)).collect();
                        own.insert(cell, atoms(&fields));
                        params.extend(fields);
                    }
                    if !params.is_empty() {
                        function.params.splice(..0, params);
                        retype(self.tables, function);
                    }
                    self.term(&mut function.body, &mut own);
                }
                true
            }
            Binding::Knot(_) | Binding::Unpack { .. } => unreachable!("closures before closure conversion"),
        });
        map_end(&mut term.end, &mut |var| substituted(&self.reads, var));
        if let End::Call(callee, args, _) = &mut term.end {
            let fields_of = |cell: &Var| contents.get(cell).expect("a caller has the cells that its callee needs");
            args.splice(..0, self.needed_by(*callee).iter().flat_map(fields_of).copied());
        }
        term.end.branches_mut().into_iter().for_each(|branch| self.term(branch, contents));
        contents.leave(scope);
    }

    fn keeps(&mut self, binding: &mut Let, contents: &mut Contents) -> bool {
        map_atoms(&mut binding.args, &mut |var| substituted(&self.reads, var));
        if self.cells.contains(binding.var) {
            contents.insert(binding.var, binding.args.clone());
            return false;
        }
        let Some(&Atom::Var(cell)) = binding.args.first() else { return true };
        let Some(fields) = contents.get(&cell) else { return true };
        let result = match binding.prim {
            Prim::Field(index) => fields[index as usize],
            Prim::SetField(index) => {
                let mut fields = fields.clone();
                fields[index as usize] = binding.args[1];
                contents.insert(cell, fields);
                Atom::UNIT
            }
            _ => unreachable!("a cell is only read and written"),
        };
        self.reads.insert(binding.var, result);
        false
    }
}
