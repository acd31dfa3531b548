//! The grammar of the command line. The comments on its items are the help text.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueHint};

use crate::core_passes::Strategy;
use crate::driver::{Options, Source, Stage, pipeline};
use crate::ir::Notation;

const EXAMPLES: &str = "\
Examples:
  cpsc run queens.src 8            compile in memory and run, with an argument
  cpsc run -e '3 * 3 + 4 * 4'      run an expression and print its value
  cpsc build queens.src -o queens  write an executable
  cpsc check queens.src            print the signature, and the type of each stage
  cpsc emit opt queens.src         print the optimised term
  cpsc cps -e 'λx:int. x'          print the translation and its type
  cpsc step -e '3 * 3 + 4 * 4'     print each reduction

Environment:
  CPSC_MAX_HEAP  the most memory that a program's heap may take, such as 512M or 4G
  CC             the C compiler that links executables (default: cc)
  NO_COLOR       never colour messages";

/// A typed CPS compiler from ML with first-class control to native code
#[derive(Parser)]
#[command(name = "cpsc", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program in memory and run it
    #[command(override_usage = "cpsc run [OPTIONS] <FILE|-e <TEXT>> [ARG]...")]
    #[command(after_help = "Examples:\n  cpsc run queens.src 8\n  cpsc run -O0 --strategy cbn -e '(λx. 7) (1 / 0)'")]
    Run {
        /// The program (source text, a .cps term, or - for standard input), then its own arguments
        #[arg(value_name = "FILE", required_unless_present = "text", trailing_var_arg = true, value_hint = ValueHint::FilePath)]
        words: Vec<OsString>,
        /// Take the program from this text, not from a file; all that follows is the program's
        #[arg(short = 'e', num_args = 1.., allow_hyphen_values = true)]
        text: Vec<OsString>,
        /// Write /tmp/perf-PID.map, so that perf can name the compiled functions
        #[arg(long)]
        perf_map: bool,
        #[command(flatten)]
        compilation: Compilation,
    },
    /// Write an executable that needs nothing but the C library
    #[command(after_help = "Example:\n  cpsc build queens.src -o queens")]
    Build {
        #[command(flatten)]
        input: Input,
        /// Where to write it [default: FILE's name without its extension, in this directory]
        #[arg(short, long, value_name = "OUT")]
        output: Option<PathBuf>,
        /// Put the C library in the executable, which then needs no other file
        #[arg(long = "static")]
        link_statically: bool,
        #[command(flatten)]
        machine: Machine,
        #[command(flatten)]
        compilation: Compilation,
    },
    /// Check the source and every translated stage, and print their types
    #[command(after_help = "Example:\n  cpsc check -e 'let twice f x = f (f x)'")]
    Check {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        signs: Signs,
        #[command(flatten)]
        compilation: Compilation,
    },
    /// Print one stage of the compilation
    #[command(after_help = "Examples:\n  cpsc emit hoist queens.src -o queens.cps\n  \
                            cpsc emit asm --target aarch64-unknown-linux-gnu queens.src")]
    Emit {
        /// The stage; cps, opt, closure and hoist can be read back
        #[arg(value_parser = one_of(Stage::ALL.map(|stage| (stage.name(), stage))))]
        stage: Stage,
        #[command(flatten)]
        input: Input,
        /// Show the place in the source of each call and primitive, for the stages up to hoist
        #[arg(long)]
        places: bool,
        /// Write to this file, not to standard output
        #[arg(short, long, value_name = "OUT")]
        output: Option<PathBuf>,
        #[command(flatten)]
        machine: Machine,
        #[command(flatten)]
        compilation: Compilation,
    },
    /// Print the CPS translation as a textbook would, and then its type
    #[command(after_help = "Examples:\n  cpsc cps -e 'λx:int. x'\n  cpsc cps --naive --strategy cbn -e '(λx. y) z'")]
    Cps {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        signs: Signs,
        #[command(flatten)]
        translation: Translation,
    },
    /// Print each reduction, with the redex in brackets
    #[command(after_help = "Example:\n  cpsc step -e '100 + callcc (fun k -> 10 + k 1)'")]
    Step {
        #[command(flatten)]
        input: Input,
        /// Step the translated term
        #[arg(long)]
        cps: bool,
        /// Stop after this many reductions
        #[arg(long, value_name = "N", default_value_t = 1000)]
        limit: usize,
        #[command(flatten)]
        signs: Signs,
        #[command(flatten)]
        translation: Translation,
    },
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(cpsc completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct Input {
    /// The program: source text, a .cps term, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: Option<OsString>,
    /// Take the program from this text, not from a file
    #[arg(short = 'e', allow_hyphen_values = true)]
    pub text: Option<OsString>,
}

impl Input {
    pub fn source(self) -> Source {
        match (self.text, self.file) {
            (Some(text), _) => Source::argument(text.into_vec()),
            (None, Some(file)) if file != "-" => Source::file(file),
            (None, _) => Source::standard_input(),
        }
    }
}

#[derive(Args)]
pub struct Signs {
    /// Write λ, → and ⊥ in plain ASCII
    #[arg(long)]
    ascii: bool,
}

impl Signs {
    pub fn notation(&self) -> Notation {
        if self.ascii { Notation::ASCII } else { Notation::UNICODE }
    }
}

const STRATEGIES: [(&str, Strategy); 5] = [
    ("cbv", Strategy::Cbv),
    ("cbv-rtl", Strategy::CbvRtl),
    ("cbn", Strategy::Cbn),
    ("reynolds", Strategy::Reynolds),
    ("mixed", Strategy::Mixed),
];

#[derive(Args)]
#[command(next_help_heading = "Translation")]
pub struct Translation {
    /// The order of evaluation
    #[arg(long, default_value = "cbv", value_parser = one_of(STRATEGIES))]
    strategy: Strategy,
    /// Keep the administrative redexes
    #[arg(long)]
    naive: bool,
    /// Read an untyped program, whose values carry tags that are checked as it runs
    #[arg(long)]
    untyped: bool,
    /// Hand a store from continuation to continuation, in place of references; implies --untyped
    #[arg(long)]
    store_passing: bool,
}

impl Translation {
    pub fn options(self) -> Options {
        let Translation { strategy, naive, untyped, store_passing } = self;
        let verify = match std::env::var_os("CPSC_VERIFY") {
            Some(value) if !value.is_empty() => value != "0",
            _ => Options::default().verify,
        };
        Options { strategy, naive, untyped, store_passing, verify, ..Options::default() }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Compilation")]
pub struct Compilation {
    /// 0 switches the optimiser off; 1, 2 and 3 all leave it on
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1, value_parser = clap::value_parser!(u8).range(..=3))]
    level: u8,
    /// Skip an optimisation; may be repeated
    #[arg(long, value_name = "PASS", value_delimiter = ',', value_parser = pipeline::optimisations())]
    disable: Vec<String>,
    /// Trust a .cps term: do not test its indices and divisors, and let it corrupt memory if they are bad
    #[arg(long)]
    unchecked: bool,
    /// Print the time that each pass takes, on standard error
    #[arg(long)]
    pub timings: bool,
    #[command(flatten)]
    translation: Translation,
}

impl Compilation {
    pub fn options(self) -> Options {
        let Compilation { level, disable, unchecked, translation, .. } = self;
        Options { optimise: level > 0, disabled: disable, unchecked, ..translation.options() }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Machine")]
pub struct Machine {
    /// x86_64-unknown-linux-gnu or aarch64-unknown-linux-gnu [default: this machine]
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// Use every instruction of this processor, not just the target's baseline
    #[arg(long)]
    native: bool,
}

impl Machine {
    pub fn added_to(self, options: Options) -> Options {
        Options { target: self.target, native: self.native, ..options }
    }
}

fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    choices: [(&'static str, T); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.map(|(name, _)| name))
        .map(move |chosen| choices.iter().find(|(name, _)| *name == chosen).expect("it is one of the names").1)
}
