//! The rule for each form of expression.

use rustc_hash::FxHashSet;

use super::{Checked, Checker, Region, Status};
use crate::core::{Arm, Clause, Expr, ExprKind};
use crate::ir::signature::{check_prim, counted};
use crate::ir::{Prim, Ty, Type, Var};

impl<'a> Checker<'a> {
    /// Checks that `expr`, which stands in `region`, has the type that it claims.
    pub(super) fn expression(&mut self, expr: &'a Expr, region: Region) -> Checked {
        let ty = expr.ty;
        self.well_formed(ty)?;
        match &expr.kind {
            ExprKind::Var(var) if self.status[*var] == Status::Value => self.variable(*var, ty),
            ExprKind::Var(var) => self.fail(format!("{} is not a value in scope", self.name(*var))),
            ExprKind::Const(constant) => self.agree("a constant", constant.ty(), ty),
            ExprKind::Lambda(lambda) => self.lambda(lambda, ty),
            ExprKind::Apply(function, args) => self.application(function, args, ty),
            ExprKind::ByName(_) => self.fail("only an argument or the value of a `let` can be passed by name"),
            ExprKind::Prim(prim, args) => self.primitive(*prim, args, ty),
            ExprKind::Checked(prim, args) => match prim {
                Prim::Div | Prim::Rem | Prim::ArrayGet | Prim::ArraySet | Prim::StringGet | Prim::StringSet => {
                    self.primitive(*prim, args, ty)
                }
                _ => self.fail(format!("{prim:?} has no checked form")),
            },
            ExprKind::Block(bindings, body) => {
                let depth = self.scope.len();
                self.bindings(bindings)?;
                self.branch("a block's last expression", &[], body, ty, region)?;
                self.leave_scope(depth);
                Ok(())
            }
            ExprKind::If(test, yes, no) => {
                self.operand_of("the test of `if`", test, Ty::BOOL)?;
                self.branch("the `then` branch", &[], yes, ty, region)?;
                self.branch("the `else` branch", &[], no, ty, region)
            }
            ExprKind::Case { scrutinee, arms, default } => {
                let matched = self.operand(scrutinee)?;
                self.patterns(matched, arms, default.is_some())?;
                arms.iter().try_for_each(|arm| self.branch("an arm", &arm.fields, &arm.body, ty, region))?;
                default.iter().try_for_each(|default| self.branch("the default arm", &[], default, ty, region))
            }
            ExprKind::Switch { scrutinee, arms, default } => {
                let matched = self.operand(scrutinee)?;
                self.keys(matched, arms)?;
                arms.iter().try_for_each(|(_, body)| self.branch("an arm", &[], body, ty, region))?;
                self.branch("the default arm", &[], default, ty, region)
            }
            ExprKind::Join { label, params, target, body } => {
                self.variable(*label, Ty::UNIT)?;
                self.branch("a join's target", params, target, ty, region)?;
                let depth = self.scope.len();
                self.bind(*label, Status::Label(region, params))?;
                self.branch("a join's body", &[], body, ty, region)?;
                self.leave_scope(depth);
                Ok(())
            }
            ExprKind::Jump(label, args) => self.jump(*label, args, region),
            ExprKind::While(test, body) => {
                self.operand_of("the test of `while`", test, Ty::BOOL)?;
                self.operand(body)?;
                self.agree("a loop", Ty::UNIT, ty)
            }
            ExprKind::For { counter, from, to, body, .. } => {
                self.operand_of("the first bound of `for`", from, Ty::INT)?;
                self.operand_of("the last bound of `for`", to, Ty::INT)?;
                self.variable(*counter, Ty::INT)?;
                let inner = self.new_region();
                self.branch("a loop's body", &[*counter], body, body.ty, inner)?;
                self.agree("a loop", Ty::UNIT, ty)
            }
            ExprKind::Raise(exception) => self.operand_of("what is raised", exception, self.program.exceptions.ty),
            ExprKind::Try { body, on_return, on_raise } => {
                let value = self.operand(body)?;
                match on_return {
                    Some(clause) => self.clause(clause, value, ty, region)?,
                    None => self.agree("the body of `try`", value, ty)?,
                }
                self.clause(on_raise, self.program.exceptions.ty, ty, region)
            }
            ExprKind::Control(operator, args) => {
                let operands = self.operands(args)?;
                self.control(*operator, &operands, ty)
            }
            ExprKind::Handle(handler) => self.handler(handler, ty),
            ExprKind::Forward if region.is_effect_case => Ok(()),
            ExprKind::Forward => self.fail("`forward` is not in tail position of an effect case"),
            ExprKind::Exit(status) => self.operand_of("the status of `exit`", status, Ty::INT),
        }
    }

