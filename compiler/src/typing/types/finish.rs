//! From the graph of inference to the table of the typed tree.

use cranelift_entity::SecondaryMap;

use super::{Head, Node, TypeStore};
use crate::typed::{self, DeclId, TypeId};

impl TypeStore {
    /// The size of each type when written out, saturated. Also shortens every chain of links.
    pub fn sizes(&mut self) -> SecondaryMap<TypeId, u32> {
        let mut sizes = SecondaryMap::new();
        sizes.resize(self.slots.len());
        for ty in self.slots.keys() {
            self.measure(ty, &mut sizes);
        }
        sizes
    }

    fn measure(&mut self, ty: TypeId, sizes: &mut SecondaryMap<TypeId, u32>) -> u32 {
        if sizes[ty] == 0 {
            sizes[ty] = match self.slots[ty].node {
                // Later stages do not look into rows.
                Node::Var { .. } | Node::Rigid { .. } | Node::Compound(Head::Row(_), _) => 1,
                Node::Link(target) => {
                    let size = self.measure(target, sizes);
                    self.slots[ty].node = Node::Link(self.find(target));
                    size
                }
                Node::Compound(head, parts) => {
                    let shown = if let Head::Arrow(_) = head { 2 } else { parts.len as usize };
                    let parts = parts.range().take(shown);
                    parts.fold(1, |size: u32, at| size.saturating_add(self.measure(self.pool[at], sizes)))
                }
            };
        }
        sizes[ty]
    }

    pub fn into_table(self) -> typed::Types {
        let entries = self.slots.keys().map(|ty| self.entry(ty)).collect();
        typed::Types::new(entries, self.pool)
    }

    fn entry(&self, ty: TypeId) -> typed::TypeEntry {
        let ty = self.find(ty);
        let Node::Compound(head, parts) = self.slots[ty].node else { return typed::TypeEntry::Var(ty) };
        let range = parts.start..parts.start + parts.len;
        match head {
            Head::Named(decl) => typed::TypeEntry::Named(decl, range),
            Head::Tuple => typed::TypeEntry::Tuple(range),
            Head::Arrow(_) => typed::TypeEntry::Arrow(self.parts(parts)[0], self.parts(parts)[1]),
            Head::Pure => typed::TypeEntry::Named(DeclId::UNIT, range),
            Head::Row(_) => {
                let row = self.written_row(ty).expect("the head is a row's");
                let tags = row.tags.iter().map(|tag| (tag.name.clone(), tag.argument())).collect();
                let conjuncts = row.tags.iter().flat_map(|tag| tag.args.iter().skip(1)).copied().collect();
                let required = row.tags.iter().filter(|tag| tag.is_required()).map(|tag| tag.name.clone()).collect();
                typed::TypeEntry::Row(Box::new(typed::Row {
                    id: ty,
                    tags,
                    conjuncts,
                    required,
                    is_closed: row.is_closed,
                }))
            }
        }
    }
}
