//! Answer types: what they allow, and that a changed one never lets a value be read at the wrong type.

use crate::support::run;

#[track_caller]
fn assert_gives(program: &str, value: &str) {
    assert_eq!(run(program).success(), format!("{value}\n"));
}

#[track_caller]
fn assert_refused(program: &str) {
    let message = run(program).failure(1);
    assert!(message.contains("mismatched answer types"), "{message}");
}

#[track_caller]
fn assert_stopped(program: &str) {
    let message = run(program).failure(2);
    assert!(message.contains("Answer_type_mismatch"), "{message}");
}

#[test]
fn control_meeting_a_changed_answer_type_is_stopped() {
    assert_stopped(r#"reset (fun () -> control (fun k -> "<" ^ k ()); shift (fun k -> string_of_int (k () + 1)); 5)"#);
}

#[test]
fn exceptions_cross_a_changed_answer_type_safely() {
    assert_refused(r#"reset (fun () -> try (shift (fun k -> string_of_int (k () + 1)); raise Exit) with Exit -> 5)"#);
    assert_gives(
        r#"try reset (fun () -> shift (fun k -> string_of_int (k () + 1)); raise Exit) with Exit ->
           "caught""#,
        r#""caught""#,
    );
    assert_gives(
        r#"reset (fun () -> shift (fun k -> try string_of_int (k () + 1) with Exit -> "caught"); raise
           Exit)"#,
        r#""caught""#,
    );
}

#[test]
fn callcc_crosses_a_changed_answer_type_safely() {
    assert_gives(
        r#"let saved = ref None;; let s = reset (fun () -> let n = callcc (fun k -> saved := Some k; 1) in
           shift (fun k -> string_of_int (k () + 1)); n);; match !saved with Some k -> saved := None; k 5
           | None -> s"#,
        r#""6""#,
    );
    assert_refused("reset (fun () -> callcc (fun out -> shift (fun k -> string_of_int (k () + 1)); out 5))");
    assert_gives(
        r#"reset (fun () -> let f = callcc (fun out -> fun () -> out (fun () -> ())) in shift (fun k ->
           string_of_int (k () + 1)); f (); 5)"#,
        r#""6""#,
    );
}

#[test]
fn handlers_cross_a_changed_answer_type_safely() {
    assert_refused(
        r#"type _ Effect.t += E : unit Effect.t;; reset (fun () -> try (shift (fun k -> string_of_int (k
           () + 1)); Effect.perform E; 1) with effect E, _ -> 5)"#,
    );
    assert_gives(
        r#"type _ Effect.t += E : unit Effect.t;; try reset (fun () -> shift (fun k -> string_of_int (k ()
           + 1)); Effect.perform E; 1) with effect E, k -> "<" ^ Effect.Deep.continue k ()"#,
        r#""<2""#,
    );
    assert_gives(
        r#"type _ Effect.t += E : unit Effect.t;; reset (fun () -> let k = (try Effect.perform E; fun ()
           -> () with effect E, k -> fun () -> Effect.Deep.continue k () ()) in shift (fun k ->
           string_of_int (k () + 1)); k (); 5)"#,
        r#""6""#,
    );
    assert_stopped(
        r#"type _ Effect.t += E : unit Effect.t;; let saved = ref None;; let a = reset (fun () -> (try
           Effect.perform E; shift (fun k -> k () + 1) with effect E, k -> saved := Some k); 1);; reset
           (fun () -> Effect.Deep.continue (Option.get !saved) (); "five")"#,
    );
}

#[test]
fn a_named_prompts_continuation_under_another_answer_type_is_stopped() {
    assert_stopped(
        r#"let p = Prompt.make ();; let saved = ref (fun () -> ());; let a = reset (fun () -> Prompt.reset
           p (fun () -> Prompt.shift p (fun k -> saved := k); shift (fun k -> k () + 1)); 1);; reset (fun
           () -> !saved (); "five")"#,
    );
}

#[test]
fn a_computed_pure_function_runs_under_any_answer_type() {
    assert_gives(
        r#"let counter = let c = ref 0 in fun () -> incr c; !c;; (reset (fun () -> counter () + shift (fun
           k -> k 1)), reset (fun () -> string_of_int (counter ()) ^ abort "x"))"#,
        r#"(2, "x")"#,
    );
}

