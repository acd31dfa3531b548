//! Functors, by static interpretation (Elsman): a body is checked once against an abstract parameter, and then read
//! again at each application, which gives that application its own code.
//!
//! Functors are applicative. Everything that an application declares is identified by the functor, the argument and
//! its place in order, so applying a functor to the same module again gives the same types, with new values.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::signatures::Signature;
use super::structures::{Module, ModuleKind, Shown};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{self, FunctorParam};
use crate::typed::{DeclId, Name, TypeId};
use crate::typing::answers::Answer;
use crate::typing::checker::{Checker, Checking, Home};
use crate::typing::scope::{Entry, Env};
use crate::typing::types::Level;

/// The most applications of functors and uses of signatures in one program, since they can multiply.
const MAX_EXPANSIONS: u32 = 200_000;

pub struct Functor {
    /// Absent if the functor is generative.
    pub param: Option<(Name, Signature)>,
    pub env: Env,
    /// How the exceptions that it declares are printed.
    pub printed: Name,
    pub body: Body,
}

pub enum Body {
    Code(ast::ModuleExpr),
    /// The result in a functor's type, with the functor that was given that type, if any.
    Signature(Rc<ast::ModuleType>, Option<Sealed>),
}

pub struct Sealed {
    pub functor: Module,
    pub opaque: bool,
    /// What the enclosing signatures hide, which the functor's own type does not respect.
    pub revealed: Vec<(DeclId, TypeId)>,
}

/// Modules with one identity have the same types.
#[derive(Clone, Copy)]
pub struct Identity {
    number: u32,
    /// The scope that those types cannot leave.
    level: Level,
}

/// The application whose body is being read, and how many things it has made.
#[derive(Clone, Copy, Default)]
pub struct Site {
    application: Option<u32>,
    made: u32,
}

#[derive(Default)]
pub struct Identities {
    count: u32,
    expansions: u32,
    applications: FxHashMap<(u32, u32), u32>,
    modules: FxHashMap<(u32, u32), u32>,
    decls: FxHashMap<(u32, u32), DeclId>,
}

impl Site {
    fn next_key(&mut self) -> Option<(u32, u32)> {
        self.made += 1;
        Some((self.application?, self.made))
    }
}

impl Identities {
    pub fn next(&mut self, site: &mut Site, level: Level) -> Identity {
        self.count += 1;
        let number = site.next_key().map_or(self.count, |key| *self.modules.entry(key).or_insert(self.count));
        Identity { number, level }
    }

    /// The id for the next type that is declared: `unused`, unless this site has been through here before.
    pub fn decl(&mut self, site: &mut Site, unused: DeclId) -> DeclId {
        site.next_key().map_or(unused, |key| *self.decls.entry(key).or_insert(unused))
    }

    fn applied(&mut self, functor: Identity, argument: Identity) -> Identity {
        self.count += 1;
        let number = *self.applications.entry((functor.number, argument.number)).or_insert(self.count);
        Identity { number, level: functor.level.max(argument.level) }
    }

    pub fn count_expansion(&mut self, span: Span) -> Checking<()> {
        self.expansions += 1;
        if self.expansions <= MAX_EXPANSIONS {
            return Ok(());
        }
        let error = Diagnostic::error(span, "the program's modules expand too far");
        Err(error.label(format!("the limit is {MAX_EXPANSIONS} uses of functors and signatures")))
    }
}

