//! Reads a format literal, and refuses the conversions and flags that OCaml refuses.

use cpsc_runtime::style::{ALTERNATE, LEFT, PLUS, SPACE, ZEROS};

use super::layout::{self, Layout};
use crate::diagnostic::{Diagnostic, Span};

/// How deep `%( %)` and `%{ %}` may nest. Each level repeats the text of those inside it.
const MAX_NESTING: usize = 8;

#[derive(Debug, PartialEq)]
pub struct Format<'a> {
    pub text: &'a [u8],
    pub items: Vec<Item<'a>>,
}

impl<'a> Format<'a> {
    pub fn conversions(&self) -> impl Iterator<Item = &Conversion<'a>> {
        self.items.iter().filter_map(|item| match item {
            Item::Conversion(conversion) => Some(conversion),
            Item::Literal(_) | Item::Flush => None,
        })
    }
}

#[derive(Debug, PartialEq)]
pub enum Item<'a> {
    Literal(Literal<'a>),
    /// `%!`
    Flush,
    Conversion(Conversion<'a>),
}

/// All that lies between two conversions.
#[derive(Debug, PartialEq)]
pub struct Literal<'a> {
    /// As `Printf` prints it and `Scanf` expects it.
    pub text: Vec<u8>,
    /// As `Format` takes it. The text is cut where OCaml cuts it, which `@<n>` and the output functions can see.
    pub layout: Vec<Layout<'a>>,
}

impl<'a> Item<'a> {
    fn literal(text: &[u8], layout: Vec<Layout<'a>>) -> Self {
        Item::Literal(Literal { text: text.to_vec(), layout })
    }

    fn text(text: &'a [u8]) -> Self {
        Item::literal(text, vec![Layout::Text(text)])
    }
}

/// Adds an item, and joins literals that meet.
fn push<'a>(items: &mut Vec<Item<'a>>, item: Item<'a>) {
    match (items.last_mut(), item) {
        (_, Item::Literal(more)) if more.layout.is_empty() => {}
        (Some(Item::Literal(literal)), Item::Literal(more)) => {
            literal.text.extend(more.text);
            literal.layout.extend(more.layout);
        }
        (_, item) => items.push(item),
    }
}

#[derive(Debug, PartialEq)]
pub struct Conversion<'a> {
    /// `%_d`, which scans a value and drops it.
    pub ignored: bool,
    /// Those of [`cpsc_runtime::style`].
    pub flags: i64,
    pub width: Option<Count>,
    pub precision: Option<Count>,
    pub kind: Kind<'a>,
    /// The `c` of `%s@c` or `%[..]@c`, which ends the token when scanning. The next literal starts with the two.
    pub stop: Option<u8>,
}

