//! Expressions. Each is checked against an expected type, which is how a known type chooses between fields or
//! constructors of one name, and how a string comes to be a format.

use std::rc::Rc;

use super::checker::{Checker, Checking, Home, counted};
use super::declarations::Definition;
use super::env::{ConstructorEntry, Entry, Namespace, Tag, Target, ValueEntry};
use super::mismatch::{Why, too_large};
use super::typed::{Constant, DeclId, Expr, ExprKind, Instantiation, Item, Shape, TypeId};
use super::types::{Arrow, Head, MAX_TYPE_SIZE, Node, TOP_LEVEL, Types};
use super::{answers, formats};
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::Origin;
use crate::syntax::ast::{self, ExprKind as Written, Label};

pub fn constant(written: &ast::Constant) -> (Constant, TypeId) {
    match written {
        ast::Constant::Int(value) => (Constant::Int(*value), TypeId::INT),
        ast::Constant::Int32(value) => (Constant::Int(i64::from(*value)), TypeId::INT32),
        ast::Constant::Int64(value) => (Constant::Int(*value), TypeId::INT64),
        ast::Constant::Float(value) => (Constant::Float(*value), TypeId::FLOAT),
        ast::Constant::Char(value) => (Constant::Char(*value), TypeId::CHAR),
        ast::Constant::String(value) => (Constant::String(value.clone()), TypeId::STRING),
    }
}

/// `result` after `items`, as one flat block.
pub fn block(mut items: Vec<Item>, result: Expr, span: Span) -> Expr {
    if items.is_empty() {
        return result;
    }
    let ty = result.ty;
    let result = match result.kind {
        ExprKind::Block(mut more, result) => {
            items.append(&mut more);
            result
        }
        _ => Box::new(result),
    };
    Expr { kind: ExprKind::Block(items, result), ty, span }
}

