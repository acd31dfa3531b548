//! Turns a text's names into ids, and works out the types that it leaves unsaid. Typing is the checker's job:
//! only what stands in the way of building a program is refused here.

mod operations;
mod types;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Spans;
use super::parse::excerpt;
use super::tree::{self, Name};
use crate::cps::{Arm, Atom, Binding, Culprit, End, Function, Let, Program, Stage, Term};
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::{Const, Global, GlobalInfo, Origin, ScopedMap, Tables, Ty, Type, Var};

pub fn resolve(file: &tree::File) -> Resolved<(Program, Spans)> {
    let mut resolver = Resolver {
        stage: file.stage,
        tables: Tables::default(),
        spans: Spans::default(),
        types: types::TypeNames::default(),
        globals: FxHashMap::default(),
        vars: ScopedMap::default(),
        functions: FxHashMap::default(),
        ends: 0,
    };
    let program = resolver.file(file)?;
    Ok((program, resolver.spans))
}

type Resolved<T = ()> = Result<T, Diagnostic>;

struct Resolver<'t> {
    stage: Stage,
    tables: Tables,
    spans: Spans,
    types: types::TypeNames<'t>,
    globals: FxHashMap<&'t str, Global>,
    vars: ScopedMap<&'t str, Var>,
    /// Every function, however deep. `None` if several have the name.
    functions: FxHashMap<&'t str, Option<Var>>,
    ends: usize,
}

impl<'t> Resolver<'t> {
    fn file(&mut self, file: &tree::File<'t>) -> Resolved<Program> {
        self.declare_types(file)?;
        distinct(file.globals.iter().map(|(global, _)| global.name))?;
        for (tree::Typed { name, ty }, mutable) in &file.globals {
            let info = GlobalInfo { name: self.tables.symbols.intern(name.text), ty: self.ty(ty)?, mutable: *mutable };
            let slot = self.tables.globals.push(info);
            self.globals.insert(name.text, slot);
            self.spans.insert(Culprit::Global(slot), name.span);
        }
        let values = file.free.iter().map(|free| free.name).chain(file.statics.iter().map(|item| item.name));
        distinct(values.chain(file.functions.iter().map(|function| function.name)))?;
        let free = file.free.iter().map(|free| self.ty(&free.ty).map(|ty| self.bind(free.name, ty)));
        let free = free.collect::<Resolved<_>>()?;
        let names = self.declare(&file.functions)?;
        let statics = self.group(&file.statics)?;
        let functions = self.define(&file.functions, names)?;
        self.attach_environments(file)?;
        let entry = |name: &str, role: &str| {
            let missing = || Diagnostic::error(file.header, format!("the program has no `{name}`, {role}"));
            self.vars.get(name).copied().ok_or_else(missing)
        };
        let (main, halt) = (entry("main", "the function that it starts in")?, entry("halt", "its last continuation")?);
        let tables = std::mem::take(&mut self.tables);
        Ok(Program { stage: file.stage, tables, functions, statics, main, halt, free, reentrant: file.reentrant })
    }

