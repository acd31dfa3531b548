//! Represents a data type that has one constructor, with one immutable field, by that field.
//!
//! ```text
//! let w = Wrap(x) … case w { Wrap(y) { f(y) } }   ==>   f(x)
//! ```
//!
//! A type stays if the program's type mentions it, if something observes its values' identity, or if it contains
//! itself through nothing but functions, tuples, arrays and other such types.

#[cfg(test)]
mod tests;

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::cps::{Binding, End, Program, Substitution, Term, each_term_mut, map_atoms, map_end, substituted};
use crate::ir::{Prim, Tables, Ty, Type, TypeWalk, Types, Var};

pub fn unwrap(program: &mut Program) {
    let mut unwrapper =
        Unwrapper { kept: observed_types(program), entered: EntitySet::new(), new: SecondaryMap::new() };
    let Tables { types, vars, globals, .. } = &mut program.tables;
    let mut wrappers = EntitySet::new();
    for ty in types.all() {
        if unwrapper.rewrite(types, ty) != ty && types.data_def(ty).is_some() {
            wrappers.insert(ty);
        }
    }
    if wrappers.is_empty() {
        return;
    }
    let mut wrapped = EntitySet::new();
    wrapped.extend(vars.iter().filter(|(_, info)| wrappers.contains(info.ty)).map(|(var, _)| var));
    let fields = types.data.values_mut().flat_map(|data| &mut data.constructors).flat_map(|it| &mut it.fields);
    let of_values = vars.values_mut().map(|var| &mut var.ty).chain(globals.values_mut().map(|global| &mut global.ty));
    for ty in fields.map(|field| &mut field.ty).chain(of_values) {
        *ty = unwrapper.new[*ty].expect("every type is rewritten");
    }
    let mut contents = Substitution::default();
    each_term_mut(&mut program.functions, &mut |term| erase(term, &wrapped, &mut contents));
}

fn observed_types(program: &Program) -> EntitySet<Ty> {
    let mut observed = EntitySet::new();
    let mut interface = TypeWalk::default();
    program.free.iter().chain([&program.main]).for_each(|&var| interface.start(program.tables.ty(var)));
    observed.extend(std::iter::from_fn(|| interface.next(&program.tables.types)));
    program.each_term(&mut |term| {
        let observers = term.lets().filter(|it| matches!(it.prim, Prim::Same | Prim::Ordinal | Prim::Fill { .. }));
        observed.extend(observers.map(|it| it.args[0].ty(&program.tables)));
    });
    observed
}

struct Unwrapper {
    kept: EntitySet<Ty>,
    /// The wrappers whose rewriting has begun.
    entered: EntitySet<Ty>,
    new: SecondaryMap<Ty, Option<Ty>>,
}

impl Unwrapper {
    fn rewrite(&mut self, types: &mut Types, ty: Ty) -> Ty {
        if let Some(new) = self.new[ty] {
            return new;
        }
        let new = match types[ty].clone() {
            Type::Tuple(parts) => self.rebuild(types, parts, Type::Tuple),
            Type::Not(params) => self.rebuild(types, params, Type::Not),
            Type::Array(element) => self.rebuild(types, vec![element], |parts| Type::Array(parts[0])),
            _ => match only_field(types, ty) {
                // Meeting a wrapper inside itself keeps it, since the outer visit then finds it already rewritten.
                Some(field) if !self.kept.contains(ty) && self.entered.insert(ty) => self.rewrite(types, field),
                _ => ty,
            },
        };
        *self.new[ty].get_or_insert(new)
    }

    fn rebuild(&mut self, types: &mut Types, parts: Vec<Ty>, build: impl FnOnce(Vec<Ty>) -> Type) -> Ty {
        let parts = parts.into_iter().map(|part| self.rewrite(types, part)).collect();
        types.intern(build(parts))
    }
}

fn only_field(types: &Types, ty: Ty) -> Option<Ty> {
    let [constructor] = &types.data_def(ty)?.constructors[..] else { return None };
    let [field] = constructor.fields[..] else { return None };
    (!field.mutable).then_some(field.ty)
}

/// Drops the wrapping and unwrapping in the term's own bindings and end.
fn erase(term: &mut Term, wrapped: &EntitySet<Var>, contents: &mut Substitution) {
    let mut rest = term.take();
    loop {
        for mut binding in rest.bindings {
            if let Binding::Let(binding) = &mut binding {
                let is_copy = match binding.prim {
                    Prim::Construct(_) => wrapped.contains(binding.var),
                    Prim::Field(_) => binding.args[0].var().is_some_and(|record| wrapped.contains(record)),
                    _ => false,
                };
                map_atoms(&mut binding.args, &mut |var| substituted(contents, var));
                if is_copy {
                    contents.insert(binding.var, binding.args[0]);
                    continue;
                }
            }
            term.bindings.push(binding);
        }
        rest = match rest.end {
            End::Case { scrutinee, mut arms, default } if wrapped.contains(scrutinee) => match arms.pop() {
                Some(arm) => {
                    contents.insert(arm.fields[0], substituted(contents, scrutinee));
                    arm.body
                }
                None => *default.expect("a case without an arm has a default"),
            },
            mut end => {
                map_end(&mut end, &mut |var| substituted(contents, var));
                term.end = end;
                return;
            }
        };
    }
}
