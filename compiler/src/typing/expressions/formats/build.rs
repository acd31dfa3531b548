//! Short ways to make syntax trees, all at the place of one literal.

use crate::diagnostic::Span;
use crate::syntax::ast::{
    Argument, Attributes, Binding, Constant, Expr, ExprKind, Label, Param, Path, Pattern, PatternKind, Qualifier,
};

#[derive(Clone, Copy)]
pub struct Builder {
    pub span: Span,
}

impl Builder {
    fn expr(self, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span }
    }

    /// `name` or `Module.name`.
    fn path(self, name: &str) -> Path {
        let Some((module, name)) = name.split_once('.') else { return Path::simple(name.into(), self.span) };
        let module = Qualifier { name: module.into(), arguments: Vec::new(), span: self.span };
        Path { modules: vec![module], name: name.into(), span: self.span }
    }

    fn pattern(self, name: &str) -> Pattern {
        Pattern { kind: if name == "_" { PatternKind::Any } else { PatternKind::Var(name.into()) }, span: self.span }
    }

    pub fn var(self, name: &str) -> Expr {
        self.expr(ExprKind::Var(self.path(name)))
    }

    pub fn int(self, value: i64) -> Expr {
        self.expr(ExprKind::Constant(Constant::Int(value)))
    }

    pub fn char(self, value: u8) -> Expr {
        self.expr(ExprKind::Constant(Constant::Char(value)))
    }

    pub fn string(self, value: &[u8]) -> Expr {
        self.expr(ExprKind::Constant(Constant::String(value.into())))
    }

    pub fn construct(self, name: &str, mut fields: Vec<Expr>) -> Expr {
        let argument = if fields.len() > 1 { Some(self.expr(ExprKind::Tuple(fields))) } else { fields.pop() };
        self.expr(ExprKind::Construct(self.path(name), argument.map(Box::new)))
    }

    /// With no arguments, this is the function itself.
    pub fn call(self, function: &str, arguments: Vec<Expr>) -> Expr {
        if arguments.is_empty() {
            return self.var(function);
        }
        let args = arguments.into_iter().map(|value| Argument { label: Label::None, value }).collect();
        self.expr(ExprKind::Apply { function: Box::new(self.var(function)), args })
    }

    /// With no parameters, this is the body itself.
    pub fn function(self, names: &[impl AsRef<str>], body: Expr) -> Expr {
        if names.is_empty() {
            return body;
        }
        let param = |name| Param::plain(self.pattern(name));
        let params = names.iter().map(|name| param(name.as_ref())).collect();
        self.expr(ExprKind::Fun { params, result: None, body: Box::new(body) })
    }

    pub fn bind(self, name: &str, value: Expr, body: Expr) -> Expr {
        let (pattern, attributes) = (self.pattern(name), Attributes::default());
        let bindings = vec![Binding { pattern, annotation: None, value, attributes }];
        self.expr(ExprKind::Let { recursive: false, bindings, body: Box::new(body) })
    }
}
