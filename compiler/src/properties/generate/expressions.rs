//! Expressions that can have any type: bindings, branches, calls and recursion.

use super::Generator;
use super::types::Type;
use crate::properties::sketch::part;

impl Generator<'_> {
    /// An expression of about `size` parts, which can stand as an argument.
    pub(super) fn expression(&mut self, ty: &Type, size: usize) -> String {
        let choice = self.rng.u8(..20);
        let text = match choice {
            _ if size < 4 => self.simple(ty, size, choice < 14),
            0..6 => self.simple(ty, size, choice < 3),
            6..11 => self.control(ty, size).unwrap_or_else(|| self.compound(ty, size)),
            11 if self.features.modules => self.local_module(ty, size),
            12 if self.features.identity && self.rng.bool() => {
                format!("({}; {})", self.claims(), self.expression(ty, size - 2))
            }
            13 if self.features.quantifiers => self.quantified_use(ty, size),
            _ => self.compound(ty, size),
        };
        if self.features.probes && self.rng.u8(..5) == 0 {
            return part(&ty.smallest(), &format!("({}{text})", self.probe()));
        }
        part(&ty.smallest(), &text)
    }

    fn simple(&mut self, ty: &Type, size: usize, prefers_variable: bool) -> String {
        match self.recent(|known| known.distance(ty).is_some_and(|calls| calls <= size) && (size < 4 || known != ty)) {
            Some((name, known)) if prefers_variable => self.elimination(name, &known, ty, size),
            _ => self.introduction(ty, size),
        }
    }

    fn compound(&mut self, ty: &Type, size: usize) -> String {
        let [first, second] = self.split(size);
        match self.rng.u8(..22) {
            0..4 => {
                let bound = self.ty(2);
                let (value, (pattern, body)) = (self.expression(&bound, first), self.binding(&bound, ty, second));
                format!("(let {pattern} = {value} in {body})")
            }
            4..6 => {
                let parts = self.several([&Type::Bool, ty, ty].into_iter(), size);
                format!("(if {} then {} else {})", parts[0], parts[1], parts[2])
            }
            6..9 => self.matching(ty, size),
            choice @ 9..13 => {
                let (definition, name, known) =
                    if choice < 11 { self.function(first) } else { self.recursive_function(first) };
                format!("({definition} in {})", self.using(&name, &known, ty, second))
            }
            13 => {
                let param = self.ty(1);
                format!("({} {})", self.expression(&Type::function(&param, ty), first), self.expression(&param, second))
            }
            14 => {
                format!("(twice {} {})", self.expression(&Type::function(ty, ty), first), self.expression(ty, second))
            }
            15 => {
                let (item, fold) = (self.ty(1), if self.features.library { "List.fold_left" } else { "folded" });
                let step = self.expression(&Type::function(ty, &Type::function(&item, ty)), first + 2);
                format!(
                    "({fold} {step} {} {})",
                    self.expression(ty, 1),
                    self.expression(&Type::list(&item), second + 1)
                )
            }
            16 if self.features.shift || self.rng.u8(..3) > 0 => self.polymorphic(ty, size),
            16 => {
                let (name, item) = (self.name("z"), if self.rng.bool() { ty.clone() } else { self.ty(1) });
                let (delayed, forced) = (self.expression(&item, first), format!("(Lazy.force {name})"));
                format!("(let {name} = lazy {delayed} in {})", self.under(&[(&forced, &item)], ty, second))
            }
            17..20 if self.features.state => {
                format!("({}; {})", self.statement(first + 1), self.expression(ty, second))
            }
            20.. if self.features.state => {
                let (cell, item) = (self.name("r"), if self.rng.bool() { ty.clone() } else { self.ty(1) });
                let initial = self.expression(&item, 1);
                self.scope.push((cell.clone(), Type::Reference(item.into())));
                let (change, rest) = (self.statement(first + 2), self.expression(ty, second));
                self.scope.pop();
                format!("(let {cell} = ref {initial} in {change}; {rest})")
            }
            _ => self.introduction(ty, size),
        }
    }

    /// A pattern that cannot fail on a `bound`, and an expression in its scope.
    pub(super) fn binding(&mut self, bound: &Type, ty: &Type, size: usize) -> (String, String) {
        let depth = self.scope.len();
        let pattern = self.pattern(bound, 0);
        let body = self.expression(ty, size);
        self.scope.truncate(depth);
        (pattern, body)
    }

    /// An expression that calls a new function for certain, and may use it again.
    fn using(&mut self, name: &str, known: &Type, ty: &Type, size: usize) -> String {
        let mut result = known;
        while let Type::Function(_, rest) = result
            && self.rng.u8(..8) > 0
        {
            result = rest;
        }
        let (x, call) = (self.name("x"), self.elimination(name.into(), known, result, size / 2 + 1));
        format!("(let {x} = {call} in {})", self.under(&[(name, known), (&x, result)], ty, size / 2 + 1))
    }

    /// A definition, its name and its type.
    pub(super) fn function(&mut self, size: usize) -> (String, String, Type) {
        // A few functions have more parameters than there are registers.
        let (count, depth) = if self.rng.u8(..10) == 0 { (self.rng.u8(6..12), 0) } else { (self.rng.u8(1..4), 1) };
        let (name, result, outer) = (self.name("f"), self.ty(1), self.scope.len());
        let params: Vec<Type> = (0..count).map(|_| self.ty(depth)).collect();
        let patterns: Vec<String> = params.iter().map(|param| self.pattern(param, 0)).collect();
        let body = self.expression(&result, size);
        self.scope.truncate(outer);
        let ty = params.iter().rev().fold(result, |result, param| Type::function(param, &result));
        (format!("let {name} {} = {body}", patterns.join(" ")), name, ty)
    }

    /// One or two functions that recurse on a count, and an expression that starts them with a small one.
    pub(super) fn recursive_function(&mut self, size: usize) -> (String, String, Type) {
        let (param, result) = (self.ty(1), self.ty(1));
        let ty = Type::function(&param, &result);
        let names: Vec<String> = (0..self.pick(&[1, 1, 2])).map(|_| self.name("f")).collect();
        let definitions = names.iter().zip(names.iter().rev()).map(|(name, callee)| {
            let (n, x, y, [first, second]) =
                (self.name("n"), self.name("x"), self.name("y"), self.split(size / names.len()));
            let (again, locals) = (format!("({callee} ({n} - 1))"), [(&*n, &Type::Int), (&*x, &param)]);
            let (base, argument) = (self.under(&locals, &result, 2), self.under(&locals, &param, first));
            let call = format!("{callee} ({n} - 1) {argument}");
            let step = match (self.rng.u8(..4), &result) {
                (0 | 1, Type::List(item)) => format!("{} :: {call}", self.under(&locals, item, second)),
                (0, _) => call,
                (1, _) => self.under(&[locals[0], locals[1], (&again, &ty)], &result, size),
                _ => format!(
                    "let {y} = {call} in {}",
                    self.under(&[locals[0], locals[1], (&y, &result)], &result, second + 1)
                ),
            };
            format!("{name} {n} {x} = if {n} <= 0 then {base} else {step}")
        });
        let definitions = definitions.collect::<Vec<_>>().join(" and ");
        (format!("let rec {definitions}"), format!("( {} {})", names[0], self.pick(&[1, 2, 3, 5])), ty)
    }

    /// Defines a polymorphic function, and uses it at two types.
    fn polymorphic(&mut self, ty: &Type, size: usize) -> String {
        let (name, x, g, y, other) = (self.name("p"), self.name("x"), self.name("g"), self.name("y"), self.ty(1));
        let (parameter, [first, second]) = (Type::Parameter(x.clone()), self.split(size));
        let body = self.under(&[(&x, &parameter), (&g, &Type::function(&parameter, &parameter))], &parameter, first);
        let early = self.several([&other, &Type::function(&other, &other)].into_iter(), second / 2).join(" ");
        let late = [ty, &Type::function(ty, ty)].map(|ty| self.under(&[(&y, &other)], ty, second / 3)).join(" ");
        format!("(let {name} {x} {g} = {body} in let {y} = {name} {early} in {name} {late})")
    }

    fn matching(&mut self, ty: &Type, size: usize) -> String {
        let is_data = |ty: &Type| !matches!(ty, Type::Function(..) | Type::Parameter(_) | Type::Unit | Type::Float);
        let (count, known) = (self.rng.usize(1..4), self.recent(is_data).filter(|_| self.rng.bool()));
        let share = size / (count + 2);
        let (subject, matched) = known.unwrap_or_else(|| {
            let matched = Some(self.ty(2)).filter(is_data).unwrap_or(Type::Int);
            (self.expression(&matched, share + 1), matched)
        });
        let mut text = format!("(match {subject} with");
        for _ in 0..count {
            let depth = self.scope.len();
            let pattern = self.pattern(&matched, 2);
            let guard = if self.rng.u8(..5) == 0 {
                format!(" when {}", self.expression(&Type::Bool, 2))
            } else {
                String::new()
            };
            text += &part("", &format!(" | {pattern}{guard} -> {}", self.expression(ty, share)));
            self.scope.truncate(depth);
        }
        format!("{text} | _ -> {})", self.expression(ty, share))
    }

    /// Brings the pattern's variables into scope. It tests values down to `depth`.
    pub(super) fn pattern(&mut self, ty: &Type, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match (ty, self.rng.u8(..4)) {
            (Type::Tuple(parts), 1..) => {
                format!("({})", parts.iter().map(|part| self.pattern(part, depth)).collect::<Vec<_>>().join(", "))
            }
            (Type::Boxed(item), 2..) => {
                format!("{{ item = {}; count = {}; _ }}", self.pattern(item, depth), self.pattern(&Type::Int, 0))
            }
            (Type::Slot(_), 1..) if depth > 0 => self.inline_record_pattern(ty, inner),
            (Type::Note(_), 2..) => self.inline_record_pattern(ty, depth),
            (_, choice) if depth == 0 || depth == 1 && choice < 2 => self.variable(ty),
            (Type::Int, _) => self.pick(&["0", "1", "2", "(3 | 4 | 5)", "(-1)", "(0 | 7)"]).into(),
            (Type::Bool, _) => self.rng.bool().to_string(),
            (Type::Char, _) => self.pick(&["'a'", "('b' .. 'z')"]).into(),
            (Type::String, _) => self.pick(&["\"\"", "\"abc\""]).into(),
            (Type::List(_) | Type::Option(_) | Type::Tree(_), 0) => ty.smallest(),
            (Type::List(item), _) => format!("({} :: {})", self.pattern(item, inner), self.pattern(ty, inner)),
            (Type::Option(item), _) => format!("(Some {})", self.pattern(item, inner)),
            (Type::Tree(item), _) => {
                format!("(Node ({}))", [ty, item, ty].map(|ty| self.pattern(ty, inner)).join(", "))
            }
            (Type::Variant(item), _) => self.variant_pattern(item, inner),
            (Type::Term(item), _) => format!("(Lit {})", self.pattern(item, inner)),
            (Type::Array(item), _) => format!("[| {}; _; {} |]", self.pattern(item, inner), self.variable(item)),
            (Type::Shape, 0) => self.pick(&["Dot", "(Dot | Blank)"]).into(),
            (Type::Shape, 1) => format!("(Disc {})", self.variable(&Type::Float)),
            (Type::Shape, 2) => {
                format!("(Tagged ({}, {}))", self.variable(&Type::String), self.pattern(&Type::Int, inner))
            }
            (Type::Shape, _) if !self.features.shift => {
                format!("(Act {})", self.variable(&Type::function(&Type::Int, &Type::Int)))
            }
            _ => self.variable(ty),
        }
    }

    fn variable(&mut self, ty: &Type) -> String {
        let name = self.name("x");
        self.scope.push((name.clone(), ty.clone()));
        name
    }
}
