//! Writes types as OCaml does, with answer types only where they matter.

use cranelift_entity::PrimaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::ast::Label;
use crate::typed::{DeclId, Name, Shape, TypeId};
use crate::typing::checker::Checker;
use crate::typing::declarations::Declaration;
use crate::typing::types::{Arrow, GENERIC, Head, Node, TypeStore};

/// How many parts of a type are written before the rest becomes `...`.
const PARTS_IN_ERRORS: u32 = 60;
const PARTS_IN_SIGNATURES: u32 = 10_000;

/// The library's types that are declared early, under other names than their own.
const PUBLIC_NAMES: [(&str, &str); 2] = [("buffer", "Buffer.t"), ("scanbuf", "Scanf.Scanning.in_channel")];

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Precedence {
    Arrow,
    Tuple,
    Atom,
}

/// The names that outlast one type, and the place from which types are named.
#[derive(Default)]
pub struct Naming {
    /// The variables of a signature that are not generalised.
    weak: FxHashMap<TypeId, usize>,
    /// The modules around the place, as in `M.N.`
    pub prefix: Name,
    /// For the types that those modules have listed, the innermost module that has.
    pub local: FxHashMap<DeclId, Name>,
}

impl Naming {
    pub fn within(prefix: &Name) -> Naming {
        Naming { prefix: prefix.clone(), ..Naming::default() }
    }
}

pub struct Printer<'p> {
    types: &'p TypeStore,
    decls: &'p PrimaryMap<DeclId, Declaration>,
    /// The modules around the place of an error.
    prefix: &'p Name,
    /// Present for a signature.
    naming: Option<&'p mut Naming>,
    vars: FxHashMap<TypeId, String>,
    taken: FxHashSet<String>,
    letters: usize,
    /// For each name that an error has shown, the types that go by it.
    shown: Vec<(String, Vec<DeclId>)>,
    fuel: u32,
    /// The parameters of the transparent abbreviations that are being written out.
    arguments: Vec<(DeclId, Vec<TypeId>)>,
}

impl Checker<'_> {
    pub fn show(&self, ty: TypeId) -> String {
        Printer::for_errors(self).show(ty)
    }

    /// With the same names for the same variables.
    pub fn show_together<const N: usize>(&self, types: [TypeId; N]) -> [String; N] {
        let mut printer = Printer::for_errors(self);
        types.iter().for_each(|&ty| printer.reserve_names(ty));
        types.map(|ty| printer.show(ty))
    }
}

impl<'p> Printer<'p> {
    pub fn for_errors(checker: &'p Checker) -> Printer<'p> {
        let (vars, taken, shown, arguments) = Default::default();
        let (types, decls, prefix) = (&checker.types, &checker.decls, &checker.cx.home.prefix);
        Printer { types, decls, prefix, naming: None, vars, taken, letters: 0, shown, fuel: 0, arguments }
    }

    pub fn for_signature(checker: &'p Checker, naming: &'p mut Naming) -> Printer<'p> {
        Printer { naming: Some(naming), ..Printer::for_errors(checker) }
    }

    pub fn show(&mut self, ty: TypeId) -> String {
        self.show_at(ty, Precedence::Arrow)
    }

    pub fn show_at(&mut self, ty: TypeId, precedence: Precedence) -> String {
        self.reserve_names(ty);
        self.fuel = if self.naming.is_some() { PARTS_IN_SIGNATURES } else { PARTS_IN_ERRORS };
        let mut text = String::new();
        self.write(&mut text, ty, precedence);
        text
    }

    /// Lets the variables that the user named keep their names.
    fn reserve_names(&mut self, ty: TypeId) {
        let types = self.types;
        let mut pending = vec![ty];
        for _ in 0..PARTS_IN_SIGNATURES {
            let Some(ty) = pending.pop().map(|ty| types.find(ty)) else { return };
            match types.node(ty) {
                Node::Compound(_, parts) => pending.extend(types.parts(parts).iter().rev()),
                Node::Var { name, .. } | Node::Rigid { name, .. } => {
                    if let Some(name) = types.text(name).filter(|_| !self.vars.contains_key(&ty)) {
                        let quote = if types.is_var(ty) { "'" } else { "" };
                        let numbered = (0..).map(|number| format!("{quote}{name}{number}"));
                        let mut names = std::iter::once(format!("{quote}{name}")).chain(numbered);
                        self.vars.extend(names.find(|name| self.taken.insert(name.clone())).map(|name| (ty, name)));
                    }
                }
                Node::Link(_) => {}
            }
        }
    }

    fn variable(&mut self, var: TypeId) -> String {
        if self.types.level(var) != GENERIC
            && self.types.is_var(var)
            && let Some(naming) = &mut self.naming
        {
            let next = naming.weak.len() + 1;
            return format!("'_weak{}", naming.weak.entry(var).or_insert(next));
        }
        while !self.vars.contains_key(&var) {
            let (round, letter) = (self.letters / 26, char::from(b'a' + (self.letters % 26) as u8));
            let name = if round == 0 { format!("'{letter}") } else { format!("'{letter}{round}") };
            self.letters += 1;
            if self.taken.insert(name.clone()) {
                self.vars.insert(var, name);
            }
        }
        self.vars[&var].clone()
    }

