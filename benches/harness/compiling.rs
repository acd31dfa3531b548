//! How fast cpsc compiles, in wall time.

use std::fs;
use std::process::Command;

use crate::measure::{Job, best_of};
use crate::shapes::{Generated, SHAPES};
use crate::table::Table;
use crate::{Bench, Ratios, Result, sources};

/// Our seconds, and ocamlopt's.
type Times = (f64, Option<f64>);

pub fn measure(bench: &Bench, summary: &mut Vec<Ratios>) -> Result<Table> {
    const COLUMNS: [&str; 3] = ["Compilation", "Wall ms", "ocamlopt's"];
    let mut table = Table::new(if bench.ocamlopt.is_some() { &COLUMNS } else { &COLUMNS[..2] });
    let mut row = |what: &str, (ours, theirs): Times| {
        eprintln!("{what}: {ours:.3} s");
        let times = [Some(ours), theirs].into_iter().flatten().map(|seconds| format!("{:.1}", seconds * 1e3));
        table.add([what.to_owned()].into_iter().chain(times));
    };
    let mut summarise = |what: &str, values| summary.push(Ratios { what: what.into(), values });
    let ratio = |&(ours, theirs): &Times| theirs.map(|theirs| ours / theirs);

    if bench.wants("compile/build") {
        let times = builds(bench)?;
        let count = times.len() as f64;
        let theirs: Option<f64> = times.iter().map(|time| time.1).sum();
        let mean = (times.iter().map(|time| time.0).sum::<f64>() / count, theirs.map(|total| total / count));
        row(&format!("`cpsc build`, mean of {count} programs of `tests/programs/language`"), mean);
        summarise("`cpsc build`: wall time over ocamlopt's", times.iter().filter_map(ratio).collect());
    }
    if bench.wants("compile/one_line") {
        let times = one_line(bench)?;
        row("`cpsc run` of one line; for ocamlopt, compiling and running it", times);
        summarise("`cpsc run` of one line, over ocamlopt's compiling and running it", Vec::from_iter(ratio(&times)));
    }
    if bench.wants("compile/scaling") {
        let (small, large) = (many_functions(bench, 2_000)?, many_functions(bench, 20_000)?);
        row("`cpsc build` of 2,000 functions", (small, None));
        row("`cpsc build` of 20,000 functions", (large, None));
        summarise("compile time of 20,000 functions over that of 2,000", vec![large / small]);
    }
    for shape in SHAPES.iter().filter(|shape| bench.wants(&format!("compile/{}", shape.name))) {
        let (size, quarter, unit) = (shape.size, shape.size / 4, shape.unit);
        let mut times = Vec::new();
        for size in [quarter, size] {
            let Generated { text, prints } = (shape.generate)(size);
            let time = checked_build(bench, &text, &prints.to_string())?;
            row(&format!("`cpsc build` of {size} {unit}"), (time, None));
            times.push(time);
        }
        summarise(&format!("compile time of {size} {unit} over that of {quarter}"), vec![times[1] / times[0]]);
    }
    Ok(table)
}

/// Left out are programs of several files, since the peer's command takes one, and those that OCaml refuses.
fn builds(bench: &Bench) -> Result<Vec<Times>> {
    let build = |source: std::path::PathBuf| {
        let commands = [Some(bench.our_build(&source)), bench.their_build(&source)];
        let best = best_of(bench.runs, commands.into_iter().flatten().map(Job::silent))?;
        Ok((best[0].wall, best.get(1).map(|usage| usage.wall)))
    };
    let is_ocaml =
        |source: &std::path::PathBuf| bench.their_build(source).is_none_or(|build| Job::silent(build).run().is_ok());
    let times: Vec<Times> =
        sources("tests/programs/language")?.into_iter().filter(is_ocaml).map(build).collect::<Result<_>>()?;
    if times.is_empty() { Err("ocamlopt compiles none of the programs".into()) } else { Ok(times) }
}

fn one_line(bench: &Bench) -> Result<Times> {
    let source = bench.path("one_line.src");
    fs::write(&source, "let () = print_endline \"hello\"\n")?;
    let greeting = |command| Job { command, expected: b"hello\n".into() };
    let mut run = bench.cpsc.command();
    run.arg("run").arg(&source);
    let theirs =
        bench.their_build(&source).map(|build| [Job::silent(build), greeting(Command::new(bench.path("theirs")))]);
    let best = best_of(bench.runs, [greeting(run)].into_iter().chain(theirs.into_iter().flatten()))?;
    Ok((best[0].wall, best[1..].iter().map(|usage| usage.wall).reduce(|build, run| build + run)))
}

/// Every function is reachable and is called from several places, so none can be dropped or inlined away.
fn many_functions(bench: &Bench, count: i64) -> Result<f64> {
    fn value(index: i64, x: i64) -> i64 {
        match (index, x) {
            (0, _) => x,
            (_, ..=0) => index,
            _ => value(index - 1, x - 1) + 3 * value(index / 2, x / 2) - value(index - 1, x / 3),
        }
    }
    let function = |index: i64| {
        let (previous, half) = (index - 1, index / 2);
        format!(
            "let f{index} x = if x <= 0 then {index} else f{previous} (x - 1) + 3 * f{half} (x / 2) - f{previous} (x / 3)\n"
        )
    };
    let functions: String = (1..count).map(function).collect();
    let last = count - 1;
    let text = format!("let f0 x = x + 0\n{functions}let () = print_int (f{last} (9 + Array.length Sys.argv))\n");
    checked_build(bench, &text, &value(last, 10).to_string())
}

/// The time to build a program, which must then print `output`.
fn checked_build(bench: &Bench, text: &str, output: &str) -> Result<f64> {
    let source = bench.path("generated.src");
    fs::write(&source, text)?;
    let check = Job { command: Command::new(bench.path("ours")), expected: output.into() };
    Ok(best_of(bench.runs.min(3), [Job::silent(bench.our_build(&source)), check])?[0].wall)
}
