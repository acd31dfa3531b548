//! Generalisation, instantiation and other copies of types.

use rustc_hash::FxHashMap;

use super::{GENERIC, Head, Level, Node, Parts, TypeStore, Word};
use crate::typed::{DeclId, Instantiation, TypeId};

/// What a copy replaces, besides the variables that it was given images for.
#[derive(Clone, Copy)]
enum Copying<'a> {
    /// Quantified variables, by new ones of this level.
    Instance(Level),
    /// Declared types. No part below this level has anything to replace.
    Renaming(Level, &'a FxHashMap<DeclId, DeclId>),
}

impl TypeStore {
    /// Quantifies the variables of `ty` that are deeper than `level`, and lists those that later stages can see.
    pub fn generalise(&mut self, ty: TypeId, level: Level, quantified: &mut Vec<TypeId>) {
        self.raise_or_lower(ty, level, GENERIC, quantified);
    }

    /// Quantifies `vars` in `types`, and weakens their other variables. Tells if there were any.
    pub fn generalise_only(&mut self, vars: &[TypeId], types: &[TypeId], level: Level) -> bool {
        for &var in vars {
            self.generalise(var, level, &mut Vec::new());
        }
        let mut has_others = false;
        for &ty in types {
            has_others |= self.weaken(ty, level);
        }
        has_others
    }

    /// Keeps the variables of `ty` from being quantified by any binder deeper than `level`. Tells if there were any.
    pub fn weaken(&mut self, ty: TypeId, level: Level) -> bool {
        let mut weak = Vec::new();
        self.raise_or_lower(ty, level, level, &mut weak);
        !weak.is_empty()
    }

    /// Quantifies only the rests of the rows in `ty` that are deeper than `level`, which costs no copies of code.
    pub fn generalise_rows(&mut self, ty: TypeId, level: Level) {
        self.weaken_all_but_rows(ty, level);
        self.generalise(ty, level, &mut Vec::new());
    }

    pub fn weaken_all_but_rows(&mut self, ty: TypeId, level: Level) {
        for leaf in self.leaves(&[ty]) {
            if self.is_var(leaf) && !self.is_rest(leaf) {
                self.weaken(leaf, level);
            }
        }
    }

    fn raise_or_lower(&mut self, ty: TypeId, above: Level, to: Level, moved: &mut Vec<TypeId>) {
        let ty = self.find(ty);
        let slot = &mut self.slots[ty];
        if slot.level <= above || slot.level == GENERIC {
            return;
        }
        if let Node::Compound(Head::Row(_), _) = slot.node {
            let mut nodes = self.nodes_deeper_than(ty, above);
            for &node in &nodes {
                if !matches!(self.slots[node].node, Node::Compound(..)) {
                    self.raise_or_lower(node, above, to, moved);
                }
            }
            nodes.reverse();
            self.settle_levels(&nodes);
        } else if let Node::Compound(head, parts) = slot.node {
            for at in parts.range() {
                self.raise_or_lower(self.pool[at], above, to, moved);
            }
            self.slots[ty].level = self.level_from_parts(head, parts);
        } else {
            slot.level = to;
            if self.answer_matters(ty) && (to != GENERIC || !self.is_rest(ty)) {
                moved.push(ty);
            }
        }
    }

    /// A copy of `ty` with new variables for the quantified ones. [`TypeStore::take_instantiation`] tells which.
    pub fn instantiate(&mut self, ty: TypeId, level: Level) -> TypeId {
        self.start_instantiation();
        self.instantiate_more(ty, level)
    }

    pub fn start_instantiation(&mut self) {
        self.start_copy(&[]);
    }

    /// Carries on the last instantiation, with another type that shares its variables.
    pub fn instantiate_more(&mut self, ty: TypeId, level: Level) -> TypeId {
        self.copy_parts(ty, Copying::Instance(level))
    }

    pub fn take_instantiation(&mut self) -> Instantiation {
        std::mem::take(&mut self.instance)
    }