impl Checker<'_> {
    pub fn infer(&mut self, expr: &ast::Expr) -> Checking<Expr> {
        let expected = self.fresh();
        self.check(expr, expected, Why::Unknown)
    }

    pub fn boxed(&mut self, expr: &ast::Expr, expected: TypeId, why: Why) -> Checking<Box<Expr>> {
        self.check(expr, expected, why).map(Box::new)
    }

    pub fn check(&mut self, expr: &ast::Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        let span = expr.span;
        match &expr.kind {
            Written::Let { .. } | Written::Sequence(_) => self.chain(expr, expected, why),
            Written::LetModule { .. } | Written::LetException { .. } | Written::Open { .. } => {
                self.local_definition(expr, expected, why)
            }
            Written::Fun { .. } | Written::Function(_) => self.function(expr, expected, why),
            Written::Match { .. } | Written::Try { .. } => self.matching(expr, expected, why),
            Written::If { condition, then, otherwise } => {
                self.conditional(condition, then, otherwise.as_deref(), span, expected, why)
            }
            Written::Tuple(_) | Written::List(_) | Written::Array(_) | Written::Lazy(_) => {
                self.aggregate(expr, expected, why)
            }
            Written::Construct(path, argument) => self.construct(expr, path, argument.as_deref(), expected, why),
            Written::Record { fields, base } => self.record(fields, base.as_deref(), span, expected, why),
            Written::Constant(ast::Constant::String(text))
                if self.format.is_some() && self.types.head_decl(expected) == self.format =>
            {
                self.format_literal(text, span, expected, why)
            }
            Written::Unreachable => Ok(Expr { kind: ExprKind::Unreachable, ty: expected, span }),
            _ => {
                let found = self.synthesise(expr)?;
                self.fit(found, expected, why)
            }
        }
    }

    /// Uses an expression whose type is known where an `expected` is wanted.
    pub fn fit(&mut self, mut expr: Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        expr.ty = self.opened(expr.ty, expected);
        self.expect(expr.ty, expected, expr.span, why)?;
        Ok(expr)
    }

    /// Types an expression by its own parts. Its pure arrows are not opened.
    pub fn synthesise(&mut self, expr: &ast::Expr) -> Checking<Expr> {
        let span = expr.span;
        let (kind, ty) = match &expr.kind {
            Written::Var(path) => return self.variable(path),
            Written::Constant(written) => {
                let (value, ty) = constant(written);
                (ExprKind::Constant(value), ty)
            }
            Written::Apply { function, args } => {
                let function = self.synthesise(function)?;
                let args: Vec<_> = args.iter().map(|arg| (&arg.label, &arg.value)).collect();
                return self.apply(function, &args, span);
            }
            Written::Index { kind, target, index, value } => {
                return self.index(*kind, [Some(&**target), Some(&**index), value.as_deref()], span);
            }
            Written::LetOperator { bindings, body } => return self.binding_operators(bindings, body, span),
            Written::Field(record, field) => return self.field(record, field, span),
            Written::SetField(record, field, value) => return self.set_field(record, field, value, span),
            Written::While { .. } | Written::For { .. } => return self.repetition(expr),
            Written::Annotated(inner, annotation) => {
                let ty = self.annotation(annotation)?;
                (self.check(inner, ty, Why::Annotation(annotation.span))?.kind, ty)
            }
            Written::Coerce { expr, from, to } => return self.coercion(expr, from.as_deref(), to),
            Written::Assert(condition) => {
                let condition = self.boxed(condition, TypeId::BOOL, Why::Rule("`assert` takes a `bool`"))?;
                let fails = matches!(condition.kind, ExprKind::Constant(Constant::Bool(false)));
                (ExprKind::Assert(condition), if fails { self.fresh() } else { TypeId::UNIT })
            }
            _ => return self.infer(expr),
        };
        Ok(Expr { kind, ty, span })
    }

    pub fn variable(&mut self, path: &ast::Path) -> Checking<Expr> {
        let span = path.span;
        let entry = match self.try_lookup(Namespace::Value, path)? {
            Some(Entry::Value(entry)) => entry,
            _ if self.options.open_terms && path.modules.is_empty() && !self.in_library() => {
                return Ok(self.free_variable(path));
            }
            _ if let Some(place) = self.source_place(path) => return Ok(place),
            _ => return Err(self.unbound(Namespace::Value, path, Vec::new())?),
        };
        let before = self.types.count();
        let (ty, instantiation) = self.instantiate_value(&entry);
        if self.types.count() - before > MAX_TYPE_SIZE as usize || self.types.is_exhausted() {
            return Err(too_large(span));
        }
        let kind = match &entry.target {
            Target::Var(id) => {
                if self.weak.contains(id) {
                    self.last_weak_use = Some((span, *id));
                }
                ExprKind::Var(*id, instantiation)
            }
            Target::Primitive { name, arity } => {
                if answers::is_operator(name) {
                    self.require_answer_mode(span)?;
                }
                ExprKind::Primitive { name: name.clone(), arity: *arity }
            }
        };
        Ok(Expr { kind, ty, span })
    }

    pub fn instantiate_value(&mut self, entry: &ValueEntry) -> (TypeId, Instantiation) {
        let level = self.cx.level;
        let ty = self.types.instantiate(entry.ty, level);
        let instantiation = match &entry.via {
            Some(via) => via.iter().map(|&(var, ty)| (var, self.types.instantiate_more(ty, level))).collect(),
            None => self.types.take_instantiation(),
        };
        (ty, instantiation)
    }

    /// `__LOC__` and its kin.
    fn source_place(&mut self, path: &ast::Path) -> Option<Expr> {
        let span = path.span;
        let (file, position) = (self.sources.name(span.file), self.sources.position(span));
        let (line, start) = (position.line, position.byte_column);
        let end = start + path.name.len();
        let string = |text: &str| Expr {
            kind: ExprKind::Constant(Constant::String(text.as_bytes().into())),
            ty: TypeId::STRING,
            span,
        };
        let int =
            |number: usize| Expr { kind: ExprKind::Constant(Constant::Int(number as i64)), ty: TypeId::INT, span };
        Some(match path.as_simple()? {
            "__FILE__" => string(file),
            "__LINE__" => int(line),
            "__MODULE__" => string(&self.module_of(span.file)),
            "__LOC__" => string(&format!("File \"{file}\", line {line}, characters {start}-{end}")),
            "__POS__" => {
                let kind = ExprKind::Tuple(vec![string(file), int(line), int(start), int(end)]);
                Expr { kind, ty: self.types.tuple(&[TypeId::STRING, TypeId::INT, TypeId::INT, TypeId::INT]), span }
            }
            _ => return None,
        })
    }

    fn free_variable(&mut self, path: &ast::Path) -> Expr {
        let known = self.free.iter().copied().find(|&id| self.values[id].name == path.name);
        let id = known.unwrap_or_else(|| {
            let ty = self.types.var(TOP_LEVEL);
            let id = self.new_value(&path.name, ty, path.span);
            self.free.push(id);
            id
        });
        self.use_value(id, path.span)
    }

    /// A run of `let`s and statements, which is walked by a loop however long it is.
    fn chain(&mut self, mut expr: &ast::Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        let span = expr.span;
        let mut items = Vec::new();
        let result = self.scoped(|this| {
            loop {
                match &expr.kind {
                    Written::Let { recursive, bindings, body } => {
                        let bound = this.bindings(*recursive, bindings, &mut items)?;
                        bound.iter().for_each(|ids| this.bind_values(ids));
                        expr = body;
                    }
                    Written::Sequence(steps) if let Some((last, statements)) = steps.split_last() => {
                        for statement in statements {
                            items.push(Item::Do(this.statement(statement)?));
                        }
                        expr = last;
                    }
                    _ => return this.check(expr, expected, why),
                }
            }
        })?;
        Ok(block(items, result, span))
    }

    fn statement(&mut self, statement: &ast::Expr) -> Checking<Expr> {
        let expr = self.infer(statement)?;
        let ty = self.types.expand(expr.ty);
        if self.first_reading() && !self.types.is_var(ty) && self.types.head_decl(ty) != Some(DeclId::UNIT) {
            let warning = Diagnostic::warning(expr.span, "this value is thrown away");
            let warning = warning.label(format!("it has type `{}`, not `unit`", self.show(expr.ty)));
            self.warn(match self.types.written_arrow(ty) {
                Some(_) => warning.hint("it is a function: an argument may be missing"),
                None => warning.hint("if that is meant, pass it to `ignore`"),
            });
        }
        Ok(expr)
    }

    /// `let module`, `let exception` and `let open`.
    fn local_definition(&mut self, expr: &ast::Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        let define = |this: &mut Self| match &expr.kind {
            Written::LetModule { name, module, body } => {
                let module = this.named_module(&name.name, module)?;
                this.cx.env.bind(&name.name, Entry::Module(module));
                Ok(&**body)
            }
            Written::LetException { constructor, body } => {
                let entry = this.exception(constructor)?;
                this.cx.env.bind(&entry.name.clone(), Entry::Constructor(entry));
                Ok(&**body)
            }
            Written::Open { module, body } => this.open_module(module).map(|()| &**body),
            _ => unreachable!("not a local definition"),
        };
        let home = Home { prefix: self.cx.home.prefix.clone(), ..Home::default() };
        self.scoped(|this| {
            this.local_types(|this| {
                let (body, items) = this.collecting(
                    |cx| &mut cx.items,
                    Vec::new(),
                    |this| {
                        this.with(|cx| &mut cx.in_expression, true, |this| this.with(|cx| &mut cx.home, home, define))
                    },
                )?;
                let mut whole = block(items, this.check(body, expected, why)?, expr.span);
                whole.ty = expected;
                Ok(whole)
            })
        })
    }

    fn conditional(
        &mut self,
        condition: &ast::Expr,
        then: &ast::Expr,
        otherwise: Option<&ast::Expr>,
        span: Span,
        expected: TypeId,
        why: Why,
    ) -> Checking<Expr> {
        let condition = self.boxed(condition, TypeId::BOOL, Why::Rule("the condition of an `if` is a `bool`"))?;
        let Some(otherwise) = otherwise else {
            let rule = Why::Rule("an `if` without `else` has type `unit`, and so must its branch");
            let then =
                self.keeping_answer("an `if` without `else`", span, |this| this.boxed(then, TypeId::UNIT, rule))?;
            self.expect(TypeId::UNIT, expected, span, why).map_err(|error| error.hint("this `if` has no `else`"))?;
            let nothing = Box::new(Expr { kind: ExprKind::Constant(Constant::Unit), ty: TypeId::UNIT, span });
            return Ok(Expr { kind: ExprKind::If(condition, then, nothing), ty: TypeId::UNIT, span });
        };
        let second_why = self.like_first(expected, why, then.span, "the first branch has type");
        let (start, mut end) = (self.cx.answer, None);
        let then = self.boxed(then, expected, why)?;
        self.end_branch(start, &mut end, then.span)?;
        let otherwise = self.boxed(otherwise, expected, second_why)?;
        self.end_branch(start, &mut end, otherwise.span)?;
        self.cx.answer = end.unwrap_or(start);
        Ok(Expr { kind: ExprKind::If(condition, then, otherwise), ty: expected, span })
    }

    /// Why later branches or items have the expected type: if it is unknown as yet, because the first has it.
    pub fn like_first(&self, expected: TypeId, why: Why, first: Span, words: &'static str) -> Why {
        if self.types.is_var(expected) { Why::Like(first, words) } else { why }
    }

    fn repetition(&mut self, expr: &ast::Expr) -> Checking<Expr> {
        let span = expr.span;
        match &expr.kind {
            Written::While { condition, body } => {
                let rule = Why::Rule("the condition of a `while` is a `bool`");
                let condition =
                    self.keeping_answer("a loop", expr.span, |this| this.boxed(condition, TypeId::BOOL, rule))?;
                let body = self.keeping_answer("a loop", expr.span, |this| this.statement(body))?;
                let is_endless = matches!(condition.kind, ExprKind::Constant(Constant::Bool(true)));
                let repeated =
                    Expr { kind: ExprKind::While(condition, Box::new(as_unit(body))), ty: TypeId::UNIT, span };
                if !is_endless {
                    return Ok(repeated);
                }
                Ok(block(vec![Item::Do(repeated)], Expr { kind: ExprKind::Unreachable, ty: self.fresh(), span }, span))
            }
            Written::For { var, from, to, downward, body } => {
                let rule = Why::Rule("the bounds of a `for` are integers");
                let (from, to) = (self.boxed(from, TypeId::INT, rule)?, self.boxed(to, TypeId::INT, rule)?);
                let name = if let ast::PatternKind::Var(name) = &var.kind { name.clone() } else { "_".into() };
                let counter = self.new_value(&name, TypeId::INT, var.span);
                let body = self.scoped(|this| {
                    this.bind_values(&[counter]);
                    this.keeping_answer("a loop", expr.span, |this| this.statement(body))
                })?;
                let kind = ExprKind::For { counter, from, to, upwards: !downward, body: Box::new(as_unit(body)) };
                Ok(Expr { kind, ty: TypeId::UNIT, span })
            }
            _ => unreachable!("not a loop"),
        }
    }

    /// The parts of the expected type, which is made to have this head. If it cannot, the error shows the whole type
    /// of `expr`.
    fn expected_parts(
        &mut self,
        expr: &ast::Expr,
        head: Head,
        count: usize,
        expected: TypeId,
        why: Why,
    ) -> Checking<Vec<TypeId>> {
        if let Some(parts) = self.types.parts_under(head, expected).filter(|parts| parts.len() == count) {
            return Ok(parts);
        }
        let parts = self.fresh_list(count);
        let ty = self.types.compound(head, &parts);
        self.expect_outline(expr, ty, expected, why)?;
        Ok(parts)
    }

    /// Unifies what is known of the type of `expr` before its parts are checked with the expected type.
    pub fn expect_outline(&mut self, expr: &ast::Expr, outline: TypeId, expected: TypeId, why: Why) -> Checking<()> {
        self.types.unify(outline, expected).map_err(|mismatch| {
            let found = if self.types.is_var(expected) { None } else { self.infer(expr).ok() };
            self.mismatch(mismatch, found.map_or(outline, |found| found.ty), expected, expr.span, why)
        })
    }

    fn aggregate(&mut self, expr: &ast::Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        let kind = match &expr.kind {
            Written::Tuple(items) => {
                let parts = self.expected_parts(expr, Head::Tuple, items.len(), expected, why)?;
                ExprKind::Tuple(self.check_each(items, &parts, why)?)
            }
            Written::List(items) => ExprKind::List(self.elements(expr, DeclId::LIST, items, expected, why)?),
            Written::Array(items) => ExprKind::Array(self.elements(expr, DeclId::ARRAY, items, expected, why)?),
            Written::Lazy(body) => {
                let ty = self.expected_parts(expr, Head::Named(DeclId::LAZY), 1, expected, why)?[0];
                let thunk = Arrow::pure(Label::None, TypeId::UNIT, ty);
                ExprKind::Lazy(self.function_body(&thunk, None, body.span, |this| this.boxed(body, ty, why))?)
            }
            _ => unreachable!("not an aggregate"),
        };
        Ok(Expr { kind, ty: expected, span: expr.span })
    }

    fn check_each(&mut self, items: &[ast::Expr], types: &[TypeId], why: Why) -> Checking<Vec<Expr>> {
        items.iter().zip(types).map(|(item, &ty)| self.check(item, ty, why)).collect()
    }

    fn elements(
        &mut self,
        expr: &ast::Expr,
        container: DeclId,
        items: &[ast::Expr],
        expected: TypeId,
        why: Why,
    ) -> Checking<Vec<Expr>> {
        let element = self.expected_parts(expr, Head::Named(container), 1, expected, why)?[0];
        let Some(first) = items.first() else { return Ok(Vec::new()) };
        if let ([_], Written::Tuple(_)) = (items, &first.kind)
            && self.types.head_decl(element).is_some()
        {
            let hint = "items are separated by `;`, while `,` makes a tuple";
            return Ok(vec![self.check(first, element, why).map_err(|error| error.hint(hint))?]);
        }
        let later = self.like_first(element, why, first.span, "the first item has type");
        let whys = std::iter::once(why).chain(std::iter::repeat(later));
        items.iter().zip(whys).map(|(item, why)| self.check(item, element, why)).collect()
    }

    /// The types of a constructor's arguments and result at one use.
    pub fn instantiate_constructor(&mut self, entry: &ConstructorEntry) -> (Vec<TypeId>, TypeId) {
        let result = self.types.instantiate(entry.result, self.cx.level);
        (entry.args.iter().map(|&arg| self.types.instantiate_more(arg, self.cx.level)).collect(), result)
    }

    fn construct(
        &mut self,
        expr: &ast::Expr,
        path: &ast::Path,
        argument: Option<&ast::Expr>,
        expected: TypeId,
        why: Why,
    ) -> Checking<Expr> {
        let entry = self.constructor(path, expected)?;
        let args = match argument {
            Some(ast::Expr { kind: Written::Tuple(items), .. }) if entry.args.len() != 1 => items.as_slice(),
            _ => argument.map_or(&[][..], std::slice::from_ref),
        };
        self.check_arity(&entry, args.len(), expr.span)?;
        if entry.private {
            let error = Diagnostic::error(
                expr.span,
                format!("cannot build a value of the private type `{}`", self.show(entry.result)),
            );
            return Err(error.label("a private constructor can only be matched"));
        }
        let (params, ty) = self.instantiate_constructor(&entry);
        let is_known = !self.types.is_var(expected) && !matches!(why, Why::Unknown);
        self.expect_outline(expr, ty, expected, why)?;
        let mut checked = Vec::with_capacity(args.len());
        for ((arg, param), &declared) in args.iter().zip(params).zip(&entry.args) {
            let why = match self.types.level(declared) {
                0 => Why::Declared(path.span),
                _ if is_known => why,
                _ if &*entry.name == "::" => Why::Rule("`::` puts an item before a list of items of the same type"),
                _ => Why::Declared(path.span),
            };
            checked.push(self.argument(arg, param, why)?);
        }
        let kind = match entry.tag.get() {
            Tag::Unit => ExprKind::Constant(Constant::Unit),
            Tag::Bool(value) => ExprKind::Constant(Constant::Bool(value)),
            Tag::Id(id) => ExprKind::Construct(id, checked),
        };
        Ok(Expr { kind, ty, span: expr.span })
    }

    pub fn check_arity(&self, entry: &Rc<ConstructorEntry>, given: usize, span: Span) -> Checking<()> {
        let arity = entry.args.len();
        if given == arity {
            return Ok(());
        }
        let takes = if arity == 0 { "no arguments".to_owned() } else { counted(arity, "argument") };
        let error = Diagnostic::error(span, format!("the constructor `{}` takes {takes}", entry.name));
        let error = error.label(if given == 0 { "given none here".to_owned() } else { format!("given {given} here") });
        let blanks = vec!["_"; arity].join(", ");
        Err(if arity > 1 && arity < 8 { error.hint(format!("write `{} ({blanks})`", entry.name)) } else { error })
    }

    fn format_literal(&mut self, text: &[u8], span: Span, expected: TypeId, why: Why) -> Checking<Expr> {
        let format = self.types.expand(expected);
        let Shape::Named(_, &[_, channel, ..]) = self.types.shape(format) else { unreachable!("not a format") };
        let scanning = self.types.is_var(channel)
            || self.types.head_decl(channel).is_some_and(|decl| &*self.decls[decl].name == "scanbuf");
        let expansion = formats::expand(text, span, scanning)?;
        let env = self.units.initial_env(Origin::Library);
        let found = self.with(|cx| &mut cx.env, env, |this| this.infer(&expansion))?;
        self.fit(found, expected, why)
    }

    fn coercion(&mut self, expr: &ast::Expr, from: Option<&ast::Type>, to: &ast::Type) -> Checking<Expr> {
        let mut found = match from {
            Some(from) => {
                let ty = self.annotation(from)?;
                self.check(expr, ty, Why::Annotation(from.span))?
            }
            None => self.infer(expr)?,
        };
        let target = self.annotation(to)?;
        let widened = self.widen(found.ty, target, &mut 10_000);
        self.expect(widened, target, expr.span, Why::Annotation(to.span))?;
        found.ty = target;
        Ok(found)
    }

    /// Unfolds the private abbreviations in `ty` that `target` does not have in the same place.
    fn widen(&mut self, ty: TypeId, target: TypeId, fuel: &mut u32) -> TypeId {
        let (ty, target) = (self.types.expand(ty), self.types.expand(target));
        let (Node::Compound(head, parts), Node::Compound(other, wanted), 1..) =
            (self.types.node(ty), self.types.node(target), *fuel)
        else {
            return ty;
        };
        *fuel -= 1;
        let (mut parts, wanted) = (self.types.parts(parts).to_vec(), self.types.parts(wanted).to_vec());
        match head {
            Head::Named(decl) if head != other => {
                let Definition::Private(manifest) = self.decls[decl].definition else { return ty };
                let unfolded = self.types.apply_params(decl, &parts, manifest, self.cx.level);
                return self.widen(unfolded, target, fuel);
            }
            Head::Arrow(_) if head == other => parts[1] = self.widen(parts[1], wanted[1], fuel),
            _ if Types::is_covariant(head) => {
                parts.iter_mut().zip(wanted).for_each(|(part, wanted)| *part = self.widen(*part, wanted, fuel));
            }
            _ => return ty,
        }
        self.types.compound(head, &parts)
    }
}

/// The body of a loop, which may have any type, as an expression of type `unit`.
fn as_unit(body: Expr) -> Expr {
    let span = body.span;
    if body.ty == TypeId::UNIT {
        return body;
    }
    block(vec![Item::Do(body)], Expr { kind: ExprKind::Constant(Constant::Unit), ty: TypeId::UNIT, span }, span)
}
