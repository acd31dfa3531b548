//! A program's signature. It takes more than reporting, since a functor's type is found by applying the functor.

use std::rc::Rc;

use crate::diagnostic::Span;
use crate::ir::Origin;
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::{Doc, Naming, hang};
use crate::typing::scope::{Component, Enclosing, Entry, Module, ModuleKind, Shown, Structure, ValueEntry, drawn};

const WIDTH: usize = 77;

impl Checker<'_> {
    pub(super) fn interface(&mut self, exports: &Structure) -> Checking<String> {
        let items = self.rereading(|this| this.specs(exports, &mut Naming::default()))?;
        Ok(items.into_iter().map(|item| format!("{}\n", item.pretty(WIDTH))).collect())
    }

    fn specs(&mut self, structure: &Structure, naming: &mut Naming) -> Checking<Vec<Doc>> {
        self.count_expansion(Span::new(self.main, 0..0))?;
        let mut docs = Vec::new();
        let mut components = structure.visible(Origin::User).peekable();
        let mut renamed = Vec::new();
        while let Some(Component { name, entry, .. }) = components.next() {
            docs.push(match entry {
                Entry::Value(value) => self.value_spec(name, value, naming),
                Entry::Type(decl) => {
                    let spec = self.view().type_spec(*decl, naming);
                    renamed.push((*decl, naming.local.insert(*decl, naming.prefix.clone())));
                    spec
                }
                Entry::Constructor(entry) if entry.is_extension() => {
                    let mut group = vec![&**entry];
                    while let Some(Component { entry: Entry::Constructor(next), .. }) = components.peek()
                        && next.joined
                    {
                        group.push(next);
                        components.next();
                    }
                    self.view().extension_spec(&group, naming)
                }
                Entry::Module(Module { shown: Shown::Alias(path), .. }) => Doc::text(format!("module {name} = {path}")),
                Entry::Module(module) => {
                    let ty = self.within(name, naming, |this, naming| this.module_type_doc(module, naming))?;
                    let recursive =
                        self.modules.recursive.get(&module.identity.number).filter(|_| !module.strengthened);
                    hang(format!("{} {name} :", recursive.unwrap_or(&"module")), ty)
                }
                Entry::ModuleType(signature) if signature.veils.last().is_some_and(|veil| veil.is_drawn.get()) => {
                    Doc::text(format!("module type {name}"))
                }
                Entry::ModuleType(signature) => {
                    let ty = self.within(name, naming, |this, naming| {
                        let module = this.throwaway_instance(signature)?;
                        this.module_type_doc(&module, naming)
                    })?;
                    hang(format!("module type {name} ="), ty)
                }
                Entry::Constructor(_) | Entry::Field(_) | Entry::Rigid(_) => continue,
            });
        }
        for (decl, outer) in renamed.into_iter().rev() {
            match outer {
                Some(prefix) => naming.local.insert(decl, prefix),
                None => naming.local.remove(&decl),
            };
        }
        Ok(docs)
    }

    /// A scheme is shown as one plain type, with its constraints decided as those of its uses were.
    fn value_spec(&mut self, name: &str, value: &ValueEntry, naming: &mut Naming) -> Doc {
        let trial = self.types.snapshot();
        self.answers.purity.impose_likeliest(&value.carried, &mut self.types);
        let spec = self.view().value_spec(name, value.ty, naming);
        self.types.end_trial(trial);
        spec
    }

    fn within(
        &mut self,
        name: &str,
        naming: &mut Naming,
        print: impl FnOnce(&mut Self, &mut Naming) -> Checking<Doc>,
    ) -> Checking<Doc> {
        let enclosing = Enclosing { prefix: naming.prefix.clone(), ..Enclosing::default() }.inside(name);
        let outer = std::mem::replace(&mut naming.prefix, enclosing.prefix.clone());
        let doc = self.enclosed_by(enclosing, |this| print(this, naming));
        naming.prefix = outer;
        doc
    }

    fn module_type_doc(&mut self, module: &Module, naming: &mut Naming) -> Checking<Doc> {
        let mut module = module.clone();
        let mut params = Vec::new();
        let span = Span::new(self.main, 0..0);
        let result = loop {
            match (&module.shown, &module.kind) {
                (Shown::InFull, _) if let Some(veil) = drawn(&module.veils) => break Doc::text(veil.name.to_string()),
                (Shown::Signature(name), _) | (_, ModuleKind::Unread(name)) => break Doc::text(name.to_string()),
                (_, ModuleKind::Struct(structure)) => {
                    let specs = self.specs(structure, naming)?.into_iter().map(|spec| Doc::line().append(spec));
                    break Doc::text("sig")
                        .append(Doc::concat(specs).nest(2))
                        .append(Doc::line())
                        .append("end")
                        .group();
                }
                (_, ModuleKind::Functor(functor)) => {
                    let functor = Rc::clone(functor);
                    let (param, result) = self.apply_generically(&functor, span)?;
                    let solved = self.answers.purity.solve_all(&mut self.types);
                    self.worded(solved)?;
                    params.push(match functor.param.as_ref().zip(param) {
                        Some(((name, _), param)) => {
                            let outer = std::mem::take(&mut naming.prefix);
                            let ty = self.within(name, naming, |this, naming| this.module_type_doc(&param, naming))?;
                            naming.prefix = outer;
                            Doc::text(format!("({name} : ")).append(ty.nest(2)).append(")")
                        }
                        None => Doc::text("()"),
                    });
                    module = result;
                }
            }
        };
        if params.is_empty() {
            return Ok(result);
        }
        Ok(Doc::intersperse(params, Doc::line())
            .group()
            .append(" ->")
            .append(Doc::line().append(result).nest(2))
            .group())
    }
}
