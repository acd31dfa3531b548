//! Exceptions and operations as text, in the words of OCaml's `Printexc`.

use rustc_hash::FxHashMap;

use super::Derivation;
use super::view::ViewShape;
use crate::core::Expr;
use crate::core::build::{self, Local, int, ordinal};
use crate::ir::{Prim, Ty, Type};
use crate::specialise::Specialiser;
use crate::specialise::open::{Tag, tag_number};
use crate::typed::{ConstructorId, DeclId, Representation};

const UNIX_ERROR: &str = "Stdlib.Unix.Unix_error";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Wording {
    /// The constructor's name alone.
    Name,
    /// The name and the arguments, as for an uncaught exception.
    Plain,
    /// As `Plain`, but with a sentence for some built-in exceptions.
    Printexc,
    /// As an argument of an exception, for an open type that is not extensible.
    Argument,
}

impl<'a> Specialiser<'a> {
    /// The function that reports an uncaught exception.
    pub(in crate::specialise) fn uncaught(&mut self) -> Expr {
        let exn = self.exn();
        let raised = self.temporary("e", exn);
        let text = self.call_derived(Derivation::Describe(exn, Wording::Plain), vec![raised.get()]);
        let report = self.call_hook("report_uncaught", vec![text], Ty::UNIT);
        self.lambda(&[raised], report)
    }

    /// Every program has one of these, so constructors whose arguments print alike share the code that prints them.
    pub(super) fn derive_describe(&mut self, value: Local, wording: Wording) -> Expr {
        if wording == Wording::Argument {
            return self.describe_constant(value.get());
        }
        let declared = self.declared_constructors(value.ty);
        let mut labels = FxHashMap::default();
        let mut shared = Vec::new();
        let cases = self.take_apart(value, Ty::STRING, |this, index, mut fields| {
            let id = declared[index as usize];
            let declared = &this.source.constructors[id];
            let name = format!("{}{}", declared.prefix, declared.name);
            fields.truncate(declared.args.len());
            if let Some(text) = this.describe_specially(&name, id, &fields, wording) {
                return text;
            }
            let mut arguments = vec![this.string(name + "(")];
            arguments.extend(this.printed_arguments(id, fields));
            let types: Vec<Ty> = arguments.iter().map(|argument| argument.ty).collect();
            let label = *labels.entry(types).or_insert_with_key(|types| {
                shared.push((this.label("arguments"), types.clone()));
                shared[shared.len() - 1].0
            });
            build::jump(label, arguments, Ty::STRING)
        });
        shared.into_iter().fold(cases, |cases, (label, types)| {
            let params: Vec<Local> = types.into_iter().map(|ty| self.temporary("x", ty)).collect();
            let mut pieces = vec![params[0].get()];
            for (index, param) in params.iter().enumerate().skip(1) {
                pieces.push(self.describe_argument(param.get()));
                pieces.push(self.string(if index + 1 < params.len() { ", " } else { ")" }));
            }
            build::join(label, &params, self.concatenate(pieces), cases)
        })
    }

    /// The text of a constructor that is not printed as its name and its arguments. `fields` are variables.
    fn describe_specially(&mut self, name: &str, id: ConstructorId, fields: &[Expr], wording: Wording) -> Option<Expr> {
        let describe_inner = |this: &mut Self, open: &str, wording, close: &str| {
            let inner = this.call_derived(Derivation::Describe(fields[0].ty, wording), fields.to_vec());
            this.enclose(open, vec![inner], "", close)
        };
        Some(match (wording, self.built_in_name(id)) {
            (Wording::Printexc, "Out_of_memory") => self.string("Out of memory"),
            (Wording::Printexc, "Stack_overflow") => self.string("Stack overflow"),
            (Wording::Name, _) if name == UNIX_ERROR => self.string("Unix.Unix_error"),
            _ if name == UNIX_ERROR => self.describe_unix_error(fields),
            _ if wording == Wording::Name || fields.is_empty() => self.string(name),
            (Wording::Printexc, "Match_failure") => self.describe_place(&fields[0], 5, "Pattern matching failed"),
            (Wording::Printexc, "Assert_failure") => self.describe_place(&fields[0], 6, "Assertion failed"),
            (Wording::Printexc, "Undefined_recursive_module") => {
                self.describe_place(&fields[0], 6, "Undefined recursive module")
            }
            _ if name == "Stdlib.Fun.Finally_raised" => describe_inner(self, "Fun.Finally_raised: ", wording, ""),
            _ if id == ConstructorId::UNHANDLED_EFFECT => {
                describe_inner(self, &format!("{name}("), Wording::Plain, ")")
            }
            _ => return None,
        })
    }

