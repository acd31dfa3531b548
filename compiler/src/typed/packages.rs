//! What first-class and recursive modules need besides existentials and polymorphic fields.
//!
//! A package can hide a type with parameters, or an exception. Each is passed as an ordinary type, its *witness*:
//!
//! ```text
//! type 'a t = ('a * int) list        is witnessed by   (hole_0 * int) list,   and `bool t` is `(that, bool) filled`
//! exception E                        is witnessed by   a type that names E
//! ```

use super::{ConstructorId, Program, TypeId, ValueId};

#[derive(Clone, Copy, Debug)]
pub enum Witness {
    /// The place of a type's parameter.
    Hole(usize),
    /// The first argument, with the others in the place of its holes.
    Filled,
    Constructor(ConstructorId),
}

/// What a signature's constructor stands for, if code uses it before it is known.
#[derive(Clone, Copy, Debug)]
pub enum StandIn {
    /// In a recursive module: the one that the module's body declares.
    Forward(ConstructorId),
    /// In an unpacked module: the extension that `witness` names. If that is `local`, `identity` tells its evaluation.
    Unpacked { witness: TypeId, identity: ValueId },
}

impl Program {
    /// The constructor that `id` is a recursive module's name for, or `id` itself.
    pub fn past_forwards(&self, mut id: ConstructorId) -> ConstructorId {
        while let Some(&StandIn::Forward(next)) = self.stand_ins.get(&id) {
            id = next;
        }
        id
    }
}
