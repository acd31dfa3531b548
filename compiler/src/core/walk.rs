//! Visits the parts of core terms.

use super::{Binding, Expr, ExprKind, Group};

/// The shared and the mutable traversal, which differ only in how they borrow.
macro_rules! traversals {
    ($children:ident, $($mutable:tt)?) => {
        impl Expr {
            /// Visits each expression directly inside this one, the bodies of functions included.
            pub fn $children<'a>(&'a $($mutable)? self, visit: &mut impl FnMut(&'a $($mutable)? Expr)) {
                match &$($mutable)? self.kind {
                    ExprKind::Var(_) | ExprKind::Const(_) | ExprKind::Forward => {}
                    ExprKind::Lambda(lambda) => visit(&$($mutable)? lambda.body),
                    ExprKind::Apply(function, operands) => {
                        visit(function);
                        for operand in operands {
                            visit(operand);
                        }
                    }
                    ExprKind::Prim(_, operands)
                    | ExprKind::Checked(_, operands)
                    | ExprKind::Jump(_, operands)
                    | ExprKind::Control(_, operands) => {
                        for operand in operands {
                            visit(operand);
                        }
                    }
                    ExprKind::Block(bindings, body) => {
                        for binding in bindings {
                            binding.$children(visit);
                        }
                        visit(body);
                    }
                    ExprKind::If(first, second, third)
                    | ExprKind::For { from: first, to: second, body: third, .. } => {
                        visit(first);
                        visit(second);
                        visit(third);
                    }
                    ExprKind::Case { scrutinee, arms, default } => {
                        visit(scrutinee);
                        for arm in arms {
                            visit(&$($mutable)? arm.body);
                        }
                        if let Some(default) = default {
                            visit(default);
                        }
                    }
                    ExprKind::Switch { scrutinee, arms, default } => {
                        visit(scrutinee);
                        for (_, body) in arms {
                            visit(body);
                        }
                        visit(default);
                    }
                    ExprKind::Join { body: first, target: second, .. } | ExprKind::While(first, second) => {
                        visit(first);
                        visit(second);
                    }
                    ExprKind::ByName(operand) | ExprKind::Raise(operand) | ExprKind::Exit(operand) => visit(operand),
                    ExprKind::Try { body, on_return, on_raise } => {
                        visit(body);
                        if let Some(clause) = on_return {
                            visit(&$($mutable)? clause.body);
                        }
                        visit(&$($mutable)? on_raise.body);
                    }
                    ExprKind::Handle(handler) => {
                        visit(&$($mutable)? handler.body);
                        visit(&$($mutable)? handler.on_return.body);
                        if let Some(clause) = &$($mutable)? handler.on_raise {
                            visit(&$($mutable)? clause.body);
                        }
                        for case in &$($mutable)? handler.cases {
                            visit(&$($mutable)? case.body);
                        }
                    }
                }
            }
        }

        impl Binding {
            /// Visits the bound expression, or the body of each bound function.
            pub fn $children<'a>(&'a $($mutable)? self, visit: &mut impl FnMut(&'a $($mutable)? Expr)) {
                match self {
                    Binding::Let(_, bound) | Binding::Strict(_, bound) | Binding::Do(bound) => visit(bound),
                    Binding::Rec(functions) => {
                        for (_, lambda) in functions {
                            visit(&$($mutable)? lambda.body);
                        }
                    }
                    Binding::Group(Group::Operands(operands)) => {
                        for binding in operands.into_iter().flatten() {
                            binding.$children(visit);
                        }
                    }
                    Binding::Group(Group::Copies(copies)) => {
                        for binding in copies {
                            binding.$children(visit);
                        }
                    }
                }
            }
        }
    };
}

traversals!(children,);
traversals!(children_mut, mut);

impl Expr {
    /// Whether `test` holds of this expression or of any inside it.
    pub fn contains(&self, test: &mut impl FnMut(&Expr) -> bool) -> bool {
        let mut found = test(self);
        if !found {
            self.children(&mut |child| found = found || child.contains(test));
        }
        found
    }

    /// Visits this expression and every one inside it, outermost first.
    pub fn descendants<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.children(&mut |child| child.descendants(visit));
    }
}

impl Binding {
    /// Whether `test` holds of any expression inside this binding.
    pub fn contains(&self, test: &mut impl FnMut(&Expr) -> bool) -> bool {
        let mut found = false;
        self.children(&mut |child| found = found || child.contains(test));
        found
    }

    /// The variables that this binds.
    pub fn vars(&self) -> impl Iterator<Item = crate::ir::Var> {
        let (single, group) = match self {
            Binding::Let(var, _) | Binding::Strict(var, _) => (Some(*var), &[][..]),
            Binding::Do(_) => (None, &[][..]),
            Binding::Group(_) => unreachable!("the order of evaluation is fixed before any walk"),
            Binding::Rec(functions) => (None, &functions[..]),
        };
        single.into_iter().chain(group.iter().map(|(var, _)| *var))
    }
}
