//! Functors, by static interpretation (Elsman): a body is checked once against an abstract parameter, and then read
//! again at each application, which gives that application its own code.

use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{self, FunctorParam};
use crate::typed::{DeclId, Name, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::scope::{Ascription, Enclosing, Entry, Functor, FunctorBody, Module, ModuleKind, Shown, Signature};

impl Checker<'_> {
    pub(super) fn functor(&mut self, param: &FunctorParam, body: FunctorBody, span: Span) -> Checking<Module> {
        let env = self.context.env.clone();
        let param = match param {
            FunctorParam::Unit => None,
            FunctorParam::Named(name, ty) => Some((name.name.clone(), Signature::new(ty, &env))),
        };
        let exception_prefix = match (self.context.enclosing.exception_prefix.strip_suffix('.'), &param) {
            (Some(path), Some((name, _))) => format!("{path}({name}).").into(),
            _ => Name::default(),
        };
        self.checked_functor(Functor { param, env, exception_prefix, body }, span)
    }

    pub(super) fn checked_functor(&mut self, functor: Functor, span: Span) -> Checking<Module> {
        if self.first_reading() {
            self.apply_generically(&functor, span)?;
        }
        Ok(self.new_module(ModuleKind::Functor(Rc::new(functor))))
    }

    /// Applies a functor to a module of which nothing is known but its signature, and gives that and the result.
    pub(super) fn apply_generically(&mut self, functor: &Functor, span: Span) -> Checking<(Option<Module>, Module)> {
        let apply = |this: &mut Self| {
            let param = this.abstract_parameter(functor)?;
            Ok((param.clone(), this.functor_body(functor, param, span)?))
        };
        let (modules, mut items) = self.with_local_types(|this| this.never_run(apply))?;
        if self.first_reading() {
            self.modules.code.unapplied.append(&mut items);
        }
        Ok(modules)
    }

    fn abstract_parameter(&mut self, functor: &Functor) -> Checking<Option<Module>> {
        let Some((name, signature)) = &functor.param else { return Ok(None) };
        let instance = self.enclosed_by(Enclosing::default().inside(name), |this| this.instance(signature))?;
        Ok(Some(instance.module))
    }

    pub(super) fn application(
        &mut self,
        whole: &ast::ModuleExpr,
        functor: &ast::ModuleExpr,
        argument: Option<&ast::ModuleExpr>,
    ) -> Checking<Module> {
        let functor = self.unnamed_module(functor)?;
        let (mut actual, mut span) = (None, whole.span);
        if let Some(argument) = argument {
            let unnamed = Enclosing { anonymous: true, application: None, ..self.context.enclosing.clone() };
            actual = Some(self.enclosed_by(unnamed, |this| this.unnamed_module(argument))?);
            span = argument.span;
        }
        let mut enclosing = self.context.enclosing.clone();
        let path = whole.path_text();
        if let Some(path) = &path {
            enclosing.application.get_or_insert_with(|| format!("{path}.").into());
        }
        let mut result = self.enclosed_by(enclosing, |this| this.apply_functor(&functor, actual, span))?;
        result.strengthened |= path.is_some();
        Ok(result)
    }

    /// The `F(A)` of a type `F(A).t`, which is spelt `text`. The caller must discard the code.
    pub(super) fn apply_in_path(
        &mut self,
        functor: &Module,
        argument: &ast::ModuleExpr,
        text: &str,
        span: Span,
    ) -> Checking<Module> {
        let argument = self.enclosed_by(Enclosing::default(), |this| this.module(argument))?;
        let enclosing = Enclosing::default().inside(text);
        let result = self.enclosed_by(enclosing, |this| this.apply_functor(functor, Some(argument), span))?;
        Ok(Module { strengthened: true, ..result })
    }

    fn apply_functor(&mut self, module: &Module, argument: Option<Module>, span: Span) -> Checking<Module> {
        if self.first_reading() {
            module.require_unveiled(span)?;
        }
        let ModuleKind::Functor(functor) = &module.kind else {
            let error = Diagnostic::error(span, "a structure is applied as if it were a functor");
            return Err(error.label("unexpected argument"));
        };
        self.count_expansion(span)?;
        let argument = match (&functor.param, argument) {
            (None, Some(_)) => return Err(Diagnostic::error(span, "this functor is generative").label("it takes `()`")),
            (Some(_), None) => Some(self.structure(&[])?),
            (_, argument) => argument,
        };
        let identity = match &argument {
            Some(argument) => self.identity_of_application(module.identity, argument.identity),
            None => self.new_identity(),
        };
        self.in_application(identity, |this| this.reread_body(functor, argument, span))
    }

    fn reread_body(&mut self, functor: &Functor, argument: Option<Module>, span: Span) -> Checking<Module> {
        let mut param = None;
        if let (Some((_, signature)), Some(argument)) = (&functor.param, argument) {
            param = Some(self.seal(&argument, signature, Ascription::Transparent, span)?);
        }
        let result = self.rereading(|this| this.functor_body(functor, param, span));
        if self.first_reading() && matches!(functor.body, FunctorBody::Code(_)) {
            return result.map_err(|error| error.secondary(span, "when the functor is applied to this"));
        }
        result
    }

    fn functor_body(&mut self, functor: &Functor, param: Option<Module>, span: Span) -> Checking<Module> {
        let mut env = functor.env.clone();
        if let (Some((name, _)), Some(param)) = (&functor.param, &param) {
            env.bind(name, Entry::Module(Module { shown: Shown::Parameter, strengthened: false, ..param.clone() }));
        }
        match &functor.body {
            FunctorBody::Code(body) => {
                let exception_prefix = functor.exception_prefix.clone();
                let enclosing =
                    Enclosing { exception_prefix, in_functor_or_sealed: true, ..self.context.enclosing.clone() };
                let is_applicative = functor.param.is_some() || self.context.modules.in_applicative_functor;
                let read = |this: &mut Self| this.in_env(env, |this| this.module_within(enclosing, body));
                self.with(|context| &mut context.modules.in_applicative_functor, is_applicative, read)
            }
            FunctorBody::Signature(written, None) => {
                Ok(self.instance(&Signature::shared(written.clone(), env))?.module)
            }
            FunctorBody::Signature(written, Some(sealed)) => {
                let result = Signature::shared(written.clone(), env);
                self.revealing(&sealed.revealed, |this| {
                    let actual = this.apply_functor(&sealed.functor, param, span)?;
                    this.seal(&actual, &result, sealed.ascription, span)
                })
            }
            FunctorBody::Recursive => Err(Diagnostic::outside_language(
                span,
                "applying a functor of a recursive module inside its own group is",
            )),
        }
    }

    /// Runs `work` with the definitions of some abstract types in force.
    fn revealing<T>(&mut self, types: &[(DeclId, TypeId)], work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        let before: Vec<_> =
            types.iter().map(|&(decl, ty)| (decl, self.types.decls[decl].manifest.replace(ty))).collect();
        let outcome = self.with(|context| &mut context.modules.revealed, types.to_vec(), work);
        for (decl, manifest) in before.into_iter().rev() {
            self.types.decls[decl].manifest = manifest;
        }
        outcome
    }
}
