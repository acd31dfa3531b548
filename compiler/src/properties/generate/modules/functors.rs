//! Functors and their applications.

use super::model::{Functor, Member, Structure};
use super::structures::{Draft, EXCEPTIONS, REFERENCES, STRUCTURES};
use crate::properties::generate::Generator;

/// `F` and `G` count in `runs` how often their bodies run, and `G` is generative.
const COUNTING: &str = "let runs = ref 0 in let open struct module type S = sig val n : int end end in \
     let module F (X : S) = struct let () = incr runs let n = X.n + 1 end in \
     let module G () = struct let n = incr runs; 0 end in let module A = struct let n = 0 end in";

/// Statements, each with the number of bodies that it runs.
const APPLICATIONS: &[(&str, usize)] = &[
    ("let module B = F (A) in ()", 1),
    ("let module B = F (A) in let module C = F (A) in ignore (B.n + C.n)", 2),
    ("let module B = F (F (G ())) in let module C = B in ignore (C.n + C.n)", 3),
    ("let module H = F in ()", 0),
    ("let open F (A) in ignore n", 1),
    ("let module B : sig end = struct include G () include F (A) end in ()", 2),
    ("let module H (X : S) = F (X) in let module B = H (A) in let module C = H (A) in ()", 2),
    ("let module H (X : S) = struct module B = X module C = X end in let module D = H (F (A)) in ()", 1),
    ("let module H (_ : S) = A in let module B = H (G ()) in ()", 1),
    ("let module H (K : functor (X : S) -> S) = K (K (A)) in let module B = H (F) in ()", 2),
    (
        "let module H (X : S) = struct module B = F (X) module K (Y : S) = Y end in \
         let module C = H (A) in let module D = C.K (A) in let module E = C.K (A) in ()",
        1,
    ),
    ("let module B : module type of F (A) = A in ()", 0),
    ("for _ = 1 to 3 do let module B = G () in () done", 3),
    ("let first x = let module B = F (A) in x in ignore (first 1); ignore (first 0.5)", 2),
    ("let unused () = let module B = G () in B.n in ignore unused", 0),
    ("let first = let module B = G () in fun x -> x in ignore (first 1); ignore (first 2)", 1),
];

impl Generator<'_> {
    pub(super) fn functor(&mut self, size: usize) -> (String, Functor) {
        // Its first number tells whether a functor was made within another, even if it has no identities of its own.
        let first = self.identity(false).number;
        let parameter = if self.rng.u8(..4) == 0 { None } else { Some(self.parameter(1)) };
        let (name, mut heading) = (self.name("X"), String::new());
        let (body, result) = self.nested(|this| {
            if let Some(parameter) = &parameter {
                heading = format!("{name} : {}", parameter.signature());
                this.offer_values(&name, parameter);
                this.define(&name, Member::Structure(parameter.clone()));
            }
            if this.rng.u8(..4) == 0 { this.module(size) } else { this.structure(size) }
        });
        let own = first..self.namespace.identities;
        (format!("functor ({heading}) -> {body}"), Functor { parameter, result, own })
    }

    fn parameter(&mut self, depth: usize) -> Structure {
        let mut parameter = Structure::default();
        for _ in 0..self.rng.u8(1..4) {
            let (name, member) = match self.rng.u8(..6) {
                0 | 1 if self.features.identity => {
                    (self.pick(REFERENCES).into(), Member::Reference(self.identity(true)))
                }
                2 | 3 if self.features.identity => {
                    (self.pick(EXCEPTIONS).into(), Member::Exception(self.identity(true)))
                }
                4 if depth > 0 => (self.pick(STRUCTURES).into(), Member::Structure(self.parameter(depth - 1))),
                _ => (self.name("v"), Member::Value(self.closed_type())),
            };
            parameter.members.insert(name, member);
        }
        parameter
    }

    pub(super) fn application(&mut self, path: &str, functor: &Functor, size: usize) -> (String, Structure) {
        let (text, argument) = match &functor.parameter {
            Some(parameter) => self.argument(parameter, size),
            None => Default::default(),
        };
        let result = functor.apply(&argument, self.namespace.identities);
        self.namespace.identities += functor.own.len();
        (format!("{path} ({text})"), result)
    }

    fn argument(&mut self, wanted: &Structure, size: usize) -> (String, Structure) {
        let suits = |_: &str, member: &Member| matches!(member, Member::Structure(it) if it.satisfies(wanted));
        if let Some((path, Member::Structure(structure))) = self.visible(suits)
            && self.rng.u8(..4) > 0
        {
            return (path, structure);
        }
        self.nested(|this| {
            let mut draft = Draft::default();
            if size > 1 && this.rng.bool() {
                this.include_item(&mut draft, size / 2);
            }
            for (name, member) in &wanted.members {
                match member {
                    Member::Reference(_) => this.reference_item(&mut draft, name),
                    Member::Exception(_) => this.exception_item(&mut draft, name),
                    Member::Value(ty) => {
                        let item = format!("let {name} = {}", this.expression(ty, size));
                        this.export(&mut draft, item, name, member.clone());
                    }
                    Member::Structure(inner) => {
                        let (text, inner) = this.argument(inner, size / 2);
                        this.export(&mut draft, format!("module {name} = {text}"), name, Member::Structure(inner));
                    }
                    Member::Functor(_) => unreachable!("a parameter has no functors"),
                }
            }
            draft.finish()
        })
    }

    /// A functor's body runs once for each application.
    pub(in crate::properties::generate) fn claim_about_applications(&mut self) -> String {
        let (mut statements, mut runs) = (String::new(), 0);
        for _ in 0..self.rng.u8(1..4) {
            let (statement, count) = self.pick(APPLICATIONS);
            statements += &format!("({statement}); ");
            runs += count;
        }
        format!("({COUNTING} {statements}{})", self.claim(&format!("!runs = {runs}"), true))
    }
}
