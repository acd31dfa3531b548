//! Which quantified variables matter to a definition's core code, and so call for copies.
//!
//! A variable matters if the definition's type shows it once answer types are erased. One that is there only as an
//! answer type matters only if it reaches the type of an unnamed control operator, as the result of a `shift`'s
//! continuation does.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::typed::walk;
use crate::typed::{ExprKind, Primitive, Program, Shape, TypeId, Types};

pub type Variables = FxHashSet<TypeId>;

/// The variables that reach an unnamed control operator's type, directly or through instantiation.
pub fn answer_variables(program: &Program) -> Variables {
    let mut pending = Vec::new();
    let mut instantiations = Vec::new();
    walk::user_expressions(program, &mut |expr| match &expr.kind {
        ExprKind::Primitive { primitive: Primitive::Unnamed(_), .. } => pending.push(expr.ty),
        ExprKind::Var(_, instantiation) => instantiations.push(instantiation),
        _ => {}
    });
    let mut reached = Variables::default();
    if pending.is_empty() {
        return reached;
    }
    let mut given: FxHashMap<TypeId, Vec<TypeId>> = FxHashMap::default();
    for &(var, ty) in instantiations.into_iter().flatten() {
        given.entry(var).or_default().push(ty);
    }
    let mut seen = FxHashSet::default();
    while let Some(ty) = pending.pop() {
        visit_variables(&program.types, ty, &mut seen, &mut |var| {
            reached.insert(var);
            pending.extend(given.remove(&var).unwrap_or_default());
        });
    }
    reached
}

/// Calls `found` for the variables in those parts of `ty` that are not in `seen`, and adds the parts to it.
pub fn visit_variables(types: &Types, ty: TypeId, seen: &mut FxHashSet<TypeId>, found: &mut impl FnMut(TypeId)) {
    if !seen.insert(ty) {
        return;
    }
    match types.shape(ty) {
        Shape::Var(var) => found(var),
        Shape::Named(_, parts) | Shape::Tuple(parts) => {
            parts.iter().for_each(|&part| visit_variables(types, part, seen, found));
        }
        Shape::Arrow(param, result) => {
            visit_variables(types, param, seen, found);
            visit_variables(types, result, seen, found);
        }
    }
}
