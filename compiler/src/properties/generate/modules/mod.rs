//! Modules, with claims about which reference or exception each path leads to.
//!
//! References, exceptions and inner modules share a few names, so that `open` and `include` often shadow them. Other
//! values and outermost modules have names of their own, and so can be used by any expression in their scope.

mod abstraction;
mod functors;
mod model;
mod structures;

use super::Generator;
use super::types::Type;
use crate::properties::sketch::part;
use model::{Identity, Member, Structure};

#[derive(Default)]
pub struct Namespace {
    visible: Structure,
    /// How many identities have been numbered.
    identities: usize,
}

impl Generator<'_> {
    /// Top-level modules, one of which may be opened or included.
    pub(super) fn module_phrases(&mut self) -> String {
        let mut text = String::new();
        for definition in self.outermost_modules(10) {
            text += &part("", &format!("{definition};;\n"));
        }
        if self.rng.u8(..3) == 0 {
            let (module, structure) = self.module(4);
            self.open(&structure);
            text += &format!("{} {module};;\n", self.pick(&["open", "include"]));
        }
        if self.features.identity {
            text += &format!("{};;\n", self.claims_about_members());
        }
        text
    }

    pub(super) fn local_module(&mut self, ty: &Type, size: usize) -> String {
        match self.rng.u8(..6) {
            0 => self.through_module(ty, size),
            1 => self.abstract_type(ty, size),
            2 if ty.is_closed() => self.functor_over_type(ty, size),
            _ => self.nested(|this| this.let_modules(ty, size)),
        }
    }

    fn let_modules(&mut self, ty: &Type, size: usize) -> String {
        let mut text = String::new();
        for definition in self.outermost_modules(size / 2) {
            text += &part("", &format!("let {definition} in "));
        }
        if self.rng.u8(..3) == 0 {
            let (module, structure) = self.module(size / 4);
            self.open(&structure);
            text += &format!("let open {module} in ");
        }
        if self.features.identity {
            text += &format!("{}; ", self.claims_about_members());
        }
        format!("({text}{})", self.expression(ty, size / 2))
    }

    /// The definitions of a structure, or of a functor and some of its applications.
    fn outermost_modules(&mut self, size: usize) -> Vec<String> {
        if self.rng.bool() {
            let (text, structure) = self.module(size);
            return vec![self.outermost_structure(&text, structure)];
        }
        let (name, (text, functor)) = (self.name("M"), self.functor(size));
        self.define(&name, Member::Functor(functor.clone()));
        let mut definitions = vec![format!("module {name} = {text}")];
        for _ in 0..self.pick(&[0, 1, 2, 2]) {
            let (text, structure) = self.application(&name, &functor, size / 4);
            definitions.push(self.outermost_structure(&text, structure));
        }
        definitions
    }

    fn outermost_structure(&mut self, text: &str, structure: Structure) -> String {
        let name = self.name("M");
        self.offer_values(&name, &structure);
        self.define(&name, Member::Structure(structure));
        format!("module {name} = {text}")
    }

    /// Lets expressions use the values of a module whose name nothing shadows.
    fn offer_values(&mut self, name: &str, structure: &Structure) {
        for (path, member) in structure.paths() {
            if let Member::Value(ty) = member {
                self.scope.push((format!("{name}.{path}"), ty.clone()));
            }
        }
    }

    fn define(&mut self, name: &str, member: Member) {
        if let Member::Value(ty) = &member {
            self.scope.push((name.to_owned(), ty.clone()));
        }
        self.namespace.visible.members.insert(name.to_owned(), member);
    }

    fn open(&mut self, structure: &Structure) {
        for (name, member) in &structure.members {
            self.define(name, member.clone());
        }
    }

    /// Forgets afterwards whatever `generate` defines.
    fn nested<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        let (visible, depth) = (self.namespace.visible.clone(), self.scope.len());
        let result = generate(self);
        self.namespace.visible = visible;
        self.scope.truncate(depth);
        result
    }

    fn identity(&mut self, is_parameter: bool) -> Identity {
        self.namespace.identities += 1;
        Identity { number: self.namespace.identities - 1, is_parameter }
    }

    /// A visible member that suits, and its path.
    fn visible(&mut self, suits: impl Fn(&str, &Member) -> bool) -> Option<(String, Member)> {
        let mut paths = self.namespace.visible.paths();
        paths.retain(|(path, member)| suits(path, member));
        self.rng.choice(paths).map(|(path, member)| (path, member.clone()))
    }

    pub(super) fn claims_about_members(&mut self) -> String {
        let claims: Vec<String> = (0..3).filter_map(|_| self.claim_about_members()).collect();
        format!("({})", claims.join("; "))
    }

    /// Says whether two paths lead to one reference or exception. They often end alike, as a functor's results do.
    fn claim_about_members(&mut self) -> Option<String> {
        let (left, first) = self.visible(|_, member| matches!(member, Member::Reference(_) | Member::Exception(_)))?;
        let ending = if self.rng.bool() { left.rsplit('.').next()? } else { "" };
        let is_alike = |path: &str, member: &Member| {
            path != left && path.ends_with(ending) && std::mem::discriminant(member) == std::mem::discriminant(&first)
        };
        let (right, second) = self.visible(is_alike).unwrap_or((left.clone(), first.clone()));
        let (test, answer) = match (first, second) {
            (Member::Reference(first), Member::Reference(second)) if self.rng.bool() => {
                (format!("(let before = !({left}) in incr {right}; !({left}) > before)"), first.is_same(second)?)
            }
            (Member::Exception(first), Member::Exception(second)) if self.rng.bool() => {
                let (keyword, raise) = self.pick(&[("match", ""), ("try", "raise ")]);
                (format!("({keyword} {raise}{left} with {right} -> true | _ -> false)"), first.is_same(second)?)
            }
            (Member::Reference(first), Member::Reference(second))
            | (Member::Exception(first), Member::Exception(second)) => {
                let opened = left.rsplit_once('.').map_or(left.clone(), |(module, name)| format!("{module}.({name})"));
                (self.same(&opened, &right), first.is_same(second)?)
            }
            _ => unreachable!("the two are of one kind"),
        };
        Some(self.claim(&test, answer))
    }
}
