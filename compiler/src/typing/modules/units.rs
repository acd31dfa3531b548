//! Files: the library's modules and the user's other files are read when they are first mentioned.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::signatures::Signature;
use super::structures::{Module, ModuleKind};
use crate::diagnostic::{Diagnostic, FileId, Sources, Span};
use crate::ir::Origin;
use crate::library;
use crate::syntax::{self, ast};
use crate::typed::{Item, Name, TypeId};
use crate::typing::checker::{Checker, Checking, Context, Home};
use crate::typing::scope::{Entry, Env, Namespace, Structure};

/// The files of the library that only serve its other files.
pub const INTERNAL_MODULES: [&str; 6] =
    ["Search_tree", "Seq_base", "Float_array", "Format_lines", "Format_pieces", "Format_queue"];

pub struct Units {
    pub main: FileId,
    /// The answer type of the whole program.
    pub answer: TypeId,
    builtins: Rc<Structure>,
    pub stdlib: Rc<Structure>,
    /// `stdlib` without its modules, which must not hide the user's files.
    prelude: Rc<Structure>,
    /// `None` for a name that has been looked for in vain.
    loaded: FxHashMap<(bool, Name), Option<Module>>,
    /// The modules being read, each mentioned by the one before.
    loading: Vec<(Origin, Name)>,
    /// The files being included by `#use`.
    using: Vec<FileId>,
    pub library_items: Vec<Item>,
    pub user_items: Vec<Item>,
}

impl Units {
    pub fn new(main: FileId, answer: TypeId) -> Units {
        Units {
            main,
            answer,
            builtins: Rc::default(),
            stdlib: Rc::default(),
            prelude: Rc::default(),
            loaded: FxHashMap::default(),
            loading: Vec::new(),
            using: vec![main],
            library_items: Vec::new(),
            user_items: Vec::new(),
        }
    }

    /// What a file sees before its first line.
    pub fn initial_env(&self, origin: Origin) -> Env {
        let mut env = Env::new(origin);
        env.open(self.builtins.clone());
        env.open(self.prelude.clone());
        env
    }

    fn module_in_stdlib(&self, name: &Name, origin: Origin) -> Option<Module> {
        match self.stdlib.get(Namespace::Module, name, origin)? {
            Entry::Module(module) => Some(module.clone()),
            _ => None,
        }
    }

    fn library_has(&self, name: &Name) -> bool {
        library::source(name).is_some() || self.module_in_stdlib(name, Origin::User).is_some()
    }
}

/// The name of a module's file, without its extension.
pub fn file_stem(module: &str) -> String {
    let mut stem = module.to_owned();
    if let Some(first) = stem.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    stem
}

/// The `a` of `folder/a.ml`, if the file has an extension.
fn stem_of(sources: &Sources, file: FileId) -> Option<String> {
    let path = std::path::Path::new(sources.name(file));
    path.extension()?;
    Some(path.file_stem()?.to_str()?.to_owned())
}

pub fn is_interface(sources: &Sources, file: FileId) -> bool {
    sources.name(file).ends_with(".mli")
}

