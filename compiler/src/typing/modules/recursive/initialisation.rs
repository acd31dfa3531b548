//! The code of a group of recursive modules, in OCaml's order.
//!
//! A module is *safe* if all its values are functions or lazy. The unsafe ones are evaluated first, each after the unsafe
//! ones that it mentions, and then the safe ones. Until then, a safe module's value raises when it is used:
//!
//! ```text
//! module rec A : sig val f : int -> int end = struct let f x = .. A.f .. end
//!   ==>   let cell = ref (fun _ -> raise (Undefined_recursive_module ..))   let forward x = !cell x
//!         let f x = .. forward ..   let () = cell := f
//! ```
//!
//! The references are needed only where [`functions`](super::functions) does not apply.

use rustc_hash::FxHashMap;

use super::{Forward, Member, Mentions, variable_of};
use crate::diagnostic::{Diagnostic, Span};
use crate::typed::{
    Case, Constant, ConstructorId, DeclId, Expr, ExprKind, FieldValue, Item, Let, Match, Name, Pattern, PatternKind,
    Primitive, TypeId,
};
use crate::typing::checker::{Checker, Checking};
use crate::typing::modules::contents::Contents;
use crate::typing::modules::holding::{Opened, only_field, record_of};
use crate::typing::scope::ValueEntry;
use crate::typing::types::{GENERIC, Head};

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Waiting,
    Started,
    Done,
}

