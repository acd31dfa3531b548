//! Drops the top-level functions that the program cannot reach.
//!
//! ```text
//! let f x = 1  let g x = f x  let h x = 2  ;; g 0   ==>   let f x = 1  let g x = f x  ;; g 0
//! ```

use cranelift_entity::EntitySet;

use crate::core::{Binding, Expr, ExprKind, Program};
use crate::ir::Var;

pub fn prune(program: &mut Program) {
    let mut used = roots(program);
    sweep(&mut program.phrases, &mut used);
    sweep(&mut program.library, &mut used);
}

/// As `prune`, but keeps all that the user wrote.
pub fn prune_library(program: &mut Program) {
    let mut used = roots(program);
    program.phrases.iter().for_each(|phrase| phrase.children(&mut |child| note_uses(child, &mut used)));
    sweep(&mut program.library, &mut used);
}

fn roots(program: &Program) -> EntitySet<Var> {
    let mut used = EntitySet::new();
    for root in [&program.result, &program.finish, &program.uncaught] {
        note_uses(root, &mut used);
    }
    used
}

/// A binding's uses all come after it, so one backward sweep finds them.
fn sweep(bindings: &mut Vec<Binding>, used: &mut EntitySet<Var>) {
    bindings.reverse();
    bindings.retain(|binding| {
        let needed = !only_names_a_value(binding) || binding.vars().any(|var| used.contains(var));
        if needed {
            binding.children(&mut |child| note_uses(child, used));
        }
        needed
    });
    bindings.reverse();
}

fn only_names_a_value(binding: &Binding) -> bool {
    match binding {
        Binding::Let(_, bound) | Binding::Strict(_, bound) => {
            matches!(bound.kind, ExprKind::Lambda(_) | ExprKind::Var(_))
        }
        Binding::Do(_) | Binding::Group(_) => false,
        Binding::Rec(_) => true,
    }
}

fn note_uses(expr: &Expr, used: &mut EntitySet<Var>) {
    expr.descendants(&mut |inner| {
        if let ExprKind::Var(var) = inner.kind {
            used.insert(var);
        }
    });
}
