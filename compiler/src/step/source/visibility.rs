//! Which of the machine's moves are reductions of the user's term, and which functions keep their names.

use super::machine::Machine;
use super::state::*;
use crate::core::{Binding, Control, Expr, ExprKind, Role};
use crate::ir::{DataDef, Prim, Ty, Type, Var};

impl<'p> Machine<'p> {
    pub fn is_at_redex(&self) -> bool {
        match &self.state {
            State::Evaluate(expr, scope) => {
                let takes_no_operand = matches!(&expr.kind, ExprKind::Prim(_, operands) if operands.is_empty());
                !scope.in_library
                    && (matches!(expr.kind, ExprKind::While(..) | ExprKind::Forward)
                        || (takes_no_operand && self.is_operation(expr)))
            }
            State::Block(rest, scope) => match rest.bindings {
                [Binding::Rec(_), ..] => !scope.in_library && !rest.is_top_level,
                _ => self.delays(*rest),
            },
            State::Call { function: Function::Closure(closure), arguments, from_library } => {
                match (self.role(closure.name), arguments.last()) {
                    (Some(Role::Check(tag)), Some(Argument::Value(value))) => value.ordinal() != Some(tag.into()),
                    (Some(Role::Call), _) => false,
                    _ => !from_library || !self.is_library_closure(closure),
                }
            }
            State::Call { from_library, .. } => !from_library,
            State::Raise(_) => self.stack.last().is_some_and(|frame| !frame.scope.in_library),
            State::Return(_) => self.stack.last().is_some_and(|frame| !frame.scope.in_library && self.reduces(frame)),
        }
    }

    /// Whether a frame with a value in its hole is a redex.
    fn reduces(&self, frame: &Frame) -> bool {
        match &frame.kind {
            FrameKind::Operands(expr, done) => done.len() + 1 == operands(expr).len() && self.is_operation(expr),
            FrameKind::Binding(rest) => !self.defines_function(*rest) && !self.is_scaffolding(&rest.bindings[0]),
            FrameKind::Call { .. } => false,
            _ => true,
        }
    }

    /// Whether something happens to an expression whose operands are values, other than a call.
    fn is_operation(&self, expr: &Expr) -> bool {
        match expr.kind {
            ExprKind::Prim(Prim::Construct(_), _) => self.is_mutable(expr.ty),
            ExprKind::Case { ref scrutinee, .. } => !self.is_prompt(scrutinee.ty),
            ExprKind::Control(Control::Reset | Control::CallWithPrompt, _) => false,
            ExprKind::Apply(..) | ExprKind::Raise(_) | ExprKind::Jump(..) => false,
            _ => true,
        }
    }

    /// Whether the values of a type are locations in the store.
    pub fn is_mutable(&self, ty: Ty) -> bool {
        let types = &self.program.tables.types;
        let has_mutable_field = |def: &DataDef| match def.constructors.as_slice() {
            [only] => only.fields.iter().any(|field| field.mutable),
            _ => false,
        };
        matches!(types[ty], Type::Array(_)) || types.data_def(ty).is_some_and(has_mutable_field)
    }

    /// Whether a type is the library's wrapping of a prompt's number, which is shown as the number.
    pub fn is_prompt(&self, ty: Ty) -> bool {
        self.has_only_constructor(ty, b"Prompt", 1) || self.has_only_constructor(ty, b"Prompt_tag", 1)
    }

    /// Whether the values of a type are shown as their first field: a tag's payload, a prompt's number, a format's text.
    pub fn is_wrapper(&self, ty: Ty) -> bool {
        self.is_tagged(ty) || self.is_prompt(ty) || self.has_only_constructor(ty, b"Format", 3)
    }

    fn has_only_constructor(&self, ty: Ty, name: &[u8], fields: usize) -> bool {
        let tables = &self.program.tables;
        let def = tables.types.data_def(ty).filter(|def| !def.args.is_empty());
        matches!(def.map(|def| &def.constructors[..]), Some([only])
            if tables.symbols.bytes(only.name) == name && only.fields.len() == fields)
    }

    fn is_tagged(&self, ty: Ty) -> bool {
        self.program.scaffolding.tagged == Some(ty)
    }

    pub fn role(&self, function: Option<Var>) -> Option<Role> {
        self.program.scaffolding.role(function?)
    }

    pub fn is_check(&self, closure: &Closure) -> bool {
        matches!(self.role(closure.name), Some(Role::Check(_)))
    }

    /// Whether a binding is only the check of a `()` parameter.
    pub fn is_scaffolding(&self, binding: &Binding) -> bool {
        let (Binding::Do(effect) | Binding::Strict(_, effect)) = binding else { return false };
        matches!(self.bare(effect).kind, ExprKind::Var(var) if self.program.scaffolding.unit_parameters.contains(var))
    }

    /// An expression without the tags, checks and marks around it.
    pub fn bare<'e>(&self, expr: &'e Expr) -> &'e Expr {
        if let Some(wrapped) = self.program.scaffolding.wrapped_by(expr) {
            return self.bare(wrapped);
        }
        match &expr.kind {
            ExprKind::ByName(delayed) => self.bare(delayed),
            ExprKind::Block(bindings, body) if bindings.iter().all(|it| self.is_scaffolding(it)) => self.bare(body),
            _ => expr,
        }
    }

    /// Whether the first binding of `rest` is a top-level function's, which is never substituted.
    pub fn defines_function(&self, rest: Rest) -> bool {
        rest.is_top_level
            && match rest.bindings {
                [Binding::Let(_, value), ..] => matches!(self.bare(value).kind, ExprKind::Lambda(_)),
                [first, ..] => matches!(first, Binding::Rec(_)),
                [] => false,
            }
    }

    /// Gives a function that has no name this one.
    pub fn named(&self, name: Var, value: &Value<'p>) -> Value<'p> {
        match value {
            Value::Function(Function::Closure(closure)) if closure.name.is_none() => {
                Closure { name: Some(name), ..Closure::clone(closure) }.into_value()
            }
            Value::Block(tagged) if self.is_tagged(tagged.ty) => {
                Value::block(tagged.ty, tagged.constructor, vec![self.named(name, &tagged.fields.borrow()[0])])
            }
            _ => value.clone(),
        }
    }
}
