//! How fast compiled programs run. A program is compared with its Chez Scheme twin (`.ss`) if it has one, and
//! otherwise with itself under ocamlopt.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::measure::{Job, Usage, best_of};
use crate::table::Table;
use crate::{Bench, Ratios, Result, sources};

/// The folders of `benches/programs`.
pub const GROUPS: [&str; 3] = ["plain", "control", "extra"];

pub struct Row {
    pub group: &'static str,
    pub name: String,
    ours: Usage,
    pub peer: Option<(&'static str, Usage)>,
}

impl Row {
    pub fn ratio(&self) -> Option<f64> {
        self.peer.map(|(_, theirs)| self.ours.cpu / theirs.cpu)
    }
}

pub fn measure(bench: &Bench) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for group in GROUPS {
        for source in sources(&format!("benches/programs/{group}"))? {
            let name = source.file_stem().unwrap_or_default().display().to_string();
            if bench.wants(&format!("{group}/{name}")) {
                let (ours, peer) = compare(bench, &source).map_err(|error| format!("{group}/{name}: {error}"))?;
                let row = Row { group, name, ours, peer };
                let ratio = row.ratio().map_or(String::new(), |ratio| format!(", ratio {ratio:.2}"));
                eprintln!("{group}/{}: {:.3} s{ratio}", row.name, ours.cpu);
                rows.push(row);
            }
        }
    }
    Ok(rows)
}

fn compare(bench: &Bench, source: &Path) -> Result<(Usage, Option<(&'static str, Usage)>)> {
    let arguments = fs::read_to_string(source.with_extension("args")).unwrap_or_default();
    let expected = fs::read(source.with_extension("out"))?;
    let job = |mut command: Command| {
        command.args(arguments.split_whitespace());
        Job { command, expected: expected.clone() }
    };
    Job::silent(bench.our_build(source)).run()?;
    let ours = job(Command::new(bench.path("ours")));

    let twin = source.with_extension("ss");
    match (twin.exists(), &bench.chez, bench.their_build(source)) {
        (true, Some(chez), _) => {
            fs::write(bench.path("empty.ss"), "")?;
            let (mut theirs, mut idle) = (chez.command(), chez.command());
            theirs.arg(twin);
            idle.arg(bench.path("empty.ss"));
            let best = best_of(bench.runs, [ours, job(theirs), Job::silent(idle)])?;
            Ok((best[0], Some(("Chez", Usage { cpu: best[1].cpu - best[2].cpu, ..best[1] }))))
        }
        (false, _, Some(build)) => {
            Job::silent(build).run()?;
            let best = best_of(bench.runs, [ours, job(Command::new(bench.path("theirs")))])?;
            Ok((best[0], Some(("ocamlopt", best[1]))))
        }
        _ => Ok((best_of(bench.runs, [ours])?[0], None)),
    }
}

pub fn ratios(rows: &[Row]) -> Vec<Ratios> {
    let times = GROUPS.map(|group| {
        let values = rows.iter().filter(|row| row.group == group).filter_map(Row::ratio).collect();
        Ratios { what: format!("`{group}/`: CPU time over the peer's"), values }
    });
    let share = |row: &Row| row.peer.map(|(_, theirs)| row.ours.peak_megabytes / (2.0 * theirs.peak_megabytes + 64.0));
    let what = "peak memory over twice the peer's plus 64 MB".into();
    let memory = Ratios { what, values: rows.iter().filter_map(share).collect() };
    times.into_iter().chain([memory]).collect()
}

pub fn table(rows: &[Row]) -> Table {
    const COLUMNS: [&str; 7] = ["Program", "CPU s", "Peak MB", "Peer", "Its CPU s", "Its peak MB", "Ratio"];
    let mut table = Table::new(if rows.iter().any(|row| row.peer.is_some()) { &COLUMNS } else { &COLUMNS[..3] });
    let cells =
        |name: String, usage: Usage| [name, format!("{:.3}", usage.cpu), format!("{:.0}", usage.peak_megabytes)];
    for row in rows {
        let theirs = row.peer.into_iter().flat_map(|(peer, usage)| cells(peer.into(), usage));
        let ours = cells(format!("{}/{}", row.group, row.name), row.ours);
        table.add(ours.into_iter().chain(theirs).chain(row.ratio().map(|ratio| format!("{ratio:.2}"))));
    }
    table
}
