//! Expressions from sequences down to applications: operators, and the forms that start with a keyword.

use super::names::simple_path;
use super::{Kind, Parsed, Parser, Token};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::*;
use crate::syntax::token::AttributeKind;
use crate::syntax::{lexer, literal};

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Assign,
    Tuple,
    Or,
    And,
    Compare,
    Concat,
    Cons,
    Add,
    Multiply,
    Power,
    Sign,
}

/// An infix operator's level, and the loosest level that its right operand may have.
fn infix(kind: Kind) -> Option<(Level, Level)> {
    Some(match kind {
        Kind::ColonEqual => (Level::Assign, Level::Assign),
        Kind::Comma => (Level::Tuple, Level::Or),
        Kind::OrOp => (Level::Or, Level::Or),
        Kind::AndOp => (Level::And, Level::And),
        Kind::Equal | Kind::CompareOp => (Level::Compare, Level::Concat),
        Kind::ConcatOp => (Level::Concat, Level::Concat),
        Kind::ColonColon => (Level::Cons, Level::Cons),
        Kind::AddOp => (Level::Add, Level::Multiply),
        Kind::Star | Kind::MulOp => (Level::Multiply, Level::Power),
        Kind::PowerOp => (Level::Power, Level::Power),
        _ => return None,
    })
}

pub fn variable(path: Path) -> Expr {
    Expr { span: path.span, kind: ExprKind::Var(path) }
}

pub fn apply_operator(operator: Path, operands: Vec<Expr>) -> ExprKind {
    let args = operands.into_iter().map(|value| Argument { label: Label::None, value }).collect();
    ExprKind::Apply { function: Box::new(variable(operator)), args }
}

