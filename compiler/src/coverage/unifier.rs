//! Whether two types may be equal, for all that a match can know. Variables of every kind, and abstract types, may
//! stand for anything. There is no occurs check: `a` and `a list` agree, as they do in OCaml.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::Span;
use crate::typed::{DeclId, Program, Representation, Row, Shape, TypeId};

/// One instance of a declaration or a constructor, which has its own copies of their variables.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Frame(Option<usize>);

/// A type of the tree, read in a frame. So an instance copies no type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Term {
    pub ty: TypeId,
    pub frame: Frame,
}

impl Term {
    /// The type of an expression or a pattern.
    pub fn written(ty: TypeId) -> Term {
        Term { ty, frame: Frame(None) }
    }

    pub fn part(self, ty: TypeId) -> Term {
        Term { ty, ..self }
    }
}

/// What an equation can be about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Unknown {
    Var(TypeId, Frame),
    Abstract(DeclId),
}

pub struct Mark {
    frames: usize,
    trail: usize,
}

pub struct Unifier<'a> {
    program: &'a Program,
    /// Where the match stands.
    place: Span,
    /// The variables of each frame.
    frames: Vec<Vec<TypeId>>,
    equations: FxHashMap<Unknown, Term>,
    trail: Vec<Unknown>,
    /// The pairs that the current unification has met, and takes to agree.
    met: FxHashSet<(Term, Term)>,
    /// The rows and the definitions that are being compared. Each turn of a recursive one has a new frame, so `met`
    /// does not end it.
    open_rows: Vec<(TypeId, TypeId)>,
    open_definitions: Vec<(DeclId, DeclId)>,
}

