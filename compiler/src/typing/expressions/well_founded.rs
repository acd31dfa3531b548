//! Which values a `let rec` may define: OCaml's rule (Reynaud, Scherer and Yallop, "A Practical Mode System for
//! Recursive Definitions", 2021).
//!
//! ```text
//! let rec ones = 1 :: ones                       stored in a new cell: accepted
//! let rec ones = 1 :: List.tl ones               needed by a call: refused
//! let rec ones = if c then 1 :: ones else []     stored, but in what cannot be allocated in advance: refused
//! ```
//!
//! Each use of a variable gets a [`Mode`] from the expressions around it. A definition whose [`Size`] is known may store
//! or delay the group's variables; any other may not mention them.

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Span};
use crate::typed::walk::pattern_variables;
use crate::typed::{
    Binding, Case, Constant, DeclId, Expr, ExprKind, Item, Pattern, PatternKind, Primitive, Representation, Shape,
    TypeId, ValueId,
};
use crate::typing::checker::{Checker, Checking};
use crate::typing::scope::Definition;

const ONLY_STORED: &str =
    "until its `let rec` is complete, a value can only be stored in new data, or used under `fun` or `lazy`";
const ONLY_ALLOCATED: &str =
    "a definition that mentions its `let rec` must end in a constructor, a record, a tuple, an array, `lazy` or `fun`";

/// How much an expression needs of a value, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mode {
    /// Inside a function or a suspension.
    Delay,
    /// Stored or dropped.
    Guard,
    Return,
    /// Looked into, or given to code that may.
    Dereference,
}

impl Mode {
    /// The mode of a part that an expression in this mode uses as `inner`.
    fn around(self, inner: Mode) -> Mode {
        match (self, inner) {
            (Mode::Dereference | Mode::Delay, _) | (Mode::Guard, Mode::Return) => self,
            _ => inner,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Size {
    /// Nothing is allocated.
    Constant,
    /// The value is a constructor, a record, a tuple, an array, a suspension or a function that is written there.
    Static,
    /// Only running the expression tells.
    Dynamic,
}

#[derive(Clone, Copy)]
struct Use {
    mode: Mode,
    span: Span,
}

impl Checker<'_> {
    pub(super) fn check_well_founded(&mut self, value: &Expr, group: &[ValueId]) -> Checking<Size> {
        let size = size_of(value, &mut FxHashMap::default());
        let mut uses = Uses { checker: self, strongest: FxHashMap::default() };
        uses.expr(value, Mode::Return);
        let mentions = group.iter().filter_map(|id| Some((*id, *uses.strongest.get(id)?)));
        let Some((id, Use { mode, span })) = mentions.max_by_key(|(_, found)| found.mode) else { return Ok(size) };
        let (label, rule) = match (mode, size) {
            (Mode::Dereference, _) => ("this needs its value", ONLY_STORED),
            (Mode::Return, _) => ("this would be the whole value", ONLY_STORED),
            (_, Size::Dynamic) => ("this mentions it, in a value that is computed", ONLY_ALLOCATED),
            (_, Size::Constant | Size::Static) => return Ok(size),
        };
        let message = format!("this definition uses `{}` before it exists", self.values[id].name);
        let error = Diagnostic::error(value.span, message).note(rule);
        Err(if span == value.span { error.label(label) } else { error.secondary(span, label) })
    }

    /// OCaml looks at the items of an array that might be of floats.
    fn may_be_float(&mut self, ty: TypeId) -> bool {
        let ty = self.types.expand(ty);
        match self.types.head_decl(ty) {
            Some(DeclId::FLOAT | DeclId::OBJ) => true,
            Some(decl) => {
                let declared = &self.decls[decl];
                matches!(declared.definition, Definition::Abstract)
                    && !matches!(declared.representation, Representation::Primitive)
            }
            None => matches!(self.types.shape(ty), Shape::Var(_)),
        }
    }

    /// OCaml keeps the numbers themselves in a record that has nothing else.
    fn is_record_of_floats(&mut self, ty: TypeId) -> bool {
        let Some(fields) = self.defined_type(ty).and_then(|decl| self.decls[decl].record_fields()) else {
            return false;
        };
        fields.iter().all(|field| self.types.head_decl(field.ty) == Some(DeclId::FLOAT))
    }
}

/// `known` has the sizes of the variables that the definition itself binds.
fn size_of(expr: &Expr, known: &mut FxHashMap<ValueId, Size>) -> Size {
    match &expr.kind {
        _ if is_constant(expr) => Size::Constant,
        ExprKind::SetField(..) | ExprKind::While(..) | ExprKind::For { .. } => Size::Constant,
        ExprKind::Var(id, _) => known.get(id).copied().unwrap_or(Size::Dynamic),
        ExprKind::Lazy(inner) if matches!(inner.kind, ExprKind::Var(..)) => size_of(inner, known),
        ExprKind::Block(items, result) => {
            for item in items {
                let Item::Let(group) = item else { continue };
                for Binding { pattern, value } in &group.bindings {
                    // OCaml reads a `let` of a constructor as a `match`.
                    if has_constructor(pattern) {
                        return Size::Dynamic;
                    }
                    if let PatternKind::Var(id) = pattern.kind {
                        let size = size_of(value, known);
                        known.insert(id, size);
                    }
                }
            }
            size_of(result, known)
        }
        ExprKind::Apply(function, _) if is_ref(function) => Size::Static,
        ExprKind::Function { .. }
        | ExprKind::Tuple(_)
        | ExprKind::Construct(..)
        | ExprKind::Tag(..)
        | ExprKind::List(_)
        | ExprKind::Array(_)
        | ExprKind::Record { .. }
        | ExprKind::Lazy(_) => Size::Static,
        _ => Size::Dynamic,
    }
}

fn is_constant(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Constant(_) => true,
        ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) | ExprKind::List(parts) => parts.iter().all(is_constant),
        _ => false,
    }
}

