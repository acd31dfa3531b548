//! `Obj`, where it differs from OCaml's: casts that would read one value as another.

use crate::support::{cpsc, run};

const WRONG_TYPE: &str = "Invalid_argument(\"Obj: a value was used at another type than its own\")";

#[test]
fn a_cast_between_unrelated_types_warns_and_raises() {
    for (text, types) in [
        ("print_string (Obj.magic 1)", "`int` to `string`"),
        ("print_int (Obj.magic true)", "`bool` to `int`"),
        ("let cast x = Obj.magic x ;; print_int (List.hd (cast [\"a\"]))", "`string list` to `int list`"),
        ("print_int !(Obj.magic (ref 1.5))", "`float ref` to `int ref`"),
        ("print_int (Obj.magic String.length 1)", "`string → int` to `int → int`"),
    ] {
        let message = run(text).failure(2);
        assert!(message.contains(&format!("warning: a cast from {types}")), "{text}: {message}");
        assert!(message.contains(WRONG_TYPE), "{text}: {message}");
    }
}

#[test]
fn a_box_that_is_opened_at_another_type_raises() {
    for text in ["print_string (Obj.obj (Obj.repr 1.5))", "Obj.obj (Obj.repr (ref [])) := [1]"] {
        let message = run(text).failure(2);
        assert!(message.contains(WRONG_TYPE) && !message.contains("warning"), "{text}: {message}");
    }
}

#[test]
fn a_false_witness_raises() {
    let text = "type (_, _) equal = Refl : ('a, 'a) equal\n\
                let cast (type a b) (w : (a, b) equal) (x : a) : b = match w with Refl -> x\n\
                ;; print_string (cast (Obj.magic Refl) 1)";
    assert!(run(text).failure(2).contains("Invalid_argument"));
}

#[test]
fn a_cast_that_is_not_reached_gets_no_warning() {
    let outcome = run("let unused (x : float) : string = Obj.magic x ;; 1");
    assert_eq!((outcome.stdout.as_str(), outcome.stderr.as_str()), ("1\n", ""));
}

#[test]
fn a_placeholder_can_be_read_and_written() {
    let ring = "type ring = { name : string; size : int; mutable next : ring }\nlet r : ring = Obj.magic ()";
    let text = format!("{ring} ;; r.next.next <- r; (r.next.next.name, r.next.size, r.next == r)");
    assert_eq!(run(&text).success(), "(\"\", 0, true)\n");
}

#[test]
fn a_placeholder_that_is_run_raises() {
    for (text, exception) in [
        ("print_int (Obj.magic () 1)", "a placeholder was used as a function"),
        ("print_int (Effect.Deep.continue (Obj.magic 0) 1)", "a placeholder was used as a function"),
        ("print_int (Lazy.force (Obj.magic ()))", "Lazy.Undefined"),
    ] {
        let message = run(text).failure(2);
        assert!(message.contains(exception), "{text}: {message}");
    }
}

#[test]
fn the_view_of_memory_is_refused_where_it_is_reached() {
    assert!(run("Obj.is_int (Obj.repr 1)").failure(1).contains("`Obj.is_int` is outside the language"));
}

#[test]
fn a_cast_between_equal_types_leaves_no_code() {
    let core = |text: &str| cpsc(&["emit", "core", "-e", text]).success();
    assert_eq!(core("let f (s : string) : bytes = Obj.magic s"), core("let f (s : string) = s"));
}
