//! A generator of well-typed source programs, which print all that they compute.
//!
//! Each program gets a random set of features, since a bug that needs few is best found where the rest are absent.
//! Loops and recursion are bounded. A function or a continuation in a reference can still loop, which is rare.
//!
//! Every stage shares the front end, so their agreement says nothing of it. Where the generator knows an answer by
//! construction, the program also makes a *claim*, and prints `<claim 7 is false>` if that does not hold.

mod control;
mod effects;
mod expressions;
mod identity;
mod inline_records;
mod journeys;
mod modules;
mod prelude;
mod quantifiers;
mod space;
mod tags;
mod terms;
mod types;
mod untyped;
mod values;

use fastrand::Rng;

use super::sketch::{Sketch, part};
use modules::Namespace;
pub use space::{LARGE_WORDS, generate_dropping, generate_probed};
pub use terms::generate_term;
use types::Type;
pub use untyped::generate_untyped;

/// Gives a program, and whether it is pure, so that every order of evaluation gives the same output.
pub fn generate(rng: &mut Rng) -> (Sketch, bool) {
    let is_pure = rng.u8(..4) == 0;
    let features = Features::choose(rng, is_pure);
    (Sketch(Generator::new(rng, features).program()), is_pure)
}

#[derive(Clone, Copy)]
struct Features {
    /// Assignments, loops and output.
    state: bool,
    exceptions: bool,
    callcc: bool,
    prompts: bool,
    /// The unnamed operators, whose answer type is `int` nearly everywhere.
    shift: bool,
    effects: bool,
    /// A bit for each of `Ask`, `Flip`, `Tell` and `Pick`.
    operations: u8,
    library: bool,
    modules: bool,
    variants: bool,
    /// Existentials, GADTs and polymorphic fields. Their functions are in declared types, so this excludes `shift`.
    quantifiers: bool,
    /// `==`, and claims.
    identity: bool,
    /// Large values, and probes of the live heap.
    probes: bool,
}

impl Features {
    fn choose(rng: &mut Rng, is_pure: bool) -> Features {
        let mut sometimes = |percent| !is_pure && rng.u8(..100) < percent;
        let shift = sometimes(20);
        Features {
            state: sometimes(70),
            exceptions: sometimes(50),
            callcc: sometimes(25),
            prompts: sometimes(20),
            shift,
            effects: sometimes(25),
            identity: sometimes(60),
            operations: rng.u8(1..16) & rng.u8(..) | 1 << rng.u8(..4),
            library: rng.u8(..4) == 0,
            modules: rng.u8(..5) < 2,
            variants: rng.u8(..5) < 2,
            quantifiers: !shift && rng.u8(..5) < 2,
            probes: false,
        }
    }
}

/// The delimiters around the text being written. Operators are mostly used where they will find one.
#[derive(Clone, Copy, Default)]
struct Enclosing {
    attempt: bool,
    reset: bool,
    prompt: bool,
    tag: bool,
    handler: bool,
}

struct Generator<'r> {
    rng: &'r mut Rng,
    features: Features,
    /// Expressions that cost nothing to repeat, mostly variables, the latest last.
    scope: Vec<(String, Type)>,
    namespace: Namespace,
    names: usize,
    enclosing: Enclosing,
}

impl<'r> Generator<'r> {
    fn new(rng: &'r mut Rng, features: Features) -> Self {
        let (scope, namespace, enclosing) = Default::default();
        Generator { rng, features, scope, namespace, names: 0, enclosing }
    }

    fn program(&mut self) -> String {
        let mut phrases = String::new();
        for _ in 0..self.rng.u8(1..4) {
            if self.features.modules && self.rng.bool() {
                phrases += &self.module_phrases();
            }
            phrases += &part("", &(self.phrase() + ";;\n"));
            if self.features.identity && self.rng.bool() {
                phrases += &part("", &format!("{};;\n", self.claims()));
            }
        }
        let ty = if self.features.shift || self.rng.u8(..4) > 0 { Type::Int } else { self.ty(2) };
        prelude::declare(prelude::DECLARATIONS, phrases + &self.guarded(&ty, 16) + "\n")
    }

    fn phrase(&mut self) -> String {
        let size = self.rng.usize(6..36);
        let (definition, name, ty) = match self.rng.u8(..4) {
            0 => self.recursive_function(size),
            1 => self.function(size),
            _ => {
                let ty = self.ty(2);
                let (value, name) = (self.guarded(&ty, size), self.name("v"));
                (format!("let {name} = {value}"), name, ty)
            }
        };
        self.scope.push((name.clone(), ty.clone()));
        let show = |this: &mut Self| format!("({}; 0)", this.show(&name, &ty));
        let shown = if ty.is_comparable() { show(self) } else { self.delimited(show) };
        format!("{definition}{}", part("", &format!(";;\nignore {shown}")))
    }

