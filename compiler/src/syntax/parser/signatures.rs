//! Signatures and module types.

use super::declarations::{TypeParams, TypePhrase};
use super::{Kind, Parsed, Parser};
use crate::diagnostic::Span;
use crate::syntax::ast::*;

impl Parser<'_> {
    /// Takes specifications for as long as one starts.
    pub fn signature(&mut self) -> Parsed<Signature> {
        let mut specs = Vec::new();
        loop {
            while self.eat(Kind::SemiSemi) {}
            let start = self.span();
            let Some(kind) = self.measured(Self::spec)? else { return Ok(specs) };
            specs.push(Spec { kind, span: self.since(start) });
        }
    }

    fn spec(&mut self) -> Parsed<Option<SpecKind>> {
        Ok(Some(match self.kind() {
            Kind::Type => match self.type_phrase()? {
                TypePhrase::Declarations { recursive, decls } => SpecKind::Type { recursive, decls },
                TypePhrase::Local(decls) => SpecKind::LocalType(decls),
                TypePhrase::Extension(extension) => SpecKind::Extension(extension),
            },
            Kind::External => return Err(self.outside("`external` is")),
            Kind::Let => return Err(self.expected("a specification").hint("a signature has `val name : type`")),
            _ if self.eat(Kind::Val) => {
                let name = self.value_name()?;
                self.expect(Kind::Colon, "`:` and the value's type")?;
                if !self.quantified_variables()?.is_empty() {
                    self.advance();
                }
                SpecKind::Value { name, ty: self.ty()? }
            }
            _ if self.eat(Kind::Exception) => {
                let name = self.declared_constructor_name()?;
                SpecKind::Exception(self.constructor_declaration(name)?)
            }
            _ if self.eat(Kind::Module) => self.module_spec()?,
            _ if self.eat(Kind::Open) => {
                self.eat_text("!");
                SpecKind::Open(self.applied_module_path()?)
            }
            _ if self.eat(Kind::Include) => SpecKind::Include(self.module_type()?),
            _ => return Ok(None),
        }))
    }

    fn module_spec(&mut self) -> Parsed<SpecKind> {
        if self.eat(Kind::Rec) {
            return self.separated(Kind::And, Self::recursive_module_spec).map(SpecKind::RecursiveModules);
        }
        if self.eat(Kind::Type) {
            if self.ahead(1) == Kind::ColonEqual {
                let name = self.module_type_name()?;
                self.advance();
                return Ok(SpecKind::LocalModuleType { name, definition: self.module_type()? });
            }
            let (name, definition) = self.module_type_definition()?;
            return Ok(SpecKind::ModuleType { name, definition });
        }
        let name = self.module_binder()?;
        if self.eat(Kind::ColonEqual) {
            return Ok(SpecKind::LocalModule { name, module: self.module_in_signature()? });
        }
        let ty = match self.after(Kind::Equal, Self::module_path)? {
            Some(path) => ModuleType { span: path.span, kind: ModuleTypeKind::Alias(path) },
            None => self.functor_type(Kind::Colon)?,
        };
        Ok(SpecKind::Module { name, ty })
    }

    fn recursive_module_spec(&mut self) -> Parsed<(Ident, ModuleType)> {
        let name = self.module_binder()?;
        self.expect(Kind::Colon, "`:` and a module type")?;
        Ok((name, self.module_type()?))
    }

    /// The `S = t` or `S` that follows `module type`.
    pub(super) fn module_type_definition(&mut self) -> Parsed<(Ident, Option<ModuleType>)> {
        Ok((self.module_type_name()?, self.after(Kind::Equal, Self::module_type)?))
    }

    fn module_type_since(&self, start: Span, kind: ModuleTypeKind) -> ModuleType {
        ModuleType { kind, span: self.since(start) }
    }

    /// Any number of parameters, then `separator` and the type of the result.
    fn functor_type(&mut self, separator: Kind) -> Parsed<ModuleType> {
        let start = self.span();
        if !self.is(Kind::OpenParen) {
            self.expect(separator, if separator == Kind::Colon { "`:` and a module type" } else { "`->`" })?;
            return self.module_type();
        }
        let param = self.functor_parameter()?;
        let result = Box::new(self.nested(|parser| parser.functor_type(separator))?);
        Ok(self.module_type_since(start, ModuleTypeKind::Functor(param, result)))
    }

    pub(super) fn module_type(&mut self) -> Parsed<ModuleType> {
        self.nested(|parser| {
            let at_parameter =
                parser.is(Kind::OpenParen) && (parser.ahead(1) == Kind::CloseParen || parser.ahead(2) == Kind::Colon);
            if at_parameter || parser.eat(Kind::Functor) {
                return parser.functor_type(Kind::Arrow);
            }
            let start = parser.span();
            let mut ty = parser.module_type_atom()?;
            while parser.eat(Kind::With) {
                parser.deepen()?;
                let constraints = parser.separated(Kind::And, Self::with_constraint)?;
                ty = parser.module_type_since(start, ModuleTypeKind::With(Box::new(ty), constraints));
            }
            let Some(result) = parser.after(Kind::Arrow, Self::module_type)? else { return Ok(ty) };
            let param = FunctorParam::Named(Ident { name: "_".into(), span: ty.span }, Box::new(ty));
            Ok(parser.module_type_since(start, ModuleTypeKind::Functor(param, Box::new(result))))
        })
    }

    fn module_type_atom(&mut self) -> Parsed<ModuleType> {
        let start = self.span();
        let kind = if self.eat(Kind::Sig) {
            let specs = self.signature()?;
            self.close(start, Kind::End)?;
            ModuleTypeKind::Sig(specs)
        } else if self.eat(Kind::OpenParen) {
            let inner = self.module_type()?;
            self.close(start, Kind::CloseParen)?;
            inner.kind
        } else if self.eat(Kind::Module) {
            self.expect(Kind::Type, "`type of`")?;
            self.expect(Kind::Of, "`of`")?;
            ModuleTypeKind::TypeOf(Box::new(self.module_expr()?))
        } else {
            ModuleTypeKind::Path(self.module_type_path()?)
        };
        Ok(self.module_type_since(start, kind))
    }

    fn with_constraint(&mut self) -> Parsed<WithConstraint> {
        if self.eat(Kind::Type) {
            let TypeParams { params, marks } = self.type_parameters()?;
            let (path, destructive) = (self.type_path()?, self.constraint_sign()?);
            let private = self.eat(Kind::Private);
            let (ty, constraints) = (self.ty()?, self.type_constraints()?);
            return Ok(WithConstraint::Type { path, params, marks, ty, constraints, private, destructive });
        }
        self.expect(Kind::Module, "`type` or `module`")?;
        if self.eat(Kind::Type) {
            let (path, destructive) = (self.module_type_path()?, self.constraint_sign()?);
            // A `with` or a `->` after the definition belongs to the module type that is being constrained.
            let parse = if self.is(Kind::Functor) { Self::module_type } else { Self::module_type_atom };
            return Ok(WithConstraint::ModuleType { path, definition: self.nested(parse)?, destructive });
        }
        let (path, destructive) = (self.module_path()?, self.constraint_sign()?);
        Ok(WithConstraint::Module { path, module: self.module_in_signature()?, destructive })
    }

    /// The right side of `module M :=` or `with module M =`.
    fn module_in_signature(&mut self) -> Parsed<ModuleExpr> {
        if !self.is(Kind::Upper) {
            return self.module_expr();
        }
        self.nested(|parser| {
            let path = parser.applied_module_path()?;
            parser.module_applications(path)
        })
    }

    /// Whether the sign is `:=`.
    fn constraint_sign(&mut self) -> Parsed<bool> {
        if self.eat(Kind::ColonEqual) { Ok(true) } else { self.expect(Kind::Equal, "`=` or `:=`").map(|_| false) }
    }
}
