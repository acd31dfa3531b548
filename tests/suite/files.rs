//! The files that cpsc reads and writes, and the linker.

use std::fs;
use std::os::unix::fs::symlink;

use crate::support::{Folder, Outcome, finish};

const HELLO: &str = "let () = print_endline \"hello\"\n";

#[track_caller]
fn assert_one_line(outcome: Outcome, parts: &[&str]) {
    let message = outcome.failure(1);
    assert!(message.lines().count() == 1 && parts.iter().all(|part| message.contains(part)), "{message}");
}

fn names(folder: &Folder) -> Vec<String> {
    let entries = fs::read_dir(folder.path("")).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_bad_input_gets_one_line() {
    let folder = Folder::with("image.src", b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0").and("sub/a.src", "");
    for verb in ["run", "build", "check"] {
        assert_one_line(folder.cpsc(&[verb, "missing.src"]), &["missing.src", "No such file"]);
        assert_one_line(folder.cpsc(&[verb, "sub"]), &["sub", "directory"]);
        assert_one_line(folder.cpsc(&[verb, "image.src"]), &["image.src", "binary"]);
    }
    assert_one_line(folder.cpsc(&["run", "/dev/zero"]), &["/dev/zero", "limit"]);
}

#[test]
fn a_bad_output_gets_one_line() {
    let folder = Folder::with("hello.src", HELLO).and("sub/a.src", "");
    assert_one_line(folder.cpsc(&["build", "hello.src", "-o", "sub"]), &["sub", "directory"]);
    assert_one_line(folder.cpsc(&["build", "hello.src", "-o", "nowhere/hello"]), &["nowhere/hello", "No such file"]);
    assert_one_line(
        folder.cpsc(&["emit", "cps", "hello.src", "-o", "hello.src/a"]),
        &["hello.src/a", "Not a directory"],
    );
    assert_one_line(folder.cpsc(&["build", "hello.src", "-o", "-"]), &["standard output"]);
    symlink("gone", folder.path("sub/link")).unwrap();
    assert_one_line(folder.cpsc(&["build", "hello.src", "-o", "sub/link"]), &["sub/link", "no file"]);
    assert_eq!(names(&folder), ["hello.src", "sub"]);
}

#[test]
fn a_cycle_of_modules_is_named() {
    let folder =
        Folder::with("main.src", "Hen.age").and("hen.src", "let age = Egg.age").and("egg.ml", "let age = Hen.age");
    let message = folder.cpsc(&["run", "main.src"]).failure(1);
    let headline = message.lines().next().unwrap();
    assert!(headline.contains("Hen") && headline.contains("Egg"), "{message}");
}

#[test]
fn other_files_are_found_beside_the_one_that_names_them() {
    let folder = Folder::with("app/main.src", "#use \"parts/first.ml\";; Counter.start + first")
        .and("app/counter.ml", "let secret = 40 let start = secret")
        .and("app/counter.mli", "val start : int")
        .and("app/parts/first.ml", "#use \"second.ml\";; let first = second + 1")
        .and("app/parts/second.ml", "let second = 1")
        .and("app/prying.src", "Counter.secret");
    assert_eq!(folder.cpsc(&["run", "app/main.src"]).success(), "42\n");
    assert!(folder.cpsc(&["run", "app/prying.src"]).failure(1).contains("app/prying.src:1:"));
}

#[test]
fn an_interface_alone_provides_types_and_no_values() {
    let folder = Folder::with("shape.mli", "type t = Dot | Pair of t * t\nval origin : t")
        .and("size.ml", "let rec of_shape = function Shape.Dot -> 1 | Pair (a, b) -> of_shape a + of_shape b")
        .and("types.src", "Size.of_shape (Pair (Dot, Dot))")
        .and("value.src", "let n = 1\nlet m = Size.of_shape Shape.origin");
    assert_eq!(folder.cpsc(&["run", "types.src"]).success(), "2\n");
    let message = folder.cpsc(&["run", "value.src"]).failure(1);
    assert!(message.contains("`origin` is declared, but not defined") && message.contains("value.src:2:"), "{message}");
}

#[test]
fn a_package_keeps_its_type_between_files() {
    let signature = "module type S = sig type t val x : t val show : t -> string end\n";
    let folder = Folder::with("plugin.mli", format!("{signature}val packed : (module S)\nmodule Chosen : S"))
        .and(
            "plugin.ml",
            format!(
                "{signature}let packed = (module struct type t = int let x = 7 let show = string_of_int end : S)
                 module Chosen = (val packed)"
            ),
        )
        .and("main.src", "let (module M) = Plugin.packed in (M.show M.x, Plugin.Chosen.(show x), Plugin.packed)");
    assert_eq!(folder.cpsc(&["run", "main.src"]).success(), "(\"7\", \"7\", <module>)\n");
}

#[test]
fn odd_names_are_ordinary_and_reach_no_shell() {
    let (source, output) = ("mon café/$(touch x) 'é'.src", "-o a;`touch y` @b");
    let folder = Folder::with(source, HELLO);
    assert_eq!(folder.cpsc(&["run", source]).success(), "hello\n");
    folder.cpsc(&["build", source, &format!("--output={output}")]).success();
    assert_eq!(finish(&mut folder.executable(output), b"").success(), "hello\n");
    assert_eq!(names(&folder), [output, "mon café"]);
}

#[test]
fn an_executable_is_small_and_has_the_sources_names() {
    let folder = Folder::with(
        "src/hello.src",
        "let rec countdown n = if n > 0 then (countdown (n - 1); print_int n);; countdown 3",
    );
    folder.cpsc(&["build", "src/hello.src"]).success();
    assert_eq!(finish(folder.executable("hello").env_clear(), b"").success(), "123");
    let executable = fs::read(folder.path("hello")).unwrap();
    assert!(executable.len() < 500_000, "{} bytes", executable.len());
    assert!(executable.windows(9).any(|bytes| bytes == b"countdown"));
}

#[test]
fn no_source_is_ever_overwritten() {
    let folder = Folder::with("main", "Part.one").and("part.ml", "let one = 1");
    symlink("main", folder.path("alias")).unwrap();
    assert_one_line(folder.cpsc(&["build", "main"]), &["source"]);
    for output in ["./main", "alias", "part.ml"] {
        assert_one_line(folder.cpsc(&["build", "main", "-o", output]), &[output, "source"]);
        assert_one_line(folder.cpsc(&["emit", "cps", "main", "-o", output]), &[output, "source"]);
    }
    assert_eq!(folder.cpsc(&["run", "main"]).success(), "1\n");
}

#[test]
fn a_failed_build_leaves_the_old_output() {
    let folder = Folder::with("hello.src", HELLO).and("broken.src", "1 +").and("out", "precious");
    folder.cpsc(&["build", "broken.src", "-o", "out"]).failure(1);
    let outcome = finish(folder.command(&["build", "hello.src", "-o", "out"]).env("CC", "false"), b"");
    assert_one_line(outcome, &["linker `false` failed"]);
    assert_eq!(fs::read_to_string(folder.path("out")).unwrap(), "precious");
    assert_eq!(names(&folder), ["broken.src", "hello.src", "out"]);
}

#[test]
fn output_goes_through_a_link() {
    let folder = Folder::with("hello.src", HELLO).and("real", "");
    symlink("real", folder.path("alias")).unwrap();
    folder.cpsc(&["build", "hello.src", "-o", "alias"]).success();
    assert!(folder.path("alias").is_symlink());
    assert_eq!(finish(&mut folder.executable("real"), b"").success(), "hello\n");
}

#[test]
fn only_build_needs_a_linker() {
    let folder = Folder::with("hello.src", HELLO);
    let without_linker =
        |verb| finish(folder.command(&[verb, "hello.src"]).env("PATH", folder.path("")).env_remove("CC"), b"");
    assert_one_line(without_linker("build"), &["C linker", "`cc`"]);
    assert_eq!(without_linker("run").success(), "hello\n");
}

#[test]
fn cc_may_carry_arguments() {
    let folder = Folder::with("hello.src", HELLO);
    finish(folder.command(&["build", "hello.src"]).env("CC", "cc -Wl,-Map=hello.map"), b"").success();
    assert_eq!(names(&folder), ["hello", "hello.map", "hello.src"]);
}
