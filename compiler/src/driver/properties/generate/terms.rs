//! A generator of well-typed `.cps` texts, as a person or another compiler might write them.
//!
//! A function may take any number of continuations in any position, store them, and enter them many times; and `fun`
//! and `cont` are used at random.

use fastrand::Rng;

use crate::driver::properties::sketch::{Sketch, part};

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

    fn values(&mut self, types: &[Type], size: usize) -> String {
        let share = size / types.iter().filter(|ty| matches!(ty, Type::Not(_))).count().max(1);
        let size_for = |ty: &Type| if matches!(ty, Type::Not(_)) { share } else { size.min(6) / 2 };
        types.iter().map(|ty| self.value(ty, size_for(ty))).collect::<Vec<_>>().join(", ")
    }

    /// An atom of this type, after the bindings that it needs.
    fn value(&mut self, ty: &Type, size: usize) -> String {
        match self.recent(|known| known == ty) {
            Some((name, _)) if self.rng.u8(..10) < if size < 4 { 8 } else { 2 } => return name,
            _ => {}
        }
        let operation = match ty {
            Type::Scalar(name) => return self.scalar(name, size),
            Type::Not(params) => return self.function(params, size.saturating_sub(1)),
            Type::Tuple(parts) => format!("({})", self.values(parts, size / 2)),
            Type::Array(element) if self.rng.bool() => format!("array_make(2, {})", self.value(element, size / 2)),
            Type::Array(element) => format!("array_of({})", self.values(&vec![(**element).clone(); 2], size / 2)),
            &Type::Data(index) => {
                let number = if size == 0 { 0 } else { self.rng.usize(..self.data[index].constructors.len()) };
                match &self.data[index].constructors[number].clone()[..] {
                    [] => format!("C{index}_{number}"),
                    fields => format!("C{index}_{number}({})", self.values(fields, size / 2)),
                }
            }
        };
        self.define(ty, &operation)
    }

    fn scalar(&mut self, name: &'static str, size: usize) -> String {
        let (constants, operators, operand): (&[&str], &[&str], Type) = match name {
            "int" => (&["0", "1", "2", "3", "7", "-1", "100"], &["add", "add", "sub", "mul", "xor", "lsl"], INT),
            "float" => (&["0.5", "2.0", "-1.25"], &["float_add", "float_sub", "float_mul"], FLOAT),
            "bool" => (&["true", "false"], &["lt", "le", "eq", "ne", "below"], INT),
            "char" => return ["'a'", "'\\255'"][self.rng.usize(..2)].into(),
            _ => return "()".into(),
        };
        if size == 0 {
            return constants[self.rng.usize(..constants.len())].into();
        }
        let (operator, operands) = (self.rng.usize(..operators.len()), self.values(&vec![operand; 2], size - 1));
        self.define(&Type::Scalar(name), &format!("{}({operands})", operators[operator]))
    }

    fn keyword(&mut self) -> &'static str {
        if self.rng.bool() { "fun" } else { "cont" }
    }

    fn function(&mut self, params: &[Type], size: usize) -> String {
        // It comes into scope only after its body.
        let (keyword, name) = (self.keyword(), self.bind(&INT));
        self.values.pop();
        self.text += &format!("{keyword} {name}");
        self.with_params(params, |this, _| this.block(size));
        self.values.push((name.clone(), Type::Not(params.to_vec())));
        name
    }

    /// Writes a list of parameters, one of which may be where `body` goes when it is done.
    fn with_params(&mut self, params: &[Type], body: impl FnOnce(&mut Self, &[String])) {
        let (outside, back) = (self.values.len(), self.back.clone());
        let names: Vec<String> = params.iter().map(|ty| self.bind(ty)).collect();
        let typed: Vec<String> = names.iter().zip(params).map(|(name, ty)| format!("{name}: {}", ty.text())).collect();
        self.text += &format!("({}) ", typed.join(", "));
        for (name, ty) in names.iter().zip(params) {
            if let Type::Not(takes) = ty
                && self.rng.u8(..4) > 0
            {
                self.back = (format!("{name}("), takes.clone());
            }
        }
        self.depth += 1;
        body(self, &names);
        self.depth -= 1;
        self.values.truncate(outside);
        self.back = back;
    }

    /// One or two functions that count down, and mostly take a continuation.
    fn recursion(&mut self, size: usize) {
        let mut params = self.types(1);
        if self.rng.u8(..4) > 0 {
            params.insert(
                self.rng.usize(..=params.len()).max(self.rng.usize(..=params.len())),
                Type::Not(vec![self.ty(1)]),
            );
        }
        self.names += 1;
        let names: Vec<String> = (0..self.rng.u8(1..3)).map(|index| format!("f{}_{index}", self.names)).collect();
        for (index, name) in names.iter().enumerate() {
            let keyword = self.keyword();
            self.text += &format!("{}{keyword} {name}", if index > 0 && self.depth > 0 { "and " } else { "" });
            self.with_params(&[&[INT], &params[..]].concat(), |this, bound| {
                this.text += &format!("{{\nlet done = le({0}, 0)\nlet less = sub({0}, 1)\n", bound[0]);
                let count = this.define(&INT, "add(less, 0)");
                this.text += "if done ";
                this.block(size / 8);
                this.text += "else ";
                this.recursions.push((format!("{}({count}, ", names[names.len() - 1 - index]), params.clone()));
                this.block(size / names.len());
                this.recursions.pop();
                this.text += "}\n";
            });
        }
        self.recursions.push((format!("{}({}, ", names[0], self.rng.u8(1..5)), params));
    }

    fn block(&mut self, size: usize) {
        let (outside, scope) = (std::mem::take(&mut self.text), (self.values.len(), self.recursions.len()));
        self.rest(size);
        self.text = outside + "{\n" + &part("exit(3)\n", &self.text) + "}\n";
        self.values.truncate(scope.0);
        self.recursions.truncate(scope.1);
    }

    /// Bindings and an end.
    fn rest(&mut self, mut size: usize) {
        self.inspect();
        while size > 2 && self.rng.u8(..4) > 0 {
            let share = self.rng.usize(1..=size / 2);
            size -= share;
            match self.rng.u8(..8) {
                0 | 1 => self.recursion(share),
                2..5 => {
                    let ty = self.ty(2);
                    self.value(&ty, share);
                }
                _ => (0..2).for_each(|_| self.inspect()),
            }
        }
        match self.rng.u8(..10) {
            0..4 if size > 2 => self.branch(size - 1),
            _ => self.call(size),
        }
    }

    /// Prints, reads or changes a recent value.
    fn inspect(&mut self) {
        if self.depth > 12 {
            return;
        }
        if let Some(index) = self.rng.choice(0..self.globals.len()).filter(|_| self.rng.u8(..4) == 0) {
            return self.read_or_write(&format!("@g{index}"), &self.globals[index].clone(), true);
        }
        let Some((name, ty)) = self.recent(|ty| !matches!(ty, Type::Not(_))) else { return };
        let has_identity =
            matches!(ty, Type::Array(_)) || matches!(ty, Type::Data(index) if self.data[index].is_mutable);
        let number = match ty {
            _ if has_identity && self.rng.u8(..8) == 0 => {
                let other = self.value(&ty, 0);
                let same = self.define(&BOOL, &format!("same({name}, {other})"));
                self.define(&INT, &format!("ordinal({same})"))
            }
            BOOL if self.rng.u8(..4) == 0 => return self.text += &format!("do collect({name})\n"),
            INT => name,
            FLOAT => self.define(&INT, &format!("float_to_int({name})")),
            Type::Tuple(parts) => {
                let index = self.rng.usize(..parts.len());
                return self.read_or_write(&format!("{name}.{index}"), &parts[index], false);
            }
            Type::Data(index) if let [fields] = &self.data[index].constructors[..] => {
                let (field, is_mutable) = (self.rng.usize(..fields.len()), self.data[index].is_mutable);
                return self.read_or_write(
                    &format!("{name}.{field}"),
                    &fields[field].clone(),
                    is_mutable && field == 0,
                );
            }
            Type::Array(element) => {
                let index = self.value(&INT, 0);
                let index = self.define(&INT, &format!("and({index}, 1)"));
                if self.rng.bool() {
                    return drop(self.define(&element, &format!("array_get({name}, {index})")));
                }
                let value = self.value(&element, 1);
                return self.text += &format!("do array_set({name}, {index}, {value})\n");
            }
            BOOL | Type::Scalar("char") | Type::Data(_) => self.define(&INT, &format!("ordinal({name})")),
            _ => return,
        };
        self.text +=
            &part("", &format!("do text_add_decimal({number}) do text_add_char(' ') do channel_write_text(1)\n"));
    }

    fn read_or_write(&mut self, place: &str, ty: &Type, is_mutable: bool) {
        if is_mutable && self.rng.bool() {
            let value = self.value(ty, 1);
            self.text += &part("", &format!("do {place} <- {value}\n"));
        } else {
            self.define(ty, place);
        }
    }

    fn branch(&mut self, size: usize) {
        match (self.rng.u8(..4), self.recent(|ty| matches!(ty, Type::Data(_)))) {
            (0 | 1, Some((name, Type::Data(index)))) => {
                let constructors = self.data[index].constructors.clone();
                let arms = self.rng.usize(1..=constructors.len());
                self.text += &format!("case {name} {{\n");
                for (number, fields) in constructors.iter().enumerate().take(arms) {
                    let outside = self.values.len();
                    let names = fields.iter().map(|ty| self.bind(ty)).collect::<Vec<_>>().join(", ");
                    self.text += &format!("C{index}_{number}");
                    self.text += &if fields.is_empty() { " ".into() } else { format!("({names}) ") };
                    self.block(size / constructors.len());
                    self.values.truncate(outside);
                }
                if arms < constructors.len() {
                    self.text += "else ";
                    self.block(size / constructors.len());
                }
                self.text += "}\n";
            }
            (2, _) => {
                let key = self.value(&INT, 1);
                self.text += &format!("switch {key} {{\n");
                for label in ["0 ", "2 ", "else "] {
                    self.text += label;
                    self.block(size / 3);
                }
                self.text += "}\n";
            }
            _ => {
                let test = self.value(&BOOL, 2);
                self.text += &format!("if {test} ");
                self.block(size / 2);
                self.text += "else ";
                self.block(size / 2);
            }
        }
    }

    /// While there is room, calls a function that takes another, in which the program can go on.
    fn call(&mut self, size: usize) {
        let goes_on = |params: &[Type]| size < 3 || params.iter().any(|param| matches!(param, Type::Not(_)));
        let variable = self.recent(|ty| matches!(ty, Type::Not(params) if goes_on(params)));
        let recursion = self.recursions.last().filter(|(_, params)| goes_on(params) || self.rng.u8(..4) == 0).cloned();
        let (head, params) = match (self.rng.u8(..8), variable, recursion) {
            // Arguments may need new functions, which need calls, and so on.
            _ if size == 0 && self.depth > 4 && self.rng.u8(..4) > 0 || self.depth > 12 => ("halt(".into(), vec![INT]),
            (0..6, ..) if size < 3 => self.back.clone(),
            (0..4 | 6, _, Some(recursion)) => recursion,
            (_, Some((name, Type::Not(params))), _) => (format!("{name}("), params),
            _ if size < 3 => self.back.clone(),
            _ => {
                let mut params = self.types(1);
                params.push(Type::Not(self.types(1)));
                self.function(&params, size / 2);
                return self.call(size / 2 + 1);
            }
        };
        let args = self.values(&params, size.saturating_sub(1));
        self.text += &format!("{})\n", format!("{head}{args}").trim_end_matches(", "));
    }
}
