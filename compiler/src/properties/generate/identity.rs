//! Physical equality, and claims about it and about writes through an alias.
//!
//! `==` is used only where OCaml defines its result: on mutable values and on constants.

use super::Generator;
use super::types::Type;
use crate::properties::sketch::part;

/// A kind of mutable value. Its texts call the value `v`.
struct Mutable {
    /// Structure items, which are opened around the claims.
    declaration: &'static str,
    ty: &'static str,
    fresh: &'static str,
    copy: &'static str,
    /// An integer that `increment` adds one to.
    read: &'static str,
    increment: &'static str,
    /// Ways to take it apart and get the same value again.
    legs: &'static [&'static str],
}

const REFERENCE: Mutable = Mutable {
    declaration: "",
    ty: "int ref",
    fresh: "ref 0",
    copy: "ref !v",
    read: "!v",
    increment: "incr v",
    legs: &["match v with { contents = _ } as w -> w"],
};

const RECORD: Mutable = Mutable {
    declaration: "type thing = { mutable n : int }",
    ty: "thing",
    fresh: "{ n = 0 }",
    copy: "{ v with n = v.n }",
    read: "v.n",
    increment: "v.n <- v.n + 1",
    legs: &["let { n = _ } as w = v in w"],
};

const INLINE: Mutable = Mutable {
    declaration: "type thing = C of { mutable n : int }",
    ty: "thing",
    fresh: "C { n = 0 }",
    copy: "match v with C r -> C { r with n = r.n } | other -> other",
    read: "match v with C r -> r.n | _ -> -1",
    increment: "match v with C r -> r.n <- r.n + 1 | _ -> ()",
    legs: &[
        "match v with C r -> C r | other -> other",
        "match v with C ({ n = _; _ } as r) -> C r | other -> other",
        "match v with C r -> (let again () = C r in again ()) | other -> other",
        "match (v, 0) with (C r, 1) | (C r, 0) -> C r | (other, _) -> other",
    ],
};

const MUTABLES: &[Mutable] = &[
    REFERENCE,
    Mutable { ty: "float ref", fresh: "ref 0.", read: "truncate !v", increment: "v := !v +. 1.", ..REFERENCE },
    Mutable {
        declaration: "",
        ty: "int array",
        fresh: "[| 0 |]",
        copy: "[| v.(0) |]",
        read: "v.(0)",
        increment: "v.(0) <- v.(0) + 1",
        legs: &["match v with [| _ |] as w -> w | other -> other"],
    },
    RECORD,
    Mutable {
        declaration: "type thing = { fixed : float; mutable n : int }",
        fresh: "{ fixed = 0.5; n = 0 }",
        ..RECORD
    },
    INLINE,
    Mutable { declaration: "type thing = A | B of int | C of { mutable n : int }", ..INLINE },
    Mutable {
        declaration: "type 'a any = A | C of { fixed : 'a; mutable n : int }",
        ty: "string any",
        fresh: "C { fixed = \"\"; n = 0 }",
        ..INLINE
    },
    Mutable { declaration: "type thing = .. type thing += C of { mutable n : int }", ..INLINE },
    Mutable { declaration: "exception C of { mutable n : int }", ty: "exn", ..INLINE },
    Mutable { declaration: "exception C = Signal", ty: "exn", ..INLINE },
];

/// A value with no fields, which is the same however often it is named.
struct Constant {
    declaration: &'static str,
    ty: &'static str,
    name: &'static str,
    /// Another way to name it.
    alias: &'static str,
    /// Another value of its type.
    other: &'static str,
}

const EXCEPTION: Constant =
    Constant { declaration: "exception E", ty: "exn", name: "E", alias: "E", other: "(let exception E in E)" };

const CONSTANTS: &[Constant] = &[
    EXCEPTION,
    Constant { alias: "(try raise E with caught -> caught)", other: "Not_found", ..EXCEPTION },
    Constant { declaration: "exception E exception Renamed = E", alias: "Renamed", ..EXCEPTION },
    Constant { declaration: "exception E = Not_found", alias: "Not_found", ..EXCEPTION },
    Constant {
        declaration: "let declare () = let exception E in fun () -> E let one = declare () let two = declare ()",
        ty: "exn",
        name: "(one ())",
        alias: "(one ())",
        other: "(two ())",
    },
    Constant {
        declaration: "type thing = .. type thing += K | L type thing += Renamed = K",
        ty: "thing",
        name: "K",
        alias: "Renamed",
        other: "L",
    },
    Constant { declaration: "type thing = K | L | With of int", ty: "thing", name: "K", alias: "K", other: "L" },
    Constant { declaration: "", ty: "int array", name: "[||]", alias: "[||]", other: "[| 0 |]" },
];

