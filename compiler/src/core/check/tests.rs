//! Ill-typed core terms, built by hand since no source program gives one.

use super::check;
use crate::core::{Arm, Binding, Clause, Control, Exceptions, Expr, ExprKind, Lambda, Program};
use crate::ir::{Const, Constructor, DataDef, Field, Origin, Prim, Tables, Ty, Type, Var};

struct Builder {
    tables: Tables,
    exn: Ty,
}

impl Builder {
    fn var(&mut self, name: &str, ty: Ty) -> Var {
        self.tables.new_var(name, ty, Origin::User)
    }

    fn read(&self, var: Var) -> Expr {
        typed(ExprKind::Var(var), self.tables.ty(var))
    }

    fn lambda(&mut self, param: Var, body: Expr) -> Expr {
        let ty = self.tables.types.intern(Type::Arrow(vec![self.tables.ty(param)], body.ty));
        typed(ExprKind::Lambda(Box::new(Lambda { params: vec![param], body })), ty)
    }

    fn constant_function(&mut self, takes: Ty, result: Const) -> Expr {
        let param = self.var("_", takes);
        self.lambda(param, constant(result))
    }

    fn exception(&self) -> Expr {
        typed(ExprKind::Prim(Prim::Construct(0), vec![]), self.exn)
    }

    /// A join point whose body is what `around` makes of a jump to it.
    fn join(&mut self, around: impl FnOnce(&mut Self, Expr) -> ExprKind) -> Expr {
        let label = self.var("next", Ty::UNIT);
        let body = Box::new(typed(around(self, typed(ExprKind::Jump(label, vec![]), Ty::INT)), Ty::INT));
        typed(ExprKind::Join { label, params: vec![], target: Box::new(int()), body }, Ty::INT)
    }
}

fn typed(kind: ExprKind, ty: Ty) -> Expr {
    Expr::new(ty, kind)
}

fn constant(constant: Const) -> Expr {
    typed(ExprKind::Const(constant), constant.ty())
}

fn int() -> Expr {
    constant(Const::Int(1))
}

fn boolean() -> Expr {
    constant(Const::Bool(true))
}

/// The type of a program with this result, or the checker's complaint.
fn verdict(build: impl FnOnce(&mut Builder) -> Expr) -> String {
    let mut tables = Tables::default();
    let constructors = [("Plain", vec![]), ("Text", vec![Field::plain(Ty::STRING)])]
        .map(|(name, fields)| Constructor { name: tables.symbols.intern(name), fields });
    let name = tables.symbols.intern("exn");
    let exn =
        tables.types.new_data(DataDef { name, args: vec![], constructors: constructors.into(), environment_of: None });
    let mut builder = Builder { tables, exn };
    let result = build(&mut builder);
    let program = Program {
        library: vec![],
        phrases: vec![],
        finish: builder.constant_function(result.ty, Const::Unit),
        uncaught: builder.constant_function(exn, Const::Unit),
        result,
        free: vec![],
        arguments: Default::default(),
        scaffolding: Default::default(),
        exceptions: Exceptions {
            ty: exn,
            division_by_zero: 0,
            invalid_argument: 1,
            missing_prompt: 0,
            answer_type_mismatch: 0,
        },
        tables: builder.tables,
    };
    check(&program).map_or_else(|error| error.to_string(), |ty| program.tables.show(ty))
}

#[test]
fn applications_agree_with_their_function() {
    let apply = |args: Vec<Expr>, ty| {
        verdict(|b| typed(ExprKind::Apply(Box::new(b.constant_function(Ty::INT, Const::Unit)), args), ty))
    };
    assert_eq!(apply(vec![int()], Ty::UNIT), "unit");
    assert_eq!(apply(vec![boolean()], Ty::UNIT), "argument 1 of the function has type `bool`, but `int` is expected");
    assert_eq!(apply(vec![int(), int()], Ty::UNIT), "the function has type `int → unit`, but is given 2 arguments");
    assert_eq!(apply(vec![int()], Ty::INT), "a call of the function has type `unit`, but `int` is expected");
}

