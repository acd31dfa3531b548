//! Core terms in a syntax close to the source's, with the user's names.

use pretty::{Arena, DocAllocator};

use super::{Binding, Clause, Control, Expr, ExprKind, Handler, Lambda, Order, Program, UNNAMED_PROMPT};
use crate::diagnostic::Sources;
use crate::ir::listing::{Doc, Level, Operators, Phrase, WIDTH, indented, infix_levels, render};
use crate::ir::{Const, Names, Notation, Prim, Tables, Ty, Var};

/// The whole program, with the types of its definitions. With `sources`, each call and each operation that can fail
/// is followed by its place.
pub fn print(program: &Program, sources: Option<&Sources>) -> String {
    let arena = Arena::new();
    let mut printer = Printer { sources, ..Printer::new(&arena, &program.tables, true) };
    let mut phrases = Vec::new();
    if !program.library.is_empty() {
        phrases.push(arena.text("(* From the library. *)"));
    }
    phrases.extend(program.library.iter().map(|binding| printer.binding(binding)));
    phrases.push(printer.equation("on answer".into(), &[], &program.finish));
    phrases.push(printer.equation("on uncaught exception".into(), &[], &program.uncaught));
    phrases.push(arena.text("(* The program. *)"));
    phrases.extend(program.free.iter().map(|&var| arena.text(format!("val {}", printer.annotated(var)))));
    phrases.extend(program.phrases.iter().map(|binding| printer.binding(binding)));
    phrases.push(arena.text(";; ").append(printer.at(&program.result, Level::Sequence).nest(3)));
    phrases.into_iter().map(|phrase| render(phrase, WIDTH) + "\n").collect::<Vec<_>>().join("\n")
}

/// A term on one line, without types. Its variables keep their names unless one would then capture another.
pub fn print_line(tables: &Tables, expr: &Expr) -> String {
    let arena = Arena::new();
    let mut printer = Printer { shadowing: Some(Shadowing::default()), ..Printer::new(&arena, tables, false) };
    let mut doc = printer.phrase(expr).doc;
    if let Some(Shadowing { captures: true, free }) = printer.shadowing.take() {
        printer.names = Names::reserving(&free.iter().map(String::as_str).collect::<Vec<_>>());
        doc = printer.phrase(expr).doc;
    }
    render(doc.group(), usize::MAX / 2)
}

/// Marks a redex for [`print_line`], which puts a block with no bindings in brackets.
pub fn in_brackets(redex: Expr) -> Expr {
    Expr::new(redex.ty, ExprKind::Block(Vec::new(), Box::new(redex)))
}

/// What has been seen while letting a variable hide another of the same name.
#[derive(Default)]
struct Shadowing {
    captures: bool,
    free: Vec<String>,
}

struct Printer<'a> {
    arena: &'a Arena<'a>,
    tables: &'a Tables,
    names: Names,
    shadowing: Option<Shadowing>,
    with_types: bool,
    sources: Option<&'a Sources>,
    depth: usize,
}

impl<'a> Printer<'a> {
    fn new(arena: &'a Arena<'a>, tables: &'a Tables, with_types: bool) -> Self {
        Printer { arena, tables, names: Names::default(), shadowing: None, with_types, sources: None, depth: 0 }
    }

