//! What the listings of core terms and of textbook CPS share: precedence, and primitives as ML writes them.

use std::borrow::Cow;

use pretty::{Arena, DocAllocator, DocBuilder};

use super::{Comparison, Const, Prim, Tables, Ty, Type};

pub type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// The columns that a listing tries to stay within.
pub const WIDTH: usize = 100;
/// Terms deeper than this are not indented further, so that a listing stays linear in its term's size.
const INDENTED_DEPTH: usize = 30;

pub fn indented(doc: Doc<'_>, depth: usize) -> Doc<'_> {
    if depth < INDENTED_DEPTH { doc.nest(2) } else { doc }
}

pub fn render(doc: Doc<'_>, width: usize) -> String {
    doc.pretty(width).to_string()
}

/// How tightly a form holds together, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Level {
    Sequence,
    /// Reaches as far right as it can: `fun`, `let`, `match`, `if`.
    Open,
    Assignment,
    Comparison,
    Concatenation,
    Cons,
    Sum,
    Product,
    Shift,
    Sign,
    Application,
    Atom,
}

pub struct Phrase<'a> {
    pub doc: Doc<'a>,
    pub level: Level,
}

impl<'a> Phrase<'a> {
    pub fn new(doc: Doc<'a>, level: Level) -> Self {
        Phrase { doc, level }
    }

    pub fn word(arena: &'a Arena<'a>, word: impl Into<Cow<'a, str>>) -> Self {
        Phrase::new(arena.text(word), Level::Atom)
    }

    /// In parentheses if it is looser than its position allows.
    pub fn at(self, position: Level) -> Doc<'a> {
        if self.level < position { self.doc.parens() } else { self.doc }
    }
}

#[derive(Clone, Copy)]
pub struct Operators<'a> {
    pub arena: &'a Arena<'a>,
    pub tables: &'a Tables,
    pub depth: usize,
}

impl<'a> Operators<'a> {
    /// Puts an operator's name in parentheses.
    pub fn identifier(name: &str) -> String {
        if name.starts_with(|first: char| first.is_alphabetic() || matches!(first, '_' | '('))
            || matches!(name, "<fun>" | "…" | "...")
        {
            name.into()
        } else {
            format!("( {name} )")
        }
    }