impl<'a> Unifier<'a> {
    /// Gives nothing if the equations contradict each other.
    pub fn assuming(program: &'a Program, equations: &[(TypeId, TypeId)], place: Span) -> Option<Unifier<'a>> {
        let mut unifier = Unifier {
            program,
            place,
            frames: Vec::new(),
            equations: FxHashMap::default(),
            trail: Vec::new(),
            met: FxHashSet::default(),
            open_rows: Vec::new(),
            open_definitions: Vec::new(),
        };
        let holds = equations.iter().all(|&(left, right)| unifier.unify(Term::written(left), Term::written(right)));
        holds.then_some(unifier)
    }

    pub fn mark(&self) -> Mark {
        Mark { frames: self.frames.len(), trail: self.trail.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        self.frames.truncate(mark.frames);
        for unknown in self.trail.drain(mark.trail..) {
            self.equations.remove(&unknown);
        }
    }

    /// A frame in which `vars` are new.
    pub fn instance(&mut self, vars: &[TypeId]) -> Frame {
        self.frames.push(vars.iter().map(|&var| self.own_id(var)).collect());
        Frame(Some(self.frames.len() - 1))
    }

    /// A frame in which the parameters of a named type are its arguments, and `others` are new.
    fn application(&mut self, named: Term, others: &[TypeId]) -> Frame {
        let Shape::Named(decl, args) = self.program.types.shape(named.ty) else {
            unreachable!("only a named type has parameters")
        };
        let params = &self.program.decls[decl].params;
        let frame = self.instance(&[params, others].concat());
        for (&ty, &arg) in params.iter().zip(args) {
            self.assume(Unknown::Var(self.own_id(ty), frame), named.part(arg));
        }
        frame
    }

    fn own_id(&self, var: TypeId) -> TypeId {
        if let Shape::Row(row) = self.program.types.shape(var) { row.id } else { var }
    }

    /// What stands for a row that is among the variables of its frame.
    fn row_variable(&self, term: Term) -> Option<Unknown> {
        let Shape::Row(row) = self.program.types.shape(term.ty) else { return None };
        self.frames[term.frame.0?].contains(&row.id).then_some(Unknown::Var(row.id, term.frame))
    }

    fn assume(&mut self, unknown: Unknown, term: Term) {
        self.equations.insert(unknown, term);
        self.trail.push(unknown);
    }

    fn unknown(&self, term: Term) -> Option<Unknown> {
        match self.program.types.shape(term.ty) {
            Shape::Var(var) => {
                let owner = term.frame.0.filter(|&index| self.frames[index].contains(&var));
                Some(Unknown::Var(var, Frame(owner)))
            }
            Shape::Named(decl, []) if self.may_be_any_type(decl) => Some(Unknown::Abstract(decl)),
            _ => None,
        }
    }

    /// Whether the match is in sight of the type's own declaration, so that it is no other type under a new name.
    fn is_original(&self, decl: DeclId) -> bool {
        decl <= DeclId::EFF || self.program.decls[decl].scope.is_some_and(|scope| scope.contains(self.place))
    }

    /// What the match can see that a type abbreviates. As in OCaml, a private type may equal what it is a view of.
    fn abbreviated(&self, decl: DeclId) -> Option<TypeId> {
        let declaration = &self.program.decls[decl];
        match declaration.representation {
            _ if declaration.private.is_some() => declaration.private,
            Representation::Alias(ty) if !declaration.hidden => Some(ty),
            _ => None,
        }
    }

    fn may_be_any_type(&self, decl: DeclId) -> bool {
        let declaration = &self.program.decls[decl];
        let has_no_definition =
            matches!(declaration.representation, Representation::Empty | Representation::Witness(_));
        let is_abstract = has_no_definition || (declaration.hidden && !declaration.is_package);
        is_abstract && declaration.private.is_none() && !self.is_original(decl)
    }

    /// Follows equations, and the abbreviations that the match can see.
    pub fn resolve(&mut self, mut term: Term) -> Term {
        loop {
            if let Some(unknown) = self.unknown(term).or_else(|| self.row_variable(term)) {
                match self.equations.get(&unknown) {
                    Some(&equal) => term = equal,
                    None => return term,
                }
            } else if let Shape::Named(decl, _) = self.program.types.shape(term.ty)
                && let Some(ty) = self.abbreviated(decl)
            {
                term = Term { ty, frame: self.application(term, &[]) };
            } else {
                return term;
            }
        }
    }

    /// The row that a type is, and the frame of its tags' arguments.
    pub fn row(&mut self, term: Term) -> Option<(&'a Row, Frame)> {
        let term = self.resolve(term);
        let Shape::Row(row) = self.program.types.shape(term.ty) else { return None };
        Some((row, term.frame))
    }

    /// The record that a type is, and the types of its fields.
    pub fn record(&mut self, term: Term) -> Option<(DeclId, Vec<Term>)> {
        let (program, term) = (self.program, self.resolve(term));
        let Shape::Named(decl, _) = program.types.shape(term.ty) else { return None };
        let Representation::Record(fields) = &program.decls[decl].representation else { return None };
        let quantified: Vec<TypeId> = fields.iter().flat_map(|field| &field.quantified).copied().collect();
        let frame = self.application(term, &quantified);
        Some((decl, fields.iter().map(|field| Term { ty: field.ty, frame }).collect()))
    }

    /// Assumes what makes two types equal, and tells whether anything can. After a failure, the caller must `undo`.
    pub fn unify(&mut self, left: Term, right: Term) -> bool {
        self.met.clear();
        self.agree(left, right)
    }

    fn agree(&mut self, left: Term, right: Term) -> bool {
        if left == right || !self.met.insert((left, right)) {
            return true;
        }
        let (left, right) = (self.resolve(left), self.resolve(right));
        match (self.unknown(left), self.unknown(right)) {
            (Some(first), Some(second)) if first == second => {}
            (Some(unknown), _) => self.assume(unknown, right),
            (_, Some(unknown)) => self.assume(unknown, left),
            (None, None) if !self.shapes_agree(left, right) => return false,
            (None, None) => {
                // The parts may have settled either row meanwhile.
                let (left, right) = (self.resolve(left), self.resolve(right));
                if let Some(row) = self.row_variable(left).filter(|&row| Some(row) != self.row_variable(right)) {
                    self.assume(row, right);
                }
            }
        }
        true
    }

    fn all_agree(&mut self, left: Frame, firsts: &[TypeId], right: Frame, seconds: &[TypeId]) -> bool {
        let agree = |(&first, &second)| self.agree(Term { ty: first, frame: left }, Term { ty: second, frame: right });
        firsts.len() == seconds.len() && firsts.iter().zip(seconds).all(agree)
    }

    fn shapes_agree(&mut self, left: Term, right: Term) -> bool {
        let program = self.program;
        match (program.types.shape(left.ty), program.types.shape(right.ty)) {
            (Shape::Named(decl, firsts), Shape::Named(other, seconds)) if decl == other => {
                let is_known = !self.may_be_any_type(decl);
                let injective = &program.decls[decl].injective;
                (0..firsts.len())
                    .filter(|&index| is_known || injective[index])
                    .all(|index| self.agree(left.part(firsts[index]), right.part(seconds[index])))
            }
            (Shape::Named(decl, _), _) if self.may_be_any_type(decl) => true,
            (_, Shape::Named(decl, _)) if self.may_be_any_type(decl) => true,
            (Shape::Named(first, _), Shape::Named(second, _)) if self.are_alike(first, second) => true,
            (Shape::Named(first, firsts), Shape::Named(second, seconds)) => {
                !(self.is_original(first) && self.is_original(second))
                    && self.all_agree(left.frame, firsts, right.frame, seconds)
                    && self.once(
                        |it| &mut it.open_definitions,
                        (first, second),
                        |it| it.definitions_agree(first, second),
                    )
            }
            (Shape::Tuple(firsts), Shape::Tuple(seconds)) => self.all_agree(left.frame, firsts, right.frame, seconds),
            (Shape::Arrow(a, b), Shape::Arrow(c, d)) => self.all_agree(left.frame, &[a, b], right.frame, &[c, d]),
            (Shape::Row(first), Shape::Row(second)) => self.once(
                |it| &mut it.open_rows,
                (left.ty, right.ty),
                |it| it.rows_agree(left.frame, first, right.frame, second),
            ),
            _ => false,
        }
    }

    /// OCaml does not tell `string` from `bytes` here, nor one package type from another.
    fn are_alike(&self, first: DeclId, second: DeclId) -> bool {
        let is_text = |decl| decl == DeclId::STRING || decl == DeclId::BYTES;
        let is_package = |decl: DeclId| self.program.decls[decl].is_package;
        (is_text(first) && is_text(second)) || (is_package(first) && is_package(second))
    }

    /// Makes a comparison, unless it is among those that are being made.
    fn once<P: Eq>(
        &mut self,
        open: fn(&mut Self) -> &mut Vec<P>,
        pair: P,
        compare: impl FnOnce(&mut Self) -> bool,
    ) -> bool {
        if open(self).contains(&pair) {
            return true;
        }
        open(self).push(pair);
        let agree = compare(self);
        open(self).pop();
        agree
    }

    /// Whether one type may repeat the other, as in `type t = M.t = A | B` under a signature that omits `M.t`.
    fn definitions_agree(&mut self, first: DeclId, second: DeclId) -> bool {
        let (decls, constructors) = (&self.program.decls, &self.program.constructors);
        let (left, right) = (self.instance(&decls[first].params), self.instance(&decls[second].params));
        match (&decls[first].representation, &decls[second].representation) {
            (Representation::Variant(firsts), Representation::Variant(seconds)) => {
                firsts.len() == seconds.len()
                    && firsts.iter().zip(seconds).all(|(&one, &other)| {
                        let (one, other) = (&constructors[one], &constructors[other]);
                        let (left, right) = (self.instance(&one.vars), self.instance(&other.vars));
                        one.name == other.name && self.all_agree(left, &one.args, right, &other.args)
                    })
            }
            (Representation::Record(firsts), Representation::Record(seconds)) => {
                firsts.len() == seconds.len()
                    && firsts.iter().zip(seconds).all(|(one, other)| {
                        (&one.name, one.mutable) == (&other.name, other.mutable)
                            && self.all_agree(left, &[one.ty], right, &[other.ty])
                    })
            }
            (Representation::Extensible, Representation::Extensible) => true,
            _ => false,
        }
    }

    fn rows_agree(&mut self, left: Frame, first: &Row, right: Frame, second: &Row) -> bool {
        let shared = |name| second.tags.iter().find(|(other, _)| other == name);
        if lacks_a_tag_of(first, second) || lacks_a_tag_of(second, first) {
            return false;
        }
        first.tags.iter().all(|(name, one)| match shared(name) {
            Some((_, other)) if first.required.contains(name) || second.required.contains(name) => {
                self.all_agree(left, one.as_slice(), right, other.as_slice())
            }
            _ => true,
        })
    }
}

fn lacks_a_tag_of(row: &Row, other: &Row) -> bool {
    let allows = |name| row.tags.iter().any(|(tag, _)| tag == name);
    let is_disjoint = other.is_closed && !other.tags.iter().any(|(name, _)| allows(name));
    row.is_closed && (is_disjoint || !other.required.iter().all(allows))
}
