//! The items of a printed signature, laid out as `ocamlopt -i` does.

use pretty::RcDoc;

use super::View;
use super::layout::laid_out;
use super::printer::{Naming, Precedence, Printer};
use crate::typed::{DeclId, Field, Shape, TypeId};
use crate::typing::scope::{ConstructorEntry, Declaration, Definition};

pub type Doc = RcDoc<'static>;

const KEYWORD_OPERATORS: [&str; 8] = ["mod", "land", "lor", "lxor", "lsl", "lsr", "asr", "or"];

/// `head body`, with the body on its own lines if they do not fit on one.
pub fn hang(head: String, body: Doc) -> Doc {
    Doc::text(head).append(Doc::line().append(body).nest(2)).group()
}

fn alternatives(head: String, constructors: Vec<String>) -> Doc {
    hang(head, Doc::text("  ").flat_alt(Doc::nil()).append(Doc::intersperse(constructors, Doc::line().append("| "))))
}

fn abbreviation(head: String, ty: &str) -> Doc {
    Doc::text(head).append(Doc::line().append(laid_out(ty)).nest(4)).group()
}

fn spelt(name: &str) -> String {
    let is_word = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte > 127 || b"_'".contains(&byte));
    match name {
        "::" => "(::)".to_owned(),
        _ if (is_word && !KEYWORD_OPERATORS.contains(&name)) || name == "[]" || name == "()" => name.to_owned(),
        _ => format!("( {name} )"),
    }
}

fn parameter_list(params: &[String]) -> String {
    match params {
        [] => String::new(),
        [only] => format!("{only} "),
        _ => format!("({}) ", params.join(", ")),
    }
}

fn with_marks(declaration: &Declaration, mut params: Vec<String>) -> Vec<String> {
    let is_abstract = matches!(declaration.definition, Definition::Abstract);
    for (param, marks) in params.iter_mut().zip(&declaration.marks) {
        let signs = [(marks.covariant, "+"), (marks.contravariant, "-"), (marks.injective && is_abstract, "!")];
        let signs: String = signs.iter().filter(|(is_set, _)| *is_set).map(|&(_, sign)| sign).collect();
        param.insert_str(0, &signs);
    }
    params
}

fn field_text(printer: &mut Printer, field: &Field) -> String {
    // Ids are in the order of declaration.
    let mut vars = field.quantified.clone();
    vars.sort_unstable();
    let quantified: Vec<String> = vars.iter().map(|&var| printer.show(var)).collect();
    let quantifier = if quantified.is_empty() { String::new() } else { format!("{}. ", quantified.join(" ")) };
    let ty = printer.show(field.ty);
    printer.forget(&vars);
    format!("{}{} : {quantifier}{ty};", if field.mutable { "mutable " } else { "" }, field.name)
}

