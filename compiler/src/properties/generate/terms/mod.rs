//! A generator of well-typed `.cps` texts, as a person or another compiler might write them.
//!
//! A function may take any number of continuations in any position, store them, and enter them many times; and `fun`
//! and `cont` are used at random.

mod blocks;
mod values;

use fastrand::Rng;

use crate::properties::sketch::Sketch;

#[derive(Clone, PartialEq)]
enum Type {
    Scalar(&'static str),
    Tuple(Vec<Type>),
    /// Of two elements.
    Array(Box<Type>),
    Not(Vec<Type>),
    Data(usize),
}

const INT: Type = Type::Scalar("int");
const FLOAT: Type = Type::Scalar("float");
const BOOL: Type = Type::Scalar("bool");

impl Type {
    fn text(&self) -> String {
        let all = |types: &[Type]| types.iter().map(Type::text).collect::<Vec<_>>().join(", ");
        match self {
            Type::Scalar(name) => (*name).into(),
            Type::Tuple(parts) => format!("({})", all(parts)),
            Type::Array(element) => format!("array({})", element.text()),
            Type::Not(params) => format!("not({})", all(params)),
            Type::Data(index) => format!("t{index}"),
        }
    }
}

/// The fields of each constructor. Only a record is mutable, and then in its first field.
struct Data {
    constructors: Vec<Vec<Type>>,
    is_mutable: bool,
}

/// Something to call: the text up to its first free argument, and those arguments' types.
type Callee = (String, Vec<Type>);

pub fn generate_term(rng: &mut Rng) -> Sketch {
    let (data, globals, values, recursions, text) = Default::default();
    let halt = ("halt(".into(), vec![INT]);
    let mut generator = Generator { rng, data, globals, values, recursions, back: halt, text, names: 0, depth: 0 };
    generator.program();
    Sketch(generator.text)
}

struct Generator<'r> {
    rng: &'r mut Rng,
    data: Vec<Data>,
    /// The globals that have been written.
    globals: Vec<Type>,
    /// The variables in scope, the latest last.
    values: Vec<(String, Type)>,
    /// The recursive functions in scope, each with a count as its first argument.
    recursions: Vec<Callee>,
    /// Where the code being written usually goes when it is done.
    back: Callee,
    text: String,
    names: usize,
    /// How many functions enclose the code being written.
    depth: usize,
}

impl Generator<'_> {
    fn program(&mut self) {
        self.text += "stage cps version 1\n";
        (0..self.rng.u8(1..5)).for_each(|_| self.declare_data());
        let globals: Vec<Type> = (0..self.rng.u8(..3)).map(|_| self.ty(2)).collect();
        for (index, ty) in globals.iter().enumerate() {
            self.text += &format!("global mutable @g{index} : {}\n", ty.text());
        }
        self.text += "cont halt(n: int) { do text_add_decimal(n) do channel_write_text(1) exit(0) }\n";
        for _ in 0..self.rng.u8(..3) {
            let (params, size) = (self.types(2), self.rng.usize(2..30));
            if self.rng.bool() { self.recursion(size) } else { drop(self.function(&params, size)) }
        }
        self.text += "fun main(k: not(int)) {\n";
        (self.back.0, self.depth) = ("k(".into(), 1);
        for (index, ty) in globals.into_iter().enumerate() {
            let value = self.value(&ty, 4);
            self.text += &format!("do @g{index} <- {value}\n");
            self.globals.push(ty);
        }
        let size = self.rng.usize(20..120);
        self.rest(size);
        self.text += "}\n";
    }

    /// The first constructor has no field of the type itself, so that there is always a finite value.
    fn declare_data(&mut self) {
        let (index, count) = (self.data.len(), [1, 1, 2, 3][self.rng.usize(..4)]);
        let is_mutable = count == 1 && self.rng.bool();
        let mut constructors = Vec::new();
        self.text += &format!("data t{index} =");
        for number in 0..count {
            let field = |this: &mut Self| match this.rng.u8(..8) {
                0..3 if number > 0 => Type::Data(index),
                3 => Type::Not(vec![Type::Data(index)]),
                _ => this.ty(1),
            };
            let fields: Vec<Type> = (0..self.rng.u8(u8::from(count == 1)..3)).map(|_| field(self)).collect();
            let list = fields.iter().map(Type::text).collect::<Vec<_>>().join(", ");
            self.text += &format!(" | C{index}_{number}");
            if !fields.is_empty() {
                self.text += &format!("({}{list})", if is_mutable { "mutable " } else { "" });
            }
            constructors.push(fields);
        }
        self.text += "\n";
        self.data.push(Data { constructors, is_mutable });
    }

    fn ty(&mut self, depth: usize) -> Type {
        match self.rng.u8(..if depth == 0 { 10 } else { 16 }) {
            4 => FLOAT,
            5 => Type::Scalar(["bool", "unit", "char"][self.rng.usize(..3)]),
            6..10 if !self.data.is_empty() => Type::Data(self.rng.usize(..self.data.len())),
            10 | 11 => Type::Tuple((0..self.rng.u8(2..4)).map(|_| self.ty(depth - 1)).collect()),
            12 => Type::Array(Box::new(self.ty(depth - 1))),
            13.. => Type::Not(self.types(depth - 1)),
            _ => INT,
        }
    }

    /// A few functions have more parameters than there are registers.
    fn types(&mut self, depth: usize) -> Vec<Type> {
        let count = if self.rng.u8(..20) == 0 { 10 } else { self.rng.u8(..3) };
        (0..count).map(|_| self.ty(depth)).collect()
    }

    fn bind(&mut self, ty: &Type) -> String {
        self.names += 1;
        self.values.push((format!("x{}", self.names), ty.clone()));
        format!("x{}", self.names)
    }

    fn define(&mut self, ty: &Type, operation: &str) -> String {
        let name = self.bind(ty);
        self.text += &format!("let {name}: {} = {operation}\n", ty.text());
        name
    }

    /// A variable in scope whose type suits. The latest are the likeliest.
    fn recent(&mut self, suits: impl Fn(&Type) -> bool) -> Option<(String, Type)> {
        let suitable: Vec<_> = self.values.iter().filter(|(_, ty)| suits(ty)).collect();
        let [first, second] = [(); 2].map(|()| self.rng.usize(..suitable.len().max(1)));
        suitable.get(first.max(second)).map(|&entry| entry.clone())
    }
}
