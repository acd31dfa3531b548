//! The data types of the control mechanism, generated for the answers, tags and operations that the program has.

use rustc_hash::FxHashMap;

use crate::convert::Converter;
use crate::ir::{Constructor, DataDef, Field, Global, GlobalInfo, Ty, Type};

// The constructors of `segments`.
pub const TOP: u32 = 0;
pub const SEGMENT: u32 = 1;

// The constructors of `mark`. Those for the prompt tags follow.
pub const PLAIN: u32 = 0;
pub const PROMPT: u32 = 1;
pub const HANDLER: u32 = 2;

#[derive(Clone, Copy)]
pub struct ControlTypes {
    pub segments: Ty,
    pub mark: Ty,
    pub answer: Ty,
}

/// All the types here are translated ones.
#[derive(Default)]
pub struct Layout {
    types: Option<ControlTypes>,
    slot: Option<Global>,
    /// What the continuation in each constructor of `answer` takes.
    pub(super) answers: Vec<Ty>,
    /// The type of the handler in each `Tagged` constructor of `mark`.
    tags: Vec<Ty>,
    /// The record for the resumptions that take each type.
    resumptions: FxHashMap<Ty, Ty>,
}

impl Layout {
    pub(super) fn answer_constructor(&self, ty: Ty) -> Option<u32> {
        self.answers.iter().position(|&answer| answer == ty).map(|index| index as u32)
    }

    pub(super) fn tagged_constructor(&self, handler: Ty) -> u32 {
        let index = self.tags.iter().position(|&tag| tag == handler).expect("the survey finds every tag");
        HANDLER + 1 + index as u32
    }
}

impl Converter<'_> {
    pub(super) fn control_types(&mut self) -> ControlTypes {
        if let Some(types) = self.layout.types {
            return types;
        }
        // Declared before they are defined: an answer may itself hold a resumption.
        let [segments, mark, answer] = ["segments", "mark", "answer"].map(|name| self.declare_data(name, Vec::new()));
        let types = *self.layout.types.insert(ControlTypes { segments, mark, answer });
        let handler = self.handler_type();
        self.add_constructor(segments, "Top", &[]);
        self.add_constructor(segments, "Segment", &[mark, answer, handler, segments]);
        self.define_answers(answer);
        self.define_marks(types);
        types
    }

    fn define_answers(&mut self, answer: Ty) {
        for &core in &self.survey.answers {
            let ty = self.ty(core);
            if !self.layout.answers.contains(&ty) {
                self.layout.answers.push(ty);
                let k = self.not(&[ty]);
                self.add_constructor(answer, &numbered("Answer", self.layout.answers.len()), &[k]);
            }
        }
    }

    fn define_marks(&mut self, ControlTypes { segments, mark, .. }: ControlTypes) {
        self.add_constructor(mark, "Plain", &[]);
        self.add_constructor(mark, "Prompt", &[Ty::INT]);
        let cases = self.survey.operations.iter().map(|operation| {
            let result = self.ty(operation.result);
            let k = self.not(&[result]);
            self.not(&[segments, operation.ty, k])
        });
        let cases: Vec<_> = cases.collect();
        self.add_constructor(mark, "Handler", &cases);
        for &tag in &self.survey.tags {
            let handler = self.tag_handler_type(tag);
            if !self.layout.tags.contains(&handler) {
                self.layout.tags.push(handler);
                self.add_constructor(mark, &numbered("Tagged", self.layout.tags.len()), &[Ty::INT, handler]);
            }
        }
    }

    /// The translation of `(A → R) → V → R`.
    pub(super) fn tag_handler_type(&mut self, tag: [Ty; 3]) -> Ty {
        let [resumed, value, answer] = tag.map(|core| self.ty(core));
        let (resumption, rest) = (self.arrow(&[resumed], answer), self.arrow(&[value], answer));
        self.arrow(&[resumption], rest)
    }

    /// The record of the parts of a `Resumption` whose continuation takes a `takes`.
    pub(in crate::convert) fn resumption_type(&mut self, takes: Ty) -> Ty {
        let ControlTypes { segments, mark, .. } = self.control_types();
        if let Some(&record) = self.layout.resumptions.get(&takes) {
            return record;
        }
        let record = self.declare_data("resumption", vec![takes]);
        let fields = [self.not(&[takes]), self.handler_type(), segments, mark];
        self.add_constructor(record, "Resumption", &fields);
        self.layout.resumptions.insert(takes, record);
        record
    }

    pub(super) fn segments_slot(&mut self) -> Global {
        let (name, ty) = (self.tables.symbols.intern("segments"), self.control_types().segments);
        *self.layout.slot.get_or_insert_with(|| self.tables.globals.push(GlobalInfo { name, ty, mutable: true }))
    }

    fn declare_data(&mut self, name: &str, args: Vec<Ty>) -> Ty {
        let name = self.tables.symbols.intern(name);
        self.tables.types.new_data(DataDef { name, args, constructors: Vec::new(), environment_of: None })
    }

    fn add_constructor(&mut self, ty: Ty, name: &str, fields: &[Ty]) {
        let Type::Data(id) = self.tables.types[ty] else { unreachable!("only a data type has constructors") };
        let (name, fields) = (self.tables.symbols.intern(name), fields.iter().copied().map(Field::plain).collect());
        self.tables.types.data[id].constructors.push(Constructor { name, fields });
    }
}

fn numbered(name: &str, ordinal: usize) -> String {
    if ordinal == 1 { name.to_owned() } else { format!("{name}{ordinal}") }
}
