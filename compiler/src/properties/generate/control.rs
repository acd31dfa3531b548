//! Exceptions, `callcc` and prompts.

use super::types::Type;
use super::{Enclosing, Generator};

impl Generator<'_> {
    /// A control operator or a delimiter, if the program has any.
    pub(super) fn control(&mut self, ty: &Type, size: usize) -> Option<String> {
        type Form<'r> = fn(&mut Generator<'r>, &Type, usize) -> String;
        let features = self.features;
        let forms: [(bool, Form); 6] = [
            (features.exceptions, Self::exception),
            (features.callcc, Self::callcc),
            (features.prompts, Self::prompt),
            (features.prompts, Self::tagged_prompt),
            (features.shift, Self::unnamed),
            (features.effects, Self::effect),
        ];
        let forms: Vec<Form> = forms.into_iter().filter_map(|(on, form)| on.then_some(form)).collect();
        self.rng.choice(forms).map(|form| form(self, ty, size))
    }

    /// Whether to use an operator rather than its delimiter. A function may find one where it is called.
    pub(super) fn reaches(&mut self, enclosed: bool) -> bool {
        self.rng.u8(..100) < if enclosed { 70 } else { 4 }
    }

    pub(super) fn inside(&mut self, enclosing: Enclosing, ty: &Type, size: usize) -> String {
        let outer = std::mem::replace(&mut self.enclosing, enclosing);
        let text = self.expression(ty, size);
        self.enclosing = outer;
        text
    }

    /// `value`, of type `known`, as part of an expression of type `ty`.
    pub(super) fn feeding(&mut self, value: &str, known: &Type, ty: &Type, size: usize) -> String {
        if known == ty && self.rng.bool() {
            return format!("({value})");
        }
        let x = self.name("x");
        format!("(let {x} = {value} in {})", self.under(&[(&x, known)], ty, size))
    }

    /// An escape that is only sometimes taken.
    fn perhaps(&mut self, escape: &str, ty: &Type, size: usize) -> String {
        format!("(if {} then {escape} else {})", self.expression(&Type::Bool, 2), self.expression(ty, size))
    }

    /// A body that is given the continuation `k`, and resumes it never, once or several times.
    pub(super) fn resuming(&mut self, k: &str, takes: &Type, gives: &Type, ty: &Type, size: usize) -> String {
        let function = Type::function(takes, gives);
        let (call, y) = (format!("{k} {}", self.expression(takes, size / 3)), self.name("y"));
        match self.rng.u8(..4) {
            0 => self.under(&[(k, &function)], ty, size),
            1 if gives == ty => format!("({call})"),
            1 | 2 => self.feeding(&call, gives, ty, size / 2),
            _ => {
                let again = format!("{k} {}", self.under(&[(&y, gives)], takes, 1));
                self.scope.push((y.clone(), gives.clone()));
                let rest = self.feeding(&again, gives, ty, size / 2);
                self.scope.pop();
                format!("(let {y} = {call} in {rest})")
            }
        }
    }

    pub(super) fn raised(&mut self, size: usize) -> String {
        match self.rng.u8(..6) {
            0 => "Not_found".into(),
            1 => format!(
                "(Carry ({}))",
                self.several([&Type::Float, &Type::list(&Type::Int)].into_iter(), size).join(", ")
            ),
            _ => format!("(Stop {})", self.expression(&Type::Int, size)),
        }
    }

    fn exception(&mut self, ty: &Type, size: usize) -> String {
        let [first, second] = self.split(size);
        if self.reaches(self.enclosing.attempt) {
            let raise = format!("raise {}", self.raised(first / 2));
            return self.perhaps(&raise, ty, second);
        }
        if self.rng.u8(..5) == 0 {
            return self.local_exception(ty, first, second);
        }
        if !self.features.shift && self.rng.u8(..8) == 0 {
            let (finally, body) = (self.statement(second / 2 + 1), self.expression(ty, first));
            return format!("(Fun.protect ~finally:(fun () -> {finally}) (fun () -> {body}))");
        }
        let (x, y, enclosing) = (self.name("x"), self.name("y"), Enclosing { attempt: true, ..self.enclosing });
        let (pattern, bound) = match self.rng.u8(..5) {
            0 => ("_".into(), vec![]),
            1 => ("(Not_found | Division_by_zero | Invalid_argument _)".into(), vec![]),
            2 => (format!("Carry ({x}, _)"), vec![(&*x, &Type::Float)]),
            _ => (format!("Stop {x}"), vec![(&*x, &Type::Int)]),
        };
        let handler = self.under(&bound, ty, second / 2);
        if self.rng.u8(..3) > 0 {
            return format!("(try {} with {pattern} -> {handler})", self.inside(enclosing, ty, first + second / 2));
        }
        let value = self.ty(1);
        let (body, rest) = (self.inside(enclosing, &value, first), self.under(&[(&y, &value)], ty, second / 2));
        format!("(match {body} with {y} -> {rest} | exception {pattern} -> {handler})")
    }

    fn local_exception(&mut self, ty: &Type, first: usize, second: usize) -> String {
        let (name, x, never) = (self.name("Local"), self.name("x"), self.ty(0));
        let body = self.resuming(&format!("(fun n -> raise ({name} n))"), &Type::Int, &never, ty, first + 2);
        let handler = self.under(&[(&x, &Type::Int)], ty, second / 2);
        format!("(let exception {name} of int in try {body} with {name} {x} -> {handler})")
    }

    fn callcc(&mut self, ty: &Type, size: usize) -> String {
        let (k, [first, second], never) = (self.name("k"), self.split(size), self.ty(0));
        if self.rng.u8(..3) > 0 {
            return format!("(callcc (fun {k} -> {}))", self.resuming(&k, ty, &never, ty, size - 1));
        }
        // Goes back to a binding twice, after the body of its `callcc` has returned.
        let (n, x, y, value) = (self.name("n"), self.name("x"), self.name("y"), self.ty(1));
        let (start, body) = (self.expression(&value, 1), self.under(&[(&x, &value)], ty, first));
        let next = self.under(&[(&x, &value), (&y, ty)], &value, second);
        format!(
            "(let {n} = ref 0 in let {k} = ref ignore in let {x} = callcc (fun k -> {k} := k; {start}) in \
             let {y} = {body} in if !{n} < 2 then (incr {n}; !{k} {next}); {y})"
        )
    }

    fn prompt(&mut self, ty: &Type, size: usize) -> String {
        let [first, second] = self.split(size);
        let (prompt, answer) = match self.rng.u8(..6) {
            0 => ("inner", Type::Tuple(vec![Type::Float, Type::Int])),
            _ => ("outer", Type::Int),
        };
        if prompt == "outer" && self.reaches(self.enclosing.prompt) {
            return self.capture("Prompt.", &format!(" {prompt}"), &answer, ty, size);
        }
        let outer = self.enclosing;
        self.enclosing.prompt |= prompt == "outer";
        let body = match prompt {
            "inner" => {
                let value = self.ty(1);
                let capture = self.capture("Prompt.", " inner", &answer, &value, first / 2);
                self.feeding(&capture, &value, &answer, first / 2)
            }
            _ => self.expression(&answer, first + 2),
        };
        self.enclosing = outer;
        self.feeding(&format!("Prompt.reset {prompt} (fun () -> {body})"), &answer, ty, second / 2)
    }

    fn capture(&mut self, module: &str, prompt: &str, answer: &Type, ty: &Type, size: usize) -> String {
        let operators = ["abort", "shift", "shift", "shift", "control", "shift0", "control0"];
        let (k, operator) = (self.name("k"), self.pick(&operators[..if module.is_empty() { 5 } else { 7 }]));
        if operator == "abort" {
            let abort = format!("{module}abort{prompt} {}", self.expression(answer, size / 3));
            return self.perhaps(&abort, ty, size / 2);
        }
        format!("({module}{operator}{prompt} (fun {k} -> {}))", self.resuming(&k, ty, answer, answer, size * 2 / 3))
    }

    fn tagged_prompt(&mut self, ty: &Type, size: usize) -> String {
        let (int, [first, second]) = (&Type::Int, self.split(size));
        if self.reaches(self.enclosing.tag) {
            let abort = format!("abort_to_prompt tag {}", self.expression(int, first / 2));
            return self.feeding(&abort, &Type::Float, ty, second);
        }
        let (k, v, body) =
            (self.name("k"), self.name("v"), self.inside(Enclosing { tag: true, ..self.enclosing }, int, first + 2));
        self.scope.push((v.clone(), Type::Int));
        let handler = self.resuming(&k, &Type::Float, int, int, second / 2);
        self.scope.pop();
        self.feeding(
            &format!("call_with_prompt tag (fun () -> {body}) (fun {k} {v} -> {handler})"),
            int,
            ty,
            second / 2,
        )
    }

    fn unnamed(&mut self, ty: &Type, size: usize) -> String {
        let (int, [first, second]) = (&Type::Int, self.split(size));
        if self.reaches(self.enclosing.reset) {
            return self.capture("", "", int, ty, size);
        }
        if self.rng.u8(..5) == 0 {
            let (x, y) = (self.name("x"), self.name("y"));
            let (early, late) = (self.expression(int, first), self.expression(ty, second));
            // The answer type changes from a pair to a function. A pattern keeps other operators out, even by name.
            return format!(
                "(let ({x}, {y}) = ({early}, {late}) in snd (reset (fun () -> ({x}, shift (fun k -> k))) {y}))"
            );
        }
        let body = self.inside(Enclosing { reset: true, ..self.enclosing }, int, first + 2);
        self.feeding(&format!("reset (fun () -> {body})"), int, ty, second / 2)
    }
}
