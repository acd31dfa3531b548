//! `cargo bench`: measures cpsc, against its peers if they are given, and prints the results as Markdown.

mod capture;
mod chart;
mod compiling;
mod measure;
mod running;
mod shapes;
mod table;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use clap::Parser;
use table::Table;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const ENVIRONMENT: &str = "\
Environment (paths, here and above, are relative to the top of the repository):
  CPSC_BENCH_OCAMLOPT  a command to which `FILE -o OUT` is added; FILE has the extension .src
  CPSC_BENCH_CHEZ      a command to which `FILE ARG...` is added, such as `scheme --optimize-level 2 --script`
  CPSC_BENCH_BINARY    the cpsc to measure, if not the one that cargo built";

/// Builds and runs the benchmarks, checks their output, and prints CPU time and peak memory
#[derive(Parser)]
#[command(bin_name = "cargo bench --", after_help = ENVIRONMENT)]
struct Arguments {
    /// Only what has one of these in its name, such as fib, control/, compile/ or capture/
    filters: Vec<String>,
    /// How many runs to take the best of
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Write the tables to this file, between its lines `<!-- measured -->` and `<!-- end -->` if it exists
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
    /// Draw the ratios in this SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// Cargo passes this under `cargo bench`, but not under `cargo test --all-targets`.
    #[arg(long, hide = true)]
    bench: bool,
}

/// What every measurement needs.
struct Bench {
    filters: Vec<String>,
    runs: u32,
    cpsc: Tool,
    ocamlopt: Option<Tool>,
    chez: Option<Tool>,
    scratch: tempfile::TempDir,
}

impl Bench {
    fn wants(&self, name: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| name.contains(filter))
    }

    fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// The command that compiles `source` into the executable that `Command::new(self.path("ours"))` runs.
    fn our_build(&self, source: &Path) -> Command {
        let mut command = self.cpsc.command();
        command.arg("build").arg(source).arg("-o").arg(self.path("ours"));
        command
    }

    /// The same with ocamlopt, into `theirs`.
    fn their_build(&self, source: &Path) -> Option<Command> {
        let mut command = self.ocamlopt.as_ref()?.command();
        command.arg(source).arg("-o").arg(self.path("theirs"));
        Some(command)
    }
}

/// A program and its first arguments.
struct Tool(Vec<String>);

impl Tool {
    fn named_by(variable: &str) -> Option<Tool> {
        let words: Vec<_> = env::var(variable).ok()?.split_whitespace().map(String::from).collect();
        (!words.is_empty()).then_some(Tool(words))
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.0[0]);
        command.args(&self.0[1..]);
        command
    }
}

/// One line of the summary.
struct Ratios {
    what: String,
    values: Vec<f64>,
}

/// The `.src` files of a folder, in order.
fn sources(folder: &str) -> Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "src"));
    paths.sort();
    Ok(paths)
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    if arguments.bench
        && let Err(error) = measure_all(arguments)
    {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn measure_all(arguments: Arguments) -> Result<()> {
    env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))?;
    let bench = Bench {
        filters: arguments.filters,
        runs: arguments.runs,
        cpsc: Tool::named_by("CPSC_BENCH_BINARY").unwrap_or(Tool(vec![env!("CARGO_BIN_EXE_cpsc").into()])),
        ocamlopt: Tool::named_by("CPSC_BENCH_OCAMLOPT"),
        chez: Tool::named_by("CPSC_BENCH_CHEZ"),
        scratch: tempfile::tempdir()?,
    };

    let rows = running::measure(&bench)?;
    let mut ratios = running::ratios(&rows);
    let compile_times = compiling::measure(&bench, &mut ratios)?;
    let tables = [summary(&ratios), running::table(&rows), compile_times, capture::measure(&bench)?];
    let shown: Vec<_> = tables.iter().filter(|table| !table.is_empty()).map(Table::to_string).collect();
    if shown.is_empty() {
        return Err("no benchmark has such a name".into());
    }
    let report = format!("Best of {} runs, on {}.\n\n{}", bench.runs, hardware(), shown.join("\n"));
    print!("\n{report}");

    if let Some(path) = arguments.markdown {
        fs::write(&path, splice(&path, &report)?)?;
    }
    if let Some(path) = arguments.chart {
        fs::write(path, chart::draw(&rows).ok_or("a chart needs a peer to compare with")?)?;
    }
    Ok(())
}

fn summary(lines: &[Ratios]) -> Table {
    let mut table = Table::new(&["Ratio", "Geometric mean", "Worst"]);
    for Ratios { what, values } in lines.iter().filter(|line| !line.values.is_empty()) {
        let mean = (values.iter().map(|ratio| ratio.ln()).sum::<f64>() / values.len() as f64).exp();
        let worst = values.iter().copied().fold(0.0, f64::max);
        let worst = if values.len() > 1 { format!("{worst:.2}") } else { String::new() };
        table.add([what.clone(), format!("{mean:.2}"), worst]);
    }
    table
}

fn hardware() -> String {
    let processors = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!("{} ({}, {cores} cores)", model.map_or("an unnamed processor", |(_, model)| model), env::consts::ARCH)
}

/// The new contents of the Markdown file.
fn splice(path: &Path, report: &str) -> Result<String> {
    const START: &str = "<!-- measured -->\n";
    const END: &str = "<!-- end -->\n";
    let old = if path.exists() { fs::read_to_string(path)? } else { format!("{START}{END}") };
    let parts = old.split_once(START).and_then(|(before, rest)| Some((before, rest.split_once(END)?.1)));
    let (before, after) = parts.ok_or_else(|| format!("{} lacks the lines {START:?} and {END:?}", path.display()))?;
    Ok(format!("{before}{START}{report}{END}{after}"))
}
