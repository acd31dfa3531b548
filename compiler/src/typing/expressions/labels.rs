//! Which argument each parameter gets, by OCaml's rules for labels.
//!
//! ```text
//! f : ?a:int -> b:int -> int -> c:int -> int          f 1 ~c:2
//!     Default   Omitted  1      2
//! ```

use std::collections::VecDeque;

use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{self, Label};
use crate::typed::{DeclId, Expr, Name, TypeId};
use crate::typing::checker::Checker;
use crate::typing::report::{called, counted, nearest};
use crate::typing::types::{Arrow, TypeStore};

#[derive(Clone, Copy)]
pub(super) struct Argument<'e> {
    pub label: &'e Label,
    pub operand: Operand<'e>,
}

#[derive(Clone, Copy)]
pub(super) enum Operand<'e> {
    Written(&'e ast::Expr),
    /// A variable that stands for an operand which has been checked already.
    Checked(&'e Expr),
}

/// What one parameter gets.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Supply {
    /// The argument with this index.
    Argument(usize),
    /// `None`: the parameter is optional, and an unlabelled argument comes after it.
    Default,
    /// Nothing, so that the result still has this parameter.
    Omitted,
}

pub(super) struct Parameter {
    pub arrow: Arrow,
    pub supply: Supply,
}

/// How far an application has got in pairing its arguments with parameters.
pub(super) struct Pairing<'e> {
    pub args: &'e [Argument<'e>],
    /// The indices of the arguments that have no parameter yet.
    pub waiting: VecDeque<usize>,
    pub params: Vec<Parameter>,
    /// The function's type after those parameters.
    pub rest: TypeId,
}

impl<'e> Argument<'e> {
    pub fn written(label: &'e Label, value: &'e ast::Expr) -> Argument<'e> {
        Argument { label, operand: Operand::Written(value) }
    }

    pub fn span(&self) -> Span {
        match self.operand {
            Operand::Written(written) => written.span,
            Operand::Checked(checked) => checked.span,
        }
    }
}

impl<'e> Pairing<'e> {
    pub fn new(function: TypeId, args: &'e [Argument<'e>]) -> Pairing<'e> {
        Pairing { args, waiting: (0..args.len()).collect(), params: Vec::with_capacity(args.len()), rest: function }
    }

    /// Goes through the parameters that the function is known to have, for as long as arguments wait.
    pub fn advance(&mut self, types: &mut TypeStore) {
        let mut ignores_labels = None;
        while !self.waiting.is_empty()
            && let Some(arrow) = types.as_arrow(self.rest)
        {
            let supply = if let Some(place) = self.first_waiting_with(&arrow.label) {
                self.take(place)
            } else if arrow.label.is_optional() {
                if self.first_waiting_with(&Label::None).is_some() { Supply::Default } else { Supply::Omitted }
            } else if *ignores_labels.get_or_insert_with(|| self.is_total_and_unlabelled(types)) {
                self.take(0)
            } else {
                Supply::Omitted
            };
            self.rest = arrow.result;
            self.params.push(Parameter { arrow, supply });
        }
    }

    /// `~x` and `?x` count as the same label.
    fn first_waiting_with(&self, label: &Label) -> Option<usize> {
        self.waiting.iter().position(|&index| self.args[index].label.name() == label.name())
    }

    fn take(&mut self, place: usize) -> Supply {
        Supply::Argument(self.waiting.remove(place).expect("an argument waits there"))
    }

    /// An application with no labels may fill labelled parameters in order, if it surely leaves no function.
    fn is_total_and_unlabelled(&self, types: &mut TypeStore) -> bool {
        if self.args.iter().any(|arg| *arg.label != Label::None) {
            return false;
        }
        let (params, result) = types.required_parameters(self.rest);
        let result = types.expand(result);
        params.len() == self.waiting.len() && !types.is_var(result)
    }
}

impl Checker<'_> {
    /// The error for an argument that is left waiting when the function has no more parameters.
    pub(super) fn surplus_argument(&mut self, function: &Expr, params: &[Parameter], arg: Argument) -> Diagnostic {
        let (name, ty) = (called(self.sources, function.span), self.show(function.ty));
        if params.is_empty() {
            let error = Diagnostic::error(function.span, format!("{name} is not a function"));
            let error =
                error.label(format!("it has type `{ty}`")).secondary(arg.span(), "but it is given this argument");
            return match self.types.head_decl(function.ty) {
                Some(DeclId::UNIT) => error.hint("a `;` may be missing between them"),
                Some(DeclId::ARRAY) => error.hint("an item of an array is read with `a.(i)`"),
                _ => error,
            };
        }
        let error = match arg.label.name() {
            Some(label) => unknown_label(&name, label, params, arg.span()),
            None => self.too_many_arguments(function.span, params, arg.span()),
        };
        error.secondary(function.span, format!("{name} has type `{ty}`"))
    }

    fn too_many_arguments(&mut self, function: Span, params: &[Parameter], surplus: Span) -> Diagnostic {
        let message = format!("{} is given too many arguments", called(self.sources, function));
        let error = Diagnostic::error(surplus, message);
        if let Some(omitted) = params.iter().find(|param| param.supply == Supply::Omitted)
            && let Some(label) = omitted.arrow.label.name()
        {
            return error.label("no parameter without a label is left").hint(format!("is this `~{label}`?"));
        }
        let takes = params.iter().filter(|param| param.supply != Supply::Default).count();
        let error = error.label(format!("it takes {}, and this is one more", counted(takes, "argument")));
        let result = params[params.len() - 1].arrow.result;
        if self.types.head_decl(result) != Some(DeclId::UNIT) {
            error.hint("parentheses around an argument may be missing")
        } else if self.sources.position(surplus).line > self.sources.position(function).line {
            error.hint("a `;` may be missing before this")
        } else {
            error.hint("a `;`, or parentheses around an argument, may be missing")
        }
    }
}

fn unknown_label(function: &str, label: &Name, params: &[Parameter], span: Span) -> Diagnostic {
    let labels: Vec<Name> = params.iter().filter_map(|param| param.arrow.label.name().cloned()).collect();
    if labels.contains(label) {
        return Diagnostic::error(span, format!("the argument `~{label}` is given twice"));
    }
    let error = Diagnostic::error(span, format!("{function} has no parameter `~{label}`"));
    match nearest(label, &labels) {
        Some(near) => error.label(format!("did you mean `~{near}`?")),
        None => error,
    }
}
