//! Module expressions, the items of a structure, and sealing.

use super::model::{Member, Structure};
use crate::properties::generate::Generator;

pub const REFERENCES: &[&str] = &["red", "green"];
pub const EXCEPTIONS: &[&str] = &["Red", "Green"];
pub const STRUCTURES: &[&str] = &["North", "South"];
const FUNCTORS: &[&str] = &["Build"];

/// A structure that is being written.
#[derive(Default)]
pub struct Draft {
    items: Vec<String>,
    exported: Structure,
    /// The exceptions and modules that it declares itself. OCaml lets nothing later in it export these names.
    declared: Vec<String>,
}

impl Draft {
    pub fn finish(self) -> (String, Structure) {
        (format!("struct {} end", self.items.join(" ")), self.exported)
    }

    fn is_free(&self, name: &str) -> bool {
        !self.declared.iter().any(|declared| declared == name)
    }
}

impl Generator<'_> {
    /// A module expression that gives a structure.
    pub(super) fn module(&mut self, size: usize) -> (String, Structure) {
        match self.rng.u8(..8) {
            0 if let Some((path, Member::Structure(structure))) =
                self.visible(|_, member| matches!(member, Member::Structure(_))) =>
            {
                (path, structure)
            }
            1 if size > 0 => self.sealed(size),
            2..6 if let Some((path, Member::Functor(functor))) =
                self.visible(|_, member| matches!(member, Member::Functor(_))) =>
            {
                self.application(&path, &functor, size / 2)
            }
            _ => self.structure(size),
        }
    }

    pub(super) fn structure(&mut self, size: usize) -> (String, Structure) {
        let count = self.rng.usize(1..3 + size.min(4));
        self.nested(|this| {
            let mut draft = Draft::default();
            for _ in 0..count {
                this.item(&mut draft, size / 2);
            }
            draft.finish()
        })
    }

    fn item(&mut self, draft: &mut Draft, size: usize) {
        let [reference, exception, structure, functor] =
            [REFERENCES, EXCEPTIONS, STRUCTURES, FUNCTORS].map(|names| self.pick(names));
        match self.rng.u8(..14) {
            0..3 if self.features.identity => self.reference_item(draft, reference),
            3..6 if self.features.identity && draft.is_free(exception) => self.exception_item(draft, exception),
            6 if self.features.identity => draft.items.push(format!("let () = {}", self.claims_about_members())),
            7 | 8 if size > 0 && draft.is_free(structure) => {
                let (text, inner) = self.module(size);
                self.export(draft, format!("module {structure} = {text}"), structure, Member::Structure(inner));
            }
            9 if size > 0 && draft.is_free(functor) => {
                let (text, inner) = self.functor(size);
                self.export(draft, format!("module {functor} = {text}"), functor, Member::Functor(inner));
            }
            10 | 11 if size > 0 => self.include_item(draft, size),
            12 => {
                let (definition, name, ty) = self.function(size);
                self.export(draft, definition, &name, Member::Value(ty));
            }
            _ => {
                let (name, ty) = (self.name("v"), self.ty(1));
                let definition = format!("let {name} = {}", self.expression(&ty, size));
                self.export(draft, definition, &name, Member::Value(ty));
            }
        }
    }

    pub(super) fn export(&mut self, draft: &mut Draft, item: String, name: &str, member: Member) {
        if name.starts_with(char::is_uppercase) {
            draft.declared.push(name.to_owned());
        }
        draft.items.push(item);
        draft.exported.members.insert(name.to_owned(), member.clone());
        self.define(name, member);
    }

    pub(super) fn reference_item(&mut self, draft: &mut Draft, name: &str) {
        let (value, member) = match self.visible(|_, member| matches!(member, Member::Reference(_))) {
            Some(existing) if self.rng.u8(..3) == 0 => existing,
            _ => ("ref 0".into(), Member::Reference(self.identity(false))),
        };
        self.export(draft, format!("let {name} = {value}"), name, member);
    }

    pub(super) fn exception_item(&mut self, draft: &mut Draft, name: &str) {
        let (item, member) = match self.visible(|_, member| matches!(member, Member::Exception(_))) {
            Some((path, member)) if self.rng.u8(..3) == 0 => (format!("exception {name} = {path}"), member),
            _ => (format!("exception {name}"), Member::Exception(self.identity(false))),
        };
        self.export(draft, item, name, member);
    }

    /// An `include` or an `open`.
    pub(super) fn include_item(&mut self, draft: &mut Draft, size: usize) {
        let (text, structure) = self.module(size);
        self.open(&structure);
        if structure.members.keys().all(|name| draft.is_free(name)) && self.rng.u8(..3) > 0 {
            draft.items.push(format!("include {text}"));
            draft.exported.members.extend(structure.members);
        } else {
            draft.items.push(format!("open {text}"));
        }
    }

    fn sealed(&mut self, size: usize) -> (String, Structure) {
        let (text, mut structure) = self.module(size - 1);
        self.hide_members(&mut structure);
        let signature = structure.signature();
        let text = match self.rng.u8(..4) {
            0 => format!("({text} : sig include {signature} end)"),
            1 => format!("struct open struct module type Named = {signature} end include ({text} : Named) end"),
            _ => format!("({text} : {signature})"),
        };
        (text, structure)
    }

    /// Drops a few members, and all that a signature cannot describe.
    fn hide_members(&mut self, structure: &mut Structure) {
        structure.members.retain(|_, member| {
            match member {
                Member::Value(ty) if !ty.is_closed() => return false,
                Member::Structure(inner) => self.hide_members(inner),
                Member::Functor(functor) => self.hide_members(&mut functor.result),
                Member::Value(_) | Member::Reference(_) | Member::Exception(_) => {}
            }
            self.rng.u8(..4) > 0
        });
    }
}
