//! Uses of variables.

use crate::diagnostic::Span;
use crate::syntax::ast;
use crate::typed::{Constant, Expr, ExprKind, Instantiation, MAX_TYPE_SIZE, Primitive, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::too_large;
use crate::typing::scope::{Entry, Namespace, Target, ValueEntry};
use crate::typing::types::TOP_LEVEL;

impl Checker<'_> {
    pub fn variable(&mut self, path: &ast::Path) -> Checking<Expr> {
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
                if self.weak.contains(id) {
                    self.last_weak_use = Some((span, *id));
                }
                ExprKind::Var(*id, instantiation)
            }
            &Target::Primitive { primitive, arity } => {
                if matches!(primitive, Primitive::Unnamed(_)) {
                    self.require_answer_mode(span)?;
                }
                ExprKind::Primitive { primitive, arity }
            }
        };
        Ok(Expr { kind, ty, span })
    }

    pub fn instantiate_value(&mut self, entry: &ValueEntry, span: Span) -> (TypeId, Instantiation) {
        let level = self.cx.level;
        let ty = self.types.instantiate(entry.ty, level);
        self.purity.instantiate(&entry.carried, span, level, &mut self.types);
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
}
