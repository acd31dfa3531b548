//! The usual group of recursive modules, whose evaluation calls none of its own functions. No call can come too early,
//! so the functions make one `let rec`, after the other items, and calls between the modules are direct.

use rustc_hash::FxHashMap;

use super::{Forward, Member, Mentions};
use crate::typed::{Binding, Expr, ExprKind, Item, Let, PatternKind, ValueId};
use crate::typing::checker::{Checker, Checking};

/// The number of parameters of each function that a group's items define.
pub(super) type Arities = FxHashMap<ValueId, usize>;

/// The variable and the arity, if the binding names a function.
fn named_function(binding: &Binding) -> Option<(ValueId, usize)> {
    match (&binding.pattern.kind, &binding.value.kind) {
        (PatternKind::Var(id), ExprKind::Function { params, .. }) => Some((*id, params.len())),
        _ => None,
    }
}

impl Checker<'_> {
    fn defines_functions(&self, group: &Let) -> bool {
        group.origin == self.origin() && group.bindings.iter().all(|binding| named_function(binding).is_some())
    }

    /// The group's functions, unless some other item mentions one of them, or a forward.
    pub(super) fn uncalled_functions(&self, members: &[Member]) -> Option<Arities> {
        let (mut arities, mut mentioned) = (Arities::default(), Mentions::default());
        for item in members.iter().flat_map(|member| &member.code) {
            match item {
                Item::Let(group) if self.defines_functions(group) => {
                    arities.extend(group.bindings.iter().filter_map(named_function));
                }
                _ => mentioned.add(item),
            }
        }
        let forwards: Vec<Forward> = members.iter().flat_map(Member::forwards).collect();
        mentioned.values.extend(forwards.iter().filter_map(Forward::provider).filter(|id| !arities.contains_key(id)));
        let mut late = forwards.iter().map(|forward| &forward.id).chain(arities.keys());
        let is_called = late.any(|id| mentioned.values.contains(id));
        // A signature can hide that a value is a function.
        let is_hidden = forwards.iter().any(|forward| {
            forward.provider().is_some_and(|id| arities.contains_key(&id))
                && self.types.written_arrow(self.values[forward.id].ty).is_none()
        });
        (!is_called && !is_hidden).then_some(arities)
    }

    /// `members` are in the order of evaluation.
    pub(super) fn define_in_one_group(&mut self, mut members: Vec<Member>, arities: &Arities) -> Checking<()> {
        let (quantified, bindings) = Default::default();
        let mut all = Let { recursive: true, quantified, is_relaxed: false, bindings, origin: self.origin() };
        for member in &mut members {
            for item in std::mem::take(&mut member.code) {
                match item {
                    Item::Let(group) if self.defines_functions(&group) => {
                        all.quantified.extend(group.quantified);
                        all.bindings.extend(group.bindings);
                    }
                    other => self.context.items.push(other),
                }
            }
            for forward in member.forwards() {
                let mut own = self.forward_definition(&forward, member.span)?;
                let Some(&arity) = forward.provider().and_then(|id| arities.get(&id)) else {
                    self.context.items.push(Item::Let(own));
                    continue;
                };
                let Binding { pattern, value } = own.bindings.remove(0);
                all.quantified.extend(own.quantified);
                all.bindings.push(Binding { pattern, value: self.eta_expanded(value, arity) });
            }
        }
        if !all.bindings.is_empty() {
            self.context.items.push(Item::Let(all));
        }
        Ok(())
    }

    /// With at most `arity` parameters, so that no effect moves.
    fn eta_expanded(&mut self, function: Expr, arity: usize) -> Expr {
        let (ty, span) = (function.ty, function.span);
        let (mut params, mut args, mut result) = (Vec::new(), Vec::new(), ty);
        for arrow in self.types.written_arrows(ty).into_iter().take(arity) {
            let (param, argument) = self.temporary("arg", arrow.param, span);
            params.push(param);
            args.push(argument);
            result = arrow.result;
        }
        let body = Box::new(Expr { kind: ExprKind::Apply(Box::new(function), args), ty: result, span });
        Expr { kind: ExprKind::Function { params, body }, ty, span }
    }
}
