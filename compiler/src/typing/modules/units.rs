//! Files: the library's modules and the user's other files are read when they are first mentioned.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, FileId, Sources, Span};
use crate::ir::Origin;
use crate::library;
use crate::syntax::{self, ast};
use crate::typed::{Name, TypeId, ValueId};
use crate::typing::checker::{Checker, Checking, Context};
use crate::typing::scope::{
    Ascription, Enclosing, Entry, Env, Module, ModuleKind, Namespace, Signature, Structure, Target,
};

/// The files of the library that only serve its other files.
pub(super) const INTERNAL_MODULES: &[&str] = &[
    "Blake2b",
    "Byte_set",
    "Digest_base",
    "Float_array",
    "Float_array_labels",
    "Format_lines",
    "Format_pieces",
    "Format_queue",
    "Md5",
    "Search_tree",
    "Seq_base",
    "Str_matcher",
    "Str_program",
    "Str_syntax",
];

pub(super) struct Units {
    builtins: Rc<Structure>,
    stdlib: Rc<Structure>,
    /// `stdlib` without its modules, which must not hide the user's files.
    prelude: Rc<Structure>,
    /// `None` for a name that has been looked for in vain.
    loaded: FxHashMap<(bool, Name), Option<Module>>,
    /// The modules being read, each mentioned by the one before.
    loading: Vec<(Origin, Name)>,
    /// The files being included by `#use`.
    using: Vec<FileId>,
}

impl Units {
    pub fn new(main: FileId) -> Units {
        Units {
            builtins: Rc::default(),
            stdlib: Rc::default(),
            prelude: Rc::default(),
            loaded: FxHashMap::default(),
            loading: Vec::new(),
            using: vec![main],
        }
    }

    pub fn initial_env(&self, origin: Origin) -> Env {
        let mut env = Env::new(origin);
        env.open(self.builtins.clone());
        env.open(self.prelude.clone());
        env
    }