    fn at(&mut self, expr: &Expr, position: Level) -> Doc<'a> {
        self.phrase(expr).at(position)
    }

    fn phrase(&mut self, expr: &Expr) -> Phrase<'a> {
        let scope = self.names.enter();
        self.depth += 1;
        let mut phrase = self.form(expr);
        self.depth -= 1;
        self.names.leave(scope);
        if shows_order(expr) {
            phrase = marked(phrase, "[@right_to_left]".into());
        }
        if let (Some(sources), Some(place)) = (self.sources, expr.place)
            && matches!(
                expr.kind,
                ExprKind::Apply(..) | ExprKind::Checked(..) | ExprKind::Raise(_) | ExprKind::Control(..)
            )
        {
            phrase = marked(phrase, format!("[@at {}]", self.tables.show_place(place, sources)));
        }
        phrase
    }

    fn form(&mut self, expr: &Expr) -> Phrase<'a> {
        let arena = self.arena;
        let open = |doc: Doc<'a>| Phrase::new(doc.group(), Level::Open);
        match &expr.kind {
            ExprKind::Var(var) => Phrase::word(arena, self.name(*var)),
            ExprKind::Const(constant) => self.operators().constant(*constant),
            ExprKind::Lambda(lambda) => {
                let head = format!("fun {} ->", self.params(&lambda.params));
                open(self.headed(head, &lambda.body, Level::Sequence))
            }
            ExprKind::Apply(function, args) => {
                if let (ExprKind::Var(var), [left, right]) = (&function.kind, &args[..])
                    && let Some(levels) = infix_levels(&self.tables.name(*var))
                {
                    let (left, right) = (self.phrase(left), self.phrase(right));
                    return self.operators().operation(&self.tables.name(*var), levels, left, right);
                }
                let function = self.at(function, Level::Application);
                self.applied(function, args)
            }
            ExprKind::ByName(delayed) => marked(self.phrase(delayed), "[@by_name]".into()),
            ExprKind::Prim(prim, args) | ExprKind::Checked(prim, args) => self.primitive(*prim, args, expr),
            ExprKind::Block(bindings, body) => self.block(bindings, body),
            ExprKind::If(test, yes, no) => {
                let test = self.at(test, Level::Assignment);
                let yes = self.headed(" then".into(), yes, Level::Assignment);
                let no = match no.kind {
                    ExprKind::If(..) => arena.text("else ").append(self.at(no, Level::Open)),
                    _ => self.headed("else".into(), no, Level::Open),
                };
                open(arena.text("if ").append(test).append(yes).append(arena.line()).append(no))
            }
            ExprKind::Case { scrutinee, arms, default } => {
                let mut doc = self.opening("match ", scrutinee, " with");
                for arm in arms {
                    let scope = self.names.enter();
                    let fields: Vec<_> = arm.fields.iter().map(|&field| self.bind(field)).collect();
                    let pattern = self.operators().pattern(scrutinee.ty, arm.constructor, &fields);
                    doc += self.arm(&pattern, &arm.body);
                    self.names.leave(scope);
                }
                open(doc.append(default.as_ref().map(|default| self.arm("_", default))))
            }
            ExprKind::Switch { scrutinee, arms, default } => {
                let mut doc = self.opening("match ", scrutinee, " with");
                for (key, body) in arms {
                    doc += self.arm(&self.operators().key(scrutinee.ty, *key), body);
                }
                open(doc.append(self.arm("_", default)))
            }
            ExprKind::Join { label, params, target, body } => {
                let label = self.bind(*label);
                let target = self.equation(format!("join {label}"), params, target);
                open(target.append(" in").append(arena.line()).append(self.at(body, Level::Sequence)))
            }
            ExprKind::Jump(label, args) => {
                let jump = arena.text(format!("jump {}", self.name(*label)));
                self.applied(jump, args)
            }
            ExprKind::While(test, body) => {
                let head = self.opening("while ", test, "");
                self.repeated(head, body)
            }
            ExprKind::For { counter, from, to, upwards, body } => {
                let bounds = self.opening(" = ", from, if *upwards { " to " } else { " downto " });
                let bounds = bounds.append(self.at(to, Level::Assignment));
                let head = arena.text(format!("for {}", self.bind(*counter))).append(bounds);
                self.repeated(head, body)
            }
            ExprKind::Raise(exception) => self.applied(arena.text("raise"), std::slice::from_ref(exception)),
            ExprKind::Try { body, on_return: None, on_raise } => {
                let body = self.headed("try".into(), body, Level::Sequence);
                open(body.append(arena.line()).append("with").append(self.clause("", on_raise)))
            }
            ExprKind::Try { body, on_return: Some(on_return), on_raise } => {
                let head = self.opening("match ", body, " with");
                open(head.append(self.clause("", on_return)).append(self.clause("exception ", on_raise)))
            }
            ExprKind::Control(operator, args) => {
                let (name, args) = control_name(*operator, args);
                self.applied(arena.text(name), args)
            }
            ExprKind::Handle(handler) => open(self.handler(handler)),
            ExprKind::Forward => Phrase::word(arena, "forward"),
            ExprKind::Exit(status) => self.applied(arena.text("exit"), std::slice::from_ref(status)),
        }
    }

    fn block(&mut self, bindings: &[Binding], body: &Expr) -> Phrase<'a> {
        if bindings.is_empty() {
            let body = self.phrase(body);
            return if self.with_types { body } else { Phrase::new(body.doc.brackets(), Level::Atom) };
        }
        let mut doc = self.arena.nil();
        for binding in bindings {
            doc += match binding {
                Binding::Do(effect) => self.at(effect, Level::Assignment).append(";"),
                _ => self.binding(binding).append(" in"),
            };
            doc += self.arena.line();
        }
        let level = if matches!(bindings[0], Binding::Do(_)) { Level::Sequence } else { Level::Open };
        Phrase::new(doc.append(self.at(body, Level::Sequence)).group(), level)
    }

    fn binding(&mut self, binding: &Binding) -> Doc<'a> {
        match binding {
            Binding::Let(var, value) | Binding::Strict(var, value) => match &value.kind {
                ExprKind::Lambda(lambda) => {
                    let head = format!("let {}", self.bind(*var));
                    self.function(head, lambda)
                }
                _ => {
                    let name = if self.depth == 0 { self.annotated(*var) } else { self.bind(*var) };
                    self.equation(format!("let {name}"), &[], value)
                }
            },
            Binding::Do(effect) => self.equation("let _".into(), &[], effect),
            Binding::Rec(functions) => {
                let names: Vec<_> = functions.iter().map(|(var, _)| self.bind(*var)).collect();
                let arena = self.arena;
                let equations = functions.iter().zip(names).enumerate().map(|(index, ((_, lambda), name))| {
                    self.function(format!("{} {name}", if index == 0 { "let rec" } else { "and" }), lambda)
                });
                arena.intersperse(equations, arena.line())
            }
            Binding::Group(_) => unreachable!("the order of evaluation is fixed before a term is shown"),
        }
    }

    fn function(&mut self, head: String, lambda: &Lambda) -> Doc<'a> {
        let scope = self.names.enter();
        let mut head = format!("{head} {}", self.params(&lambda.params));
        if self.with_types {
            head = format!("{head} : {}", self.ty(lambda.body.ty));
        }
        let doc = self.headed(head + " =", &lambda.body, Level::Sequence);
        self.names.leave(scope);
        doc
    }

    fn equation(&mut self, mut head: String, params: &[Var], body: &Expr) -> Doc<'a> {
        let scope = self.names.enter();
        if !params.is_empty() {
            head = format!("{head} {}", self.params(params));
        }
        let doc = self.headed(head + " =", body, Level::Sequence);
        self.names.leave(scope);
        doc
    }

    fn handler(&mut self, handler: &Handler) -> Doc<'a> {
        let mut doc = self.opening(if handler.shallow { "match[@shallow] " } else { "match " }, &handler.body, " with");
        doc += self.clause("", &handler.on_return);
        doc += handler.on_raise.as_ref().map(|on_raise| self.clause("exception ", on_raise));
        for case in &handler.cases {
            let scope = self.names.enter();
            let pattern = format!("effect {}, {}", self.params(&[case.operation]), self.bind(case.resumption));
            doc += self.arm(&pattern, &case.body);
            self.names.leave(scope);
        }
        doc
    }

    fn primitive(&mut self, prim: Prim, args: &[Expr], whole: &Expr) -> Phrase<'a> {
        let operators = self.operators();
        let mut items = Vec::new();
        let mut rest = whole;
        while let ExprKind::Prim(Prim::Construct(index), fields) = &rest.kind {
            match (operators.constructor_name(rest.ty, *index).as_deref(), fields.as_slice()) {
                (Some("::"), [head, tail]) => {
                    items.push(self.phrase(head));
                    rest = tail;
                }
                (Some("[]"), []) => return operators.list(items, None),
                _ => break,
            }
        }
        if !items.is_empty() {
            return operators.list(items, Some(self.phrase(rest)));
        }
        let operands = args.iter().map(|arg| self.phrase(arg)).collect();
        operators.primitive(prim, operands, args.first().map(|first| first.ty), whole.ty)
    }

    fn applied(&mut self, function: Doc<'a>, args: &[Expr]) -> Phrase<'a> {
        let args = args.iter().map(|arg| self.phrase(arg)).collect();
        self.operators().application(function, args)
    }

    fn repeated(&mut self, head: Doc<'a>, body: &Expr) -> Phrase<'a> {
        let body = self.headed(" do".into(), body, Level::Sequence);
        Phrase::new(head.append(body).append(self.arena.line()).append("done").group(), Level::Assignment)
    }

    fn opening(&mut self, before: &'static str, subject: &Expr, after: &'static str) -> Doc<'a> {
        self.arena.text(before).append(self.at(subject, Level::Assignment)).append(after)
    }

    fn clause(&mut self, keyword: &str, clause: &Clause) -> Doc<'a> {
        let scope = self.names.enter();
        let pattern = format!("{keyword}{}", self.bind(clause.var));
        let doc = self.arm(&pattern, &clause.body);
        self.names.leave(scope);
        doc
    }

    fn arm(&mut self, pattern: &str, body: &Expr) -> Doc<'a> {
        self.arena.line().append(self.headed(format!("| {pattern} ->"), body, Level::Assignment))
    }

    /// `body` after `head`, or indented below it.
    fn headed(&mut self, head: String, body: &Expr, position: Level) -> Doc<'a> {
        let body = self.arena.line().append(self.at(body, position));
        self.arena.text(head).append(indented(body, self.depth)).group()
    }

    fn params(&mut self, params: &[Var]) -> String {
        let params: Vec<_> = params.iter().map(|&param| self.annotated(param)).collect();
        if self.with_types || params.len() > 1 { format!("({})", params.join(", ")) } else { params.concat() }
    }

    fn annotated(&mut self, var: Var) -> String {
        let name = self.bind(var);
        if self.with_types { format!("{name} : {}", self.ty(self.tables.ty(var))) } else { name }
    }

    fn bind(&mut self, var: Var) -> String {
        match &*self.tables.name(var) {
            "_" if !self.with_types && self.tables.ty(var) == Ty::UNIT => "()".into(),
            unused @ ("_" | "()") if !self.with_types => unused.into(),
            name if self.shadowing.is_some() => {
                self.names.shadow(var, name);
                Operators::identifier(name)
            }
            name => Operators::identifier(&self.names.bind(var, name)),
        }
    }

    fn name(&mut self, var: Var) -> String {
        if let Some(shadowing) = &mut self.shadowing {
            let name = self.tables.name(var);
            shadowing.captures |= self.names.holder(&name).is_some_and(|holder| holder != var);
            if self.names.get(var).is_none() {
                shadowing.free.push(name.into_owned());
            }
        }
        match self.names.get(var) {
            Some(name) => Operators::identifier(name),
            None => Operators::identifier(&self.tables.name(var)),
        }
    }

    fn ty(&self, ty: Ty) -> String {
        self.tables.show_in(ty, Notation::ASCII)
    }

    fn operators(&self) -> Operators<'a> {
        Operators { arena: self.arena, tables: self.tables, depth: self.depth }
    }
}

