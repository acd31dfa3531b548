//! The half of a format that `Scanf` uses.
//!
//! ```text
//! "%d %r"  ==>  fun finish reader1 ->
//!                 finish (fun input source ->
//!                   let x1 = Scanf.read_int input max_int 'd' in
//!                   let _ = Scanf.read_literal input " " in
//!                   let x2 = reader1 source in
//!                   fun receiver -> receiver x1 x2)
//! ```
//!
//! `input` and `source` are the same channel. Only the second has the format's own parameter as its type, which leaves
//! a format without `%r` free to be printed too.

use cpsc_runtime::style::LEFT;

use super::build::Builder;
use super::parse::{Conversion, Count, Format, Item, Kind, Size};
use crate::syntax::ast::Expr;

pub fn scanner(format: &Format, ast: Builder) -> Expr {
    let mut scanner = Scanner { ast, params: vec!["finish".into()], steps: Vec::new(), values: Vec::new() };
    let mut after_stop = false;
    for item in &format.items {
        match item {
            // The conversion before it has read the `@c`.
            Item::Literal(literal) if after_stop => scanner.literal(&literal.text[2..]),
            Item::Literal(literal) => scanner.literal(&literal.text),
            Item::Flush => scanner.step(scanner.read("read_end", Vec::new()), false),
            Item::Conversion(conversion) => scanner.conversion(conversion),
        }
        after_stop = matches!(item, Item::Conversion(Conversion { stop: Some(_), .. }));
    }
    let give = ast.function(&["receiver"], ast.call("receiver", scanner.values));
    let read = scanner.steps.into_iter().rfold(give, |rest, (name, value)| ast.bind(&name, value, rest));
    ast.function(&scanner.params, ast.call("finish", vec![ast.function(&["input", "source"], read)]))
}

struct Scanner {
    ast: Builder,
    params: Vec<String>,
    /// What is read, in order, with the name that it is bound to.
    steps: Vec<(String, Expr)>,
    /// The receiver's arguments.
    values: Vec<Expr>,
}

impl Scanner {
    fn step(&mut self, value: Expr, kept: bool) {
        let name = if kept { format!("x{}", self.values.len() + 1) } else { "_".into() };
        if kept {
            self.values.push(self.ast.var(&name));
        }
        self.steps.push((name, value));
    }

    fn read(&self, function: &str, mut arguments: Vec<Expr>) -> Expr {
        arguments.insert(0, self.ast.var("input"));
        self.ast.call(&format!("Scanf.{function}"), arguments)
    }

    fn literal(&mut self, text: &[u8]) {
        if !text.is_empty() {
            self.step(self.read("read_literal", vec![self.ast.string(text)]), false);
        }
    }

    /// A conversion that only `Printf` can use fails when scanning reaches it. The printing half gives the types of
    /// the values that it stands for.
    fn unsupported(&mut self, name: &str, conversion: &Conversion) {
        let failure = self.ast.call("Scanf.unsupported", vec![self.ast.string(name.as_bytes())]);
        self.step(failure.clone(), false);
        (0..arity(conversion)).for_each(|_| self.step(failure.clone(), true));
    }

    fn conversion(&mut self, conversion: &Conversion) {
        let ast = self.ast;
        if conversion.stars() > 0 {
            return self.unsupported("%*", conversion);
        }
        if conversion.flags & LEFT != 0 {
            return self.unsupported("%-", conversion);
        }
        let limit = |count| ast.int(if let Some(Count::Fixed(limit)) = count { limit } else { i64::MAX });
        let (width, precision) = (limit(conversion.width), limit(conversion.precision));
        let stop = ast.int(conversion.stop.map_or(-1, i64::from));
        let value = match conversion.kind {
            Kind::Int(Size::Int, letter) => self.read("read_int", vec![width, ast.char(letter)]),
            Kind::Int(Size::Int32, letter) => self.read("read_int32", vec![width, ast.char(letter)]),
            Kind::Int(Size::Int64, letter) => self.read("read_int64", vec![width, ast.char(letter)]),
            Kind::Float(letter @ (b'F' | b'h' | b'H')) => {
                let hexadecimal = ast.construct(if letter == b'F' { "false" } else { "true" }, Vec::new());
                self.read("read_float_literal", vec![width, precision, hexadecimal])
            }
            Kind::Float(_) => self.read("read_float", vec![width, precision]),
            Kind::String => self.read("read_string", vec![width, stop]),
            Kind::QuotedString => self.read("read_quoted_string", vec![width]),
            Kind::Char => self.read("read_char", Vec::new()),
            Kind::NextChar => self.read("required", Vec::new()),
            Kind::QuotedChar => self.read("read_quoted_char", Vec::new()),
            Kind::Bool => self.read("read_bool", Vec::new()),
            Kind::Set(members) => self.read("read_set", vec![width, stop, ast.string(&members)]),
            Kind::Counter(letter) => self.read("read_counter", vec![ast.char(letter)]),
            Kind::Reader => {
                let reader = format!("reader{}", self.params.len());
                let value = ast.call(&reader, vec![ast.var("source")]);
                self.params.push(reader);
                value
            }
            Kind::Printer => return self.unsupported("%a", conversion),
            Kind::Action => return self.unsupported("%t", conversion),
            Kind::Digest(_) => return self.unsupported("%{", conversion),
            Kind::Substitution(_) => return self.unsupported("%(", conversion),
        };
        self.step(value, !conversion.ignored);
    }
}

/// How many arguments the printing half takes for a conversion.
fn arity(conversion: &Conversion) -> usize {
    match &conversion.kind {
        _ if conversion.ignored => 0,
        Kind::Printer => 2,
        Kind::Substitution(template) => 1 + template.conversions().map(arity).sum::<usize>(),
        _ => 1 + conversion.stars(),
    }
}
