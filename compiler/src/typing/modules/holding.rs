//! A signature's value as data, which a package or a reference can hold.
//!
//! A polymorphic one is held in a polymorphic field. Its scheme is the record's argument, with holes for the variables,
//! so that signatures which were read apart agree on the record's type:
//!
//! ```text
//! val id : 'a -> 'a      is held as a      (hole_0 -> hole_0) id
//! type 't id = { id : 'a. ('a, ('t, 'a) filled) marked }         type ('a, 'v) marked = { value : 'v }
//! ```
//!
//! The marks show each instance, even where the value's type does not. The optimiser removes both records.

use rustc_hash::FxHashMap;

use crate::diagnostic::Span;
use crate::typed::{
    Binding, DeclId, Expr, ExprKind, Field, FieldValue, Let, Name, Pattern, PatternKind, Representation, TypeId,
    ValueId, Witness,
};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;
use crate::typing::scope::{Target, ValueEntry};
use crate::typing::types::{GENERIC, Level, RigidKind};

/// The types that inference declares for its own use, once it needs them.
#[derive(Default)]
pub(super) struct Holders(FxHashMap<Holder, DeclId>);

/// The numbers count type variables, but for that of a hole.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Holder {
    Hole(usize),
    Filled(usize),
    Marked(usize),
    /// There is one for each name, so that unrelated values do not get copies for each other's instances.
    Polymorphic(Name, usize),
}

/// A type scheme, with new variables.
pub(super) struct Opened {
    pub vars: Vec<TypeId>,
    pub ty: TypeId,
}

