//! Journeys: expressions that pass a value through data, functions, modules or control, and give back that very value.
//!
//! Each leg takes the variable `v`, whose type is written `TYPE`. It leaves nothing behind that holds `v`.

use super::Generator;
use super::types::Type;
use crate::properties::sketch::part;

const PURE: &[&str] = &[
    "fst (v, 1)",
    "match (0.5, v, ()) with (_, w, _) -> w",
    "match Some v with Some w -> w | None -> v",
    "match [v; v] with [_; w] -> w | _ -> v",
    "match (v, v) with ((_ as w), _) -> w",
    "[| v; v |].(1)",
    "{ { item = v; count = 0; weight = 1. } with count = 1 }.item",
    "match Note { body = v; rank = 0 } with Note r -> (match Note { r with rank = 1 } with Note s -> s.body)",
    "match Spare { held = v; hits = 0 } with Full r -> r.held | Spare r -> r.held",
    "let keep () = v in keep ()",
    "let first a _ = a in let partial = first v in ignore (partial 1); partial 2",
    "let pass ?(given = v) () = given in pass ~given:(pass ()) ()",
    "twice (fun w -> w) v",
    "[| (fun a _ -> a); (fun _ b -> b) |].(1) v v",
    "let rec go n w = if n = 0 then w else go (n - 1) w in go 3 v",
    "let rec go n = if n = 0 then (v, 0) else let (w, m) = go (n - 1) in (w, m + 1) in fst (go 2)",
    "let rec even n p = if n = 0 then fst p else odd (n - 1) p and odd n (w, m) = even (n - 1) (w, m + 1) in \
     even 4 (v, 0)",
    "match mapped (fun w -> (w, 1)) [v] with (w, _) :: _ -> w | [] -> v",
    "match lazy v with lazy w -> w",
];

const MODULES: &[&str] = &[
    "let module M = struct let w = v end in let module N = M in N.w",
    "let module M = struct include struct let w = v end end in let open M in w",
    "let open struct type t = Only of TYPE let w = Only v end in match w with Only w -> w",
    "let open struct type t = Only of { field : TYPE } end in match Only { field = v } with Only r -> r.field",
    "let module M : sig type t val hide : TYPE -> t val show : t -> TYPE end = \
     struct type t = { field : TYPE } let hide field = { field } let show r = r.field end in M.(show (hide v))",
    "let module M : sig type t = private TYPE val w : t end = struct type t = TYPE let w = v end in (M.w :> TYPE)",
    "let module F (X : sig type t val w : t end) = struct type t = Wrap of X.t * int let w = Wrap (X.w, 0) end in \
     let module A = F (struct type t = float let w = 0.5 end) in \
     let module B = F (struct type t = TYPE let w = v end) in \
     match (A.w, B.w) with (A.Wrap _, B.Wrap (w, _)) -> w",
    "let module F () = struct type t = { field : TYPE } let w = { field = v } end in \
     let module A = F () in let module B = F () in ignore A.w; B.w.B.field",
    "let open struct module type S = sig type t val w : t end end in \
     let module Twice (F : functor (X : S) -> S with type t = X.t) (X : S) = F (F (X)) in \
     let module M = Twice (functor (X : S) -> X) (struct type t = TYPE let w = v end) in M.w",
    "let open struct type t = .. type t += Case of TYPE end in match Case v with Case w -> w | _ -> v",
];

const VARIANTS: &[&str] = &[
    "match `Just v with `Just w -> w",
    "match (`Both (0, v) :> [ `Idle | `Both of int * TYPE ]) with `Both (_, w) -> w | `Idle -> v",
    "let open struct type 'x full = [ `Just of 'x ] end in match `Just v with #full as it -> (match it with `Just w -> w) | _ -> v",
];

const QUANTIFIERS: &[&str] = &[
    "evaluate (First (Couple (Lit v, Sum (Lit 1, Lit 2))))",
    "let open struct type hid = Any : 'x * ('x -> TYPE) -> hid end in match Any ((v, 1), fst) with Any (x, f) -> f x",
    "let open struct type (_, _) same = Same : ('x, 'x) same end in \
     let cast : type x y. (x, y) same -> x -> y = fun Same x -> x in cast Same v",
    "let open struct type id = { id : 'x. 'x -> 'x } end in (fun r -> ignore (r.id 1); r.id v) { id = (fun x -> x) }",
    "let nothing = mapped (fun w -> w) [] in match (1 :: nothing, v :: nothing) with (_, w :: _) -> w | _ -> v",
    "let open struct module type S = sig type t val w : t end end in \
     let module M = (val (module struct type t = TYPE let w = v end : S with type t = TYPE)) in M.w",
    "let open struct module rec A : sig val get : int -> TYPE end = struct let get n = if n = 0 then v else B.get n end \
     and B : sig val get : int -> TYPE end = struct let get n = A.get (n - 1) end end in A.get 2",
];

