//! CPS terms in λ notation. An operator takes its operands and then a continuation: `(+) 1 2 (λv. k v)`.

use std::rc::Rc;

use pretty::{Arena, DocAllocator};
use rustc_hash::FxHashMap;

use super::outline::{Outline, Owner};
use crate::cps::{Atom, Binding, End, Function, FunctionKind, Let, Term};
use crate::ir::listing::{Doc, Level, Operators, Phrase, WIDTH, indented, render};
use crate::ir::{Const, Names, Notation, Prim, Ty, Type, Var, quote};
use crate::step::cps::{Callable, Environment, Machine, Value};
use crate::step::value::Block;

/// How many terms and values a reduction's line shows. Substitution can double a term at each step.
const SHOWN_PARTS: usize = 1000;
const ONE_LINE: usize = usize::MAX / 2;

pub fn listing<'p>(outline: &Outline<'p>, notation: Notation, naive: bool) -> String {
    let arena = Arena::new();
    let mut printer =
        Printer { shows_redexes: naive, parts_left: usize::MAX, ..Printer::new(&arena, outline, notation) };
    let mut doc = arena.nil();
    if !outline.top_level.is_empty() {
        let named = |&function: &&'p Function| (function, Operators::identifier(&outline.name(function.name)));
        doc = printer.equations(outline.top_level.iter().map(named).collect()).append(" in").append(arena.hardline());
    }
    render(doc.append(printer.abstraction(&outline.main.params, outline.entry, false).doc), WIDTH)
}

/// The whole term, applied to `halt`.
pub fn start(outline: &Outline, notation: Notation) -> String {
    let arena = Arena::new();
    let term = Printer::new(&arena, outline, notation).abstraction(&outline.main.params, outline.entry, false);
    render(term.at(Level::Atom).append(" halt").group(), ONE_LINE)
}

/// The term that `machine` has reached.
pub fn state(machine: &Machine, notation: Notation) -> String {
    let arena = Arena::new();
    let mut printer =
        Printer { environment: machine.environment.clone(), ..Printer::new(&arena, machine.outline, notation) };
    render(printer.sequence(machine.bindings, machine.end).doc.group(), ONE_LINE)
}

