//! Exceptions and operations as text, in the words of OCaml's `Printexc`.

use super::Derivation;
use super::view::ViewShape;
use crate::core::Expr;
use crate::core::build::{self, Local, block, int, ordinal};
use crate::ir::{Prim, Ty, Type};
use crate::specialise::Specialiser;
use crate::typing::typed::{ConstructorId, DeclId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Wording {
    /// The constructor's name alone.
    Name,
    /// The name and the arguments, as for an uncaught exception.
    Plain,
    /// As `Plain`, but with a sentence for some built-in exceptions.
    Printexc,
}

impl Specialiser<'_> {
    /// The function that reports an uncaught exception.
    pub(in crate::specialise) fn uncaught(&mut self) -> Expr {
        let exn = self.exn();
        let raised = self.temporary("e", exn);
        let text = self.call_derived(Derivation::Describe(exn, Wording::Plain), vec![raised.get()]);
        let report = self.call_hook("report_uncaught", vec![text], Ty::UNIT);
        self.lambda(&[raised], report)
    }

    pub(super) fn derive_describe(&mut self, value: Local, wording: Wording) -> Expr {
        self.take_apart(value, Ty::STRING, |this, index, mut fields| {
            let id = this.extensions.declared(value.ty)[index as usize];
            fields.truncate(this.source.constructors[id].args.len());
            this.describe_constructor(id, fields, wording)
        })
    }

    fn describe_constructor(&mut self, id: ConstructorId, mut fields: Vec<Expr>, wording: Wording) -> Expr {
        let declared = &self.source.constructors[id];
        let name = format!("{}{}", declared.prefix, declared.name);
        // A `let exception` has no prefix either, and is not the built-in one whatever its name.
        let built_in = if declared.local { "" } else { name.as_str() };
        let (has_place, sentence) = match built_in {
            "Match_failure" => (true, Some((5, "Pattern matching failed"))),
            "Assert_failure" => (true, Some((6, "Assertion failed"))),
            "Undefined_recursive_module" => (true, Some((6, "Undefined recursive module"))),
            _ => (false, None),
        };
        match (wording, built_in) {
            (Wording::Printexc, "Out_of_memory") => return self.string("Out of memory"),
            (Wording::Printexc, "Stack_overflow") => return self.string("Stack overflow"),
            _ if wording == Wording::Name || fields.is_empty() => return self.string(name),
            (_, "Stdlib.Fun.Finally_raised") => {
                let inner = self.call_derived(Derivation::Describe(fields[0].ty, wording), fields);
                return self.enclose("Fun.Finally_raised: ", vec![inner], "", "");
            }
            _ => {}
        }
        let mut bindings = Vec::new();
        let texts = if id == ConstructorId::UNHANDLED_EFFECT {
            vec![self.call_derived(Derivation::Describe(fields[0].ty, Wording::Plain), fields)]
        } else if has_place || declared.inline_record {
            let parts = self.name(fields.remove(0), &mut bindings);
            let parts = self.fields_of(parts);
            if let (Wording::Printexc, Some((width, sentence))) = (wording, sentence) {
                return block(bindings, self.describe_place(&parts, width, sentence));
            }
            parts.into_iter().map(|part| self.describe_argument(part)).collect()
        } else {
            let describe = |(field, &ty): (Expr, _)| {
                let view = self.view(ty, &[]);
                match self.derived.views.shapes[view] {
                    ViewShape::Named(DeclId::INT32 | DeclId::INT64, _) => self.string("_"),
                    _ => self.describe_argument(field),
                }
            };
            fields.into_iter().zip(&declared.args).map(describe).collect()
        };
        block(bindings, self.enclose(&format!("{name}("), texts, ", ", ")"))
    }

    /// `place` reads a file, a line and a column.
    fn describe_place(&mut self, place: &[Expr], width: i64, sentence: &str) -> Expr {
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
            &Type::Data(id) if !self.is_extensible(value.ty) => {
                let cases = (0..).zip(&self.tables.types.data[id].constructors);
                let constant: Vec<u32> =
                    cases.filter(|(_, case)| case.fields.is_empty()).map(|(index, _)| index).collect();
                let arm = |(number, &index): (usize, &u32)| build::arm(index, &[], self.string(number.to_string()));
                let arms: Vec<_> = constant.iter().enumerate().map(arm).collect();
                let unseen = self.string("_");
                if arms.is_empty() { unseen } else { build::case(value, arms, Some(unseen), Ty::STRING) }
            }
            _ => self.string("_"),
        }
    }
}
