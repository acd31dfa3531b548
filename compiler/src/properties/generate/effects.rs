//! Effects, and their handlers: as `match` cases, as records, and shallow.

use super::types::Type;
use super::{Enclosing, Generator};
use crate::properties::sketch::part;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Cases,
    DeepRecord,
    /// A function that installs a shallow handler again at each resumption.
    Shallow,
}

impl Generator<'_> {
    pub(super) fn effect(&mut self, ty: &Type, size: usize) -> String {
        let [first, second] = self.split(size);
        if !self.reaches(self.enclosing.handler) {
            let value = if self.rng.bool() { ty.clone() } else { self.ty(1) };
            let body = self.inside(Enclosing { handler: true, ..self.enclosing }, &value, first + 2);
            return self.handler(&body, &value, ty, second);
        }
        let operations: Vec<u8> = (0..4).filter(|bit| self.features.operations >> bit & 1 == 1).collect();
        let (operation, known) = match self.pick(&operations) {
            1 => ("Flip".into(), Type::Bool),
            2 => (format!("(Tell {})", self.expression(&Type::Float, first)), Type::Unit),
            3 => (format!("(Pick ({}))", self.several([ty, ty].into_iter(), first).join(", ")), ty.clone()),
            _ => (format!("(Ask {})", self.expression(&Type::Int, first / 2)), Type::Int),
        };
        self.feeding(&format!("Effect.perform {operation}"), &known, ty, second)
    }

    /// Handles `body`, of type `value`. An inner handler leaves some operations to the outer ones.
    pub(super) fn handler(&mut self, body: &str, value: &Type, ty: &Type, size: usize) -> String {
        // A function in a record may not reach an unnamed delimiter.
        let forms = [Form::Cases, Form::Cases, Form::DeepRecord, Form::Shallow];
        let form = self.pick(&forms[..if self.features.shift { 1 } else { 4 }]);
        let (x, k, again, share) = (self.name("x"), self.name("k"), self.name("h"), size / 4);
        let returned = if value == ty && self.rng.bool() { x.clone() } else { self.under(&[(&x, value)], ty, share) };
        let catches = self.features.exceptions && self.rng.u8(..3) == 0;
        let caught = catches.then(|| format!("Stop {x} -> {}", self.under(&[(&x, &Type::Int)], ty, share)));
        let resume = format!("{} {k}", if form == Form::Shallow { &again } else { "Effect.Deep.continue" });
        let discontinue = (form != Form::Shallow).then(|| format!("Effect.Deep.discontinue {k}"));
        let cases = self.effect_cases(&resume, discontinue.as_deref(), ty, share).into_iter();
        if form == Form::Cases {
            let caught = caught.map(|case| part("", &format!(" | exception {case}"))).unwrap_or_default();
            let cases = cases.map(|(pattern, case)| part("", &format!(" | effect {pattern}, {k} -> {case}")));
            return format!("(match {body} with {x} -> {returned}{caught}{})", cases.collect::<String>());
        }
        // Left to inference, a type that an operation refines would be ambiguous.
        let (value, ty) = (value.text(), ty.text());
        let (module, gives) = if form == Form::Shallow { ("Effect.Shallow", &value) } else { ("Effect.Deep", &ty) };
        let case = |(pattern, case)| {
            part("", &format!("{pattern} -> Some (fun ({k} : (c, {gives}) {module}.continuation) -> {case}) | "))
        };
        let record = format!(
            "{{ {module}.retc = (fun {x} -> {returned}); exnc = (function {}other -> raise other); \
             effc = (fun (type c) (operation : c Effect.t) -> match operation with {}_ -> None) }}",
            caught.map(|case| case + " | ").unwrap_or_default(),
            cases.map(case).collect::<String>()
        );
        if form == Form::DeepRecord {
            return format!("({module}.match_with (fun () -> {body}) () {record})");
        }
        format!(
            "(let rec {again} : type a. (a, {value}) {module}.continuation -> a -> {ty} = fun k v -> \
             {module}.continue_with k v {record} in {again} ({module}.fiber (fun () -> {body})) ())"
        )
    }

    /// Patterns of operations, and what to do for each.
    fn effect_cases(
        &mut self,
        resume: &str,
        discontinue: Option<&str>,
        ty: &Type,
        size: usize,
    ) -> Vec<(String, String)> {
        let operations =
            [("Ask", Type::Int, Type::Int), ("Flip", Type::Unit, Type::Bool), ("Tell", Type::Float, Type::Unit)];
        let mut cases = Vec::new();
        for (bit, (operation, carries, takes)) in operations.into_iter().enumerate() {
            if self.features.operations >> bit & 1 == 0 || self.enclosing.handler && self.rng.bool() {
                continue;
            }
            let (x, depth) = (self.name("x"), self.scope.len());
            let pattern = if operation == "Flip" { operation.into() } else { format!("({operation} {x})") };
            self.scope.extend((operation != "Flip").then_some((x, carries)));
            let case = match (self.rng.u8(..10), discontinue) {
                (0, Some(discontinue)) if self.features.exceptions => format!("{discontinue} {}", self.raised(size)),
                (0..5, _) => format!("{resume} {}", self.expression(&takes, size)),
                _ => self.resuming(&format!("({resume})"), &takes, ty, ty, size + 1),
            };
            self.scope.truncate(depth);
            cases.push((pattern, case));
        }
        if self.features.operations >> 3 == 1 {
            cases.push(("(Pick (a, b))".into(), format!("{resume} {}", self.pick(&["a", "b"]))));
        }
        cases
    }
}
