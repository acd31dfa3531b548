//! The type checker of the core language. It shares no logic with the passes, and takes linear time.
//!
//! Variables are bound once and used in scope, every expression has the type that it claims, branches cover their
//! cases once each, and `Jump` and `Forward` stand in tail position of what they belong to.

mod control;
mod expressions;

#[cfg(test)]
mod tests;

use cranelift_entity::SecondaryMap;

use super::{Arguments, Binding, Expr, ExprKind, Lambda, Program};
use crate::ir::{Tables, Ty, Type, TypeWalk, Var};

/// Gives the type of the program's result.
pub fn check(program: &Program) -> Result<Ty, CheckError> {
    let mut checker = Checker {
        program,
        tables: &program.tables,
        status: SecondaryMap::with_capacity(program.tables.vars.len()),
        scope: Vec::new(),
        definition: None,
        regions: 0,
        walk: TypeWalk::default(),
    };
    checker.program()?;
    Ok(program.result.ty)
}

#[derive(Clone, Debug)]
pub struct CheckError {
    pub message: String,
    /// The name of the innermost definition around the fault.
    pub definition: Option<String>,
}

impl std::fmt::Display for CheckError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match &self.definition {
            Some(definition) => write!(formatter, "in `{definition}`: {}", self.message),
            None => formatter.write_str(&self.message),
        }
    }
}

/// Shared by an expression and its tail positions, and by nothing else.
#[derive(Clone, Copy, PartialEq)]
struct Region {
    number: u32,
    is_effect_case: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Status<'a> {
    #[default]
    Unbound,
    Value,
    Label(Region, &'a [Var]),
    OutOfScope,
}

struct Checker<'a> {
    program: &'a Program,
    tables: &'a Tables,
    status: SecondaryMap<Var, Status<'a>>,
    /// The variables in scope, the latest last.
    scope: Vec<Var>,
    definition: Option<Var>,
    regions: u32,
    /// Remembers the types that were found to be well formed.
    walk: TypeWalk,
}

type Checked<T = ()> = Result<T, CheckError>;

impl<'a> Checker<'a> {
    fn program(&mut self) -> Checked {
        let program = self.program;
        self.exceptions()?;
        self.bindings(&program.library)?;
        for (name, hook, param) in
            [("finish", &program.finish, None), ("uncaught", &program.uncaught, Some(program.exceptions.ty))]
        {
            let ty = self.operand(hook)?;
            let (found, result) = self.unary(ty, name)?;
            self.agree(&format!("the parameter of {name}"), found, param.unwrap_or(found))?;
            self.agree(&format!("the result of {name}"), result, Ty::UNIT)?;
        }
        self.bind_all(&program.free)?;
        self.bindings(&program.phrases)?;
        self.operand(&program.result).map(drop)
    }

    fn exceptions(&mut self) -> Checked {
        let exceptions = self.program.exceptions;
        self.well_formed(exceptions.ty)?;
        self.exception(exceptions.division_by_zero, &[])?;
        self.exception(exceptions.invalid_argument, &[Ty::STRING])?;
        self.exception(exceptions.missing_prompt, &[])?;
        self.exception(exceptions.answer_type_mismatch, &[])
    }

    fn exception(&self, constructor: u32, expected: &[Ty]) -> Checked {
        match self.tables.types.fields(self.program.exceptions.ty, constructor) {
            Some(fields) if fields.iter().map(|field| field.ty).eq(expected.iter().copied()) => Ok(()),
            _ => {
                let fields: Vec<String> = expected.iter().map(|&ty| self.tables.show(ty)).collect();
                self.fail(format!("constructor {constructor} of `exn` must have the fields ({})", fields.join(", ")))
            }
        }
    }

    fn bindings(&mut self, bindings: &'a [Binding]) -> Checked {
        let outer = self.definition;
        for binding in bindings {
            match binding {
                Binding::Let(var, value) | Binding::Strict(var, value) => {
                    let value = if let Binding::Let(..) = binding { self.passed(value)? } else { value };
                    if outer.is_none() || matches!(value.kind, ExprKind::Lambda(_)) {
                        self.definition = Some(*var);
                    }
                    let ty = self.operand(value)?;
                    self.variable(*var, ty)?;
                    self.bind(*var, Status::Value)?;
                }
                Binding::Do(value) => _ = self.operand(value)?,
                Binding::Rec(functions) => {
                    functions.iter().try_for_each(|(var, _)| self.bind(*var, Status::Value))?;
                    for (var, lambda) in functions {
                        self.definition = Some(*var);
                        self.lambda(lambda, self.tables.ty(*var))?;
                    }
                }
                Binding::Group(_) => return self.fail("a group of bindings has not been put in order"),
            }
            self.definition = outer;
        }
        Ok(())
    }

