//! Abbreviations that mention themselves, which they may do only inside a row and with their own parameters.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::Diagnostic;
use crate::typed::{DeclId, Representation, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::types::{Head, Node};

enum Visit {
    Waiting,
    Started,
    Done,
}

type Visits = FxHashMap<DeclId, Visit>;

impl Checker<'_> {
    /// Refuses an abbreviation that unfolds for ever. Only those of one group can form a cycle.
    pub fn check_recursion(&mut self, group: &[DeclId]) -> Checking<()> {
        let mut visits = group.iter().map(|&decl| (decl, Visit::Waiting)).collect();
        for &decl in group {
            self.check_acyclic(decl, &mut visits)?;
        }
        for &decl in group {
            let unfolding = &self.types.decls[decl];
            if let Some(manifest) = unfolding.manifest.or(unfolding.private_row)
                && self.types.has_rows()
                && !unfolding.params.is_empty()
            {
                self.check_regular(manifest, &mut vec![decl], &visits, &mut FxHashSet::default())?;
            }
        }
        Ok(())
    }

    fn check_acyclic(&mut self, decl: DeclId, visits: &mut Visits) -> Checking<()> {
        let declaration = &self.decls[decl];
        let (&Representation::Alias(manifest), Some(span)) = (&declaration.representation, declaration.span) else {
            return Ok(());
        };
        match visits.get(&decl) {
            None | Some(Visit::Done) => return Ok(()),
            Some(Visit::Waiting) => visits.insert(decl, Visit::Started),
            Some(Visit::Started) => {
                let error = Diagnostic::error(span, format!("the abbreviation `{}` is cyclic", declaration.name));
                let hint = "a recursive type needs a variant or a record; to mean an earlier type, write `type nonrec`";
                return Err(error.label("it is defined in terms of itself").hint(hint));
            }
        };
        let (mut pending, mut seen) = (vec![manifest], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            let Node::Compound(head, parts) = self.types.node(ty) else { continue };
            if matches!(head, Head::Row(_)) || !seen.insert(self.types.find(ty)) {
                continue;
            }
            let parts = self.types.parts(parts).to_vec();
            if let Head::Named(other) = head {
                self.check_acyclic(other, visits)?;
                // In `type t = t u`, it is `u` that may put the row around `t`.
                if self.types.has_rows() && self.types.unfold(ty).is_some() && self.mentions_unfinished(&parts, visits)
                {
                    self.types.unfold_in_place(ty);
                    pending.push(ty);
                    continue;
                }
            }
            pending.extend(parts);
        }
        visits.insert(decl, Visit::Done);
        Ok(())
    }

    fn mentions_unfinished(&self, types: &[TypeId], visits: &Visits) -> bool {
        let (mut pending, mut seen) = (types.to_vec(), FxHashSet::default());
        while let Some(ty) = pending.pop() {
            match self.types.node(ty) {
                Node::Compound(Head::Row(_), _) => {}
                Node::Compound(Head::Named(decl), _)
                    if matches!(visits.get(&decl), Some(Visit::Waiting | Visit::Started))
                        && matches!(self.decls[decl].representation, Representation::Alias(_)) =>
                {
                    return true;
                }
                Node::Compound(_, parts) if seen.insert(ty) => pending.extend(self.types.parts(parts)),
                _ => {}
            }
        }
        false
    }

    /// Checks the uses in `ty` of the first of the abbreviations that are being `unfolded`.
    fn check_regular(
        &mut self,
        ty: TypeId,
        unfolded: &mut Vec<DeclId>,
        group: &Visits,
        seen: &mut FxHashSet<TypeId>,
    ) -> Checking<()> {
        let Node::Compound(head, parts) = self.types.node(ty) else { return Ok(()) };
        if !seen.insert(self.types.find(ty)) {
            return Ok(());
        }
        let parts = self.types.parts(parts).to_vec();
        match head {
            Head::Named(decl) if decl == unfolded[0] => {
                let mut pairs = parts.iter().zip(&self.types.decls[decl].params);
                if let Some(span) = self.decls[decl].span
                    && !pairs.all(|(&arg, &param)| self.types.same(arg, param))
                {
                    let message =
                        format!("the abbreviation `{}` holds itself with other arguments", self.decls[decl].name);
                    return Err(Diagnostic::error(span, message).label(format!("it holds `{}`", self.show(ty))));
                }
            }
            Head::Named(decl) if group.contains_key(&decl) && !unfolded.contains(&decl) => {
                if let Some(manifest) = self.types.unfold(ty) {
                    unfolded.push(decl);
                    self.check_regular(manifest, unfolded, group, seen)?;
                    unfolded.pop();
                }
            }
            _ => {}
        }
        parts.into_iter().try_for_each(|part| self.check_regular(part, unfolded, group, seen))
    }
}
