//! Variables: bringing them into scope, and using them.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::Span;
use crate::syntax::ast;
use crate::typed::{
    Constant, Expr, ExprKind, MAX_TYPE_SIZE, Pattern, PatternKind, Primitive, TypeId, ValueId, ValueInfo,
};
use crate::typing::answers::Carried;
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::too_large;
use crate::typing::scope::{Entry, Namespace, Target, ValueEntry};
use crate::typing::types::TOP_LEVEL;

/// What is known of variables besides their types.
#[derive(Default)]
pub struct Variables {
    /// The unbound variables of an open term.
    free: Vec<ValueId>,
    /// The user's variables that the value restriction keeps from being polymorphic.
    weak: FxHashSet<ValueId>,
    /// The constraints of the schemes that have any.
    carried: FxHashMap<ValueId, Carried>,
}

impl Variables {
    pub fn into_free(self) -> Vec<ValueId> {
        self.free
    }

    pub fn are_any_weak(&self) -> bool {
        !self.weak.is_empty()
    }

    pub(super) fn note_weak(&mut self, ids: &[ValueId]) {
        self.weak.extend(ids);
    }

    pub(super) fn carry(&mut self, ids: &[ValueId], carried: &Carried) {
        if !carried.is_empty() {
            self.carried.extend(ids.iter().map(|&id| (id, carried.clone())));
        }
    }
}

impl Checker<'_> {
    pub fn value_entry(&self, id: ValueId) -> Entry {
        let ValueInfo { ty, span, .. } = self.values[id];
        let carried = self.variables.carried.get(&id).cloned().unwrap_or_default();
        Entry::Value(Rc::new(ValueEntry { ty, carried, target: Target::Var(id), target_instance: None, span }))
    }

    pub(super) fn bind_values(&mut self, ids: &[ValueId]) {
        for &id in ids {
            let entry = self.value_entry(id);
            self.context.env.bind(&self.values[id].name, entry);
        }
    }

    pub(super) fn use_value(&self, id: ValueId, span: Span) -> Expr {
        Expr { kind: ExprKind::Var(id, Vec::new()), ty: self.values[id].ty, span }
    }

    /// A use of a variable that may be polymorphic.
    pub(super) fn instance_of(&mut self, id: ValueId, span: Span) -> Expr {
        let Entry::Value(entry) = self.value_entry(id) else { unreachable!("a variable is a value") };
        let (ty, instantiation) = self.instantiate_value(&entry, span);
        Expr { kind: ExprKind::Var(id, instantiation), ty, span }
    }

    /// A new variable, as a pattern and as an expression.
    pub fn temporary(&mut self, name: &str, ty: TypeId, span: Span) -> (Pattern, Expr) {
        let id = self.temporary_variable(name, ty, span);
        (Pattern { kind: PatternKind::Var(id), ty, span }, self.use_value(id, span))
    }

    pub(super) fn temporary_variable(&mut self, name: &str, ty: TypeId, span: Span) -> ValueId {
        let id = self.new_value(&name.into(), ty, span);
        self.values[id].temporary = true;
        id
    }

    pub(super) fn variable(&mut self, path: &ast::Path) -> Checking<Expr> {
        let span = path.span;
        let entry = match self.try_lookup(Namespace::Value, path)? {
            Some(Entry::Value(entry)) => entry,
            _ if let Some(place) = self.source_place(path) => return Ok(place),
            _ if self.options.open_terms && path.modules.is_empty() && !self.in_library() => {
                return Ok(self.free_variable(path));
            }
            _ => return Err(self.unbound(Namespace::Value, path, Vec::new())?),
        };
        let before = self.types.count();
        let (ty, instantiation) = self.instantiate_value(&entry, span);
        if self.types.count() - before > MAX_TYPE_SIZE as usize || self.types.is_exhausted() {
            return Err(too_large(span));
        }
        let kind = match &entry.target {
            Target::Var(id) => {
                if self.variables.weak.contains(id) {
                    self.clues.weak_use = Some((span, *id));
                }
                ExprKind::Var(*id, instantiation)
            }
            &Target::Primitive { primitive, arity } => {
                if matches!(primitive, Primitive::Unnamed(_)) {
                    self.require_answer_types(span)?;
                }
                ExprKind::Primitive { primitive, arity }
            }
        };
        Ok(Expr { kind, ty, span })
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
        let known = self.variables.free.iter().copied().find(|&id| self.values[id].name == path.name);
        let id = known.unwrap_or_else(|| {
            let ty = self.types.var(TOP_LEVEL);
            let id = self.new_value(&path.name, ty, path.span);
            self.variables.free.push(id);
            id
        });
        self.use_value(id, path.span)
    }
}
