//! The universal type, its tags and their checks.

use rustc_hash::FxHashMap;

use super::Options;
use super::support::Support;
use crate::core::build::{Local, apply, constant, construct};
use crate::core::{self, Arguments, Binding, Control, Exceptions, Expr, ExprKind, Lambda, Scaffolding};
use crate::diagnostic::{Sources, Span};
use crate::ir::{Const, Constructor, DataDef, Field, Origin, Tables, Ty, Type, Var};

/// A constructor of the universal type. Each has one field.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Tag {
    Unit,
    Bool,
    Int,
    Char,
    String,
    Pair,
    Fun,
    Ref,
    Prompt,
    TaggedPrompt,
}

impl Tag {
    pub const ALL: [Tag; 10] = {
        use Tag::*;
        [Unit, Bool, Int, Char, String, Pair, Fun, Ref, Prompt, TaggedPrompt]
    };

    pub fn name(self) -> &'static str {
        ["Unit", "Bool", "Int", "Char", "String", "Pair", "Fun", "Ref", "Prompt", "Prompt_tag"][self as usize]
    }

    pub fn description(self) -> &'static str {
        match self {
            Tag::Unit => "`()`",
            Tag::Bool => "a boolean",
            Tag::Int => "an integer",
            Tag::Char => "a character",
            Tag::String => "a string",
            Tag::Pair => "a pair",
            Tag::Fun => "a function",
            Tag::Ref => "a reference",
            Tag::Prompt => "a prompt",
            Tag::TaggedPrompt => "a prompt tag",
        }
    }

    /// The tag of the prompts that an operator takes.
    pub fn of_prompt(operator: Control) -> Tag {
        if matches!(operator, Control::CallWithPrompt | Control::AbortToPrompt { .. }) {
            Tag::TaggedPrompt
        } else {
            Tag::Prompt
        }
    }
}

/// The constructors of `exn`, as they are printed. Only the last has a field.
pub const EXCEPTIONS: [&str; 4] = ["Division_by_zero", "Prompt.Missing", "Answer_type_mismatch", "Invalid_argument"];

/// What both translations build with.
pub struct Universe<'a> {
    pub tables: Tables,
    pub options: Options,
    sources: &'a Sources,
    pub value: Ty,
    /// The store's type, and that of the tree inside it. Without store passing, nothing has them.
    pub store: Ty,
    pub tree: Ty,
    /// What a function gives: a value, and with store passing, a store.
    pub answer: Ty,
    /// What a function takes: a value, but with a store that is passed by name, a computation.
    pub argument: Ty,
    payloads: [Ty; Tag::ALL.len()],
    pub exn: Ty,
    /// The support code that has been asked for.
    pub library: Vec<Binding>,
    pub defined: FxHashMap<Support, Local>,
    pub scaffolding: Scaffolding,
}

