//! The signature that `cpsc check` prints.

use std::fs;

use crate::support::{Folder, repository};

/// What `check` prints before the stages' types.
fn signature(text: &str) -> String {
    let printed = Folder::with("test.src", text).cpsc(&["check", "test.src"]).success();
    printed.lines().take_while(|line| !line.starts_with("core :")).map(|line| format!("{line}\n")).collect()
}

fn signature_of(program: &str) -> String {
    signature(&fs::read_to_string(repository(&format!("tests/programs/{program}.src"))).unwrap())
}

#[test]
fn labels() {
    insta::assert_snapshot!(signature_of("typing/labels"));
}

#[test]
fn inference() {
    insta::assert_snapshot!(signature_of("typing/inference"));
}

#[test]
fn rows() {
    insta::assert_snapshot!(signature(
        "type t = [ `B | `A of int ]
         type 'a layer = [ `Leaf | `Node of 'a ]
         type tree = tree layer
         type bounded = private [< t > `B ]
         let weak = ref `A
         let widen x = (x :> t)
         let default (x : [< `A | `B ]) = match x with `A -> 1 | _ -> 2
         let others = function #t as x -> x | `C -> `D
         let columns = function `A, `X -> 1 | `A, _ -> 2 | `B, _ -> 3
         let named (x : 'a layer as 'a) (_ : [> t ]) = x
         let rec map f = function `Nil -> `Nil | `Cons (x, rest) -> `Cons (f x, map f rest)
         let long = Error [ `Unexpected_character 'c'; `Unterminated_string (1, 2); `End_of_input; `Too_deep ]"
    ));
}

#[test]
fn modules() {
    insta::assert_snapshot!(signature(
        "module type S = sig type t val x : t end
         module F (X : S) (Y : sig type u end) = struct type v = X.t list let y = [ X.x ] end
         module G () = struct exception E of int end
         module M : S = struct type t = int let x = 1 end
         module N : S with type t = int = struct type t = int let x = 1 end
         module L = List
         module A = F (M) (struct type u = int end)
         module type T = functor (X : S) -> S
         type _ Effect.t += Tell : int -> unit Effect.t | Ask : int Effect.t"
    ));
}

#[test]
fn weak_variables_are_numbered_and_shadowed_values_left_out() {
    assert_eq!(
        signature("let r = 1 let r = ref [] let both = (r, ref None)"),
        "val r : '_weak1 list ref\nval both : '_weak1 list ref * '_weak2 option ref\n"
    );
}

#[test]
fn answer_types_show_only_where_they_matter() {
    assert_eq!(
        signature(
            "let rec with_hole = function [] -> shift (fun k -> k) | x :: rest -> x :: with_hole rest
             let append front = reset (fun () -> with_hole front)
             let twice f x = f (f x)
             let run f = reset f"
        ),
        "val with_hole : 'a list / 'b -> 'a list / ('a list -> 'b)\n\
         val append : 'a list -> 'a list -> 'a list\n\
         val twice : ('a -> 'a) -> 'a -> 'a\n\
         val run : (unit / 'a -> 'a / 'b) -> 'b\n"
    );
}

#[test]
fn a_shadowed_operator_brings_no_answer_types() {
    assert_eq!(
        signature("let reset f = f () let run f = reset f"),
        "val reset : (unit -> 'a) -> 'a\nval run : (unit -> 'a) -> 'a\n"
    );
}

#[test]
fn marks_show_where_the_definition_does_not_imply_them() {
    let kept = "type (+!'a, -'b) t\ntype +'a p = private 'a list\ntype +'a e = ..\n";
    assert_eq!(signature(&format!("{kept}type +'a l = 'a list")), format!("{kept}type 'a l = 'a list\n"));
}

#[test]
fn a_computed_value_is_as_general_as_it_could_be() {
    let text = "let none = List.rev [] let cell = ref [] let id = print_newline (); fun x -> x";
    assert_eq!(signature(text), "val none : 'a list\nval cell : '_weak1 list ref\nval id : 'a -> 'a\n");
}
