//! Types and unification: a graph of nodes, in which solving an equation links a variable to what it stands for.
//!
//! Each node has a *level*, which bounds those of the variables in it (Rémy's ranks). A variable's level is the number
//! of `let`s around the outermost place that knows it, so a `let` quantifies exactly the variables that are deeper than
//! itself, and a walk skips the parts that cannot concern it:
//!
//! ```text
//! fun x -> let f y = (x, y) in ..        x : 'a at level 1, y : 'b at level 2, so f : ∀ 'b. 'b -> 'a * 'b
//! ```
//!
//! This room knows no environment, no place in the source and no syntax but a [`Label`]. It fails with a [`Mismatch`],
//! which others put into words. A new kind of type is a new [`Head`].

mod abbreviations;
mod cycles;
mod equations;
mod finish;
mod merging;
mod opening;
mod reader;
mod rigid;
mod rows;
mod schemes;
mod trials;
mod unify;
mod variance;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::ast::Label;
use crate::typed::{self, DeclId, Instantiation, Name, Shape, TypeId};
pub use abbreviations::Unfolding;
pub use equations::{Assumptions, Equation};
pub use merging::{RowFault, Side};
pub use opening::{Occurrence, Occurrences, Opening};
pub use reader::TypeReader;
pub use rigid::RigidKind;
pub use rows::{Presence, Row, RowTag};
pub use trials::Snapshot;
pub use unify::Mismatch;
pub use variance::Variance;

impl TypeId {
    /// Both answer types of an arrow that works under any answer type.
    pub(super) const PURE: TypeId = TypeId::FIRST_FREE;
}

/// How many binders that can generalise enclose a variable. A type of level 0 has no variables and no local types.
pub type Level = u32;
pub const TOP_LEVEL: Level = 1;
/// The level of quantified variables, and of the types that hold any.
pub const GENERIC: Level = Level::MAX;

const ANY_ROW: &typed::Row =
    &typed::Row { id: TypeId::UNIT, tags: Vec::new(), conjuncts: Vec::new(), required: Vec::new(), is_closed: false };

/// The most nodes that inference may make for a whole program.
const MAX_NODES: usize = 20_000_000;

/// An interned label, or the name of a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Word(u32);

impl Word {
    const NONE: Word = Word(0);
    /// Marks the variable of a row, and has no text.
    const REST: Word = Word(1);
}

#[derive(Clone, Copy)]
pub struct Parts {
    start: u32,
    len: u32,
}

