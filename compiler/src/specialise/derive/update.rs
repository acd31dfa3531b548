//! `{ r with … }` for a wide record. Reading every other field at each update would make the code quadratic, so the
//! updates of one type share two functions: one copies a record to a mutable *draft*, and the other copies it back.

use super::Derivation;
use crate::core::build::{Local, block, construct, set_field};
use crate::core::{Binding, Expr};
use crate::ir::{Field, Ty};
use crate::specialise::Specialiser;

impl Specialiser<'_> {
    /// The new values must be atoms, so that no continuation is captured while the draft is being written.
    pub(in crate::specialise) fn update_through_draft(&mut self, base: Local, changes: Vec<(u32, Expr)>) -> Expr {
        let mut bindings = Vec::new();
        let draft_type = self.draft_type(base.ty);
        let draft = self.call_derived(Derivation::Copy(base.ty, draft_type), vec![base.get()]);
        let draft = self.name(draft, &mut bindings);
        bindings.extend(changes.into_iter().map(|(index, value)| Binding::Do(set_field(draft.get(), index, value))));
        block(bindings, self.call_derived(Derivation::Copy(draft_type, base.ty), vec![draft.get()]))
    }

    pub(super) fn derive_copy(&self, record: Local, ty: Ty) -> Expr {
        construct(0, self.fields_of(record), ty)
    }

    fn draft_type(&mut self, record: Ty) -> Ty {
        if let Some(&draft) = self.derived.drafts.get(&record) {
            return draft;
        }
        let fields = self.tables.types.fields(record, 0).expect("a record has fields");
        let fields = fields.into_iter().map(|field| Field { mutable: true, ..field }).collect();
        let constructor = self.constructor("draft", fields);
        let draft = self.new_data("draft", &[], vec![constructor]);
        self.derived.drafts.insert(record, draft);
        draft
    }
}