impl Checker<'_> {
    pub(super) fn is_safe(&mut self, contents: &Contents) -> bool {
        let can_wait = |(_, value): &(Name, std::rc::Rc<ValueEntry>)| {
            self.types.as_arrow(value.ty).is_some() || self.types.head_decl(value.ty) == Some(DeclId::LAZY)
        };
        contents.extensions.is_empty() && !contents.has_functor && contents.values.iter().all(can_wait)
    }

    pub(super) fn initialise(&mut self, mut members: Vec<Member>) -> Checking<()> {
        let mentions: Vec<_> = members.iter().map(Member::mentions).collect();
        let order = evaluation_order(&members, &mentions)?;
        // A functor's body is read again where it is applied, and may then use any forward.
        let has_functor = members.iter().any(|member| member.forwards.has_functor);
        for member in &mut members {
            let ids = member.forwards.values.iter().filter_map(|(_, value)| variable_of(value));
            member.unused =
                ids.filter(|id| !has_functor && !mentions.iter().any(|used| used.values.contains(id))).collect();
            // Any body may mention an extension, and making its identity has no effect.
            self.context.items.extend(member.code.extract_if(.., |item| matches!(item, Item::Extension(_))));
        }
        let mut numbered: Vec<_> = members.into_iter().enumerate().collect();
        numbered.sort_by_key(|(index, _)| order.iter().position(|other| other == index));
        let members: Vec<Member> = numbered.into_iter().map(|(_, member)| member).collect();
        match self.uncalled_functions(&members) {
            Some(arities) => self.define_in_one_group(members, &arities),
            None => self.define_in_turn(members),
        }
    }

    fn define_in_turn(&mut self, members: Vec<Member>) -> Checking<()> {
        let mut cells = FxHashMap::default();
        for member in members.iter().filter(|member| member.is_safe) {
            for forward in member.forwards() {
                cells.insert(forward.id, self.define_through_cell(&forward, member.span));
            }
        }
        for mut member in members {
            self.context.items.append(&mut member.code);
            for forward in member.forwards() {
                let item = match cells.remove(&forward.id) {
                    // In `module rec A : S = A`, the value stays undefined.
                    Some(_) if forward.provider() == Some(forward.id) => continue,
                    Some(cell) => Item::Do(self.filling(cell, &forward)?),
                    None => Item::Let(self.forward_definition(&forward, member.span)?),
                };
                self.context.items.push(item);
            }
        }
        Ok(())
    }

    /// Defines a forward as whatever a new reference holds when it is used, and gives the reference.
    fn define_through_cell(&mut self, forward: &Forward, span: Span) -> Expr {
        let scheme = self.values[forward.id].ty;
        let Opened { vars, ty } = self.open_scheme(scheme, GENERIC);
        let undefined = self.delaying(ty, span, |this, _, result| this.raise_undefined(result, span));
        let held = self.hold(forward.name, scheme, vars, undefined);
        let reference = self.known.reference.expect("the library declares `ref`");
        let (held_type, cell_type) = (held.ty, self.types.named(reference, &[held.ty]));
        let (_, pattern, cell) = self.made_up_variable(forward.name, cell_type, span);
        self.context.items.push(self.plain_let(pattern, record_of(Vec::new(), held, cell_type)));

        let own = Opened { vars: self.variables_of(scheme), ty: scheme };
        let current = self.held_value(only_field(cell.clone(), held_type), &own);
        let value = self.delaying(scheme, span, |this, argument, ty| match argument {
            Some(argument) => Expr { kind: ExprKind::Apply(Box::new(current), vec![argument]), ty, span },
            None => this.forcing(current, ty),
        });
        self.context.items.push(Item::Let(self.polymorphic_let(forward.id, own.vars, value)));
        cell
    }

    /// Puts a forward's value into its reference.
    fn filling(&mut self, cell: Expr, forward: &Forward) -> Checking<Expr> {
        let (scheme, span) = (self.values[forward.id].ty, cell.span);
        let (vars, value) = self.at_scheme(forward.provided, scheme, span)?;
        let held = FieldValue { index: 0, quantified: Vec::new(), value: self.hold(forward.name, scheme, vars, value) };
        Ok(Expr { kind: ExprKind::SetField(Box::new(cell), Box::new(held)), ty: TypeId::UNIT, span })
    }

    /// `let forward = provided`
    pub(super) fn forward_definition(&mut self, forward: &Forward, span: Span) -> Checking<Let> {
        let scheme = self.values[forward.id].ty;
        let (vars, value) = self.at_scheme(forward.provided, scheme, span)?;
        let own = self.variables_of(scheme);
        for (var, &own) in vars.into_iter().zip(&own) {
            self.types.identify(var, own);
        }
        Ok(self.polymorphic_let(forward.id, own, value))
    }

    /// The quantified variables of a scheme, in the order of [`Checker::open_scheme`].
    fn variables_of(&mut self, scheme: TypeId) -> Vec<TypeId> {
        self.types.instantiate(scheme, GENERIC);
        self.types
            .take_instantiation()
            .into_iter()
            .map(|(var, _)| var)
            .filter(|&var| !self.types.is_rest(var))
            .collect()
    }

    /// A function or a lazy value of type `ty`. Its `body` is given the argument, if any, and the type to make.
    fn delaying(&mut self, ty: TypeId, span: Span, body: impl FnOnce(&mut Self, Option<Expr>, TypeId) -> Expr) -> Expr {
        let kind = match self.types.as_arrow(ty) {
            Some(arrow) => {
                let (_, param, argument) = self.made_up_variable("arg", arrow.param, span);
                ExprKind::Function { params: vec![param], body: Box::new(body(self, Some(argument), arrow.result)) }
            }
            None => {
                let parts = self.types.parts_under(Head::Named(DeclId::LAZY), ty).expect("the module is safe");
                ExprKind::Lazy(Box::new(body(self, None, parts[0])))
            }
        };
        Expr { kind, ty, span }
    }

    fn forcing(&mut self, scrutinee: Expr, ty: TypeId) -> Expr {
        let span = scrutinee.span;
        let (_, content, body) = self.made_up_variable("forced", ty, span);
        let pattern = Pattern { kind: PatternKind::Lazy(Box::new(content)), ty: scrutinee.ty, span };
        let cases = vec![Case { rigid: Vec::new(), equations: Vec::new(), pattern, guard: None, body }];
        let node = Match { scrutinee, cases, exceptions: Vec::new(), effects: Vec::new(), shallow: false };
        Expr { kind: ExprKind::Match(Box::new(node)), ty, span }
    }

    fn raise_undefined(&mut self, ty: TypeId, span: Span) -> Expr {
        let node = |kind, ty| Expr { kind, ty, span };
        let int = |number: usize| node(ExprKind::Constant(Constant::Int(number as i64)), TypeId::INT);
        let file = Constant::String(self.sources.name(span.file).as_bytes().into());
        let position = self.sources.position(span);
        let parts = vec![node(ExprKind::Constant(file), TypeId::STRING), int(position.line), int(position.byte_column)];
        let id = ConstructorId::UNDEFINED_RECURSIVE_MODULE;
        let place = node(ExprKind::Tuple(parts), self.constructors[id].args[0]);
        let exception = node(ExprKind::Construct(id, vec![place]), TypeId::EXN);
        let raise = ExprKind::Primitive { primitive: Primitive::Raise, arity: 1 };
        let raise = node(raise, self.types.pure_arrow(TypeId::EXN, ty));
        node(ExprKind::Apply(Box::new(raise), vec![exception]), ty)
    }
}

fn evaluation_order(members: &[Member], mentions: &[Mentions]) -> Checking<Vec<usize>> {
    let mut progress = vec![Progress::Waiting; members.len()];
    let mut order = Vec::new();
    for index in 0..members.len() {
        schedule(index, members, mentions, &mut progress, &mut order)?;
    }
    order.sort_by_key(|&index| members[index].is_safe);
    Ok(order)
}

fn schedule(
    index: usize,
    members: &[Member],
    mentions: &[Mentions],
    progress: &mut [Progress],
    order: &mut Vec<usize>,
) -> Checking<()> {
    let Member { name, is_safe, .. } = &members[index];
    match progress[index] {
        Progress::Done => return Ok(()),
        Progress::Waiting => progress[index] = Progress::Started,
        Progress::Started => {
            return Err(Diagnostic::error(
                name.span,
                format!("the module `{}` is needed to evaluate itself", name.name),
            )
            .label("this is in a cycle of modules, and none of them is safe")
            .note(
                "a module is safe if its signature has no exceptions or functors, and only function or lazy values",
            ));
        }
    }
    for (other, member) in members.iter().enumerate().filter(|_| !is_safe) {
        if mentions[index].include(member) {
            schedule(other, members, mentions, progress, order)?;
        }
    }
    progress[index] = Progress::Done;
    order.push(index);
    Ok(())
}