    /// OCaml's `Unix` registers a printer that spells out the code. `fields` are variables.
    fn describe_unix_error(&mut self, fields: &[Expr]) -> Expr {
        let code = self.temporary("code", fields[0].ty);
        let declared = self.declared_constructors(code.ty);
        let spelt = self.take_apart(code, Ty::STRING, |this, index, number| {
            let mut pieces =
                vec![this.string(format!("Unix.{}", this.source.constructors[declared[index as usize]].name))];
            pieces.extend(number.into_iter().map(|number| this.describe_argument(number)));
            this.enclose("", pieces, " ", "")
        });
        let mut pieces = vec![build::block(vec![code.bind(fields[0].clone())], spelt)];
        pieces.extend(fields[1..].iter().map(|text| self.describe_argument(text.clone())));
        self.enclose("Unix.Unix_error(", pieces, ", ", ")")
    }

    /// The parts of `whole`, which is a variable.
    fn parts_of(&self, whole: &Expr) -> Vec<Expr> {
        (0..).zip(self.field_types(whole.ty, 0)).map(|(index, ty)| build::field(whole.clone(), index, ty)).collect()
    }

    /// An inline record and a place count as several arguments. What OCaml would box becomes a pair, to print as `_`.
    fn printed_arguments(&mut self, id: ConstructorId, fields: Vec<Expr>) -> Vec<Expr> {
        let declared = &self.source.constructors[id];
        let has_place =
            matches!(self.built_in_name(id), "Match_failure" | "Assert_failure" | "Undefined_recursive_module");
        if has_place || declared.inline_record {
            return self.parts_of(&fields[0]);
        }
        let printed = |(field, &ty): (Expr, _)| {
            let view = self.view(ty, &[]);
            match self.derived.views.shapes[view] {
                ViewShape::Named(DeclId::INT32 | DeclId::INT64, _) => self.tuple(vec![build::unit(), build::unit()]),
                _ => field,
            }
        };
        fields.into_iter().zip(&declared.args).map(printed).collect()
    }

    /// Empty unless the exception is built in. Those and the local ones are all that have no prefix.
    fn built_in_name(&self, id: ConstructorId) -> &'a str {
        let declared = &self.source.constructors[id];
        if declared.prefix.is_empty() && !declared.local { &declared.name } else { "" }
    }

    /// `place` is a variable that holds a file, a line and a column.
    fn describe_place(&mut self, place: &Expr, width: i64, sentence: &str) -> Expr {
        let place = self.parts_of(place);
        let end = build::arithmetic(Prim::Add, place[2].clone(), int(width));
        let pieces = vec![
            self.string("File \""),
            place[0].clone(),
            self.string("\", line "),
            self.text_of("string_of_int", place[1].clone()),
            self.string(", characters "),
            self.text_of("string_of_int", place[2].clone()),
            self.string("-"),
            self.text_of("string_of_int", end),
            self.string(format!(": {sentence}")),
        ];
        self.concatenate(pieces)
    }

    /// OCaml prints what it can tell without types: strings, floats and whatever it stores as an integer.
    fn describe_argument(&mut self, value: Expr) -> Expr {
        match &self.tables.types[value.ty] {
            Type::Unit => self.string("0"),
            Type::Int | Type::Char | Type::Bool => self.text_of("string_of_int", ordinal(value)),
            Type::Float => self.text_of("string_of_float", value),
            Type::String => self.text_of("quote_string", value),
            Type::Data(_) if self.is_extensible(value.ty) => self.string("_"),
            Type::Data(_) if self.is_open(value.ty) => {
                self.call_derived(Derivation::Describe(value.ty, Wording::Argument), vec![value])
            }
            Type::Data(_) => self.describe_constant(value),
            _ => self.string("_"),
        }
    }

    /// The integer that OCaml stores for a constant constructor, or `_` for any other.
    fn describe_constant(&mut self, value: Expr) -> Expr {
        let mut arms = Vec::new();
        for index in 0..self.tables.types.constructor_count(value.ty) as u32 {
            if self.field_types(value.ty, index).is_empty() {
                let number = self.stored_integer(value.ty, index, arms.len());
                arms.push(build::arm(index, &[], self.string(number.to_string())));
            }
        }
        let unseen = self.string("_");
        if arms.is_empty() { unseen } else { build::case(value, arms, Some(unseen), Ty::STRING) }
    }

    /// `position` is that of the constructor `index` among the constant ones of `ty`.
    fn stored_integer(&self, ty: Ty, index: u32, position: usize) -> i64 {
        match (self.open.tags(ty).get(index as usize), self.representation(ty)) {
            (Some(Tag::Variant(name)), _) => tag_number(name).into(),
            (Some(&Tag::Declared(id)), Some(Representation::Variant(ids))) => {
                let earlier = ids.iter().take_while(|&&other| other != id);
                earlier.filter(|&&other| self.source.constructors[other].args.is_empty()).count() as i64
            }
            _ => position as i64,
        }
    }
}