    /// An argument or the value of a `let`, without its mark if it is passed by name.
    fn passed(&self, expr: &'a Expr) -> Checked<&'a Expr> {
        let ExprKind::ByName(delayed) = &expr.kind else { return Ok(expr) };
        if self.program.arguments != Arguments::Computations {
            return self.fail("something is passed by name, in a program whose functions take values");
        }
        self.agree("what is passed by name", delayed.ty, expr.ty)?;
        Ok(delayed)
    }

    fn lambda(&mut self, lambda: &'a Lambda, ty: Ty) -> Checked {
        let count = lambda.params.len();
        let (params, result) = match &self.tables.types[ty] {
            Type::Arrow(params, result) if params.len() == count => (params, *result),
            _ => return self.fail(format!("a function of {count} parameters has type `{}`", self.tables.show(ty))),
        };
        lambda.params.iter().zip(params).try_for_each(|(&var, &ty)| self.variable(var, ty))?;
        let region = self.new_region();
        self.branch("a function's body", &lambda.params, &lambda.body, result, region)
    }

    /// Checks an expression that is not in tail position.
    fn operand(&mut self, expr: &'a Expr) -> Checked<Ty> {
        let region = self.new_region();
        self.expression(expr, region)?;
        Ok(expr.ty)
    }

    fn operand_of(&mut self, what: &str, expr: &'a Expr, expected: Ty) -> Checked {
        let found = self.operand(expr)?;
        self.agree(what, found, expected)
    }

    fn operands(&mut self, exprs: &'a [Expr]) -> Checked<Vec<Ty>> {
        exprs.iter().map(|expr| self.operand(expr)).collect()
    }

    /// Checks `body` with `vars` in scope.
    fn branch(&mut self, what: &str, vars: &[Var], body: &'a Expr, expected: Ty, region: Region) -> Checked {
        let depth = self.scope.len();
        self.bind_all(vars)?;
        self.expression(body, region)?;
        self.leave_scope(depth);
        self.agree(what, body.ty, expected)
    }

    fn new_region(&mut self) -> Region {
        self.regions += 1;
        Region { number: self.regions, is_effect_case: false }
    }

    fn bind(&mut self, var: Var, status: Status<'a>) -> Checked {
        if self.status[var] != Status::Unbound {
            return self.fail(format!("{} is bound twice", self.name(var)));
        }
        self.status[var] = status;
        self.scope.push(var);
        self.well_formed(self.tables.ty(var))
    }

    fn bind_all(&mut self, vars: &[Var]) -> Checked {
        vars.iter().try_for_each(|&var| self.bind(var, Status::Value))
    }

    fn leave_scope(&mut self, depth: usize) {
        for var in self.scope.drain(depth..) {
            self.status[var] = Status::OutOfScope;
        }
    }

    fn well_formed(&mut self, whole: Ty) -> Checked {
        let types = &self.tables.types;
        self.walk.start(whole);
        while let Some(ty) = self.walk.next(types) {
            let fault = match &types[ty] {
                Type::Not(_) | Type::Closure(_) | Type::Hidden(_) => "does not belong to the core language",
                Type::Tuple(parts) if parts.len() < 2 => "is a tuple of fewer than two fields",
                Type::Arrow(params, _) if params.is_empty() => "is a function without parameters",
                Type::Data(id) => match types.data[*id].constructors.as_slice() {
                    many @ [_, _, ..] if many.iter().flat_map(|c| &c.fields).any(|field| field.mutable) => {
                        "has a mutable field and more than one constructor"
                    }
                    _ => continue,
                },
                _ => continue,
            };
            return self.fail(format!("the type `{}` {fault}", self.tables.show(ty)));
        }
        Ok(())
    }

    /// The parameter and the result of a function of one parameter.
    fn unary(&self, ty: Ty, what: &str) -> Checked<(Ty, Ty)> {
        match &self.tables.types[ty] {
            Type::Arrow(params, result) if params.len() == 1 => Ok((params[0], *result)),
            _ => self.unexpected(what, ty, "a function of one parameter"),
        }
    }

    fn variable(&self, var: Var, expected: Ty) -> Checked {
        match self.tables.ty(var) {
            found if found == expected => Ok(()),
            found => self.agree(&self.name(var), found, expected),
        }
    }

    fn agree(&self, what: &str, found: Ty, expected: Ty) -> Checked {
        if found == expected {
            return Ok(());
        }
        self.unexpected(what, found, &format!("`{}`", self.tables.show(expected)))
    }

    fn unexpected<T>(&self, what: &str, found: Ty, expected: &str) -> Checked<T> {
        self.fail(format!("{what} has type `{}`, but {expected} is expected", self.tables.show(found)))
    }

    fn name(&self, var: Var) -> String {
        format!("`{}`", self.tables.name(var))
    }

    fn fail<T>(&self, message: impl Into<String>) -> Checked<T> {
        let definition = self.definition.map(|var| self.tables.name(var).into_owned());
        Err(CheckError { message: message.into(), definition })
    }
}
