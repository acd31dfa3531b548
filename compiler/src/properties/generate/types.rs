//! The types of generated expressions.

use std::rc::Rc;

use super::{Generator, tags};

#[derive(Clone, PartialEq)]
pub enum Type {
    Int,
    Float,
    Bool,
    Char,
    String,
    Unit,
    Shape,
    /// Thousands of words, in a program with probes.
    Large,
    /// A type variable or an abstract type, known by the name of one of its values.
    Parameter(String),
    Tuple(Vec<Type>),
    List(Rc<Type>),
    Option(Rc<Type>),
    Tree(Rc<Type>),
    Boxed(Rc<Type>),
    /// A variant of mutable inline records.
    Slot(Rc<Type>),
    /// An immutable inline record.
    Note(Rc<Type>),
    /// A polymorphic variant.
    Variant(Rc<Type>),
    /// A value of a hidden type, with a function that gives an item from it.
    Hidden(Rc<Type>),
    /// A GADT that evaluates to an item.
    Term(Rc<Type>),
    /// A record with a field of type `'a. 'a -> 'a -> 'a`.
    Chooser,
    Reference(Rc<Type>),
    /// Of three elements.
    Array(Rc<Type>),
    Function(Rc<Type>, Rc<Type>),
}

impl Type {
    pub fn function(param: &Type, result: &Type) -> Type {
        Type::Function(Rc::new(param.clone()), Rc::new(result.clone()))
    }

    pub fn list(item: &Type) -> Type {
        Type::List(Rc::new(item.clone()))
    }

    /// As an annotation.
    pub fn text(&self) -> String {
        match self {
            Type::Int => "int".into(),
            Type::Float => "float".into(),
            Type::Bool => "bool".into(),
            Type::Char => "char".into(),
            Type::String => "string".into(),
            Type::Unit => "unit".into(),
            Type::Shape => "shape".into(),
            Type::Large => "large".into(),
            Type::Parameter(_) => "_".into(),
            Type::Tuple(parts) => format!("({})", parts.iter().map(Type::text).collect::<Vec<_>>().join(" * ")),
            Type::List(item) => item.text() + " list",
            Type::Option(item) => item.text() + " option",
            Type::Tree(item) => item.text() + " tree",
            Type::Boxed(item) => item.text() + " box",
            Type::Slot(item) => item.text() + " slot",
            Type::Note(item) => item.text() + " note",
            Type::Variant(item) => tags::text(item),
            Type::Hidden(item) => item.text() + " hidden",
            Type::Term(item) => item.text() + " term",
            Type::Chooser => "chooser".into(),
            Type::Reference(item) => item.text() + " ref",
            Type::Array(item) => item.text() + " array",
            Type::Function(param, result) => format!("({} -> {})", param.text(), result.text()),
        }
    }

    /// Whether a declaration can name it.
    pub fn is_closed(&self) -> bool {
        !self.text().contains('_')
    }

    pub fn smallest(&self) -> String {
        match self {
            Type::Int => "0".into(),
            Type::Float => "0.".into(),
            Type::Bool => "false".into(),
            Type::Char => "'a'".into(),
            Type::String => "\"\"".into(),
            Type::Unit => "()".into(),
            Type::Shape => "Dot".into(),
            Type::Large => "(enlarge ())".into(),
            Type::Parameter(name) => name.clone(),
            Type::Tuple(parts) => format!("({})", parts.iter().map(Type::smallest).collect::<Vec<_>>().join(", ")),
            Type::List(_) => "[]".into(),
            Type::Option(_) => "None".into(),
            Type::Tree(_) => "Leaf".into(),
            Type::Boxed(item) => format!("{{ item = {}; count = 0; weight = 0. }}", item.smallest()),
            Type::Slot(item) => format!("(Full {{ held = {}; hits = 0 }})", item.smallest()),
            Type::Note(item) => format!("(Note {{ body = {}; rank = 0 }})", item.smallest()),
            Type::Variant(_) => "`Idle".into(),
            Type::Hidden(item) => format!("(Hidden ((), fun () -> {}))", item.smallest()),
            Type::Term(item) => format!("(Lit {})", item.smallest()),
            Type::Chooser => "{ choose = (fun x _ -> x) }".into(),
            Type::Reference(item) => format!("(ref {})", item.smallest()),
            Type::Array(item) => format!("(let x = {} in [| x; x; x |])", item.smallest()),
            Type::Function(_, result) => format!("(fun _ -> {})", result.smallest()),
        }
    }