/// What a variable stands for, if its binding is in the text being printed.
#[derive(Clone)]
enum Local<'p> {
    Named(String),
    Function(&'p Function),
    Value(&'p Let),
}

struct Printer<'a, 'p> {
    arena: &'a Arena<'a>,
    outline: &'a Outline<'p>,
    notation: Notation,
    names: Names,
    locals: FxHashMap<Var, Local<'p>>,
    environment: Environment<'p>,
    /// Otherwise a continuation that is applied where it stands is shown as the `let` that it is.
    shows_redexes: bool,
    parts_left: usize,
    open_cycles: Vec<Rc<Block<Callable<'p>>>>,
    depth: usize,
}

impl<'a, 'p> Printer<'a, 'p> {
    fn new(arena: &'a Arena<'a>, outline: &'a Outline<'p>, notation: Notation) -> Self {
        let program = outline.program;
        let outside = program.functions.iter().map(|function| function.name).filter(|&name| outline.uses(name) > 0);
        let outside: Vec<_> = outside.chain(program.free.iter().copied()).map(|var| outline.name(var)).collect();
        let names = Names::reserving(&outside.iter().map(AsRef::as_ref).collect::<Vec<_>>()).with_plain_suffixes();
        let (locals, environment) = Default::default();
        Printer {
            arena,
            outline,
            notation,
            names,
            locals,
            environment,
            shows_redexes: true,
            parts_left: SHOWN_PARTS,
            open_cycles: Vec::new(),
            depth: 0,
        }
    }

    /// Counts a part, and stands in for it if there are too many.
    fn clipped(&mut self) -> Option<Phrase<'a>> {
        self.parts_left = self.parts_left.saturating_sub(1);
        (self.parts_left == 0).then(|| Phrase::word(self.arena, self.notation.ellipsis))
    }

    fn term(&mut self, term: &'p Term) -> Phrase<'a> {
        let scope = self.names.enter();
        let phrase = self.sequence(&term.bindings, &term.end);
        self.names.leave(scope);
        phrase
    }

    fn sequence(&mut self, mut bindings: &'p [Binding], end: &'p End) -> Phrase<'a> {
        while let [first, rest @ ..] = bindings
            && self.outline.is_in_place(first)
        {
            self.locals.extend(first.lets().iter().map(|item| (item.var, Local::Value(item))));
            self.locals.extend(first.functions().iter().map(|function| (function.name, Local::Function(function))));
            bindings = rest;
        }
        if let Some(ellipsis) = self.clipped() {
            return ellipsis;
        }
        match bindings {
            [] => self.end(end),
            [Binding::Let(item), rest @ ..] if self.outline.is_value(item) => {
                let value = self.built(item);
                let definition = self.definition("let", item.var, value);
                self.within(definition, rest, end)
            }
            [Binding::Let(item), rest @ ..] => self.operation(item, rest, end),
            [group, rest @ ..] => {
                let named = group.functions().iter().map(|function| (function, self.bind(function.name))).collect();
                let definitions = self.equations(named);
                self.within(definitions, rest, end)
            }
        }
    }

    fn within(&mut self, definitions: Doc<'a>, bindings: &'p [Binding], end: &'p End) -> Phrase<'a> {
        let rest = self.sequence(bindings, end).doc;
        Phrase::new(definitions.append(" in").append(self.arena.line()).append(rest).group(), Level::Open)
    }

    fn definition(&mut self, keyword: &str, var: Var, value: Phrase<'a>) -> Doc<'a> {
        self.arena.text(format!("{keyword} {} = ", self.bind(var))).append(value.doc)
    }

    /// `let` or `let rec`, of functions with their names.
    fn equations(&mut self, group: Vec<(&'p Function, String)>) -> Doc<'a> {
        let arena = self.arena;
        let is_recursive = group.iter().any(|(function, _)| self.outline.is_recursive(function));
        let definitions = group.into_iter().enumerate().map(|(index, (function, name))| {
            let keyword = if index > 0 {
                "and"
            } else if is_recursive {
                "let rec"
            } else {
                "let"
            };
            arena
                .text(format!("{keyword} {name} = "))
                .append(self.abstraction(&function.params, &function.body, false).doc)
        });
        arena.intersperse(definitions, arena.line())
    }

    fn operation(&mut self, item: &'p Let, rest: &'p [Binding], end: &'p End) -> Phrase<'a> {
        let (operator, operands) = self.operator(item);
        let continuation = match end {
            End::Call(k, args, _)
                if rest.is_empty() && *args == [item.var.into()] && self.outline.uses(item.var) == 1 =>
            {
                self.argument((*k).into(), true)
            }
            _ => {
                let head = self.binders(&[item.var]);
                Phrase::new(head.append(self.arena.line()).append(self.sequence(rest, end).doc).group(), Level::Open)
            }
        };
        self.application(self.arena.text(operator), operands, continuation)
    }

    fn operator(&mut self, item: &'p Let) -> (String, Vec<Phrase<'a>>) {
        let tables = &self.outline.program.tables;
        let operands = self.atoms(&item.args);
        let slot = |verb: &str, slot| format!("{verb}_{}", tables.symbols.text(tables.globals[slot].name));
        match item.prim {
            Prim::GetGlobal(global) => (slot("get", global), operands),
            Prim::SetGlobal(global) => (slot("set", global), operands),
            Prim::Construct(_) | Prim::ArrayOf if !self.operators().is_reference(tables.ty(item.var)) => {
                ("new".into(), vec![self.operators().primitive(item.prim, operands, None, tables.ty(item.var))])
            }
            prim => (self.operators().prefix_name(prim, item.args.first().map(|first| first.ty(tables))), operands),
        }
    }

    /// The last argument is not indented, so that a chain of continuations reads from top to bottom.
    fn application(&self, function: Doc<'a>, args: Vec<Phrase<'a>>, last: Phrase<'a>) -> Phrase<'a> {
        let head = self.operators().application(function, args).doc;
        Phrase::new(head.append(" ").append(last.at(Level::Atom)), Level::Application)
    }

    fn end(&mut self, end: &'p End) -> Phrase<'a> {
        let arena = self.arena;
        let open = |doc: Doc<'a>| Phrase::new(doc.group(), Level::Open);
        match end {
            End::Call(callee, args, _) => self.call(*callee, args),
            End::If(test, yes, no) => {
                let head = arena.text("if ").append(self.atom(*test).at(Level::Assignment)).append(" then");
                let yes = self.below(head, yes, Level::Assignment);
                open(yes.append(arena.line()).append(self.below(arena.text("else"), no, Level::Open)))
            }
            End::Case { scrutinee, arms, default } => {
                let ty = self.outline.program.tables.ty(*scrutinee);
                let mut doc = self.matching((*scrutinee).into());
                for arm in arms {
                    let scope = self.names.enter();
                    let fields: Vec<String> = arm.fields.iter().map(|&field| self.bind(field)).collect();
                    doc += self.arm(&self.operators().pattern(ty, arm.constructor, &fields), &arm.body);
                    self.names.leave(scope);
                }
                open(doc.append(default.as_ref().map(|default| self.arm("_", default))))
            }
            End::Switch { scrutinee, arms, default } => {
                let ty = scrutinee.ty(&self.outline.program.tables);
                let mut doc = self.matching(*scrutinee);
                for (key, body) in arms {
                    doc += self.arm(&self.operators().key(ty, *key), body);
                }
                open(doc.append(self.arm("_", default)))
            }
            End::Exit(status) => self.operators().application(arena.text("exit"), vec![self.atom(*status)]),
        }
    }

    fn call(&mut self, callee: Var, args: &[Atom]) -> Phrase<'a> {
        if let Some(&Local::Function(function)) = self.locals.get(&callee)
            && function.kind == FunctionKind::Continuation
            && !self.shows_redexes
        {
            let mut doc = self.arena.nil();
            for (&param, value) in function.params.iter().zip(self.atoms(args)) {
                doc += self.definition("let", param, value).append(" in").append(self.arena.line());
            }
            return Phrase::new(doc.append(self.term(&function.body).doc).group(), Level::Open);
        }
        let function = self.atom(callee.into()).at(Level::Atom);
        let Some((&last, args)) = args.split_last() else {
            return self.application(function, Vec::new(), Phrase::word(self.arena, "()"));
        };
        let (args, last) = (self.atoms(args), self.argument(last, true));
        self.application(function, args, last)
    }

    fn matching(&mut self, scrutinee: Atom) -> Doc<'a> {
        self.arena.text("match ").append(self.atom(scrutinee).at(Level::Assignment)).append(" with")
    }

    fn arm(&mut self, pattern: &str, body: &'p Term) -> Doc<'a> {
        let head = self.arena.text(format!("| {pattern} {}", self.notation.arrow));
        self.arena.line().append(self.below(head, body, Level::Assignment))
    }

    /// `body` after `head`, or indented below it.
    fn below(&mut self, head: Doc<'a>, body: &'p Term, position: Level) -> Doc<'a> {
        self.depth += 1;
        let body = self.arena.line().append(self.term(body).at(position));
        self.depth -= 1;
        head.append(indented(body, self.depth)).group()
    }

    fn abstraction(&mut self, params: &[Var], body: &'p Term, continues_chain: bool) -> Phrase<'a> {
        let scope = self.names.enter();
        let head = self.binders(params);
        let doc = match continues_chain {
            true => head.append(self.arena.line()).append(self.term(body).doc).group(),
            false => self.below(head, body, Level::Open),
        };
        self.names.leave(scope);
        Phrase::new(doc, Level::Open)
    }

    fn binders(&mut self, params: &[Var]) -> Doc<'a> {
        let lambda = self.notation.lambda;
        let binders: Vec<String> = params.iter().map(|&param| format!("{lambda}{}.", self.bind(param))).collect();
        self.arena.text(if params.is_empty() { format!("{lambda}().") } else { binders.join(" ") })
    }

    /// The names that the conversion made up give way to the user's.
    fn bind(&mut self, var: Var) -> String {
        let (outline, wanted) = (self.outline, self.outline.name(var));
        let is_made_up = !outline.is_from_source(var);
        let is_continuation = matches!(outline.program.tables.types[outline.program.tables.ty(var)], Type::Not(_));
        if wanted == "_" && outline.uses(var) == 0 || is_made_up && outline.uses(var) == 0 && !is_continuation {
            return "_".into();
        }
        let is_avoided = |name: &str| is_made_up && outline.source_names.contains(name);
        let name = self.names.fresh_avoiding(if wanted == "_" { "v" } else { &wanted }, is_avoided);
        let name = Operators::identifier(&name);
        self.locals.insert(var, Local::Named(name.clone()));
        name
    }

    fn atoms(&mut self, atoms: &[Atom]) -> Vec<Phrase<'a>> {
        atoms.iter().map(|&atom| self.atom(atom)).collect()
    }

    fn atom(&mut self, atom: Atom) -> Phrase<'a> {
        self.argument(atom, false)
    }

    fn argument(&mut self, atom: Atom, is_last: bool) -> Phrase<'a> {
        let var = match atom {
            Atom::Var(var) => var,
            Atom::Const(constant) => return self.operators().constant(constant),
        };
        match self.locals.get(&var).cloned() {
            Some(Local::Named(name)) => Phrase::word(self.arena, name),
            Some(Local::Function(function)) => self.abstraction(
                &function.params,
                &function.body,
                is_last && function.kind == FunctionKind::Continuation,
            ),
            Some(Local::Value(item)) => self.built(item),
            None => match self.environment.get(var) {
                Some(value) => self.value(&value),
                None => self.outside(var),
            },
        }
    }

    /// A variable whose binding is not shown.
    fn outside(&self, var: Var) -> Phrase<'a> {
        Phrase::word(self.arena, Operators::identifier(&self.outline.name(var)))
    }

    fn built(&mut self, mut item: &'p Let) -> Phrase<'a> {
        let tables = &self.outline.program.tables;
        let (operators, ty) = (self.operators(), tables.ty(item.var));
        let mut items = Vec::new();
        loop {
            let index = match item.prim {
                Prim::Construct(index) => index,
                Prim::GetGlobal(slot) => {
                    let name = Phrase::word(self.arena, tables.symbols.text(tables.globals[slot].name).into_owned());
                    return if items.is_empty() { name } else { operators.list(items, Some(name)) };
                }
                _ => unreachable!("no other primitive makes a value"),
            };
            match (operators.constructor_name(ty, index).as_deref(), item.args.as_slice()) {
                (Some("[]"), []) => return operators.list(items, None),
                (Some("::"), &[head, tail]) => {
                    items.push(self.atom(head));
                    match tail.var().and_then(|tail| self.locals.get(&tail)) {
                        Some(Local::Value(next)) => item = next,
                        _ => return operators.list(items, Some(self.atom(tail))),
                    }
                }
                _ => return operators.primitive(item.prim, self.atoms(&item.args), None, ty),
            }
        }
    }

    fn value(&mut self, value: &Value<'p>) -> Phrase<'a> {
        if let Some(ellipsis) = self.clipped() {
            return ellipsis;
        }
        let constant = match value {
            Value::Unit => Const::Unit,
            Value::Bool(value) => Const::Bool(*value),
            Value::Char(code) => Const::Char(*code),
            Value::Int(value) => Const::Int(*value),
            Value::Float(value) => Const::Float(value.to_bits()),
            Value::String(bytes) => return Phrase::word(self.arena, quote(&bytes.borrow(), b'"')),
            Value::Block(block) if block.is_filled.get() => return self.cycle(block),
            Value::Block(block) => return self.block(block.ty, block.constructor, &block.fields.borrow()),
            Value::Function(Callable::Free(var)) => return self.outside(*var),
            Value::Function(Callable::Closure(function, environment)) => return self.closure(function, environment),
        };
        self.operators().constant(constant)
    }

    /// A recursive function, like one of the library, goes by its name.
    fn closure(&mut self, function: &'p Function, environment: &Environment<'p>) -> Phrase<'a> {
        if let Some(owner) = self.outline.owner(function.name) {
            return self.library_local(function, owner, environment);
        }
        if !self.outline.is_shown(function) || self.outline.is_recursive(function) {
            return self.outside(function.name);
        }
        let outer = (std::mem::take(&mut self.locals), std::mem::replace(&mut self.environment, environment.clone()));
        let phrase = self.abstraction(&function.params, &function.body, false);
        (self.locals, self.environment) = outer;
        phrase
    }

    /// A function that the library's `owner` has made. A continuation is named after `owner`, and applied to the one
    /// that `owner` was given: `(k_List.map halt)` does the rest of a `List.map`, and then goes on to `halt`.
    fn library_local(&mut self, function: &Function, owner: Owner, environment: &Environment<'p>) -> Phrase<'a> {
        if function.kind == FunctionKind::Function {
            let is_named = self.outline.is_from_source(function.name);
            return if is_named { self.outside(function.name) } else { Phrase::word(self.arena, "<fun>") };
        }
        let name = format!("{}_{}", self.outline.name(function.name), self.outline.name(owner.name));
        match owner.k.and_then(|k| environment.get(k)) {
            Some(next @ Value::Function(_)) if self.outline.is_from_source(owner.name) => {
                let next = self.value(&next);
                self.operators().application(self.arena.text(name), vec![next])
            }
            _ => Phrase::word(self.arena, name),
        }
    }

    /// A value that may hold itself is shown once round.
    fn cycle(&mut self, block: &Rc<Block<Callable<'p>>>) -> Phrase<'a> {
        if self.open_cycles.iter().any(|open| Rc::ptr_eq(open, block)) {
            return Phrase::word(self.arena, self.notation.ellipsis);
        }
        self.open_cycles.push(block.clone());
        let phrase = self.block(block.ty, block.constructor, &block.fields.borrow());
        self.open_cycles.pop();
        phrase
    }

    /// What can change is shown as it is now, in angle brackets.
    fn block(&mut self, ty: Ty, constructor: u32, fields: &[Value<'p>]) -> Phrase<'a> {
        let operators = self.operators();
        if operators.constructor_name(ty, constructor).is_some_and(|name| name == "::") {
            return self.list(fields);
        }
        let shown = fields.iter().take(self.parts_left).map(|field| self.value(field)).collect();
        let Some(layout) = operators.tables.types.fields(ty, constructor) else {
            return operators.primitive(Prim::ArrayOf, shown, None, ty);
        };
        let phrase = operators.primitive(Prim::Construct(constructor), shown, None, ty);
        if layout.iter().any(|field| field.mutable) { Phrase::new(phrase.doc.angles(), Level::Atom) } else { phrase }
    }

    fn list(&mut self, cell: &[Value<'p>]) -> Phrase<'a> {
        let (mut items, mut cell) = (Vec::new(), cell.to_vec());
        while let [head, tail] = cell.as_slice() {
            items.push(self.value(head));
            cell = match tail {
                Value::Block(next) if self.parts_left > 0 && !next.is_filled.get() => next.fields.borrow().clone(),
                _ => return self.operators().list(items, Some(self.value(tail))),
            };
        }
        self.operators().list(items, None)
    }

    fn operators(&self) -> Operators<'a> {
        Operators { arena: self.arena, tables: &self.outline.program.tables, depth: self.depth }
    }
}
