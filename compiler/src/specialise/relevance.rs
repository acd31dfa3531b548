//! Which quantified variables matter to a definition's core code, and so call for copies.
//!
//! A variable matters if the definition's type shows it once answer types are erased. One that is there only as an
//! answer type matters only if it reaches the type of an unnamed control operator, as the result of a `shift`'s
//! continuation does.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::typed::walk;
use crate::typed::{DeclId, ExprKind, Primitive, Program, Representation, Shape, TypeId, Types};

pub type Variables = FxHashSet<TypeId>;

/// The variables that reach an unnamed control operator's type, directly or through instantiation.
pub fn answer_variables(program: &Program) -> Variables {
    let mut pending = Vec::new();
    let (mut instantiations, mut field_instances) = (Vec::new(), Vec::new());
    walk::user_expressions(program, &mut |expr| match &expr.kind {
        ExprKind::Primitive { primitive: Primitive::Unnamed(_), .. } => pending.push(expr.ty),
        ExprKind::Var(_, instantiation) => instantiations.push(instantiation),
        ExprKind::Field(_, _, instance) => field_instances.extend_from_slice(instance),
        _ => {}
    });
    let mut reached = Variables::default();
    if pending.is_empty() {
        return reached;
    }
    // A polymorphic field may hold any function of the program.
    pending.append(&mut field_instances);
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
        Shape::Row(row) => row.arguments().for_each(|argument| visit_variables(types, argument, seen, found)),
    }
}

/// Whether `var` occurs in the argument of a polymorphic variant's tag in `ty`, or in the declarations that it names.
pub fn occurs_under_tag(program: &Program, var: TypeId, ty: TypeId) -> bool {
    let mentions = |var: TypeId, ty: TypeId| {
        let mut found = false;
        visit_variables(&program.types, ty, &mut FxHashSet::default(), &mut |other| found |= other == var);
        found
    };
    let (mut pending, mut seen) = (vec![(var, ty)], FxHashSet::default());
    while let Some((var, ty)) = pending.pop() {
        if !seen.insert((var, ty)) {
            continue;
        }
        match program.types.shape(ty) {
            Shape::Var(_) => {}
            Shape::Row(_) if mentions(var, ty) => return true,
            Shape::Row(_) => {}
            Shape::Tuple(parts) => pending.extend(parts.iter().map(|&part| (var, part))),
            Shape::Arrow(param, result) => pending.extend([(var, param), (var, result)]),
            Shape::Named(decl, args) => {
                for (&arg, &param) in
                    args.iter().zip(&program.decls[decl].params).filter(|(arg, _)| mentions(var, **arg))
                {
                    pending.push((var, arg));
                    pending.extend(declared_parts(program, decl).into_iter().map(|part| (param, part)));
                }
            }
        }
    }
    false
}

fn declared_parts(program: &Program, decl: DeclId) -> Vec<TypeId> {
    match &program.decls[decl].representation {
        Representation::Alias(body) => vec![*body],
        Representation::Record(fields) => fields.iter().map(|field| field.ty).collect(),
        Representation::Variant(ids) => ids.iter().flat_map(|&id| program.constructors[id].args.clone()).collect(),
        Representation::Primitive | Representation::Empty | Representation::Extensible | Representation::Witness(_) => {
            Vec::new()
        }
    }
}