    pub fn constant(self, constant: Const) -> Phrase<'a> {
        let text = self.tables.show_const(constant);
        let level = if text.starts_with('-') { Level::Sign } else { Level::Atom };
        Phrase::new(self.arena.text(text), level)
    }

    /// A key of a switch on a value of type `ty`.
    pub fn key(self, ty: Ty, key: i64) -> String {
        self.tables.show_const(if ty == Ty::CHAR { Const::Char(key as u8) } else { Const::Int(key) })
    }

    pub fn pattern(self, ty: Ty, constructor: u32, fields: &[String]) -> String {
        let fields = fields.iter().map(|field| Phrase::word(self.arena, field.clone())).collect();
        render(self.construction(ty, constructor, fields).doc, usize::MAX / 2)
    }

    pub fn constructor_name(self, ty: Ty, constructor: u32) -> Option<Cow<'a, str>> {
        let constructor = self.tables.types.data_def(ty)?.constructors.get(constructor as usize)?;
        Some(self.tables.symbols.text(constructor.name))
    }

    pub fn application(self, function: Doc<'a>, args: Vec<Phrase<'a>>) -> Phrase<'a> {
        let args = self.arena.concat(args.into_iter().map(|arg| self.arena.line().append(arg.at(Level::Atom))));
        Phrase::new(function.append(indented(args, self.depth)).group(), Level::Application)
    }

    /// `left sign right`, at the levels that [`infix_levels`] gives.
    pub fn operation(self, sign: &str, levels: [Level; 3], left: Phrase<'a>, right: Phrase<'a>) -> Phrase<'a> {
        let doc = left.at(levels[0]).append(format!(" {sign}")).append(self.arena.softline());
        Phrase::new(doc.append(right.at(levels[2])), levels[1])
    }

    /// `[a; b]`, or `a :: b :: rest`.
    pub fn list(self, items: Vec<Phrase<'a>>, rest: Option<Phrase<'a>>) -> Phrase<'a> {
        let Some(rest) = rest else { return self.enclosed("[", items, ";", "]") };
        let items = items.into_iter().map(|item| item.at(Level::Sum)).chain([rest.at(Level::Cons)]);
        Phrase::new(self.arena.intersperse(items, self.arena.text(" ::").append(self.arena.softline())), Level::Cons)
    }

    /// `subject` is the type of the first operand.
    pub fn primitive(self, prim: Prim, operands: Vec<Phrase<'a>>, subject: Option<Ty>, result: Ty) -> Phrase<'a> {
        let arena = self.arena;
        match prim {
            Prim::Construct(index) => return self.construction(result, index, operands),
            Prim::ArrayOf => return self.enclosed("[|", operands, ";", "|]"),
            _ => {}
        }
        let count = operands.len();
        let mut operands = operands.into_iter();
        let mut next = |position| operands.next().map_or(arena.nil(), |operand: Phrase<'a>| operand.at(position));
        let assignment = |target: Doc<'a>, sign: &'static str, value: Doc<'a>| {
            let value = indented(arena.line().append(value), self.depth);
            Phrase::new(target.append(sign).append(value).group(), Level::Assignment)
        };
        if let Some((sign, left, level, right)) = infix(prim) {
            let doc = next(left).append(" ").append(sign).append(arena.softline()).append(next(right));
            return Phrase::new(doc, level);
        }
        match (prim, count) {
            (Prim::FloatNeg, 1) => Phrase::new(arena.text("-. ").append(next(Level::Application)), Level::Sign),
            (Prim::Field(index), 1) => match self.label(subject, index) {
                label if label == "contents" => Phrase::new(arena.text("!").append(next(Level::Atom)), Level::Atom),
                label => match self.prefix_name(prim, subject) {
                    name if name == "fst" || name == "snd" => self.application(arena.text(name), operands.collect()),
                    _ => Phrase::new(next(Level::Atom).append(format!(".{label}")), Level::Atom),
                },
            },
            (Prim::SetField(index) | Prim::Fill { field: index, .. }, 2) => match self.label(subject, index) {
                label if label == "contents" => assignment(next(Level::Comparison), " :=", next(Level::Assignment)),
                label => assignment(next(Level::Atom).append(format!(".{label}")), " <-", next(Level::Assignment)),
            },
            (Prim::ArrayGet, 2) | (Prim::ArraySet, 3) | (Prim::StringGet, 2) | (Prim::StringSet, 3) => {
                let (open, close) =
                    if matches!(prim, Prim::ArrayGet | Prim::ArraySet) { (".(", ")") } else { (".[", "]") };
                let place = next(Level::Atom).append(next(Level::Open).enclose(open, close));
                if count == 2 {
                    Phrase::new(place, Level::Atom)
                } else {
                    assignment(place, " <-", next(Level::Assignment))
                }
            }
            (Prim::GetGlobal(slot) | Prim::SetGlobal(slot), _) => {
                let name = arena.text(format!("@{}", self.tables.symbols.text(self.tables.globals[slot].name)));
                if count == 0 {
                    Phrase::new(name, Level::Atom)
                } else {
                    assignment(name, " <-", next(Level::Assignment))
                }
            }
            _ => self.application(arena.text(source_name(prim)), operands.collect()),
        }
    }

    /// A primitive's name as a function. `subject` is the type of its first operand.
    pub fn prefix_name(self, prim: Prim, subject: Option<Ty>) -> String {
        let is_reference = subject.is_some_and(|ty| self.is_reference(ty));
        let is_pair =
            subject.is_some_and(|ty| matches!(&self.tables.types[ty], Type::Tuple(parts) if parts.len() == 2));
        match (prim, infix(prim)) {
            (_, Some((sign, ..))) => format!("({sign})"),
            (Prim::Construct(_), _) => "ref".into(),
            (Prim::Field(_), _) if is_reference => "(!)".into(),
            (Prim::Field(index), _) if is_pair => if index == 0 { "fst" } else { "snd" }.into(),
            (Prim::Field(index), _) => format!("(.{})", self.label(subject, index)),
            (Prim::SetField(_), _) if is_reference => "(:=)".into(),
            (Prim::SetField(index), _) => format!("(.{} <-)", self.label(subject, index)),
            (Prim::Fill { field, .. }, _) => format!("(fill .{field} <-)"),
            _ => source_name(prim),
        }
    }

    pub fn is_reference(self, ty: Ty) -> bool {
        self.label(Some(ty), 0) == "contents" && self.tables.types.field(ty, 1).is_none()
    }

    fn label(self, record: Option<Ty>, index: u32) -> String {
        match record.and_then(|record| self.tables.types.field(record, index)?.name) {
            Some(label) => self.tables.symbols.text(label).into_owned(),
            None => index.to_string(),
        }
    }

    fn construction(self, ty: Ty, constructor: u32, mut fields: Vec<Phrase<'a>>) -> Phrase<'a> {
        let Some(name) = self.constructor_name(ty, constructor) else { return self.enclosed("(", fields, ",", ")") };
        if self.tables.types.field(ty, 0).is_some_and(|field| field.name.is_some()) {
            if self.is_reference(ty) {
                return self.application(self.arena.text("ref"), fields);
            }
            let labelled = fields.into_iter().zip(0..).map(|(field, index)| {
                let label = self.arena.text(self.label(Some(ty), index) + " = ");
                Phrase::new(label.append(field.at(Level::Comparison)), Level::Atom)
            });
            return self.enclosed("{", labelled.collect(), ";", "}");
        }
        match fields.len() {
            0 => Phrase::word(self.arena, name),
            1 => self.application(self.arena.text(name), fields),
            2 if name == "::" => {
                let rest = fields.pop();
                self.list(fields, rest)
            }
            _ => self.application(self.arena.text(name), vec![self.enclosed("(", fields, ",", ")")]),
        }
    }

    fn enclosed(self, open: &'a str, items: Vec<Phrase<'a>>, separator: &'a str, close: &'a str) -> Phrase<'a> {
        let count = items.len();
        let items = items.into_iter().enumerate().map(|(index, item)| {
            item.at(if separator == "," && index + 1 == count { Level::Open } else { Level::Comparison })
        });
        let items = self.arena.intersperse(items, self.arena.text(separator).append(self.arena.softline()));
        Phrase::new(indented(items, self.depth).enclose(open, close), Level::Atom)
    }
}