fn marked<'a>(phrase: Phrase<'a>, attribute: String) -> Phrase<'a> {
    Phrase::new(phrase.at(Level::Application).append(" ").append(attribute), Level::Open)
}

/// Whether an expression has two operands that compute, and evaluates the right one first.
fn shows_order(expr: &Expr) -> bool {
    let has_operands =
        matches!(expr.kind, ExprKind::Apply(..) | ExprKind::Prim(..) | ExprKind::Checked(..) | ExprKind::Control(..));
    if expr.order == Order::LeftToRight || !has_operands {
        return false;
    }
    let mut computing = 0;
    expr.children(&mut |operand| {
        if !matches!(operand.kind, ExprKind::Var(_) | ExprKind::Const(_) | ExprKind::Lambda(_)) {
            computing += 1;
        }
    });
    computing > 1
}

/// The source's name for a control operator, and the operands that the source gives it.
fn control_name(operator: Control, args: &[Expr]) -> (String, &[Expr]) {
    let name = match operator {
        Control::Callcc => "callcc",
        Control::Reset => "reset",
        Control::Capture { body_delimited: true, resumption_delimited: true } => "shift",
        Control::Capture { body_delimited: true, resumption_delimited: false } => "control",
        Control::Capture { body_delimited: false, resumption_delimited: true } => "shift0",
        Control::Capture { body_delimited: false, resumption_delimited: false } => "control0",
        Control::Abort => "abort",
        Control::CallWithPrompt => "call_with_prompt",
        Control::AbortToPrompt { .. } => "abort_to_prompt",
        Control::Perform { .. } => "perform",
        Control::Continue => "continue",
        Control::Discontinue => "discontinue",
    };
    match (operator, args) {
        (Control::Reset | Control::Capture { .. } | Control::Abort, [prompt, rest @ ..]) => match prompt.kind {
            ExprKind::Const(Const::Int(UNNAMED_PROMPT)) => (name.into(), rest),
            _ => (format!("Prompt.{name}"), args),
        },
        _ => (name.into(), args),
    }
}
