//! Applications, and the simple expressions that can be their arguments.

use super::errors::OBJECTS;
use super::expressions::{apply_operator, variable};
use super::names::{index_operator_name, module_of, qualified, simple_path};
use super::{Kind, Parsed, Parser};
use crate::syntax::ast::*;

impl Parser<'_> {
    pub(super) fn at_simple_expression(&self) -> bool {
        use Kind::*;
        self.kind().is_literal()
            || matches!(self.kind(), Lower | Upper | True | False | Begin | PrefixOp | Backquote | New | Object)
            || matches!(self.kind(), OpenParen | OpenBracket | OpenArray | OpenBrace | Extension)
    }

    fn at_argument(&self) -> bool {
        matches!(self.kind(), Kind::Label | Kind::OptionalLabel | Kind::Tilde | Kind::Question | Kind::Lambda)
            || self.at_simple_expression()
    }

    /// A simple expression with its arguments, or an assignment with `<-`.
    pub(super) fn application(&mut self) -> Parsed<Expr> {
        let head = self.selections(true)?;
        if self.at_argument() { self.arguments_of(head) } else { Ok(head) }
    }

    fn arguments_of(&mut self, head: Expr) -> Parsed<Expr> {
        let start = head.span;
        // A constructor or a tag in parentheses has a wider span than its name, and takes no argument.
        if let ExprKind::Construct(path, None) = &head.kind
            && path.span == head.span
            && self.at_simple_expression()
        {
            let argument = self.only_argument(&path.to_string())?;
            return Ok(self.expr_since(start, ExprKind::Construct(path.clone(), Some(argument))));
        }
        if let ExprKind::Tag(tag, None) = &head.kind
            && tag.span == head.span
            && self.at_simple_expression()
        {
            let argument = self.only_argument(self.text_of(tag.span))?;
            return Ok(self.expr_since(start, ExprKind::Tag(tag.clone(), Some(argument))));
        }
        let mut args = Vec::new();
        while self.at_argument() {
            args.push(self.argument()?);
        }
        Ok(self.expr_since(start, ExprKind::Apply { function: Box::new(head), args }))
    }

    fn only_argument(&mut self, constructor: &str) -> Parsed<Box<Expr>> {
        let argument = self.simple_expression()?;
        if self.at_simple_expression() {
            let hint = format!(
                "write `{constructor} (a, b)` for two values, or `{constructor} (f x)` for a function's result"
            );
            return Err(self.second_argument(constructor).hint(hint));
        }
        Ok(Box::new(argument))
    }

    fn argument(&mut self) -> Parsed<Argument> {
        let start = self.span();
        let label = if matches!(self.kind(), Kind::Label | Kind::Tilde) { Label::Labelled } else { Label::Optional };
        match self.kind() {
            Kind::Label | Kind::OptionalLabel => {
                Ok(Argument { label: label(self.label_name().name), value: self.simple_expression()? })
            }
            Kind::Tilde | Kind::Question => {
                self.advance();
                let opening = self.is(Kind::OpenParen).then(|| self.advance());
                let Ident { name, span } = self.lower("a label")?;
                let mut value = variable(Path::simple(name.clone(), span));
                if let Some(opening) = opening {
                    value = self.annotation()?.around(value);
                    self.close(opening, Kind::CloseParen)?;
                }
                Ok(Argument { label: label(name), value })
            }
            Kind::Lambda => {
                let kind = self.nested(Self::lambda)?;
                Ok(Argument { label: Label::None, value: self.expr_since(start, kind) })
            }
            _ => Ok(Argument { label: Label::None, value: self.simple_expression()? }),
        }
    }

    pub(super) fn simple_expression(&mut self) -> Parsed<Expr> {
        self.selections(false)
    }

    /// An atom and the `.field`, `.(index)` and `#op` that follow it. If `may_assign`, the last may have a `<-`.
    fn selections(&mut self, may_assign: bool) -> Parsed<Expr> {
        self.measured(|parser| {
            let mut left = parser.dotted(may_assign)?;
            while parser.is(Kind::HashOp) {
                parser.deepen()?;
                let (start, operator) = (left.span, simple_path(parser.text(), parser.advance()));
                let kind = apply_operator(operator, vec![left, parser.dotted(false)?]);
                left = parser.expr_since(start, kind);
            }
            Ok(left)
        })
    }

    fn dotted(&mut self, may_assign: bool) -> Parsed<Expr> {
        let mut target = self.atom()?;
        while matches!(self.kind(), Kind::Dot | Kind::IndexOp) {
            self.deepen()?;
            let start = target.span;
            let kind = self.selection(Box::new(target), may_assign)?;
            target = self.expr_since(start, kind);
        }
        if self.is(Kind::Hash) && self.ahead(1) == Kind::Lower && !self.at_directive() {
            return Err(self.outside(OBJECTS));
        }
        Ok(target)
    }

    fn selection(&mut self, target: Box<Expr>, may_assign: bool) -> Parsed<ExprKind> {
        if self.is(Kind::IndexOp) {
            return self.user_index(*target, Vec::new(), may_assign);
        }
        self.advance();
        let (kind, closing) = match self.kind() {
            Kind::OpenParen => (IndexKind::Array, Kind::CloseParen),
            Kind::OpenBracket => (IndexKind::String, Kind::CloseBracket),
            Kind::OpenBrace => return Err(self.outside("big arrays, `a.{i}`, are")),
            _ => {
                let mut modules = self.qualifiers();
                if self.is(Kind::Upper) && self.ahead(1) == Kind::IndexOp {
                    let Ident { name, span } = self.ident();
                    modules.push(Qualifier { name, arguments: Vec::new(), span });
                    return self.user_index(*target, modules, may_assign);
                }
                let field = qualified(modules, self.lower("a field's name")?);
                return Ok(match self.assigned_value(may_assign)? {
                    Some(value) => ExprKind::SetField(target, field, value),
                    None => ExprKind::Field(target, field),
                });
            }
        };
        let opening = self.advance();
        let index = self.boxed_sequence()?;
        self.close(opening, closing)?;
        Ok(ExprKind::Index { kind, target, index, value: self.assigned_value(may_assign)? })
    }

    /// `.%(i)`, `.%(i; j)` or either with `<- v`.
    fn user_index(&mut self, target: Expr, modules: Vec<Qualifier>, may_assign: bool) -> Parsed<ExprKind> {
        let (operator, span) = (self.text(), self.advance());
        let (opening, closing) = (self.span(), self.index_bracket()?);
        let indices = self.bracketed(closing, Self::expression)?;
        let (index, several) = match <[Expr; 1]>::try_from(indices) {
            Ok([index]) => (index, false),
            Err(indices) => (self.expr_since(opening, ExprKind::Array(indices)), true),
        };
        let value = self.assigned_value(may_assign)?;
        let name = index_operator_name(operator, closing, several, value.is_some()).into();
        let operands = [target, index].into_iter().chain(value.map(|value| *value)).collect();
        Ok(apply_operator(qualified(modules, Ident { name, span }), operands))
    }

    fn assigned_value(&mut self, may_assign: bool) -> Parsed<Option<Box<Expr>>> {
        if may_assign { Ok(self.after(Kind::LeftArrow, Self::expression)?.map(Box::new)) } else { Ok(None) }
    }

    fn atom(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let modules = self.qualifiers();
        if self.at_value_name() {
            return self.value_name().map(|name| variable(qualified(modules, name)));
        }
        // `M.()` and `M.[]` open the module, which need not define these constructors.
        let opens = !modules.is_empty() && self.ahead(1).closes_bracket() && self.kind().opens_bracket();
        if !opens && let Some(name) = self.constructor_name() {
            return Ok(self.expr_since(start, ExprKind::Construct(qualified(modules, name), None)));
        }
        if let Some(path) = module_of(modules) {
            return self.local_open(path);
        }
        let parse = match self.kind() {
            Kind::OpenParen | Kind::Begin => return self.group(),
            Kind::OpenBracket => |parser: &mut Self| parser.items(Kind::CloseBracket).map(ExprKind::List),
            Kind::OpenArray => |parser: &mut Self| parser.items(Kind::CloseArray).map(ExprKind::Array),
            Kind::OpenBrace => Self::record,
            Kind::Backquote => |parser: &mut Self| Ok(ExprKind::Tag(parser.tag()?, None)),
            Kind::PrefixOp => Self::prefix_operation,
            kind if kind.is_literal() => |parser: &mut Self| parser.constant().map(ExprKind::Constant),
            _ => return Err(self.expected_name("an expression")),
        };
        parse(self).map(|kind| self.expr_since(start, kind))
    }

    fn items(&mut self, closing: Kind) -> Parsed<Vec<Expr>> {
        self.bracketed(closing, Self::expression)
    }

    fn local_open(&mut self, path: Path) -> Parsed<Expr> {
        if !self.kind().opens_bracket() {
            return Err(self.expected_name(&format!("a name after `{path}.`")));
        }
        let start = path.span;
        let module = Box::new(ModuleExpr { kind: ModuleExprKind::Path(path), span: start });
        let body = Box::new(self.nested(Self::atom)?);
        Ok(self.expr_since(start, ExprKind::Open { module, body }))
    }

    fn prefix_operation(&mut self) -> Parsed<ExprKind> {
        let operator = simple_path(self.text(), self.advance());
        Ok(apply_operator(operator, vec![self.nested(Self::atom)?]))
    }

    /// `( .. )` or `begin .. end`.
    fn group(&mut self) -> Parsed<Expr> {
        let closing = if self.is(Kind::Begin) { Kind::End } else { Kind::CloseParen };
        let opening = self.advance();
        if self.eat(closing) {
            return Ok(self.expr_since(opening, ExprKind::Construct(simple_path("()", self.since(opening)), None)));
        }
        let mut inner = if closing == Kind::CloseParen && self.is(Kind::Module) {
            self.pack()?
        } else {
            let inner = self.sequence()?;
            self.annotation()?.around(inner)
        };
        self.close(opening, closing)?;
        // As in OCaml, `Match_failure` gives the place of the parenthesis and `Assert_failure` that of the keyword.
        if !matches!(inner.kind, ExprKind::Assert(_)) {
            inner.span = self.since(opening);
        }
        Ok(inner)
    }

    fn record(&mut self) -> Parsed<ExprKind> {
        let opening = self.advance();
        if self.text().starts_with('<') {
            return Err(self.outside(OBJECTS));
        }
        let mut base = None;
        if self.at_simple_expression() && !self.at_field() {
            base = Some(Box::new(self.nested(Self::simple_expression)?));
            self.expect(Kind::With, "`with`")
                .map_err(|error| error.hint("a record is written `{ a = 1; b = 2 }` or `{ old with a = 1 }`"))?;
        }
        let mut fields = vec![self.field()?];
        while self.eat(Kind::Semi) && matches!(self.kind(), Kind::Lower | Kind::Upper) {
            fields.push(self.field()?);
        }
        self.close(opening, Kind::CloseBrace)?;
        Ok(ExprKind::Record { fields, base })
    }

    fn at_field(&self) -> bool {
        let mut count = 0;
        while self.ahead(count) == Kind::Upper && self.ahead(count + 1) == Kind::Dot {
            count += 2;
        }
        self.ahead(count) == Kind::Lower
            && !matches!(self.ahead(count + 1), Kind::With | Kind::Dot | Kind::IndexOp | Kind::HashOp)
    }

    fn field(&mut self) -> Parsed<(Path, Expr)> {
        let path = self.field_path()?;
        let annotation = self.annotation()?;
        let value = self.after(Kind::Equal, Self::expression)?;
        let value = value.unwrap_or_else(|| variable(Path::simple(path.name.clone(), path.span)));
        Ok((path, annotation.around(value)))
    }
}
