//! The grammar of `.cps` text, by recursive descent.

use logos::{Lexer, Logos};

use super::lex::{Token, float_bits, unquote};
use super::tree::{Arm, Atom, Binding, Data, End, Field, File, Function, Let, Name, Operation, Term, Type, Typed};
use super::{KEYWORDS, MAX_DEPTH, STAGES, VERSION};
use crate::cps::{FunctionKind, Stage};
use crate::diagnostic::{Diagnostic, FileId, Span};
use crate::ir::Const;

pub fn parse(file: FileId, text: &str) -> Parsed<File<'_>> {
    let start = Name { text: "", span: Span::new(file, 0..0) };
    let mut parser = Parser { lexer: Token::lexer(text), token: Token::End, next: start, last: start.span, depth: 0 };
    parser.advance();
    parser.file()
}

type Parsed<T> = Result<T, Diagnostic>;

struct Parser<'t> {
    lexer: Lexer<'t, Token>,
    /// The kind and the text of the next token.
    token: Token,
    next: Name<'t>,
    /// Where the previous token is.
    last: Span,
    depth: usize,
}

impl<'t> Parser<'t> {
    fn file(&mut self) -> Parsed<File<'t>> {
        let start = self.next.span;
        let stage = self.header()?;
        let (opaques, abbreviations, data, globals, free, statics, functions) = Default::default();
        let header = start.to(self.last);
        let reentrant = !self.eat("reentrant") || self.boolean()?;
        let mut file =
            File { header, stage, reentrant, opaques, abbreviations, data, globals, free, statics, functions };
        while self.token != Token::End {
            if self.eat("opaque") {
                file.opaques.push(self.take(Token::Word, "a type's name")?);
            } else if self.eat("type") {
                let name = self.take(Token::Word, "a type's name")?;
                self.expect("=")?;
                file.abbreviations.push(Typed { name, ty: self.ty()? });
            } else if self.eat("data") {
                file.data.push(self.data()?);
            } else if self.eat("global") {
                let mutable = self.eat("mutable");
                self.expect("@")?;
                file.globals.push((self.typed()?, mutable));
            } else if self.eat("free") {
                file.free.push(self.typed()?);
            } else if self.eat("static") {
                file.statics.push(self.definition()?);
            } else if matches!(self.next.text, "fun" | "cont") {
                file.functions.push(self.function()?);
            } else {
                return self.expected("`fun`, `cont`, `static`, `global`, `free`, `data`, `type` or `opaque`");
            }
        }
        Ok(file)
    }

    fn header(&mut self) -> Parsed<Stage> {
        if !self.eat("stage") {
            return self.expected(&format!("a first line such as `stage cps version {VERSION}`"));
        }
        let Some(&(_, stage)) = STAGES.iter().find(|(name, _)| *name == self.next.text) else {
            return self.expected("`cps`, `opt`, `closure` or `hoist`");
        };
        self.advance();
        self.expect("version")?;
        let version = self.take(Token::Number, "the format's version")?;
        if version.text.parse() != Ok(VERSION) {
            let message = format!("this cpsc reads version {VERSION} of the format, not {}", excerpt(version.text));
            return Err(Diagnostic::error(version.span, message));
        }
        Ok(stage)
    }

    fn boolean(&mut self) -> Parsed<bool> {
        match self.next.text {
            "true" | "false" => Ok(self.advance().text == "true"),
            _ => self.expected("`true` or `false`"),
        }
    }

    fn data(&mut self) -> Parsed<Data<'t>> {
        let name = self.take(Token::Word, "a type's name")?;
        let environment_of = if self.eat("for") { Some(self.variable()?) } else { None };
        let mut constructors = Vec::new();
        let mut more = self.eat("=");
        if more {
            self.eat("|");
        }
        while more {
            constructors.push((self.take(Token::Constructor, "a constructor")?, self.optional_list(Self::field)?));
            more = self.eat("|");
        }
        Ok(Data { name, environment_of, constructors })
    }

    fn field(&mut self) -> Parsed<Field<'t>> {
        let mutable = self.eat("mutable");
        let first = self.ty()?;
        if first.args.is_none() && self.eat(":") {
            return Ok(Field { label: Some(first.head), mutable, ty: self.ty()? });
        }
        Ok(Field { label: None, mutable, ty: first })
    }

    fn ty(&mut self) -> Parsed<Type<'t>> {
        let head = if self.next.text == "(" { self.next } else { self.take(Token::Word, "a type")? };
        let args = if self.next.text == "(" { Some(self.nested(|parser| parser.list(Self::ty))?) } else { None };
        Ok(Type { head, args })
    }

    fn typed(&mut self) -> Parsed<Typed<'t>> {
        let name = self.variable()?;
        self.expect(":")?;
        Ok(Typed { name, ty: self.ty()? })
    }

    fn function(&mut self) -> Parsed<Function<'t>> {
        let kind = match self.next.text {
            "fun" => FunctionKind::Function,
            "cont" => FunctionKind::Continuation,
            _ => return self.expected("`fun` or `cont`"),
        };
        self.advance();
        Ok(Function { kind, name: self.variable()?, params: self.list(Self::typed)?, body: self.block()? })
    }

    fn block(&mut self) -> Parsed<Term<'t>> {
        self.expect("{")?;
        let term = self.nested(|parser| {
            let mut bindings = Vec::new();
            while let Some(binding) = parser.binding()? {
                bindings.push(binding);
            }
            Ok(Term { bindings, end: parser.end()? })
        })?;
        self.expect("}").map_err(|error| error.note("nothing follows a call or a branch, as neither returns"))?;
        Ok(term)
    }

    fn binding(&mut self) -> Parsed<Option<Binding<'t>>> {
        if !matches!(self.next.text, "fun" | "cont") {
            return self.flat_binding();
        }
        let mut functions = vec![self.function()?];
        while self.eat("and") {
            functions.push(self.function()?);
        }
        Ok(Some(Binding::Functions(functions)))
    }

    fn flat_binding(&mut self) -> Parsed<Option<Binding<'t>>> {
        Ok(Some(if self.eat("let") {
            Binding::Let(self.definition()?)
        } else if self.eat("do") {
            Binding::Let(self.operation(Name { text: "_", span: self.last }, None)?)
        } else if self.eat("unpack") {
            let code = self.variable()?;
            self.expect(",")?;
            let environment = self.variable()?;
            self.expect("=")?;
            Binding::Unpack { code, environment, closure: self.atom()? }
        } else if self.eat("knot") {
            self.expect("{")?;
            let mut members = Vec::new();
            while members.is_empty() || !self.eat("}") {
                self.expect("let")?;
                members.push(self.definition()?);
            }
            Binding::Knot(members)
        } else {
            return Ok(None);
        }))
    }

    fn definition(&mut self) -> Parsed<Let<'t>> {
        let name = self.variable()?;
        let annotation = if self.eat(":") { Some(self.ty()?) } else { None };
        self.expect("=")?;
        self.operation(name, annotation)
    }

    fn operation(&mut self, name: Name<'t>, annotation: Option<Type<'t>>) -> Parsed<Let<'t>> {
        let start = self.next.span;
        let (operation, args) = if self.next.text == "(" {
            (Operation::Tuple, self.list(Self::atom)?)
        } else if self.token == Token::Constructor {
            (Operation::Construct(self.advance()), self.optional_list(Self::atom)?)
        } else if self.eat("@") {
            let slot = self.variable()?;
            if self.eat("<-") {
                (Operation::SetGlobal(slot), vec![self.atom()?])
            } else {
                (Operation::GetGlobal(slot), vec![])
            }
        } else if self.eat("fill") {
            let target = Atom::Var(self.variable()?);
            let constructor = (self.token == Token::Constructor).then(|| self.advance());
            let field = self.selector()?;
            self.expect("<-")?;
            (Operation::Fill(constructor, field), vec![target, self.atom()?])
        } else {
            let no_copies =
                |error: Diagnostic| error.note("a variable or a constant is used directly, not named again");
            let word = self.take(Token::Word, "an operation").map_err(no_copies)?;
            match self.next.text {
                "(" => (Operation::Named(word), self.list(Self::atom)?),
                "." => match (self.selector()?, self.eat("<-")) {
                    (field, true) => (Operation::SetField(field), vec![Atom::Var(word), self.atom()?]),
                    (field, false) => (Operation::Field(field), vec![Atom::Var(word)]),
                },
                _ => {
                    let message = format!("expected an operation, but found `{}` alone", excerpt(word.text));
                    return Err(no_copies(Diagnostic::error(word.span, message)));
                }
            }
        };
        Ok(Let { name, annotation, operation, args, span: start.to(self.last) })
    }

    fn selector(&mut self) -> Parsed<Name<'t>> {
        self.expect(".")?;
        self.take(if self.token == Token::Number { Token::Number } else { Token::Word }, "a field's label or number")
    }

    fn end(&mut self) -> Parsed<Box<End<'t>>> {
        match self.next.text {
            "if" => self.conditional(),
            "case" => self.case(),
            "switch" => self.switch(),
            _ => self.jump(),
        }
    }

    fn conditional(&mut self) -> Parsed<Box<End<'t>>> {
        self.advance();
        Ok(Box::new(End::If(self.atom()?, self.block()?, self.expect("else").and_then(|()| self.block())?)))
    }

    fn case(&mut self) -> Parsed<Box<End<'t>>> {
        self.advance();
        let scrutinee = self.variable()?;
        self.expect("{")?;
        let mut arms = Vec::new();
        while !matches!(self.next.text, "else" | "}") {
            let constructor = self.take(Token::Constructor, "a constructor, `else` or `}`")?;
            arms.push(Arm { constructor, fields: self.optional_list(Self::variable)?, body: self.block()? });
        }
        let default = if self.eat("else") { Some(self.block()?) } else { None };
        self.expect("}")?;
        Ok(Box::new(End::Case { scrutinee, arms, default }))
    }

    fn switch(&mut self) -> Parsed<Box<End<'t>>> {
        self.advance();
        let scrutinee = self.atom()?;
        self.expect("{")?;
        let mut arms = Vec::new();
        while !self.eat("else") {
            if !matches!(self.token, Token::Number | Token::Char) {
                return self.expected("an integer, a character or `else`");
            }
            arms.push((self.atom()?, self.block()?));
        }
        let default = self.block()?;
        self.expect("}")?;
        Ok(Box::new(End::Switch { scrutinee, arms, default }))
    }

    fn jump(&mut self) -> Parsed<Box<End<'t>>> {
        if self.eat("exit") {
            self.expect("(")?;
            let status = self.atom()?;
            self.expect(")")?;
            return Ok(Box::new(End::Exit(status)));
        }
        if !self.at_variable() {
            return self.expected("a binding, a call, a branch or `exit`");
        }
        Ok(Box::new(End::Call(self.advance(), self.list(Self::atom)?)))
    }

    fn atom(&mut self) -> Parsed<Atom<'t>> {
        let Name { text, span } = self.next;
        let bad = |what: &str| Diagnostic::error(span, format!("`{}` {what}", excerpt(text)));
        let bytes =
            || unquote(text).ok_or_else(|| bad(r#"has an escape other than \n, \t, \r, \\, \", \' and \000 to \255"#));
        let constant = match self.token {
            _ if self.at_variable() => return Ok(Atom::Var(self.advance())),
            Token::Word if text == "true" || text == "false" => Const::Bool(text == "true"),
            Token::Sign if text == "(" => {
                self.advance();
                self.expect(")")?;
                return Ok(Atom::Const(Const::Unit, span.to(self.last)));
            }
            Token::Number => (text.parse().ok().map(Const::Int))
                .or_else(|| float_bits(text).map(Const::Float))
                .ok_or_else(|| bad("is neither a 64-bit integer nor a float"))?,
            Token::Char => match bytes()?[..] {
                [byte] => Const::Char(byte),
                _ => return Err(bad("is not one byte")),
            },
            Token::String => return Ok(Atom::String(bytes()?.into(), self.advance().span)),
            _ => return self.expected("a variable or a constant"),
        };
        Ok(Atom::Const(constant, self.advance().span))
    }

    fn at_variable(&self) -> bool {
        self.token == Token::Word && !KEYWORDS.contains(&self.next.text)
    }

    fn variable(&mut self) -> Parsed<Name<'t>> {
        if self.at_variable() { Ok(self.advance()) } else { self.expected("a name") }
    }

    fn list<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect("(")?;
        let mut items = Vec::new();
        while !self.eat(")") {
            items.push(item(self)?);
            if self.next.text != ")" && !self.eat(",") {
                return self.expected("`,` or `)`");
            }
        }
        Ok(items)
    }

    fn optional_list<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if self.next.text == "(" { self.list(item) } else { Ok(Vec::new()) }
    }

    fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_DEPTH {
            return Err(Diagnostic::error(self.next.span, format!("this is nested more than {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        let parsed = inside(self);
        self.depth -= 1;
        parsed
    }

    fn advance(&mut self) -> Name<'t> {
        let current = self.next;
        self.last = current.span;
        let token = self.lexer.find(|token| *token != Ok(Token::Comment));
        self.token = token.map_or(Token::End, |token| token.unwrap_or(Token::Unknown));
        self.next = match self.token {
            Token::End => Name { text: "", span: Span { start: current.span.end, ..current.span } },
            _ => Name { text: self.lexer.slice(), span: Span::new(current.span.file, self.lexer.span()) },
        };
        current
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.next.text == text;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn take(&mut self, token: Token, what: &str) -> Parsed<Name<'t>> {
        if self.token == token { Ok(self.advance()) } else { self.expected(what) }
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        let found = match (self.token, self.next.text) {
            (Token::End, _) => "the end of the text".into(),
            (Token::Unknown, "\"" | "'") => "a quote that is not closed on its line".into(),
            (Token::Unknown, text) => format!("the character `{}`", text.escape_default()),
            (_, text) => format!("`{}`", excerpt(text)),
        };
        Err(Diagnostic::error(self.next.span, format!("expected {what}, but found {found}")))
    }
}

/// Enough of a token to know it by.
pub fn excerpt(text: &str) -> String {
    const SHOWN: usize = 60;
    if text.len() <= SHOWN { text.into() } else { format!("{}…", &text[..text.floor_char_boundary(SHOWN)]) }
}
