//! Finds the types whose values are small, so that keeping one alive too long cannot be a leak.

use cranelift_entity::SecondaryMap;

use super::{Ty, Type, Types};

#[derive(Default)]
pub struct BoundedTypes {
    answers: SecondaryMap<Ty, Option<bool>>,
}

impl BoundedTypes {
    /// Whether `ty` itself limits the size of all that its values reach.
    pub fn contains(&mut self, types: &Types, ty: Ty) -> bool {
        if let Some(answer) = self.answers[ty] {
            return answer;
        }
        // A type that is met inside itself is recursive.
        self.answers[ty] = Some(false);
        let answer = match &types[ty] {
            Type::Unit | Type::Bool | Type::Char | Type::Int | Type::Float | Type::Opaque(_) => true,
            Type::String | Type::Array(_) | Type::Arrow(..) | Type::Resumption(..) => false,
            Type::Not(_) | Type::Closure(_) | Type::Hidden(_) => false,
            Type::Tuple(parts) => parts.iter().all(|&part| self.contains(types, part)),
            Type::Data(id) => {
                let mut fields = types.data[*id].constructors.iter().flat_map(|constructor| &constructor.fields);
                fields.all(|field| self.contains(types, field.ty))
            }
        };
        self.answers[ty] = Some(answer);
        answer
    }
}