    /// Whether `=` and `compare` give an answer at this type.
    pub fn is_comparable(&self) -> bool {
        match self {
            Type::Shape | Type::Large | Type::Parameter(_) | Type::Function(..) => false,
            Type::Hidden(_) | Type::Term(_) | Type::Chooser => false,
            Type::Tuple(parts) => parts.iter().all(Type::is_comparable),
            Type::List(item) | Type::Option(item) | Type::Tree(item) => item.is_comparable(),
            Type::Boxed(item) | Type::Reference(item) | Type::Array(item) => item.is_comparable(),
            Type::Slot(item) | Type::Note(item) | Type::Variant(item) => item.is_comparable(),
            Type::Int | Type::Float | Type::Bool | Type::Char | Type::String | Type::Unit => true,
        }
    }

    pub fn is_mutable(&self) -> bool {
        matches!(self, Type::Reference(_) | Type::Array(_) | Type::Boxed(_) | Type::Slot(_))
    }

    /// How many arguments it takes to get a `target` out of a value of this type, with no case analysis.
    pub fn distance(&self, target: &Type) -> Option<usize> {
        match self {
            _ if self == target => Some(0),
            Type::Tuple(parts) => parts.iter().filter_map(|part| part.distance(target)).min(),
            Type::Boxed(_) if matches!(target, Type::Int | Type::Float) => Some(0),
            Type::Boxed(item) | Type::Reference(item) | Type::Array(item) => item.distance(target),
            Type::Slot(_) | Type::Note(_) | Type::Large if *target == Type::Int => Some(0),
            Type::Slot(item) | Type::Note(item) => item.distance(target),
            Type::Hidden(item) | Type::Term(item) => item.distance(target),
            Type::Function(_, result) => Some(1 + result.distance(target)?),
            _ => None,
        }
    }

    fn size(&self) -> usize {
        1 + match self {
            Type::Tuple(parts) => parts.iter().map(Type::size).sum(),
            Type::List(item) | Type::Option(item) | Type::Tree(item) => item.size(),
            Type::Boxed(item) | Type::Reference(item) | Type::Array(item) => item.size(),
            Type::Slot(item) | Type::Note(item) => item.size(),
            Type::Variant(item) | Type::Hidden(item) | Type::Term(item) => item.size(),
            Type::Function(param, result) => param.size() + result.size(),
            _ => 0,
        }
    }
}

impl Generator<'_> {
    pub(super) fn closed_type(&mut self) -> Type {
        Some(self.ty(1)).filter(Type::is_closed).unwrap_or(Type::Int)
    }

    /// Often one that is in scope already, so that values get used.
    pub(super) fn ty(&mut self, depth: usize) -> Type {
        if let (0, Some((_, known))) = (self.rng.u8(..4), self.recent(|ty| ty.size() <= 1 + 2 * depth)) {
            return known;
        }
        if depth == 0 || self.rng.u8(..3) == 0 {
            return match self.rng.u8(..16) {
                6..10 if self.features.probes => Type::Large,
                0..8 => Type::Int,
                8..11 => Type::Float,
                11 => Type::Bool,
                12 => Type::Char,
                13 => Type::String,
                14 => Type::Unit,
                _ => Type::Shape,
            };
        }
        let item = Rc::new(self.ty(depth - 1));
        match self.rng.u8(..22) {
            16..19 if self.features.variants => Type::Variant(item),
            19 if self.features.quantifiers => Type::Hidden(item),
            20 if self.features.quantifiers => Type::Term(item),
            21 if self.features.quantifiers => Type::Chooser,
            16..19 => Type::Option(item),
            19.. => Type::List(item),
            0..3 => {
                // A few tuples have more fields than there are registers.
                let more = if self.rng.u8(..10) == 0 { 9 } else { self.rng.u8(1..3) };
                Type::Tuple([(*item).clone()].into_iter().chain((0..more).map(|_| self.ty(0))).collect())
            }
            3..5 => Type::List(item),
            5 => Type::Option(item),
            6 => Type::Tree(item),
            7 => Type::Boxed(item),
            8..10 if self.features.state => Type::Reference(item),
            10 => Type::Array(item),
            11 => Type::Slot(item),
            12 => Type::Note(item),
            _ => Type::Function(Rc::new(self.ty(depth - 1)), item),
        }
    }
}
