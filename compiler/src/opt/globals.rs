//! Makes what is known about global slots known where they are read.
//!
//! ```text
//! @limit <- 10      .. @limit ..       ==>                   .. 10 ..
//! @count <- ref(0)  .. !(@count) ..    ==>   @count <- 0     .. @count ..
//! ```
//!
//! A slot that always holds one constant or top-level function is replaced by it, and one that is never read goes.
//! A record that is reached only through its slot, as a top-level `ref` usually is, becomes a slot for each field.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use super::edit::top_level;
use crate::cps::{
    Atom, Binding, End, Function, FunctionKind, Let, Program, Substitution, census, each_term_mut, filled_constructors,
    map_operands, substituted,
};
use crate::ir::{Global, GlobalInfo, Origin, Prim, Ty, Var};

const MOST_FIELDS: usize = 16;

#[derive(Clone, Default)]
struct Slot {
    written: Vec<Atom>,
    reads: Vec<Var>,
}

#[derive(Default)]
struct Changes {
    /// Bindings to drop, and the value of each.
    values: Substitution,
    /// Reads that become a constant constructor.
    constructors: FxHashMap<Var, u32>,
    /// The slots that stand for the fields of the record in each of these variables.
    fields: FxHashMap<Var, Vec<Global>>,
}

pub fn resolve_globals(program: &mut Program) {
    float_closed_functions(program);
    let Changes { values, constructors, fields } = plan(program);
    let tables = &mut program.tables;
    each_term_mut(&mut program.functions, &mut |term| {
        for binding in std::mem::take(&mut term.bindings) {
            let Binding::Let(Let { var, prim, args }) = binding else {
                term.bindings.push(binding);
                continue;
            };
            let mut emit = |var, prim, args| term.bindings.push(Binding::Let(Let { var, prim, args }));
            match (prim, args.first().and_then(|record| fields.get(&record.var()?))) {
                _ if values.contains_key(&var) => {}
                (Prim::GetGlobal(_), _) if fields.contains_key(&var) => {}
                (Prim::GetGlobal(_), _) if let Some(&index) = constructors.get(&var) => {
                    emit(var, Prim::Construct(index), args)
                }
                (Prim::Construct(_), _) if let Some(slots) = fields.get(&var) => {
                    for (&slot, value) in slots.iter().zip(args) {
                        emit(tables.new_var("_", Ty::UNIT, Origin::Library), Prim::SetGlobal(slot), vec![value]);
                    }
                }
                (Prim::Field(index), Some(slots)) => emit(var, Prim::GetGlobal(slots[index as usize]), Vec::new()),
                (Prim::SetField(index), Some(slots)) => {
                    emit(var, Prim::SetGlobal(slots[index as usize]), vec![args[1]])
                }
                _ => emit(var, prim, args),
            }
        }
        map_operands(term, &mut |var| substituted(&values, var));
    });
}