impl View<'_> {
    pub fn value_spec(self, name: &str, ty: TypeId, naming: &mut Naming) -> Doc {
        let ty = Printer::for_signature(self, naming).show(ty);
        hang(format!("val {} :", spelt(name)), laid_out(&ty))
    }

    pub fn type_spec(self, decl: DeclId, naming: &mut Naming) -> Doc {
        let is_elsewhere = self.decls[decl].enclosing.prefix != naming.prefix;
        let mut printer = Printer::for_signature(self, naming);
        let unfolding = &self.types.decls[decl];
        let is_applied = self.decls[self.unwrapped(decl)].enclosing.application.is_some();
        let needs_names = is_elsewhere || is_applied || self.decls[decl].transparent || unfolding.constrained.is_some();
        let (params, constraints) = printer.show_parameters(unfolding.written_params(), needs_names);
        let definition = self.type_definition(decl, params, is_elsewhere, printer);
        let constraints = constraints.iter().map(|constraint| Doc::line().append(format!("constraint {constraint}")));
        definition.append(Doc::concat(constraints).nest(2)).group()
    }

    fn type_definition(self, decl: DeclId, shown: Vec<String>, is_elsewhere: bool, mut printer: Printer) -> Doc {
        let (declaration, original) = (&self.decls[decl], self.unwrapped(decl));
        let (name, params) = (&declaration.name, parameter_list(&shown));
        let manifest = match (self.types.decls[original].manifest, &self.decls[original].enclosing.application) {
            (None, Some(application)) => Some(format!("{params}{application}{name}")),
            (Some(manifest), application) if !is_elsewhere || declaration.transparent || application.is_some() => {
                Some(printer.show(manifest))
            }
            _ => is_elsewhere.then(|| format!("{params}{}", printer.decl_name(decl))),
        };
        let marked = if manifest.is_some() { params } else { parameter_list(&with_marks(declaration, shown)) };
        let mut head = format!("{} {marked}{name}", if declaration.joined { "and" } else { "type" });
        let definition = if declaration.internal { &Definition::Abstract } else { &declaration.definition };
        let private = if declaration.private { " private" } else { "" };
        if let Some(manifest) = manifest {
            if let Definition::Abstract | Definition::Private(_) = definition {
                return abbreviation(format!("{head} ="), &manifest);
            }
            head = format!("{head} = {manifest}");
        }
        match definition {
            Definition::Abstract => Doc::text(head),
            Definition::Private(ty) => abbreviation(format!("{head} = private"), &printer.show(*ty)),
            Definition::Extensible => Doc::text(format!("{head} ={private} ..")),
            Definition::Variant(entries) if entries.is_empty() => Doc::text(format!("{head} = |")),
            Definition::Variant(entries) => {
                let constructors = entries.iter().map(|entry| match entry.has_own_type {
                    true => printer.apart(|printer| self.constructor_text(printer, entry)),
                    false => self.constructor_text(&mut printer, entry),
                });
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

    fn constructor_text(self, printer: &mut Printer, entry: &ConstructorEntry) -> String {
        if entry.has_own_type {
            printer.name_shared_rows(&[&entry.args[..], &[entry.result]].concat());
        }
        let args = match entry.inline_record.and_then(|record| self.decls[record].record_fields()) {
            Some(fields) => {
                format!("{{ {} }}", fields.iter().map(|field| field_text(printer, field)).collect::<Vec<_>>().join(" "))
            }
            None => {
                entry.args.iter().map(|&arg| printer.show_at(arg, Precedence::Atom)).collect::<Vec<_>>().join(" * ")
            }
        };
        let name = spelt(&entry.name);
        match (entry.has_own_type, args.is_empty()) {
            (true, true) => format!("{name} : {}", printer.show(entry.result)),
            (true, false) => format!("{name} : {args} -> {}", printer.show(entry.result)),
            (false, true) => name,
            (false, false) => format!("{name} of {args}"),
        }
    }

    /// The type that `decl` is, if it is only a signature's view of one with the same name.
    fn unwrapped(self, decl: DeclId) -> DeclId {
        let own = &self.decls[decl];
        match self.types.decls[decl].manifest.map(|manifest| self.types.shape(manifest)) {
            Some(Shape::Named(inner, []))
                if own.transparent
                    && self.decls[inner].name == own.name
                    && self.decls[inner].enclosing.prefix == own.enclosing.prefix =>
            {
                self.unwrapped(inner)
            }
            _ => decl,
        }
    }

    pub fn extension_spec(self, group: &[&ConstructorEntry], naming: &mut Naming) -> Doc {
        let first = group[0];
        let mut printer = Printer::for_signature(self, naming);
        let extended = match self.types.shape(first.result) {
            Shape::Named(DeclId::EXN, _) if group.len() == 1 => {
                return Doc::text(format!("exception {}", self.constructor_text(&mut printer, first)));
            }
            Shape::Named(decl, args @ [_, ..]) if first.has_own_type => {
                let blanks =
                    if args.len() == 1 { "_".to_owned() } else { format!("({})", vec!["_"; args.len()].join(", ")) };
                format!("{blanks} {}", printer.decl_name(decl))
            }
            _ => printer.show(first.result),
        };
        let constructors =
            group.iter().map(|entry| self.constructor_text(&mut Printer::for_signature(self, naming), entry));
        alternatives(format!("type {extended} +="), constructors.collect())
    }
}