    pub(super) fn clause(&mut self, clause: &'a Clause, takes: Ty, gives: Ty, region: Region) -> Checked {
        self.variable(clause.var, takes)?;
        self.branch("a handler's clause", &[clause.var], &clause.body, gives, region)
    }

    fn application(&mut self, function: &'a Expr, args: &'a [Expr], expected: Ty) -> Checked {
        let mut ty = self.operand(function)?;
        let mut operands = Vec::new();
        for arg in args {
            operands.push(self.operand(self.passed(arg)?)?);
        }
        let callee = || self.describe(function, "the function");
        let mut taken = 0;
        loop {
            let (params, result) = match &self.tables.types[ty] {
                Type::Arrow(params, result) if params.len() <= args.len() - taken => (params, *result),
                _ => {
                    let (whole, count) = (self.tables.show(function.ty), counted(args.len(), "argument"));
                    return self.fail(format!("{} has type `{whole}`, but is given {count}", callee()));
                }
            };
            for &param in params {
                if operands[taken] != param {
                    return self.agree(&format!("argument {} of {}", taken + 1, callee()), operands[taken], param);
                }
                taken += 1;
            }
            ty = result;
            if taken == args.len() {
                return if ty == expected {
                    Ok(())
                } else {
                    self.agree(&format!("a call of {}", callee()), ty, expected)
                };
            }
        }
    }

    fn primitive(&mut self, prim: Prim, args: &'a [Expr], ty: Ty) -> Checked {
        if let Prim::GetGlobal(_) | Prim::SetGlobal(_) | Prim::Pack = prim {
            return self.fail(format!("{prim:?} does not belong to the core language"));
        }
        let operands = self.operands(args)?;
        check_prim(self.tables, prim, &operands, ty).or_else(|misfit| {
            let operand = |index: usize| self.describe(&args[index], &format!("operand {}", index + 1));
            self.fail(misfit.describe(self.tables, prim, (&operands, ty), operand))
        })
    }

    fn describe(&self, expr: &Expr, otherwise: &str) -> String {
        match expr.kind {
            ExprKind::Var(var) => self.name(var),
            _ => otherwise.into(),
        }
    }

    fn patterns(&self, matched: Ty, arms: &[Arm], has_default: bool) -> Checked {
        let Some(def) = self.tables.types.data_def(matched) else {
            return self.unexpected("what a case matches", matched, "a data type");
        };
        let mut covered = FxHashSet::default();
        for arm in arms {
            let Some(constructor) = def.constructors.get(arm.constructor as usize) else {
                return self.fail(format!("`{}` has no constructor {}", self.tables.show(matched), arm.constructor));
            };
            let name = self.tables.symbols.text(constructor.name);
            if !covered.insert(arm.constructor as usize) {
                return self.fail(format!("`{name}` has two arms"));
            }
            if constructor.fields.len() != arm.fields.len() {
                let count = counted(constructor.fields.len(), "field");
                return self.fail(format!("`{name}` has {count}, but its arm binds {}", arm.fields.len()));
            }
            arm.fields.iter().zip(&constructor.fields).try_for_each(|(&var, field)| self.variable(var, field.ty))?;
        }
        match (0..def.constructors.len()).find(|index| !covered.contains(index)) {
            Some(missing) if !has_default => self
                .fail(format!("a case has no arm for `{}`", self.tables.symbols.text(def.constructors[missing].name))),
            _ => Ok(()),
        }
    }

    fn keys(&self, matched: Ty, arms: &[(i64, Expr)]) -> Checked {
        if matched != Ty::INT && matched != Ty::CHAR {
            return self.unexpected("what a switch matches", matched, "`int` or `char`");
        }
        let mut covered = FxHashSet::default();
        for &(key, _) in arms {
            if matched == Ty::CHAR && u8::try_from(key).is_err() {
                return self.fail(format!("{key} is not a character's code"));
            }
            if !covered.insert(key) {
                return self.fail(format!("the key {key} has two arms"));
            }
        }
        Ok(())
    }

    fn jump(&mut self, label: Var, args: &'a [Expr], region: Region) -> Checked {
        let params = match self.status[label] {
            Status::Label(home, params) if home == region => params,
            Status::Label(..) => return self.fail(format!("a jump to {} is not in tail position", self.name(label))),
            _ => return self.fail(format!("{} is not a label in scope", self.name(label))),
        };
        if params.len() != args.len() {
            let count = counted(params.len(), "argument");
            return self.fail(format!("{} takes {count}, but is given {}", self.name(label), args.len()));
        }
        args.iter()
            .zip(params)
            .try_for_each(|(arg, &param)| self.operand_of("a jump's argument", arg, self.tables.ty(param)))
    }
}
