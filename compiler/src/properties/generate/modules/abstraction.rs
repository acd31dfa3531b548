//! Expressions that compute with a type that a signature hides: a sealed module's, or a functor's parameter's.

use crate::properties::generate::Generator;
use crate::properties::generate::types::Type;

/// A type's definition over `TYPE`, a function into it, and one out of it.
const REPRESENTATIONS: &[[&str; 3]] = &[
    ["TYPE", "fun w -> w", "fun w -> w"],
    ["Wrap of TYPE", "fun w -> Wrap w", "fun (Wrap w) -> w"],
    ["{ field : TYPE; more : float }", "fun field -> { field; more = 0.5 }", "fun w -> w.field"],
    ["Wrap of { field : TYPE }", "fun field -> Wrap { field }", "fun (Wrap r) -> r.field"],
];

impl Generator<'_> {
    /// The items `t`, `hide` and `show`, for a type that holds a `content`.
    fn representation(&mut self, content: &str) -> String {
        let [definition, hide, show] = self.pick(REPRESENTATIONS);
        format!("type t = {} let hide = {hide} let show = {show}", definition.replace("TYPE", content))
    }

    pub(super) fn abstract_type(&mut self, ty: &Type, size: usize) -> String {
        // A function in a declared type may not reach an unnamed delimiter.
        let content = if self.features.shift { Type::Int } else { self.closed_type() };
        let (module, text, [first, second]) = (self.name("M"), content.text(), self.split(size));
        let (items, initial) = (self.representation(&text), self.expression(&content, first / 2));
        let [zero, hide, show] = ["zero", "hide", "show"].map(|name| format!("{module}.{name}"));
        let hidden = Type::Parameter(zero.clone());
        let (into, from) = (Type::function(&content, &hidden), Type::function(&hidden, &content));
        let body = self.under(&[(&zero, &hidden), (&hide, &into), (&show, &from)], ty, second + first / 2);
        format!(
            "(let module {module} : sig type t val zero : t val hide : {text} -> t val show : t -> {text} end = \
             struct {items} let zero = hide {initial} end in {body})"
        )
    }

    /// Defines a functor with a type, state and an exception of its own, and applies it to two types.
    pub(super) fn functor_over_type(&mut self, ty: &Type, size: usize) -> String {
        if self.features.shift {
            return self.abstract_type(ty, size);
        }
        let [functor, parameter, early, late] = ["M", "X", "M", "M"].map(|prefix| self.name(prefix));
        let (other, [first, second]) = (self.closed_type(), self.split(size));
        let body = self.functor_body(&parameter, first);
        let [early_argument, late_argument] = [&other, ty].map(|ty| {
            let values = self.several([ty, &Type::function(ty, ty)].into_iter(), second / 3);
            format!("struct type t = {} let zero = {} let step = {} end", ty.text(), values[0], values[1])
        });
        let (x, y, start) = (self.name("x"), self.name("y"), self.expression(&other, 1));
        let (early_run, late_run) = (format!("{early}.run"), format!("{late}.run"));
        let argument = self.under(&[(&x, &other)], ty, second / 6);
        let (early_type, late_type) = (Type::function(&other, &other), Type::function(ty, ty));
        let rest = self.under(&[(&early_run, &early_type), (&late_run, &late_type), (&y, ty)], ty, second / 6);
        format!(
            "(let module {functor} ({parameter} : sig type t val zero : t val step : t -> t end) = {body} in \
             let module {early} = {functor} ({early_argument}) in let module {late} = {functor} ({late_argument}) in \
             let {x} = {early_run} {start} in let {y} = {late_run} {argument} in {rest})"
        )
    }

    /// A structure with a function `run` on the parameter's type.
    fn functor_body(&mut self, parameter: &str, size: usize) -> String {
        let (ty, depth) = (Type::Parameter(format!("{parameter}.zero")), self.scope.len());
        let [own, state, exception, x] = ["M", "r", "Local", "x"].map(|prefix| self.name(prefix));
        let mut items = format!("module {own} = struct {} end", self.representation(&format!("{parameter}.t")));
        self.scope.push((format!("{parameter}.step"), Type::function(&ty, &ty)));
        self.scope.push((format!("({own}.show ({own}.hide {x}))"), ty.clone()));
        let mut before = String::new();
        if self.features.state {
            items += &format!(" let {state} = ref {parameter}.zero");
            self.scope.push((state, Type::Reference(ty.clone().into())));
            before = format!("{}; ", self.statement(size / 3 + 1));
        }
        let run = if self.features.exceptions {
            items += &format!(" exception {exception} of {parameter}.t");
            let body = self.resuming(&format!("(fun w -> raise ({exception} w))"), &ty, &Type::Int, &ty, size);
            format!("try {body} with {exception} w -> {parameter}.step w")
        } else {
            self.expression(&ty, size)
        };
        self.scope.truncate(depth);
        format!("struct {items} let run ({x} : {parameter}.t) : {parameter}.t = {before}{run} end")
    }
}
