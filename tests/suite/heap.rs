//! The heap's limit and the collector's settings, in memory and in executables alike.

use std::process::Command;

use crate::support::{Folder, Outcome, finish, limit};

const RUNAWAY: &str = "let rec down n = n - down (n + 1)\nlet () = print_string \"before\"; print_int (down 0)";
const CHURN: &str = "let kept = ref [];; for i = 1 to 3000 do kept := List.init 1000 (( + ) i) done; List.hd !kept";

/// Runs the program both ways.
fn outcomes(text: &str, prepare: impl Fn(&mut Command) -> &mut Command) -> [Outcome; 2] {
    let folder = Folder::with("test.src", text);
    folder.cpsc(&["build", "test.src"]).success();
    [folder.command(&["run", "test.src"]), folder.executable("test")]
        .map(|mut command| finish(prepare(&mut command), b""))
}

#[track_caller]
fn assert_out_of_heap(outcome: Outcome) {
    assert_eq!(outcome.stdout, "before");
    let message = outcome.failure(2);
    assert!(message.lines().count() == 1 && message.contains("CPSC_MAX_HEAP"), "{message}");
}

#[test]
fn runaway_recursion_meets_the_limit() {
    outcomes(RUNAWAY, |command| command.env("CPSC_MAX_HEAP", "64M")).into_iter().for_each(assert_out_of_heap);
}

#[test]
fn the_default_limit_respects_the_processs_own() {
    outcomes(RUNAWAY, |command| limit(command, libc::RLIMIT_AS, 1 << 30)).into_iter().for_each(assert_out_of_heap);
}

#[test]
fn a_huge_array_meets_the_limit() {
    let program = "print_string \"before\"; let huge = Array.make (1 lsl 42) 0 in huge.(Array.length Sys.argv)";
    outcomes(program, |command| command).into_iter().for_each(assert_out_of_heap);
}

#[test]
fn garbage_fits_in_a_small_heap() {
    for outcome in outcomes(CHURN, |command| command.env("CPSC_MAX_HEAP", "4M")) {
        assert_eq!(outcome.success(), "3000\n");
    }
}

#[test]
fn a_bad_limit_is_refused_before_the_program_starts() {
    for outcome in outcomes("print_string \"started\"", |command| command.env("CPSC_MAX_HEAP", "lots")) {
        assert_eq!(outcome.stdout, "");
        assert!(outcome.failure(2).ends_with("CPSC_MAX_HEAP must be a size such as 512M or 4G, not `lots`\n"));
    }
}

#[test]
fn stress_shows_in_the_statistics() {
    let minor_collections = |stress| {
        outcomes(CHURN, |command| command.env("CPSC_GC_STATS", "1").env("CPSC_GC_STRESS", stress)).map(|outcome| {
            assert_eq!(outcome.stdout, "3000\n");
            outcome.stderr.split(' ').nth(1).unwrap().parse::<u64>().unwrap()
        })
    };
    for (calm, stressed) in minor_collections("0").into_iter().zip(minor_collections("100")) {
        assert!(calm > 0 && stressed > 20 * calm, "{calm} and {stressed}");
    }
}

#[test]
fn a_huge_limit_is_clamped() {
    for huge in ["18446744073709551615", "18446744073709000000", "16777215T", "99999999999T"] {
        for outcome in outcomes("List.length (List.init 1_000_000 succ)", |command| command.env("CPSC_MAX_HEAP", huge))
        {
            assert_eq!(outcome.success(), "1000000\n");
        }
    }
}

#[test]
fn a_small_program_runs_under_a_small_address_space() {
    let folder = Folder::with("test.src", r#"Printf.printf "%d" (List.length (List.init 200_000 string_of_int))"#);
    folder.cpsc(&["build", "test.src"]).success();
    for resource in [libc::RLIMIT_AS, libc::RLIMIT_DATA] {
        let assert_runs = |mut command: Command, mebibytes: u64| {
            let outcome = finish(limit(&mut command, resource, mebibytes << 20), b"");
            assert_eq!(outcome.stdout, "200000", "in {mebibytes} MiB: {}", outcome.stderr);
        };
        for mebibytes in [32, 33, 48, 64, 100, 128, 130, 256, 1100, 40_000] {
            assert_runs(folder.executable("test"), mebibytes);
        }
        for mebibytes in [256, 300, 400, 1100, 1465, 1650, 2500, 4200, 40_000] {
            assert_runs(folder.command(&["run", "test.src"]), mebibytes);
        }
    }
}

#[test]
fn any_kind_of_object_can_use_the_whole_limit_of_a_small_address_space() {
    // The strings of each phase take most of the limit, and need the addresses that the list had.
    let program = "
        let strings count size =
          Gc.major (); Array.iter (fun it -> Bytes.set it 0 'x') (Array.init count (fun _ -> Bytes.create size))
        let list () = Gc.major (); print_int (List.length (List.init 10_000_000 succ))
        let () = strings 1 360_000_000; list (); strings 170 2_100_000; list (); strings 1 360_000_000";
    for outcome in outcomes(program, |command| limit(command.env("CPSC_MAX_HEAP", "400M"), libc::RLIMIT_AS, 600 << 20))
    {
        assert_eq!(outcome.success(), "1000000010000000");
    }
}

#[test]
fn the_system_is_blamed_when_it_gives_less_than_the_limit() {
    let large = "print_string \"before\"; let large = Array.make (1 lsl 27) 0 in large.(Array.length Sys.argv)";
    let text = r#"print_string "before"; print_string (Printf.sprintf "%*d" (1 lsl 30) 1)"#;
    for program in [RUNAWAY, large, text] {
        for outcome in
            outcomes(program, |command| limit(command.env("CPSC_MAX_HEAP", "8G"), libc::RLIMIT_AS, 256 << 20))
        {
            assert_eq!(outcome.stdout, "before");
            let message = outcome.failure(2);
            assert!(message.contains("ulimit -v") && !message.contains("CPSC_MAX_HEAP"), "{message}");
        }
    }
}
