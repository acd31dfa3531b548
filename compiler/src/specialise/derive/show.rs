//! The program's answer as text: what OCaml's top level prints, on one line.

use super::view::{View, ViewShape};
use super::{Counter, Derivation};
use crate::core::build::{self, Local, apply, arithmetic, block, branch, int, test};
use crate::core::{Binding, Expr};
use crate::ir::{Comparison, Prim, Ty, Type};
use crate::specialise::Specialiser;
use crate::specialise::open::Tag;
use crate::typed::{self, ConstructorId, DeclId, Representation, Shape, TypeId};

/// Values beyond this many are printed as `...`, so a cyclic one ends.
const MAX_VALUES_SHOWN: i64 = 300;

impl Specialiser<'_> {
    /// The function that prints the answer and runs the exit hooks.
    pub(in crate::specialise) fn finish(&mut self) -> Expr {
        let ty = self.ty(self.source.answer);
        let answer = self.temporary("answer", ty);
        let mut bindings = Vec::new();
        if ty != Ty::UNIT && !matches!(self.tables.types[ty], Type::Opaque(_)) {
            let view = self.view(self.source.answer, &[]);
            let has_parts = matches!(self.tables.types[ty], Type::Tuple(_) | Type::Array(_) | Type::Data(_));
            let text =
                if has_parts { self.show(answer.get(), view, false) } else { self.show_uncounted(answer, view, false) };
            bindings.push(Binding::Do(self.call_hook("print_endline", vec![text], Ty::UNIT)));
        }
        let body = block(bindings, self.call_hook("run_exit_hooks", vec![build::unit()], Ty::UNIT));
        self.lambda(&[answer], body)
    }

    fn show(&mut self, value: Expr, view: View, is_argument: bool) -> Expr {
        self.call_derived(Derivation::Show(value.ty, view, is_argument), vec![value])
    }

    pub(super) fn derive_show(&mut self, value: Local, view: View, is_argument: bool) -> Expr {
        let is_too_many = too_many(self.count(Counter::ValuesShown));
        branch(is_too_many, self.string("..."), self.show_uncounted(value, view, is_argument))
    }

    fn show_uncounted(&mut self, value: Local, view: View, is_argument: bool) -> Expr {
        let (decl, args) = match self.derived.views.shapes[view].clone() {
            ViewShape::Unseen(text) => return self.string(text),
            ViewShape::Tuple(parts) => return self.show_tuple(self.fields_of(value), &parts),
            ViewShape::Row(row, given) => return self.show_tag(value, row, &given, is_argument),
            ViewShape::Named(decl, args) => (decl, args),
        };
        let given = self.view_arguments(decl, &args);
        match (decl, &self.source.decls[decl].representation) {
            (DeclId::UNIT, _) => self.string("()"),
            (DeclId::BOOL, _) => branch(value.get(), self.string("true"), self.string("false")),
            (DeclId::CHAR, _) => self.text_of("quote_char", value.get()),
            (DeclId::STRING, _) => self.text_of("quote_string", value.get()),
            (DeclId::BYTES, _) => {
                let text = self.text_of("quote_string", value.get());
                self.show_applied("Bytes.of_string", text, is_argument)
            }
            (DeclId::INT, _) => self.show_number("string_of_int", "", value, is_argument),
            (DeclId::INT32, _) => self.show_number("string_of_int", "l", value, is_argument),
            (DeclId::INT64, _) => self.show_number("string_of_int", "L", value, is_argument),
            (DeclId::FLOAT, _) => self.show_number("show_float", "", value, is_argument),
            (DeclId::LIST, _) => self.show_list(value, args[0]),
            (DeclId::ARRAY, _) => self.show_array(value, args[0]),
            (DeclId::LAZY, _) => {
                let forced = |this: &mut Self, value: Local| {
                    let text = this.show(value.get(), args[0], true);
                    this.show_applied("lazy", text, is_argument)
                };
                let unforced = self.string("<lazy>");
                self.if_forced(value.get(), forced, unforced)
            }
            (_, Representation::Record(fields)) => self.show_record(self.fields_of(value), fields, &given),
            (_, Representation::Variant(_) | Representation::Extensible) => {
                let declared = self.declared_constructors(value.ty);
                self.take_apart(value, Ty::STRING, |this, index, mut fields| {
                    if let Some(record) = this.types.flattened_record(value.ty, index) {
                        fields = vec![build::construct(0, fields, record)];
                    }
                    let (id, mut given) = (declared[index as usize], Vec::new());
                    this.match_view(this.source.constructors[id].result, view, &mut given);
                    this.show_constructor(id, fields, &given, is_argument)
                })
            }
            (
                _,
                Representation::Primitive
                | Representation::Empty
                | Representation::Alias(_)
                | Representation::Witness(_),
            ) => self.string("<abstr>"),
        }
    }

    fn show_number(&mut self, function: &str, suffix: &str, value: Local, is_argument: bool) -> Expr {
        let text = self.temporary("text", Ty::STRING);
        let digits = vec![self.text_of(function, value.get())];
        let suffixed =
            if suffix.is_empty() { digits } else { digits.into_iter().chain([self.string(suffix)]).collect() };
        let suffixed = self.concatenate(suffixed);
        if !is_argument {
            return suffixed;
        }
        let bits = if value.ty == Ty::FLOAT {
            build::prim(Prim::FloatToBits, vec![value.get()], Ty::INT)
        } else {
            value.get()
        };
        let is_number = test(Comparison::Equal, value.get(), value.get());
        let is_negative = branch(is_number, test(Comparison::Less, bits, int(0)), build::boolean(false));
        block(vec![text.bind(suffixed)], branch(is_negative, self.enclose("(", vec![text.get()], "", ")"), text.get()))
    }

    fn show_applied(&mut self, name: &str, argument: Expr, is_argument: bool) -> Expr {
        let (open, close) = if is_argument { ("(", ")") } else { ("", "") };
        self.enclose(&format!("{open}{name} "), vec![argument], "", close)
    }

    fn show_tuple(&mut self, parts: Vec<Expr>, views: &[View]) -> Expr {
        let texts = parts.into_iter().zip(views).map(|(part, &view)| self.show(part, view, false)).collect();
        self.enclose("(", texts, ", ", ")")
    }

    fn show_record(&mut self, values: Vec<Expr>, fields: &[typed::Field], given: &[(TypeId, View)]) -> Expr {
        let show = |(value, field): (Expr, &typed::Field)| {
            let view = self.view(field.ty, given);
            let is_shown =
                field.quantified.is_empty() || matches!(self.derived.views.shapes[view], ViewShape::Unseen(_));
            let text = if is_shown { self.show(value, view, false) } else { self.string("<poly>") };
            let pieces = vec![self.string(format!("{} = ", field.name)), text];
            self.concatenate(pieces)
        };
        let texts = values.into_iter().zip(fields).map(show).collect();
        self.enclose("{", texts, "; ", "}")
    }

    fn show_constructor(
        &mut self,
        id: ConstructorId,
        mut fields: Vec<Expr>,
        given: &[(TypeId, View)],
        is_argument: bool,
    ) -> Expr {
        let declared = &self.source.constructors[id];
        // At the top level, the user's file is no module.
        let prefix = match declared.prefix.split_once('.') {
            Some((file, inside)) if file != "Stdlib" => inside,
            _ => &declared.prefix,
        };
        let name = format!("{prefix}{}", declared.name);
        let views = self.views(&declared.args, given);
        let argument = match views[..] {
            [] => return self.string(name),
            [only] => self.show(fields.remove(0), only, true),
            _ => self.show_tuple(fields, &views),
        };
        self.show_applied(&name, argument, is_argument)
    }

    /// The core type has the tags of all rows, and only those of `row` can be met here.
    fn show_tag(&mut self, value: Local, row: TypeId, given: &[(TypeId, View)], is_argument: bool) -> Expr {
        let Shape::Row(row) = self.source.types.shape(row) else { unreachable!("the view is a row's") };
        let tags = self.open.tags(value.ty).to_vec();
        self.take_apart(value, Ty::STRING, |this, index, mut fields| {
            let Tag::Variant(name) = &tags[index as usize] else { unreachable!("a polymorphic variant has only tags") };
            let Some(argument) = fields.pop() else { return this.string(format!("`{name}")) };
            let declared = row.tags.iter().find(|(known, _)| known == name).and_then(|&(_, argument)| argument);
            let text = match declared.map(|ty| this.view(ty, given)) {
                Some(view) if this.fits_view(argument.ty, view) => this.show(argument, view, true),
                _ => this.string("<poly>"),
            };
            this.show_applied(&format!("`{name}"), text, is_argument)
        })
    }

    fn show_list(&mut self, list: Local, item: View) -> Expr {
        let start = vec![list.get(), self.string("["), self.string("")];
        self.recursion("items", start, Ty::STRING, |this, function, params| {
            let end = this.close_with(params[1], "]");
            let step = |this: &mut Self, head: Local, tail: Local| {
                this.show_item(function, params, head.get(), item, tail.get(), "]")
            };
            this.if_cons(params[0], step, end)
        })
    }

    fn show_array(&mut self, array: Local, item: View) -> Expr {
        let start = vec![int(0), self.string("[|"), self.string("")];
        self.recursion("items", start, Ty::STRING, |this, function, params| {
            let index = params[0];
            let value = build::array_item(array.get(), index.get(), this.item_type(array.ty));
            let step = this.show_item(function, params, value, item, arithmetic(Prim::Add, index.get(), int(1)), "|]");
            branch(
                test(Comparison::Less, index.get(), build::array_length(array.get())),
                step,
                this.close_with(params[1], "|]"),
            )
        })
    }

    /// One turn of the loop `function`, whose `params` are a position, the text so far and the next separator.
    fn show_item(
        &mut self,
        function: Local,
        params: &[Local],
        value: Expr,
        view: View,
        next: Expr,
        close: &str,
    ) -> Expr {
        let text = self.temporary("text", Ty::STRING);
        let pieces = vec![params[1].get(), params[2].get(), self.show(value, view, false)];
        let longer = text.bind(self.concatenate(pieces));
        let go_on = apply(function.get(), vec![next, text.get(), self.string("; ")], Ty::STRING);
        let is_too_many = too_many(self.counter_value(Counter::ValuesShown));
        block(vec![longer], branch(is_too_many, self.close_with(text, close), go_on))
    }

    fn close_with(&mut self, text: Local, close: &str) -> Expr {
        let pieces = vec![text.get(), self.string(close)];
        self.concatenate(pieces)
    }
}

fn too_many(shown: Expr) -> Expr {
    test(Comparison::Greater, shown, int(MAX_VALUES_SHOWN))
}
