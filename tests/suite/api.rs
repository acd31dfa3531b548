//! The Rust interface.

use cpsc::{Finished, Launch, Options, Severity, Source, Stage, Strategy};

use crate::support::{Folder, finish};

fn source(text: &str) -> Source {
    Source::text("test.src", text)
}

fn run(text: &str, launch: &Launch) -> Finished {
    cpsc::run(&source(text), &Options::default(), launch).unwrap()
}

#[test]
fn check_gives_the_signature_the_stages_and_the_warnings() {
    let checked = cpsc::check(&source("let first (x :: _) = x + 0"), &Options::default()).unwrap();
    assert_eq!(checked.signature, "val first : int list -> int\n");
    let stages: Vec<_> = checked.stages.iter().map(|(stage, _)| *stage).collect();
    assert_eq!(stages, [Stage::Core, Stage::Cps, Stage::Opt, Stage::Closure, Stage::Hoist]);
    assert_eq!(checked.warnings.iter().map(|warning| warning.severity).collect::<Vec<_>>(), [Severity::Warning]);
}

#[test]
fn an_error_is_a_value_with_a_place() {
    let error = cpsc::check(&source("let total = 1\nlet n = totl + 1"), &Options::default()).unwrap_err();
    assert_eq!(error.severity, Severity::Error);
    assert!(error.message.contains("totl") && error.to_string().contains("test.src:2:9"), "{error}");
    assert_eq!(error.location.map(|at| (at.file, at.line, at.column)), Some(("test.src".into(), 2, 9)));
}

#[test]
fn a_run_has_its_own_arguments_and_streams() {
    let mut launch = Launch::default();
    (launch.arguments, launch.input) = (vec!["left".into()], b"right\n".into());
    let finished = run("print_string (Sys.argv.(1) ^ read_line ()); prerr_string Sys.argv.(0)", &launch);
    assert_eq!((finished.status, &*finished.stdout, &*finished.stderr), (0, &b"leftright"[..], &b"test.src"[..]));
}

#[test]
fn no_ending_of_a_program_ends_the_host() {
    let mut launch = Launch::default();
    launch.max_heap = Some(8 << 20);
    let endings = [
        ("exit 7", 7, ""),
        ("raise Not_found", 2, "Not_found"),
        ("let rec down n = n - down (n + 1) in print_int (down 0)", 2, "CPSC_MAX_HEAP"),
    ];
    for (ending, status, complaint) in endings {
        let finished = run(&format!("let () = print_string \"before\"; {ending}"), &launch);
        assert_eq!((finished.status, &*finished.stdout), (status, &b"before"[..]));
        assert!(String::from_utf8_lossy(&finished.stderr).contains(complaint));
    }
}

#[test]
fn programs_run_side_by_side() {
    std::thread::scope(|scope| {
        for count in [200_000u64, 300_000, 400_000] {
            scope.spawn(move || {
                let finished = run(&format!("List.fold_left (+) 0 (List.init {count} succ)"), &Launch::default());
                assert_eq!(finished.stdout, format!("{}\n", count * (count + 1) / 2).as_bytes());
            });
        }
    });
}

#[test]
fn an_emitted_term_is_a_source() {
    let mut options = Options::default();
    options.strategy = Strategy::Cbn;
    let term = cpsc::emit(&source("(fun x -> 7) (1 / 0)"), Stage::Cps, &options).unwrap().bytes;
    let finished = cpsc::run(&Source::text("term", term), &Options::default(), &Launch::default()).unwrap();
    assert_eq!(finished.stdout, b"7\n");
}

#[test]
fn build_takes_a_program_of_several_files() {
    let folder = Folder::with("main.src", "Shapes.sides * 2").and("shapes.ml", "let sides = 3");
    cpsc::build(&Source::file(folder.path("main.src")), folder.path("main"), &Options::default()).unwrap();
    // Linking in this process could leave the file open in another test's child, so run a copy made outside it.
    finish(crate::support::command("cp").args([folder.path("main"), folder.path("copy")]), b"").success();
    assert_eq!(finish(&mut folder.executable("copy"), b"").success(), "6\n");
}
