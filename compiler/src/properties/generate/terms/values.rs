//! Atoms of a given type, and the functions among them.

use super::{FLOAT, Generator, INT, Type};

impl Generator<'_> {
    pub(super) fn values(&mut self, types: &[Type], size: usize) -> String {
        let share = size / types.iter().filter(|ty| matches!(ty, Type::Not(_))).count().max(1);
        let size_for = |ty: &Type| if matches!(ty, Type::Not(_)) { share } else { size.min(6) / 2 };
        types.iter().map(|ty| self.value(ty, size_for(ty))).collect::<Vec<_>>().join(", ")
    }

    /// An atom of this type, after the bindings that it needs.
    pub(super) fn value(&mut self, ty: &Type, size: usize) -> String {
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

    pub(super) fn function(&mut self, params: &[Type], size: usize) -> String {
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
    pub(super) fn recursion(&mut self, size: usize) {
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
}
