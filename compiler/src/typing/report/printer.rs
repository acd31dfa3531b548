//! Writes types as OCaml does, with answer types only where they matter.

use std::mem::take;

use rustc_hash::{FxHashMap, FxHashSet};

use super::View;
use super::aliases::{Aliases, distinct, shown_abbreviation};
use crate::syntax::ast::Label;
use crate::typed::{DeclId, Name, Shape, TypeId};
use crate::typing::types::{Arrow, GENERIC, Head, Node, RigidKind, Row};

/// How many parts of a type are written before the rest becomes `...`.
const PARTS_IN_ERRORS: u32 = 60;
const PARTS_IN_SIGNATURES: u32 = 10_000;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Precedence {
    Alias,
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
    view: View<'p>,
    /// Present for a signature.
    naming: Option<&'p mut Naming>,
    vars: FxHashMap<TypeId, String>,
    taken: FxHashSet<String>,
    letters: usize,
    /// For each name that an error has shown, the types that go by it.
    shown: Vec<(String, Vec<DeclId>)>,
    fuel: u32,
    /// The parameters of the transparent abbreviations and of the constraints that are being written out.
    arguments: Vec<(DeclId, Vec<TypeId>)>,
    /// The constrained parameters of the type that is being declared, which go by their names.
    parameters: Vec<TypeId>,
    aliases: Aliases,
}

impl<'p> Printer<'p> {
    pub fn for_errors(view: View<'p>) -> Printer<'p> {
        Printer {
            view,
            naming: None,
            vars: FxHashMap::default(),
            taken: FxHashSet::default(),
            letters: 0,
            shown: Vec::new(),
            fuel: 0,
            arguments: Vec::new(),
            parameters: Vec::new(),
            aliases: Aliases::default(),
        }
    }

    pub fn for_signature(view: View<'p>, naming: &'p mut Naming) -> Printer<'p> {
        Printer { naming: Some(naming), ..Printer::for_errors(view) }
    }

    pub fn show(&mut self, ty: TypeId) -> String {
        self.show_at(ty, Precedence::Alias)
    }

    /// With the user's names for the variables of all of them.
    pub fn show_together<const N: usize>(&mut self, types: [TypeId; N]) -> [String; N] {
        types.iter().for_each(|&ty| self.reserve_names(ty));
        types.map(|ty| self.show(ty))
    }

    pub fn show_at(&mut self, ty: TypeId, precedence: Precedence) -> String {
        self.reserve_names(ty);
        self.fuel = if self.naming.is_some() { PARTS_IN_SIGNATURES } else { PARTS_IN_ERRORS };
        if self.view.types.has_rows() {
            // An error's types stand apart, so each is written in full.
            let written = if self.naming.is_some() { take(&mut self.aliases.written) } else { Default::default() };
            self.aliases = Aliases::after(written);
            self.aliases.find(self.view.types, ty, &mut { self.fuel });
        }
        let mut text = String::new();
        self.write(&mut text, ty, precedence);
        text
    }

    /// Gives names to the rows that these types share, which are about to be shown one by one.
    pub fn name_shared_rows(&mut self, types: &[TypeId]) {
        let mut aliases = Aliases::default();
        for &ty in types {
            self.reserve_names(ty);
            aliases.find(self.view.types, ty, &mut { PARTS_IN_SIGNATURES });
        }
        let mut rests: Vec<TypeId> =
            aliases.needed.iter().filter_map(|&row| self.view.types.row_variable(row)).collect();
        rests.sort();
        for rest in rests {
            self.variable(rest);
        }
    }

    /// The names of a declaration's written parameters, and a `'a = ..` for each that is constrained. One that has
    /// no name is `_`, unless the declaration `needs_names`.
    pub fn show_parameters(&mut self, params: &[TypeId], needs_names: bool) -> (Vec<String>, Vec<String>) {
        let types = self.view.types;
        let params: Vec<TypeId> = params.iter().map(|&param| types.find(param)).collect();
        params.iter().for_each(|&param| self.reserve_names(param));
        let (mut names, mut constraints) = (Vec::new(), Vec::new());
        for (index, &param) in params.iter().enumerate() {
            if params[..index].contains(&param) {
                let (first, own) = (self.variable(param), self.new_letter());
                constraints.push(format!("{own} = {first}"));
                names.push(own);
            } else if !needs_names && !self.vars.contains_key(&param) {
                names.push("_".to_owned());
            } else {
                names.push(self.variable(param));
            }
        }
        for (&param, name) in params.iter().zip(&names) {
            if !types.is_var(param) && !self.parameters.contains(&param) {
                self.parameters.push(param);
                let mut text = format!("{name} = ");
                self.fuel = PARTS_IN_SIGNATURES;
                self.write_unaliased(&mut text, param, Precedence::Arrow);
                constraints.push(text);
            }
        }
        (names, constraints)
    }

