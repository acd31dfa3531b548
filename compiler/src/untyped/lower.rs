//! From the syntax tree to the untyped calculus: resolves names, expands patterns and refuses everything else.

use super::builtins::{Builtin, Operation};
use super::term::{Binding, ControlTerm, Program, Receiver, Term, TermKind};
use super::universe::{Tag, Universe};
use crate::core::Control;
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::{Const, Origin, Prim, ScopedMap, Var};
use crate::syntax::ast::{self, ExprKind, ItemKind, Name, PatternKind};

type Lowered<T> = Result<T, Diagnostic>;

pub fn lower(items: &[ast::Item], universe: &mut Universe) -> Lowered<Program> {
    let mut lowering = Lowering { universe, scope: ScopedMap::default(), free: Vec::new() };
    let mut phrases = Vec::new();
    let mut result = None;
    for item in items {
        phrases.extend(result.take().map(Binding::Do));
        match &item.kind {
            ItemKind::Expr(expr) => result = Some(lowering.expression(expr)?),
            ItemKind::Let { recursive, bindings } => lowering.bindings(*recursive, bindings, &mut phrases)?,
            ItemKind::Type { .. } | ItemKind::Extension(_) => return Err(refuse(item.span, "type declarations")),
            ItemKind::Exception(..) => return Err(refuse(item.span, "exceptions")),
            ItemKind::External(_) => return Err(Diagnostic::outside_language(item.span, "`external` is")),
            _ => return Err(refuse(item.span, "modules and other files")),
        }
    }
    Ok(Program { phrases, result, free: lowering.free.into_iter().map(|(_, var)| var).collect() })
}

fn refuse(span: Span, things: &str) -> Diagnostic {
    Diagnostic::error(span, format!("{things} are not part of untyped programs")).note(
        "those have unit, booleans, integers, strings, pairs, functions, `let`, `let rec`, `if`, `;`, references, \
         printing and the control operators",
    )
}

fn constant(value: Const, span: Span) -> Term {
    Term { kind: TermKind::Const(value), span }
}

fn variable(var: Var, span: Span) -> Term {
    Term { kind: TermKind::Var(var), span }
}

fn operation(operation: Operation, operands: Vec<Term>, span: Span) -> Term {
    Term { kind: TermKind::Operation(operation, operands), span }
}

fn block(bindings: Vec<Binding>, body: Term) -> Term {
    if bindings.is_empty() { body } else { Term { span: body.span, kind: TermKind::Block(bindings, Box::new(body)) } }
}

fn apply(function: Term, args: Vec<Term>, span: Span) -> Term {
    if args.is_empty() { function } else { Term { kind: TermKind::Apply(Box::new(function), args), span } }
}

fn without_annotations(pattern: &ast::Pattern) -> &ast::Pattern {
    match &pattern.kind {
        PatternKind::Annotated(inner, _) => without_annotations(inner),
        _ => pattern,
    }
}

struct Lowering<'a, 'b> {
    universe: &'a mut Universe<'b>,
    scope: ScopedMap<Name, Var>,
    free: Vec<(Name, Var)>,
}

impl Lowering<'_, '_> {
    fn fresh(&mut self, name: &str) -> Var {
        self.universe.tables.new_var(name, self.universe.value, Origin::User)
    }

    fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let outer = self.scope.enter();
        let lowered = lower(self);
        self.scope.leave(outer);
        lowered
    }

    fn expression(&mut self, expr: &ast::Expr) -> Lowered<Term> {
        let span = expr.span;
        let things = match &expr.kind {
            ExprKind::Var(_) => return self.application(expr, &[], span),
            ExprKind::Apply { function, args } => return self.application(function, args, span),
            ExprKind::Constant(ast::Constant::Int(n)) => return Ok(constant(Const::Int(*n), span)),
            ExprKind::Constant(ast::Constant::Char(c)) => return Ok(constant(Const::Char(*c), span)),
            ExprKind::Constant(ast::Constant::String(text)) => {
                return Ok(constant(Const::String(self.universe.tables.symbols.intern(text)), span));
            }
            ExprKind::Construct(path, argument) => match (path.as_simple(), argument) {
                (Some("()"), None) => return Ok(constant(Const::Unit, span)),
                (Some(name @ ("true" | "false")), None) => return Ok(constant(Const::Bool(name == "true"), span)),
                (Some("()" | "true" | "false"), Some(argument)) => {
                    let function =
                        self.expression(&ast::Expr { kind: ExprKind::Construct(path.clone(), None), span })?;
                    return Ok(apply(function, vec![self.expression(argument)?], span));
                }
                (Some("[]" | "::"), _) => "lists",
                _ => "constructors",
            },
            ExprKind::Tuple(parts) if parts.len() == 2 => {
                let parts = parts.iter().map(|part| self.expression(part)).collect::<Lowered<_>>()?;
                return Ok(operation(Operation::Pair, parts, span));
            }
            ExprKind::Fun { params, body, .. } => return self.function(params, body, span),
            ExprKind::Let { .. } | ExprKind::Sequence(_) => return self.scoped(|lowering| lowering.block(expr)),
            ExprKind::If { condition, then, otherwise } => {
                let (condition, then) = (self.expression(condition)?, self.expression(then)?);
                let otherwise = otherwise.as_ref().map_or(Ok(constant(Const::Unit, span)), |e| self.expression(e))?;
                return Ok(Term { kind: TermKind::If(condition.into(), then.into(), otherwise.into()), span });
            }
            ExprKind::Annotated(inner, _) | ExprKind::Coerce { expr: inner, .. } => return self.expression(inner),
            ExprKind::Constant(_) => "numbers other than `int`",
            ExprKind::Tuple(_) => "tuples of more than two parts",
            ExprKind::Function(_) | ExprKind::Match { .. } | ExprKind::Unreachable => "`match` and `function`",
            ExprKind::Try { .. } | ExprKind::LetException { .. } | ExprKind::Assert(_) => "exceptions",
            ExprKind::List(_) => "lists",
            ExprKind::Array(_) | ExprKind::Index { .. } => "arrays and indexing",
            ExprKind::Record { .. } | ExprKind::Field(..) | ExprKind::SetField(..) => "records",
            ExprKind::While { .. } | ExprKind::For { .. } => "loops",
            ExprKind::LetModule { .. } | ExprKind::Open { .. } | ExprKind::Pack(_) => "modules",
            ExprKind::LetOperator { .. } => "binding operators",
            ExprKind::Lazy(_) => "lazy values",
            ExprKind::Tag(..) => "polymorphic variants",
        };
        Err(refuse(span, things))
    }

    /// A chain of `let` and `;`, as one block.
    fn block(&mut self, whole: &ast::Expr) -> Lowered<Term> {
        let (mut expr, mut lowered) = (whole, Vec::new());
        loop {
            expr = match &expr.kind {
                ExprKind::Let { recursive, bindings, body } => {
                    self.bindings(*recursive, bindings, &mut lowered)?;
                    body
                }
                ExprKind::Sequence(items) if let [effects @ .., last] = &items[..] => {
                    for effect in effects {
                        lowered.push(Binding::Do(self.expression(effect)?));
                    }
                    last
                }
                _ => return Ok(Term { span: whole.span, ..block(lowered, self.expression(expr)?) }),
            }
        }
    }

    fn bindings(&mut self, recursive: bool, bindings: &[ast::Binding], out: &mut Vec<Binding>) -> Lowered<()> {
        if recursive {
            return self.recursive_bindings(bindings).map(|functions| out.push(functions));
        }
        let values = bindings.iter().map(|binding| self.expression(&binding.value)).collect::<Lowered<Vec<_>>>()?;
        bindings.iter().zip(values).try_for_each(|(binding, value)| self.destructure(&binding.pattern, value, out))
    }

    fn recursive_bindings(&mut self, bindings: &[ast::Binding]) -> Lowered<Binding> {
        let not_a_function =
            |span| Diagnostic::outside_language(span, "`let rec` of a value that is not a function is");
        let mut names = Vec::new();
        for binding in bindings {
            match &without_annotations(&binding.pattern).kind {
                PatternKind::Var(name) => names.push(self.bind(name)),
                _ => return Err(not_a_function(binding.pattern.span)),
            }
        }
        let functions =
            names.into_iter().zip(bindings).map(|(name, binding)| match self.expression(&binding.value)? {
                Term { kind: TermKind::Lambda(param, body), .. } => Ok((name, param, *body)),
                other => Err(not_a_function(other.span)),
            });
        functions.collect::<Lowered<_>>().map(Binding::Rec)
    }

    fn bind(&mut self, name: &Name) -> Var {
        let var = self.fresh(name);
        self.scope.insert(name.clone(), var);
        var
    }

    fn destructure(&mut self, pattern: &ast::Pattern, value: Term, out: &mut Vec<Binding>) -> Lowered<()> {
        let span = value.span;
        match &without_annotations(pattern).kind {
            PatternKind::Var(name) => out.push(Binding::Let(self.bind(name), value)),
            PatternKind::Any => out.push(Binding::Do(value)),
            PatternKind::Construct(path, None) if &*path.name == "()" => {
                out.push(Binding::Do(operation(Operation::Expect(Tag::Unit), vec![value], span)));
            }
            PatternKind::Tuple(parts) if parts.len() == 2 => {
                let pair = self.fresh("pair");
                out.push(Binding::Strict(pair, value));
                for (part, index) in parts.iter().zip(0..) {
                    let component = operation(Operation::Component(index), vec![variable(pair, span)], pattern.span);
                    match &without_annotations(part).kind {
                        PatternKind::Var(name) => out.push(Binding::Strict(self.bind(name), component)),
                        PatternKind::Any => out.push(Binding::Strict(self.fresh("_"), component)),
                        _ => self.destructure(part, component, out)?,
                    }
                }
            }
            _ => return Err(refuse(pattern.span, "patterns other than a variable, `_`, `()` and a pair")),
        }
        Ok(())
    }

    fn function(&mut self, params: &[ast::Param], body: &ast::Expr, span: Span) -> Lowered<Term> {
        let (pattern, rest) = match params {
            [] => return self.expression(body),
            [ast::Param::Type(_), rest @ ..] => return self.function(rest, body, span),
            [ast::Param::Value { label: ast::Label::None, pattern, .. }, rest @ ..] => (pattern, rest),
            [ast::Param::Value { pattern, .. }, ..] => return Err(refuse(pattern.span, "labels")),
        };
        self.scoped(|lowering| {
            let mut parts = Vec::new();
            let param = match &without_annotations(pattern).kind {
                PatternKind::Var(name) => lowering.bind(name),
                PatternKind::Any => lowering.fresh("_"),
                PatternKind::Construct(path, None) if &*path.name == "()" => {
                    let param = lowering.fresh("()");
                    lowering.universe.scaffolding.unit_parameters.insert(param);
                    let check = operation(Operation::Expect(Tag::Unit), vec![variable(param, pattern.span)], span);
                    // Unlike a statement, this is no level of the term for `mixed`.
                    parts.push(Binding::Strict(lowering.fresh("_"), check));
                    param
                }
                _ => {
                    let param = lowering.fresh("argument");
                    lowering.destructure(pattern, variable(param, pattern.span), &mut parts)?;
                    param
                }
            };
            let body = block(parts, lowering.function(rest, body, span)?);
            Ok(Term { kind: TermKind::Lambda(param, Box::new(body)), span })
        })
    }

    fn application(&mut self, function: &ast::Expr, args: &[ast::Argument], span: Span) -> Lowered<Term> {
        let head = match &function.kind {
            ExprKind::Var(path) => self.resolve(path)?,
            _ => Head::Term(self.expression(function)?),
        };
        let mut operands = Vec::new();
        for ast::Argument { label, value } in args {
            if *label != ast::Label::None {
                return Err(refuse(value.span, "labels"));
            }
            operands.push(self.expression(value)?);
        }
        Ok(match head {
            Head::Term(function) => apply(function, operands, span),
            Head::Builtin(builtin) if operands.len() >= builtin.arity() => {
                let rest = operands.split_off(builtin.arity());
                apply(self.builtin(builtin, operands, span), rest, span)
            }
            Head::Builtin(builtin) => {
                let params: Vec<_> = ["x", "y", "z"][..builtin.arity()].iter().map(|name| self.fresh(name)).collect();
                let body = self.builtin(builtin, params.iter().map(|&param| variable(param, span)).collect(), span);
                let lambda = |body, &param| Term { kind: TermKind::Lambda(param, Box::new(body)), span };
                apply(params.iter().rfold(body, lambda), operands, span)
            }
        })
    }

    fn resolve(&mut self, path: &ast::Path) -> Lowered<Head> {
        if let Some(&var) = path.as_simple().and_then(|name| self.scope.get(name)) {
            return Ok(Head::Term(variable(var, path.span)));
        }
        let name = path.to_string();
        if let Some(builtin) = Builtin::named(name.strip_prefix("Stdlib.").unwrap_or(&name)) {
            return Ok(Head::Builtin(builtin));
        }
        if self.universe.options.open && path.modules.is_empty() {
            let var = match self.free.iter().find(|(known, _)| *known == path.name) {
                Some(&(_, known)) => known,
                None => {
                    let var = self.fresh(&name);
                    self.free.push((path.name.clone(), var));
                    var
                }
            };
            return Ok(Head::Term(variable(var, path.span)));
        }
        let error = Diagnostic::error(path.span, format!("unbound value `{name}`"));
        let candidates = self.scope.keys().map(|known| &**known).chain(Builtin::names().map(|known| -> &str { known }));
        Err(match candidates.map(|known| (strsim::osa_distance(&name, known), known)).min() {
            Some((distance, nearest)) if distance * 3 <= name.len() => {
                error.label(format!("did you mean `{nearest}`?"))
            }
            _ => error.note("an untyped program has no library beyond its operators, printing and control"),
        })
    }

    /// There are as many operands as the builtin's arity.
    fn builtin(&mut self, builtin: Builtin, mut operands: Vec<Term>, span: Span) -> Term {
        let int = |n| constant(Const::Int(n), span);
        let arithmetic = |prim, left, right| operation(Operation::Arithmetic(prim), vec![left, right], span);
        let term = match builtin {
            Builtin::Constant(n) => int(n),
            Builtin::Operation(simple) => operation(simple, operands, span),
            Builtin::Section(prim, n) => arithmetic(prim, operands.remove(0), int(n)),
            Builtin::Negate => arithmetic(Prim::Sub, int(0), operands.remove(0)),
            Builtin::NotSame => operation(Operation::Not, vec![operation(Operation::Same, operands, span)], span),
            Builtin::Ignore => block(vec![Binding::Do(operands.remove(0))], constant(Const::Unit, span)),
            Builtin::Update(prim) => {
                let (cell, place) = (self.fresh("cell"), operands[0].span);
                let updated = arithmetic(prim, operation(Operation::Read, vec![variable(cell, place)], place), int(1));
                let write = operation(Operation::Write, vec![variable(cell, place), updated], span);
                block(vec![Binding::Strict(cell, operands.remove(0))], write)
            }
            Builtin::Both(both) => {
                let left = Box::new(operands.remove(0));
                let right = Box::new(operation(Operation::Expect(Tag::Bool), operands, span));
                let decided = Box::new(constant(Const::Bool(!both), span));
                let kind = if both { TermKind::If(left, right, decided) } else { TermKind::If(left, decided, right) };
                Term { kind, span }
            }
            Builtin::Apply { reversed } => {
                let mut bindings = Vec::new();
                if reversed && !operands[1].is_value() {
                    self.name_operands(&mut operands, &mut bindings);
                }
                let function = operands.remove(usize::from(reversed));
                block(bindings, apply(function, operands, span))
            }
            Builtin::Control { operator, named } => self.control(operator, named, operands, span),
        };
        Term { span, ..term }
    }

    /// Evaluates operands, leaving a new variable in place of each that may compute.
    fn name_operands(&mut self, operands: &mut [Term], out: &mut Vec<Binding>) {
        let variables_compute = self.universe.options.strategy.passes_computations();
        let mut named = Vec::new();
        for operand in operands {
            if !operand.is_value() || variables_compute && matches!(operand.kind, TermKind::Var(_)) {
                let var = self.fresh("operand");
                named.push((var, std::mem::replace(operand, variable(var, operand.span))));
            }
        }
        out.push(Binding::Operands(named));
    }

    fn control(&mut self, operator: Control, named: bool, mut operands: Vec<Term>, span: Span) -> Term {
        let aborts = matches!(operator, Control::Abort | Control::AbortToPrompt { .. });
        let mut bindings = Vec::new();
        if !aborts && !operands[usize::from(named)..].iter().all(Term::is_value) {
            self.name_operands(&mut operands, &mut bindings);
        }
        let prompt = named.then(|| operands.remove(0));
        let value = aborts.then(|| operands.remove(0));
        let delimits = matches!(operator, Control::Reset | Control::CallWithPrompt);
        let delimited = delimits.then(|| self.opened(operands.remove(0), "()"));
        let receiver = operands.pop().map(|receiver| {
            let (continuation, body) = self.opened(receiver, "k");
            if !delimits {
                return Receiver { continuation, value: None, body };
            }
            let (value, body) = self.opened(body, "v");
            Receiver { continuation, value: Some(value), body }
        });
        let kind = TermKind::Control(Box::new(ControlTerm { operator, prompt, value, delimited, receiver }));
        block(bindings, Term { kind, span })
    }

    /// A function's parameter and body; for anything but a λ, those of `fun name -> function name`.
    fn opened(&mut self, function: Term, name: &str) -> (Var, Term) {
        if let TermKind::Lambda(param, body) = function.kind {
            return (param, *body);
        }
        let (param, span) = (self.fresh(name), function.span);
        (param, apply(function, vec![variable(param, span)], span))
    }
}

enum Head {
    Term(Term),
    Builtin(Builtin),
}
