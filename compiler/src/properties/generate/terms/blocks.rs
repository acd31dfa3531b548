//! Blocks: what they do with the values in scope, and how they end.

use super::{BOOL, FLOAT, Generator, INT, Type};
use crate::properties::sketch::part;

impl Generator<'_> {
    pub(super) fn block(&mut self, size: usize) {
        let (outside, scope) = (std::mem::take(&mut self.text), (self.values.len(), self.recursions.len()));
        self.rest(size);
        self.text = outside + "{\n" + &part("exit(3)\n", &self.text) + "}\n";
        self.values.truncate(scope.0);
        self.recursions.truncate(scope.1);
    }

    /// Bindings and an end.
    pub(super) fn rest(&mut self, mut size: usize) {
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