impl Checker<'_> {
    pub fn functor(&mut self, param: &FunctorParam, body: Body, span: Span) -> Checking<Module> {
        let env = self.cx.env.clone();
        let param = match param {
            FunctorParam::Unit => None,
            FunctorParam::Named(name, ty) => {
                Some((name.name.clone(), Signature { written: Rc::new((**ty).clone()), env: env.clone() }))
            }
        };
        let printed = match (self.cx.home.printed.strip_suffix('.'), &param) {
            (Some(path), Some((name, _))) => format!("{path}({name}).").into(),
            _ => Name::default(),
        };
        self.checked_functor(Functor { param, env, printed, body }, span)
    }

    pub fn checked_functor(&mut self, functor: Functor, span: Span) -> Checking<Module> {
        if self.first_reading() {
            self.apply_generically(&functor, span)?;
        }
        Ok(self.new_module(ModuleKind::Functor(Rc::new(functor))))
    }

    /// Applies a functor to a module of which nothing is known but its signature, and gives that and the result.
    pub fn apply_generically(&mut self, functor: &Functor, span: Span) -> Checking<(Option<Module>, Module)> {
        let (modules, mut items) = self.local_types(|this| {
            let answer = Answer::new(this.fresh_answer());
            this.with(
                |cx| &mut cx.answer,
                answer,
                |this| {
                    this.collecting(
                        |cx| &mut cx.items,
                        Vec::new(),
                        |this| {
                            let param = functor.param.as_ref().map(|(name, signature)| {
                                this.with(
                                    |cx| &mut cx.home,
                                    Home::default().inside(name),
                                    |this| Ok(this.instance(signature)?.0),
                                )
                            });
                            let param = param.transpose()?;
                            Ok((param.clone(), this.functor_body(functor, param, span)?))
                        },
                    )
                },
            )
        })?;
        if self.first_reading() {
            self.unapplied.append(&mut items);
        }
        Ok(modules)
    }

    pub fn application(
        &mut self,
        whole: &ast::ModuleExpr,
        functor: &ast::ModuleExpr,
        argument: Option<&ast::ModuleExpr>,
    ) -> Checking<Module> {
        let module = self.unnamed_module(functor)?;
        let unnamed = Home { anonymous: true, application: None, ..self.cx.home.clone() };
        let actual = argument
            .map(|written| self.with(|cx| &mut cx.home, unnamed, |this| this.unnamed_module(written)))
            .transpose()?;
        let mut home = self.cx.home.clone();
        let path = whole.path_text();
        if let Some(path) = &path {
            home.application.get_or_insert_with(|| format!("{path}.").into());
        }
        let span = argument.map_or(whole.span, |argument| argument.span);
        let mut result = self.with(|cx| &mut cx.home, home, |this| this.apply_functor(&module, actual, span))?;
        result.strengthened |= path.is_some();
        Ok(result)
    }

    /// The `F(A)` of a type `F(A).t`.
    pub fn apply_in_path(
        &mut self,
        functor: &Module,
        argument: &ast::ModuleExpr,
        text: &str,
        span: Span,
    ) -> Checking<Module> {
        let result = self.without_code(|this| {
            let argument = this.with(|cx| &mut cx.home, Home::default(), |this| this.module(argument))?;
            this.with(
                |cx| &mut cx.home,
                Home::default().inside(text),
                |this| this.apply_functor(functor, Some(argument), span),
            )
        })?;
        Ok(Module { strengthened: true, ..result })
    }

    /// Reads modules for their types alone: nothing that `work` applies or defines is run.
    pub fn without_code<T>(&mut self, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        let answer = Answer::new(self.fresh_answer());
        self.with(|cx| &mut cx.answer, answer, |this| this.with(|cx| &mut cx.items, Vec::new(), work))
    }

    fn apply_functor(&mut self, module: &Module, argument: Option<Module>, span: Span) -> Checking<Module> {
        let ModuleKind::Functor(functor) = &module.kind else {
            return Err(
                Diagnostic::error(span, "a structure is applied as if it were a functor").label("unexpected argument")
            );
        };
        self.identities.count_expansion(span)?;
        let argument = match (&functor.param, argument) {
            (None, Some(_)) => return Err(Diagnostic::error(span, "this functor is generative").label("it takes `()`")),
            (Some(_), None) => Some(self.structure(&[])?),
            (_, argument) => argument,
        };
        let identity = match &argument {
            Some(argument) => self.identities.applied(module.identity, argument.identity),
            None => self.identities.next(&mut self.cx.site, self.cx.scope),
        };
        let site = Site { application: Some(identity.number), made: 0 };
        self.with(
            |cx| &mut cx.site,
            site,
            |this| {
                this.with(
                    |cx| &mut cx.scope,
                    identity.level,
                    |this| {
                        let param = functor.param.as_ref().zip(argument);
                        let param = param
                            .map(|((_, signature), argument)| this.seal(&argument, signature, false, span))
                            .transpose()?;
                        let is_outermost = this.first_reading() && matches!(functor.body, Body::Code(_));
                        this.with(|cx| &mut cx.repeating, true, |this| this.functor_body(functor, param, span)).map_err(
                            |error| {
                                if is_outermost {
                                    error.secondary(span, "when the functor is applied to this")
                                } else {
                                    error
                                }
                            },
                        )
                    },
                )
            },
        )
    }

    fn functor_body(&mut self, functor: &Functor, param: Option<Module>, span: Span) -> Checking<Module> {
        let mut env = functor.env.clone();
        if let (Some((name, _)), Some(param)) = (&functor.param, &param) {
            env.bind(name, Entry::Module(Module { shown: Shown::InFull, strengthened: false, ..param.clone() }));
        }
        let (written, sealed) = match &functor.body {
            Body::Signature(written, sealed) => (written.clone(), sealed),
            Body::Code(body) => {
                let home = Home { printed: functor.printed.clone(), enclosed: true, ..self.cx.home.clone() };
                return self.with(
                    |cx| &mut cx.home,
                    home,
                    |this| this.with(|cx| &mut cx.env, env, |this| this.module(body)),
                );
            }
        };
        let result = Signature { written, env };
        let Some(Sealed { functor, opaque, revealed }) = sealed else { return Ok(self.instance(&result)?.0) };
        let before: Vec<_> = revealed.iter().map(|&(decl, ty)| self.types.decls[decl].manifest.replace(ty)).collect();
        let outcome = self.with(
            |cx| &mut cx.revealed,
            revealed.clone(),
            |this| {
                let actual = this.apply_functor(functor, param, span)?;
                this.seal(&actual, &result, *opaque, span)
            },
        );
        for (&(decl, _), manifest) in revealed.iter().zip(before).rev() {
            self.types.decls[decl].manifest = manifest;
        }
        outcome
    }
}
