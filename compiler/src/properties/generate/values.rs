//! Expressions that make a value of each type, and expressions that use the variables in scope.

use super::types::Type;
use super::{Generator, inline_records};

impl Generator<'_> {
    pub(super) fn introduction(&mut self, ty: &Type, size: usize) -> String {
        let [left, right] = self.split(size);
        match ty {
            Type::Int => self.integer(size),
            Type::Float => self.float(size),
            Type::Bool => self.boolean(size),
            Type::Char => self.pick(&["'a'", "'b'", "'z'", "'\\255'"]).into(),
            Type::String if size > 2 => match self.rng.u8(..3) {
                0 => format!("(string_of_int {})", self.expression(&Type::Int, size - 1)),
                _ => self.binary(ty, &["^"], size),
            },
            Type::String => self.pick(&["\"\"", "\"a\"", "\"abc\"", "\"eight by\""]).into(),
            Type::Unit if self.features.state && size > 0 => self.statement(size),
            Type::Shape => match self.rng.u8(..5) {
                0 => format!("(Disc {})", self.expression(&Type::Float, left)),
                1 => format!(
                    "(Tagged ({}, {}))",
                    self.expression(&Type::String, left),
                    self.expression(&Type::Int, right)
                ),
                // A function in a declared type may not reach an unnamed delimiter.
                2 if !self.features.shift => {
                    format!("(Act {})", self.expression(&Type::function(&Type::Int, &Type::Int), left))
                }
                _ => self.pick(&["Dot", "Blank"]).into(),
            },
            Type::Tuple(parts) => format!("({})", self.several(parts.iter(), size).join(", ")),
            Type::List(item) if size > 0 => self.list(item, size),
            Type::Option(item) if self.rng.u8(..4) > 0 => format!("(Some {})", self.expression(item, left + right)),
            Type::Tree(item) if size > 0 => {
                format!("(Node ({}))", self.several([ty, item, ty].into_iter(), size).join(", "))
            }
            Type::Boxed(item) if size > 3 && self.rng.bool() => {
                format!("{{ {} with count = {} }}", self.expression(ty, left), self.expression(&Type::Int, right))
            }
            Type::Boxed(item) => {
                let fields = self.several([item, &Type::Int, &Type::Float].into_iter(), size);
                format!("{{ item = {}; count = {}; weight = {} }}", fields[0], fields[1], fields[2])
            }
            Type::Slot(item) => self.slot(item, size),
            Type::Note(item) => self.note(item, size),
            Type::Variant(item) => self.variant(item, size),
            Type::Hidden(item) => self.hidden(item, size),
            Type::Term(item) => self.term(item, size),
            Type::Chooser => self.chooser(size),
            Type::Reference(item) => format!("(ref {})", self.expression(item, left + right)),
            Type::Array(item) if self.features.library => match self.rng.u8(..3) {
                0 => format!("(Array.make 3 {})", self.expression(item, left)),
                1 => format!("(Array.init 3 {})", self.expression(&Type::function(&Type::Int, item), left + right)),
                _ => format!("(Array.copy {})", self.expression(ty, left)),
            },
            Type::Array(item) => format!("[| {} |]", self.several([&**item; 3].into_iter(), size).join("; ")),
            Type::Function(param, result) if size > 6 && self.rng.u8(..6) == 0 => {
                let middle = self.ty(1);
                let first = self.expression(&Type::function(param, &middle), left);
                format!("(compose {first} {})", self.expression(&Type::function(&middle, result), right))
            }
            Type::Function(param, result) => {
                let (pattern, body) = self.binding(param, result, left + right);
                format!("(fun {pattern} -> {body})")
            }
            Type::Unit | Type::Large | Type::Parameter(_) | Type::List(_) | Type::Option(_) | Type::Tree(_) => {
                ty.smallest()
            }
        }
    }

    pub(super) fn several<'t>(&mut self, types: impl ExactSizeIterator<Item = &'t Type>, size: usize) -> Vec<String> {
        let share = size.saturating_sub(1) / types.len().max(1);
        types.map(|ty| self.expression(ty, share)).collect()
    }

    fn binary(&mut self, operand: &Type, operators: &[&str], size: usize) -> String {
        let [left, right] = self.split(size);
        format!("({} {} {})", self.expression(operand, left), self.pick(operators), self.expression(operand, right))
    }

    fn integer(&mut self, size: usize) -> String {
        let (int, [left, right]) = (&Type::Int, self.split(size));
        match self.rng.u8(..16) {
            0 if size == 0 => self.pick(&["max_int", "min_int", "4294967296", "1048576", "(-2147483649)"]).into(),
            _ if size == 0 => self.pick(&["0", "1", "1", "2", "3", "4", "5", "7", "10", "(-1)", "(-2)"]).into(),
            0 if self.features.exceptions => self.binary(int, &["/", "mod"], size),
            0 | 1 => {
                let divisor = self.pick(&["1", "2", "3", "7", "8", "(-1)", "(-4)", "1000000007"]);
                format!("({} {} {divisor})", self.expression(int, size - 1), self.pick(&["/", "mod"]))
            }
            2 => {
                let operator = self.pick(&["lsl", "lsr", "asr"]);
                format!("({} {operator} ({} land 63))", self.expression(int, left), self.expression(int, right))
            }
            3 => format!("(truncate {})", self.expression(&Type::Float, size - 1)),
            4 => format!("(int_of_char {})", self.expression(&Type::Char, size - 1)),
            5 => {
                let ty = Some(self.ty(1)).filter(Type::is_comparable).unwrap_or(Type::Int);
                format!("(compare {} {})", self.expression(&ty, left), self.expression(&ty, right))
            }
            6 if self.features.library => format!("(String.length {})", self.expression(&Type::String, size - 1)),
            7 => self.binary(int, &["land", "lor", "lxor"], size),
            _ => self.binary(int, &["+", "+", "-", "*"], size),
        }
    }

    fn float(&mut self, size: usize) -> String {
        match self.rng.u8(..6) {
            _ if size == 0 => self.pick(&["0.", "1.", "(-0.)", "0.1", "2.5", "(-3.75)", "1e300", "2.", "7."]).into(),
            0 => format!("(float {})", self.expression(&Type::Int, size - 1)),
            1 => format!(
                "({} {})",
                self.pick(&["sqrt", "abs_float", "-.", "floor"]),
                self.expression(&Type::Float, size - 1)
            ),
            _ => self.binary(&Type::Float, &["+.", "-.", "*.", "/."], size),
        }
    }

    fn boolean(&mut self, size: usize) -> String {
        const COMPARISONS: &[&str] = &["=", "<>", "<", "<=", ">", ">="];
        match self.rng.u8(..8) {
            _ if size == 0 => self.rng.bool().to_string(),
            0 => format!("(not {})", self.expression(&Type::Bool, size - 1)),
            1 | 2 => self.binary(&Type::Bool, &["&&", "||"], size),
            3 | 5 if self.features.identity => self.physical_comparison(size),
            3 | 4 => match self.ty(2) {
                ty if ty.is_comparable() => self.binary(&ty, COMPARISONS, size),
                _ => self.binary(&Type::Float, COMPARISONS, size),
            },
            _ => self.binary(&Type::Int, COMPARISONS, size),
        }
    }

    fn list(&mut self, item: &Type, size: usize) -> String {
        let (list, [left, right]) = (&Type::list(item), self.split(size));
        let (map, filter) = if self.features.library { ("List.map", "List.filter") } else { ("mapped", "kept") };
        match self.rng.u8(..8) {
            0 if *item == Type::Int => format!("(upto 1 {})", self.pick(&[2, 5, 20])),
            1 | 2 if size > 3 => {
                let from = self.ty(1);
                let function = self.expression(&Type::function(&from, item), left);
                format!("({map} {function} {})", self.expression(&Type::list(&from), right + 1))
            }
            3 if size > 3 => {
                let test = self.expression(&Type::function(item, &Type::Bool), left);
                format!("({filter} {test} {})", self.expression(list, right + 1))
            }
            4 => self.binary(list, &["@"], size),
            5 => format!("({} :: {})", self.expression(item, left), self.expression(list, right)),
            _ => {
                let length = self.rng.usize(1..4);
                format!("[{}]", self.several(std::iter::repeat_n(item, length), size).join("; "))
            }
        }
    }

    pub(super) fn statement(&mut self, size: usize) -> String {
        let [left, right] = self.split(size);
        let mutable = self.recent(Type::is_mutable);
        match (self.rng.u8(..8), mutable) {
            (0, _) if size > 3 => {
                let (i, range) = (self.name("i"), self.pick(&["0 to 2", "1 to 4", "2 downto 0", "1 to 0"]));
                format!("(for {i} = {range} do {} done)", self.under(&[(&i, &Type::Int)], &Type::Unit, size - 1))
            }
            (1, _) if size > 3 => {
                let (n, test) = (self.name("n"), self.expression(&Type::Bool, left / 2));
                let body = self.under(&[(&format!("(!{n})"), &Type::Int)], &Type::Unit, right);
                format!("(let {n} = ref 0 in while !{n} < 2 || (!{n} < 4 && {test}) do incr {n}; {body} done)")
            }
            (2.., Some((name, Type::Reference(item)))) => format!("({name} := {})", self.expression(&item, size - 1)),
            (2.., Some((name, Type::Array(item)))) => {
                format!("({name}.({}) <- {})", self.index(left), self.expression(&item, right))
            }
            (2.., Some((name, Type::Slot(item)))) => self.slot_assignment(&name, &item, size),
            (2.., Some((name, _))) => format!("({name}.count <- {})", self.expression(&Type::Int, size - 1)),
            _ => format!("(out {})", self.expression(&Type::Int, size - 1)),
        }
    }

    fn index(&mut self, size: usize) -> String {
        match self.rng.u8(..4) {
            0 if self.enclosing.attempt => self.expression(&Type::Int, size),
            0 | 1 => format!("{} land {}", self.expression(&Type::Int, size), self.rng.u8(1..3)),
            _ => self.rng.u8(..3).to_string(),
        }
    }

    /// A variable in scope whose type suits. The latest are the likeliest.
    pub(super) fn recent(&mut self, suits: impl Fn(&Type) -> bool) -> Option<(String, Type)> {
        let suitable: Vec<_> = self.scope.iter().filter(|(_, ty)| suits(ty)).collect();
        let index = |rng: &mut fastrand::Rng| rng.usize(..suitable.len().max(1));
        suitable.get(index(self.rng).max(index(self.rng))).map(|&entry| entry.clone())
    }

    /// Applies `value`, of type `ty`, and takes it apart until it is a `target`.
    pub(super) fn elimination(&mut self, value: String, ty: &Type, target: &Type, size: usize) -> String {
        let (value, inner) = match ty {
            _ if ty == target => return value,
            Type::Tuple(parts) => {
                let suitable: Vec<usize> =
                    (0..parts.len()).filter(|&index| parts[index].distance(target) == ty.distance(target)).collect();
                let chosen = self.pick(&suitable);
                let pattern: Vec<&str> =
                    (0..parts.len()).map(|index| if index == chosen { "x" } else { "_" }).collect();
                match parts.len() {
                    2 => (format!("({} {value})", ["fst", "snd"][chosen]), &parts[chosen]),
                    _ => (format!("(match {value} with ({}) -> x)", pattern.join(", ")), &parts[chosen]),
                }
            }
            Type::Boxed(item) if **item == *target || !matches!(target, Type::Int | Type::Float) => {
                (format!("{value}.item"), &**item)
            }
            Type::Boxed(_) => (format!("{value}.{}", if *target == Type::Int { "count" } else { "weight" }), target),
            Type::Slot(item) | Type::Note(item) if **item == *target || *target != Type::Int => {
                (inline_records::content(&value, ty), &**item)
            }
            Type::Slot(_) | Type::Note(_) => (inline_records::number(&value, ty), target),
            Type::Hidden(item) => (format!("(reveal {value})"), &**item),
            Type::Term(item) => (format!("(evaluate {value})"), &**item),
            Type::Large => (format!("(let n = size {value} in {}n)", self.probe()), target),
            Type::Reference(item) => (format!("(!({value}))"), &**item),
            Type::Array(item) => (format!("{value}.({})", self.index(size / 2)), &**item),
            Type::Function(param, result) => {
                let argument = self.expression(param, size.saturating_sub(1) / (ty.distance(target).unwrap_or(0) + 1));
                // Without parentheses around an earlier application, the two are one call.
                let is_call = value.starts_with("( ") && self.rng.u8(..4) > 0;
                (format!("( {} {argument})", if is_call { &value[2..value.len() - 1] } else { &value }), &**result)
            }
            _ => unreachable!("the type yields the target"),
        };
        self.elimination(value, inner, target, size.saturating_sub(1) * 2 / 3)
    }
}
