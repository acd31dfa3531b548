//! What it costs to capture a continuation and resume it, against the number of frames in it.

use std::process::Command;

use crate::measure::{Job, best_of};
use crate::table::Table;
use crate::{Bench, Result};

const OPERATORS: [&str; 3] = ["callcc", "shift", "perform"];
const DEPTHS: [u64; 4] = [1, 100, 10_000, 1_000_000];
const CAPTURES: u64 = 20_000_000;

pub fn measure(bench: &Bench) -> Result<Table> {
    let mut table = Table::new(&["Frames captured", "`callcc`, ns", "`Prompt.shift`, ns", "`perform`, ns"]);
    if !bench.wants("capture/depth") {
        return Ok(table);
    }
    Job::silent(bench.our_build("benches/programs/capture_depth.src".as_ref())).run()?;
    for depth in DEPTHS {
        let mut row = vec![depth.to_string()];
        for operator in OPERATORS {
            let job = |captures: u64| {
                let mut command = Command::new(bench.path("ours"));
                command.args([operator.into(), depth.to_string(), captures.to_string()]);
                Job { command, expected: format!("{}\n", depth + captures).into() }
            };
            // The run without captures pays for building the frames and returning through them.
            let best = best_of(bench.runs, [job(CAPTURES), job(0)])?;
            row.push(format!("{:.1}", (best[0].cpu - best[1].cpu) * 1e9 / CAPTURES as f64));
        }
        eprintln!("capture/depth {}", row.join(" "));
        table.add(row);
    }
    Ok(table)
}
