//! The answer types of primitives, which the library declares without any.

use crate::syntax::ast::Label;
use crate::typed::{Delimited, Primitive, TypeId};
use crate::typing::types::{Answers, Arrow, GENERIC, TypeStore};

/// The type of a primitive that is declared with the type `declared`.
pub(super) fn primitive_type(primitive: Primitive, declared: TypeId, types: &mut TypeStore) -> TypeId {
    if let Primitive::Unnamed(operator) = primitive {
        return operator_type(operator, types);
    }
    // A primitive calls the functions that it is given under its own answer type, which only an application lets them
    // change.
    let outer = types.answer_var(GENERIC);
    let is_application = matches!(primitive, Primitive::Apply | Primitive::Pipe);
    let answers = Answers { inner: if is_application { types.answer_var(GENERIC) } else { outer }, outer };
    let mut arrows = types.written_arrows(declared);
    let mut calls_back = false;
    for arrow in &mut arrows {
        let callback = types.written_arrows(arrow.param);
        if !callback.is_empty() {
            arrow.param = with_last_answers(callback, answers, types);
            calls_back = true;
        }
    }
    if calls_back { with_last_answers(arrows, answers, types) } else { declared }
}

/// The curried function type of these arrows, with other answer types for the last.
fn with_last_answers(mut arrows: Vec<Arrow>, answers: Answers, types: &mut TypeStore) -> TypeId {
    let last = arrows.pop().expect("a function type has an arrow");
    let mut ty = types.arrow(&Arrow { inner: answers.inner, outer: answers.outer, ..last });
    for arrow in arrows.into_iter().rev() {
        ty = types.arrow(&Arrow { result: ty, ..arrow });
    }
    ty
}

/// ```text
/// reset : (unit / 's -> 's / 'r) -> 'r
/// shift : (('a -> 'i) / 's -> 's / 'r) / 'i -> 'a / 'r        control has 'r for 'i
/// abort : 'r / 'i -> 'a / 'r
/// ```
fn operator_type(operator: Delimited, types: &mut TypeStore) -> TypeId {
    let [value, inner, body, outer] = std::array::from_fn(|_| types.var(GENERIC));
    let inner = if operator == Delimited::Control { outer } else { inner };
    let arrow = |param, inner, result, outer| Arrow { label: Label::None, param, result, inner, outer };
    let whole = match operator {
        Delimited::Reset => Arrow::pure(Label::None, types.arrow(&arrow(TypeId::UNIT, body, body, outer)), outer),
        Delimited::Abort => arrow(outer, inner, value, outer),
        _ => {
            let continuation = types.pure_arrow(value, inner);
            arrow(types.arrow(&arrow(continuation, body, body, outer)), inner, value, outer)
        }
    };
    types.arrow(&whole)
}
