//! Types with a quantifier inside: the existential `hidden`, the GADT `term`, and `chooser`, whose field is polymorphic.
//!
//! A hidden type, and a type at which a chooser is used, is always closed. Otherwise a copy could need a larger copy,
//! without end.

use super::Generator;
use super::types::Type;

impl Generator<'_> {
    pub(super) fn hidden(&mut self, item: &Type, size: usize) -> String {
        let [left, right] = self.split(size);
        if size > 3 && self.rng.bool() {
            let old = self.expression(&Type::Hidden(item.clone().into()), left);
            let after = self.expression(&Type::function(item, item), right);
            return format!("(let after = {after} in match {old} with Hidden (x, f) -> Hidden (x, compose f after))");
        }
        let secret = self.closed_type();
        let (value, reveal) = (self.expression(&secret, left), self.expression(&Type::function(&secret, item), right));
        format!("(Hidden ({value}, {reveal}))")
    }

    pub(super) fn term(&mut self, item: &Type, size: usize) -> String {
        let (term, [left, right]) = (|ty: &Type| Type::Term(ty.clone().into()), self.split(size));
        match (item, self.rng.u8(..4)) {
            (Type::Int, 0 | 1) if size > 1 => {
                format!("(Sum ({}, {}))", self.expression(&term(item), left), self.expression(&term(item), right))
            }
            (Type::Tuple(parts), 0..3) if parts.len() == 2 => {
                let (first, second) = (term(&parts[0]), term(&parts[1]));
                format!("(Couple ({}, {}))", self.expression(&first, left), self.expression(&second, right))
            }
            (_, 3) if size > 2 => {
                let pair = Type::Tuple(vec![item.clone(), self.closed_type()]);
                format!("(First {})", self.expression(&term(&pair), left + right))
            }
            _ => format!("(Lit {})", self.expression(item, left + right)),
        }
    }

    pub(super) fn chooser(&mut self, size: usize) -> String {
        let (x, y) = (self.name("x"), self.name("y"));
        let any = Type::Parameter(x.clone());
        let body = self.under(&[(&x, &any), (&y, &any)], &any, size.saturating_sub(1));
        format!("{{ choose = (fun {x} {y} -> {body}) }}")
    }

    /// An expression of any type that opens an existential, or uses a chooser at two types.
    pub(super) fn quantified_use(&mut self, ty: &Type, size: usize) -> String {
        let ([first, second], other) = (self.split(size), self.closed_type());
        let (x, y) = (self.name("x"), self.name("y"));
        if ty.is_closed() && self.rng.bool() {
            let chooser = self.expression(&Type::Chooser, first);
            let early = self.several([&other; 2].into_iter(), second / 2).join(" ");
            let late = [(); 2].map(|()| self.under(&[(&y, &other)], ty, second / 3)).join(" ");
            return format!("(let {x} = {chooser} in let {y} = {x}.choose {early} in {x}.choose {late})");
        }
        let (package, secret) =
            (self.expression(&Type::Hidden(other.clone().into()), first), Type::Parameter(x.clone()));
        let body = self.under(&[(&x, &secret), (&y, &Type::function(&secret, &other))], ty, second);
        format!("(match {package} with Hidden ({x}, {y}) -> {body})")
    }
}
