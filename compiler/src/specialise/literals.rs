//! Constructors, records, lists and arrays.

use super::Specialiser;
use super::bindings::sequence;
use super::derive::Derivation;
use super::expr::is_inert;
use super::open::Tag;
use crate::core::build::{self, block, construct};
use crate::core::{Binding, Expr, ExprKind};
use crate::ir::{Prim, Ty};
use crate::typed::{self, ConstructorId, DeclId, FieldValue};

pub const NIL: u32 = 0;
pub const CONS: u32 = 1;

/// A literal with more items than this is built bit by bit, so that few values are live at once.
const MAX_SHORT_LITERAL: usize = 32;
/// How many pieces a long literal whose items compute is cut into, and each piece in turn.
const PIECES: usize = 8;
/// An update that keeps more fields than this does not read them itself.
const MAX_KEPT_FIELDS: usize = 100;

impl<'a> Specialiser<'a> {
    pub(super) fn construction(&mut self, id: ConstructorId, args: &'a [typed::Expr], ty: Ty) -> Expr {
        let blamed = self.blamed;
        let args = self.exprs(args);
        self.blamed = blamed;
        if self.is_open(ty) {
            return self.construct_open(Tag::Declared(id), args, ty);
        }
        self.construct_closed(id, args, ty)
    }

    /// An immutable inline record is flattened into its constructor.
    pub(super) fn construct_closed(&mut self, id: ConstructorId, mut args: Vec<Expr>, ty: Ty) -> Expr {
        let index = self.source.constructors[id].index;
        if self.types.flattened_record(ty, index).is_none() {
            return construct(index, args, ty);
        }
        if let ExprKind::Var(record) = args[0].kind
            && let Some(whole) = self.inline_records.get(&record).filter(|whole| whole.ty == ty)
        {
            return whole.get();
        }
        let (mut bindings, record) = match args.remove(0) {
            Expr { kind: ExprKind::Block(bindings, record), .. } => (bindings, *record),
            record => (Vec::new(), record),
        };
        let fields = match record.kind {
            ExprKind::Prim(Prim::Construct(_), fields) => fields,
            _ => {
                let record = self.name(record, &mut bindings);
                self.fields_of(record)
            }
        };
        block(bindings, construct(index, fields, ty))
    }

    /// Reads each field of a tuple or record.
    pub(super) fn fields_of(&self, record: build::Local) -> Vec<Expr> {
        (0..).zip(self.field_types(record.ty, 0)).map(|(index, ty)| build::field(record.get(), index, ty)).collect()
    }

    pub(super) fn record(&mut self, base: Option<&'a typed::Expr>, fields: &'a [FieldValue], ty: Ty) -> Expr {
        let mut bindings = Vec::new();
        let mut values: Vec<Option<Expr>> = match base {
            Some(base) => {
                let base = self.expr(base);
                let base = self.name(base, &mut bindings);
                if base.ty == ty && self.field_types(ty, 0).len() > fields.len() + MAX_KEPT_FIELDS && !self.is_in_knot {
                    return self.wide_update(base, fields, bindings);
                }
                self.fields_of(base).into_iter().map(Some).collect()
            }
            None => fields.iter().map(|_| None).collect(),
        };
        let is_in_order = base.is_none() && fields.is_sorted_by_key(|field| field.index);
        for field in fields {
            let value = self.field_value(field, ty);
            let value = if is_in_order { value } else { self.atom(value, &mut bindings) };
            if let Some(slot) = values.get_mut(field.index as usize) {
                *slot = Some(value);
            }
        }
        block(build::operands(bindings), construct(0, values.into_iter().flatten().collect(), ty))
    }

    fn wide_update(&mut self, base: build::Local, fields: &'a [FieldValue], mut bindings: Vec<Binding>) -> Expr {
        let mut changes = Vec::new();
        for field in fields {
            let value = self.field_value(field, base.ty);
            changes.push((field.index, self.atom(value, &mut bindings)));
        }
        block(build::operands(bindings), self.update_through_draft(base, changes))
    }

    pub(super) fn list_literal(&mut self, items: &'a [typed::Expr], ty: Ty) -> Expr {
        let items = self.exprs(items);
        if items.len() <= MAX_SHORT_LITERAL || self.is_in_knot {
            short_list(items, ty)
        } else if items.iter().all(is_inert) {
            self.push_each(items.into_iter().rev(), ty, |_, list| list)
        } else {
            self.list_in_pieces(items, ty)
        }
    }

    pub(super) fn array_literal(&mut self, items: &'a [typed::Expr], ty: Ty) -> Expr {
        let items = self.exprs(items);
        if items.len() <= MAX_SHORT_LITERAL || self.is_in_knot {
            return build::prim(Prim::ArrayOf, items, ty);
        }
        let length = build::int(items.len() as i64);
        let list = self.applied(DeclId::LIST, vec![items[0].ty]);
        let to_array =
            |this: &mut Self, reversed| this.call_derived(Derivation::ArrayOfReversed(list), vec![length, reversed]);
        if items.iter().all(is_inert) {
            return self.push_each(items.into_iter(), list, to_array);
        }
        let items = self.list_in_pieces(items, list);
        let reversed = self.call_derived(Derivation::ReverseOnto(list), vec![items, short_list(Vec::new(), list)]);
        to_array(self, reversed)
    }

    /// `piece @ piece @ ..`, whose operands the strategy puts in order. Nothing is written, so an item may return twice.
    fn list_in_pieces(&mut self, mut items: Vec<Expr>, ty: Ty) -> Expr {
        if items.len() <= PIECES {
            let (bindings, items) = self.all_atoms(items);
            return block(bindings, short_list(items, ty));
        }
        let size = items.len().div_ceil(PIECES).max(PIECES);
        let mut pieces = Vec::new();
        while !items.is_empty() {
            let rest = items.split_off(size.min(items.len()));
            pieces.push(self.list_in_pieces(std::mem::replace(&mut items, rest), ty));
        }
        let (bindings, mut pieces) = self.all_atoms(pieces);
        let mut whole = pieces.pop().expect("there are items");
        while let Some(piece) = pieces.pop() {
            let reversed = self.call_derived(Derivation::ReverseOnto(ty), vec![piece, short_list(Vec::new(), ty)]);
            whole = self.call_derived(Derivation::ReverseOnto(ty), vec![reversed, whole]);
        }
        block(bindings, whole)
    }

    /// Gives `finish` the list of the items from the last to the first, built one cell at a time.
    fn push_each(
        &mut self,
        items: impl Iterator<Item = Expr>,
        ty: Ty,
        finish: impl FnOnce(&mut Self, Expr) -> Expr,
    ) -> Expr {
        let mut bindings = Vec::new();
        let list = items.fold(construct(NIL, Vec::new(), ty), |rest, item| {
            self.name(construct(CONS, vec![item, rest], ty), &mut bindings).get()
        });
        sequence(bindings, finish(self, list))
    }
}

fn short_list(items: Vec<Expr>, ty: Ty) -> Expr {
    items.into_iter().rfold(construct(NIL, Vec::new(), ty), |rest, item| construct(CONS, vec![item, rest], ty))
}
