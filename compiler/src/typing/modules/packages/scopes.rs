//! The scope of what a package hides: the rest of the block, or of the program, becomes the body of a case.

use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, Span};
use crate::typed::{Binding, Case, Constant, Expr, ExprKind, Item, Match, PatternKind, Shape, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::expressions::block;

impl Checker<'_> {
    /// `result` after `items`, as an expression of type `ty`.
    pub fn block_with_packages(
        &self,
        mut items: Vec<Item>,
        mut result: Expr,
        ty: TypeId,
        span: Span,
    ) -> Checking<Expr> {
        self.check_hidden_types_stay(&items)?;
        while let Some(at) = items.iter().rposition(|item| self.witnesses_of(item).is_some()) {
            let body = block(items.split_off(at + 1), result, span);
            let rigid = self.witnesses_of(&items[at]).cloned().unwrap_or_default();
            let Some(Item::Let(mut opening)) = items.pop() else { unreachable!("a `let` opens a package") };
            let Binding { pattern, value: scrutinee } = opening.bindings.remove(0);
            let cases = vec![Case { rigid, equations: Vec::new(), pattern, guard: None, body }];
            let node = Match { scrutinee, cases, exceptions: Vec::new(), effects: Vec::new(), shallow: false };
            result = Expr { kind: ExprKind::Match(Box::new(node)), ty, span };
        }
        Ok(Expr { ty, ..block(items, result, span) })
    }

    /// Moves the phrases from the first that opens a package into the program's result, which has the type `answer`.
    pub fn program_with_packages(
        &mut self,
        result: Option<Expr>,
        answer: TypeId,
        last: Span,
    ) -> Checking<Option<Expr>> {
        if self.modules.packages.top_level_witnesses.is_empty() {
            return Ok(result);
        }
        let mut phrases = std::mem::take(&mut self.modules.code.phrases);
        phrases.append(&mut self.context.items);
        self.check_hidden_types_stay(&phrases)?;
        let result = result.unwrap_or(Expr { kind: ExprKind::Constant(Constant::Unit), ty: TypeId::UNIT, span: last });
        let witnesses = &self.modules.packages.top_level_witnesses;
        if [answer, result.ty].iter().any(|&ty| self.depends_on(ty, witnesses, &mut FxHashSet::default())) {
            let error = Diagnostic::outside_language(last, "printing a value whose type a first-class module hides is");
            return Err(error.label("the last phrase is printed").hint("write `let _ = ..`"));
        }
        let first = phrases.iter().position(|item| self.witnesses_of(item).is_some()).unwrap_or(phrases.len());
        let (rest, ty) = (phrases.split_off(first), result.ty);
        self.context.items = phrases;
        self.block_with_packages(rest, result, ty, last).map(Some)
    }

    /// The witnesses that an item binds, if it opens a package that has any.
    fn witnesses_of(&self, item: &Item) -> Option<&Vec<TypeId>> {
        let Item::Let(group) = item else { return None };
        let PatternKind::Construct(_, args) = &group.bindings[0].pattern.kind else { return None };
        let PatternKind::Var(contents) = args.first()?.kind else { return None };
        self.modules.packages.unpacked.get(&contents)
    }

    /// Levels keep a hidden type inside its block. This keeps it from the weak variables of the block's earlier items.
    fn check_hidden_types_stay(&self, items: &[Item]) -> Checking<()> {
        let mut later: FxHashSet<TypeId> =
            items.iter().filter_map(|item| self.witnesses_of(item)).flatten().copied().collect();
        let mut seen = FxHashSet::default();
        for item in items {
            for witness in self.witnesses_of(item).into_iter().flatten() {
                later.remove(witness);
            }
            let (Item::Let(group), false) = (item, later.is_empty()) else { continue };
            for Binding { pattern, .. } in &group.bindings {
                if self.depends_on(pattern.ty, &later, &mut seen) {
                    return Err(Diagnostic::error(pattern.span, "a type of a first-class module escapes its scope")
                        .label(format!(
                            "this has type `{}`, but the module is unpacked later",
                            self.show(pattern.ty)
                        )));
                }
            }
        }
        Ok(())
    }

    fn depends_on(&self, ty: TypeId, witnesses: &FxHashSet<TypeId>, seen: &mut FxHashSet<TypeId>) -> bool {
        if !seen.insert(self.types.find(ty)) {
            return false;
        }
        let parts = match self.types.shape(ty) {
            Shape::Var(var) => return witnesses.contains(&var),
            Shape::Named(decl, args) => [args, &self.captured(decl)].concat(),
            Shape::Tuple(parts) => parts.to_vec(),
            Shape::Arrow(param, result) => vec![param, result],
            Shape::Row(row) => row.arguments().collect(),
        };
        parts.into_iter().any(|part| self.depends_on(part, witnesses, seen))
    }
}
