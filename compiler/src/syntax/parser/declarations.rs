//! Declarations of types, extensions and exceptions, which structures and signatures share.

use super::names::qualified;
use super::{Kind, Parsed, Parser};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::*;

/// What a phrase that starts with `type` can be.
pub enum TypePhrase {
    Declarations {
        recursive: bool,
        decls: Vec<TypeDecl>,
    },
    /// With `:=`, which only a signature allows.
    Local(Vec<TypeDecl>),
    Extension(TypeExtension),
}

pub struct TypeParams {
    pub params: Vec<Ident>,
    pub marks: Vec<ParamMarks>,
}

impl Parser<'_> {
    pub(super) fn type_phrase(&mut self) -> Parsed<TypePhrase> {
        let start = self.advance();
        let recursive = !self.eat(Kind::Nonrec);
        let params = self.type_parameters()?;
        let path = self.type_path()?;
        if self.eat_text("+=") {
            let private = self.eat(Kind::Private);
            self.eat(Kind::Bar);
            let constructors = self.separated(Kind::Bar, Self::extension_constructor)?;
            let attributes = self.token().attributes;
            let TypeParams { params, marks } = params;
            return Ok(TypePhrase::Extension(TypeExtension { path, params, marks, constructors, private, attributes }));
        }
        if !path.modules.is_empty() {
            return Err(self.expected("`+=` after another module's type"));
        }
        let sign = if self.is(Kind::ColonEqual) { Kind::ColonEqual } else { Kind::Equal };
        let mut decls = vec![self.type_declaration(start, params, Ident { name: path.name, span: path.span }, sign)?];
        while self.is(Kind::And) {
            let (start, params, name) = (self.advance(), self.type_parameters()?, self.lower("a type's name")?);
            decls.push(self.type_declaration(start, params, name, sign)?);
        }
        Ok(if sign == Kind::Equal { TypePhrase::Declarations { recursive, decls } } else { TypePhrase::Local(decls) })
    }

    pub(super) fn type_parameters(&mut self) -> Parsed<TypeParams> {
        let marked = match self.kind() {
            Kind::OpenParen => {
                let opening = self.advance();
                let marked = self.separated(Kind::Comma, Self::type_parameter)?;
                self.close(opening, Kind::CloseParen)?;
                marked
            }
            Kind::Quote | Kind::Underscore | Kind::AddOp | Kind::PrefixOp => vec![self.type_parameter()?],
            _ => Vec::new(),
        };
        let (marks, params) = marked.into_iter().unzip();
        Ok(TypeParams { params, marks })
    }

    fn type_parameter(&mut self) -> Parsed<(ParamMarks, Ident)> {
        let mut marks = ParamMarks::default();
        while matches!(self.text(), "+" | "-" | "!" | "+!" | "-!" | "!+" | "!-") {
            marks.covariant |= self.text().contains('+');
            marks.contravariant |= self.text().contains('-');
            marks.injective |= self.text().contains('!');
            self.advance();
        }
        Ok((marks, if self.is(Kind::Underscore) { self.ident() } else { self.type_variable()? }))
    }

    pub(super) fn type_constraints(&mut self) -> Parsed<Vec<TypeConstraint>> {
        let mut constraints = Vec::new();
        while self.is(Kind::Constraint) {
            let (start, left) = (self.advance(), self.ty()?);
            self.expect(Kind::Equal, "`=`")?;
            constraints.push(TypeConstraint { left, right: self.ty()?, span: self.since(start) });
        }
        Ok(constraints)
    }

    fn type_declaration(&mut self, start: Span, params: TypeParams, name: Ident, sign: Kind) -> Parsed<TypeDecl> {
        let TypeParams { params, marks } = params;
        let (mut manifest, mut kind, mut private) = (None, TypeDeclKind::Abstract, false);
        if self.eat(sign) {
            private = self.eat(Kind::Private);
            if !self.at_representation() {
                manifest = Some(self.ty()?);
            }
            if manifest.is_none() || self.eat(Kind::Equal) {
                private |= self.eat(Kind::Private);
                kind = self.representation()?;
            } else if matches!(self.kind(), Kind::Bar | Kind::Of) {
                return Err(self.expected("the end of the type").hint("a constructor starts with a capital letter"));
            }
        }
        let constraints = self.type_constraints()?;
        let attributes = self.token().attributes;
        Ok(TypeDecl { name, params, marks, constraints, manifest, kind, private, attributes, span: self.since(start) })
    }

    fn at_representation(&self) -> bool {
        match (self.kind(), self.ahead(1)) {
            (Kind::Upper, _) => !self.at_applied_qualifier(),
            (Kind::Bar | Kind::OpenBrace | Kind::DotDot | Kind::True | Kind::False, _) => true,
            (Kind::OpenParen, Kind::CloseParen | Kind::ColonColon) | (Kind::OpenBracket, Kind::CloseBracket) => true,
            _ => false,
        }
    }

    fn representation(&mut self) -> Parsed<TypeDeclKind> {
        if self.eat(Kind::DotDot) {
            return Ok(TypeDeclKind::Extensible);
        }
        if self.is(Kind::OpenBrace) {
            return self.field_declarations().map(TypeDeclKind::Record);
        }
        if self.eat(Kind::Bar) && !self.at_representation() && !self.is(Kind::Lower) {
            return Ok(TypeDeclKind::Variant(Vec::new()));
        }
        let constructors = self.separated(Kind::Bar, |parser| {
            let name = parser.declared_constructor_name()?;
            parser.constructor_declaration(name)
        })?;
        Ok(TypeDeclKind::Variant(constructors))
    }

    fn field_declarations(&mut self) -> Parsed<Vec<FieldDecl>> {
        if self.ahead(1) == Kind::CloseBrace {
            return Err(Diagnostic::error(self.span(), "a record needs at least one field"));
        }
        self.bracketed(Kind::CloseBrace, |parser| {
            let mutable = parser.eat(Kind::Mutable);
            let name = parser.lower("a field's name")?;
            parser.expect(Kind::Colon, "`:` and the field's type")?;
            let ty = if parser.is(Kind::Type) { parser.ty()? } else { parser.polymorphic_type()? };
            if matches!(parser.kind(), Kind::Comma | Kind::Colon | Kind::Mutable) {
                return Err(parser.expected("`;` or `}`").hint("the fields of a record are separated by `;`"));
            }
            Ok(FieldDecl { name, mutable, ty })
        })
    }

    pub(super) fn declared_constructor_name(&mut self) -> Parsed<Ident> {
        self.constructor_name().map_or_else(|| self.upper("a constructor"), Ok)
    }

    /// What follows a constructor's name: nothing, `of args`, `: result` or `: args -> result`.
    pub(super) fn constructor_declaration(&mut self, name: Ident) -> Parsed<ConstructorDecl> {
        let (mut vars, mut args, mut result) = (Vec::new(), ConstructorArgs::Tuple(Vec::new()), None);
        if self.eat(Kind::Of) {
            args = self.constructor_arguments()?;
            if self.is(Kind::Arrow) {
                return Err(self.expected("the end of the constructor").hint("write a function as `of (a -> b)`"));
            }
        } else if self.eat(Kind::Colon) {
            vars = self.quantified_variables()?;
            if !vars.is_empty() {
                self.advance();
            }
            args = self.constructor_arguments()?;
            result = match &mut args {
                ConstructorArgs::Tuple(types) if types.len() == 1 && !self.is(Kind::Arrow) => types.pop(),
                _ => {
                    self.expect(Kind::Arrow, "`->` and the constructor's type")?;
                    Some(self.applied_type()?)
                }
            };
            if self.is(Kind::Arrow) {
                return Err(self.expected("the end of the constructor").hint("write two arguments as `a * b -> t`"));
            }
        }
        Ok(ConstructorDecl { span: self.since(name.span), name, vars, args, result })
    }

    fn constructor_arguments(&mut self) -> Parsed<ConstructorArgs> {
        match self.kind() {
            Kind::OpenBrace => self.field_declarations().map(ConstructorArgs::Record),
            _ => self.separated(Kind::Star, Self::applied_type).map(ConstructorArgs::Tuple),
        }
    }

    pub(super) fn extension_constructor(&mut self) -> Parsed<ExtensionConstructor> {
        let name = self.declared_constructor_name()?;
        if !self.eat(Kind::Equal) {
            return self.constructor_declaration(name).map(ExtensionConstructor::Declare);
        }
        let modules = self.qualifiers();
        Ok(ExtensionConstructor::Rebind(name, qualified(modules, self.declared_constructor_name()?)))
    }
}
