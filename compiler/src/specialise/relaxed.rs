//! A `let` that is polymorphic by the relaxed value restriction: its value is computed, so it cannot be copied.
//!
//! Its variables occur only covariantly, so the value holds nothing of their types, and can be rebuilt at any others.
//! Where all uses agree on a variable, as they usually do, the value is computed at that type and nothing is rebuilt.
//!
//! ```text
//! let l = List.rev [] in (1 :: l, "a" :: l)
//!   ==>   let l : unit list = List.rev [] in let l_2 : int list = rebuild l in let l_3 : string list = rebuild l in ..
//! ```

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashSet;

use super::relevance::visit_variables;
use super::types::Substitution;
use super::{Meaning, Specialiser};
use crate::core::build::Local;
use crate::core::{Binding, Expr};
use crate::ir::Ty;
use crate::typed::walk::pattern_variables;
use crate::typed::{self, Instantiation, PatternKind, ValueId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RelaxedId(u32);
entity_impl!(RelaxedId, "relaxed");

pub type RelaxedLets<'a> = PrimaryMap<RelaxedId, RelaxedLet<'a>>;

pub struct RelaxedLet<'a> {
    group: &'a typed::Let,
    uses: Vec<Use>,
}

/// One of the `let`'s variables at one type.
struct Use {
    value: ValueId,
    /// For the quantified variables that its type mentions.
    types: Substitution,
    local: Local,
}

impl<'a> Specialiser<'a> {
    /// The code comes once the uses are known.
    pub(super) fn open_relaxed(&mut self, group: &'a typed::Let) -> RelaxedId {
        let id = self.relaxed.push(RelaxedLet { group, uses: Vec::new() });
        for value in pattern_variables(&group.bindings[0].pattern) {
            self.values[value] = Meaning::Relaxed(id);
        }
        id
    }

    pub(super) fn use_relaxed(&mut self, id: RelaxedId, value: ValueId, instantiation: &Instantiation) -> Expr {
        let (group, source_ty) = (self.relaxed[id].group, self.source.values[value].ty);
        let mut mentioned = Vec::new();
        visit_variables(&self.source.types, source_ty, &mut FxHashSet::default(), &mut |var| mentioned.push(var));
        mentioned.retain(|var| group.quantified.contains(var));
        let types = self.substitution(&mentioned, instantiation);
        if let Some(known) = self.relaxed[id].uses.iter().find(|known| known.value == value && known.types == types) {
            return known.local.get();
        }
        let ty = self.with_types(&types, |this| this.ty(source_ty));
        let local = self.local_for(value, ty);
        self.relaxed[id].uses.push(Use { value, types, local });
        local.get()
    }

    pub(super) fn close_relaxed(&mut self, id: RelaxedId) -> Vec<Binding> {
        let (group, mut uses) = (self.relaxed[id].group, std::mem::take(&mut self.relaxed[id].uses));
        let agreed = self.agreed_types(group, &uses);
        let typed::Binding { pattern, value } = &group.bindings[0];
        let mut code = Vec::new();
        self.with_types(&agreed, |this| {
            let computed = this.expr(value);
            let PatternKind::Var(variable) = pattern.kind else {
                return this.bind_pattern(pattern, computed, pattern.span, &mut code);
            };
            let local = match uses.iter().position(|known| known.local.ty == computed.ty) {
                Some(exact) => uses.remove(exact).local,
                None => this.local_for(variable, computed.ty),
            };
            this.values[variable] = Meaning::Local(local);
            code.push(this.let_binding(variable, local, computed));
        });
        for Use { value, local, .. } in uses {
            let Meaning::Local(computed) = self.values[value] else { unreachable!("the pattern has been bound") };
            if let Some(record) = self.copied_mutable(computed.ty, local.ty) {
                self.refuse_copy_of_mutable(record);
            }
            let rebuilt = self.rebuilt(computed.get(), local.ty);
            code.push(self.let_binding(value, local, rebuilt));
        }
        code
    }

    /// The quantified variables to which all uses give one type, with that type. A use that leaves a variable open gives
    /// it `unit`, which yields to any other type: what `Obj.magic` makes does depend on the type that is asked for.
    fn agreed_types(&mut self, group: &typed::Let, uses: &[Use]) -> Substitution {
        let mut agreed = Substitution::new();
        for &var in &group.quantified {
            let given = uses.iter().flat_map(|known| &known.types).filter(|(known, _)| *known == var);
            let mut given = given.map(|&(_, ty)| ty).filter(|&ty| ty != Ty::UNIT);
            if let Some(first) = given.next()
                && given.all(|other| other == first)
            {
                agreed.push((var, first));
            }
        }
        agreed
    }
}
