//! Unifications that can be undone.

use super::{Level, Node, TypeStore};
use crate::typed::TypeId;

/// A state of the types that a trial can go back to.
#[derive(Clone, Copy)]
pub struct Snapshot {
    changes: usize,
    nodes: usize,
    is_outermost: bool,
}

/// What a node was before a trial changed it.
pub(super) struct Change {
    ty: TypeId,
    node: Node,
    level: Level,
}

impl TypeStore {
    /// Starts a trial, or marks a point in the current one. Only unification may change types in a trial.
    pub fn snapshot(&mut self) -> Snapshot {
        let is_outermost = self.trail.is_none();
        Snapshot { changes: self.trail.get_or_insert_default().len(), nodes: self.slots.len(), is_outermost }
    }

    pub fn undo_to(&mut self, snapshot: Snapshot) {
        let trail = self.trail.as_mut().expect("a snapshot belongs to a trial");
        for Change { ty, node, level } in trail.drain(snapshot.changes..).rev() {
            (self.slots[ty].node, self.slots[ty].level) = (node, level);
        }
        // The nodes of an unfolding take their levels from parts that have just changed back.
        if self.slots.len() > snapshot.nodes {
            self.unfolded.clear();
            self.applications.clear();
        }
    }

    /// Undoes the trial that began with `start`.
    pub fn end_trial(&mut self, start: Snapshot) {
        self.undo_to(start);
        if start.is_outermost {
            self.trail = None;
        }
    }

    /// To be called before unification changes a node.
    pub(super) fn remember(&mut self, ty: TypeId) {
        if let Some(trail) = &mut self.trail {
            trail.push(Change { ty, node: self.slots[ty].node, level: self.slots[ty].level });
        }
    }
}