    pub fn decl_name(&mut self, decl: DeclId) -> String {
        let declaration = &self.decls[decl];
        if let Some((_, public)) =
            PUBLIC_NAMES.iter().find(|(name, _)| declaration.internal && *declaration.name == **name)
        {
            return (*public).to_owned();
        }
        let here = self.naming.as_ref().map_or(self.prefix, |naming| &naming.prefix);
        let home = self.naming.as_ref().and_then(|naming| naming.local.get(&decl)).unwrap_or(&declaration.home.prefix);
        let shared = here.split_inclusive('.').zip(home.split_inclusive('.'));
        let shared: usize = shared.take_while(|(a, b)| a == b).map(|(a, _)| a.len()).sum();
        let name = format!("{}{}", &home[shared..], declaration.name);
        if self.naming.is_some() {
            return name;
        }
        let Some((_, decls)) = self.shown.iter_mut().find(|(shown, _)| *shown == name) else {
            self.shown.push((name.clone(), vec![decl]));
            return name;
        };
        if !decls.contains(&decl) {
            decls.push(decl);
        }
        match decls.iter().position(|&other| other == decl) {
            Some(index @ 1..) => format!("{name}/{}", index + 1),
            _ => name,
        }
    }

    /// The types that have been shown under one name.
    pub fn namesakes(&self) -> Vec<DeclId> {
        self.shown.iter().filter(|(_, decls)| decls.len() > 1).flat_map(|(_, decls)| decls.clone()).collect()
    }

    fn write(&mut self, text: &mut String, ty: TypeId, precedence: Precedence) {
        let types = self.types;
        let ty = types.find(ty);
        if self.fuel == 0 {
            return text.push_str("...");
        }
        self.fuel -= 1;
        // A variable that the user did not name means more as the type that a case has found it to be.
        if let Node::Rigid { name, equation: Some(equal) } = types.node(ty)
            && types.text(name).is_some_and(|name| name.starts_with('$'))
        {
            return self.write(text, equal, precedence);
        }
        let Node::Compound(head, parts) = types.node(ty) else {
            let position = |(decl, _): &(DeclId, _)| types.decls[*decl].params.iter().position(|&param| param == ty);
            match self.arguments.last().and_then(position) {
                Some(index) => {
                    let innermost = self.arguments.split_off(self.arguments.len() - 1);
                    self.write(text, innermost[0].1[index], precedence);
                    self.arguments.extend(innermost);
                }
                None => text.push_str(&self.variable(ty)),
            }
            return;
        };
        let parts = types.parts(parts);
        let own = match head {
            Head::Named(decl) => return self.write_named(text, decl, parts, precedence),
            Head::Pure => return text.push('_'),
            Head::Tuple => Precedence::Tuple,
            Head::Arrow(_) => Precedence::Arrow,
        };
        text.push_str(if own < precedence { "(" } else { "" });
        match types.written_arrow(ty) {
            Some(arrow) => self.write_arrow(text, &arrow),
            None => self.write_list(text, parts, " * ", Precedence::Atom),
        }
        text.push_str(if own < precedence { ")" } else { "" });
    }

    fn write_list(&mut self, text: &mut String, parts: &[TypeId], separator: &str, precedence: Precedence) {
        for (index, &part) in parts.iter().enumerate() {
            let is_last = self.fuel == 0;
            text.push_str(if index == 0 { "" } else { separator });
            self.write(text, part, precedence);
            if is_last {
                break;
            }
        }
    }

    fn write_named(&mut self, text: &mut String, decl: DeclId, args: &[TypeId], precedence: Precedence) {
        let (types, decls) = (self.types, self.decls);
        if let Some(manifest) = types.decls[decl].manifest.filter(|_| decls[decl].transparent) {
            self.arguments.push((decl, args.to_vec()));
            self.write(text, manifest, precedence);
            self.arguments.pop();
            return;
        }
        match args {
            [] => {}
            [only] => {
                self.write(text, *only, Precedence::Atom);
                text.push(' ');
            }
            _ => {
                text.push('(');
                self.write_list(text, args, ", ", Precedence::Arrow);
                text.push_str(") ");
            }
        }
        text.push_str(&self.decl_name(decl));
    }

    fn write_arrow(&mut self, text: &mut String, arrow: &Arrow) {
        let types = self.types;
        let mut param = arrow.param;
        match &arrow.label {
            Label::None => {}
            Label::Labelled(name) => text.extend([name, ":"]),
            Label::Optional(name) => {
                text.extend(["?", name, ":"]);
                if let Shape::Named(DeclId::OPTION, &[content]) = types.shape(param) {
                    param = content;
                }
            }
        }
        self.write(text, param, Precedence::Tuple);
        if types.answer_matters(arrow.inner) || types.answer_matters(arrow.outer) {
            for (before, part) in [(" / ", arrow.inner), (" -> ", arrow.result), (" / ", arrow.outer)] {
                text.push_str(before);
                self.write(text, part, if before == " / " { Precedence::Atom } else { Precedence::Tuple });
            }
        } else {
            text.push_str(" -> ");
            self.write(text, arrow.result, Precedence::Arrow);
        }
    }
}
