//! What to write of a row, and which parts of a type need `as 'a`: those that hold themselves, and shared rows with a
//! rest.

use rustc_hash::FxHashSet;

use crate::typed::TypeId;
use crate::typing::types::{Head, Node, Row, TypeStore};

const PARTS_COMPARED: u32 = 100;

/// The abbreviation to write in place of a row's tags.
pub fn shown_abbreviation(types: &TypeStore, row: &Row) -> Option<TypeId> {
    let is_plain = row.tags.iter().all(|tag| distinct(types, &tag.args).len() + usize::from(tag.is_constant) == 1);
    row.abbreviation.filter(|&ty| is_plain && matches!(types.node(ty), Node::Compound(Head::Named(_), _)))
}

/// The types of a conjunction, without those that would be written as an earlier one is.
pub fn distinct(types: &TypeStore, conjunction: &[TypeId]) -> Vec<TypeId> {
    let mut kept = Vec::new();
    for &ty in conjunction {
        if !kept.iter().any(|&earlier| look_alike(types, earlier, ty, &mut { PARTS_COMPARED })) {
            kept.push(ty);
        }
    }
    kept
}

fn look_alike(types: &TypeStore, a: TypeId, b: TypeId, fuel: &mut u32) -> bool {
    match (types.node(a), types.node(b)) {
        _ if types.same(a, b) => true,
        (Node::Compound(head, left), Node::Compound(other, right)) if head == other && *fuel > 0 => {
            *fuel -= 1;
            let (left, right) = (types.parts(left), types.parts(right));
            left.len() == right.len() && left.iter().zip(right).all(|(&a, &b)| look_alike(types, a, b, fuel))
        }
        _ => false,
    }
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
    pub fn after(written: FxHashSet<TypeId>) -> Aliases {
        Aliases { written, ..Aliases::default() }
    }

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
                None => row.tags.into_iter().flat_map(|tag| distinct(types, &tag.args)).collect(),
            },
            None => types.parts(parts).to_vec(),
        };
        self.around.push(ty);
        parts.into_iter().for_each(|part| self.find(types, part, fuel));
        self.around.pop();
    }
}