impl Conversion<'_> {
    /// How many arguments give its width and precision.
    pub fn stars(&self) -> usize {
        [self.width, self.precision].into_iter().filter(|&count| count == Some(Count::Argument)).count()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Count {
    Fixed(i64),
    /// `*`
    Argument,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    Int,
    Int32,
    Int64,
}

#[derive(Debug, PartialEq)]
pub enum Kind<'a> {
    Int(Size, u8),
    Float(u8),
    String,
    QuotedString,
    Char,
    /// `%0c`, which scans a character and leaves it unread.
    NextChar,
    QuotedChar,
    Bool,
    /// `%a`
    Printer,
    /// `%t`
    Action,
    /// `%r`
    Reader,
    /// `%[..]`, with a bit for each character.
    Set([u8; 32]),
    /// `%l`, `%n`, `%N` or `%L`.
    Counter(u8),
    /// `%{..%}`, which takes a format of that type and prints the type.
    Digest(Format<'a>),
    /// `%(..%)`, which takes a format of that type, and then that format's arguments.
    Substitution(Format<'a>),
}

pub fn parse(text: &[u8], span: Span) -> Result<Format<'_>, Diagnostic> {
    Parser { text, span, place: 0, start: 0, depth: 0 }.format(None)
}

struct Parser<'a> {
    text: &'a [u8],
    span: Span,
    place: usize,
    /// Where the current conversion's `%` is.
    start: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Option<u8> {
        self.text.get(self.place).copied()
    }

    fn eat(&mut self, wanted: &[u8]) -> bool {
        let found = self.text[self.place..].starts_with(wanted);
        self.place += if found { wanted.len() } else { 0 };
        found
    }

    fn next(&mut self) -> Result<u8, Diagnostic> {
        let unfinished = || self.error("is not finished").hint("write `%%` for a percent sign");
        let byte = self.peek().ok_or_else(unfinished)?;
        self.place += 1;
        Ok(byte)
    }

    /// Points at the current conversion if its place in the source can be worked out, or else at the whole literal.
    fn error(&self, complaint: &str) -> Diagnostic {
        let end = self.place + self.text[self.place..].iter().take_while(|&&byte| byte & 0xc0 == 0x80).count();
        let first = self.span.range().start + 1;
        let escapes = |text: &[u8]| text.iter().filter(|byte| b"\n\t\r\"\\".contains(byte)).count();
        let accounted = self.span.range().len() == self.text.len() + escapes(self.text) + 2;
        let offset = |place: usize| first + place + escapes(&self.text[..place]);
        let exact = accounted && self.text.is_ascii();
        let span = if exact { Span::new(self.span.file, offset(self.start)..offset(end)) } else { self.span };
        let conversion = String::from_utf8_lossy(&self.text[self.start..end]);
        Diagnostic::error(span, format!("invalid format: `{}` {complaint}", conversion.escape_debug()))
    }

    /// Reads items up to the end of the text, or past `%` and `closer`.
    fn format(&mut self, closer: Option<u8>) -> Result<Format<'a>, Diagnostic> {
        let (opener, first) = (self.start, self.place);
        let mut items = Vec::new();
        // The steps that will close the open descriptions, which all end at the same `>`.
        let mut closers = Vec::new();
        let mut description_end = self.text.len();
        while let Some(byte) = self.peek() {
            if closer.is_some_and(|closer| self.eat(&[b'%', closer])) {
                self.start = opener;
                return Ok(Format { text: &self.text[first..self.place - 2], items });
            }
            self.start = self.place;
            let item = match byte {
                b'%' => self.conversion()?,
                b'@' => {
                    let directive = layout::directive(&self.text[self.start..]);
                    self.place += directive.length;
                    if let Some(description) = directive.description {
                        description_end = self.start + description.length;
                        closers.insert(0, description.closer);
                    }
                    Item::literal(directive.text, directive.steps)
                }
                _ => self.plain_text(description_end),
            };
            push(&mut items, item);
            if self.place >= description_end {
                push(&mut items, Item::literal(b"", std::mem::take(&mut closers)));
                description_end = self.text.len();
            }
        }
        let Some(closer) = closer else { return Ok(Format { text: self.text, items }) };
        (self.start, self.place) = (opener, first);
        Err(self.error(&format!("has no `%{}` to close it", char::from(closer))))
    }

    fn plain_text(&mut self, end: usize) -> Item<'a> {
        self.place += self.text[self.place..end].iter().take_while(|byte| !b"%@".contains(byte)).count();
        Item::text(&self.text[self.start..self.place])
    }

    /// A `%` and what follows it.
    fn conversion(&mut self) -> Result<Item<'a>, Diagnostic> {
        self.place += 1;
        let ignored = self.eat(b"_");
        let flags = self.flags()?;
        let width = self.count()?;
        let precision = if self.eat(b".") {
            Some(self.count()?.ok_or_else(|| self.error("needs a precision after its dot"))?)
        } else {
            None
        };
        let letter = self.next()?;
        let kind = match letter {
            b'%' | b'@' => return Ok(Item::text(&self.text[self.place - 1..self.place])),
            b',' => return Ok(Item::literal(b"", Vec::new())),
            b'!' => return Ok(Item::Flush),
            b'c' if flags & ZEROS != 0 && width.is_none() => Kind::NextChar,
            _ => self.kind(letter)?,
        };
        // A `0` alone is a width and not a flag.
        let lone_zero = flags & ZEROS != 0 && width.is_none();
        let (flags, width) = if lone_zero { (flags & !ZEROS, Some(Count::Fixed(0))) } else { (flags, width) };
        let mut conversion = Conversion { ignored, flags, width, precision, kind, stop: None };
        self.check(&conversion)?;
        if matches!(conversion.kind, Kind::String | Kind::Set(_)) {
            conversion.stop = self.stop();
        }
        Ok(Item::Conversion(conversion))
    }

    fn flags(&mut self) -> Result<i64, Diagnostic> {
        let mut flags = 0;
        loop {
            let flag = match self.peek() {
                Some(b'-') => LEFT,
                Some(b'0') => ZEROS,
                Some(b'+') => PLUS,
                Some(b' ') => SPACE,
                Some(b'#') => ALTERNATE,
                _ => return Ok(flags),
            };
            self.place += 1;
            if flags & flag != 0 {
                return Err(self.error("repeats a flag"));
            }
            flags |= flag;
        }
    }

    fn count(&mut self) -> Result<Option<Count>, Diagnostic> {
        if self.eat(b"*") {
            return Ok(Some(Count::Argument));
        }
        let mut value = None;
        while let Some(digit @ b'0'..=b'9') = self.peek() {
            self.place += 1;
            let longer = value.unwrap_or(0i64).checked_mul(10).and_then(|tens| tens.checked_add((digit - b'0').into()));
            value = Some(longer.ok_or_else(|| self.error("has a number that is too large"))?);
        }
        Ok(value.map(Count::Fixed))
    }

    fn kind(&mut self, letter: u8) -> Result<Kind<'a>, Diagnostic> {
        let is_base = |letter: u8| b"diuxXo".contains(&letter);
        Ok(match letter {
            _ if is_base(letter) => Kind::Int(Size::Int, letter),
            b'l' | b'L' | b'n' if self.peek().is_some_and(is_base) => match (letter, self.next()?) {
                (b'l', base) => Kind::Int(Size::Int32, base),
                (b'L', base) => Kind::Int(Size::Int64, base),
                _ => return Err(self.error("is for `nativeint`, which is outside the language")),
            },
            b'l' | b'L' | b'n' | b'N' => Kind::Counter(letter),
            b'f' | b'e' | b'E' | b'g' | b'G' | b'F' | b'h' | b'H' => Kind::Float(letter),
            b's' => Kind::String,
            b'S' => Kind::QuotedString,
            b'c' => Kind::Char,
            b'C' => Kind::QuotedChar,
            b'B' | b'b' => Kind::Bool,
            b'a' => Kind::Printer,
            b't' => Kind::Action,
            b'r' => Kind::Reader,
            b'[' => Kind::Set(self.set()?),
            b'{' => Kind::Digest(self.nested(b'}')?),
            b'(' => Kind::Substitution(self.nested(b')')?),
            b'}' | b')' => return Err(self.error("closes nothing")),
            _ => {
                let hint = "use `%d` for an int, `%f` for a float, `%s` for a string, `%c` for a char, \
                            `%B` for a bool, and `%%` for a percent sign";
                return Err(self.error("is not a conversion").hint(hint));
            }
        })
    }

    fn nested(&mut self, closer: u8) -> Result<Format<'a>, Diagnostic> {
        if self.depth == MAX_NESTING {
            return Err(self.error(&format!("is nested in more than {MAX_NESTING} formats")));
        }
        self.depth += 1;
        let format = self.format(Some(closer));
        self.depth -= 1;
        format
    }

    /// What follows `%[`. A `]` that comes first and a `-` that comes first or last stand for themselves.
    fn set(&mut self) -> Result<[u8; 32], Diagnostic> {
        let complement = self.eat(b"^");
        let mut members = [0u8; 32];
        loop {
            let low = self.member()?;
            let is_range = self.peek() == Some(b'-') && self.text.get(self.place + 1) != Some(&b']');
            let high = if is_range && self.eat(b"-") { self.member()? } else { low };
            (low..=high).for_each(|member| members[usize::from(member / 8)] |= 1 << (member % 8));
            if self.eat(b"]") {
                return Ok(members.map(|byte| if complement { !byte } else { byte }));
            }
        }
    }

    fn member(&mut self) -> Result<u8, Diagnostic> {
        let byte = self.peek().ok_or_else(|| self.error("has no `]` to close it"))?;
        self.place += 1;
        if byte == b'%' && matches!(self.peek(), Some(b'%' | b'@')) { self.next() } else { Ok(byte) }
    }

    fn stop(&self) -> Option<u8> {
        match self.text[self.place..] {
            [b'@', b'%', b'%', ..] => Some(b'%'),
            [b'@', stop, ..] if stop != b'%' => Some(stop),
            _ => None,
        }
    }

    fn check(&self, conversion: &Conversion) -> Result<(), Diagnostic> {
        let Conversion { ignored, flags, width, precision, ref kind, .. } = *conversion;
        let is_number = matches!(kind, Kind::Int(..) | Kind::Float(_));
        let is_signed = matches!(kind, Kind::Int(_, b'd' | b'i') | Kind::Float(_));
        let takes_width = is_number || matches!(kind, Kind::String | Kind::QuotedString | Kind::Bool);
        let has = |wanted: i64| flags & wanted == wanted;
        let has_star = conversion.stars() > 0;
        let faults = [
            (has(LEFT | ZEROS), "cannot have both the flags `-` and `0`"),
            (has(PLUS | SPACE), "cannot have both the flags `+` and space"),
            (has(LEFT) && width.is_none(), "has the flag `-` but no width"),
            ((has(PLUS) || has(SPACE)) && !is_signed, "has a flag for a sign, which only signed numbers take"),
            (has(ZEROS) && !is_number, "has the flag `0`, which only numbers take"),
            (has(ALTERNATE) && !is_number, "has the flag `#`, which only numbers take"),
            (
                has(ZEROS) && precision.is_some() && matches!(kind, Kind::Int(..)),
                "cannot have both `0` and a precision",
            ),
            (precision.is_some() && !is_number, "cannot have a precision"),
            ((has(LEFT) || has_star) && !takes_width, "cannot be padded"),
            (ignored && has_star, "cannot have both `_` and `*`"),
            (ignored && matches!(kind, Kind::Printer | Kind::Action), "cannot have the flag `_`"),
        ];
        match faults.iter().find(|(found, _)| *found) {
            Some((_, complaint)) if has(SPACE) => Err(self.error(complaint).hint("write `%%` for a percent sign")),
            Some((_, complaint)) => Err(self.error(complaint)),
            None => Ok(()),
        }
    }
}