impl<'a> Universe<'a> {
    pub fn new(sources: &'a Sources, options: Options) -> Universe<'a> {
        let mut tables = Tables::default();
        let [value, tree, store, exn] = ["value", "cells", "store", "exn"].map(|name| declare(&mut tables, name));
        let types = &mut tables.types;
        let pair = types.intern(Type::Tuple(vec![value, value]));
        let (answer, argument, result, reference) = if options.store_passing {
            let answer = types.intern(Type::Tuple(vec![value, store]));
            let computation = types.intern(Type::Arrow(vec![store], answer));
            (answer, if options.strategy.passes_computations() { computation } else { value }, computation, Ty::INT)
        } else {
            let cell = declare(&mut tables, "ref");
            let contents = Field { name: Some(tables.symbols.intern("contents")), ty: value, mutable: true };
            define(&mut tables, cell, "ref", vec![contents]);
            (value, value, value, cell)
        };
        let function = tables.types.intern(Type::Arrow(vec![argument], result));
        let payloads = [Ty::UNIT, Ty::BOOL, Ty::INT, Ty::CHAR, Ty::STRING, pair, function, reference, Ty::INT, Ty::INT];
        for (tag, payload) in Tag::ALL.into_iter().zip(payloads) {
            define(&mut tables, value, tag.name(), vec![Field::plain(payload)]);
        }
        define(&mut tables, tree, "Leaf", Vec::new());
        define(&mut tables, tree, "Node", [value, tree, tree].map(Field::plain).into());
        let labelled = |(name, ty)| Field { name: Some(tables.symbols.intern(name)), ty, mutable: false };
        let fields = [("last", Ty::INT), ("cells", tree)].map(labelled).into();
        define(&mut tables, store, "store", fields);
        for (index, name) in EXCEPTIONS.into_iter().enumerate() {
            define(&mut tables, exn, name, if index == 3 { vec![Field::plain(Ty::STRING)] } else { Vec::new() });
        }
        let (library, defined) = Default::default();
        let scaffolding = Scaffolding { tagged: Some(value), ..Scaffolding::default() };
        Universe {
            scaffolding,
            tables,
            options,
            sources,
            value,
            store,
            tree,
            answer,
            argument,
            payloads,
            exn,
            library,
            defined,
        }
    }

    pub fn into_program(mut self, phrases: Vec<Binding>, result: Expr, free: Vec<Var>) -> core::Program {
        let (finish, uncaught) = (self.finish(), self.uncaught());
        let exceptions = Exceptions {
            ty: self.exn,
            division_by_zero: 0,
            missing_prompt: 1,
            answer_type_mismatch: 2,
            invalid_argument: 3,
        };
        core::Program {
            tables: self.tables,
            library: self.library,
            phrases,
            result,
            finish,
            uncaught,
            free,
            exceptions,
            arguments: Arguments::default(),
            scaffolding: self.scaffolding,
        }
    }

    pub fn payload(&self, tag: Tag) -> Ty {
        self.payloads[tag as usize]
    }

    pub fn tagged(&self, tag: Tag, payload: Expr) -> Expr {
        construct(tag as u32, vec![payload], self.value)
    }

    pub fn tagged_constant(&self, value: Const) -> Expr {
        let tag = Tag::ALL.into_iter().find(|&tag| self.payload(tag) == value.ty());
        self.tagged(tag.expect("lowering refuses floats"), constant(value))
    }

    /// The payload of `value`, or else the end of the program.
    pub fn expect(&mut self, tag: Tag, value: Expr, span: Span) -> Expr {
        let place = self.place(span);
        self.call(Support::Expect(tag), vec![place, value])
    }

    /// Gives `expr` the place of the term that it translates.
    pub fn placed(&mut self, expr: Expr, span: Span) -> Expr {
        Expr { place: expr.place.or_else(|| Some(self.tables.places.written(span, None))), ..expr }
    }

    /// A place as a string, for the message of a check that fails.
    pub fn place(&mut self, span: Span) -> Expr {
        self.string(&self.sources.place(span))
    }

    pub fn string(&mut self, text: &str) -> Expr {
        constant(Const::String(self.tables.symbols.intern(text)))
    }

    pub fn local(&mut self, name: &str, ty: Ty, origin: Origin) -> Local {
        Local { var: self.tables.new_var(name, ty, origin), ty }
    }

    /// Gives one of the calculus's variables, which start with the universal type, the type that it turns out to need.
    pub fn retyped(&mut self, var: Var, ty: Ty) -> Local {
        self.tables.vars[var].ty = ty;
        Local { var, ty }
    }

    pub fn variable(&self, var: Var) -> Expr {
        Local { var, ty: self.tables.ty(var) }.get()
    }

    pub fn arrow(&mut self, param: Ty, result: Ty) -> Ty {
        self.tables.types.intern(Type::Arrow(vec![param], result))
    }

    /// A curried function.
    pub fn lambda(&mut self, params: &[Local], body: Expr) -> Expr {
        params.iter().rfold(body, |body, param| {
            Expr::new(
                self.arrow(param.ty, body.ty),
                ExprKind::Lambda(Box::new(Lambda { params: vec![param.var], body })),
            )
        })
    }

    /// A curried application.
    pub fn apply(&self, function: Expr, args: Vec<Expr>) -> Expr {
        let ty = args.iter().fold(function.ty, |ty, _| match self.tables.types[ty] {
            Type::Arrow(_, result) => result,
            _ => unreachable!("the translations apply only functions"),
        });
        apply(function, args, ty)
    }

    pub fn control(&self, operator: Control, operands: Vec<Expr>) -> Expr {
        let operator = match operator {
            Control::AbortToPrompt { .. } => Control::AbortToPrompt { answer: self.answer },
            other => other,
        };
        Expr::new(self.answer, ExprKind::Control(operator, operands))
    }
}

fn declare(tables: &mut Tables, name: &str) -> Ty {
    let name = tables.symbols.intern(name);
    tables.types.new_data(DataDef { name, args: Vec::new(), constructors: Vec::new(), environment_of: None })
}

/// Adds a constructor to a data type.
fn define(tables: &mut Tables, ty: Ty, name: &str, fields: Vec<Field>) {
    let Type::Data(id) = tables.types[ty] else { unreachable!("only data types are declared") };
    let name = tables.symbols.intern(name);
    tables.types.data[id].constructors.push(Constructor { name, fields });
}
