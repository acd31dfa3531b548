//! Writes a program as `.cps` text. No name hides another, and the text is linear in the program's size.

use std::borrow::Cow;
use std::fmt::Write;
use std::rc::Rc;

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

use super::declarations::Declarations;
use super::lex::float_literal;
use super::spelling::lower_word;
use super::survey::Survey;
use super::{KEYWORDS, STAGES, VERSION};
use crate::cps::{Atom, Binding, CheckError, Culprit, End, Function, FunctionKind, Let, Program, Term};
use crate::diagnostic::Sources;
use crate::ir::{Const, Global, Names, Origin, Place, Prim, Tables, Ty, Var};

/// Terms deeper than this are not indented further.
const INDENTED_DEPTH: usize = 24;

pub fn print(program: &Program) -> String {
    listing(program, None, None)
}

/// As [`print`], with a comment on each call and primitive that gives its place in the source.
pub fn print_with_places(program: &Program, sources: &Sources) -> String {
    listing(program, None, Some(sources))
}

/// Prints a program that the checker refused, with a comment that starts `# ERROR` on the line at fault.
pub fn print_with_error(program: &Program, error: &CheckError) -> String {
    listing(program, Some(error), None)
}

fn listing(program: &Program, error: Option<&CheckError>, sources: Option<&Sources>) -> String {
    let tables = &program.tables;
    let survey = Survey::of(program);
    let names = top_level_names(program, &survey);
    let mut printer = Printer {
        tables,
        types: Declarations::new(tables, &survey.types, &names),
        names,
        globals: FxHashMap::default(),
        used: &survey.used,
        text: String::new(),
        depth: 0,
        ends: 0,
        error,
        at_error: false,
        sources,
        place: None,
    };
    printer.top_level(program, &survey.globals);

    let stage = STAGES.iter().find(|(_, stage)| *stage == program.stage).map_or("", |(name, _)| name);
    let promise = if program.reentrant { "" } else { "reentrant false\n" };
    let types = printer.types.finish(&printer.names);
    let gap = if types.is_empty() { "" } else { "\n" };
    format!("stage {stage} version {VERSION}\n{promise}{gap}{types}{}", printer.text)
}

/// Functions have names of their own in the whole text, since environments refer to them from outside.
///
/// The user's get the first pick. A continuation with a common name is called after the function before it, and a
/// static likewise steps aside, so that `k` and `v` stay free for local variables.
fn top_level_names(program: &Program, survey: &Survey) -> Names {
    let tables = &program.tables;
    let wanted = |var: Var, owner: &str, gives_way: bool| match gives_way {
        true => (var, format!("{owner}_{}", tables.name(var))),
        false => (var, tables.name(var).into_owned()),
    };
    let namesakes = |var: Var| survey.namesakes[tables.vars[var].name];
    let mut wishes: Vec<(Var, String)> = program.free.iter().map(|&var| wanted(var, "", false)).collect();
    let mut owner = Cow::from("top");
    for &(var, kind) in &survey.functions {
        wishes.push(wanted(var, &owner, kind == FunctionKind::Continuation && namesakes(var) > 1));
        if kind == FunctionKind::Function {
            owner = tables.name(var);
        }
    }
    wishes.extend(program.statics.iter().map(|item| wanted(item.var, "static", namesakes(item.var) > 0)));
    wishes.sort_by_key(|&(var, _)| tables.vars[var].origin == Origin::Library);
    let mut names = Names::reserving(&[KEYWORDS, &["_"]].concat());
    names.bind(program.main, "main");
    names.bind(program.halt, "halt");
    for (var, wish) in wishes {
        if names.get(var).is_none() {
            names.bind(var, &lower_word(&wish));
        }
    }
    names
}

struct Printer<'a> {
    tables: &'a Tables,
    types: Declarations<'a>,
    names: Names,
    globals: FxHashMap<Global, Rc<str>>,
    used: &'a EntitySet<Var>,
    text: String,
    depth: usize,
    ends: usize,
    error: Option<&'a CheckError>,
    /// Whether the line that is being written has the error's culprit.
    at_error: bool,
    /// If places are to be shown.
    sources: Option<&'a Sources>,
    /// That of the line that is being written.
    place: Option<Place>,
}

