//! Prints a program's signature, laid out as `ocamlopt -i` does.

use std::rc::Rc;

use pretty::RcDoc;

use super::structures::{Module, ModuleKind, Shown};
use crate::diagnostic::Span;
use crate::ir::Origin;
use crate::typed::{DeclId, Field, Shape};
use crate::typing::checker::{Checker, Checking, Home};
use crate::typing::declarations::Definition;
use crate::typing::report::{Naming, Precedence, Printer};
use crate::typing::scope::{Component, ConstructorEntry, ConstructorKind, Entry, Structure};

type Doc = RcDoc<'static>;

const WIDTH: usize = 77;
const KEYWORD_OPERATORS: [&str; 8] = ["mod", "land", "lor", "lxor", "lsl", "lsr", "asr", "or"];

/// `head body`, with the body on its own lines if they do not fit on one.
fn hang(head: String, body: Doc) -> Doc {
    Doc::text(head).append(Doc::line().append(body).nest(2)).group()
}

fn alternatives(head: String, constructors: Vec<String>) -> Doc {
    hang(head, Doc::text("  ").flat_alt(Doc::nil()).append(Doc::intersperse(constructors, Doc::line().append("| "))))
}

/// A type, broken if need be after as few of its outermost arrows as will do.
fn broken_at_arrows(ty: &str) -> Doc {
    let mut depth = 0;
    let ends = ty.bytes().enumerate().filter(|&(at, byte)| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0 && ty.as_bytes()[..at].ends_with(b" ->")
    });
    let ends: Vec<usize> = ends.map(|(at, _)| at).collect();
    let starts: Vec<usize> = std::iter::once(0).chain(ends.iter().map(|end| end + 1)).collect();
    let last = Doc::text(ty[starts[ends.len()]..].to_owned());
    starts.iter().zip(&ends).rfold(last, |rest, (&start, &end)| {
        Doc::text(ty[start..end].to_owned()).append(Doc::line()).append(rest).group()
    })
}

fn spelt(name: &str) -> String {
    let is_word = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte > 127 || b"_'".contains(&byte));
    match name {
        "::" => "(::)".to_owned(),
        _ if (is_word && !KEYWORD_OPERATORS.contains(&name)) || name == "[]" || name == "()" => name.to_owned(),
        _ => format!("( {name} )"),
    }
}

fn field_text(printer: &mut Printer, field: &Field) -> String {
    let quantified: Vec<String> = field.quantified.iter().map(|&var| printer.show(var)).collect();
    let quantifier = if quantified.is_empty() { String::new() } else { format!("{}. ", quantified.join(" ")) };
    format!("{}{} : {quantifier}{};", if field.mutable { "mutable " } else { "" }, field.name, printer.show(field.ty))
}

