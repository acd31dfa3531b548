//! What matching a constructor with a type of its own shows: that of a GADT, an effect or an existential.
//!
//! ```text
//! Pair : 'x t * 'y t -> ('x * 'y) t        on an `a t`, the case `Pair (l, r) -> ..` has two new rigid variables,
//!                                          l : $Pair_'x t  and  r : $Pair_'y t,  and  a = $Pair_'x * $Pair_'y
//! ```
//!
//! The constructor's result is made equal to the matched type (see `reconciling`), and those of its variables that are
//! still unknown then are existential.

use super::patterns::Bound;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{self, PatternKind as Written};
use crate::typed::{Case, DeclId, Expr, Item, Name, Pattern, TypeId};
use crate::typing::checker::{Checker, Checking, check_distinct};
use crate::typing::report::Why;
use crate::typing::scope::{ConstructorEntry, Entry, Namespace};
use crate::typing::types::{Equation, Mismatch, Node, RigidKind};

/// What a pattern shows of types.
#[derive(Default)]
pub(super) struct Refinement {
    pub rigid: Vec<TypeId>,
    /// They are assumed from where they are found to the end of the pattern, or of the alternative.
    pub equations: Vec<Equation>,
    /// The `a` of each `C (type a) ..`.
    pub names: Vec<(Name, TypeId)>,
    /// Set, with an error, where a functor's argument rules out a constructor that its parameter allowed.
    is_impossible: bool,
    /// Whether an equation comes from another constructor than an effect's.
    refuses_ambiguity: bool,
}

impl Refinement {
    pub fn is_empty(&self) -> bool {
        self.rigid.is_empty() && self.equations.is_empty()
    }

    pub fn into_case(self, pattern: Pattern, guard: Option<Expr>, body: Expr) -> Case {
        Case { rigid: self.rigid, equations: self.equations, pattern, guard, body }
    }
}