fn plan(program: &mut Program) -> Changes {
    let census = census(program);
    let mut slots: SecondaryMap<Global, Slot> = SecondaryMap::new();
    let mut definitions: FxHashMap<Var, &Let> = FxHashMap::default();
    let mut inspections: FxHashMap<Var, Vec<&Let>> = FxHashMap::default();
    let mut writes: Vec<(Global, Var)> = Vec::new();
    for function in &program.functions {
        function.body.each_term(&mut |term| {
            for binding in term.lets() {
                match (binding.prim, binding.args.first()) {
                    (Prim::GetGlobal(global), _) => slots[global].reads.push(binding.var),
                    (Prim::SetGlobal(global), Some(&value)) => {
                        slots[global].written.push(value);
                        writes.push((global, binding.var));
                    }
                    (Prim::Construct(_) | Prim::ArrayMake | Prim::ArrayOf, _) => {
                        definitions.insert(binding.var, binding);
                    }
                    (Prim::Field(_) | Prim::SetField(_) | Prim::ArrayLength, Some(&Atom::Var(subject))) => {
                        inspections.entry(subject).or_default().push(binding);
                    }
                    _ => {}
                }
            }
        });
    }
    let (top_level, filled) = (top_level(&program.functions), filled_constructors(program));
    let is_constant = |atom: &Atom| atom.var().is_none_or(|var| top_level.contains(var));
    let inspections_of = |var: &Var| inspections.get(var).map_or(&[][..], |found| found);
    let tables = &mut program.tables;
    let mut changes = Changes::default();
    let mut unwritten = EntitySet::new();
    for (global, Slot { written, reads }) in slots.iter() {
        let Some(&value) = written.first() else { continue };
        if reads.is_empty() || is_constant(&value) && written.iter().all(|&other| other == value) {
            changes.values.extend(reads.iter().map(|&read| (read, value)));
            unwritten.insert(global);
            continue;
        }
        let Some(definition) = value.var().and_then(|var| definitions.get(&var)) else { continue };
        if written.len() > 1 || tables.globals[global].mutable {
            continue;
        }
        let (ty, args) = (tables.ty(definition.var), &definition.args);
        let only_inspected = |var: &Var| inspections_of(var).len() == census[*var].all as usize;
        match definition.prim {
            Prim::Construct(index) if args.is_empty() => {
                changes.constructors.extend(reads.iter().map(|&read| (read, index)))
            }
            Prim::Construct(_)
                if tables.types.constructor_count(ty) == 1
                    && args.len() <= MOST_FIELDS
                    && census[definition.var].all == 1
                    && reads.iter().all(only_inspected) =>
            {
                let name = tables.globals[global].name;
                let fields = tables.types.fields(ty, 0).unwrap_or_default().into_iter();
                let slots: Vec<Global> = fields
                    .map(|field| tables.globals.push(GlobalInfo { name, ty: field.ty, mutable: field.mutable }))
                    .collect();
                changes.fields.extend(reads.iter().chain([&definition.var]).map(|&var| (var, slots.clone())));
                unwritten.insert(global);
            }
            Prim::Construct(index) if filled.contains(&(ty, index)) => {}
            _ => {
                for inspection in reads.iter().flat_map(inspections_of) {
                    let known = match (inspection.prim, definition.prim) {
                        (Prim::ArrayLength, Prim::ArrayMake) => Some(args[0]),
                        (Prim::ArrayLength, _) => Some(Atom::int(args.len() as i64)),
                        (Prim::Field(index), _) => {
                            tables.types.field(ty, index).filter(|f| !f.mutable).map(|_| args[index as usize])
                        }
                        _ => None,
                    };
                    changes.values.extend(known.filter(is_constant).map(|known| (inspection.var, known)));
                }
            }
        }
    }
    let dropped = writes.into_iter().filter(|&(global, _)| unwritten.contains(global));
    changes.values.extend(dropped.map(|(_, unit)| (unit, Atom::UNIT)));
    changes
}

/// Moves to the top level each function that is used as a value and has no free variables, so that it is a constant.
fn float_closed_functions(program: &mut Program) {
    let (census, mut depths, mut closed) = (census(program), SecondaryMap::new(), EntitySet::new());
    for function in &program.functions {
        outermost_use(function, 1, &mut depths, &mut closed);
    }
    let mut waiting = std::mem::take(&mut program.functions);
    while let Some(mut function) = waiting.pop() {
        function.body.each_term_mut(&mut |term| {
            term.bindings.retain_mut(|binding| {
                let Binding::Functions(group) = binding else { return true };
                let [only] = &group[..] else { return true };
                if only.kind == FunctionKind::Function && census[only.name].escapes() && closed.contains(only.name) {
                    waiting.append(group);
                }
                !group.is_empty()
            });
        });
        program.functions.push(function);
    }
    program.functions.reverse();
}

/// Notes whether `function` and those in it are closed, and gives the least depth of a local variable that it uses.
/// `depths` has the number of functions around each binder.
fn outermost_use(
    function: &Function,
    depth: u32,
    depths: &mut SecondaryMap<Var, u32>,
    closed: &mut EntitySet<Var>,
) -> u32 {
    let own_depth = std::mem::replace(&mut depths[function.name], depth);
    function.params.iter().for_each(|&param| depths[param] = depth);
    let mut outermost = depth;
    let mut terms = vec![&function.body];
    while let Some(term) = terms.pop() {
        let locals = || term.bindings.iter().flat_map(Binding::functions);
        term.lets().map(|value| value.var).chain(locals().map(|local| local.name)).for_each(|var| depths[var] = depth);
        if let End::Case { arms, .. } = &term.end {
            arms.iter().flat_map(|arm| &arm.fields).for_each(|&field| depths[field] = depth);
        }
        term.each_operand(&mut |var| {
            let is_top_level = depths[var] == 0;
            if !is_top_level {
                outermost = outermost.min(depths[var]);
            }
        });
        for local in locals() {
            outermost = outermost.min(outermost_use(local, depth + 1, depths, closed));
        }
        terms.extend(term.end.branches());
    }
    depths[function.name] = own_depth;
    if outermost == depth {
        closed.insert(function.name);
    }
    outermost
}
