//! Guesses at what would mend a mismatch.

use super::Reporter;
use super::mismatch::Why;
use super::words::counted;
use crate::diagnostic::Span;
use crate::syntax::ast::Label;
use crate::typed::{DeclId, Shape, TypeId};
use crate::typing::types::Arrow;

const INT_OPERATORS: [&str; 4] = ["+", "-", "*", "/"];

impl Reporter<'_> {
    pub(super) fn mending(&mut self, found: TypeId, expected: TypeId, span: Span, why: Why) -> Option<String> {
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
            (Some(DeclId::STRING), format) if format.is_some() && format == self.known.format => {
                "a format must be a literal here: print a string with \"%s\", or name a format with `format_of_string`"
                    .into()
            }
            _ => return self.mending_of_structure(found, expected),
        };
        Some(hint)
    }

    fn mending_of_structure(&mut self, found: TypeId, expected: TypeId) -> Option<String> {
        let (params, result) = self.types.required_parameters(found);
        let (wanted_params, wanted_result) = self.types.required_parameters(expected);
        if params.len() > wanted_params.len() && !self.types.is_var(wanted_result) {
            if !self.could_fit(result, wanted_result) {
                return None;
            }
            return Some(self.missing_arguments(&params[..params.len() - wanted_params.len()]));
        }
        let hint = if params.is_empty() && self.is_unit_parameter(&wanted_params) {
            "a function is expected: put `fun () ->` before it"
        } else if self.wraps(found, self.known.reference, expected) {
            "this is a reference: read it with `!`"
        } else if self.wraps(found, Some(DeclId::OPTION), expected) {
            "this is an option: match on it to get at its value"
        } else if self.wraps(expected, self.known.reference, found) {
            "a reference is expected: `ref` makes one"
        } else if self.wraps(expected, Some(DeclId::OPTION), found) {
            "an option is expected: wrap it in `Some`"
        } else {
            return None;
        };
        Some(hint.to_owned())
    }

    fn missing_arguments(&mut self, missing: &[Arrow]) -> String {
        match missing {
            _ if self.is_unit_parameter(missing) => "this is a function: to call it, add `()`".to_owned(),
            [Arrow { label: Label::Labelled(name), .. }] => format!("the argument `~{name}` is missing"),
            [only] => format!("an argument of type `{}` is missing", self.view().show(only.param)),
            _ => format!("this is a function that still needs {}", counted(missing.len(), "argument")),
        }
    }

    fn is_unit_parameter(&mut self, params: &[Arrow]) -> bool {
        let [Arrow { label: Label::None, param, .. }] = params else { return false };
        self.types.head_decl(*param) == Some(DeclId::UNIT)
    }

    /// Whether `outer` looks like the type `wrapper` applied to `inner`.
    fn wraps(&mut self, outer: TypeId, wrapper: Option<DeclId>, inner: TypeId) -> bool {
        let outer = self.types.expand(outer);
        let Shape::Named(decl, &[content]) = self.types.shape(outer) else { return false };
        Some(decl) == wrapper && self.could_fit(content, inner)
    }

    fn could_fit(&mut self, ty: TypeId, wanted: TypeId) -> bool {
        self.types.is_var(ty) || self.types.same_head(ty, wanted)
    }
}
