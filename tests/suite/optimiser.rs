//! What each optimisation removes, and where it must hold back. Both are read off the listings.

use crate::support::Folder;

/// A number that the optimiser cannot know: 10.
const PRELUDE: &str = "let n = 9 + Array.length Sys.argv\n";

struct Program(Folder);

/// A program that must print `output` whether or not it is optimised.
#[track_caller]
fn program(text: &str, output: &str) -> Program {
    let folder = Folder::with("test.src", format!("{PRELUDE}{text}"));
    for level in ["-O0", "-O1"] {
        assert_eq!(folder.cpsc(&["run", level, "test.src"]).success(), output, "at {level}");
    }
    Program(folder)
}

impl Program {
    fn count(&self, stage: &str, disabled: &[&str], pattern: &str) -> usize {
        let mut arguments = vec!["emit", stage, "test.src"];
        arguments.extend(disabled.iter().flat_map(|&pass| ["--disable", pass]));
        self.0.cpsc(&arguments).success().matches(pattern).count()
    }

    /// `pattern` is in the optimised term only if `passes` are off.
    #[track_caller]
    fn loses(&self, pattern: &str, passes: &[&str]) -> &Self {
        assert_eq!(self.count("opt", &[], pattern), 0, "`{pattern}` is still there");
        assert_ne!(self.count("opt", passes, pattern), 0, "`{pattern}` goes without {passes:?}");
        self
    }

    /// `pattern` is in the optimised term only if `pass` is on.
    #[track_caller]
    fn gains(&self, pattern: &str, pass: &str) -> &Self {
        assert_eq!(self.count("opt", &[pass], pattern), 0, "`{pattern}` comes without {pass}");
        self.has(pattern)
    }

    #[track_caller]
    fn has(&self, pattern: &str) -> &Self {
        assert_ne!(self.count("opt", &[], pattern), 0, "`{pattern}` is missing");
        self
    }

    #[track_caller]
    fn lacks(&self, pattern: &str) -> &Self {
        assert_eq!(self.count("opt", &[], pattern), 0, "`{pattern}` is there");
        self
    }
}

const SIMPLIFIERS: &[&str] = &["inline", "shrink"];

#[test]
fn shrinking_folds_constants_and_known_constructors() {
    program("type t = Box of int | Empty ;; match Box (6 * 7) with Box x -> x | Empty -> 0", "42\n")
        .loses("mul(6, 7)", SIMPLIFIERS)
        .loses("= Box(", SIMPLIFIERS);
}

#[test]
fn shrinking_keeps_float_operations_that_are_not_identities() {
    program("let x = -. float (n - 10) ;; 1. /. (x +. 0.)", "infinity\n").has("float_add(");
}

#[test]
fn a_mutable_field_is_read_again_after_a_write_through_another_name() {
    let text = "type r = { mutable f : int }
        let both = Array.make n { f = 1 }
        ;; let a = both.(0) and b = both.(1) in let before = a.f in b.f <- 5; before + a.f";
    program(text, "6\n");
}

#[test]
fn small_functions_are_inlined_into_loops() {
    let text = "let blend a b = if a > b then (a * 31 + b) land 1023 else (b * 17 + a) land 511 lxor (a * b + 3) lsr 1 + a * a + 5
        ;; let s = ref 0 in for i = 1 to n do s := blend i (blend !s i) done; !s > 0";
    program(text, "true\n").loses("fun blend(", SIMPLIFIERS);
}

#[test]
fn self_application_is_not_unrolled_for_ever() {
    let text = "type t = Self of (t -> int -> int)
        let fib (Self f as self) x = if x < 2 then x else f self (x - 1) + f self (x - 2)
        ;; fib (Self fib) n";
    assert!(program(text, "55\n").count("opt", &[], "lt(") < 200);
}

#[test]
fn a_recursive_function_is_specialised_for_its_function_argument() {
    let text = "let rec total weigh = function [] -> 0 | x :: rest -> weigh x + total weigh rest
        let items = [ n; 2; 3 ]
        ;; total (fun x -> x * x) items + total (fun x -> x + n) items";
    program(text, "158\n").loses("weigh(", &["loopify"]);
}

#[test]
fn a_function_argument_that_changes_stays_unknown() {
    let text = "let rec wrap step count = if count = 0 then step 0 else wrap (fun x -> step (x + count)) (count - 1)
        ;; wrap (fun x -> x) n";
    program(text, "55\n").has("step(");
}

#[test]
fn a_local_reference_becomes_a_loop_variable() {
    program("let f () = let sum = ref 0 in for i = 1 to n do sum := !sum + i done; !sum ;; f ()", "55\n")
        .loses("sum.contents", &["cells"]);
}

