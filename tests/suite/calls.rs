//! Every call between the functions of a program is a jump, as its Cranelift IR shows.

use std::collections::HashMap;
use std::fs;

use crate::support::{cpsc, repository};

/// The one function that the runtime calls, and that calls the program.
const ENTRY: &str = "cpsc_entry";

struct Function<'a> {
    name: &'a str,
    /// As other functions refer to it: `u0:3`.
    id: &'a str,
    convention: &'a str,
    /// The words of each line, without the results of an instruction.
    instructions: Vec<Vec<&'a str>>,
    /// The ids of the functions that it refers to, by their local names: `fn0`.
    references: HashMap<&'a str, &'a str>,
}

fn functions(listing: &str) -> Vec<Function<'_>> {
    let mut functions: Vec<Function> = Vec::new();
    let mut comment = "";
    for line in listing.lines() {
        comment = line.strip_prefix("; ").unwrap_or(comment);
        let code = line.split(';').next().unwrap();
        let words: Vec<_> = code.split([' ', '(', ')', ',']).filter(|word| !word.is_empty()).collect();
        match (&words[..], functions.last_mut()) {
            (&["function", id, .., convention, "{"], _) => {
                functions.push(Function {
                    name: comment,
                    id,
                    convention,
                    instructions: vec![],
                    references: HashMap::new(),
                });
            }
            (&[local, "=", .., id, _signature], Some(function)) if local.starts_with("fn") => {
                function.references.insert(local, id);
            }
            ([_, ..], Some(function)) => {
                function.instructions.push(words.rsplit(|&word| word == "=").next().unwrap().to_vec());
            }
            _ => {}
        }
    }
    functions
}

/// Whatever could make the native stack grow with the program's own calls.
fn faults(listing: &str) -> Vec<String> {
    let functions = functions(listing);
    assert!(functions.iter().any(|function| function.convention == "tail"), "no function was recognised");
    let mut faults = Vec::new();
    for function in functions.iter().filter(|function| function.name != ENTRY) {
        let is_program = function.convention == "tail";
        if !is_program && function.convention != "preserve_all" {
            faults.push(format!("{} is neither program code nor a stub", function.name));
        }
        for instruction in &function.instructions {
            let is_allowed = match instruction[..] {
                // A function that the listing does not define is the runtime's.
                ["call", local, ..] => match functions.iter().find(|callee| callee.id == function.references[local]) {
                    Some(callee) => is_program && callee.convention == "preserve_all",
                    None => true,
                },
                ["return", ..] => !is_program,
                [opcode, ..] if opcode.starts_with("return_call") => is_program,
                [opcode, ..] => !opcode.contains("call"),
                [] => true,
            };
            if !is_allowed {
                faults.push(format!("{}: {}", function.name, instruction.join(" ")));
            }
        }
    }
    faults
}

#[test]
fn no_program_function_calls_another_and_comes_back() {
    let paths = fs::read_dir(repository("tests/programs/core")).unwrap().map(|entry| entry.unwrap().path());
    let sources: Vec<_> = paths.filter(|path| path.extension().is_some_and(|extension| extension == "src")).collect();
    assert!(!sources.is_empty());
    for source in sources {
        for level in ["-O0", "-O1"] {
            let listing = cpsc(&["emit", "clif", level, source.to_str().unwrap()]).success();
            assert_eq!(faults(&listing), [""; 0], "{} at {level}", source.display());
        }
    }
}

#[test]
fn ordinary_calls_and_returns_would_be_noticed() {
    let listing = "\
; fib
function u0:0(i64) -> i64 tail {
    fn0 = colocated u0:0 sig0
    fn1 = u0:9 sig1
block0(v0: i64):
    call fn1(v0)
    v1 = call fn0(v0)  ; v0 = 1
    v2 = call_indirect.i64 sig0, v1(v0)
    return_call fn0(v2)
block1:
    return v2
}";
    assert_eq!(faults(listing), ["fib: call fn0 v0", "fib: call_indirect.i64 sig0 v1 v0", "fib: return v2"]);
}