impl Printer<'_> {
    fn top_level(&mut self, program: &Program, globals: &EntitySet<Global>) {
        if !(globals.is_empty() && program.free.is_empty() && program.statics.is_empty()) {
            self.text.push('\n');
        }
        let mut names = Names::reserving(KEYWORDS);
        for (slot, info) in self.tables.globals.iter().filter(|(slot, _)| globals.contains(*slot)) {
            let name = names.fresh(&lower_word(&self.tables.symbols.text(info.name)));
            let ty = self.types.ty(info.ty);
            self.line(&format!("global {}@{name}: {ty}", if info.mutable { "mutable " } else { "" }));
            self.globals.insert(slot, name);
        }
        for &var in &program.free {
            let line = format!("free {}: {}", self.defined(var), self.types.ty(self.tables.ty(var)));
            self.line(&line);
        }
        for item in &program.statics {
            self.member("static", item);
        }
        for function in &program.functions {
            self.text.push('\n');
            self.function("", function);
        }
    }

    fn function(&mut self, prefix: &str, function: &Function) {
        let scope = self.names.enter();
        let keyword = if function.kind == FunctionKind::Function { "fun" } else { "cont" };
        let params =
            function.params.iter().map(|&var| format!("{}: {}", self.bind(var), self.types.ty(self.tables.ty(var))));
        let params = params.collect::<Vec<_>>().join(", ");
        let head = format!("{prefix}{keyword} {}({params})", self.defined(function.name));
        self.block(&head, &function.body);
        self.names.leave(scope);
    }

    /// A lone call goes on the line of its head.
    fn block(&mut self, head: &str, term: &Term) {
        if term.bindings.is_empty()
            && let Some(jump) = self.jump(&term.end)
        {
            return self.line(&format!("{head} {{ {jump} }}"));
        }
        self.line(&format!("{head} {{"));
        self.indented(term);
        self.line("}");
    }

    fn indented(&mut self, term: &Term) {
        let scope = self.names.enter();
        self.depth += 1;
        for binding in &term.bindings {
            match binding {
                Binding::Let(item) => self.definition(item),
                Binding::Functions(functions) => {
                    for (index, function) in functions.iter().enumerate() {
                        self.function(if index == 0 { "" } else { "and " }, function);
                    }
                }
                Binding::Knot(members) => self.knot(members),
                Binding::Unpack { code, environment, closure } => self.unpack(*code, *environment, *closure),
            }
        }
        self.end(&term.end);
        self.depth -= 1;
        self.names.leave(scope);
    }

    fn unpack(&mut self, code: Var, environment: Var, closure: Atom) {
        let line = format!("unpack {}, {} = {}", self.bind(code), self.bind(environment), self.atom(closure));
        self.line(&line);
    }

    fn knot(&mut self, members: &[Let]) {
        if members.is_empty() {
            return;
        }
        self.line("knot {");
        self.depth += 1;
        for member in members {
            self.bind_named(member.var);
        }
        members.iter().for_each(|member| self.member("let", member));
        self.depth -= 1;
        self.line("}");
    }

    fn member(&mut self, keyword: &str, item: &Let) {
        let line =
            format!("{keyword} {}{} = {}", self.defined(item.var), self.annotation(item, true), self.operation(item));
        self.line(&line);
    }

    fn definition(&mut self, item: &Let) {
        let name = self.bind(item.var);
        self.place = self.tables.vars[item.var].place;
        let line = match self.tables.ty(item.var) {
            Ty::UNIT if !self.used.contains(item.var) => format!("do {}", self.operation(item)),
            _ => format!("let {name}{} = {}", self.annotation(item, false), self.operation(item)),
        };
        self.line(&line);
    }

    /// The type of a `let`, if the reader cannot tell it or the `let` is at fault.
    fn annotation(&mut self, item: &Let, in_group: bool) -> String {
        let ty = self.tables.ty(item.var);
        let needed = match item.prim {
            Prim::Construct(index) => {
                self.types.constructor(ty, index).map_or(in_group, |name| self.types.is_ambiguous(&name))
            }
            Prim::ArrayOf => item.args.is_empty(),
            _ => false,
        };
        if needed || self.at_error { format!(": {}", self.types.ty(ty)) } else { String::new() }
    }

    fn operation(&self, item: &Let) -> String {
        let subject = item.args.first().map_or(Ty::UNIT, |arg| arg.ty(self.tables));
        let field = |index| format!("{}.{}", self.atom(item.args[0]), self.types.field(subject, 0, index));
        match (item.prim, item.args.as_slice()) {
            (Prim::Construct(index), args) => match self.types.constructor(self.tables.ty(item.var), index) {
                Some(name) if args.is_empty() => name.to_string(),
                name => format!("{}({})", name.unwrap_or_default(), self.atoms(args)),
            },
            (Prim::Field(index), [_]) => field(index),
            (Prim::SetField(index), &[_, value]) => format!("{} <- {}", field(index), self.atom(value)),
            (Prim::Fill { constructor, field }, &[target, value]) => {
                let name =
                    self.types.constructor(subject, constructor).map_or(String::new(), |name| format!(" {name}"));
                let field = self.types.field(subject, constructor, field);
                format!("fill {}{name}.{field} <- {}", self.atom(target), self.atom(value))
            }
            (Prim::GetGlobal(slot), []) => format!("@{}", self.globals[&slot]),
            (Prim::SetGlobal(slot), &[value]) => format!("@{} <- {}", self.globals[&slot], self.atom(value)),
            (prim, args) => {
                format!("{}({})", prim.name().map_or_else(|| format!("{prim:?}"), String::from), self.atoms(args))
            }
        }
    }

    /// The text of an end that has no terms in it.
    fn jump(&mut self, end: &End) -> Option<String> {
        let text = match end {
            End::Call(callee, args, place) => {
                self.place = *place;
                format!("{}({})", self.name(*callee), self.atoms(args))
            }
            End::Exit(status) => format!("exit({})", self.atom(*status)),
            End::If(..) | End::Case { .. } | End::Switch { .. } => return None,
        };
        self.count_end();
        Some(text)
    }

    fn end(&mut self, end: &End) {
        match end {
            End::Call(..) | End::Exit(_) => {
                let jump = self.jump(end).unwrap_or_default();
                return self.line(&jump);
            }
            End::If(test, yes, no) => {
                self.branch_head("if", *test);
                self.indented(yes);
                self.line("} else {");
                self.indented(no);
            }
            End::Case { scrutinee, arms, default } => {
                self.branch_head("case", (*scrutinee).into());
                for arm in arms {
                    let scope = self.names.enter();
                    let pattern = self.pattern(self.tables.ty(*scrutinee), arm.constructor, &arm.fields);
                    self.arm(&pattern, &arm.body);
                    self.names.leave(scope);
                }
                default.iter().for_each(|default| self.arm("else", default));
            }
            End::Switch { scrutinee, arms, default } => {
                self.branch_head("switch", *scrutinee);
                let is_char = scrutinee.ty(self.tables) == Ty::CHAR;
                for &(key, ref body) in arms {
                    self.arm(
                        &self.tables.show_const(if is_char { Const::Char(key as u8) } else { Const::Int(key) }),
                        body,
                    );
                }
                self.arm("else", default);
            }
        }
        self.line("}");
    }

    fn branch_head(&mut self, keyword: &str, subject: Atom) {
        self.count_end();
        self.line(&format!("{keyword} {} {{", self.atom(subject)));
    }

    fn pattern(&mut self, ty: Ty, constructor: u32, fields: &[Var]) -> String {
        let name =
            self.types.constructor(ty, constructor).map_or_else(|| constructor.to_string(), |name| name.to_string());
        let fields: Vec<_> = fields.iter().map(|&field| self.bind(field)).collect();
        if fields.is_empty() { name } else { format!("{name}({})", fields.join(", ")) }
    }

    fn arm(&mut self, pattern: &str, body: &Term) {
        self.depth += 1;
        self.block(pattern, body);
        self.depth -= 1;
    }

    fn atoms(&self, atoms: &[Atom]) -> String {
        atoms.iter().map(|&atom| self.atom(atom)).collect::<Vec<_>>().join(", ")
    }

    fn atom(&self, atom: Atom) -> Rc<str> {
        match atom {
            Atom::Var(var) => self.name(var),
            Atom::Const(Const::Float(bits)) => float_literal(bits).into(),
            Atom::Const(constant) => self.tables.show_const(constant).into(),
        }
    }

    /// Names a local variable where it is bound. One that is never used takes up no name if it has nothing to tell.
    fn bind(&mut self, var: Var) -> Rc<str> {
        let is_dull = self.tables.ty(var) == Ty::UNIT || self.tables.name(var) == "_";
        let name = if is_dull && !self.used.contains(var) { "_".into() } else { self.bind_named(var) };
        self.defined(var);
        name
    }

    fn bind_named(&mut self, var: Var) -> Rc<str> {
        self.names.bind(var, &lower_word(&self.tables.name(var)))
    }

    /// The name of a variable, where it is bound.
    fn defined(&mut self, var: Var) -> Rc<str> {
        let culprit = self.error.map(|error| error.culprit);
        self.at_error |= matches!(culprit, Some(Culprit::Binder(at) | Culprit::Operand(at, _)) if at == var);
        self.name(var)
    }

    fn name(&self, var: Var) -> Rc<str> {
        self.names.get(var).cloned().unwrap_or_else(|| format!("?{}", self.tables.name(var)).into())
    }

    fn count_end(&mut self) {
        let culprit = self.error.map(|error| error.culprit);
        self.at_error |= matches!(culprit, Some(Culprit::End(at) | Culprit::Part(at, _)) if at == self.ends);
        self.ends += 1;
    }

    fn line(&mut self, line: &str) {
        self.text.extend(std::iter::repeat_n("  ", self.depth.min(INDENTED_DEPTH)));
        self.text.push_str(line);
        if let (true, Some(error)) = (std::mem::take(&mut self.at_error), self.error) {
            _ = write!(self.text, "  # ERROR: {}", error.message);
        }
        if let (Some(place), Some(sources)) = (self.place.take(), self.sources) {
            // A file's name may have a line break in it.
            _ = write!(self.text, "  # {}", self.tables.show_place(place, sources).replace(['\n', '\r'], " "));
        }
        self.text.push('\n');
    }
}
