//! The declarations that a generated program may use without making them.

use crate::properties::sketch::part;

pub type Declaration = (&'static [&'static str], &'static str);

/// Each declaration follows the words that show a use of it, and may use those above it.
pub const DECLARATIONS: &[Declaration] = &[
    (&["Leaf", "Node", "tree"], "type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree"),
    (&["item", "count", "weight", "box"], "type 'a box = { item : 'a; mutable count : int; weight : float }"),
    (
        &["Dot", "Blank", "Disc", "Tagged", "Act", "shape"],
        "type shape = Dot | Blank | Disc of float | Tagged of string * int | Act of (int -> int)",
    ),
    (
        &["Full", "Spare", "slot"],
        "type 'a slot = Full of { mutable held : 'a; mutable hits : int } | Spare of { mutable hits : int; held : 'a }",
    ),
    (&["Note", "note"], "type 'a note = Note of { body : 'a; rank : int }"),
    (&["Hidden", "hidden"], "type 'a hidden = Hidden : 'b * ('b -> 'a) -> 'a hidden"),
    (&["reveal"], "let reveal (Hidden (x, f)) = f x"),
    (
        &["Lit", "Sum", "Couple", "First", "term"],
        "type _ term = Lit : 'a -> 'a term | Sum : int term * int term -> int term\n  \
         | Couple : 'a term * 'b term -> ('a * 'b) term | First : ('a * 'b) term -> 'a term",
    ),
    (
        &["evaluate"],
        "let rec evaluate : type a. a term -> a = function Lit x -> x | Sum (l, r) -> evaluate l + evaluate r\n  \
         | Couple (l, r) -> (evaluate l, evaluate r) | First pair -> fst (evaluate pair)",
    ),
    (&["choose"], "type chooser = { choose : 'a. 'a -> 'a -> 'a }"),
    (&["Signal"], "exception Signal of { mutable n : int }"),
    (&["Stop"], "exception Stop of int"),
    (&["Carry"], "exception Carry of float * int list"),
    (
        &["Ask", "Flip", "Tell", "Pick"],
        "type _ Effect.t += Ask : int -> int Effect.t | Flip : bool Effect.t | Tell : float -> unit Effect.t\n  | Pick : 'a * 'a -> 'a Effect.t",
    ),
    (&["outer"], "let outer : int Prompt.t = Prompt.make ()"),
    (&["inner"], "let inner : (float * int) Prompt.t = Prompt.make ()"),
    (&["tag"], "let tag : (int, float, int) prompt_tag = make_prompt_tag ()"),
    (&["twice"], "let twice f x = f (f x)"),
    (&["compose"], "let compose f g x = g (f x)"),
    (&["mapped"], "let rec mapped f = function [] -> [] | x :: rest -> let y = f x in y :: mapped f rest"),
    (&["kept"], "let rec kept p = function [] -> [] | x :: rest -> if p x then x :: kept p rest else kept p rest"),
    (&["folded"], "let rec folded f a = function [] -> a | x :: rest -> folded f (f a x) rest"),
    (&["upto"], "let rec upto i n = if i > n then [] else i :: upto (i + 1) n"),
    (&["each"], "let rec each f = function [] -> () | x :: rest -> f x; each f rest"),
    (
        &["flatten"],
        "let rec flatten t rest = match t with Leaf -> rest | Node (l, x, r) -> flatten l (x :: flatten r rest)",
    ),
    (&["out"], "let out n = print_int n; print_char ' '"),
    (&["claim"], r#"let claim number holds = if not holds then print_string ("<claim " ^ number ^ " is false>")"#),
];

/// Puts before `text` the declarations that it uses.
pub fn declare(declarations: &[Declaration], mut text: String) -> String {
    for (words, declaration) in declarations.iter().rev() {
        if words.iter().any(|word| text.contains(word)) {
            text = part("", &format!("{declaration};;\n")) + &text;
        }
    }
    text
}