impl Parser<'_> {
    pub(super) fn expr_since(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.since(start) }
    }

    pub(super) fn at_expression(&self) -> bool {
        use Kind::*;
        matches!(
            self.kind(),
            Let | LetBinder | Fun | Function | Lambda | If | Match | Try | While | For | Assert | Lazy
        ) || self.at_sign()
            || self.at_simple_expression()
    }

    fn at_sign(&self) -> bool {
        self.is(Kind::AddOp) && matches!(self.text(), "-" | "-." | "+" | "+.")
    }

    /// `a; b; c`, with perhaps a last `;`.
    pub(super) fn sequence(&mut self) -> Parsed<Expr> {
        let first = self.expression()?;
        if !self.continues_sequence() {
            return Ok(first);
        }
        let mut span = first.span;
        let mut items = vec![first];
        loop {
            let item = self.expression()?;
            span = span.to(item.span);
            items.push(item);
            if !self.continues_sequence() {
                return Ok(Expr { kind: ExprKind::Sequence(items), span });
            }
        }
    }

    /// Takes a `;`, and tells whether another step follows it.
    fn continues_sequence(&mut self) -> bool {
        self.eat(Kind::Semi) && self.at_expression() && !self.at_definition_after_attribute()
    }

    /// Whether this is the `let` of `a; [@@inline] let b = c`, which has no `in`.
    fn at_definition_after_attribute(&self) -> bool {
        let may_be_definition = |token: &Token| token.kind == Kind::Let && token.after == Some(AttributeKind::Item);
        if !may_be_definition(&self.token()) {
            return false;
        }
        let mut inner_lets = 0;
        for token in &self.tokens[self.at + 1..] {
            match token.kind {
                _ if may_be_definition(token) => break,
                Kind::Let | Kind::LetBinder => inner_lets += 1,
                Kind::In if inner_lets == 0 => return false,
                Kind::In => inner_lets -= 1,
                _ => {}
            }
        }
        true
    }

    pub(super) fn boxed_sequence(&mut self) -> Parsed<Box<Expr>> {
        self.sequence().map(Box::new)
    }

    /// An expression that a `;` ends.
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.operators(Level::Assign)
    }

    fn operators(&mut self, loosest: Level) -> Parsed<Expr> {
        self.nested(|parser| {
            let mut left = parser.operand()?;
            while let Some((_, right)) = infix(parser.kind()).filter(|&(level, _)| level >= loosest) {
                // An attribute binds less tightly than arithmetic: `a + b [@x] * c` is `(a + b) * c`.
                if loosest > Level::Add && parser.token().after == Some(AttributeKind::Inner) {
                    break;
                }
                left = parser.infix_operation(left, right)?;
            }
            Ok(left)
        })
    }

    fn infix_operation(&mut self, left: Expr, right: Level) -> Parsed<Expr> {
        self.deepen()?;
        let (start, kind, operator) = (left.span, self.kind(), simple_path(self.text(), self.span()));
        self.advance();
        let mut operands = vec![left, self.operators(right)?];
        while kind == Kind::Comma && self.eat(Kind::Comma) {
            operands.push(self.operators(right)?);
        }
        let span = self.since(start);
        let kind = match kind {
            Kind::Comma => ExprKind::Tuple(operands),
            Kind::ColonColon => {
                ExprKind::Construct(operator, Some(Box::new(Expr { kind: ExprKind::Tuple(operands), span })))
            }
            _ => apply_operator(operator, operands),
        };
        Ok(Expr { kind, span })
    }

    /// What may stand on either side of an infix operator. A form such as `let` reaches as far right as it can.
    fn operand(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let parse = match self.kind() {
            Kind::Let => Self::let_expression,
            Kind::LetBinder => Self::binding_operators,
            Kind::Fun => Self::fun,
            Kind::Lambda => Self::lambda,
            Kind::Function => Self::function,
            Kind::Match | Kind::Try => Self::match_or_try,
            Kind::If => Self::conditional,
            Kind::While => Self::while_loop,
            Kind::For => Self::for_loop,
            Kind::Assert | Kind::Lazy => Self::assert_or_lazy,
            Kind::AddOp if self.at_sign() => Self::signed,
            _ => return self.application(),
        };
        parse(self).map(|kind| self.expr_since(start, kind))
    }

    fn signed(&mut self) -> Parsed<ExprKind> {
        let (sign, span) = (self.text(), self.advance());
        let operand = self.operators(Level::Sign)?;
        if let ExprKind::Constant(constant) = &operand.kind
            && let Some(constant) = literal::signed(sign, constant)
        {
            return Ok(ExprKind::Constant(constant));
        }
        Ok(apply_operator(simple_path(&format!("~{sign}"), span), vec![operand]))
    }

    fn assert_or_lazy(&mut self) -> Parsed<ExprKind> {
        let (keyword, make): (_, fn(_) -> _) =
            if self.is(Kind::Assert) { ("assert", ExprKind::Assert) } else { ("lazy", ExprKind::Lazy) };
        self.advance();
        let operand = self.simple_expression()?;
        if self.at_simple_expression() {
            return Err(Diagnostic::error(self.span(), format!("`{keyword}` takes one argument"))
                .hint(format!("put all of it in parentheses: `{keyword} (f x)`")));
        }
        Ok(make(Box::new(operand)))
    }

    fn fun(&mut self) -> Parsed<ExprKind> {
        self.advance();
        let params = self.some_parameters()?;
        let result = self.after(Kind::Colon, Self::applied_type)?.map(Box::new);
        self.expect(Kind::Arrow, "`->` after the parameters of `fun`")?;
        Ok(ExprKind::Fun { params, result, body: self.boxed_sequence()? })
    }

    /// `λx y. e`, or `λx:t. e`, where the annotation is that of the last binder.
    pub(super) fn lambda(&mut self) -> Parsed<ExprKind> {
        self.advance();
        if self.is(Kind::Upper) {
            return Err(self.expected("a variable").hint("a variable starts with a small letter"));
        }
        let mut params = self.some_parameters()?;
        if let Some(Param::Value { pattern, .. }) = params.last_mut() {
            *pattern = self.annotated_pattern(pattern.clone())?;
        }
        // In `λr.!r` the lexer has taken the dot and the operator together.
        if self.is(Kind::IndexOp)
            && let Some(kind) = lexer::operator_kind(&self.text()[1..])
        {
            self.tokens[self.at].kind = kind;
            self.tokens[self.at].span.start += 1;
        } else if !self.eat(Kind::Dot) {
            return Err(self.expected("`.` after the variable of a λ").hint("write `λx. e`, `\\x. e` or `fun x -> e`"));
        }
        Ok(ExprKind::Fun { params, result: None, body: self.boxed_sequence()? })
    }

    fn function(&mut self) -> Parsed<ExprKind> {
        self.advance();
        let (cases, effects) = self.cases()?;
        match effects.first() {
            Some(case) => Err(Diagnostic::error(case.pattern.span, "a `function` cannot handle effects")
                .hint("an `effect` case belongs to a `match` or a `try`")),
            None => Ok(ExprKind::Function(cases)),
        }
    }

    fn match_or_try(&mut self) -> Parsed<ExprKind> {
        let is_try = self.is(Kind::Try);
        let keyword = self.advance();
        let shallow = self.token().shallow;
        let subject = self.boxed_sequence()?;
        self.close(keyword, Kind::With)?;
        let (cases, effects) = self.cases()?;
        Ok(match is_try {
            true => ExprKind::Try { body: subject, cases, effects },
            false => ExprKind::Match { scrutinee: subject, cases, effects, shallow },
        })
    }

    fn cases(&mut self) -> Parsed<(Vec<Case>, Vec<EffectCase>)> {
        let (mut cases, mut effects) = (Vec::new(), Vec::new());
        self.eat(Kind::Bar);
        loop {
            let parentheses = (0..).take_while(|&count| self.ahead(count) == Kind::OpenParen).count();
            if self.ahead(parentheses) == Kind::Effect {
                let openings: Vec<Span> = (0..parentheses).map(|_| self.advance()).collect();
                self.advance();
                let (pattern, continuation) = self.effect_pattern()?;
                for opening in openings.into_iter().rev() {
                    self.close(opening, Kind::CloseParen)?;
                }
                let (guard, body) = self.guard_and_body()?;
                effects.push(EffectCase { pattern, continuation, guard, body });
            } else {
                let pattern = self.pattern()?;
                let (guard, body) = self.guard_and_body()?;
                cases.push(Case { pattern, guard, body });
            }
            if !self.eat(Kind::Bar) {
                return Ok((cases, effects));
            }
        }
    }

    fn guard_and_body(&mut self) -> Parsed<(Option<Box<Expr>>, Expr)> {
        let guard = self.after(Kind::When, Self::boxed_sequence)?;
        self.expect(Kind::Arrow, "`->` after the pattern")?;
        if self.is(Kind::Dot) && guard.is_none() {
            return Ok((None, Expr { kind: ExprKind::Unreachable, span: self.advance() }));
        }
        Ok((guard, self.sequence()?))
    }

    fn conditional(&mut self) -> Parsed<ExprKind> {
        let keyword = self.advance();
        let condition = self.boxed_sequence()?;
        self.close(keyword, Kind::Then)?;
        let then = Box::new(self.expression()?);
        let otherwise = self.after(Kind::Else, Self::expression)?.map(Box::new);
        Ok(ExprKind::If { condition, then, otherwise })
    }

    fn while_loop(&mut self) -> Parsed<ExprKind> {
        let keyword = self.advance();
        Ok(ExprKind::While { condition: self.boxed_sequence()?, body: self.loop_body(keyword)? })
    }

    fn for_loop(&mut self) -> Parsed<ExprKind> {
        let keyword = self.advance();
        let var = Box::new(self.variable_or_wildcard("the loop's variable")?);
        self.expect(Kind::Equal, "`=`").map_err(|error| error.hint("write `for i = first to last do .. done`"))?;
        let from = self.boxed_sequence()?;
        let downward = self.eat(Kind::Downto);
        if !downward {
            self.expect(Kind::To, "`to` or `downto`")?;
        }
        Ok(ExprKind::For { var, from, to: self.boxed_sequence()?, downward, body: self.loop_body(keyword)? })
    }

    fn loop_body(&mut self, keyword: Span) -> Parsed<Box<Expr>> {
        let opening = self.span();
        self.close(keyword, Kind::Do)?;
        let body = self.boxed_sequence()?;
        self.close(opening, Kind::Done)?;
        Ok(body)
    }
}
