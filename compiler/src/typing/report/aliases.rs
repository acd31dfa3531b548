//! The parts of a type that must be written with `as 'a`: those that hold themselves, and shared rows with a rest.

use rustc_hash::FxHashSet;

use crate::typed::TypeId;
use crate::typing::types::{Head, Node, Row, TypeStore};

/// The abbreviation to write in place of a row's tags.
pub fn shown_abbreviation(types: &TypeStore, row: &Row) -> Option<TypeId> {
    let is_plain = row.tags.iter().all(|tag| tag.args.len() + usize::from(tag.is_constant) == 1);
    row.abbreviation.filter(|&ty| is_plain && matches!(types.node(ty), Node::Compound(Head::Named(_), _)))
}

#[derive(Default)]
pub struct Aliases {
    pub needed: FxHashSet<TypeId>,
    /// Those that have been written out, and go by their name from then on.
    pub written: FxHashSet<TypeId>,
    rows: FxHashSet<TypeId>,
    around: Vec<TypeId>,
}

impl Aliases {
    /// Looks at as many parts of `ty` as there is `fuel` for.
    pub fn find(&mut self, types: &TypeStore, ty: TypeId, fuel: &mut u32) {
        let ty = types.find(ty);
        let (Node::Compound(_, parts), 1..) = (types.node(ty), *fuel) else { return };
        *fuel -= 1;
        let row = types.written_row(ty);
        let is_shared = row.as_ref().is_some_and(|row| row.rest.is_some()) && !self.rows.insert(ty);
        if is_shared || self.around.contains(&ty) {
            self.needed.insert(ty);
            return;
        }
        let parts = match row {
            Some(row) => match shown_abbreviation(types, &row) {
                Some(abbreviation) => vec![abbreviation],
                None => row.tags.into_iter().flat_map(|tag| tag.args).collect(),
            },
            None => types.parts(parts).to_vec(),
        };
        self.around.push(ty);
        parts.into_iter().for_each(|part| self.find(types, part, fuel));
        self.around.pop();
    }
}
