//! Control operators are safe for space: each of these programs would overflow a small heap if it kept too much.

use crate::support::{Folder, Outcome, finish};

const PRELUDE: &str = "
open Effect
type _ Effect.t += Tick : int Effect.t | Other : int Effect.t
let p : int Prompt.t = Prompt.make ()
let turns = 10_000_000
let sum step = let total = ref 0 in for _ = 1 to turns do total := !total + step () done; !total
let big () = Array.make 100_000 0
let keep make = let kept = List.init 200 (fun _ -> make ()) in List.fold_left (fun n f -> n + f 1) 0 kept
;;
";

fn in_small_heap(program: &str, flags: &[&str]) -> Outcome {
    let folder = Folder::with("test.src", format!("{PRELUDE}{program}"));
    finish(folder.command(&["run"]).args(flags).arg("test.src").env("CPSC_MAX_HEAP", "16M"), b"")
}

#[track_caller]
fn assert_fits(program: &str, value: u32) {
    for flags in [&[][..], &["-O0"]] {
        assert_eq!(in_small_heap(program, flags).success(), format!("{value}\n"), "{flags:?}");
    }
}

#[track_caller]
fn assert_loops(program: &str) {
    assert_fits(program, 10_000_000);
}

#[test]
fn the_heap_is_too_small_for_a_frame_each_turn_or_for_every_array() {
    let piling_up = "try sum (fun () -> perform Tick) with effect Tick, k -> 1 + Deep.continue k 1";
    let keeping = "keep (fun () -> let a = big () in fun i -> a.(i))";
    for program in [piling_up, keeping] {
        assert!(in_small_heap(program, &[]).failure(2).contains("CPSC_MAX_HEAP"));
    }
}

#[test]
fn a_handler_that_resumes_in_tail_position() {
    assert_loops("try sum (fun () -> perform Tick) with effect Tick, k -> Deep.continue k 1");
    assert_loops(
        "try (try sum (fun () -> perform Tick) with effect Tick, k -> Deep.continue k (perform Other))
         with effect Other, k -> Deep.continue k 1",
    );
}

#[test]
fn a_record_handler_that_resumes_past_one_that_forwards() {
    assert_loops(
        "let passing () = Deep.try_with sum (fun () -> perform Tick) { effc = fun _ -> None } in
         Deep.try_with passing () { effc = fun (type a) (e : a Effect.t) ->
           match e with Tick -> Some (fun (k : (a, _) Deep.continuation) -> Deep.continue k 1) | _ -> None }",
    );
}

#[test]
fn a_shallow_handler_that_is_installed_each_turn() {
    assert_loops(
        "let rec drive : type a. (a, int) Shallow.continuation -> a -> int = fun k v ->
           Shallow.continue_with k v { retc = Fun.id; exnc = raise; effc = fun (type b) (e : b Effect.t) ->
             match e with Tick -> Some (fun (k : (b, _) Shallow.continuation) -> drive k 1) | _ -> None } in
         drive (Shallow.fiber sum) (fun () -> perform Tick)",
    );
}

#[test]
fn a_control_loop() {
    assert_loops("Prompt.reset p (fun () -> sum (fun () -> Prompt.control p (fun k -> k 1)))");
    assert_loops("prompt (fun () -> sum (fun () -> control (fun k -> k 1)))");
}

#[test]
fn a_control0_loop() {
    assert_loops("Prompt.(reset p (fun () -> sum (fun () -> control0 p (fun k -> reset p (fun () -> k 1)))))");
}

#[test]
fn a_shift_or_shift0_loop() {
    assert_loops("Prompt.reset p (fun () -> sum (fun () -> Prompt.shift p (fun k -> k 1)))");
    assert_loops("Prompt.reset p (fun () -> sum (fun () -> Prompt.shift0 p (fun k -> k 1)))");
    assert_loops("reset (fun () -> sum (fun () -> shift (fun k -> k 1)))");
}

#[test]
fn a_generator_on_a_tagged_prompt() {
    assert_loops(
        "let tag = make_prompt_tag () in
         let rec drive body = call_with_prompt tag body (fun k () -> drive (fun () -> k 1)) in
         drive (fun () -> sum (abort_to_prompt tag))",
    );
}

#[test]
fn callcc_in_tail_position() {
    assert_loops("let rec go n = if n = turns then n else callcc (fun k -> if n < 0 then k 0 else go (n + 1)) in go 0");
}

#[test]
fn a_loop_through_an_exception_handler() {
    assert_loops(
        "let stop () = raise Exit in let rec go n = if n = turns then n else try stop () with Exit -> go (n + 1) in go 0",
    );
}

#[test]
fn continuations_that_are_dropped() {
    assert_loops(
        "let last = ref None in
         sum (fun () -> try 5 + perform Tick with effect Tick, k -> last := Some k; 1)",
    );
    assert_loops("sum (fun () -> Prompt.reset p (fun () -> 5 + Prompt.shift p (fun _ -> 1)))");
}

#[test]
fn a_kept_continuation_holds_nothing_beyond_its_delimiter() {
    // The array is held by a frame and by an exception handler, both just outside the delimiter.
    let keeping = |capture| {
        format!(
            "keep (fun () ->
               let a = big () and kept = ref Fun.id in
               let n = try {capture} with Exit -> a.(0) in
               a.(n) <- 1; !kept)"
        )
    };
    let captures = [
        "Prompt.reset p (fun () -> 1 + Prompt.shift p (fun k -> kept := k; 0))",
        "Prompt.reset p (fun () -> 1 + Prompt.control0 p (fun k -> kept := k; 0))",
        "(try 1 + perform Tick with effect Tick, k -> kept := Deep.continue k; 0)",
        "(let t = make_prompt_tag () in call_with_prompt t (fun () -> 1 + abort_to_prompt t ()) (fun k () -> kept := k; a.(0)))",
        "Shallow.(continue_with (fiber (fun () -> 1 + perform Tick)) ()
           { retc = Array.get a; exnc = raise; effc = fun (type b) (e : b Effect.t) -> match e with
             | Tick -> Some (fun (k : (b, _) continuation) -> kept := resumer k; a.(0)) | _ -> None })",
    ];
    let resumer =
        "let resumer k v = Shallow.continue_with k v { retc = Fun.id; exnc = raise; effc = fun _ -> None } in";
    for capture in captures {
        assert_fits(&format!("{resumer} {}", keeping(capture)), 400);
    }
}

#[test]
fn a_closure_holds_nothing_that_it_does_not_use() {
    assert_fits(
        "keep (fun () ->
           let a = big () in
           let first () = a.(0) and length = Array.length a in
           let n = first () in
           fun i -> i + n + length / 100_000)",
        400,
    );
}

#[test]
fn a_dynarray_keeps_no_element_that_was_removed_or_replaced() {
    let removals = [
        "Dynarray.add_last d (big ()); Dynarray.remove_last d",
        "Dynarray.add_last d (big ()); Dynarray.truncate d 1",
        "Dynarray.append_array d (Array.make 70 (big ())); Dynarray.truncate d 1",
        "Dynarray.clear d; Dynarray.add_last d (big ()); Dynarray.set d 0 small",
        "Dynarray.clear d; Dynarray.add_last d (big ());
         Dynarray.blit ~src:(Dynarray.make 1 small) ~src_pos:0 ~dst:d ~dst_pos:0 ~len:1",
    ];
    for removal in removals {
        let program = format!(
            "keep (fun () -> let small = [| 0 |] in let d = Dynarray.make 1 small in {removal};
               fun i -> i * Array.length (Dynarray.get_last d))"
        );
        assert_fits(&program, 200);
    }
}