impl Generator<'_> {
    /// A comparison whose answer is not known here, but which every stage must agree on.
    pub(super) fn physical_comparison(&mut self, size: usize) -> String {
        let ty = match self.recent(Type::is_mutable) {
            Some((_, known)) => known,
            None => Some(self.ty(2)).filter(Type::is_mutable).unwrap_or(Type::Int),
        };
        let [first, second] = self.split(size);
        let (left, right) = (self.expression(&ty, first), self.expression(&ty, second));
        self.same(&left, &right)
    }

    /// A test of whether two values are one.
    pub(super) fn same(&mut self, left: &str, right: &str) -> String {
        match self.rng.u8(..6) {
            0 if self.features.library => format!("(List.memq {left} [{right}])"),
            1 => format!("(let same a b = a == b in same 1 1 && same {left} {right})"),
            2 => format!("(not ({left} != {right}))"),
            _ => format!("({left} == {right})"),
        }
    }

    /// A statement that reports if `test` does not give `answer`.
    pub(super) fn claim(&mut self, test: &str, answer: bool) -> String {
        let (number, negation) = (self.name(""), if answer { "" } else { "not " });
        part("()", &format!("claim \"{number}\" ({negation}{test})"))
    }

    /// A statement that makes some claims, and has no other effect.
    pub(super) fn claims(&mut self) -> String {
        match self.rng.u8(..8) {
            0 | 1 => self.claims_about_constant(),
            2 if self.features.modules => self.claim_about_applications(),
            3 | 4 if self.features.modules => self.claims_about_members(),
            5 => self.claim_about_variable(),
            _ => self.claims_about_mutable(),
        }
    }

    fn claim_about_variable(&mut self) -> String {
        let Some((value, ty)) = self.recent(Type::is_mutable) else { return self.claims_about_mutable() };
        let back = self.journey("original", &ty.text(), &[]);
        let test = self.same("original", &back);
        format!("(let original = {value} in {})", self.claim(&test, true))
    }

    fn claims_about_constant(&mut self) -> String {
        let Constant { declaration, ty, name, alias, other } = CONSTANTS[self.rng.usize(..CONSTANTS.len())];
        let mut claims = Vec::new();
        for (value, is_same) in [(alias, true), (other, false)] {
            let back = self.journey(value, ty, &[]);
            let test = self.same(name, &back);
            claims.push(self.claim(&test, is_same));
        }
        format!("(let open struct {declaration} end in {})", claims.join("; "))
    }

    fn claims_about_mutable(&mut self) -> String {
        let kind = &MUTABLES[self.rng.usize(..MUTABLES.len())];
        let Mutable { declaration, ty, fresh, copy, read, increment, legs } = *kind;
        let (original, other) = match self.rng.u8(..3) {
            0 => (fresh.to_owned(), fresh.to_owned()),
            1 => ("create ()".to_owned(), "create ()".to_owned()),
            _ => (fresh.to_owned(), format!("let v = original in {copy}")),
        };
        // The optimiser treats a type differently once `==` is used at it, so some programs only write.
        let (compares, writes) = self.pick(&[(true, false), (false, true), (true, true)]);
        let mut claims = Vec::new();
        for (value, is_same) in [("original", true), ("other", false)] {
            let back = self.journey(value, ty, legs);
            if compares {
                let test = self.same("original", &back);
                claims.push(self.claim(&test, is_same));
            }
            if writes {
                let test = format!("(let before = read original in increment {back}; read original = before + 1)");
                claims.push(self.claim(&test, is_same));
            }
        }
        format!(
            "(let open struct {declaration} end in let create () = {fresh} in \
             let read v = {read} in let increment v = {increment} in \
             let original = {original} in let other = {other} in {})",
            claims.join("; ")
        )
    }
}
