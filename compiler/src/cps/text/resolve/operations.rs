//! The right-hand sides of `let`s: which primitive each is, and what type it gives.

use super::{Resolved, Resolver, refuse};
use crate::cps::Atom;
use crate::cps::text::parse::excerpt;
use crate::cps::text::tree::{self, Name, Operation};
use crate::diagnostic::Diagnostic;
use crate::ir::signature::{Misfit, counted, prim_result};
use crate::ir::{Global, Prim, Ty, Type};

impl<'t> Resolver<'t> {
    pub(super) fn operation(&mut self, item: &tree::Let<'t>) -> Resolved<(Prim, Vec<Atom>, Ty)> {
        let args = self.atoms(&item.args)?;
        let operands: Vec<Ty> = args.iter().map(|arg| arg.ty(&self.tables)).collect();
        let mut stated = item.annotation.as_ref().map(|ty| self.ty(ty)).transpose()?;
        let prim = match item.operation {
            Operation::Named(name) => Prim::named(name.text).ok_or_else(|| {
                refuse(name, "is not a primitive").note("a function never returns, so a `let` cannot call one")
            })?,
            Operation::Tuple if stated.is_some_and(|ty| self.tables.types.data_def(ty).is_some()) => {
                let expected = stated.map(|ty| self.tables.show(ty)).unwrap_or_default();
                return Err(Diagnostic::error(item.span, format!("this is a tuple, but `{expected}` is expected")));
            }
            Operation::Tuple => Prim::Construct(0),
            Operation::Construct(name) => {
                let ty = stated.map_or_else(|| self.owner(name), Ok)?;
                stated = Some(ty);
                Prim::Construct(self.constructor(ty, name)?)
            }
            Operation::Field(field) => Prim::Field(self.field(operands[0], 0, field)?),
            Operation::SetField(field) => Prim::SetField(self.field(operands[0], 0, field)?),
            Operation::Fill(name, field) => {
                let constructor = name.map_or(Ok(0), |name| self.constructor(operands[0], name))?;
                Prim::Fill { constructor, field: self.field(operands[0], constructor, field)? }
            }
            Operation::GetGlobal(name) => Prim::GetGlobal(self.global(name)?),
            Operation::SetGlobal(name) => Prim::SetGlobal(self.global(name)?),
        };
        let ty = stated.map_or_else(|| self.result(item, prim, &operands), Ok)?;
        Ok((prim, args, ty))
    }

    /// The type of a member of a knot or of a static, which cannot depend on those of the other members.
    pub(super) fn member_type(&mut self, item: &tree::Let<'t>) -> Resolved<Ty> {
        match (&item.annotation, &item.operation, item.args.first()) {
            (Some(ty), ..) => self.ty(ty),
            (_, Operation::Construct(name), _) => self.owner(*name),
            (_, Operation::Named(Name { text: "pack", .. }), Some(code)) => {
                let code = self.atom(code)?.ty(&self.tables);
                Ok(self.closure_of(code))
            }
            _ => Err(refuse(item.name, "needs a type, as it is neither a constructor nor a `pack`")),
        }
    }

    fn closure_of(&mut self, code: Ty) -> Ty {
        let params = self.params(code).into_iter().skip(1).collect();
        self.tables.types.intern(Type::Closure(params))
    }

    fn result(&mut self, item: &tree::Let<'t>, prim: Prim, operands: &[Ty]) -> Resolved<Ty> {
        let head = |text| Name { text, span: item.span };
        let built = match (prim, operands) {
            (Prim::Construct(_), _) => self.compound(head("("), operands.to_vec())?,
            (Prim::ArrayOf, &[element, ..]) | (Prim::ArrayMake, &[_, element]) => {
                self.compound(head("array"), vec![element])?
            }
            (Prim::ArrayOf, []) => {
                return Err(Diagnostic::error(item.span, "an empty array needs a type on its `let`"));
            }
            (Prim::Pack, &[code, _]) => self.closure_of(code),
            _ => Ty::UNIT,
        };
        prim_result(&self.tables, prim, operands, built).map_err(|misfit| {
            let span = if let Misfit::Operand(index, _) = misfit { item.args[index].span() } else { item.span };
            let operand = |index: usize| match &item.args[index] {
                tree::Atom::Var(name) => format!("`{}`", excerpt(name.text)),
                _ => "this constant".into(),
            };
            Diagnostic::error(span, misfit.describe(&self.tables, prim, (operands, built), operand))
        })
    }

    /// The constructor that an arm is for, and the types of its fields.
    pub(super) fn pattern(&self, ty: Ty, arm: &tree::Arm<'t>) -> Resolved<(u32, Vec<Ty>)> {
        let constructor = self.constructor(ty, arm.constructor)?;
        let fields: Vec<Ty> =
            self.tables.types.fields(ty, constructor).iter().flatten().map(|field| field.ty).collect();
        if fields.len() != arm.fields.len() {
            let fault = format!("has {}, but its arm binds {}", counted(fields.len(), "field"), arm.fields.len());
            return Err(refuse(arm.constructor, &fault));
        }
        Ok((constructor, fields))
    }

    fn owner(&self, constructor: Name) -> Resolved<Ty> {
        match self.types.owners.get(constructor.text) {
            Some(&Some(ty)) => Ok(ty),
            Some(None) => Err(refuse(constructor, "is a constructor of several types, so its `let` must say which")),
            None => Err(refuse(constructor, "is not a constructor")),
        }
    }

    fn constructor(&self, ty: Ty, name: Name<'t>) -> Resolved<u32> {
        self.types.constructors.get(&(ty, name.text)).copied().ok_or_else(|| {
            let expected = self.tables.show(ty);
            match self.owner(name) {
                Ok(owner) => {
                    refuse(name, &format!("is a constructor of `{}`, not of `{expected}`", self.tables.show(owner)))
                }
                Err(_) => refuse(name, &format!("is not a constructor of `{expected}`")),
            }
        })
    }

    fn field(&self, ty: Ty, constructor: u32, name: Name<'t>) -> Resolved<u32> {
        let position = name.text.parse().ok().or_else(|| self.types.labels.get(&(ty, constructor, name.text)).copied());
        position.ok_or_else(|| refuse(name, &format!("is not a field of `{}`", self.tables.show(ty))))
    }

    fn global(&self, name: Name) -> Resolved<Global> {
        self.globals.get(name.text).copied().ok_or_else(|| refuse(name, "is not a global"))
    }
}