fn is_ref(function: &Expr) -> bool {
    matches!(function.kind, ExprKind::Primitive { primitive: Primitive::Ref, .. })
}

fn has_constructor(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Construct(..) | PatternKind::Constant(Constant::Unit | Constant::Bool(_)) => true,
        PatternKind::Alias(inner, _) | PatternKind::Lazy(inner) => has_constructor(inner),
        PatternKind::Tuple(parts) | PatternKind::Array(parts) | PatternKind::Or(parts) => {
            parts.iter().any(has_constructor)
        }
        PatternKind::Record(fields) => fields.iter().any(|(_, field)| has_constructor(field)),
        _ => false,
    }
}

fn looks_inside(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Any | PatternKind::Var(_) => false,
        PatternKind::Alias(inner, _) => looks_inside(inner),
        PatternKind::Or(alternatives) => alternatives.iter().any(looks_inside),
        _ => true,
    }
}

/// Walks a definition backwards, so that a variable's uses are known when its own definition is reached.
struct Uses<'c, 'a> {
    checker: &'c mut Checker<'a>,
    strongest: FxHashMap<ValueId, Use>,
}

impl Uses<'_, '_> {
    fn expr(&mut self, expr: &Expr, mode: Mode) {
        let [delay, guard, dereference] = [Mode::Delay, Mode::Guard, Mode::Dereference].map(|it| mode.around(it));
        match &expr.kind {
            ExprKind::Constant(_) | ExprKind::Primitive { .. } | ExprKind::Identity(_) | ExprKind::Unreachable => {}
            ExprKind::Var(id, _) => {
                if self.strongest.get(id).is_none_or(|known| known.mode < mode) {
                    self.strongest.insert(*id, Use { mode, span: expr.span });
                }
            }
            ExprKind::Function { body, .. } => self.expr(body, delay),
            // A suspension of a variable is that variable's value.
            ExprKind::Lazy(body) => self.expr(body, if let ExprKind::Var(..) = body.kind { mode } else { delay }),
            ExprKind::Apply(function, args) if is_ref(function) => self.all(args, guard),
            ExprKind::Apply(function, args) => self.all(args.iter().chain([&**function]), dereference),
            ExprKind::Construct(id, args)
                if self.checker.constructors[*id].inline_record
                    && let ExprKind::Record { base, fields } = &args[0].kind =>
            {
                self.all(base.as_deref(), dereference);
                self.all(fields.iter().map(|field| &field.value), guard);
            }
            ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) | ExprKind::List(parts) => self.all(parts, guard),
            ExprKind::Tag(_, argument) => self.all(argument.as_deref(), guard),
            ExprKind::Array(items) => {
                let is_flat = items.first().is_some_and(|item| self.checker.may_be_float(item.ty));
                self.all(items, if is_flat { dereference } else { guard });
            }
            ExprKind::Record { base, fields } => {
                let is_flat = self.checker.is_record_of_floats(expr.ty);
                self.all(base.as_deref(), dereference);
                self.all(fields.iter().map(|field| &field.value), if is_flat { dereference } else { guard });
            }
            ExprKind::Field(subject, ..) | ExprKind::Assert(subject) => self.expr(subject, dereference),
            ExprKind::SetField(record, field) => self.all([&**record, &field.value], dereference),
            ExprKind::If(condition, then, otherwise) => {
                self.expr(condition, dereference);
                self.all([&**then, otherwise], mode);
            }
            ExprKind::While(condition, body) => {
                self.expr(condition, dereference);
                self.expr(body, guard);
            }
            ExprKind::For { from, to, body, .. } => {
                self.all([&**from, to], dereference);
                self.expr(body, guard);
            }
            ExprKind::Block(items, result) => {
                self.expr(result, mode);
                items.iter().rev().for_each(|item| self.item(item, mode));
            }
            ExprKind::Match(node) => {
                // A continuation hands the result of the whole `match` to its case, which may look into it.
                let mode = if node.effects.is_empty() { mode } else { dereference };
                let effects = node.effects.iter().map(|effect| &effect.case);
                for Case { guard, body, .. } in node.cases.iter().chain(&node.exceptions).chain(effects) {
                    self.all(guard, dereference);
                    self.expr(body, mode);
                }
                let matched = node.cases.iter().map(|case| self.matched(&case.pattern, mode)).max();
                self.expr(&node.scrutinee, matched.unwrap_or(mode));
            }
        }
    }

    fn all<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, mode: Mode) {
        exprs.into_iter().for_each(|expr| self.expr(expr, mode));
    }

    fn item(&mut self, item: &Item, mode: Mode) {
        let bindings = match item {
            Item::Let(group) => &group.bindings,
            Item::Operands(operands) => operands,
            Item::Do(expr) => return self.expr(expr, mode.around(Mode::Guard)),
            Item::Extension(_) => return,
        };
        // In a `let rec`, one definition may need more of another than the body does.
        let mut walked_as = vec![None; bindings.len()];
        let mut is_settled = false;
        while !is_settled {
            is_settled = true;
            for (binding, walked_as) in bindings.iter().zip(&mut walked_as) {
                let needed = self.matched(&binding.pattern, mode);
                if walked_as.replace(needed) != Some(needed) {
                    self.expr(&binding.value, needed);
                    is_settled = false;
                }
            }
        }
    }

    /// The mode of what a pattern matches, in an expression of this `mode`, once its variables' uses are known.
    fn matched(&self, pattern: &Pattern, mode: Mode) -> Mode {
        let mut needed = if looks_inside(pattern) { Mode::Dereference } else { Mode::Guard };
        for variable in pattern_variables(pattern) {
            needed = self.strongest.get(&variable).map_or(needed, |found| needed.max(found.mode));
        }
        mode.around(needed)
    }
}
