//! One look at the whole program: which variables it uses, and which parts of the control mechanism.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::Options;
use super::types::signature;
use crate::core::{Binding, Control, Expr, ExprKind, Handler, Program, UNNAMED_PROMPT};
use crate::ir::{Const, Ty, Types, Var};

/// All the types here are core types.
#[derive(Default)]
pub struct Survey {
    /// For a variable that is only another name, the first name. Filled only for the optimiser.
    aliases: SecondaryMap<Var, Option<Var>>,
    /// The first names of the variables that are used, other than to give them another name.
    used: EntitySet<Var>,
    pub has_try: bool,
    /// Whether there is a delimiter, or anything that looks for one.
    pub has_segments: bool,
    pub has_unnamed_operator: bool,
    /// Whether there is a named prompt, an effect handler, or a capture other than `shift`.
    pub has_other_segments: bool,
    pub has_shallow_handler: bool,
    /// Whether `shift0` or `control0` occurs: only they can tell two adjacent delimiters from one.
    pub counts_delimiters: bool,
    /// Whether some continuation comes back without its delimiter.
    pub resumes_undelimited: bool,
    /// Whether a continuation is ever captured.
    pub captures: bool,
    /// What delimiters and resumptions give, with repetitions.
    pub answers: Vec<Ty>,
    /// For each prompt tag, with repetitions: the types of a resumed value, an aborted value and the answer.
    pub tags: Vec<[Ty; 3]>,
    /// One for each type of operation that is performed.
    pub operations: Vec<Operation>,
    /// For each handler, the types of operation that it has a case for.
    handled: Vec<Vec<Ty>>,
}

#[derive(Clone, Copy)]
pub struct Operation {
    pub ty: Ty,
    pub result: Ty,
    /// The constructor of `exn` that reports it as unhandled.
    pub unhandled: u32,
}

pub fn is_unnamed(prompt: &Expr) -> bool {
    matches!(prompt.kind, ExprKind::Const(Const::Int(UNNAMED_PROMPT)))
}

impl Survey {
    pub fn of(program: &Program, options: Options) -> Survey {
        let mut surveyor = Surveyor { program, follows_aliases: options.for_optimiser, survey: Survey::default() };
        program.library.iter().chain(&program.phrases).for_each(|binding| surveyor.binding(binding));
        for root in [&program.result, &program.finish, &program.uncaught] {
            surveyor.expr(root);
        }
        let mut survey = surveyor.survey;
        if survey.has_unnamed_operator {
            survey.answers.push(signature(&program.tables.types[program.finish.ty]).0);
        }
        survey
    }

    pub fn first_name(&self, var: Var) -> Var {
        self.aliases[var].unwrap_or(var)
    }

    /// The first name of the variable that `expr` is, if it is one.
    pub fn variable(&self, expr: &Expr) -> Option<Var> {
        match expr.kind {
            ExprKind::Var(var) => Some(self.first_name(var)),
            _ => None,
        }
    }

    /// Whether `binding` only gives another name to a variable, and so needs no translation.
    pub fn is_alias(&self, binding: &Binding) -> bool {
        matches!(binding, Binding::Let(var, _) | Binding::Strict(var, _) if self.aliases[*var].is_some())
    }

    pub fn is_used(&self, var: Var) -> bool {
        self.used.contains(var)
    }

    pub fn operation_index(&self, ty: Ty) -> Option<usize> {
        self.operations.iter().position(|operation| operation.ty == ty)
    }

    pub fn every_handler_takes(&self, operation: Ty) -> bool {
        self.handled.iter().all(|types| types.contains(&operation))
    }
}

struct Surveyor<'a> {
    program: &'a Program,
    follows_aliases: bool,
    survey: Survey,
}

impl Surveyor<'_> {
    fn binding(&mut self, binding: &Binding) {
        if self.follows_aliases
            && let Binding::Let(var, bound) | Binding::Strict(var, bound) = binding
            && let Some(first_name) = self.survey.variable(bound)
        {
            self.survey.aliases[*var] = Some(first_name);
        } else {
            binding.children(&mut |child| self.expr(child));
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Var(var) => {
                self.survey.used.insert(self.survey.first_name(*var));
            }
            ExprKind::Block(bindings, body) => {
                bindings.iter().for_each(|binding| self.binding(binding));
                return self.expr(body);
            }
            ExprKind::Try { .. } => self.survey.has_try = true,
            ExprKind::Control(control, operands) => self.control(*control, operands, expr.ty),
            ExprKind::Handle(handler) => self.handler(handler, expr.ty),
            _ => {}
        }
        expr.children(&mut |child| self.expr(child));
    }

    fn control(&mut self, control: Control, operands: &[Expr], result: Ty) {
        let (survey, types) = (&mut self.survey, &self.program.tables.types);
        survey.has_segments |= control != Control::Callcc;
        if matches!(control, Control::Reset | Control::Capture { .. } | Control::Abort) {
            survey.has_unnamed_operator |= is_unnamed(&operands[0]);
        }
        survey.has_other_segments |= match control {
            Control::Callcc => false,
            Control::Reset | Control::Abort | Control::Capture { body_delimited: true, resumption_delimited: true } => {
                !is_unnamed(&operands[0])
            }
            _ => true,
        };
        match control {
            Control::Callcc => survey.captures = true,
            Control::Reset | Control::Continue | Control::Discontinue => survey.answers.push(result),
            Control::Capture { body_delimited, resumption_delimited } => {
                survey.captures = true;
                survey.counts_delimiters |= !body_delimited;
                survey.resumes_undelimited |= !resumption_delimited;
                let (resumption, _) = signature(&types[operands[1].ty]);
                survey.answers.push(signature(&types[resumption]).1);
            }
            Control::Abort => {}
            Control::CallWithPrompt => {
                survey.answers.push(result);
                survey.tags.push(tag_of_handler(types, operands[2].ty));
            }
            Control::AbortToPrompt { answer } => {
                survey.captures = true;
                survey.resumes_undelimited = true;
                survey.answers.push(answer);
                survey.tags.push([result, operands[1].ty, answer]);
            }
            Control::Perform { unhandled } => {
                if survey.operation_index(operands[0].ty).is_none() {
                    survey.operations.push(Operation { ty: operands[0].ty, result, unhandled });
                }
            }
        }
    }

    fn handler(&mut self, handler: &Handler, result: Ty) {
        let survey = &mut self.survey;
        survey.has_segments = true;
        survey.has_other_segments = true;
        survey.captures = true;
        survey.has_shallow_handler |= handler.shallow;
        survey.resumes_undelimited |= handler.shallow;
        survey.answers.push(if handler.shallow { handler.body.ty } else { result });
        survey.handled.push(handler.cases.iter().map(|case| self.program.tables.ty(case.operation)).collect());
    }
}

/// The `[A, V, R]` of a handler of type `(A → R) → V → R`.
fn tag_of_handler(types: &Types, handler: Ty) -> [Ty; 3] {
    let (resumption, rest) = signature(&types[handler]);
    let (value, answer) = signature(&types[rest]);
    [signature(&types[resumption]).0, value, answer]
}