#[test]
fn answer_types_pass_through_signatures_and_functors() {
    assert_gives(
        r#"module M : sig val choose : 'a list -> 'a val iter2 : ('a -> unit) -> 'a -> unit end = struct
           let choose l = shift (fun k -> List.concat_map k l) let iter2 f x = f x; f x end;; reset (fun
           () -> let x = M.choose [1;2] in M.iter2 (fun _ -> ignore (M.choose [1;2])) 0; [x])"#,
        "[1; 1; 1; 1; 2; 2; 2; 2]",
    );
    assert_gives(
        r#"module S = Map.Make (Int);; let m = S.of_list [1,2;3,4];; reset (fun () -> S.iter (fun k v ->
           shift (fun c -> (k+v) :: c ())) m; [])"#,
        "[3; 7]",
    );
    assert_gives(
        r#"module F (M : sig type 'a t val return : 'a -> 'a t val bind : 'a t -> ('a -> 'b t) -> 'b t
           end) = struct let reflect m = shift (fun k -> M.bind m k) let reify f = reset (fun () ->
           M.return (f ())) end module L = F (struct type 'a t = 'a list let return x = [x] let bind m f =
           List.concat_map f m end);; L.reify (fun () -> L.reflect [1;2] * L.reflect [3;4])"#,
        "[3; 4; 6; 8]",
    );
}

#[test]
fn answer_types_pass_through_the_library() {
    assert_gives(
        r#"let h = Hashtbl.create 1;; Hashtbl.add h 1 2;; reset (fun () -> Hashtbl.iter (fun k v -> shift
           (fun c -> (k+v) :: c ())) h; Array.iter (fun x -> shift (fun c -> x :: c ())) [|7|];
           String.iter (fun x -> shift (fun c -> Char.code x :: c ())) "a"; Seq.iter (fun x -> shift (fun
           c -> x :: c ())) (Seq.init 2 succ); Option.iter (fun x -> abort [x]) (Some 0); [])"#,
        "[3; 7; 97; 1; 2; 0]",
    );
    assert_gives(
        r#"reset (fun () -> [List.sort (fun a b -> if shift (fun k -> k true @ k false) then -1 else 1)
           [1;2]])"#,
        "[[1; 2]; [2; 1]]",
    );
    assert_gives("reset (fun () -> Fun.protect ~finally:ignore (fun () -> 1 + shift (fun k -> k (k 1))))", "3");
    assert_gives(r#"reset (fun () -> Printf.sprintf "%d %s" (shift (fun k -> k 1 ^ k 2)) "a")"#, r#""1 a2 a""#);
    assert_gives("reset @@ fun () -> 1 |> (fun x -> shift (fun k -> string_of_int (k x))) |> succ", r#""2""#);
}

#[test]
fn continuations_can_be_stored() {
    assert_gives(
        r#"let gen t = reset (fun () -> List.iter (fun x -> shift (fun k -> Seq.Cons (x, k))) t;
           Seq.Nil);; List.of_seq (fun () -> gen [1;2])"#,
        "[1; 2]",
    );
    assert_gives(
        r#"let q = Queue.create ();; let yield () = shift (fun k -> Queue.push k q);; let spawn f =
           Queue.push (fun () -> reset f) q;; let rec run () = if not (Queue.is_empty q) then (Queue.pop q
           (); run ());; spawn (fun () -> print_int 1; yield (); print_int 3); spawn (fun () -> print_int
           2); run (); 7"#,
        "1237",
    );
}

#[test]
fn a_branch_that_raises_need_not_change_the_answer_type() {
    assert_gives(
        r#"let f l = match l with [] -> failwith "empty" | x :: _ -> shift (fun k -> string_of_int (k
           x));; reset (fun () -> 1 + f [1])"#,
        r#""2""#,
    );
    assert_gives(
        r#"let rec times = function [] -> 1 | 0 :: _ -> abort "zero" | x :: r -> x * times r;; reset (fun
           () -> string_of_int (times [1;0;2]))"#,
        r#""zero""#,
    );
}

#[test]
fn annotations_may_give_answer_types_or_leave_them_out() {
    assert_gives(
        r#"type t = { run : unit / int -> int / string };; let t = { run = fun () -> shift (fun k ->
           string_of_int (k 1)) };; reset (fun () -> 1 + t.run ())"#,
        r#""2""#,
    );
    assert_gives(
        r#"let apply_twice (f : int -> int) x = f (f x);; reset (fun () -> apply_twice (fun x -> shift
           (fun k -> k x + 1)) 1)"#,
        "3",
    );
}

#[test]
fn a_pure_function_that_is_not_polymorphic_runs_under_several_answer_types() {
    assert_gives(
        "let rec fib n = if n < 2 then n else reset (fun () -> fib (n - 1)) + int_of_string (reset (fun () ->
         string_of_int (fib (n - 2))));; fib 10",
        "55",
    );
    assert_gives(
        r#"let saved = ref None;; let r = reset (fun () -> 1 + shift (fun k -> saved := Some k; 0));; match
           !saved with Some k -> (k 5, reset (fun () -> string_of_int (k 1))) | None -> assert false"#,
        r#"(6, "2")"#,
    );
    assert_gives(
        r#"let both f = (reset (fun () -> f 1 + shift (fun k -> k 1)), reset (fun () -> string_of_int (f 2)))
           let twice g = g (); g ();; (both succ, reset (fun () -> twice (fun () -> shift (fun k -> 1 :: k ())); []))"#,
        r#"((3, "3"), [1; 1])"#,
    );
    assert_gives(
        r#"let a = ref succ and b = ref pred;; (reset (fun () -> !a (!b 1)), reset (fun () -> [!a 1]), reset
           (fun () -> List.map !b [1] = [0]))"#,
        "(1, [2], true)",
    );
}