const STATE: &[&str] = &[
    "let r = ref None in r := Some v; match !r with Some w -> w | None -> v",
    "let r = ref v in for _ = 1 to 2 do r := !r done; !r",
    "let r = ref [] in let push w = r := w :: !r in push v; push v; match !r with w :: _ -> w | [] -> v",
    "match Full { held = []; hits = 0 } with Spare _ -> v | Full r -> r.held <- [v]; \
     (match r.held with [w] -> w | _ -> v)",
];

const EXCEPTIONS: &[&str] = &[
    "let exception Back of TYPE in try raise (Back v) with Back w -> w",
    "let exception Back of { field : TYPE } in \
     try (try raise (Back { field = v }) with Back r -> raise (Back r)) with Back r -> r.field",
    "match raise Exit with () -> v | exception Exit -> v",
];

const CALLCC: &[&str] = &["callcc (fun k -> ignore (k v); v)"];

const PROMPTS: &[&str] = &[
    "let p = Prompt.make () in Prompt.reset p (fun () -> fst (Prompt.shift p (fun k -> k (k v)), 1))",
    "let p = Prompt.make () in Prompt.reset p (fun () -> Prompt.abort p v)",
    "let t = make_prompt_tag () in call_with_prompt t (fun () -> abort_to_prompt t v) (fun k w -> k w)",
];

const EFFECTS: &[&str] = &[
    "let open struct type _ Effect.t += Echo : TYPE -> TYPE Effect.t end in \
     try Effect.perform (Echo v) with effect Echo w, k -> Effect.Deep.continue k w",
    "let open struct type _ Effect.t += Leave : TYPE -> unit Effect.t end in \
     match Effect.perform (Leave v) with () -> v | effect Leave w, _ -> w",
];

const LIBRARY: &[&str] = &[
    "List.hd (List.rev_map Fun.id [v])",
    "List.assoc 2 (List.sort (fun (a, _) (b, _) -> compare a b) [(2, v); (1, v)])",
    "(Array.append (Array.make 2 v) [| v |]).(1)",
    "Sys.opaque_identity v",
];

impl Generator<'_> {
    /// Takes `value` along a few legs, some of them from `own_legs`. It is evaluated once, and has no marks.
    pub(super) fn journey(&mut self, value: &str, ty: &str, own_legs: &[&str]) -> String {
        let mut text = value.to_owned();
        for _ in 0..self.rng.u8(1..4) {
            if !own_legs.is_empty() && self.rng.bool() {
                text = format!("(let v = {text} in {})", self.pick(own_legs));
            } else {
                let leg = self.leg();
                text = self.travel(&text, ty, leg);
            }
        }
        part(value, &text)
    }

    /// An expression of any type that ends with a leg through a module.
    pub(super) fn through_module(&mut self, ty: &Type, size: usize) -> String {
        let (value, leg) = (self.expression(ty, size - 2), self.pick(MODULES));
        self.travel(&value, &ty.text(), leg)
    }

    fn leg(&mut self) -> &'static str {
        let features = self.features;
        let mut tables = vec![PURE, PURE];
        for (is_allowed, table) in [
            (features.modules, MODULES),
            (features.variants, VARIANTS),
            (features.quantifiers, QUANTIFIERS),
            (features.state, STATE),
            (features.exceptions, EXCEPTIONS),
            (features.callcc, CALLCC),
            (features.prompts, PROMPTS),
            (features.effects, EFFECTS),
            (features.library, LIBRARY),
        ] {
            if is_allowed {
                tables.push(table);
            }
        }
        let table = self.pick(&tables);
        self.pick(table)
    }

    fn travel(&mut self, value: &str, ty: &str, leg: &str) -> String {
        // A declaration cannot say `_`, and a function in one may not reach an unnamed delimiter.
        let is_declarable = !ty.contains('_') && !self.features.shift;
        if is_declarable && self.rng.u8(..3) > 0 {
            return format!("(let v = {value} in {})", leg.replace("TYPE", ty));
        }
        format!("((fun (type a) (v : a) : a -> {}) {value})", leg.replace("TYPE", "a"))
    }
}
