//! Types that hold themselves: making their cycles pass through rows, and finding their levels, for which one pass
//! from the leaves upwards does not do.

use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{GENERIC, Level, Node, TypeStore};
use crate::typed::TypeId;

impl TypeStore {
    /// `ty` with the outermost abbreviations unfolded that have `var` in their arguments, if there are any.
    pub(super) fn unfolded_around(&mut self, ty: TypeId, var: TypeId) -> Option<TypeId> {
        if let Some(unfolded) = self.unfold_named(ty) {
            return Some(unfolded);
        }
        if !self.has_rows() {
            return None;
        }
        let unfolded = self.unfold_holders(ty, var, &mut FxHashMap::default());
        Some(unfolded).filter(|&unfolded| !self.same(unfolded, ty))
    }

    fn unfold_holders(&mut self, ty: TypeId, var: TypeId, done: &mut FxHashMap<TypeId, TypeId>) -> TypeId {
        let ty = self.find(ty);
        let Node::Compound(head, parts) = self.slots[ty].node else { return ty };
        if let Some(&image) = done.get(&ty) {
            return image;
        }
        if self.is_row(ty) || !self.leaves(&[ty]).contains(&var) {
            return ty;
        }
        let image = self.unfold_named(ty).unwrap_or_else(|| {
            let before: Vec<TypeId> = self.parts(parts).iter().map(|&part| self.find(part)).collect();
            let after: Vec<TypeId> = before.iter().map(|&part| self.unfold_holders(part, var, done)).collect();
            if after == before { ty } else { self.compound(head, &after) }
        });
        done.insert(ty, image);
        image
    }

    /// The nodes in `ty` that are deeper than `level` and not quantified, each once.
    pub(super) fn nodes_deeper_than(&self, ty: TypeId, level: Level) -> Vec<TypeId> {
        let (mut nodes, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            let ty = self.find(ty);
            let slot = &self.slots[ty];
            if slot.level > level && slot.level != GENERIC && seen.insert(ty) {
                nodes.push(ty);
                if let Node::Compound(_, parts) = slot.node {
                    pending.extend(self.parts(parts).iter().rev());
                }
            }
        }
        nodes
    }

    /// Gives the least levels that will do to the nodes that have been made since there were `count`.
    pub fn settle_levels_since(&mut self, count: usize) {
        let nodes: Vec<TypeId> = (count..self.count()).map(TypeId::new).collect();
        self.settle_levels(&nodes);
    }

    /// Gives the least levels that will do to the compound types among these. It is quickest if parts come first.
    pub(super) fn settle_levels(&mut self, nodes: &[TypeId]) {
        let mut compounds = Vec::new();
        for &ty in nodes {
            if let Node::Compound(head, parts) = self.slots[ty].node {
                self.slots[ty].level = 0;
                compounds.push((ty, head, parts));
            }
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &(ty, head, parts) in &compounds {
                let level = self.level_from_parts(head, parts);
                has_changed |= std::mem::replace(&mut self.slots[ty].level, level) != level;
            }
        }
    }
}
