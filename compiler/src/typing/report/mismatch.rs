//! Mismatched types: what was found, what was expected, and why.

use super::Reporter;
use super::answers::impure;
use super::printer::Printer;
use super::words::{called, too_large};
use crate::diagnostic::{Diagnostic, Span};
use crate::typed::{DeclId, Delimited, Shape, TypeId};
use crate::typing::types::{Mismatch, Node, RigidKind};

/// Where an expected type comes from.
#[derive(Clone, Copy)]
pub enum Why {
    Unknown,
    /// An argument of the function that is written there and has that type.
    Argument {
        function: Span,
        ty: TypeId,
        /// Set if the function is `reset` or one of its kin.
        operator: Option<Delimited>,
    },
    Annotation(Span),
    /// A rule of the language, in words.
    Rule(&'static str),
    /// Something that must have the same type, and the words for it.
    Like(Span, &'static str),
    /// The declaration of the constructor or field that is named there.
    Declared(Span),
}

impl Reporter<'_> {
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
            Mismatch::Clash { .. } | Mismatch::Rows { .. } => "mismatched types",
            Mismatch::Infinite { .. } => "this would need an infinite type",
            Mismatch::Escape(rigid)
                if matches!(
                    (self.types.node(rigid), why),
                    (Node::Rigid { kind: RigidKind::Quantified, .. }, Why::Declared(_))
                ) =>
            {
                "this is less general than the polymorphic field that it is given to"
            }
            Mismatch::Ambiguous(_) => "the type of this case is ambiguous",
            Mismatch::Escape(_) => "a type would escape its scope",
        };
        if let Some(error) = self.view().row_error(mismatch, span) {
            return self.add_clues(self.add_origin(error, why), span, why);
        }
        let unfolded = [found, expected].map(|ty| self.types.expand(ty));
        let mut printer = Printer::for_errors(self.view());
        let shown = [found, expected].map(|ty| printer.show(ty));
        let mut error = Diagnostic::error(span, message).label(label(&shown[0], &shown[1]));
        error = match why {
            Why::Argument { function, ty, .. } => {
                error.secondary(function, format!("{} has type `{}`", called(self.sources, function), printer.show(ty)))
            }
            Why::Like(other, words) => error.secondary(other, format!("{words} `{}`", shown[1])),
            _ => self.add_origin(error, why),
        };
        for (shown, unfolded) in shown.iter().zip(unfolded) {
            // `Obj.t` and a package type have no other name.
            if matches!(self.types.shape(unfolded), Shape::Named(DeclId::OBJ, _)) || self.is_package(unfolded) {
                continue;
            }
            let unfolded = printer.show(unfolded);
            if *shown != unfolded {
                error = error.note(format!("`{shown}` is `{unfolded}`"));
            }
        }
        let is_whole = matches!(mismatch, Mismatch::Clash { found, .. } if found == unfolded[0]);
        // What a package type unfolds to is not written in the user's names.
        let is_in_package =
            matches!(mismatch, Mismatch::Clash { found, .. } if self.is_package(found) || self.is_package(unfolded[0]));
        if !is_whole
            && !is_in_package
            && let Some(detail) = detail(&mut printer, mismatch)
        {
            error = error.note(detail);
        }
        for decl in printer.namesakes() {
            if let Some(span) = self.decls[decl].span {
                error = error.secondary(span, format!("`{}` is declared here", printer.decl_name(decl)));
            }
        }
        self.explain_variables(self.add_clues(error, span, why), mismatch, expected)
    }

    /// Points to where an expected type comes from, without showing it.
    fn add_origin(&self, error: Diagnostic, why: Why) -> Diagnostic {
        match why {
            Why::Unknown => error,
            Why::Argument { function, .. } => {
                error.secondary(function, format!("expected by {}", called(self.sources, function)))
            }
            Why::Annotation(annotation) => error.secondary(annotation, "expected because of this annotation"),
            Why::Rule(rule) => error.note(rule),
            Why::Like(other, _) => error.secondary(other, "expected because of this"),
            Why::Declared(name) => {
                error.secondary(name, format!("expected by the declaration of {}", called(self.sources, name)))
            }
        }
    }

    fn add_clues(&self, mut error: Diagnostic, span: Span, why: Why) -> Diagnostic {
        if let Some((used, id)) = self.clues.weak_use
            && (span.contains(used) || matches!(why, Why::Argument { function, .. } if function == used))
        {
            let value = &self.values[id];
            let words = format!("`{}` is computed, so it is not polymorphic: its uses must agree", value.name);
            error = error.secondary(value.span, words);
        }
        if let Some((reset, call)) = self.clues.decided_reset
            && span.contains(reset)
            && self.sources.snippet(Span { end: reset.start, ..span }).bytes().all(|byte| byte == b'(')
        {
            let words = format!("this decides the type that the `{}` gives", self.sources.snippet(reset));
            error = error.secondary(call, words);
        }
        error
    }

    fn is_package(&self, ty: TypeId) -> bool {
        matches!(self.types.shape(ty), Shape::Named(decl, _) if self.decls[decl].package.is_some())
    }

    fn explain_variables(&self, error: Diagnostic, mismatch: Mismatch, whole: TypeId) -> Diagnostic {
        let Mismatch::Clash { found, expected, in_answer } = mismatch else { return error };
        if in_answer {
            return error
                .note("in `a / x -> b / y`, the rest up to the `reset` gives `x`, and the `reset` then gives `y`");
        }
        if let Some(rigid) = [expected, found].into_iter().find(|&ty| matches!(self.types.node(ty), Node::Rigid { .. }))
        {
            return error
                .note(format!("`{}` stands for any type, so nothing can be assumed of it", self.view().show(rigid)));
        }
        if matches!(self.types.shape(whole), Shape::Named(decl, _) if Some(decl) == self.known.format) {
            return error.note("the first part of a format's type lists the arguments that the format takes");
        }
        error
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
        Mismatch::Ambiguous(ty) => {
            format!(
                "the equation for `{}` holds only inside the case, so an annotation must give the type",
                printer.name_of(ty)
            )
        }
        Mismatch::Rows { .. } | Mismatch::Impure | Mismatch::TooLarge => return None,
    })
}
