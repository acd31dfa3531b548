//! Constructors with inline records: the mutable `Full` and `Spare` of a `slot`, and the immutable `Note`.

use super::Generator;
use super::types::Type;

/// The field of a slot or a note that has the parameter's type.
pub fn content(value: &str, ty: &Type) -> String {
    match ty {
        Type::Slot(_) => format!("(match {value} with Full r -> r.held | Spare {{ held; _ }} -> held)"),
        _ => format!("(match {value} with Note r -> r.body)"),
    }
}

/// The integer field of a slot or a note.
pub fn number(value: &str, ty: &Type) -> String {
    match ty {
        Type::Slot(_) => format!("(match {value} with Full {{ hits; _ }} | Spare {{ hits; _ }} -> hits)"),
        _ => format!("(match {value} with Note {{ rank; _ }} -> rank)"),
    }
}

impl Generator<'_> {
    pub(super) fn slot(&mut self, item: &Type, size: usize) -> String {
        let [left, right] = self.split(size);
        if size > 2 && self.rng.bool() {
            let (old, r) = (self.expression(&Type::Slot(item.clone().into()), left), self.name("r"));
            let full = self.rebuilt(&r, "held", item, right / 2);
            let spare = self.rebuilt(&r, "hits", &Type::Int, right / 2);
            return format!("(match {old} with Full {r} -> Full {full} | Spare {r} -> Spare {spare})");
        }
        let (held, hits) = (self.expression(item, left), self.expression(&Type::Int, right));
        format!("({} {{ held = {held}; hits = {hits} }})", self.pick(&["Full", "Spare"]))
    }

    pub(super) fn note(&mut self, item: &Type, size: usize) -> String {
        let [left, right] = self.split(size);
        if size > 2 && self.rng.bool() {
            let (old, r) = (self.expression(&Type::Note(item.clone().into()), left), self.name("r"));
            return format!("(match {old} with Note {r} -> Note {})", self.rebuilt(&r, "body", item, right));
        }
        format!("(Note {{ body = {}; rank = {} }})", self.expression(item, left), self.expression(&Type::Int, right))
    }

    /// The inline record itself, or a copy with another value in one field.
    fn rebuilt(&mut self, record: &str, field: &str, ty: &Type, size: usize) -> String {
        if self.rng.bool() {
            return record.into();
        }
        format!("{{ {record} with {field} = {} }}", self.under(&[(&format!("{record}.{field}"), ty)], ty, size))
    }

    pub(super) fn slot_assignment(&mut self, slot: &str, item: &Type, size: usize) -> String {
        let (r, [left, right]) = (self.name("r"), self.split(size));
        let (held, hits) = (self.expression(item, left), self.expression(&Type::Int, right));
        format!("(match {slot} with Full {r} -> {r}.held <- {held} | Spare {r} -> {r}.hits <- {hits})")
    }

    /// Takes the record apart, or names it. A name brings into scope the fields, and the constructor applied to it.
    pub(super) fn inline_record_pattern(&mut self, ty: &Type, depth: usize) -> String {
        let (constructor, content, number, item) = match ty {
            Type::Slot(item) => (self.pick(&["Full", "Spare"]), "held", "hits", item),
            Type::Note(item) => ("Note", "body", "rank", item),
            _ => unreachable!("the type has inline records"),
        };
        if self.rng.bool() {
            let (first, second) = (self.pattern(item, depth), self.pattern(&Type::Int, depth));
            return format!("({constructor} {{ {content} = {first}; {number} = {second} }})");
        }
        let r = self.name("r");
        self.scope.push((format!("{r}.{number}"), Type::Int));
        self.scope.push((format!("{r}.{content}"), (**item).clone()));
        self.scope.push((format!("({constructor} {r})"), ty.clone()));
        format!("({constructor} {r})")
    }
}
