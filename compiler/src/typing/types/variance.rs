//! Variance: how a type depends on a part of it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{GENERIC, Head, Node, TypeStore};
use crate::typed::{DeclId, TypeId};

/// The default is that of a part that the type does not depend on.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Variance {
    /// A value of the type may give out values of the part.
    pub positive: bool,
    /// It may take them in.
    pub negative: bool,
    /// Where two such types are equal, so are these parts of them.
    pub injective: bool,
}

impl Variance {
    pub const COVARIANT: Variance = Variance { positive: true, negative: false, injective: true };
    pub const CONTRAVARIANT: Variance = Variance { positive: false, negative: true, injective: true };
    pub const INVARIANT: Variance = Variance { positive: true, negative: true, injective: true };
    /// That of an abstract type's parameter with no mark.
    pub const UNKNOWN: Variance = Variance { positive: true, negative: true, injective: false };

    /// Of a part that stands in both places.
    pub fn union(self, other: Variance) -> Variance {
        Variance {
            positive: self.positive || other.positive,
            negative: self.negative || other.negative,
            injective: self.injective || other.injective,
        }
    }

    /// Of an `inner` part of this part.
    fn compose(self, inner: Variance) -> Variance {
        // An invariant part must stay the very same type, so even its phantom arguments cannot change.
        let is_fixed = self.positive && self.negative && inner.injective;
        Variance {
            positive: is_fixed || (self.positive && inner.positive) || (self.negative && inner.negative),
            negative: is_fixed || (self.positive && inner.negative) || (self.negative && inner.positive),
            injective: self.injective && inner.injective,
        }
    }

    /// The word for what `promised` says and this variance lacks, if anything.
    pub fn lacks(self, promised: Variance) -> Option<&'static str> {
        if self.negative && !promised.negative {
            Some("covariant")
        } else if self.positive && !promised.positive {
            Some("contravariant")
        } else if promised.injective && !self.injective {
            Some("injective")
        } else {
            None
        }
    }
}

impl TypeStore {
    /// That of a declared type in its parameter `index`.
    pub fn variance(&self, decl: DeclId, index: usize) -> Variance {
        self.decls[decl].variances.get(index).copied().unwrap_or(Variance::UNKNOWN)
    }

    /// That of a type with this head in its part `index`.
    pub fn part_variance(&self, head: Head, index: usize) -> Variance {
        match (head, index) {
            (Head::Named(decl), _) => self.variance(decl, index),
            (Head::Tuple | Head::Row(_), _) | (Head::Arrow(_), 1) => Variance::COVARIANT,
            (Head::Arrow(_), 0) => Variance::CONTRAVARIANT,
            (Head::Arrow(_) | Head::Pure, _) => Variance::INVARIANT,
        }
    }

    /// The variance in each of `vars`, which are quantified, of a type that has these parts.
    pub fn variances_in(&self, parts: &[(TypeId, Variance)], vars: &[TypeId]) -> Vec<Variance> {
        let mut found: FxHashMap<TypeId, Variance> = FxHashMap::default();
        let (mut pending, mut seen) = (parts.to_vec(), FxHashSet::default());
        while let Some((ty, variance)) = pending.pop() {
            let ty = self.find(ty);
            if self.level(ty) != GENERIC || !seen.insert((ty, variance)) {
                continue;
            }
            if let Node::Compound(head, parts) = self.node(ty) {
                for (index, &part) in self.parts(parts).iter().enumerate() {
                    pending.push((part, variance.compose(self.part_variance(head, index))));
                }
            }
            let known = found.entry(ty).or_default();
            *known = known.union(variance);
        }
        vars.iter().map(|&var| found.get(&self.find(var)).copied().unwrap_or_default()).collect()
    }

    /// Gives an abstract type that has become an abbreviation the variances of what it stands for.
    pub fn inherit_variances(&mut self, decl: DeclId) {
        if let Some(manifest) = self.decls[decl].manifest {
            let variances = self.variances_in(&[(manifest, Variance::COVARIANT)], &self.decls[decl].params);
            self.decls[decl].variances = variances;
        }
    }
}