impl Parts {
    fn range(self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Head {
    Named(DeclId),
    Tuple,
    /// Its parts are those of [`Arrow`], in order.
    Arrow(Word),
    Pure,
    /// A polymorphic variant. Rows with different heads may yet be equal: see [`rows`].
    Row(rows::LayoutId),
}

#[derive(Clone, Copy)]
pub enum Node {
    /// Only a variable that has never stood for anything but an answer type can become [`TypeId::PURE`].
    Var {
        name: Word,
        answer_only: bool,
    },
    /// A variable that unifies only with itself, or with its `equation` in a case that refines it.
    Rigid {
        name: Word,
        kind: RigidKind,
        equation: Option<TypeId>,
    },
    Link(TypeId),
    Compound(Head, Parts),
}

/// `label:param / inner -> result / outer`. When the rest of the delimited computation gives an `inner`, a call makes
/// the delimiter give an `outer`.
#[derive(Clone)]
pub struct Arrow {
    pub label: Label,
    pub param: TypeId,
    pub result: TypeId,
    pub inner: TypeId,
    pub outer: TypeId,
}

/// The two answer types of an [`Arrow`].
#[derive(Clone, Copy)]
pub struct Answers {
    pub inner: TypeId,
    pub outer: TypeId,
}

impl Answers {
    pub const PURE: Answers = Answers { inner: TypeId::PURE, outer: TypeId::PURE };
}

impl Arrow {
    pub fn answers(&self) -> Answers {
        Answers { inner: self.inner, outer: self.outer }
    }

    pub fn pure(label: Label, param: TypeId, result: TypeId) -> Arrow {
        Arrow { label, param, result, inner: TypeId::PURE, outer: TypeId::PURE }
    }
}

struct Slot {
    node: Node,
    level: Level,
    /// The last walk that came here.
    seen: u32,
    /// The last copy that came here, and what it made of this node.
    copied: u32,
    image: TypeId,
}

pub struct TypeStore {
    slots: PrimaryMap<TypeId, Slot>,
    pool: Vec<TypeId>,
    words: Vec<Label>,
    word_ids: FxHashMap<Label, Word>,
    pub decls: SecondaryMap<DeclId, Unfolding>,
    /// For an applied abbreviation: the manifest that was unfolded, and the outcome.
    unfolded: FxHashMap<TypeId, (TypeId, TypeId)>,
    /// The same by manifest and arguments, once there are rows, so that a recursive one unfolds to a finite graph.
    applications: FxHashMap<(TypeId, Vec<TypeId>), TypeId>,
    layouts: Vec<rows::Layout>,
    pub assumptions: Assumptions,
    walk: u32,
    copy: u32,
    is_copying_row: bool,
    /// The variables that the current copy has made up, each after the one it replaces.
    instance: Instantiation,
    /// How much the current unification has done, and the pairs it has finished since that became much.
    steps: u32,
    unified: FxHashSet<(TypeId, TypeId)>,
    /// During a trial, what it has changed.
    trail: Option<Vec<trials::Change>>,
}

impl TypeStore {
    pub fn new() -> TypeStore {
        let mut types = TypeStore {
            slots: PrimaryMap::with_capacity(4096),
            pool: Vec::with_capacity(8192),
            words: vec![Label::None; 2],
            word_ids: FxHashMap::default(),
            decls: SecondaryMap::new(),
            unfolded: FxHashMap::default(),
            applications: FxHashMap::default(),
            layouts: Vec::new(),
            assumptions: Assumptions::default(),
            walk: 0,
            copy: 0,
            is_copying_row: false,
            instance: Vec::new(),
            steps: 0,
            unified: FxHashSet::default(),
            trail: None,
        };
        use DeclId as D;
        for decl in [D::UNIT, D::BOOL, D::CHAR, D::INT, D::FLOAT, D::STRING, D::BYTES, D::INT32, D::INT64, D::EXN] {
            types.named(decl, &[]);
        }
        types.compound(Head::Pure, &[]);
        types
    }

    /// Tells nothing of a row's tags.
    pub fn shape(&self, ty: TypeId) -> Shape<'_> {
        let ty = self.find(ty);
        let Node::Compound(head, parts) = self.slots[ty].node else { return Shape::Var(ty) };
        let parts = self.parts(parts);
        match head {
            Head::Named(decl) => Shape::Named(decl, parts),
            Head::Tuple => Shape::Tuple(parts),
            Head::Arrow(_) => Shape::Arrow(parts[0], parts[1]),
            Head::Pure => Shape::Named(DeclId::UNIT, parts),
            Head::Row(_) => Shape::Row(ANY_ROW),
        }
    }

    pub fn find(&self, mut ty: TypeId) -> TypeId {
        while let Node::Link(target) = self.slots[ty].node {
            ty = target;
        }
        ty
    }

    /// Never a link.
    pub fn node(&self, ty: TypeId) -> Node {
        self.slots[self.find(ty)].node
    }

    pub fn level(&self, ty: TypeId) -> Level {
        self.slots[self.find(ty)].level
    }

    pub fn parts(&self, parts: Parts) -> &[TypeId] {
        &self.pool[parts.range()]
    }

    pub fn is_var(&self, ty: TypeId) -> bool {
        matches!(self.node(ty), Node::Var { .. })
    }

    pub fn same(&self, a: TypeId, b: TypeId) -> bool {
        self.find(a) == self.find(b)
    }

    /// The variables and local types in these types, each once.
    pub fn leaves(&self, types: &[TypeId]) -> Vec<TypeId> {
        let (mut leaves, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = types.to_vec();
        while let Some(ty) = pending.pop() {
            let ty = self.find(ty);
            if self.slots[ty].level == 0 || !seen.insert(ty) {
                continue;
            }
            match self.slots[ty].node {
                Node::Compound(head, parts) => {
                    if matches!(head, Head::Named(decl) if self.decls[decl].level > 0) {
                        leaves.push(ty);
                    }
                    pending.extend(self.parts(parts));
                }
                _ => leaves.push(ty),
            }
        }
        leaves
    }

    /// How many nodes there are.
    pub fn count(&self) -> usize {
        self.slots.len()
    }

    pub fn is_exhausted(&self) -> bool {
        self.slots.len() > MAX_NODES
    }

    fn word(&mut self, label: &Label) -> Word {
        if *label == Label::None {
            return Word::NONE;
        }
        *self.word_ids.entry(label.clone()).or_insert_with(|| {
            self.words.push(label.clone());
            Word(self.words.len() as u32 - 1)
        })
    }

    pub fn text(&self, word: Word) -> Option<&Name> {
        self.words[word.0 as usize].name()
    }

    fn push(&mut self, node: Node, level: Level) -> TypeId {
        self.slots.push(Slot { node, level, seen: 0, copied: 0, image: TypeId::UNIT })
    }

    pub fn var(&mut self, level: Level) -> TypeId {
        self.push(Node::Var { name: Word::NONE, answer_only: false }, level)
    }

    pub fn answer_var(&mut self, level: Level) -> TypeId {
        self.push(Node::Var { name: Word::NONE, answer_only: true }, level)
    }

    /// `name` has no quote.
    pub fn named_var(&mut self, name: &Name, level: Level) -> TypeId {
        let name = self.word(&Label::Labelled(name.clone()));
        self.push(Node::Var { name, answer_only: false }, level)
    }

    pub fn compound(&mut self, head: Head, parts: &[TypeId]) -> TypeId {
        let list = Parts { start: self.pool.len() as u32, len: parts.len() as u32 };
        self.pool.extend_from_slice(parts);
        let level = self.level_from_parts(head, list);
        self.push(Node::Compound(head, list), level)
    }

    fn level_from_parts(&self, head: Head, parts: Parts) -> Level {
        let own = if let Head::Named(decl) = head { self.decls[decl].level } else { 0 };
        self.parts(parts).iter().fold(own, |level, &part| level.max(self.level(part)))
    }

    pub fn named(&mut self, decl: DeclId, args: &[TypeId]) -> TypeId {
        self.compound(Head::Named(decl), args)
    }

    pub fn tuple(&mut self, parts: &[TypeId]) -> TypeId {
        self.compound(Head::Tuple, parts)
    }

    pub fn arrow(&mut self, arrow: &Arrow) -> TypeId {
        let label = self.word(&arrow.label);
        self.compound(Head::Arrow(label), &[arrow.param, arrow.result, arrow.inner, arrow.outer])
    }

    pub fn pure_arrow(&mut self, param: TypeId, result: TypeId) -> TypeId {
        self.arrow(&Arrow::pure(Label::None, param, result))
    }

    /// The arrow that `ty` is as it stands, without unfolding abbreviations.
    pub fn written_arrow(&self, ty: TypeId) -> Option<Arrow> {
        let Node::Compound(Head::Arrow(label), parts) = self.node(ty) else { return None };
        let &[param, result, inner, outer] = self.parts(parts) else { return None };
        Some(Arrow { label: self.words[label.0 as usize].clone(), param, result, inner, outer })
    }

    /// The arrows of a curried function type as it stands, outermost first.
    pub fn written_arrows(&self, ty: TypeId) -> Vec<Arrow> {
        std::iter::successors(self.written_arrow(ty), |arrow| self.written_arrow(arrow.result)).collect()
    }

    /// The declared type applied to its own parameters.
    pub fn own_type(&mut self, decl: DeclId) -> TypeId {
        let params = self.decls[decl].params.clone();
        self.named(decl, &params)
    }
}
