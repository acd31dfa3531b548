//! The program's one data object: the `Machine`, the global slots, a scratch buffer, the code table and static data.

use cpsc_runtime::abi::{CONTENTS_OFFSET, Extended, LENGTH_OFFSET, Machine, WORD, extended_header};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::flow::Flow;
use super::groups::Groups;
use super::layout::{Layouts, Repr, Shape};
use crate::cps::{Atom, End, Let, Program};
use crate::ir::{Const, Global, Prim, Symbol, Ty, Var};

/// A word that is known before the program runs.
#[derive(Clone, Copy)]
pub enum Word {
    Bits(u64),
    /// The address of this offset in the image.
    Address(usize),
}

pub struct Image {
    pub bytes: Vec<u8>,
    /// Where the address of an offset in the image goes.
    pub data_addresses: Vec<(usize, usize)>,
    /// Where the address of a group's function goes.
    pub code_addresses: Vec<(usize, usize)>,
    pub globals: SecondaryMap<Global, usize>,
    /// Holds the arguments that do not fit in registers.
    pub scratch: usize,
    pub code_table: usize,
    /// The values of statics and labels.
    pub statics: SecondaryMap<Var, Option<Word>>,
    strings: FxHashMap<Symbol, usize>,
}

impl Image {
    pub fn new(program: &Program, layouts: &Layouts, flow: &Flow, groups: &Groups) -> Image {
        let mut image = Image {
            bytes: vec![0; size_of::<Machine>()],
            data_addresses: Vec::new(),
            code_addresses: Vec::new(),
            globals: SecondaryMap::new(),
            scratch: 0,
            code_table: 0,
            statics: SecondaryMap::new(),
            strings: FxHashMap::default(),
        };
        image.place_globals(program, layouts);
        image.scratch = image.reserve(most_arguments(program) * WORD);
        image.code_table = image.reserve((program.functions.len() + 1) * WORD);
        for (function, placement) in program.functions.iter().zip(&groups.placements) {
            image.statics[function.name] = Some(Word::Bits(placement.tag.into()));
        }
        let mut is_listed = vec![false; program.functions.len()];
        flow.sets.iter().flatten().for_each(|&code| is_listed[code] = true);
        for (placement, _) in groups.placements.iter().zip(is_listed).filter(|&(_, listed)| listed) {
            image.code_addresses.push((image.code_table + placement.tag as usize * WORD, placement.group));
        }
        image.place_strings(program);
        image.place_statics(program, layouts);
        image
    }

    /// The value of a constant, unless it is `()`.
    pub fn constant(&self, constant: Const) -> Option<Word> {
        match constant {
            Const::Unit => None,
            Const::Bool(value) => Some(Word::Bits(value.into())),
            Const::Char(value) => Some(Word::Bits(value.into())),
            Const::Int(value) => Some(Word::Bits(value as u64)),
            Const::Float(bits) => Some(Word::Bits(bits)),
            Const::String(text) => Some(Word::Address(self.strings[&text])),
        }
    }

    /// What the header of an object built by this constructor says: for an environment, its code's tag.
    pub fn tag(&self, program: &Program, ty: Ty, constructor: u32) -> u32 {
        match program.tables.types.data_def(ty).and_then(|data| self.statics[data.environment_of?]) {
            Some(Word::Bits(tag)) => tag as u32,
            _ => constructor,
        }
    }

    fn reserve(&mut self, bytes: usize) -> usize {
        let offset = self.bytes.len();
        self.bytes.resize(offset + bytes.next_multiple_of(WORD), 0);
        offset
    }

    fn write(&mut self, offset: usize, word: Word) {
        match word {
            Word::Bits(bits) => self.bytes[offset..offset + WORD].copy_from_slice(&bits.to_le_bytes()),
            Word::Address(target) => self.data_addresses.push((offset, target)),
        }
    }

    fn place_globals(&mut self, program: &Program, layouts: &Layouts) {
        let globals = program.tables.globals.iter();
        let (pointers, scalars): (Vec<_>, Vec<_>) = globals.partition(|(_, g)| layouts.repr(g.ty) == Repr::Pointer);
        self.write(std::mem::offset_of!(Machine, pointer_globals), Word::Bits(pointers.len() as u64));
        for (global, _) in pointers.into_iter().chain(scalars) {
            self.globals[global] = self.reserve(WORD);
        }
    }

    fn place_strings(&mut self, program: &Program) {
        let mut atoms: Vec<&[Atom]> = program.statics.iter().map(|binding| &binding.args[..]).collect();
        program.each_term(&mut |term| {
            atoms.extend(term.lets().map(|binding| &binding.args[..]));
            if let End::Call(_, args, _) = &term.end {
                atoms.push(args);
            }
        });
        for atom in atoms.into_iter().flatten() {
            if let Atom::Const(Const::String(symbol)) = *atom
                && !self.strings.contains_key(&symbol)
            {
                let text = program.tables.symbols.bytes(symbol);
                let offset = self.reserve(CONTENTS_OFFSET + text.len());
                self.write(offset, Word::Bits(extended_header(Extended::String, 0)));
                self.write(offset + LENGTH_OFFSET, Word::Bits(text.len() as u64));
                self.bytes[offset + CONTENTS_OFFSET..][..text.len()].copy_from_slice(text);
                self.strings.insert(symbol, offset);
            }
        }
    }

    fn place_statics(&mut self, program: &Program, layouts: &Layouts) {
        let mut objects = Vec::new();
        let mut aliases: Vec<(Var, Atom)> = Vec::new();
        for Let { var, prim, args } in &program.statics {
            let Prim::Construct(constructor) = *prim else {
                aliases.push((*var, args[1]));
                continue;
            };
            let ty = program.tables.ty(*var);
            match layouts.shape(ty, constructor) {
                Shape::Constant => self.statics[*var] = Some(Word::Bits(constructor.into())),
                Shape::Unboxed => aliases.push((*var, args[0])),
                Shape::Boxed(record) => {
                    let offset = self.reserve(record.bytes());
                    for (index, word) in record.header(self.tag(program, ty, constructor)).into_iter().enumerate() {
                        self.write(offset + index * WORD, Word::Bits(word));
                    }
                    self.statics[*var] = Some(Word::Address(offset));
                    objects.push((offset, record, args));
                }
            }
        }
        // The longest chain of aliases is an unboxed constructor of a closure, which is its environment.
        for (var, atom) in aliases.iter().chain(&aliases) {
            self.statics[*var] = self.atom(*atom);
        }
        for (start, record, args) in objects {
            for (offset, &arg) in record.offsets.iter().zip(args) {
                if let (Some(offset), Some(word)) = (offset, self.atom(arg)) {
                    self.write(start + *offset as usize, word);
                }
            }
        }
    }

    fn atom(&self, atom: Atom) -> Option<Word> {
        match atom {
            Atom::Var(var) => self.statics[var],
            Atom::Const(constant) => self.constant(constant),
        }
    }
}

fn most_arguments(program: &Program) -> usize {
    let mut most = program.functions.iter().map(|function| function.params.len()).max().unwrap_or(0);
    program.each_term(&mut |term| {
        if let End::Call(_, args, _) = &term.end {
            most = most.max(args.len());
        }
    });
    most
}