impl Checker<'_> {
    /// Reads `stdlib.ml`, and sets the context for the main file.
    pub fn start_main_file(&mut self) -> Checking<()> {
        self.define_builtins();
        self.units.builtins = Rc::new(std::mem::take(&mut self.cx.exports));
        let span = Span::new(self.units.main, 0..0);
        if let Some(stdlib) = self.library_unit(&"Stdlib".into(), span)? {
            self.units.stdlib = stdlib.structure(span)?.clone();
            self.units.prelude = Rc::new(self.units.stdlib.without(Namespace::Module));
        }
        let home = Home { printed: format!("{}.", self.module_of(self.units.main)).into(), ..Home::default() };
        self.cx = Context::new(self.units.initial_env(Origin::User), home, self.units.answer);
        Ok(())
    }

    pub fn module_of(&self, file: FileId) -> String {
        let mut name = stem_of(self.sources, file).unwrap_or_else(|| "main".to_owned());
        if let Some(first) = name.get_mut(..1) {
            first.make_ascii_uppercase();
        }
        name
    }

    /// The module that a name stands for when the environment does not have it.
    pub fn unit(&mut self, name: &Name, span: Span) -> Checking<Option<Module>> {
        if let Some(module) = self.units.module_in_stdlib(name, self.origin()) {
            let file = if self.is_strict() { self.user_unit(name, span)? } else { None };
            return Ok(file.or(Some(module)));
        }
        match self.user_unit(name, span)? {
            None if self.in_library() || !INTERNAL_MODULES.contains(&&**name) => self.library_unit(name, span),
            found => Ok(found),
        }
    }

    pub fn library_unit(&mut self, name: &Name, span: Span) -> Checking<Option<Module>> {
        self.load_once(Origin::Library, name, span, |this| {
            let Some(text) = library::source(name) else { return Ok(None) };
            let file = this.sources.add(format!("{}.ml", name.to_ascii_lowercase()), text);
            // In OCaml each of these is an alias, in `Stdlib`, for a file of another name.
            Ok(Some(Module { strengthened: true, ..this.check_unit(Origin::Library, name, file, None)? }))
        })
    }

    pub fn user_unit(&mut self, name: &Name, span: Span) -> Checking<Option<Module>> {
        // A file that is named after a module of the library means that module when it says its own name.
        let is_own_name = self.units.loading.last().is_some_and(|(_, current)| current == name);
        if self.in_library() || &**name == "Stdlib" || (is_own_name && self.units.library_has(name)) {
            return Ok(None);
        }
        let module = self.load_once(Origin::User, name, span, |this| {
            let main = this.units.main;
            for stem in [file_stem(name), name.to_string()] {
                for extension in ["src", "ml"] {
                    match this.loader.load(this.sources, main, &format!("{stem}.{extension}"))? {
                        Some(file) if file == main || this.sources.name(file) == this.sources.name(main) => {
                            return Ok(None);
                        }
                        Some(file) => {
                            let interface = this.loader.load(this.sources, main, &format!("{stem}.mli"))?;
                            return this.check_unit(Origin::User, name, file, interface).map(Some);
                        }
                        None => {}
                    }
                }
            }
            Ok(None)
        })?;
        if module.is_none() && !self.units.library_has(name) && **name == self.module_of(self.units.main) {
            let chain = self.units.loading.iter().map(|(_, name)| name);
            return Err(cycle(std::iter::once(name).chain(chain), name, span));
        }
        Ok(module)
    }

    fn load_once(
        &mut self,
        origin: Origin,
        name: &Name,
        span: Span,
        load: impl FnOnce(&mut Self) -> Checking<Option<Module>>,
    ) -> Checking<Option<Module>> {
        let key = (origin == Origin::User, name.clone());
        if let Some(known) = self.units.loaded.get(&key) {
            return Ok(known.clone());
        }
        let unit = (origin, name.clone());
        if let Some(start) = self.units.loading.iter().position(|loading| *loading == unit) {
            return Err(cycle(self.units.loading[start..].iter().map(|(_, name)| name), name, span));
        }
        self.units.loading.push(unit);
        let module = load(self);
        self.units.loading.pop();
        self.units.loaded.insert(key, module.clone()?);
        module
    }

    fn check_unit(&mut self, origin: Origin, name: &Name, file: FileId, interface: Option<FileId>) -> Checking<Module> {
        let structure = syntax::parse_structure(self.sources, file)?;
        let env = self.units.initial_env(origin);
        let (outside, answer) = match origin {
            Origin::Library => (Home { printed: "Stdlib.".into(), ..Home::default() }, TypeId::PURE),
            Origin::User => (Home::default(), self.units.answer),
        };
        let home = match (origin, &**name) {
            (_, "Stdlib") => outside,
            (Origin::Library, "Seq_base") => outside.inside("Seq"),
            (Origin::Library, "Format_lines" | "Format_pieces" | "Format_queue") => outside.inside("Format"),
            _ => outside.inside(name),
        };
        let (module, mut context) = self.collecting(
            |cx| cx,
            Context::new(env, home, answer),
            |this| {
                let start = Span::new(file, 0..0);
                let module = this.keeping_answer("another file", start, |this| {
                    this.defining_structure(|this| {
                        if &**name == "Stdlib" {
                            this.export_builtin_exceptions();
                            this.cx.exports.has_library = true;
                        }
                        this.items(&structure)
                    })
                })?;
                let Some(interface) = interface else { return Ok(module) };
                let signature = this.signature_in(interface)?;
                this.seal(&module, &signature, true, start)
            },
        )?;
        match origin {
            Origin::Library => self.units.library_items.append(&mut context.items),
            Origin::User => self.units.user_items.append(&mut context.items),
        }
        Ok(module)
    }

    fn signature_in(&self, interface: FileId) -> Checking<Signature> {
        let kind = ast::ModuleTypeKind::Sig(syntax::parse_signature(self.sources, interface)?);
        let written = Rc::new(ast::ModuleType { kind, span: Span::new(interface, 0..0) });
        Ok(Signature { written, env: self.units.initial_env(Origin::User) })
    }

    /// The signature of the main file, which may be an `.mli` itself and must otherwise match the one beside it.
    pub fn main_signature(&mut self, exports: Structure) -> Checking<String> {
        let main = self.units.main;
        let start = Span::new(main, 0..0);
        if is_interface(self.sources, main) {
            let (module, _) = self.instance(&self.signature_in(main)?)?;
            return self.interface(module.structure(start)?);
        }
        let printed = self.interface(&exports)?;
        if let Some(stem) = stem_of(self.sources, main)
            && let Some(interface) = self.loader.load(self.sources, main, &format!("{stem}.mli"))?
        {
            let module = self.new_module(ModuleKind::Struct(Rc::new(exports)));
            self.seal(&module, &self.signature_in(interface)?, true, start)?;
        }
        Ok(printed)
    }

    fn export_builtin_exceptions(&mut self) {
        for component in self.units.builtins.visible(Origin::User) {
            if matches!(&component.entry, Entry::Constructor(entry) if entry.result == TypeId::EXN) {
                self.cx.exports.add(component.clone());
            }
        }
    }

    /// `#use "path"`
    pub fn use_file(&mut self, path: &str, span: Span) -> Checking<()> {
        let Some(file) = self.loader.load(self.sources, span.file, path)? else {
            return Err(Diagnostic::error(span, format!("cannot find the file `{path}`")).label("used here"));
        };
        if self.units.using.contains(&file) {
            return Err(Diagnostic::error(span, format!("the file `{path}` uses itself")).label("this makes a cycle"));
        }
        let structure = syntax::parse_structure(self.sources, file)?;
        self.units.using.push(file);
        self.items(&structure)?;
        self.units.using.pop();
        Ok(())
    }
}

fn cycle<'n>(chain: impl Iterator<Item = &'n Name>, last: &Name, span: Span) -> Diagnostic {
    let chain: String = chain.map(|name| format!("{name} -> ")).collect();
    Diagnostic::error(span, format!("modules depend on each other in a cycle: {chain}{last}")).label("mentioned here")
}
