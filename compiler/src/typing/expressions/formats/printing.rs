//! The half of a format that `Printf` and `Format` use: it takes the arguments and passes on the pieces to print.

use cpsc_runtime::style::{LEFT, NARROW, PRECISE};

use super::Users;
use super::build::Builder;
use super::layout::{self, Layout};
use super::parse::{Conversion, Count, Format, Item, Kind, Literal, Size};
use crate::syntax::ast::Expr;

pub fn printer(format: &Format, ast: Builder, users: Users) -> Expr {
    let mut printer =
        Printer { ast, users, names: 0, params: vec!["finish".into()], stages: Vec::new(), pieces: Vec::new() };
    for item in &format.items {
        match item {
            Item::Literal(literal) => printer.literal(literal),
            Item::Flush => printer.pieces.push(("Piece_flush", Vec::new())),
            Item::Conversion(conversion) => printer.conversion(conversion),
        }
    }
    printer.finish()
}

struct Printer {
    ast: Builder,
    users: Users,
    names: usize,
    /// The parameters since the last stage.
    params: Vec<String>,
    /// For each `%(..%)`: the parameters up to it, and the call that takes its arguments, which lacks a continuation.
    stages: Vec<(Vec<String>, Vec<Expr>)>,
    /// Constructors, with all their fields but the pieces that follow.
    pieces: Vec<(&'static str, Vec<Expr>)>,
}

impl Printer {
    fn finish(self) -> Expr {
        let ast = self.ast;
        let end = ast.construct("Piece_end", Vec::new());
        let pieces = self.pieces.into_iter().rfold(end, |rest, (name, mut fields)| {
            fields.push(rest);
            ast.construct(name, fields)
        });
        let last = ast.function(&self.params, ast.call("finish", vec![pieces]));
        self.stages.into_iter().rfold(last, |rest, (params, mut arguments)| {
            arguments.push(rest);
            ast.function(&params, ast.call("Printf.printer_like", arguments))
        })
    }

    fn parameter(&mut self) -> String {
        self.names += 1;
        self.params.push(format!("x{}", self.names));
        self.params[self.params.len() - 1].clone()
    }

    fn argument(&mut self) -> Expr {
        let name = self.parameter();
        self.ast.var(&name)
    }

    fn count(&mut self, count: Option<Count>) -> Expr {
        match count {
            Some(Count::Argument) => self.argument(),
            Some(Count::Fixed(value)) => self.ast.int(value),
            None => self.ast.int(0),
        }
    }

    fn literal(&mut self, literal: &Literal) {
        let text = self.ast.string(&literal.text);
        if self.users.format && !matches!(literal.layout[..], [Layout::Text(_)]) {
            self.pieces.push(("Piece_layout", vec![text, layout::constant(&literal.layout, self.ast)]));
        } else {
            self.pieces.push(("Piece_text", vec![text]));
        }
    }

    /// A conversion that only `Scanf` can use fails when printing reaches it.
    fn unsupported(&mut self, conversion: &str) {
        let failure = self.ast.call("Printf.unsupported", vec![self.ast.string(conversion.as_bytes())]);
        self.pieces.push(("Piece_call", vec![failure]));
    }

    fn conversion(&mut self, conversion: &Conversion) {
        let ast = self.ast;
        match &conversion.kind {
            _ if conversion.ignored => self.unsupported("%_"),
            &Kind::Int(size, letter) => self.integer(conversion, size, letter),
            Kind::Counter(_) => self.integer(conversion, Size::Int, b'u'),
            &Kind::Float(letter) => {
                let mut fields = self.style(conversion, letter.into());
                fields.push(self.argument());
                self.pieces.push(("Piece_float", fields));
            }
            Kind::String => self.padded(conversion, None),
            Kind::QuotedString => self.padded(conversion, Some("quote_string")),
            Kind::Bool => self.padded(conversion, Some("string_of_bool")),
            Kind::Char | Kind::NextChar => {
                let fields = vec![self.argument()];
                self.pieces.push(("Piece_char", fields));
            }
            Kind::QuotedChar => {
                let quoted = ast.call("quote_char", vec![self.argument()]);
                self.pieces.push(("Piece_text", vec![quoted]));
            }
            Kind::Printer => {
                let print = self.parameter();
                let call = ast.call(&print, vec![ast.var("target"), self.argument()]);
                self.pieces.push(("Piece_call", vec![ast.function(&["target"], call)]));
            }
            Kind::Action => {
                let fields = vec![self.argument()];
                self.pieces.push(("Piece_call", fields));
            }
            Kind::Reader => {
                self.parameter();
                self.unsupported("%r");
            }
            Kind::Set(_) => {
                self.unsupported("%[");
                let fields = vec![self.argument()];
                self.pieces.push(("Piece_text", fields));
            }
            Kind::Digest(template) => {
                let same_type = ast.call("Printf.printer_like", self.template_and_argument(template));
                self.pieces
                    .push(("Piece_text", vec![ast.bind("_", same_type, ast.string(digest(template).as_bytes()))]));
            }
            Kind::Substitution(template) => {
                let arguments = self.template_and_argument(template);
                self.stages.push((std::mem::take(&mut self.params), arguments));
                let inner = self.argument();
                self.pieces.push(("Piece_both", vec![inner]));
            }
        }
    }

