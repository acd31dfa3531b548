//! The wording of syntax errors, and guesses at their causes.

use super::{Kind, Parser};
use crate::diagnostic::{Diagnostic, Span};

pub const OBJECTS: &str = "objects and classes are";
const EXTENSION_NODES: &str = "extension nodes (ppx) are";

impl Parser<'_> {
    /// Refuses the construct that the current token belongs to.
    pub(super) fn outside(&self, subject: &str) -> Diagnostic {
        let error = Diagnostic::outside_language(self.span(), subject);
        if subject == OBJECTS { error.hint("a record of functions can often stand in for an object") } else { error }
    }

    pub(super) fn expected(&self, description: &str) -> Diagnostic {
        if let Some(subject) = self.foreign_construct() {
            return self.outside(subject);
        }
        let error = Diagnostic::error(self.span(), format!("expected {description}, found {}", self.found()));
        match self.likely_cause() {
            Some(hint) => error.hint(hint),
            None => error,
        }
    }

    /// For a place where a name may stand.
    pub(super) fn expected_name(&self, description: &str) -> Diagnostic {
        let text = self.text();
        let used_as_name = matches!(self.ahead(1), Kind::Equal | Kind::Colon | Kind::Arrow | Kind::CloseParen)
            || matches!(self.previous().kind, Kind::Let | Kind::Rec | Kind::Fun | Kind::Dot | Kind::Tilde);
        if self.is_keyword() && used_as_name && !self.starts_line(self.span()) {
            return Diagnostic::error(self.span(), format!("`{text}` is a keyword, so it cannot be a name"))
                .hint(format!("choose another name, such as `{text}_`"));
        }
        self.expected(description)
    }

    pub(super) fn second_argument(&self, constructor: &str) -> Diagnostic {
        Diagnostic::error(self.span(), format!("the constructor `{constructor}` has its argument already"))
    }

    /// The bracket or keyword at `opening` lacks its partner.
    pub(super) fn unmatched(&self, opening: Span, missing: Kind) -> Diagnostic {
        if let Some(subject) = self.foreign_construct() {
            return self.outside(subject);
        }
        let (opener, closer, place) = (self.text_of(opening), spelling(missing), self.sources.place(opening));
        let error = Diagnostic::error(self.span(), format!("expected `{closer}`, found {}", self.found()))
            .secondary(opening, format!("this `{opener}` has no `{closer}`"));
        let before = self.tokens[..self.at].iter().rfind(|token| token.span.start < opening.start);
        if missing == Kind::In
            && self.sources.position(opening).column == 1
            && let Some(semi) = before.filter(|token| token.kind == Kind::Semi)
        {
            return error
                .secondary(semi.span, "this `;` continues the definition before it")
                .hint(format!("if the `let` at {place} is meant to be at top level, remove the `;` before it"));
        }
        let error = error.hint(match missing {
            Kind::In => {
                format!("the `{opener}` at {place} is inside an expression, so it is written `{opener} .. in ..`")
            }
            Kind::Then => "a conditional is written `if .. then .. else ..`".to_string(),
            Kind::With => format!("write `{opener} .. with pattern -> ..`"),
            Kind::Do => format!("a loop is written `{opener} .. do .. done`"),
            _ => format!("close the `{opener}` at {place} with `{closer}`"),
        });
        match self.likely_cause().filter(|_| missing != Kind::Then) {
            Some(hint) => error.hint(hint),
            None => error,
        }
    }

    /// The current token can neither continue the last phrase nor start one.
    pub(super) fn leftover(&self) -> Diagnostic {
        if let Some(subject) = self.foreign_construct() {
            return self.outside(subject);
        }
        let error = Diagnostic::error(self.span(), format!("unexpected {}", self.found()));
        let hint = self.likely_cause().unwrap_or(match self.kind() {
            kind if kind.closes_bracket() => "no bracket is open here",
            Kind::End => "no `begin`, `struct` or `sig` is open here",
            Kind::Done => "no loop is open here",
            Kind::In => "no `let` is waiting for its `in` here",
            Kind::Bar | Kind::Arrow => "cases belong to a `match .. with`, a `try .. with` or a `function`",
            Kind::Val => "`val` belongs in a signature; a value is defined with `let`",
            Kind::Colon => "a type annotation needs parentheses: `(expression : type)`",
            Kind::Semi => "phrases at top level are separated by `;;`, or by nothing",
            _ => "a phrase starts with `let`, `type`, `exception`, `module`, `open` or `include`, or follows `;;`",
        });
        error.hint(hint)
    }

    fn found(&self) -> String {
        match self.kind() {
            Kind::EndOfFile => "the end of the file".to_string(),
            Kind::String | Kind::QuotedString => "a string".to_string(),
            Kind::Backquote => "a backquote".to_string(),
            _ => format!("`{}`", &self.text()[..self.text().floor_char_boundary(40)]),
        }
    }

    fn is_keyword(&self) -> bool {
        !self.is(Kind::Lower) && !self.text().is_empty() && self.text().bytes().all(|byte| byte.is_ascii_lowercase())
    }

    fn starts_line(&self, span: Span) -> bool {
        let before = self.source[..span.start as usize].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    }

    /// The construct outside the language that the current token can only be a part of.
    fn foreign_construct(&self) -> Option<&'static str> {
        let previous = self.previous();
        match self.kind() {
            Kind::Object | Kind::New | Kind::Class => Some(OBJECTS),
            Kind::Extension => Some(EXTENSION_NODES),
            Kind::MulOp if self.text() == "%" && previous.span.end == self.span().start => {
                let is_keyword = self.text_of(previous.span).bytes().all(|byte| byte.is_ascii_lowercase());
                (is_keyword && previous.kind != Kind::Lower).then_some(EXTENSION_NODES)
            }
            _ => None,
        }
    }

    fn likely_cause(&self) -> Option<&'static str> {
        use Kind::*;
        let previous = self.previous().kind;
        let follows_operand = self.at > 0
            && (previous.is_literal() || previous.closes_bracket() || matches!(previous, Lower | Upper | Done | End));
        let starts_line = self.starts_line(self.span());
        Some(match self.kind() {
            Else if previous == Semi => "remove the `;` before `else`",
            Else => "a `;` ends an `if`: put a `then` branch of several statements between `begin` and `end`",
            If | Match | Try | For | While | Assert if follows_operand && starts_line => {
                "the line before may lack a `;` or an `in`; at top level, start this one with `let () =`"
            }
            Let if follows_operand && starts_line && self.sources.position(self.span()).column > 1 => {
                "the line before may lack a `;` or an `in`"
            }
            If | Match | Try | Fun | Function | Lazy | Assert if follows_operand => {
                "to pass this as an argument, put it in parentheses"
            }
            LeftArrow => "`<-` sets a mutable field or an array's element; a reference is set with `:=`",
            Quote => "a character is written 'a', and a string \"abc\"",
            SemiSemi if !starts_line => "`;;` ends a whole phrase at top level; statements are separated by `;`",
            CompareOp if self.text() == "=>" => "the arrow is written `->`",
            CompareOp if self.text().starts_with('=') => "put a space after `=`",
            MulOp if self.text().starts_with("//") || self.text().starts_with("/*") => {
                "a comment is written `(* .. *)`"
            }
            CloseParen if previous == Star => "this `*)` closes no comment",
            Effect => "an effect is declared with `type _ Effect.t += ..` and handled by a case `effect E, k -> ..`",
            _ => return None,
        })
    }
}

fn spelling(closer: Kind) -> &'static str {
    match closer {
        Kind::CloseParen => ")",
        Kind::CloseBracket => "]",
        Kind::CloseArray => "|]",
        Kind::CloseBrace => "}",
        Kind::In => "in",
        Kind::Then => "then",
        Kind::With => "with",
        Kind::Do => "do",
        Kind::Done => "done",
        _ => "end",
    }
}