impl Checker<'_> {
    /// Checks a pattern, or one alternative. Gives nothing if it can never match, in this application of a functor.
    pub(super) fn if_possible<T>(
        &mut self,
        bound: &mut Bound,
        check: impl FnOnce(&mut Self, &mut Bound) -> Checking<T>,
    ) -> Checking<Option<T>> {
        let assumed = bound.refinement.equations.len();
        let outcome = self.scoped(|this| check(this, bound));
        self.types.forget(&bound.refinement.equations[assumed..]);
        if std::mem::take(&mut bound.refinement.is_impossible) { Ok(None) } else { outcome.map(Some) }
    }

    /// The way out of a pattern that can never match, for `if_possible` to catch.
    pub(super) fn impossible(bound: &mut Bound, span: Span) -> Diagnostic {
        bound.refinement.is_impossible = true;
        Diagnostic::error(span, "this pattern can never match")
    }

    /// Runs `work`, which gives a `result`, with the variables and the equations of a case's pattern. The case is one
    /// level deeper than the code around it. Also gives the `let`s that must come first.
    pub(super) fn knowing<T>(
        &mut self,
        bound: &Bound,
        result: TypeId,
        work: impl FnOnce(&mut Self) -> Checking<T>,
    ) -> Checking<(Vec<Item>, T)> {
        let Refinement { equations, names, refuses_ambiguity, .. } = &bound.refinement;
        let mark = self.answers.purity.mark();
        let watches = *refuses_ambiguity && self.first_reading();
        self.generalise_aliases(&bound.values);
        self.types.assume(equations);
        if watches {
            self.types.start_watch(equations, result);
        }
        let mut outcome = self.scoped(|this| {
            names.iter().for_each(|(name, ty)| this.context.env.bind(name, Entry::Rigid(*ty)));
            let reads = this.read_fields(&bound.fields)?;
            this.bind_values(&bound.values);
            Ok((reads, work(this)?))
        });
        if watches {
            self.types.end_watch();
        }
        if outcome.is_ok() && !bound.refinement.is_empty() {
            let ended = self.answers.purity.end_scope(mark, self.context.level - 1, &mut self.types);
            outcome = self.worded(ended).and(outcome);
        }
        self.types.forget(equations);
        outcome
    }

    /// Matches a constructor that has a type of its own. Gives the types of its arguments and of its result.
    pub(super) fn refine_by(
        &mut self,
        entry: &ConstructorEntry,
        expected: TypeId,
        span: Span,
        why: Why,
        bound: &mut Bound,
    ) -> Checking<(Vec<TypeId>, TypeId)> {
        let (params, ty) = self.deeper(|this| Ok(this.instantiate_constructor(entry)))?;
        let vars = self.types.take_instantiation();
        let is_effect = self.types.head_decl(ty) == Some(DeclId::EFF);
        let assumed = bound.refinement.equations.len();
        let outcome = match bound.can_refine {
            true => self.reconcile(ty, expected, is_effect, span, &mut bound.refinement.equations),
            false => self.types.unify(ty, expected),
        };
        match outcome {
            Ok(()) => {}
            Err(_) if bound.can_refine && self.context.rereading => return Err(Self::impossible(bound, span)),
            Err(mismatch) => return Err(self.unmatchable(mismatch, [ty, expected], span, why)),
        }
        for &(left, _) in bound.refinement.equations[assumed..].iter().filter(|_| !is_effect) {
            bound.refinement.refuses_ambiguity = true;
            if matches!(self.types.node(left), Node::Rigid { kind: RigidKind::Quantified, .. }) && self.first_reading()
            {
                let error = Diagnostic::error(span, format!("a case cannot refine `{}`", self.show(left)));
                return Err(error
                    .label(format!("this pattern is only for `{}`", self.show(ty)))
                    .hint("only a locally abstract type can be refined: write `type a.` or `(type a)`"));
            }
        }
        for (declared, var) in vars {
            if self.types.is_var(var) && self.types.level(var) > self.context.level {
                if !bound.can_refine {
                    let error =
                        Diagnostic::error(span, format!("`{}` hides a type, which has no scope here", entry.name));
                    return Err(error
                        .label("the type would escape")
                        .hint("take it apart with `match`, `fun`, or a `let .. in` of one binding"));
                }
                let var = self.types.find(var);
                self.types.make_rigid(var, declared, RigidKind::Existential, self.context.level);
                let name = format!("{}_'{}", entry.name, self.types.variable_name(declared));
                self.types.rename_rigid(var, &name, RigidKind::Existential);
                bound.refinement.rigid.push(var);
            }
        }
        Ok((params, ty))
    }

    fn unmatchable(&mut self, mismatch: Mismatch, types: [TypeId; 2], span: Span, why: Why) -> Diagnostic {
        let error = self.reporter().pattern_mismatch(mismatch, types, span, why);
        if self.types.same_head(types[0], types[1]) && matches!(mismatch, Mismatch::Clash { .. }) {
            return error.hint("for the cases to differ in an index, name it with `type a.` or `(type a)`");
        }
        error
    }

    /// Reads the annotation of `C (type a b) (.. : annotation)`, which must be `ty`, the type of the arguments. The names
    /// are for some of the `existentials` that `C` has brought.
    pub(super) fn name_existentials(
        &mut self,
        names: &[ast::Ident],
        annotation: &ast::Type,
        ty: TypeId,
        existentials: &[TypeId],
        bound: &mut Bound,
    ) -> Checking<()> {
        check_distinct("type", names.iter().map(|name| (&name.name, name.span)))?;
        let vars = self.fresh_list(names.len());
        for (name, &var) in names.iter().zip(&vars) {
            self.context.env.bind(&name.name, Entry::Rigid(var));
        }
        let written = self.annotation(annotation)?;
        self.expect(written, ty, annotation.span, Why::Rule("this is the type of the constructor's arguments"))?;
        for (name, var) in names.iter().zip(vars) {
            let named = self.types.find(var);
            if existentials.contains(&named) && bound.refinement.names.iter().all(|&(_, other)| other != named) {
                self.types.rename_rigid(named, &name.name, RigidKind::Abstract);
            } else if !self.context.rereading {
                let message = format!("`{}` must name a type that the constructor hides", name.name);
                return Err(Diagnostic::error(name.span, message).label(format!("it would be `{}`", self.show(named))));
            }
            bound.refinement.names.push((name.name.clone(), named));
        }
        Ok(())
    }

    /// Whether a pattern may have a constructor with a type of its own, as far as its names tell.
    pub(super) fn may_refine(&mut self, pattern: &ast::Pattern) -> Checking<bool> {
        let parts: Vec<&ast::Pattern> = match &pattern.kind {
            Written::ConstructNamingTypes { .. } => return Ok(true),
            Written::Construct(path, _) if self.may_name_refining(path)? => return Ok(true),
            Written::List(_) if self.may_name_refining(&ast::Path::simple("::".into(), pattern.span))? => {
                return Ok(true);
            }
            Written::Open(path, inner) => {
                return self.scoped(|this| {
                    this.open_path(path)?;
                    this.may_refine(inner)
                });
            }
            Written::Construct(_, argument) | Written::Tag(_, argument) => argument.as_deref().into_iter().collect(),
            Written::Alias(inner, _) | Written::Annotated(inner, _) | Written::Lazy(inner) => vec![inner],
            Written::Tuple(parts) | Written::List(parts) | Written::Array(parts) | Written::Or(parts) => {
                parts.iter().collect()
            }
            Written::Record { fields } => fields.iter().map(|(_, field)| field).collect(),
            _ => Vec::new(),
        };
        self.any_may_refine(parts)
    }

    pub(super) fn any_may_refine<'p>(
        &mut self,
        patterns: impl IntoIterator<Item = &'p ast::Pattern>,
    ) -> Checking<bool> {
        for pattern in patterns {
            if self.may_refine(pattern)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A name that is not in scope may yet be found through the matched type.
    fn may_name_refining(&mut self, path: &ast::Path) -> Checking<bool> {
        let mut is_in_scope = false;
        let refining = self.find(Namespace::Constructor, &path.modules, &path.name, |_, entry| {
            is_in_scope = true;
            matches!(entry, Entry::Constructor(entry) if entry.has_own_type)
        })?;
        Ok(refining.is_some() || !is_in_scope)
    }
}