    pub fn stdlib_values(&self) -> FxHashMap<Name, ValueId> {
        let mut values = FxHashMap::default();
        for component in self.stdlib.visible(Origin::Library) {
            if let Entry::Value(value) = &component.entry
                && let Target::Var(id) = value.target
            {
                values.insert(component.name.clone(), id);
            }
        }
        values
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
pub(super) fn file_stem(module: &str) -> String {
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
        self.modules.units.builtins = Rc::new(std::mem::take(&mut self.context.exports));
        let span = Span::new(self.main, 0..0);
        if let Some(stdlib) = self.library_unit(&"Stdlib".into(), span)? {
            self.modules.units.stdlib = stdlib.structure(span)?.clone();
            // In an open term, a name that yields is a free variable.
            let prelude = self.modules.units.stdlib.without(|component| {
                component.entry.namespace() == Namespace::Module || (component.yields && self.options.open_terms)
            });
            self.modules.units.prelude = Rc::new(prelude);
        }
        let enclosing =
            Enclosing { exception_prefix: format!("{}.", self.module_of(self.main)).into(), ..Enclosing::default() };
        self.context = Context::new(self.modules.units.initial_env(Origin::User), enclosing);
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
    pub(super) fn unit(&mut self, name: &Name, span: Span) -> Checking<Option<Module>> {
        if let Some(module) = self.modules.units.module_in_stdlib(name, self.origin()) {
            let file = if self.is_strict() { self.user_unit(name, span)? } else { None };
            return Ok(file.or(Some(module)));
        }
        match self.user_unit(name, span)? {
            None if self.in_library() || !INTERNAL_MODULES.contains(&&**name) => self.library_unit(name, span),
            found => Ok(found),
        }
    }

    pub(super) fn library_unit(&mut self, name: &Name, span: Span) -> Checking<Option<Module>> {
        self.load_once(Origin::Library, name, span, |this| {
            let Some(text) = library::source(name) else { return Ok(None) };
            let file = this.sources.add(format!("{}.ml", name.to_ascii_lowercase()), text);
            // In OCaml each of these is an alias, in `Stdlib`, for a file of another name.
            Ok(Some(Module { strengthened: true, ..this.check_unit(Origin::Library, name, file, None)? }))
        })
    }

    fn user_unit(&mut self, name: &Name, span: Span) -> Checking<Option<Module>> {
        // A file that is named after a module of the library means that module when it says its own name.
        let is_own_name = self.modules.units.loading.last().is_some_and(|(_, current)| current == name);
        if self.in_library() || &**name == "Stdlib" || (is_own_name && self.modules.units.library_has(name)) {
            return Ok(None);
        }
        let module = self.load_once(Origin::User, name, span, |this| this.read_user_unit(name))?;
        if module.is_none() && !self.modules.units.library_has(name) && **name == self.module_of(self.main) {
            let chain = self.modules.units.loading.iter().map(|(_, name)| name);
            return Err(cycle(std::iter::once(name).chain(chain), name, span));
        }
        Ok(module)
    }

    fn read_user_unit(&mut self, name: &Name) -> Checking<Option<Module>> {
        for stem in [file_stem(name), name.to_string()] {
            for extension in ["src", "ml"] {
                let Some(file) = self.loader.load(self.sources, self.main, &format!("{stem}.{extension}"))? else {
                    continue;
                };
                if file == self.main || self.sources.name(file) == self.sources.name(self.main) {
                    return Ok(None);
                }
                let interface = self.loader.load(self.sources, self.main, &format!("{stem}.mli"))?;
                return self.check_unit(Origin::User, name, file, interface).map(Some);
            }
        }
        // A library module's name beside a lone `.mli` still means the library's.
        if self.modules.units.library_has(name) {
            return Ok(None);
        }
        for stem in [file_stem(name), name.to_string()] {
            match self.loader.load(self.sources, self.main, &format!("{stem}.mli"))? {
                Some(file) if self.module_of(file) != self.module_of(self.main) => {
                    return self.interface_unit(name, file).map(Some);
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// A `.mli` with no implementation. Its values have no code, so a program that reaches one is refused.
    fn interface_unit(&mut self, name: &Name, file: FileId) -> Checking<Module> {
        let signature = self.signature_in(file)?;
        let context = Context::new(signature.env.clone(), Enclosing::default().inside(name));
        Ok(self.with(|context| context, context, |this| this.instance(&signature))?.module)
    }

    /// Whether this name stands for some module other than the library's file.
    pub fn is_users_module(&mut self, name: &Name, span: Span) -> Checking<bool> {
        Ok(self.context.env.get(Namespace::Module, name).is_some() || self.user_unit(name, span)?.is_some())
    }

    fn load_once(
        &mut self,
        origin: Origin,
        name: &Name,
        span: Span,
        load: impl FnOnce(&mut Self) -> Checking<Option<Module>>,
    ) -> Checking<Option<Module>> {
        let key = (origin == Origin::User, name.clone());
        if let Some(known) = self.modules.units.loaded.get(&key) {
            return Ok(known.clone());
        }
        let unit = (origin, name.clone());
        if let Some(start) = self.modules.units.loading.iter().position(|loading| *loading == unit) {
            return Err(cycle(self.modules.units.loading[start..].iter().map(|(_, name)| name), name, span));
        }
        self.modules.units.loading.push(unit);
        // A file is read where it is first mentioned, which may be in a case that knows more than the file does.
        let assumptions = std::mem::take(&mut self.types.assumptions);
        let module = load(self);
        self.types.assumptions = assumptions;
        self.modules.units.loading.pop();
        self.modules.units.loaded.insert(key, module.clone()?);
        module
    }

    fn check_unit(&mut self, origin: Origin, name: &Name, file: FileId, interface: Option<FileId>) -> Checking<Module> {
        let structure = syntax::parse_structure(self.sources, file)?;
        let env = self.modules.units.initial_env(origin);
        let (outside, answer) = match origin {
            Origin::Library => (Enclosing { exception_prefix: "Stdlib.".into(), ..Enclosing::default() }, TypeId::PURE),
            Origin::User => (Enclosing::default(), self.answers.of_program()),
        };
        let enclosing = match (origin, &**name) {
            (_, "Stdlib") => outside,
            (Origin::Library, "Seq_base") => outside.inside("Seq"),
            (Origin::Library, "Format_lines" | "Format_pieces" | "Format_queue") => outside.inside("Format"),
            _ => outside.inside(name),
        };
        let read = |this: &mut Self| this.apart(answer, |this| this.unit_contents(name, file, &structure, interface));
        let (module, mut context) = self.replacing(|context| context, Context::new(env, enclosing), read)?;
        match origin {
            Origin::Library => self.modules.code.library.append(&mut context.items),
            Origin::User => self.modules.code.phrases.append(&mut context.items),
        }
        Ok(module)
    }

    fn unit_contents(
        &mut self,
        name: &Name,
        file: FileId,
        items: &[ast::Item],
        interface: Option<FileId>,
    ) -> Checking<Module> {
        let start = Span::new(file, 0..0);
        let define = |this: &mut Self| {
            if &**name == "Stdlib" {
                this.export_builtin_exceptions();
                this.context.exports.has_library = true;
            }
            this.items(items)
        };
        let module = self.uncertain("another file", start, |this| this.defining_structure(define))?;
        let Some(interface) = interface else { return Ok(module) };
        let signature = self.signature_in(interface)?;
        self.seal(&module, &signature, Ascription::Opaque, start)
    }

    fn signature_in(&self, interface: FileId) -> Checking<Signature> {
        let kind = ast::ModuleTypeKind::Sig(syntax::parse_signature(self.sources, interface)?);
        let written = Rc::new(ast::ModuleType { kind, span: Span::new(interface, 0..0) });
        Ok(Signature::shared(written, self.modules.units.initial_env(Origin::User)))
    }

    /// The signature of the main file, which may be an `.mli` itself and must otherwise match the one beside it.
    pub fn main_signature(&mut self) -> Checking<String> {
        let exports = std::mem::take(&mut self.context.exports);
        let main = self.main;
        let start = Span::new(main, 0..0);
        if is_interface(self.sources, main) {
            let module = self.instance(&self.signature_in(main)?)?.module;
            return self.interface(module.structure(start)?);
        }
        let printed = self.interface(&exports)?;
        if let Some(stem) = stem_of(self.sources, main)
            && let Some(interface) = self.loader.load(self.sources, main, &format!("{stem}.mli"))?
        {
            let module = self.new_module(ModuleKind::Struct(Rc::new(exports)));
            self.seal(&module, &self.signature_in(interface)?, Ascription::Opaque, start)?;
        }
        Ok(printed)
    }

    fn export_builtin_exceptions(&mut self) {
        for component in self.modules.units.builtins.visible(Origin::User) {
            if matches!(&component.entry, Entry::Constructor(entry) if entry.result == TypeId::EXN) {
                self.context.exports.add(component.clone());
            }
        }
    }

    /// `#use "path"`
    pub(super) fn use_file(&mut self, path: &str, span: Span) -> Checking<()> {
        let Some(file) = self.loader.load(self.sources, span.file, path)? else {
            return Err(Diagnostic::error(span, format!("cannot find the file `{path}`")).label("used here"));
        };
        if self.modules.units.using.contains(&file) {
            return Err(Diagnostic::error(span, format!("the file `{path}` uses itself")).label("this makes a cycle"));
        }
        let structure = syntax::parse_structure(self.sources, file)?;
        self.modules.units.using.push(file);
        self.items(&structure)?;
        self.modules.units.using.pop();
        Ok(())
    }
}

fn cycle<'n>(chain: impl Iterator<Item = &'n Name>, last: &Name, span: Span) -> Diagnostic {
    let chain: String = chain.map(|name| format!("{name} -> ")).collect();
    Diagnostic::error(span, format!("modules depend on each other in a cycle: {chain}{last}")).label("mentioned here")
}