    /// Runs `work` on types whose variables have nothing to do with those that have been shown.
    pub fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (take(&mut self.vars), take(&mut self.taken), take(&mut self.letters));
        let outcome = work(self);
        (self.vars, self.taken, self.letters) = outer;
        outcome
    }

    /// That of a rigid variable, whatever it is equal to.
    pub fn name_of(&mut self, rigid: TypeId) -> String {
        self.reserve_names(rigid);
        self.vars.get(&rigid).cloned().unwrap_or_else(|| self.show(rigid))
    }

    /// Frees the names of variables whose scope has ended.
    pub fn forget(&mut self, vars: &[TypeId]) {
        for name in vars.iter().filter_map(|var| self.vars.remove(var)) {
            self.taken.remove(&name);
        }
    }

    /// Lets the variables that the user named keep their names.
    fn reserve_names(&mut self, ty: TypeId) {
        let types = self.view.types;
        let (mut pending, mut rows) = (vec![ty], FxHashSet::default());
        for _ in 0..PARTS_IN_SIGNATURES {
            let Some(ty) = pending.pop().map(|ty| types.find(ty)) else { return };
            match types.node(ty) {
                Node::Compound(Head::Row(_), _) => {
                    let row = types.written_row(ty).filter(|_| rows.insert(ty));
                    pending.extend(row.into_iter().flat_map(|row| row.tags).flat_map(|tag| tag.args).rev());
                }
                Node::Compound(_, parts) => pending.extend(types.parts(parts).iter().rev()),
                Node::Var { name, .. } => self.reserve_name(ty, "'", types.text(name)),
                Node::Rigid { name, kind, .. } => {
                    let sigil = match kind {
                        RigidKind::Abstract => "",
                        RigidKind::Quantified => "'",
                        RigidKind::Existential => "$",
                    };
                    self.reserve_name(ty, sigil, types.text(name));
                }
                Node::Link(_) => {}
            }
        }
    }

    /// Adds a number to the name if another variable has taken it.
    fn reserve_name(&mut self, var: TypeId, sigil: &str, name: Option<&Name>) {
        let Some(name) = name.filter(|_| !self.vars.contains_key(&var)) else { return };
        let mut candidate = format!("{sigil}{name}");
        let mut number = 0;
        while !self.taken.insert(candidate.clone()) {
            candidate = format!("{sigil}{name}{number}");
            number += 1;
        }
        self.vars.insert(var, candidate);
    }

    fn variable(&mut self, var: TypeId) -> String {
        if self.view.types.level(var) != GENERIC
            && self.view.types.is_var(var)
            && let Some(naming) = &mut self.naming
        {
            let next = naming.weak.len() + 1;
            return format!("'_weak{}", naming.weak.entry(var).or_insert(next));
        }
        if !self.vars.contains_key(&var) {
            let name = self.new_letter();
            self.vars.insert(var, name);
        }
        self.vars[&var].clone()
    }

    fn new_letter(&mut self) -> String {
        loop {
            let (round, letter) = (self.letters / 26, char::from(b'a' + (self.letters % 26) as u8));
            let name = if round == 0 { format!("'{letter}") } else { format!("'{letter}{round}") };
            self.letters += 1;
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }

    pub fn decl_name(&mut self, decl: DeclId) -> String {
        let declaration = &self.view.decls[decl];
        // These are declared early, under other names than those that the user knows.
        if Some(decl) == self.view.known.buffer {
            return "Buffer.t".to_owned();
        } else if Some(decl) == self.view.known.scan_buffer {
            return "Scanf.Scanning.in_channel".to_owned();
        }
        let here = self.naming.as_ref().map_or(self.view.prefix, |naming| &naming.prefix);
        let enclosing =
            self.naming.as_ref().and_then(|naming| naming.local.get(&decl)).unwrap_or(&declaration.enclosing.prefix);
        let shared = here.split_inclusive('.').zip(enclosing.split_inclusive('.'));
        let shared: usize = shared.take_while(|(a, b)| a == b).map(|(a, _)| a.len()).sum();
        let name = format!("{}{}", &enclosing[shared..], declaration.name);
        if self.naming.is_some() || declaration.package.is_some() {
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
        let types = self.view.types;
        let ty = types.find(ty);
        if self.fuel == 0 {
            return text.push_str("...");
        }
        self.fuel -= 1;
        // A parameter of the declaration that is being written out stands for its argument, which is from outside it.
        if let Some((decl, args)) = self.arguments.last().cloned()
            && let Some(index) = types.decls[decl].params.iter().position(|&param| types.same(param, ty))
        {
            self.arguments.pop();
            self.write(text, args[index], precedence);
            return self.arguments.push((decl, args));
        }
        if self.arguments.is_empty() && self.parameters.contains(&ty) {
            return text.push_str(&self.vars[&ty]);
        }
        // A variable that the user did not name means more as the type that a case has found it to be.
        if let Node::Rigid { kind: RigidKind::Existential, equation: Some(equal), .. } = types.node(ty) {
            return self.write(text, equal, precedence);
        }
        let var = types.row_variable(ty);
        let is_weak = self.naming.is_some() && var.is_some_and(|var| types.level(var) != GENERIC);
        let is_named = var.is_some_and(|var| self.vars.contains_key(&var));
        if !is_weak && !is_named && !self.aliases.needed.contains(&ty) {
            return self.write_unaliased(text, ty, precedence);
        }
        let name = self.variable(var.unwrap_or(ty));
        if !self.aliases.written.insert(ty) {
            return text.push_str(&name);
        }
        let (opening, closing) = if precedence > Precedence::Alias { ("(", ")") } else { ("", "") };
        text.push_str(opening);
        self.write_unaliased(text, ty, Precedence::Arrow);
        text.extend([" as ", &name, closing]);
    }

    fn write_unaliased(&mut self, text: &mut String, ty: TypeId, precedence: Precedence) {
        let types = self.view.types;
        if let Some(row) = types.written_row(ty) {
            return self.write_row(text, &row, precedence);
        }
        let Node::Compound(head, parts) = types.node(ty) else { return text.push_str(&self.variable(ty)) };
        let parts = types.parts(parts);
        let own = match head {
            Head::Named(decl) => return self.write_named(text, decl, parts, precedence),
            Head::Pure | Head::Row(_) => return text.push('_'),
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

    fn write_row(&mut self, text: &mut String, row: &Row, precedence: Precedence) {
        let abbreviation = shown_abbreviation(self.view.types, row);
        if let Some(abbreviation) = abbreviation.filter(|_| row.is_exact()) {
            return self.write(text, abbreviation, precedence);
        }
        let has_upper_bound = row.is_closed && !row.is_exact();
        text.push_str(match row.is_closed {
            true if has_upper_bound => "[< ",
            true => "[ ",
            false => "[> ",
        });
        match abbreviation.filter(|&ty| !self.is_written_out(ty)) {
            Some(abbreviation) => self.write(text, abbreviation, Precedence::Atom),
            None => self.write_tags(text, row),
        }
        let required: Vec<&str> = row.tags.iter().filter(|tag| tag.is_required()).map(|tag| &*tag.name).collect();
        if has_upper_bound && !required.is_empty() {
            text.extend([" > `", &required.join(" `")]);
        }
        text.push_str(" ]");
    }

    fn write_tags(&mut self, text: &mut String, row: &Row) {
        for (index, tag) in row.tags.iter().enumerate() {
            text.push_str(if index == 0 { "" } else { " | " });
            if self.fuel == 0 {
                return text.push_str("...");
            }
            self.fuel -= 1;
            text.extend(["`", &tag.name]);
            if !tag.args.is_empty() {
                text.push_str(if tag.is_constant { " of & " } else { " of " });
                self.write_list(text, &distinct(self.view.types, &tag.args), " & ", Precedence::Alias);
            }
        }
    }

    fn is_written_out(&self, ty: TypeId) -> bool {
        matches!(self.view.types.shape(ty), Shape::Named(decl, _) if self.view.decls[decl].transparent)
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
        let (types, decls) = (self.view.types, self.view.decls);
        let is_recursive = self.arguments.iter().any(|&(outer, _)| outer == decl);
        if let Some(manifest) = types.decls[decl].manifest.filter(|_| decls[decl].transparent && !is_recursive) {
            self.arguments.push((decl, args.to_vec()));
            self.write(text, manifest, precedence);
            self.arguments.pop();
            return;
        }
        if let Some(constrained) = &decls[decl].package {
            text.push_str(&format!("(module {}", self.decl_name(decl)));
            for (index, (name, &arg)) in constrained.iter().zip(args).enumerate() {
                text.push_str(&format!(" {} type {name} = ", if index == 0 { "with" } else { "and" }));
                self.write(text, arg, Precedence::Arrow);
            }
            return text.push(')');
        }
        let unfolding = &types.decls[decl];
        let is_own = unfolding.params.iter().zip(args).all(|(&param, &arg)| types.same(param, arg));
        match &unfolding.constrained {
            Some(written) if is_own => self.write_arguments(text, written),
            Some(written) => {
                self.arguments.push((decl, args.to_vec()));
                self.write_arguments(text, written);
                self.arguments.pop();
            }
            None => self.write_arguments(text, args),
        }
        text.push_str(&self.decl_name(decl));
    }

    fn write_arguments(&mut self, text: &mut String, args: &[TypeId]) {
        match args {
            [] => {}
            [only] => {
                self.write(text, *only, Precedence::Atom);
                text.push(' ');
            }
            _ => {
                text.push('(');
                self.write_list(text, args, ", ", Precedence::Alias);
                text.push_str(") ");
            }
        }
    }

    fn write_arrow(&mut self, text: &mut String, arrow: &Arrow) {
        let types = self.view.types;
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
