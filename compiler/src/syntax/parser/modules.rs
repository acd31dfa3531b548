//! Structures and module expressions.

use super::declarations::TypePhrase;
use super::{Kind, Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::*;

impl Parser<'_> {
    /// Takes phrases for as long as one starts. An expression is one only at the start, or after `;;`.
    pub fn structure(&mut self) -> Parsed<Structure> {
        let mut items = Vec::new();
        let mut allows_expression = true;
        loop {
            while self.eat(Kind::SemiSemi) {
                allows_expression = true;
            }
            let start = self.span();
            let Some(kind) = self.measured(|parser| parser.item(allows_expression))? else { return Ok(items) };
            allows_expression = matches!(kind, ItemKind::Use(_));
            items.push(Item { kind, span: self.since(start) });
        }
    }

    fn item(&mut self, allows_expression: bool) -> Parsed<Option<ItemKind>> {
        Ok(Some(match self.kind() {
            Kind::Let => self.let_phrase(allows_expression)?,
            Kind::Type => match self.type_phrase()? {
                TypePhrase::Declarations { recursive, decls } => ItemKind::Type { recursive, decls },
                TypePhrase::Extension(extension) => ItemKind::Extension(extension),
                TypePhrase::Local(decls) => {
                    return Err(Diagnostic::error(decls[0].span, "only a signature can define a type with `:=`"));
                }
            },
            Kind::Hash => self.directive()?,
            _ if self.eat(Kind::External) => self.external()?,
            _ if self.eat(Kind::Exception) => {
                ItemKind::Exception(self.extension_constructor()?, self.token().attributes)
            }
            _ if self.eat(Kind::Module) => {
                if self.eat(Kind::Type) {
                    let (name, definition) = self.module_type_definition()?;
                    ItemKind::ModuleType { name, definition }
                } else if self.eat(Kind::Rec) {
                    ItemKind::RecursiveModules(self.separated(Kind::And, Self::recursive_module)?)
                } else {
                    let (name, module) = self.module_binding()?;
                    ItemKind::Module { name, module, attributes: self.token().attributes }
                }
            }
            _ if self.eat(Kind::Open) => {
                self.eat_text("!");
                ItemKind::Open(self.module_expr()?)
            }
            _ if self.eat(Kind::Include) => ItemKind::Include(self.module_expr()?, self.token().attributes),
            _ if allows_expression && self.at_expression() => ItemKind::Expr(self.sequence()?),
            _ => return Ok(None),
        }))
    }

    /// A definition, or an expression if `in` follows the bindings.
    fn let_phrase(&mut self, allows_expression: bool) -> Parsed<ItemKind> {
        let keyword = self.span();
        let expr = if matches!(self.ahead(1), Kind::Open | Kind::Module | Kind::Exception) {
            self.sequence()?
        } else {
            self.advance();
            let (recursive, bindings) = self.bindings()?;
            if !self.is(Kind::In) {
                return Ok(ItemKind::Let { recursive, bindings });
            }
            let body = self.let_body(keyword)?;
            self.expr_since(keyword, ExprKind::Let { recursive, bindings, body })
        };
        if !allows_expression {
            return Err(Diagnostic::error(keyword, "a `let .. in` cannot follow a definition directly")
                .hint("if it continues the code before it, that code lacks a `;` or an `in`")
                .hint("if it is a phrase of its own, put `;;` or `let () =` before it"));
        }
        Ok(ItemKind::Expr(expr))
    }

    /// Tells `#use "file"` from the call of a method.
    pub(super) fn at_directive(&self) -> bool {
        self.ahead(2) == Kind::String && self.source[..self.span().start as usize].ends_with(char::is_whitespace)
    }

    fn directive(&mut self) -> Parsed<ItemKind> {
        let hash = self.advance();
        let Ident { name, span } =
            self.lower("a directive").map_err(|error| error.hint("a comment is written `(* .. *)`"))?;
        if &*name != "use" {
            return Err(Diagnostic::outside_language(hash.to(span), &format!("the directive `#{name}` is"))
                .hint("the only directive is `#use \"file\"`; a comment is written `(* .. *)`"));
        }
        self.string("a file's name in quotes").map(ItemKind::Use)
    }

    fn external(&mut self) -> Parsed<ItemKind> {
        let name = self.value_name()?;
        self.expect(Kind::Colon, "`:`")?;
        let ty = self.ty()?;
        self.expect(Kind::Equal, "`=`")?;
        let primitive = self.string("a primitive's name in quotes")?.into();
        while self.eat(Kind::String) {}
        Ok(ItemKind::External(External { name, ty, primitive, attributes: self.token().attributes }))
    }

    /// The `F (X : S) : T = m` that follows `module`.
    pub(super) fn module_binding(&mut self) -> Parsed<(Ident, ModuleExpr)> {
        let name = self.module_binder()?;
        Ok((name, self.nested(Self::module_definition)?))
    }

    fn recursive_module(&mut self) -> Parsed<RecursiveModule> {
        let (name, module) = self.module_binding()?;
        match module.kind {
            ModuleExprKind::Sealed(module, ty) => Ok(RecursiveModule { name, ty: *ty, module: *module }),
            _ => Err(Diagnostic::error(name.span, "a recursive module needs a module type")
                .hint(format!("write `{} : sig .. end = ..`", name.name))),
        }
    }

    fn module_definition(&mut self) -> Parsed<ModuleExpr> {
        let start = self.span();
        let kind = if self.is(Kind::OpenParen) {
            ModuleExprKind::Functor(self.functor_parameter()?, Box::new(self.nested(Self::module_definition)?))
        } else {
            let seal = self.after(Kind::Colon, Self::module_type)?;
            self.expect(Kind::Equal, "`=`")?;
            match (self.module_expr()?, seal) {
                (module, Some(seal)) => ModuleExprKind::Sealed(Box::new(module), Box::new(seal)),
                (module, None) => return Ok(module),
            }
        };
        Ok(ModuleExpr { kind, span: self.since(start) })
    }

    /// `()` or `(X : S)`.
    pub(super) fn functor_parameter(&mut self) -> Parsed<FunctorParam> {
        let opening = self.expect(Kind::OpenParen, "a functor's parameter, `(X : S)`")?;
        if self.eat(Kind::CloseParen) {
            return Ok(FunctorParam::Unit);
        }
        let name = self.module_binder()?;
        self.expect(Kind::Colon, "`:` and the parameter's module type")?;
        let ty = self.module_type()?;
        self.close(opening, Kind::CloseParen)?;
        Ok(FunctorParam::Named(name, Box::new(ty)))
    }

    pub(super) fn module_expr(&mut self) -> Parsed<ModuleExpr> {
        self.nested(|parser| {
            if parser.eat(Kind::Functor) {
                return parser.functor();
            }
            let module = parser.module_atom()?;
            parser.module_applications(module)
        })
    }

    /// Applies `module` to the arguments that follow it.
    pub(super) fn module_applications(&mut self, mut module: ModuleExpr) -> Parsed<ModuleExpr> {
        let start = module.span;
        while self.is(Kind::OpenParen) {
            self.deepen()?;
            let is_unit = self.ahead(1) == Kind::CloseParen;
            self.at += if is_unit { 2 } else { 0 };
            let argument = if is_unit { None } else { Some(Box::new(self.module_atom()?)) };
            module = ModuleExpr { kind: ModuleExprKind::Apply(Box::new(module), argument), span: self.since(start) };
        }
        Ok(module)
    }

    /// The `(X : S) (Y : T) -> m` that follows `functor`.
    fn functor(&mut self) -> Parsed<ModuleExpr> {
        let start = self.span();
        let param = self.functor_parameter()?;
        let body = if self.eat(Kind::Arrow) { self.module_expr()? } else { self.nested(Self::functor)? };
        Ok(ModuleExpr { kind: ModuleExprKind::Functor(param, Box::new(body)), span: self.since(start) })
    }

    fn module_atom(&mut self) -> Parsed<ModuleExpr> {
        let start = self.span();
        let kind = if self.eat(Kind::Struct) {
            let items = self.structure()?;
            self.close(start, Kind::End)?;
            ModuleExprKind::Struct(items)
        } else if self.is(Kind::OpenParen) && self.ahead(1) == Kind::Val {
            self.advance();
            let unpacked = self.unpack()?;
            self.close(start, Kind::CloseParen)?;
            unpacked
        } else if self.eat(Kind::OpenParen) {
            let module = self.module_expr()?;
            let seal = self.after(Kind::Colon, Self::module_type)?;
            self.close(start, Kind::CloseParen)?;
            match seal {
                Some(seal) => ModuleExprKind::Sealed(Box::new(module), Box::new(seal)),
                None => module.kind,
            }
        } else {
            ModuleExprKind::Path(self.module_path()?)
        };
        Ok(ModuleExpr { kind, span: self.since(start) })
    }
}
