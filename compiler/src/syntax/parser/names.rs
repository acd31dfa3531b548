//! Names, operators in parentheses, and paths.

use super::{Kind, Parsed, Parser};
use crate::diagnostic::Span;
use crate::syntax::ast::{Ident, ModuleExpr, ModuleExprKind, Path, Qualifier};

/// The name of an index operator: `.%()`, or `.%[;..]<-` if it takes several indices and assigns.
pub fn index_operator_name(operator: &str, closing: Kind, several: bool, assigns: bool) -> String {
    let (open, close) = match closing {
        Kind::CloseParen => ('(', ')'),
        Kind::CloseBracket => ('[', ']'),
        _ => ('{', '}'),
    };
    format!("{operator}{open}{}{close}{}", if several { ";.." } else { "" }, if assigns { "<-" } else { "" })
}

impl Parser<'_> {
    pub(super) fn lower(&mut self, description: &str) -> Parsed<Ident> {
        match self.kind() {
            Kind::Lower => Ok(self.ident()),
            Kind::Upper => Err(self.expected(description).hint("this name must start with a small letter")),
            _ => Err(self.expected_name(description)),
        }
    }

    pub(super) fn upper(&mut self, description: &str) -> Parsed<Ident> {
        match self.kind() {
            Kind::Upper => Ok(self.ident()),
            Kind::Lower => Err(self.expected(description).hint("this name must start with a capital letter")),
            _ => Err(self.expected(description)),
        }
    }

    /// A module's name, or `_`.
    pub(super) fn module_binder(&mut self) -> Parsed<Ident> {
        if self.is(Kind::Underscore) { Ok(self.ident()) } else { self.upper("a module's name") }
    }

    /// `` `A ``, which gives `A`.
    pub(super) fn tag(&mut self) -> Parsed<Ident> {
        let backquote = self.expect(Kind::Backquote, "a tag")?;
        let name = if self.is(Kind::Upper) { self.ident() } else { self.lower("a tag's name")? };
        Ok(Ident { span: backquote.to(name.span), ..name })
    }

    /// The name in a `~name:` or `?name:` token.
    pub(super) fn label_name(&mut self) -> Ident {
        let text = self.text();
        Ident { name: text[1..text.len() - 1].trim_start_matches("\\#").into(), span: self.advance() }
    }

    /// Whether a variable, or an operator in parentheses, starts here.
    pub(super) fn at_value_name(&self) -> bool {
        match self.kind() {
            Kind::OpenParen if self.ahead(1).is_operator() => self.ahead(2) == Kind::CloseParen,
            Kind::OpenParen => self.ahead(1) == Kind::IndexOp,
            kind => kind == Kind::Lower,
        }
    }

    pub(super) fn value_name(&mut self) -> Parsed<Ident> {
        if !(self.is(Kind::OpenParen) && self.at_value_name()) {
            return self.lower("a name");
        }
        let opening = self.advance();
        let is_index = self.is(Kind::IndexOp);
        let mut name = self.ident().name;
        if is_index {
            let closing = self.index_bracket()?;
            let bracket = self.advance();
            let several = self.after(Kind::Semi, |parser| parser.expect(Kind::DotDot, "`..`"))?.is_some();
            self.close(bracket, closing)?;
            name = index_operator_name(&name, closing, several, self.eat(Kind::LeftArrow)).into();
        }
        self.close(opening, Kind::CloseParen)?;
        Ok(Ident { name, span: self.since(opening) })
    }

    /// The partner of the bracket that follows an index operator.
    pub(super) fn index_bracket(&self) -> Parsed<Kind> {
        match self.kind() {
            Kind::OpenParen => Ok(Kind::CloseParen),
            Kind::OpenBracket => Ok(Kind::CloseBracket),
            Kind::OpenBrace => Ok(Kind::CloseBrace),
            _ => Err(self.expected("`(`, `[` or `{` after an index operator")),
        }
    }

    /// Takes `C`, `true`, `false`, `()`, `[]` or `(::)`.
    pub(super) fn constructor_name(&mut self) -> Option<Ident> {
        let (name, tokens) = match (self.kind(), self.ahead(1)) {
            (Kind::Upper | Kind::True | Kind::False, _) => return Some(self.ident()),
            (Kind::OpenParen, Kind::CloseParen) => ("()", 2),
            (Kind::OpenBracket, Kind::CloseBracket) => ("[]", 2),
            (Kind::OpenParen, Kind::ColonColon) if self.ahead(2) == Kind::CloseParen => ("::", 3),
            _ => return None,
        };
        let start = self.span();
        self.at += tokens;
        Some(Ident { name: name.into(), span: self.since(start) })
    }

    /// Takes every `M.` that stands here.
    pub(super) fn qualifiers(&mut self) -> Vec<Qualifier> {
        let mut modules = Vec::new();
        while self.is(Kind::Upper) && self.ahead(1) == Kind::Dot {
            let Ident { name, span } = self.ident();
            self.advance();
            modules.push(Qualifier { name, arguments: Vec::new(), span });
        }
        modules
    }

    /// Takes every `M.` and `F(X).` that stands here.
    pub(super) fn applied_qualifiers(&mut self) -> Parsed<Vec<Qualifier>> {
        let mut modules = Vec::new();
        while self.at_applied_qualifier() {
            modules.push(self.applied_qualifier()?);
            self.expect(Kind::Dot, "`.`")?;
        }
        Ok(modules)
    }

    /// `M` or `F(X)(Y)`.
    fn applied_qualifier(&mut self) -> Parsed<Qualifier> {
        let Ident { name, span } = self.upper("a module's name")?;
        let mut arguments = Vec::new();
        while self.is(Kind::OpenParen) && self.ahead(1) == Kind::Upper {
            self.deepen()?;
            let opening = self.advance();
            arguments.push(self.nested(Self::applied_module_path)?);
            self.close(opening, Kind::CloseParen)?;
        }
        Ok(Qualifier { name, arguments, span })
    }

    /// A module's path that may apply a functor at any step, as `F(X).G(Y)` does.
    pub(super) fn applied_module_path(&mut self) -> Parsed<ModuleExpr> {
        let steps = self.separated(Kind::Dot, Self::applied_qualifier)?;
        Ok(applied_module(steps).expect("a path has a step"))
    }

    pub(super) fn at_applied_qualifier(&self) -> bool {
        self.is(Kind::Upper)
            && (self.ahead(1) == Kind::Dot || (self.ahead(1) == Kind::OpenParen && self.ahead(2) == Kind::Upper))
    }

    pub(super) fn module_path(&mut self) -> Parsed<Path> {
        let modules = self.qualifiers();
        Ok(qualified(modules, self.upper("a module's name")?))
    }

    pub(super) fn field_path(&mut self) -> Parsed<Path> {
        let modules = self.qualifiers();
        Ok(qualified(modules, self.lower("a field's name")?))
    }

    pub(super) fn type_path(&mut self) -> Parsed<Path> {
        let modules = self.applied_qualifiers()?;
        Ok(qualified(modules, self.lower("a type's name")?))
    }

    /// The name of a module type may start with either kind of letter.
    pub(super) fn module_type_name(&mut self) -> Parsed<Ident> {
        if self.is(Kind::Lower) { Ok(self.ident()) } else { self.upper("a module type") }
    }

    pub(super) fn module_type_path(&mut self) -> Parsed<Path> {
        let modules = self.applied_qualifiers()?;
        Ok(qualified(modules, self.module_type_name()?))
    }
}

pub fn qualified(modules: Vec<Qualifier>, last: Ident) -> Path {
    let span = modules.first().map_or(last.span, |first| first.span.to(last.span));
    Path { modules, name: last.name, span }
}

/// The module that some qualifiers name, if there are any.
pub fn module_of(mut modules: Vec<Qualifier>) -> Option<Path> {
    let Qualifier { name, span, .. } = modules.pop()?;
    Some(qualified(modules, Ident { name, span }))
}

/// Like `module_of`, where the last qualifier may be an application.
pub fn applied_module(mut modules: Vec<Qualifier>) -> Option<ModuleExpr> {
    let arguments = std::mem::take(&mut modules.last_mut()?.arguments);
    let path = module_of(modules)?;
    let mut module = ModuleExpr { span: path.span, kind: ModuleExprKind::Path(path) };
    for argument in arguments {
        let span = module.span.to(argument.span);
        module = ModuleExpr { kind: ModuleExprKind::Apply(Box::new(module), Some(Box::new(argument))), span };
    }
    Some(module)
}

pub fn simple_path(name: &str, span: Span) -> Path {
    Path::simple(name.into(), span)
}
