//! Type errors: what was found, what was expected and why, and what might mend it.

use super::printer::Printer;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::Label;
use crate::typed::{DeclId, MAX_TYPE_SIZE, Shape, TypeId};
use crate::typing::answers::impure;
use crate::typing::checker::{Checker, Checking, counted};
use crate::typing::types::{Mismatch, Node};

/// Where an expected type comes from.
#[derive(Clone, Copy)]
pub enum Why {
    Unknown,
    /// An argument of the function that is written there and has that type. `delimits` is set for `reset` and the like.
    Argument {
        function: Span,
        ty: TypeId,
        delimits: bool,
    },
    Annotation(Span),
    /// A rule of the language, in words.
    Rule(&'static str),
    /// Something that must have the same type, and the words for it.
    Like(Span, &'static str),
    /// The declaration of the constructor or field that is named there.
    Declared(Span),
}

const INT_OPERATORS: [&str; 4] = ["+", "-", "*", "/"];

pub fn too_large(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this type is too large").label(format!("the limit is {MAX_TYPE_SIZE} parts"))
}

impl Checker<'_> {
    /// Makes the type of the expression at `span` the expected one.
    pub fn expect(&mut self, found: TypeId, expected: TypeId, span: Span, why: Why) -> Checking<()> {
        self.types.unify(found, expected).map_err(|mismatch| self.mismatch(mismatch, found, expected, span, why))
    }

    pub fn mismatch(
        &mut self,
        mismatch: Mismatch,
        found: TypeId,
        expected: TypeId,
        span: Span,
        why: Why,
    ) -> Diagnostic {
        let error = self.report(mismatch, [found, expected], span, why, |found, expected| {
            format!("expected `{expected}`, found `{found}`")
        });
        match (mismatch, self.mending(found, expected, span, why)) {
            (Mismatch::Clash { .. } | Mismatch::Infinite { .. }, Some(hint)) => error.hint(hint),
            _ => error,
        }
    }

    pub fn pattern_mismatch(&mut self, mismatch: Mismatch, types: [TypeId; 2], span: Span, why: Why) -> Diagnostic {
        self.report(mismatch, types, span, why, |found, expected| {
            format!("expected a pattern for `{expected}`, found one for `{found}`")
        })
    }

    fn report(
        &mut self,
        mismatch: Mismatch,
        [found, expected]: [TypeId; 2],
        span: Span,
        why: Why,
        label: impl FnOnce(&str, &str) -> String,
    ) -> Diagnostic {
        let message = match mismatch {
            Mismatch::TooLarge => return too_large(span),
            Mismatch::Impure => return impure(span),
            Mismatch::Clash { in_answer: true, .. } => "mismatched answer types",
            Mismatch::Clash { .. } => "mismatched types",
            Mismatch::Infinite { .. } => "this would need an infinite type",
            Mismatch::Escape(_) => "a type would escape its scope",
        };
        let unfolded = [found, expected].map(|ty| self.types.expand(ty));
        let mut printer = Printer::for_errors(self);
        let shown = [found, expected].map(|ty| printer.show(ty));
        let mut error = Diagnostic::error(span, message).label(label(&shown[0], &shown[1]));
        error = match why {
            Why::Unknown => error,
            Why::Argument { function, ty, .. } => {
                error.secondary(function, format!("{} has type `{}`", self.called(function), printer.show(ty)))
            }
            Why::Annotation(annotation) => error.secondary(annotation, "expected because of this annotation"),
            Why::Rule(rule) => error.note(rule),
            Why::Like(other, words) => error.secondary(other, format!("{words} `{}`", shown[1])),
            Why::Declared(name) => {
                error.secondary(name, format!("expected by the declaration of {}", self.called(name)))
            }
        };
        for (shown, unfolded) in shown.iter().zip(unfolded) {
            let unfolded = printer.show(unfolded);
            if *shown != unfolded {
                error = error.note(format!("`{shown}` is `{unfolded}`"));
            }
        }
        let is_whole = matches!(mismatch, Mismatch::Clash { found, .. } if found == unfolded[0]);
        if !is_whole && let Some(detail) = detail(&mut printer, mismatch) {
            error = error.note(detail);
        }
        for decl in printer.namesakes() {
            if let Some(span) = self.decls[decl].span {
                error = error.secondary(span, format!("`{}` is declared here", printer.decl_name(decl)));
            }
        }
        let function = if let Why::Argument { function, .. } = why { Some(function) } else { None };
        if let Some((used, id)) = self.last_weak_use
            && (Some(used) == function || (used.file == span.file && span.to(used) == span))
        {
            let value = &self.values[id];
            let words = format!("`{}` is computed, so it is not polymorphic: its uses must agree", value.name);
            error = error.secondary(value.span, words);
        }
        if let Some((reset, call)) = self.last_reset
            && reset.file == span.file
            && span.to(reset) == span
            && self.sources.snippet(Span { end: reset.start, ..span }).bytes().all(|byte| byte == b'(')
        {
            error = error
                .secondary(call, format!("this decides the type that the `{}` gives", self.sources.snippet(reset)));
        }
        self.explain_variables(error, mismatch, expected)
    }

    /// Adds to an error about two types what went wrong inside them, where that is not plain to see.
    pub fn explain(&self, error: Diagnostic, mismatch: Mismatch) -> Diagnostic {
        match mismatch {
            Mismatch::Infinite { .. } => error.note("one of the types would have to contain itself"),
            Mismatch::Escape(ty) => error.note(format!("`{}` would be used outside its scope", self.show(ty))),
            Mismatch::Clash { .. } | Mismatch::Impure | Mismatch::TooLarge => error,
        }
    }

    fn explain_variables(&self, error: Diagnostic, mismatch: Mismatch, whole: TypeId) -> Diagnostic {
        let Mismatch::Clash { found, expected, in_answer } = mismatch else { return error };
        if in_answer {
            return error
                .note("in `a / x -> b / y`, the rest up to the `reset` gives `x`, and the `reset` then gives `y`");
        }
        if let Some(rigid) = [expected, found].into_iter().find(|&ty| matches!(self.types.node(ty), Node::Rigid { .. }))
        {
            return error.note(format!("`{}` stands for any type, so nothing can be assumed of it", self.show(rigid)));
        }
        if matches!(self.types.shape(whole), Shape::Named(decl, _) if Some(decl) == self.format) {
            return error.note("the first part of a format's type lists the arguments that the format takes");
        }
        error
    }

    /// How a message refers to the function or name that is written at `span`.
    pub fn called(&self, span: Span) -> String {
        let text = self.sources.snippet(span);
        let is_name = text.len() <= 40 && !text.contains(char::is_whitespace) && !text.contains(['(', '[']);
        if is_name { format!("`{text}`") } else { "this".to_owned() }
    }

    fn mending(&mut self, found: TypeId, expected: TypeId, span: Span, why: Why) -> Option<String> {
        let heads = (self.types.head_decl(found), self.types.head_decl(expected));
        let text = self.sources.snippet(span).to_owned();
        let operator = if let Why::Argument { function, .. } = why { self.sources.snippet(function) } else { "" };
        let on_ints = INT_OPERATORS.contains(&operator);
        let on_floats = operator.strip_suffix('.').filter(|stem| INT_OPERATORS.contains(stem));
        let hint = match heads {
            (Some(DeclId::FLOAT), Some(DeclId::INT)) if on_ints => {
                format!("`{operator}` works on integers; for floats write `{operator}.`")
            }
            (Some(DeclId::STRING), Some(DeclId::INT)) if operator == "+" => "strings are joined with `^`".into(),
            (Some(DeclId::LIST), _) if operator == "+" || operator == "^" => "lists are joined with `@`".into(),
            (Some(DeclId::INT), Some(DeclId::FLOAT)) if text.parse::<i64>().is_ok() => {
                format!("a float has a point: write `{text}.0`")
            }
            (Some(DeclId::INT), Some(DeclId::FLOAT)) => match on_floats {
                Some(stem) => format!("`{operator}` works on floats: use `{stem}`, or convert with `float_of_int`"),
                None => "convert it with `float_of_int`".into(),
            },
            (Some(DeclId::FLOAT), Some(DeclId::INT)) => "convert it with `int_of_float`".into(),
            (Some(DeclId::INT), Some(DeclId::STRING)) => "convert it with `string_of_int`".into(),
            (Some(DeclId::FLOAT), Some(DeclId::STRING)) => "convert it with `string_of_float`".into(),
            (Some(DeclId::CHAR), Some(DeclId::STRING)) => {
                "a string has double quotes; `String.make 1` makes one".into()
            }
            (Some(DeclId::STRING), Some(DeclId::CHAR)) if text.len() == 3 => "a character has single quotes".into(),
            (Some(DeclId::STRING), format) if format.is_some() && format == self.format => {
                "a format must be a literal here: print a string with \"%s\", or name a format with `format_of_string`"
                    .into()
            }
            _ => return self.mending_of_structure(found, expected),
        };
        Some(hint)
    }

    fn mending_of_structure(&mut self, found: TypeId, expected: TypeId) -> Option<String> {
        let (missing, last) = self.parameters(found);
        let (wanted, wanted_last) = self.parameters(expected);
        if missing.len() > wanted.len() && !self.types.is_var(wanted_last) {
            let missing = &missing[..missing.len() - wanted.len()];
            let could_fit = self.types.is_var(last) || self.same_head(last, wanted_last);
            return could_fit.then(|| match missing {
                [(Label::None, only)] if self.types.head_decl(*only) == Some(DeclId::UNIT) => {
                    "this is a function: to call it, add `()`".to_owned()
                }
                [(Label::None, only)] => format!("an argument of type `{}` is missing", self.show(*only)),
                [(Label::Labelled(name), _)] => format!("the argument `~{name}` is missing"),
                _ => format!("this is a function that still needs {}", counted(missing.len(), "argument")),
            });
        }
        if let ([(Label::None, only)], true) = (&wanted[..], missing.is_empty())
            && self.types.head_decl(*only) == Some(DeclId::UNIT)
        {
            return Some("a function is expected: put `fun () ->` before it".into());
        }
        match (self.wrapper(found, expected), self.wrapper(expected, found)) {
            (Some("ref"), _) => Some("this is a reference: read it with `!`".into()),
            (Some("option"), _) => Some("this is an option: match on it to get at its value".into()),
            (_, Some("ref")) => Some("a reference is expected: `ref` makes one".into()),
            (_, Some("option")) => Some("an option is expected: wrap it in `Some`".into()),
            _ => None,
        }
    }

    /// The parameters of a function type that are not optional, and its result.
    fn parameters(&mut self, mut ty: TypeId) -> (Vec<(Label, TypeId)>, TypeId) {
        let mut params = Vec::new();
        while let Some(arrow) = self.types.as_arrow(ty) {
            if !matches!(arrow.label, Label::Optional(_)) {
                params.push((arrow.label, arrow.param));
            }
            ty = arrow.result;
        }
        (params, ty)
    }

    /// `ref` or `option`, if `outer` looks like that of `inner`.
    fn wrapper(&mut self, outer: TypeId, inner: TypeId) -> Option<&'static str> {
        let outer = self.types.expand(outer);
        let Shape::Named(decl, &[content]) = self.types.shape(outer) else { return None };
        let fits = self.types.is_var(content) || self.same_head(content, inner);
        ["ref", "option"].into_iter().find(|&name| fits && *self.decls[decl].name == *name)
    }
}

fn detail(printer: &mut Printer, mismatch: Mismatch) -> Option<String> {
    Some(match mismatch {
        Mismatch::Clash { found, expected, .. } => {
            format!("`{}` does not fit `{}`", printer.show(found), printer.show(expected))
        }
        Mismatch::Infinite { var, within } => {
            format!("`{}` would have to be `{}`, which contains it", printer.show(var), printer.show(within))
        }
        Mismatch::Escape(ty) => format!("`{}` would be used outside the code that introduces it", printer.show(ty)),
        Mismatch::Impure | Mismatch::TooLarge => return None,
    })
}
