//! The words of type errors. Each snapshot holds a list of faulty programs with what cpsc says of them.

use std::fs;

use crate::support::{Folder, repository};

/// What checking says of each program, which must be something.
fn messages(programs: &[(&str, &str)]) -> String {
    let message = |(title, text): &(&str, &str)| {
        let outcome = Folder::with("test.src", text).cpsc(&["emit", "core", "test.src"]);
        let expected = if outcome.stderr.starts_with("warning") { 0 } else { 1 };
        format!("### {title}\n{}", outcome.failure(expected))
    };
    programs.iter().map(message).collect::<Vec<_>>().join("\n")
}

#[test]
fn rejected_programs() {
    let mut paths: Vec<_> =
        fs::read_dir(repository("tests/programs/reject")).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "src"));
    paths.sort();
    let texts: Vec<String> = paths.iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    let names = paths.iter().map(|path| path.file_stem().unwrap().to_str().unwrap());
    insta::assert_snapshot!(messages(&names.zip(texts.iter().map(String::as_str)).collect::<Vec<_>>()));
}

#[test]
fn values() {
    let programs = [
        ("misspelt name", "let total = 1\nlet n = totl + 1"),
        ("misspelt name in a module", "let n = List.lenght []"),
        ("misspelt module", "let n = Lsit.length []"),
        ("name from another module", r#"let () = printf "%d" 1"#),
        ("module that OCaml has", "let () = Dynlink.loadfile \"plugin\""),
        ("plus on floats", "let area r = 3.14 + r"),
        ("integer among floats", "let half x = x /. 2"),
        ("missing argument", "let add a b = a + b\nlet () = print_int (add 1)"),
        ("missing unit", "let () = print_newline"),
        ("extra argument", "let add a b = a + b\nlet n = add 1 2 3"),
        ("missing semicolon", "let () =\n  print_string \"a\"\n  print_string \"b\""),
        ("not a function", "let n = 3\nlet m = n 4"),
        ("missing dereference", "let r = ref 0\nlet () = print_int r"),
        ("branches differ", r#"let f x = if x then 1 else "one""#),
        ("cases differ", "let f = function\n  | [] -> 0\n  | _ -> 1.5"),
        ("if without else", "let f x = if x then 1"),
        ("items differ", r#"let l = [ 1; 2; "three" ]"#),
        ("commas in a list", "let l : int list = [ 1, 2, 3 ]"),
        ("annotation", "let f (x : int) : string = x"),
        ("difference deep inside", "let pairs = [ (1, \"a\") ]\nlet f (l : (int * float) list) = l\nlet _ = f pairs"),
        ("abbreviation", "type metres = float\nlet f (m : metres) = m\nlet _ = f \"far\""),
        ("two types of one name", "type t = A\nlet a = A\ntype t = B\nlet b : t = a"),
        ("string for a format", "let text = \"%d\"\nlet () = Printf.printf text 1"),
        ("too many parameters", "let l = List.map (fun x y -> x + y) [ 1 ] |> List.iter print_int"),
        ("annotation too general", "let f : 'a. 'a -> 'a = fun x -> x + 1"),
        ("rigid type escapes", "let r = ref []\nlet f (type a) (x : a) = r := [ x ]"),
        ("recursive function used early", "let rec f = let n = f 1 in fun x -> x + n"),
        ("thrown away", "let f a b = a + b\nlet () = f 1; f 1 2; ()"),
    ];
    insta::assert_snapshot!(messages(&programs));
}

#[test]
fn rows() {
    let programs = [
        ("extra tag", "let f = function `Red -> 1 | `Green -> 2\nlet n = f `Gren"),
        ("missing tag", "let apply (f : [ `A | `B ] -> int) = f `B\nlet only = function `A -> 1\nlet n = apply only"),
        ("pattern outside the row", "let f (x : [ `A | `B ]) = match x with `A -> 1 | `C -> 2"),
        ("argument left out", "let f = function `A n -> n\nlet n = f `A"),
        ("argument of another type", "let f = function `A l -> List.hd l + 1 | `B -> 0\nlet n = f (`A [ 'c' ])"),
        ("no tag in common", "let f = function `A -> 1\nlet g = function `B -> 2\nlet h x = f x + g x"),
        ("narrowing coercion", "type t = [ `A | `B of t ]\ntype u = [ `B of u ]\nlet f (x : t) = (x :> u)"),
        ("private row", "type t = private [> `A ]\nlet b : t = `B"),
        ("value in a signature", "module M : sig val x : [ `A ] end = struct let x = `B end"),
        ("type in a signature", "module M : sig type t = [ `A | `B ] end = struct type t = [ `A ] end"),
        ("private row in a signature", "module M : sig type t = private [> `B ] end = struct type t = [ `A ] end"),
        ("open row in a definition", "type t = [> `A ]"),
        ("union with another kind of type", "type t = [ `A | int ]"),
    ];
    insta::assert_snapshot!(messages(&programs));
}

#[test]
fn labels() {
    let programs = [
        ("misspelt label", "let f ~width ~height = width * height\nlet n = f ~widht:1 ~height:2"),
        ("label given twice", "let f ~x = x + 1\nlet n = f ~x:1 ~x:2"),
        ("label left out", "let f ~x ~y = x + y\nlet () = print_int (f ~x:1)"),
        ("labels in another order", "let f (g : x:int -> y:int -> int) = g ~x:1 ~y:2\nlet n = f (fun ~y ~x -> x - y)"),
        ("default of another type", r#"let f ?(x : int = "a") () = x"#),
    ];
    insta::assert_snapshot!(messages(&programs));
}

#[test]
fn data() {
    let programs = [
        ("misspelt constructor", "type colour = Red | Green\nlet c : colour = Gren"),
        ("constructor's arguments", "type t = Pair of int * int\nlet f (Pair x) = x"),
        ("constructor's type", "type t = Leaf of int\nlet t = Leaf \"a\""),
        ("misspelt field", "type p = { name : string }\nlet f (p : p) = p.nmae"),
        ("missing fields", "type p = { x : int; y : int; z : int }\nlet p = { x = 1 }"),
        ("immutable field", "type p = { x : int }\nlet f p = p.x <- 1"),
        ("pattern of another type", "let f (x : int option) = match x with [] -> 0 | _ -> 1"),
        ("variable bound twice", "let f = function (x, x) -> x"),
        ("alternatives bind differently", "let f = function Some x | None -> x"),
        ("type's arguments", "let l : list = []"),
        ("unbound type variable", "type t = Box of 'a"),
        ("cyclic abbreviation", "type t = u list and u = t option"),
        ("re-export differs", "type t = A | B\ntype u = t = B | A"),
        ("not extensible", "type t = A\ntype t += B"),
        ("library's hidden fields", "let n = (Queue.create ()).length"),
        (
            "effect resumed at another type",
            "type _ Effect.t += Ask : int Effect.t\nlet n = try Effect.perform Ask with effect Ask, k -> Effect.Deep.continue k \"a\"",
        ),
        (
            "existential escapes",
            "type _ Effect.t += Log : 'a -> unit Effect.t\nlet r = ref []\nlet () = try () with effect Log x, _ -> r := [ x ]",
        ),
    ];
    insta::assert_snapshot!(messages(&programs));
}

#[test]
fn modules() {
    let programs = [
        ("missing value", "module M : sig val length : int end = struct let lenght = 1 end"),
        ("value of another type", "module M : sig val f : 'a -> 'a end = struct let f x = x + 1 end"),
        ("weak value", "module M : sig val r : 'a list ref end = struct let r = ref [] end"),
        ("type differs", "module M : sig type t = A | B end = struct type t = A | C end"),
        ("functor's argument", "module S = Set.Make (struct type t = int end)"),
        ("unused functor's body", "module F (X : sig type t val x : t end) = struct let y = X.x + 1 end"),
        (
            "generative functor",
            "module G () = struct type t = T end\nmodule A = G ()\nmodule B = G ()\nlet t : A.t = B.T",
        ),
        (
            "sets of different orders",
            "module A = Set.Make (Int)\nmodule B = Set.Make (struct type t = int let compare a b = b - a end)\nlet s = A.union A.empty B.empty",
        ),
        ("local type escapes", "let x = let module M = struct type t = T end in M.T"),
        ("private type", "module M : sig type t = private A end = struct type t = A end\nlet a = M.A"),
        ("with what is not there", "module type S = Set.S with type key = int"),
        ("functor as a structure", "let s = Set.Make.empty"),
    ];
    insta::assert_snapshot!(messages(&programs));
}

#[test]
fn answer_types() {
    let programs = [
        ("continuation's result", r#"let n = reset (fun () -> 1 + shift (fun k -> k 1 ^ "!"))"#),
        ("two shifts", "let s = reset (fun () ->\n  shift (fun k -> k () + 1);\n  shift (fun _ -> \"text\"))"),
        ("reset's result", r#"let n = 1 + reset (fun () -> abort "text")"#),
        ("the program's end", "let () = shift (fun k -> k () + 1)\nlet () = print_string \"done\""),
        ("branches", "let f b = reset (fun () -> if b then shift (fun k -> string_of_int (k 1 + 1)) else 2)"),
        ("loop", "let f () = reset (fun () -> for _ = 1 to 2 do shift (fun k -> string_of_int (k ())) done; 1)"),
        ("try", "let s = reset (fun () -> (try shift (fun k -> string_of_int (k 1)) with Exit -> 0) + 1)"),
        (
            "library function",
            "let s = reset (fun () -> List.iter (fun x -> shift (fun k -> string_of_int (k ()))) [ 1 ]; 0)",
        ),
        ("stored function", "type t = Thunk of (unit -> int)\nlet t = Thunk (fun () -> shift (fun k -> k 1))"),
        ("annotation", r#"let f : unit / int -> int / int = fun () -> abort "text""#),
        ("named function", "let f () = shift (fun k -> k 1 + 1)\nlet g () = string_of_int (f ())\nlet s = reset g"),
    ];
    insta::assert_snapshot!(messages(&programs));
}

#[test]
fn modules_in_a_cycle_are_named() {
    let folder = Folder::with("main.src", "let n = A.n").and("a.src", "let n = B.n").and("b.src", "let n = A.n");
    let message = folder.cpsc(&["check", "main.src"]).failure(1);
    assert!(message.contains("cycle: A -> B -> A") && message.contains("b.src:1:9"), "{message}");
}

#[test]
fn an_interface_hides_what_it_does_not_list() {
    let folder = Folder::with("a.ml", "type t = int let shown = 1 let hidden = 2").and("a.mli", "type t val shown : t");
    for (text, words) in [("let n = A.hidden", "unbound value `A.hidden`"), ("let n = A.shown + 1", "found `A.t`")] {
        fs::write(folder.path("main.src"), text).unwrap();
        let message = folder.cpsc(&["check", "main.src"]).failure(1);
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn what_doubles_forty_times_is_refused() {
    let doubled = |first: &str, step: &str, last: &str| {
        let steps = (0..40).map(|n| step.replace("NEXT", &(n + 1).to_string()).replace("PREV", &n.to_string()));
        format!("{first}\n{}\n{last}", steps.collect::<Vec<_>>().join("\n"))
    };
    let programs = [
        (doubled("let x0 = 1", "let xNEXT = (xPREV, xPREV)", ""), "too large"),
        (doubled("let f0 x = (x, x)", "let fNEXT x = fPREV (fPREV x)", ""), "too large"),
        (
            doubled(
                "type 'a t0 = 'a * 'a type 'a u0 = 'a * 'a",
                "type 'a tNEXT = 'a tPREV tPREV type 'a uNEXT = 'a uPREV uPREV",
                "let f (x : int t40) : int u40 = x",
            ),
            "too large",
        ),
        (
            doubled("module type S0 = sig end", "module type SNEXT = sig module A : SPREV module B : SPREV end", ""),
            "expand too far",
        ),
    ];
    for (text, words) in programs {
        let message = Folder::with("test.src", text).cpsc(&["check", "test.src"]).failure(1);
        assert!(message.contains(words) && message.len() < 1000, "{message}");
    }
}