    fn template_and_argument(&mut self, template: &Format) -> Vec<Expr> {
        // A template is never printed.
        let users = Users { format: false, ..self.users };
        vec![super::literal(template, self.ast, users), self.argument()]
    }

    /// The style, width and precision of a number.
    fn style(&mut self, conversion: &Conversion, style: i64) -> Vec<Expr> {
        let precise = if conversion.precision.is_some() { PRECISE } else { 0 };
        let style = self.ast.int(style | conversion.flags | precise);
        vec![style, self.count(conversion.width), self.count(conversion.precision)]
    }

    fn integer(&mut self, conversion: &Conversion, size: Size, letter: u8) {
        let bare = conversion.flags == 0 && conversion.width.is_none() && conversion.precision.is_none();
        let (piece, mut fields) = if bare && matches!(letter, b'd' | b'i') {
            ("Piece_decimal", Vec::new())
        } else {
            ("Piece_int", self.style(conversion, i64::from(letter) | if size == Size::Int32 { NARROW } else { 0 }))
        };
        let value = self.argument();
        fields.push(match size {
            Size::Int => value,
            Size::Int32 => self.ast.call("Printf.of_int32", vec![value]),
            Size::Int64 => self.ast.call("Printf.of_int64", vec![value]),
        });
        self.pieces.push((piece, fields));
    }

    /// A string, or what `show` makes of the argument.
    fn padded(&mut self, conversion: &Conversion, show: Option<&str>) {
        let ast = self.ast;
        let mut fields = match (conversion.width, conversion.flags & LEFT != 0) {
            (None, _) => Vec::new(),
            (Some(Count::Fixed(width)), true) => vec![ast.int(-width)],
            (Some(Count::Argument), true) => vec![ast.call("Printf.left_aligned", vec![self.argument()])],
            (width, false) => vec![self.count(width)],
        };
        let piece = if fields.is_empty() { "Piece_text" } else { "Piece_padded" };
        let value = self.argument();
        fields.push(if let Some(show) = show { ast.call(show, vec![value]) } else { value });
        self.pieces.push((piece, fields));
    }
}

/// The shortest format of the same type.
fn digest(format: &Format) -> String {
    let mut text = Vec::new();
    for conversion in format.conversions() {
        text.push("%i".repeat(conversion.stars()));
        text.push(match &conversion.kind {
            Kind::Reader if conversion.ignored => "%_r".into(),
            _ if conversion.ignored => "".into(),
            Kind::Int(Size::Int, _) | Kind::Counter(_) => "%i".into(),
            Kind::Int(Size::Int32, _) => "%li".into(),
            Kind::Int(Size::Int64, _) => "%Li".into(),
            Kind::Float(_) => "%f".into(),
            Kind::String | Kind::QuotedString | Kind::Set(_) => "%s".into(),
            Kind::Char | Kind::NextChar | Kind::QuotedChar => "%c".into(),
            Kind::Bool => "%B".into(),
            Kind::Printer => "%a".into(),
            Kind::Action => "%t".into(),
            Kind::Reader => "%r".into(),
            Kind::Digest(inner) => format!("%{{{}%}}", digest(inner)),
            Kind::Substitution(inner) => format!("%({}%)", digest(inner)),
        });
    }
    text.concat()
}