    /// A top-level value. Its evaluation can raise, but mostly not so as to end the program.
    fn guarded(&mut self, ty: &Type, size: usize) -> String {
        if *ty == Type::Int {
            return self.delimited(|this| this.expression(ty, size));
        }
        if !self.features.exceptions {
            return self.expression(ty, size);
        }
        format!("(try {} with _ -> {})", self.expression(ty, size), self.expression(ty, 1))
    }

    /// An integer expression, mostly under a delimiter of each kind that the program uses.
    fn delimited(&mut self, body: impl FnOnce(&mut Self) -> String) -> String {
        let Features { exceptions, prompts, shift, effects, .. } = self.features;
        let [attempt, prompt, reset, handler] =
            [exceptions, prompts, shift, effects].map(|on| on && self.rng.u8(..8) > 0);
        let outer = std::mem::replace(&mut self.enclosing, Enclosing { attempt, reset, prompt, tag: false, handler });
        let mut text = body(self);
        self.enclosing = outer;
        if handler {
            text = self.handler(&text, &Type::Int, &Type::Int, 4);
        }
        if prompt {
            text = format!("(Prompt.reset outer (fun () -> {text}))");
        }
        if reset {
            text = format!("(reset (fun () -> {text}))");
        }
        if attempt {
            text = format!("(try {text} with Stop n -> out n; n | _ -> out (-1); -1)");
        }
        text
    }

    /// A statement that prints `value`, by applying it if it is a function.
    fn show(&mut self, value: &str, ty: &Type) -> String {
        let x = self.name("x");
        match ty {
            Type::Int => format!("out {value}"),
            Type::Float => format!("print_float ({value} |> fun x -> if x = x then x else 0.5)"),
            Type::Bool => format!("out (if {value} then 1 else 0)"),
            Type::Char => format!("print_char {value}"),
            Type::String => format!("print_string {value}"),
            Type::Unit | Type::Parameter(_) => format!("ignore {value}"),
            Type::Tuple(parts) => {
                let names: Vec<String> = parts.iter().map(|_| self.name("x")).collect();
                let shown: Vec<String> = names.iter().zip(parts).map(|(name, part)| self.show(name, part)).collect();
                format!("(match {value} with ({}) -> {})", names.join(", "), shown.join("; "))
            }
            Type::List(item) => format!("each (fun {x} -> {}) {value}", self.show(&x, item)),
            Type::Tree(item) => self.show(&format!("(flatten {value} [])"), &Type::List(item.clone())),
            Type::Option(item) => format!("(match {value} with None -> out 0 | Some {x} -> {})", self.show(&x, item)),
            Type::Reference(item) => self.show(&format!("(!({value}))"), item),
            Type::Array(item) => {
                format!("(let {x} = {value} in for i = 0 to 2 do {} done)", self.show(&format!("{x}.(i)"), item))
            }
            Type::Boxed(item) => {
                format!("(let {x} = {value} in out {x}.count; {})", self.show(&format!("{x}.item"), item))
            }
            Type::Slot(item) | Type::Note(item) => {
                let (number, content) = (inline_records::number(&x, ty), inline_records::content(&x, ty));
                format!("(let {x} = {value} in out {number}; {})", self.show(&content, item))
            }
            Type::Variant(item) => {
                let shown = self.show(&x, item);
                format!("(match {value} with `Idle -> out 0 | `Just {x} | `Both (_, {x}) -> {shown})")
            }
            Type::Hidden(item) => format!("(let {x} = reveal {value} in {})", self.show(&x, item)),
            Type::Term(item) => format!("(let {x} = evaluate {value} in {})", self.show(&x, item)),
            Type::Chooser => format!("out ({value}.choose 1 2)"),
            Type::Large => format!("out (size {value})"),
            Type::Shape => format!(
                "out (match {value} with Dot -> 1 | Blank -> 2 | Disc r -> truncate r | Tagged (_, n) -> n | Act f -> f 3)"
            ),
            Type::Function(param, result) => {
                let call = format!("({value} {})", self.expression(param, 2));
                format!("(let {x} = {call} in {})", self.show(&x, result))
            }
        }
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// An expression with more variables in scope.
    fn under(&mut self, bound: &[(&str, &Type)], ty: &Type, size: usize) -> String {
        let depth = self.scope.len();
        self.scope.extend(bound.iter().map(|&(name, ty)| (name.to_owned(), ty.clone())));
        let text = self.expression(ty, size);
        self.scope.truncate(depth);
        text
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// Shares out a size unevenly.
    fn split<const N: usize>(&mut self, size: usize) -> [usize; N] {
        let weights = [(); N].map(|()| self.rng.usize(1..8));
        weights.map(|weight| size.saturating_sub(1) * weight / weights.iter().sum::<usize>())
    }
}