#[test]
fn a_function_that_shifts_is_never_taken_to_be_pure() {
    assert_refused(
        r#"let r = ref succ;; let a = reset (fun () -> !r 1);; r := (fun x -> shift (fun k -> k x + 1));; reset
           (fun () -> string_of_int (!r 1))"#,
    );
}

#[test]
fn any_number_of_functions_can_be_found_pure() {
    let each = |line: fn(usize) -> String| (0..150).map(line).collect::<String>();
    let made = each(|n| format!("let r{n} = ref succ let a{n} = reset (fun () -> !r{n} 1)\n"));
    let used_again = each(|n| format!("let b{n} = reset (fun () -> string_of_int (!r{} 2))\n", 149 - n));
    assert_gives(&format!("{made}{used_again};; (a149, b149)"), r#"(2, "3")"#);
}

#[test]
fn a_function_is_found_pure_however_many_others_are_called_after_it() {
    let others: String =
        (0..120).map(|n| format!("let r{n} = ref succ let a{n} = reset (fun () -> !r{n} 1)\n")).collect();
    assert_gives(
        &format!(
            "let f = ref succ let a = reset (fun () -> !f 1)\n{others};; (a, reset (fun () -> string_of_int (!f 2)))"
        ),
        r#"(2, "3")"#,
    );
}

#[test]
fn a_function_that_is_only_passed_on_can_be_found_pure() {
    assert_gives(
        "let as_int (f : int / int -> int / int) = reset (fun () -> f 1)
         let as_text (f : int / string -> int / string) = reset (fun () -> string_of_int (f 1))
         let r = ref succ;; (as_int !r, as_text !r)",
        r#"(2, "2")"#,
    );
}

#[test]
fn each_use_of_a_function_decides_whether_its_parameter_is_pure() {
    assert_gives(
        r#"let both f x y = (reset (fun () -> f (); x), reset (fun () -> f (); y));;
           (both ignore 1 "a", both (fun () -> shift (fun k -> [k ()])) 2 3)"#,
        r#"((1, "a"), ([2], [3]))"#,
    );
}

#[test]
fn a_use_that_suits_neither_reading_is_refused() {
    assert_refused(
        r#"let both f x y = (reset (fun () -> f (); x), reset (fun () -> f (); y));;
           both (fun () -> shift (fun k -> k () + 1)) 2 "a""#,
    );
}

#[test]
fn an_unused_function_must_have_a_reading() {
    assert_refused(r#"let unused f = (reset (fun () -> f (); 1) ^ "", reset (fun () -> f (); "a") ^ "");; 0"#);
}

#[test]
fn a_choice_cannot_make_an_annotated_function_less_general() {
    assert_refused("let outer g = let f : 'a. 'a -> int = fun x -> reset (fun () -> g (); x) in f 1");
}

#[test]
fn constraints_do_not_multiply_through_layers_of_functions() {
    let layers: String = (1..40).map(|n| format!("let f{n} g h = f{} g h; f{} h g\n", n - 1, n - 1)).collect();
    assert_gives(&format!("let f0 g h = g (); h (); g ()\n{layers};; reset (fun () -> f2 ignore ignore; 1)"), "1");
}

#[test]
fn the_end_of_a_types_scope_leaves_other_functions_undecided() {
    assert_gives(
        r#"let r = ref succ
           let f (type t) g (x : t) = (reset (fun () -> string_of_int (g (!r 1))), reset (fun () -> ignore (g 1); x));;
           (f succ 'x', reset (fun () -> [!r 1]))"#,
        r#"(("3", 'x'), [2])"#,
    );
    assert_gives(
        r#"type _ Effect.t += E : int Effect.t let r = ref succ
           let a = try Effect.perform E with effect E, k -> Effect.Deep.continue k (reset (fun () -> !r 1));;
           (a, reset (fun () -> [!r 2]))"#,
        "(2, [3])",
    );
}

#[test]
fn module_type_of_leaves_purity_undecided() {
    assert_gives(
        r#"module M = struct let rec f x = if x > 0 then x else String.length (reset (fun () -> string_of_int (f 1)))
           end module N : module type of M = M;; (reset (fun () -> N.f 1), reset (fun () -> [N.f 0]))"#,
        "(1, [1])",
    );
}
