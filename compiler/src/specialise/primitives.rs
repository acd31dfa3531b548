//! The library's `external`s.

use super::Specialiser;
use super::bindings::sequence;
use super::derive::{Derivation, Wording};
use super::expr::is_inert;
use crate::core::build::{self, Local, apply, arithmetic, block, boolean, branch, field, int, prim, set_field};
use crate::core::{Control, Expr, ExprKind, UNNAMED_PROMPT};
use crate::ir::{Comparison, Prim, Ty};
use crate::typing::typed::ConstructorId;

const SHIFT: Control = Control::Capture { body_delimited: true, resumption_delimited: true };
const CONTROL: Control = Control::Capture { body_delimited: true, resumption_delimited: false };
const SHIFT0: Control = Control::Capture { body_delimited: false, resumption_delimited: true };
const CONTROL0: Control = Control::Capture { body_delimited: false, resumption_delimited: false };

impl Specialiser<'_> {
    /// Applies a primitive to any number of arguments, with a result of type `ty`.
    pub(super) fn primitive(&mut self, name: &str, arity: u32, mut args: Vec<Expr>, ty: Ty) -> Expr {
        let arity = arity as usize;
        if self.error.is_some() {
            return Expr { ty, ..build::unit() };
        }
        if args.len() == arity {
            return self.saturated(name, args, ty);
        }
        let mut bindings = Vec::new();
        if args.len() < arity || !args[arity..].iter().all(is_inert) {
            args = args.into_iter().map(|arg| self.atom(arg, &mut bindings)).collect();
            bindings = self.in_order(bindings);
        }
        if args.len() > arity {
            let rest = args.split_off(arity);
            let function_ty = self.curried(&rest.iter().map(|arg| arg.ty).collect::<Vec<_>>(), ty);
            return block(bindings, apply(self.saturated(name, args, function_ty), rest, ty));
        }
        let mut result = ty;
        let parameter = |_| {
            let param;
            (param, result) = self.split_arrow(result);
            self.parameter("x", param)
        };
        let params: Vec<Local> = (args.len()..arity).map(parameter).collect();
        args.extend(build::values(&params));
        let body = self.saturated(name, args, result);
        block(bindings, self.lambda(&params, body))
    }

    fn saturated(&mut self, name: &str, args: Vec<Expr>, ty: Ty) -> Expr {
        let control = |operator, args| Expr { kind: ExprKind::Control(operator, args), ty };
        let checked = |op, args| Expr { kind: ExprKind::Checked(op, args), ty };
        let unnamed = |operator, mut args: Vec<Expr>| {
            args.insert(0, int(UNNAMED_PROMPT));
            control(operator, args)
        };
        match name {
            "checked_div" => checked(Prim::Div, args),
            "checked_rem" => checked(Prim::Rem, args),
            "checked_array_get" => checked(Prim::ArrayGet, args),
            "checked_array_set" => checked(Prim::ArraySet, args),
            "checked_string_get" => checked(Prim::StringGet, args),
            "checked_string_set" => checked(Prim::StringSet, args),
            "ref" => build::construct(0, args, ty),
            "callcc" => control(Control::Callcc, args),
            "reset" => unnamed(Control::Reset, args),
            "shift" => unnamed(SHIFT, args),
            "control" => unnamed(CONTROL, args),
            "abort" => unnamed(Control::Abort, args),
            "prompt_reset" => control(Control::Reset, self.unwrap_prompt(args)),
            "prompt_shift" => control(SHIFT, self.unwrap_prompt(args)),
            "prompt_control" => control(CONTROL, self.unwrap_prompt(args)),
            "prompt_shift0" => control(SHIFT0, self.unwrap_prompt(args)),
            "prompt_control0" => control(CONTROL0, self.unwrap_prompt(args)),
            "prompt_abort" => control(Control::Abort, self.unwrap_prompt(args)),
            "call_with_prompt" => control(Control::CallWithPrompt, self.unwrap_prompt(args)),
            "abort_to_prompt" => {
                let (_, tag_arguments) = self.types.declaration(args[0].ty).expect("a prompt tag is a data type");
                control(Control::AbortToPrompt { answer: tag_arguments[2] }, self.unwrap_prompt(args))
            }
            "perform" => {
                self.note_performed(ty);
                let exn = self.exn();
                let unhandled = self.extension(ConstructorId::UNHANDLED_EFFECT, exn, vec![args[0].ty]);
                control(Control::Perform { unhandled }, args)
            }
            "continue" => control(Control::Continue, args),
            "discontinue" => control(Control::Discontinue, args),
            "forward" => Expr { kind: ExprKind::Forward, ty },
            "exn_to_string" => self.call_derived(Derivation::Describe(args[0].ty, Wording::Printexc), args),
            "exn_name" => self.call_derived(Derivation::Describe(args[0].ty, Wording::Name), args),
            _ => match Prim::named(name) {
                Some(op) => prim(op, args, ty),
                None => match <[Expr; 2]>::try_from(args) {
                    Ok([left, right]) => self.binary(name, left, right, ty),
                    Err(mut args) if args.len() == 1 => self.unary(name, args.remove(0), ty),
                    Err(_) => unknown(name),
                },
            },
        }
    }

    fn unary(&mut self, name: &str, value: Expr, ty: Ty) -> Expr {
        match name {
            "identity" => value,
            "ignore" => build::ignore(value),
            "neg" => match value.kind {
                ExprKind::Const(crate::ir::Const::Int(value)) => int(value.wrapping_neg()),
                _ => arithmetic(Prim::Sub, int(0), value),
            },
            "raise" => build::raise(value, ty),
            "exit" => Expr { kind: ExprKind::Exit(Box::new(value)), ty },
            "fst" | "deref" => field(value, 0, ty),
            "snd" => field(value, 1, ty),
            "incr" => self.step_reference(value, Prim::Add),
            "decr" => self.step_reference(value, Prim::Sub),
            "lazy_force" => self.force(value),
            "lazy_is_val" => self.is_forced(value),
            "lazy_from_val" => self.forced(value, ty),
            _ => unknown(name),
        }
    }

    fn binary(&mut self, name: &str, left: Expr, right: Expr, ty: Ty) -> Expr {
        match name {
            "sequand" => branch(left, right, boolean(false)),
            "sequor" => branch(left, boolean(true), right),
            "both" | "either" => {
                let (bindings, [left, right]) = self.atoms([left, right]);
                block(bindings, self.binary(if name == "both" { "sequand" } else { "sequor" }, left, right, ty))
            }
            "apply" => apply(left, vec![right], ty),
            "revapply" => {
                let (bindings, [argument, function]) = self.atoms([left, right]);
                block(bindings, apply(function, vec![argument], ty))
            }
            "assign" => set_field(left, 0, right),
            "equal" => self.relation(Comparison::Equal, left, right),
            "notequal" => self.relation(Comparison::NotEqual, left, right),
            "lessthan" => self.relation(Comparison::Less, left, right),
            "lessequal" => self.relation(Comparison::LessOrEqual, left, right),
            "greaterthan" => self.relation(Comparison::Greater, left, right),
            "greaterequal" => self.relation(Comparison::GreaterOrEqual, left, right),
            "compare" => self.compare(left, right),
            "hash" => self.hash(left, right),
            _ => unknown(name),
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

fn unknown(name: &str) -> ! {
    panic!("the library uses `%{name}`, which is no primitive of that arity")
}