    fn declare(&mut self, functions: &[tree::Function<'t>]) -> Resolved<Vec<Var>> {
        distinct(functions.iter().map(|function| function.name))?;
        let mut names = Vec::new();
        for function in functions {
            let params = function.params.iter().map(|param| self.ty(&param.ty)).collect::<Resolved<_>>()?;
            let ty = self.tables.types.intern(Type::Not(params));
            let var = self.bind(function.name, ty);
            self.functions.entry(function.name.text).and_modify(|known| *known = None).or_insert(Some(var));
            names.push(var);
        }
        Ok(names)
    }

    fn define(&mut self, functions: &[tree::Function<'t>], names: Vec<Var>) -> Resolved<Vec<Function>> {
        let mut defined = Vec::with_capacity(names.len());
        for (function, name) in functions.iter().zip(names) {
            let params: Vec<Name> = function.params.iter().map(|param| param.name).collect();
            let (params, body) = self.term_binding(&params, &self.params(self.tables.ty(name)), &function.body)?;
            defined.push(Function { name, kind: function.kind, params, body });
        }
        Ok(defined)
    }

    /// What a function or a closure takes. Anything else is for the checker to refuse.
    fn params(&self, ty: Ty) -> Vec<Ty> {
        match &self.tables.types[ty] {
            Type::Not(params) | Type::Closure(params) => params.clone(),
            _ => Vec::new(),
        }
    }

    fn term(&mut self, term: &tree::Term<'t>) -> Resolved<Box<Term>> {
        Ok(Box::new(self.term_binding(&[], &[], term)?.1))
    }

    fn term_binding(&mut self, names: &[Name<'t>], types: &[Ty], term: &tree::Term<'t>) -> Resolved<(Vec<Var>, Term)> {
        let scope = self.vars.enter();
        distinct(names.iter().copied())?;
        let vars = names.iter().zip(types).map(|(&name, &ty)| self.bind(name, ty)).collect();
        let mut bindings = Vec::with_capacity(term.bindings.len());
        for binding in &term.bindings {
            bindings.push(match binding {
                tree::Binding::Functions(functions) => {
                    let names = self.declare(functions)?;
                    Binding::Functions(self.define(functions, names)?)
                }
                tree::Binding::Let(item) => self.binding(item)?,
                tree::Binding::Knot(members) => Binding::Knot(self.group(members)?),
                tree::Binding::Unpack { code, environment, closure } => self.unpack(*code, *environment, closure)?,
            });
        }
        let end = self.end(&term.end)?;
        self.vars.leave(scope);
        Ok((vars, Term { bindings, end }))
    }

    fn binding(&mut self, item: &tree::Let<'t>) -> Resolved<Binding> {
        let (prim, args, ty) = self.operation(item)?;
        let var = self.bind(item.name, ty);
        Ok(Binding::Let(self.placed(Let { var, prim, args }, item)))
    }

    /// Definitions that may name one another.
    fn group(&mut self, members: &[tree::Let<'t>]) -> Resolved<Vec<Let>> {
        distinct(members.iter().map(|member| member.name))?;
        let vars: Vec<Var> = members.iter().map(|member| self.bind(member.name, Ty::UNIT)).collect();
        for (member, &var) in members.iter().zip(&vars) {
            self.tables.vars[var].ty = self.member_type(member)?;
        }
        let defined = members.iter().zip(vars).map(|(member, var)| {
            let (prim, args, _) = self.operation(member)?;
            Ok(self.placed(Let { var, prim, args }, member))
        });
        defined.collect()
    }

    fn placed(&mut self, item: Let, text: &tree::Let) -> Let {
        self.spans.insert(Culprit::Binder(item.var), text.name.span.to(text.span));
        self.spans
            .extend(text.args.iter().enumerate().map(|(index, arg)| (Culprit::Operand(item.var, index), arg.span())));
        item
    }

    fn unpack(&mut self, code: Name<'t>, environment: Name<'t>, text: &tree::Atom<'t>) -> Resolved<Binding> {
        distinct([code, environment])?;
        let closure = self.atom(text)?;
        let ty = closure.ty(&self.tables);
        let hidden = self.tables.types.intern(Type::Hidden(self.tables.vars.next_key()));
        let environment = self.bind(environment, hidden);
        let params = [hidden].into_iter().chain(self.params(ty)).collect();
        let ty = self.tables.types.intern(Type::Not(params));
        let code = self.bind(code, ty);
        self.spans.insert(Culprit::Operand(code, 0), text.span());
        Ok(Binding::Unpack { code, environment, closure })
    }

    fn end(&mut self, end: &tree::End<'t>) -> Resolved<End> {
        let number = self.ends;
        self.ends += 1;
        self.place_end(end, number);
        match end {
            tree::End::Call(callee, args) => Ok(End::Call(self.var(*callee)?, self.atoms(args)?, None)),
            tree::End::If(test, yes, no) => Ok(End::If(self.atom(test)?, self.term(yes)?, self.term(no)?)),
            tree::End::Case { scrutinee, arms, default } => self.case(*scrutinee, arms, default.as_ref()),
            tree::End::Switch { scrutinee, arms, default } => self.switch(scrutinee, arms, default),
            tree::End::Exit(status) => Ok(End::Exit(self.atom(status)?)),
        }
    }

    fn place_end(&mut self, end: &tree::End, number: usize) {
        let (subject, parts): (Span, Vec<Span>) = match end {
            tree::End::Call(callee, args) => (callee.span, args.iter().map(tree::Atom::span).collect()),
            tree::End::If(subject, ..) | tree::End::Exit(subject) => (subject.span(), Vec::new()),
            tree::End::Case { scrutinee, arms, .. } => {
                (scrutinee.span, arms.iter().map(|arm| arm.constructor.span).collect())
            }
            tree::End::Switch { scrutinee, arms, .. } => {
                (scrutinee.span(), arms.iter().map(|arm| arm.0.span()).collect())
            }
        };
        self.spans.insert(Culprit::End(number), subject);
        self.spans.extend(parts.into_iter().enumerate().map(|(index, span)| (Culprit::Part(number, index), span)));
    }

    fn case(&mut self, name: Name<'t>, texts: &[tree::Arm<'t>], default: Option<&tree::Term<'t>>) -> Resolved<End> {
        let scrutinee = self.var(name)?;
        let mut arms = Vec::with_capacity(texts.len());
        for arm in texts {
            let (constructor, fields) = self.pattern(self.tables.ty(scrutinee), arm)?;
            let (fields, body) = self.term_binding(&arm.fields, &fields, &arm.body)?;
            arms.push(Arm { constructor, fields, body });
        }
        Ok(End::Case { scrutinee, arms, default: default.map(|default| self.term(default)).transpose()? })
    }

    fn switch(
        &mut self,
        subject: &tree::Atom<'t>,
        texts: &[(tree::Atom<'t>, tree::Term<'t>)],
        default: &tree::Term<'t>,
    ) -> Resolved<End> {
        let scrutinee = self.atom(subject)?;
        let mut arms = Vec::with_capacity(texts.len());
        for (key, body) in texts {
            arms.push((self.key(key, scrutinee.ty(&self.tables))?, *self.term(body)?));
        }
        Ok(End::Switch { scrutinee, arms, default: self.term(default)? })
    }

    fn key(&mut self, text: &tree::Atom<'t>, expected: Ty) -> Resolved<i64> {
        match (self.atom(text)?, expected) {
            (Atom::Const(Const::Int(key)), Ty::INT) => Ok(key),
            (Atom::Const(Const::Char(key)), Ty::CHAR) => Ok(key.into()),
            (key, _) => {
                let (found, expected) = (self.tables.show(key.ty(&self.tables)), self.tables.show(expected));
                let message = format!("this key has type `{found}`, but the `switch` is on `{expected}`");
                Err(Diagnostic::error(text.span(), message).note("a `switch` is on `int` or on `char`"))
            }
        }
    }

    fn atoms(&mut self, atoms: &[tree::Atom<'t>]) -> Resolved<Vec<Atom>> {
        atoms.iter().map(|atom| self.atom(atom)).collect()
    }

    fn atom(&mut self, atom: &tree::Atom<'t>) -> Resolved<Atom> {
        Ok(match atom {
            tree::Atom::Var(name) => Atom::Var(self.var(*name)?),
            tree::Atom::Const(constant, _) => Atom::Const(*constant),
            tree::Atom::String(bytes, _) => Atom::Const(Const::String(self.tables.symbols.intern(bytes))),
        })
    }

    fn var(&self, name: Name) -> Resolved<Var> {
        self.vars.get(name.text).copied().ok_or_else(|| refuse(name, "is not in scope"))
    }

    fn bind(&mut self, name: Name<'t>, ty: Ty) -> Var {
        let var = self.tables.new_var(name.text, ty, Origin::User);
        self.spans.insert(Culprit::Binder(var), name.span);
        if name.text != "_" {
            self.vars.insert(name.text, var);
        }
        var
    }
}

fn distinct<'t>(names: impl IntoIterator<Item = Name<'t>>) -> Resolved {
    let mut seen = FxHashSet::default();
    match names.into_iter().find(|name| name.text != "_" && !seen.insert(name.text)) {
        Some(name) => Err(refuse(name, "is defined twice")),
        None => Ok(()),
    }
}

fn refuse(name: Name, fault: &str) -> Diagnostic {
    Diagnostic::error(name.span, format!("`{}` {fault}", excerpt(name.text)))
}