    /// Instantiates `body`, a part of the declaration `decl`, with `args` for the parameters.
    pub fn apply_params(&mut self, decl: DeclId, args: &[TypeId], body: TypeId, level: Level) -> TypeId {
        self.start_copy(&[]);
        for (&param, &arg) in self.decls[decl].params.iter().zip(args) {
            let param = self.find(param);
            (self.slots[param].copied, self.slots[param].image) = (self.copy, arg);
        }
        self.instantiate_more(body, level)
    }

    /// A copy of `ty` with each of some variables replaced, and the others shared.
    pub fn replace(&mut self, ty: TypeId, images: &[(TypeId, TypeId)]) -> TypeId {
        let lowest = images.iter().map(|&(var, _)| self.level(var)).min().unwrap_or(GENERIC);
        self.start_copy(images);
        self.copy_parts(ty, Copying::Renaming(lowest, &FxHashMap::default()))
    }

    pub fn rename_decls(&mut self, ty: TypeId, renaming: &FxHashMap<DeclId, DeclId>) -> TypeId {
        self.start_copy(&[]);
        self.copy_parts(ty, Copying::Renaming(0, renaming))
    }

    fn start_copy(&mut self, images: &[(TypeId, TypeId)]) {
        self.copy += 1;
        self.instance.clear();
        for &(var, image) in images {
            let var = self.find(var);
            (self.slots[var].copied, self.slots[var].image) = (self.copy, image);
        }
    }

    fn copy_parts(&mut self, ty: TypeId, how: Copying) -> TypeId {
        let ty = self.find(ty);
        let slot = &self.slots[ty];
        let lowest = if let Copying::Renaming(lowest, _) = how { lowest } else { GENERIC };
        if slot.level < lowest || ty == TypeId::PURE {
            return ty;
        }
        if slot.copied == self.copy {
            return slot.image;
        }
        let image = match (slot.node, how) {
            (Node::Var { name, answer_only }, Copying::Instance(level)) => {
                let name = if name == Word::REST { name } else { Word::NONE };
                let var = self.push(Node::Var { name, answer_only }, level);
                if !answer_only {
                    self.instance.push((ty, var));
                }
                var
            }
            (Node::Compound(Head::Row(_), _), Copying::Renaming(..)) if self.must_stay_shared(ty) => ty,
            (Node::Compound(head @ Head::Row(_), parts), _) => {
                // The row may hold itself, so its image must exist before its parts are copied.
                let count = self.count();
                let image = self.var(0);
                (self.slots[ty].copied, self.slots[ty].image) = (self.copy, image);
                let is_outermost = !std::mem::replace(&mut self.is_copying_row, true);
                let copy = self.copy_compound(head, parts, how);
                self.slots[image].node = Node::Link(copy);
                if is_outermost {
                    self.is_copying_row = false;
                    self.settle_levels_since(count);
                }
                copy
            }
            (Node::Compound(mut head, parts), _) => {
                if let (Head::Named(decl), Copying::Renaming(_, renaming)) = (&mut head, how) {
                    *decl = renaming.get(decl).copied().unwrap_or(*decl);
                }
                self.copy_compound(head, parts, how)
            }
            _ => ty,
        };
        (self.slots[ty].copied, self.slots[ty].image) = (self.copy, image);
        image
    }

    /// Whether a row is still being inferred, and holds nothing that the current copy replaces.
    fn must_stay_shared(&self, row: TypeId) -> bool {
        let is_replaced = |leaf: TypeId| self.slots[leaf].copied == self.copy && self.slots[leaf].image != leaf;
        self.row_variable(row).is_some_and(|var| self.level(var) != GENERIC)
            && !self.leaves(&[row]).into_iter().any(is_replaced)
    }

    fn copy_compound(&mut self, head: Head, parts: Parts, how: Copying) -> TypeId {
        // Most types have few parts, and instantiation is too frequent to allocate for them.
        let mut few = [TypeId::UNIT; 4];
        let mut many;
        let count = parts.len as usize;
        let copies = if count <= few.len() {
            &mut few[..count]
        } else {
            many = vec![TypeId::UNIT; count];
            &mut many[..]
        };
        for (copy, at) in copies.iter_mut().zip(parts.range()) {
            *copy = self.copy_parts(self.pool[at], how);
        }
        self.compound(head, copies)
    }
}