impl Checker<'_> {
    pub fn interface(&mut self, exports: &Structure) -> Checking<String> {
        let items = self.with(|cx| &mut cx.repeating, true, |this| this.specs(exports, &mut Naming::default()))?;
        Ok(items.into_iter().map(|item| format!("{}\n", item.pretty(WIDTH))).collect())
    }

    fn specs(&mut self, structure: &Structure, naming: &mut Naming) -> Checking<Vec<Doc>> {
        self.identities.count_expansion(Span::new(self.units.main, 0..0))?;
        let mut docs = Vec::new();
        let mut components = structure.visible(Origin::User).peekable();
        let mut renamed = Vec::new();
        while let Some(Component { name, entry, .. }) = components.next() {
            docs.push(match entry {
                Entry::Value(value) => {
                    let trial = self.types.snapshot();
                    self.purity.impose_likeliest(&value.carried, &mut self.types);
                    let ty = Printer::for_signature(self, naming).show(value.ty);
                    self.types.end_trial(trial);
                    hang(format!("val {} :", spelt(name)), broken_at_arrows(&ty))
                }
                Entry::Type(decl) => {
                    let spec = self.type_spec(*decl, naming);
                    renamed.push((*decl, naming.local.insert(*decl, naming.prefix.clone())));
                    spec
                }
                Entry::Constructor(entry) if !matches!(entry.kind, ConstructorKind::Variant(_)) => {
                    let mut group = vec![&**entry];
                    while let Some(Component { entry: Entry::Constructor(next), .. }) = components.peek()
                        && next.joined
                    {
                        group.push(next);
                        components.next();
                    }
                    self.extension_spec(&group, naming)
                }
                Entry::Module(Module { shown: Shown::Alias(path), .. }) => Doc::text(format!("module {name} = {path}")),
                Entry::Module(module) => {
                    let ty = self.within(name, naming, |this, naming| this.module_type_doc(module, naming))?;
                    hang(format!("module {name} :"), ty)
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

    fn within(
        &mut self,
        name: &str,
        naming: &mut Naming,
        print: impl FnOnce(&mut Self, &mut Naming) -> Checking<Doc>,
    ) -> Checking<Doc> {
        let home = Home { prefix: naming.prefix.clone(), ..Home::default() }.inside(name);
        let outer = std::mem::replace(&mut naming.prefix, home.prefix.clone());
        let doc = self.with(|cx| &mut cx.home, home, |this| print(this, naming));
        naming.prefix = outer;
        doc
    }

    fn module_type_doc(&mut self, module: &Module, naming: &mut Naming) -> Checking<Doc> {
        let mut module = module.clone();
        let mut params = Vec::new();
        let span = Span::new(self.units.main, 0..0);
        let result = loop {
            match (&module.shown, &module.kind) {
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
                    self.solve_purity()?;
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

    fn type_spec(&self, decl: DeclId, naming: &mut Naming) -> Doc {
        let (declaration, unfolding) = (&self.decls[decl], &self.types.decls[decl]);
        let is_elsewhere = declaration.home.prefix != naming.prefix;
        let original = self.unwrapped(decl);
        let mut printer = Printer::for_signature(self, naming);
        let params: Vec<String> = unfolding.params.iter().map(|&param| printer.show(param)).collect();
        let params = match &params[..] {
            [] => String::new(),
            [only] => format!("{only} "),
            _ => format!("({}) ", params.join(", ")),
        };
        let name = &declaration.name;
        let mut head = format!("{} {params}{name}", if declaration.joined { "and" } else { "type" });
        let manifest = match (self.types.decls[original].manifest, &self.decls[original].home.application) {
            (None, Some(application)) => Some(format!("{params}{application}{name}")),
            (Some(manifest), application) if !is_elsewhere || declaration.transparent || application.is_some() => {
                Some(printer.show(manifest))
            }
            _ => is_elsewhere.then(|| format!("{params}{}", printer.decl_name(decl))),
        };
        let definition = if declaration.internal { &Definition::Abstract } else { &declaration.definition };
        let private = if declaration.private { " private" } else { "" };
        if let Some(manifest) = manifest {
            if let Definition::Abstract | Definition::Private(_) = definition {
                return hang(format!("{head} ="), broken_at_arrows(&manifest));
            }
            head = format!("{head} = {manifest}");
        }
        match definition {
            Definition::Abstract => Doc::text(head),
            Definition::Private(ty) => Doc::text(format!("{head} = private {}", printer.show(*ty))),
            Definition::Extensible => Doc::text(format!("{head} ={private} ..")),
            Definition::Variant(entries) if entries.is_empty() => Doc::text(format!("{head} = |")),
            Definition::Variant(entries) => {
                let constructors = entries.iter().map(|entry| self.constructor_text(&mut printer, entry));
                alternatives(format!("{head} ={private}"), constructors.collect())
            }
            Definition::Record(fields) => {
                let fields: Vec<Doc> =
                    fields.iter().map(|field| Doc::line().append(field_text(&mut printer, field))).collect();
                let opening = Doc::text(format!("{head} ={private} {{"));
                opening.append(Doc::concat(fields).nest(2)).append(Doc::line()).append("}").group()
            }
        }
    }

    fn constructor_text(&self, printer: &mut Printer, entry: &ConstructorEntry) -> String {
        let args = match entry.inline_record.and_then(|record| self.record_fields(record)) {
            Some(fields) => {
                format!("{{ {} }}", fields.iter().map(|field| field_text(printer, field)).collect::<Vec<_>>().join(" "))
            }
            None => {
                entry.args.iter().map(|&arg| printer.show_at(arg, Precedence::Atom)).collect::<Vec<_>>().join(" * ")
            }
        };
        let name = spelt(&entry.name);
        match (entry.kind, args.is_empty()) {
            (ConstructorKind::Refining, true) => format!("{name} : {}", printer.show(entry.result)),
            (ConstructorKind::Refining, false) => format!("{name} : {args} -> {}", printer.show(entry.result)),
            (_, true) => name,
            (_, false) => format!("{name} of {args}"),
        }
    }

    /// The type that `decl` is, if it is only a signature's view of one with the same name.
    fn unwrapped(&self, decl: DeclId) -> DeclId {
        let own = &self.decls[decl];
        match self.types.decls[decl].manifest.map(|manifest| self.types.shape(manifest)) {
            Some(Shape::Named(inner, []))
                if own.transparent
                    && self.decls[inner].name == own.name
                    && self.decls[inner].home.prefix == own.home.prefix =>
            {
                self.unwrapped(inner)
            }
            _ => decl,
        }
    }

    fn extension_spec(&self, group: &[&ConstructorEntry], naming: &mut Naming) -> Doc {
        let first = group[0];
        let mut printer = Printer::for_signature(self, naming);
        let extended = match self.types.shape(first.result) {
            Shape::Named(DeclId::EXN, _) if group.len() == 1 => {
                return Doc::text(format!("exception {}", self.constructor_text(&mut printer, first)));
            }
            Shape::Named(decl, [_]) if first.kind == ConstructorKind::Refining => {
                format!("_ {}", printer.decl_name(decl))
            }
            _ => printer.show(first.result),
        };
        let constructors =
            group.iter().map(|entry| self.constructor_text(&mut Printer::for_signature(self, naming), entry));
        alternatives(format!("type {extended} +="), constructors.collect())
    }
}
