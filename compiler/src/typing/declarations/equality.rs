//! Whether two declarations declare the same type, as a signature or a repeated definition requires. A failure gives
//! its reason in words.

use crate::diagnostic::{Diagnostic, Span};
use crate::typed::{DeclId, Name, Representation, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::scope::{ConstructorEntry, Definition};
use crate::typing::types::{Head, Mismatch, Node, RigidKind};

impl Checker<'_> {
    /// Checks `type t = u = ..`, and gives `t` the constructors of `u`.
    pub fn check_reexport(&mut self, decl: DeclId, span: Span) -> Checking<()> {
        let own = self.types.own_type(decl);
        let original = self.types.unfold(own).and_then(|manifest| self.defined_type(manifest));
        let outcome = match original {
            Some(original) => self.match_definition(original, decl),
            None => Err("the original is not a variant or a record".into()),
        };
        outcome.map_err(|reason| {
            let message = format!("the definition of `{}` differs from the type it repeats", self.decls[decl].name);
            Diagnostic::error(span, message).label(reason)
        })
    }

    /// Whether two types, in the parameters of two declarations, are the same.
    pub fn equal_in(&mut self, first: DeclId, a: TypeId, second: DeclId, b: TypeId) -> bool {
        let has_same_arity = self.types.decls[first].params.len() == self.types.decls[second].params.len();
        has_same_arity && self.unify_in(first, a, second, b).is_ok()
    }

    fn unify_in(&mut self, first: DeclId, a: TypeId, second: DeclId, b: TypeId) -> Result<(), Mismatch> {
        let (count, level) = (self.types.decls[first].params.len(), self.context.level);
        let args: Vec<TypeId> = (0..count).map(|_| self.types.rigid("a", RigidKind::Quantified, level)).collect();
        let (a, b) =
            (self.types.apply_params(first, &args, a, level), self.types.apply_params(second, &args, b, level));
        self.types.unify(a, b)
    }

    pub fn match_type(&mut self, actual: DeclId, wanted: DeclId, is_own: bool) -> Result<(), String> {
        let (found, own) = (self.types.own_type(actual), self.types.own_type(wanted));
        if let Err(mismatch) = self.unify_in(actual, found, wanted, own) {
            let own = self.types.unfold(own).unwrap_or(own);
            return Err(self
                .view()
                .row_fault(mismatch)
                .unwrap_or_else(|| format!("it should be `{}`", self.show(own))));
        }
        match self.decls[wanted].definition {
            Definition::Abstract => Ok(()),
            _ if !is_own => Ok(()),
            Definition::Private(bounds) if self.types.decls[wanted].private_row.is_some() => {
                self.match_private_row(actual, found, wanted, bounds)
            }
            Definition::Private(manifest) => {
                let revealed = match self.defined_type(found).map(|decl| (decl, &self.decls[decl].definition)) {
                    Some((decl, Definition::Private(ty))) => (decl, *ty),
                    _ => (actual, found),
                };
                let fits = self.equal_in(actual, found, wanted, manifest)
                    || self.equal_in(revealed.0, revealed.1, wanted, manifest);
                if fits { Ok(()) } else { Err(format!("it should be `{}`", self.show(manifest))) }
            }
            _ => match self.defined_type(found) {
                Some(defined) => self.match_definition(defined, wanted),
                None => Err("its definition is not known".into()),
            },
        }
    }

    /// Checks that `wanted`, which abbreviates `actual`, repeats its definition, and gives it the same constructors.
    fn match_definition(&mut self, actual: DeclId, wanted: DeclId) -> Result<(), String> {
        let (found, own) = (self.types.own_type(actual), self.types.own_type(wanted));
        if !self.equal_in(actual, found, wanted, own) {
            return Err("the parameters differ".into());
        }
        if self.decls[actual].private && !self.decls[wanted].private {
            return Err("the original is private".into());
        }
        match (self.decls[actual].definition.clone(), self.decls[wanted].definition.clone()) {
            (Definition::Variant(found), Definition::Variant(required)) => {
                same_names("constructor", found.iter().map(|c| &c.name), required.iter().map(|c| &c.name))?;
                for (found, required) in found.iter().zip(required.iter()) {
                    if found.has_own_type != required.has_own_type {
                        return Err(format!("only one of them gives `{}` a result type", found.name));
                    }
                    if !self.match_constructor(found, required) {
                        return Err(format!("the arguments of `{}` differ", found.name));
                    }
                }
                Ok(())
            }
            (Definition::Record(_), Definition::Record(_)) => self.match_fields(actual, wanted),
            (Definition::Extensible, Definition::Extensible) => Ok(()),
            _ => Err("they are different kinds of type".into()),
        }
    }

    fn match_fields(&mut self, actual: DeclId, wanted: DeclId) -> Result<(), String> {
        let (Some(found), Some(required)) = (self.decls[actual].record_fields(), self.decls[wanted].record_fields())
        else {
            return Ok(());
        };
        same_names("field", found.iter().map(|field| &field.name), required.iter().map(|field| &field.name))?;
        for (found, required) in found.iter().zip(required.iter()) {
            if found.mutable != required.mutable {
                return Err(format!("the field `{}` is mutable in only one of them", found.name));
            }
            let rigid = self.rigid_variables(&found.quantified);
            let [found_type, required_type] = [found, required].map(|field| {
                let images: Vec<_> = field.quantified.iter().copied().zip(rigid.iter().copied()).collect();
                self.types.replace(field.ty, &images)
            });
            if found.quantified.len() != required.quantified.len()
                || !self.equal_in(actual, found_type, wanted, required_type)
            {
                return Err(format!("the field `{}` has another type", found.name));
            }
        }
        Ok(())
    }

    /// Makes `wanted` stand for `actual`, and tells whether they have the same type.
    pub fn match_constructor(&mut self, actual: &ConstructorEntry, wanted: &ConstructorEntry) -> bool {
        wanted.tag.set(actual.tag.get());
        let (required, required_result) = self.instantiate_constructor(wanted);
        let rigid = self.types.freeze_instantiation(&[]);
        let (found, result) = self.instantiate_constructor(actual);
        let vars = self.types.take_instantiation();
        if self.types.unify(result, required_result).is_err() || found.len() != required.len() {
            return false;
        }
        let have_same_args = match (actual.inline_record, wanted.inline_record) {
            (None, None) => {
                found.iter().zip(&required).all(|(&found, &required)| self.types.unify(found, required).is_ok())
            }
            (Some(actual), Some(wanted)) => self.match_inline_record((actual, found[0]), (wanted, required[0])),
            _ => false,
        };
        have_same_args
            && vars.len() == rigid.len()
            && vars.iter().all(|&(_, var)| matches!(self.types.node(var), Node::Rigid { .. }))
    }

    /// Each record comes with its instance in the constructor, as the two must also take the same parameters.
    fn match_inline_record(&mut self, (actual, found): (DeclId, TypeId), (wanted, required): (DeclId, TypeId)) -> bool {
        if actual != wanted {
            let params = self.types.decls[wanted].params.clone();
            if params.len() != self.types.decls[actual].params.len() {
                return false;
            }
            self.decls[wanted].representation = Representation::Alias(self.types.named(actual, &params));
        }
        let args = self.types.parts_under(Head::Named(wanted), required).unwrap_or_default();
        let required = self.types.named(actual, &args);
        self.match_fields(actual, wanted).is_ok() && self.types.unify(found, required).is_ok()
    }
}

fn same_names<'n>(
    noun: &str,
    mut found: impl Iterator<Item = &'n Name>,
    mut required: impl Iterator<Item = &'n Name>,
) -> Result<(), String> {
    loop {
        match (found.next(), required.next()) {
            (None, None) => return Ok(()),
            (Some(found), Some(required)) if found == required => {}
            (Some(found), Some(required)) => {
                return Err(format!("one has the {noun} `{found}` where the other has `{required}`"));
            }
            (Some(only), None) | (None, Some(only)) => return Err(format!("only one of them has the {noun} `{only}`")),
        }
    }
}