/// What the library calls a primitive, or else what the `.cps` format does.
fn source_name(prim: Prim) -> String {
    let name = match prim {
        Prim::FloatNeg => "(~-.)",
        Prim::FloatAbs => "abs_float",
        Prim::FloatSqrt => "sqrt",
        Prim::IntToFloat => "float_of_int",
        Prim::FloatToInt => "int_of_float",
        Prim::ArrayLength => "Array.length",
        Prim::ArrayGet => "Array.unsafe_get",
        Prim::ArraySet => "Array.unsafe_set",
        Prim::StringLength => "String.length",
        Prim::StringGet => "String.unsafe_get",
        Prim::StringSet => "Bytes.unsafe_set",
        _ => return prim.name().map_or_else(|| format!("{prim:?}"), String::from),
    };
    name.into()
}

/// An infix operator's sign, and the levels of its left operand, of itself and of its right operand.
fn infix(prim: Prim) -> Option<(&'static str, Level, Level, Level)> {
    let sum = |sign| (sign, Level::Sum, Level::Sum, Level::Product);
    let product = |sign| (sign, Level::Product, Level::Product, Level::Shift);
    let shift = |sign| (sign, Level::Sign, Level::Shift, Level::Shift);
    let comparison = |sign| (sign, Level::Concatenation, Level::Comparison, Level::Concatenation);
    Some(match prim {
        Prim::Add => sum("+"),
        Prim::Sub => sum("-"),
        Prim::FloatAdd => sum("+."),
        Prim::FloatSub => sum("-."),
        Prim::Mul => product("*"),
        Prim::Div => product("/"),
        Prim::Rem => product("mod"),
        Prim::And => product("land"),
        Prim::Or => product("lor"),
        Prim::Xor => product("lxor"),
        Prim::FloatMul => product("*."),
        Prim::FloatDiv => product("/."),
        Prim::ShiftLeft => shift("lsl"),
        Prim::ShiftRightLogical => shift("lsr"),
        Prim::ShiftRightArithmetic => shift("asr"),
        Prim::Same => comparison("=="),
        Prim::Compare(Comparison::Equal) => comparison("="),
        Prim::Compare(Comparison::NotEqual) => comparison("<>"),
        Prim::Compare(Comparison::Less) => comparison("<"),
        Prim::Compare(Comparison::LessOrEqual) => comparison("<="),
        Prim::Compare(Comparison::Greater) => comparison(">"),
        Prim::Compare(Comparison::GreaterOrEqual) => comparison(">="),
        _ => return None,
    })
}

/// If a function's name is an infix operator: the levels of its left operand, of itself and of its right operand.
pub fn infix_levels(name: &str) -> Option<[Level; 3]> {
    Some(match name.as_bytes() {
        [b'*', b'*', ..] => [Level::Sign, Level::Shift, Level::Shift],
        [b'*' | b'/' | b'%', ..] => [Level::Product, Level::Product, Level::Shift],
        [b'+' | b'-', ..] => [Level::Sum, Level::Sum, Level::Product],
        [b'@' | b'^', ..] => [Level::Cons, Level::Concatenation, Level::Concatenation],
        b"<fun>" => return None,
        [b'=' | b'<' | b'>' | b'|' | b'&' | b'$', ..] | b"!=" => {
            [Level::Concatenation, Level::Comparison, Level::Concatenation]
        }
        _ => return None,
    })
}