impl Checker<'_> {
    /// A type that the user cannot name, and that belongs to no scope or application.
    pub(super) fn made_up_type(&mut self, name: &str, arity: usize, representation: Representation) -> DeclId {
        let params = (0..arity).map(|_| self.types.var(GENERIC)).collect();
        let decl = self.outside_applications(|this| Ok(this.new_decl(&name.into(), params, None)));
        let decl = decl.expect("declaring a type cannot fail");
        self.types.decls[decl].level = 0;
        self.decls[decl].enclosing = Default::default();
        self.decls[decl].representation = representation;
        decl
    }

    fn holder(&mut self, holder: Holder, args: &[TypeId]) -> TypeId {
        let decl = match self.modules.holders.0.get(&holder) {
            Some(&known) => known,
            None => self.declare_holder(&holder),
        };
        self.modules.holders.0.insert(holder, decl);
        self.types.named(decl, args)
    }

    fn declare_holder(&mut self, holder: &Holder) -> DeclId {
        let (decl, field) = match holder.clone() {
            Holder::Hole(index) => return self.made_up_type("hole", 0, Representation::Witness(Witness::Hole(index))),
            Holder::Filled(count) => {
                return self.made_up_type("filled", 1 + count, Representation::Witness(Witness::Filled));
            }
            Holder::Marked(count) => {
                let decl = self.made_up_type("contents", count + 1, Representation::Empty);
                let ty = self.types.decls[decl].params[count];
                (decl, Field { name: "value".into(), mutable: false, quantified: Vec::new(), ty })
            }
            Holder::Polymorphic(name, count) => {
                let decl = self.made_up_type("polymorphic", 1, Representation::Empty);
                let quantified: Vec<TypeId> = (0..count).map(|_| self.types.var(GENERIC)).collect();
                let value = self.filled(self.types.decls[decl].params[0], &quantified);
                let ty = self.marked_type(&quantified, value);
                (decl, Field { name, mutable: false, quantified, ty })
            }
        };
        self.define_record(decl, vec![field]);
        decl
    }

    pub(super) fn holes(&mut self, count: usize) -> Vec<TypeId> {
        (0..count).map(|index| self.holder(Holder::Hole(index), &[])).collect()
    }

    pub(super) fn filled(&mut self, template: TypeId, args: &[TypeId]) -> TypeId {
        if args.is_empty() {
            return template;
        }
        self.holder(Holder::Filled(args.len()), &[&[template], args].concat())
    }

    pub(super) fn marked_type(&mut self, marks: &[TypeId], value: TypeId) -> TypeId {
        self.holder(Holder::Marked(marks.len()), &[marks, &[value]].concat())
    }

    pub(super) fn marked(&mut self, marks: &[TypeId], value: Expr) -> Expr {
        let ty = self.marked_type(marks, value.ty);
        record_of(Vec::new(), value, ty)
    }

    /// The variables are in the order of their first occurrence. Those of rows need no copies, and are left out.
    pub(super) fn open_scheme(&mut self, scheme: TypeId, level: Level) -> Opened {
        let ty = self.types.instantiate(scheme, level);
        let vars = self.types.take_instantiation().into_iter().map(|(_, var)| var);
        Opened { vars: vars.filter(|&var| !self.types.is_rest(var)).collect(), ty }
    }

    /// The type of the data that holds a value of this scheme.
    pub(super) fn held_type(&mut self, name: &Name, scheme: TypeId) -> TypeId {
        let Opened { vars, ty } = self.open_scheme(scheme, GENERIC);
        if vars.is_empty() {
            return ty;
        }
        let images: Vec<_> = vars.iter().copied().zip(self.holes(vars.len())).collect();
        let template = self.types.replace(ty, &images);
        self.holder(Holder::Polymorphic(name.clone(), vars.len()), &[template])
    }

    /// Holds `value`, which is at an instance of `scheme` with the variables `vars`.
    pub(super) fn hold(&mut self, name: &Name, scheme: TypeId, vars: Vec<TypeId>, value: Expr) -> Expr {
        if vars.is_empty() {
            return value;
        }
        let (marked, ty) = (self.marked(&vars, value), self.held_type(name, scheme));
        record_of(vars, marked, ty)
    }

    /// What `held` holds, at the instance `wanted`.
    pub(super) fn held_value(&mut self, held: Expr, wanted: &Opened) -> Expr {
        if wanted.vars.is_empty() {
            return held;
        }
        let marked = self.marked_type(&wanted.vars, wanted.ty);
        only_field(only_field(held, marked), wanted.ty)
    }

    /// A use of `entry` at the whole of `scheme`, and the variables that stand for the scheme's.
    pub(super) fn at_scheme(
        &mut self,
        entry: &ValueEntry,
        scheme: TypeId,
        span: Span,
    ) -> Checking<(Vec<TypeId>, Expr)> {
        self.deeper(|this| {
            let Opened { vars, ty } = this.open_scheme(scheme, this.context.level);
            vars.iter().for_each(|&var| this.types.make_rigid(var, var, RigidKind::Quantified, this.context.level));
            let (found, instantiation) = this.instantiate_value(entry, span);
            let found = this.opened(found, ty, span);
            this.expect(found, ty, entry.span, Why::Unknown)?;
            let kind = match entry.target {
                Target::Var(id) => ExprKind::Var(id, instantiation),
                Target::Primitive { primitive, arity } => ExprKind::Primitive { primitive, arity },
            };
            Ok((vars, Expr { kind, ty, span }))
        })
    }

    /// A variable that inference makes up, as a pattern and as an expression.
    pub(super) fn made_up_variable(&mut self, name: &str, ty: TypeId, span: Span) -> (ValueId, Pattern, Expr) {
        let (pattern, expr) = self.temporary(name, ty, span);
        let PatternKind::Var(id) = pattern.kind else { unreachable!("a temporary is a variable") };
        (id, pattern, expr)
    }

    /// `let id = value`, for all of `quantified`.
    pub(super) fn polymorphic_let(&self, id: ValueId, quantified: Vec<TypeId>, value: Expr) -> Let {
        let pattern = Pattern { kind: PatternKind::Var(id), ty: self.values[id].ty, span: value.span };
        let bindings = vec![Binding { pattern, value }];
        Let { recursive: false, quantified, is_relaxed: false, bindings, origin: self.origin() }
    }
}

/// A record of one field.
pub(super) fn record_of(quantified: Vec<TypeId>, value: Expr, ty: TypeId) -> Expr {
    let span = value.span;
    Expr { kind: ExprKind::Record { base: None, fields: vec![FieldValue { index: 0, quantified, value }] }, ty, span }
}

pub(super) fn only_field(record: Expr, ty: TypeId) -> Expr {
    Expr { span: record.span, kind: ExprKind::Field(Box::new(record), 0, Vec::new()), ty }
}