#[test]
fn primitives_agree_with_their_operands() {
    let add = verdict(|_| typed(ExprKind::Prim(Prim::Add, vec![int(), boolean()]), Ty::INT));
    assert_eq!(add, "operand 2 has type `bool`, but `add` expects `int`");
    assert_eq!(
        verdict(|_| typed(ExprKind::Checked(Prim::Add, vec![int(), int()]), Ty::INT)),
        "Add has no checked form"
    );
}

#[test]
fn variables_are_bound_once_and_used_in_scope() {
    let block = |bindings: fn(&Builder, Var) -> Vec<Binding>| {
        verdict(|b| {
            let x = b.var("x", Ty::INT);
            typed(ExprKind::Block(bindings(b, x), Box::new(b.read(x))), Ty::INT)
        })
    };
    assert_eq!(block(|_, x| vec![Binding::Let(x, int())]), "int");
    assert_eq!(block(|_, _| vec![]), "`x` is not a value in scope");
    assert_eq!(block(|b, x| vec![Binding::Let(x, b.read(x))]), "in `x`: `x` is not a value in scope");
    assert_eq!(block(|_, x| vec![Binding::Let(x, int()), Binding::Strict(x, int())]), "in `x`: `x` is bound twice");
    assert_eq!(block(|_, x| vec![Binding::Let(x, boolean())]), "in `x`: `x` has type `int`, but `bool` is expected");
}

#[test]
fn branches_agree_and_cover_each_case_once() {
    let uneven = verdict(|_| typed(ExprKind::If(Box::new(boolean()), Box::new(int()), Box::new(boolean())), Ty::INT));
    assert_eq!(uneven, "the `else` branch has type `bool`, but `int` is expected");
    let case = |constructors: &[u32]| {
        let arms = constructors.iter().map(|&constructor| Arm { constructor, fields: vec![], body: int() }).collect();
        verdict(|b| typed(ExprKind::Case { scrutinee: Box::new(b.exception()), arms, default: None }, Ty::INT))
    };
    assert_eq!(case(&[0]), "a case has no arm for `Text`");
    assert_eq!(case(&[0, 0]), "`Plain` has two arms");
    assert_eq!(case(&[0, 1]), "`Text` has 1 field, but its arm binds 0");
}

#[test]
fn jumps_stand_in_tail_position() {
    let attempt = |b: &mut Builder, body, handler| {
        let on_raise = Box::new(Clause { var: b.var("e", b.exn), body: handler });
        ExprKind::Try { body: Box::new(body), on_return: None, on_raise }
    };
    let misplaced = "a jump to `next` is not in tail position";
    assert_eq!(verdict(|b| b.join(|b, jump| attempt(b, int(), jump))), "int");
    assert_eq!(verdict(|b| b.join(|b, jump| attempt(b, jump, int()))), misplaced);
    assert_eq!(verdict(|b| b.join(|_, jump| ExprKind::Prim(Prim::Add, vec![jump, int()]))), misplaced);
    assert_eq!(verdict(|_| typed(ExprKind::Forward, Ty::INT)), "`forward` is not in tail position of an effect case");
}

#[test]
fn callcc_has_peirces_type() {
    let callcc = |takes| {
        verdict(|b| {
            let continuation = b.tables.types.intern(Type::Arrow(vec![takes], Ty::FLOAT));
            typed(ExprKind::Control(Control::Callcc, vec![b.constant_function(continuation, Const::Int(1))]), Ty::INT)
        })
    };
    assert_eq!(callcc(Ty::INT), "int");
    assert_eq!(callcc(Ty::BOOL), "the continuation's parameter has type `bool`, but `int` is expected");
}

#[test]
fn negations_are_not_core_types() {
    let negated =
        verdict(|b| typed(ExprKind::Raise(Box::new(b.exception())), b.tables.types.intern(Type::Not(vec![Ty::INT]))));
    assert_eq!(negated, "the type `int → ⊥` does not belong to the core language");
}