#[test]
fn a_reference_stays_shared_between_resumptions() {
    let text = "let p = Prompt.make ()
        let f () = let sum = ref 0 in for i = 1 to 2 do Prompt.shift p (fun k -> ignore (k ()); k ()); sum := !sum + i done; !sum
        ;; Prompt.reset p f";
    program(text, "10\n").has("sum.contents");
}

#[test]
fn a_top_level_reference_becomes_a_slot() {
    program("let count = ref 0 let rec tick k = if k > 0 then (incr count; tick (k - 1)) ;; tick n; !count", "10\n")
        .gains("global mutable @count", "globals");
}

#[test]
fn a_top_level_reference_that_escapes_stays_a_cell() {
    program("let count = ref 0 let all = Array.make n count ;; incr all.(3); !count", "1\n")
        .lacks("global mutable @count");
}

#[test]
fn a_top_level_binding_that_is_entered_twice_gets_no_slot() {
    let text = "let again = ref (fun _ -> ()) let seen = ref [] let most = n - 7
        let round = callcc (fun k -> again := k; 1)
        let () = seen := (fun () -> round) :: !seen; if round < most then !again (round + 1)
        ;; List.map (fun f -> f ()) !seen";
    program(text, "[3; 2; 1]\n").lacks("@round").gains("@most", "slots");
}

#[test]
fn a_large_value_gets_a_slot_only_for_a_recursion_that_needs_it_to_the_end() {
    let text = "let early = Array.make n 1 let late = Array.make n 2
        let rec sum_early i = if i < 0 then 0 else early.(i) + sum_early (i - 1)
        let rec sum_late i = if i < 0 then 0 else late.(i) + sum_late (i - 1)
        let first = sum_early 9
        ;; first + sum_late 9";
    program(text, "30\n").lacks("@early").gains("@late", "slots");
}

#[test]
fn unused_and_constant_parameters_are_dropped() {
    let text = "let rec walk ignored stride x = if x < 2 then x else walk ignored stride (x - 1) + walk (ignored + 1) stride (x - stride)
        ;; walk 0 2 n";
    program(text, "55\n").loses("ignored:", &["params"]).loses("stride:", &["params"]);
}

#[test]
fn a_parameter_that_comes_from_an_earlier_turn_is_kept() {
    let text = "let rec outer turns previous =
          let fresh = turns * n in
          let rec inner older left = if left = 0 then older + fresh else 1 + inner older (left - 1) + inner older 0 in
          if turns = 0 then previous else inner previous 2 + outer (turns - 1) fresh
        ;; outer 2 0";
    program(text, "164\n");
}

#[test]
fn a_pair_is_returned_in_registers() {
    let text = "let rec fibs x = if x = 0 then (0, 1) else let a, b = fibs (x - 1) in (b, a + b) ;; fst (fibs n)";
    program(text, "55\n").loses("not((int, int))", &["flatten"]);
}

#[test]
fn a_pair_that_is_compared_physically_keeps_its_identity() {
    let text = "let rec keep x p = if x = 0 then p else let q = keep (x - 1) p in if x > n then (x, x) else q
        ;; let p = (n, n) in keep n p == p";
    program(text, "true\n").has("not((int, int))");
}

#[test]
fn an_option_that_is_matched_at_once_is_not_built() {
    let long = " + y * y".repeat(40);
    let text = format!(
        "type found = Found of int | Absent
        let classify x = if x > 7 then Found (x * x) else if x > 3 then Absent else if x > 1 then Found (-x) else Absent
        ;; match classify n with Found y -> 1 {long} | Absent -> 0"
    );
    program(&text, "400001\n").loses("= Found(v", &["thread"]);
}

#[test]
fn a_join_point_with_only_unknown_arguments_is_left_whole() {
    let text = "let cells = Array.init n (fun i -> if i > 4 then Some i else None)
        ;; match if n > 3 then cells.(7) else cells.(1) with Some y -> print_int y; print_int n | None -> print_int n; print_int 0";
    let program = program(text, "710");
    assert_eq!(program.count("opt", &[], "Some(y)"), 1);
}

const SQUARES: &str = "let squares = Array.init n (fun i -> i * i)\n";

