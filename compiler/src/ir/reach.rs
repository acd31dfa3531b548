//! Finds the types that a program can reach. Its tables also hold those that earlier stages left behind.

use cranelift_entity::EntitySet;

use super::{Ty, Type, Types};

#[derive(Default)]
pub struct TypeWalk {
    seen: EntitySet<Ty>,
    pending: Vec<Ty>,
}

impl TypeWalk {
    pub fn start(&mut self, ty: Ty) {
        self.pending.push(ty);
    }

    /// The next type that a starting point contains, through data definitions too. None is given twice.
    pub fn next(&mut self, types: &Types) -> Option<Ty> {
        loop {
            let ty = self.pending.pop()?;
            if !self.seen.insert(ty) {
                continue;
            }
            match &types[ty] {
                Type::Unit | Type::Bool | Type::Char | Type::Int | Type::Float | Type::String => {}
                Type::Opaque(_) | Type::Hidden(_) => {}
                Type::Tuple(parts) | Type::Not(parts) | Type::Closure(parts) => self.pending.extend(parts.iter().rev()),
                Type::Array(element) => self.pending.push(*element),
                Type::Data(id) => {
                    let fields = types.data[*id].constructors.iter().flat_map(|constructor| &constructor.fields);
                    self.pending.extend(fields.rev().map(|field| field.ty));
                }
                Type::Arrow(params, result) => self.pending.extend([result].into_iter().chain(params.iter().rev())),
                Type::Resumption(argument, result) => self.pending.extend([result, argument]),
            }
            return Some(ty);
        }
    }
}
