//! The library's `external`s.

use super::Specialiser;
use super::bindings::sequence;
use super::causes::Subject;
use super::derive::{Derivation, Wording};
use super::expr::is_inert;
use super::flows::Binder;
use super::open::Tag;
use crate::core::build::{self, Local, apply, arithmetic, block, boolean, branch, field, int, prim, set_field};
use crate::core::{Control, Expr, ExprKind, UNNAMED_PROMPT};
use crate::ir::{Const, Prim, Ty};
use crate::typed::{Connective, ConstructorId, Delimited, Primitive};

impl Specialiser<'_> {
    /// Applies a primitive to any number of arguments, with a result of type `ty`.
    pub(super) fn primitive(&mut self, primitive: Primitive, arity: u32, mut args: Vec<Expr>, ty: Ty) -> Expr {
        let arity = arity as usize;
        if self.error.is_some() {
            return Expr { ty, ..build::unit() };
        }
        if args.len() == arity {
            return self.saturated(primitive, args, ty);
        }
        let mut bindings = Vec::new();
        if args.len() < arity || !args[arity..].iter().all(is_inert) {
            (bindings, args) = self.all_atoms(args);
        }
        if args.len() > arity {
            let rest = args.split_off(arity);
            let function_ty = self.curried(&rest.iter().map(|arg| arg.ty).collect::<Vec<_>>(), ty);
            return block(bindings, apply(self.saturated(primitive, args, function_ty), rest, ty));
        }
        let mut result = ty;
        let parameter = |_| {
            let param;
            (param, result) = self.split_arrow(result);
            self.parameter("x", param)
        };
        let params: Vec<Local> = (args.len()..arity).map(parameter).collect();
        args.extend(build::values(&params));
        let body = self.saturated(primitive, args, result);
        block(bindings, self.lambda(&params, body))
    }

    fn saturated(&mut self, primitive: Primitive, mut args: Vec<Expr>, ty: Ty) -> Expr {
        let control = |operator, args| Expr::new(ty, ExprKind::Control(operator, args));
        match primitive {
            Primitive::Plain(op) => prim(op, args, ty),
            Primitive::Checked(op) => Expr::new(ty, ExprKind::Checked(op, args)),

            Primitive::Missing => unreachable!("it is refused where it is named"),
            Primitive::Identity => only(args),
            Primitive::Cast => self.written_cast(only(args), ty),
            Primitive::TokenNumber => self.call_derived(Derivation::TokenNumber(args[0].ty), args),
            Primitive::TokenValue => self.call_derived(Derivation::TokenValue(args[0].ty), args),
            Primitive::Ignore => build::ignore(only(args)),
            Primitive::Negate => match only(args) {
                Expr { kind: ExprKind::Const(Const::Int(value)), .. } => int(value.wrapping_neg()),
                value => arithmetic(Prim::Sub, int(0), value),
            },
            Primitive::Raise => build::raise(only(args), ty),
            Primitive::Exit => Expr::new(ty, ExprKind::Exit(Box::new(only(args)))),
            Primitive::Apply => {
                let [function, argument] = both(args);
                apply(function, vec![argument], ty)
            }
            Primitive::Pipe => {
                let (bindings, [argument, function]) = self.atoms(both(args));
                block(bindings, apply(function, vec![argument], ty))
            }
            Primitive::ShortCircuit(connective) => connect(connective, both(args)),
            Primitive::Strict(connective) => {
                let (bindings, operands) = self.atoms(both(args));
                block(bindings, connect(connective, operands))
            }

            Primitive::Field(index) => field(only(args), index, ty),
            Primitive::Ref => build::construct(0, args, ty),
            Primitive::Assign => {
                let [reference, value] = both(args);
                set_field(reference, 0, value)
            }
            Primitive::Increment => self.step_reference(only(args), Prim::Add),
            Primitive::Decrement => self.step_reference(only(args), Prim::Sub),

            Primitive::LazyForce => self.force(only(args)),
            Primitive::LazyIsValue => self.is_forced(only(args)),
            Primitive::LazyFromValue => self.forced(only(args), ty),

            Primitive::Relation(comparison) => {
                let [left, right] = both(args);
                self.relation(comparison, left, right)
            }
            Primitive::Same => {
                let [left, right] = both(args);
                self.same(left, right)
            }
            Primitive::Compare => {
                let [left, right] = both(args);
                self.compare(left, right)
            }
            Primitive::Hash => {
                let [seed, value] = both(args);
                self.hash(seed, value)
            }
            Primitive::ExceptionText => self.call_derived(Derivation::Describe(args[0].ty, Wording::Printexc), args),
            Primitive::ExceptionName => self.call_derived(Derivation::Describe(args[0].ty, Wording::Name), args),

            Primitive::Callcc => control(Control::Callcc, args),
            Primitive::Unnamed(operator) => {
                args.insert(0, int(UNNAMED_PROMPT));
                control(core_operator(operator), args)
            }
            Primitive::Named(operator) => control(core_operator(operator), self.unwrap_prompt(args)),
            Primitive::CallWithPrompt => control(Control::CallWithPrompt, self.unwrap_prompt(args)),
            Primitive::AbortToPrompt => {
                let (_, tag_arguments) = self.types.declaration(args[0].ty).expect("a prompt tag is a data type");
                control(Control::AbortToPrompt { answer: tag_arguments[2] }, self.unwrap_prompt(args))
            }
            Primitive::Perform => {
                self.add_instance(Binder::Operation, vec![ty], Subject::Operation);
                let exn = self.exn();
                let unhandled =
                    self.open_constructor(exn, Tag::Declared(ConstructorId::UNHANDLED_EFFECT), vec![args[0].ty]);
                control(Control::Perform { unhandled }, args)
            }
            Primitive::Continue => control(Control::Continue, args),
            Primitive::Discontinue => control(Control::Discontinue, args),
            Primitive::Forward => Expr::new(ty, ExprKind::Forward),
        }
    }

    pub(super) fn step_reference(&mut self, reference: Expr, op: Prim) -> Expr {
        let mut bindings = Vec::new();
        let cell = self.name(reference, &mut bindings);
        sequence(bindings, set_field(cell.get(), 0, arithmetic(op, field(cell.get(), 0, Ty::INT), int(1))))
    }

    /// Replaces the first argument, a library value that wraps a prompt's number, by the number.
    fn unwrap_prompt(&mut self, mut args: Vec<Expr>) -> Vec<Expr> {
        let number = self.temporary("prompt", Ty::INT);
        let unwrapped = build::case(args.remove(0), vec![build::arm(0, &[number], number.get())], None, Ty::INT);
        args.insert(0, unwrapped);
        args
    }
}

fn core_operator(operator: Delimited) -> Control {
    match operator {
        Delimited::Reset => Control::Reset,
        Delimited::Shift => Control::Capture { body_delimited: true, resumption_delimited: true },
        Delimited::Control => Control::Capture { body_delimited: true, resumption_delimited: false },
        Delimited::Shift0 => Control::Capture { body_delimited: false, resumption_delimited: true },
        Delimited::Control0 => Control::Capture { body_delimited: false, resumption_delimited: false },
        Delimited::Abort => Control::Abort,
    }
}

fn connect(connective: Connective, [left, right]: [Expr; 2]) -> Expr {
    match connective {
        Connective::And => branch(left, right, boolean(false)),
        Connective::Or => branch(left, boolean(true), right),
    }
}

fn only(args: Vec<Expr>) -> Expr {
    let [only] = args.try_into().expect("the library declares this primitive with one parameter");
    only
}

fn both(args: Vec<Expr>) -> [Expr; 2] {
    args.try_into().expect("the library declares this primitive with two parameters")
}