#[test]
fn checks_that_a_loop_makes_needless_are_dropped() {
    for walk in [
        "for i = 0 to Array.length a - 1 do s := !s + a.(i) done",
        "for i = Array.length a - 1 downto 0 do s := !s + a.(i) done",
        "let i = ref 0 in while !i < Array.length a do s := !s + a.(!i); incr i done",
    ] {
        let text = format!("{SQUARES} let sum a = let s = ref 0 in ({walk}); !s ;; sum squares");
        program(&text, "285\n").loses("below(i", &["bounds"]);
    }
}

#[test]
fn checks_that_can_fail_stay() {
    for walk in [
        "for i = 0 to Array.length a do s := !s + a.(i) done",
        "for i = -1 to Array.length a - 1 do s := !s + a.(i) done",
        "for i = 0 to Array.length a - 1 do s := !s + a.(i + 1) done",
        "for i = Array.length a - 1 downto 0 do s := !s + a.(i - 1) done",
        "let i = ref 1 in while !i < Array.length a do s := !s + a.(!i); i := !i + max_int done",
        "let i = ref 0 in while !i <> Array.length a do s := !s + a.(!i); i := !i + 3 done",
    ] {
        let text = format!(
            "{SQUARES} let sum a = let s = ref 0 in ({walk}); !s ;; try sum squares with Invalid_argument _ -> -1"
        );
        program(&text, "-1\n").has("below(");
    }
}

#[test]
fn a_list_is_built_in_place() {
    program("let rec upto i = if i > n then [] else i :: upto (i + 1) ;; List.length (upto 1)", "10\n")
        .gains("fill ", "tail-cons");
}

#[test]
fn a_list_is_not_built_in_place_across_a_capture() {
    let text = "let p = Prompt.make ()
        let rec either i = if i > 2 then [] else let x = Prompt.shift p (fun k -> let a = k i in let b = k (-i) in [ a; b ] |> List.concat) in x :: either (i + 1)
        ;; Prompt.reset p (fun () -> [ either 1 ])";
    program(text, "[[1; 2]; [1; -2]; [-1; 2]; [-1; -2]]\n");
}

#[test]
fn the_base_case_is_tested_before_each_call() {
    let program = program("let rec fib x = if x < 7 then x else fib (x - 1) + fib (x - 2) ;; fib n", "45\n");
    assert_eq!(program.count("opt", &["peel"], ", 7)"), 1);
    assert!(program.count("opt", &[], ", 7)") >= 3, "one for each call");
}

#[test]
fn a_recursion_with_no_small_base_case_is_not_peeled() {
    let text = "let rec steps x = if x land 1 = 0 then 1 + steps (x / 2) else if x = 1 then 0 else 1 + steps (3 * x + 1) ;; steps n";
    let program = program(text, "6\n");
    assert_eq!(program.count("opt", &["peel"], "and("), program.count("opt", &[], "and("));
}

#[test]
fn a_value_is_built_only_on_the_path_that_uses_it() {
    let text = "type t = Rare of int | Usual
        let last = Array.make n Usual
        ;; for i = 0 to n - 1 do let rare = Rare i in if i * i = 49 then last.(0) <- rare done; last.(0)";
    let program = program(text, "Rare 7\n");
    let is_built_after_the_test = |disabled: &[&str]| {
        let arguments = [&["emit", "opt", "test.src"], disabled].concat();
        let listing = program.0.cpsc(&arguments).success();
        listing.find("= Rare(i)").unwrap() > listing.find(", 49)").unwrap()
    };
    assert!(is_built_after_the_test(&[]) && !is_built_after_the_test(&["--disable", "sink"]));
}

#[test]
fn a_read_does_not_sink_past_a_write() {
    program("let a = Array.make n 1 ;; let old = a.(0) in a.(0) <- 2; if a.(1) = 1 then old else 0", "1\n");
}

#[test]
fn a_known_function_needs_no_closure() {
    let text =
        "let f k = let rec down x = if x < 2 then k else down (x - 1) * down (x - 2) in down n ;; f 1 + f (n - 9)";
    let program = program(text, "2\n");
    assert_eq!(program.count("hoist", &[], "pack(down,"), 0);
    assert_ne!(program.count("hoist", &[], "fun down"), 0);
}

#[test]
fn a_recursion_and_its_frames_are_one_native_function() {
    let program = program("let rec fib x = if x < 2 then x else fib (x - 1) + fib (x - 2) ;; fib n", "55\n");
    let listing = program.0.cpsc(&["emit", "clif", "test.src"]).success();
    let fib = listing.split("\n; fib").nth(1).unwrap().split("\n}").next().unwrap();
    assert_eq!(fib.matches("return_call").count(), fib.matches("return_call fn").count(), "{fib}");
    assert!(fib.contains("brif") && !fib.contains("br_table"), "{fib}");
}
