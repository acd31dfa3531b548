//! Patterns, with the type equations and existential variables that the constructors of effects bring.

use rustc_hash::FxHashMap;

use super::literals::constant;
use super::polymorphic_fields::FieldVariable;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{self, PatternKind as Written};
use crate::typed::{Constant, ConstructorId, DeclId, Name, Pattern, PatternKind, TypeId, ValueId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;
use crate::typing::scope::{ConstructorEntry, ConstructorKind, Tag};
use crate::typing::types::{Head, RigidKind};

/// What a pattern brings into scope.
#[derive(Default)]
pub(super) struct Bound {
    pub values: Vec<ValueId>,
    /// Where each variable is bound in the current alternative.
    places: FxHashMap<Name, Span>,
    /// The variables of the first alternative, while a later one is checked.
    shared: FxHashMap<Name, ValueId>,
    /// Whether this is the pattern of a case, the only kind that can refine types.
    in_case: bool,
    /// Whether checking is inside an or-pattern, whose variables cannot be polymorphic.
    in_alternative: bool,
    /// Those of `values` that stand for polymorphic fields.
    pub fields: Vec<FieldVariable>,
    pub rigid: Vec<TypeId>,
    /// They are in force when checking the pattern ends.
    pub equations: Vec<(TypeId, TypeId)>,
}

impl Bound {
    pub fn for_case() -> Bound {
        Bound { in_case: true, ..Bound::default() }
    }
}

impl Checker<'_> {
    pub(super) fn pattern(
        &mut self,
        written: &ast::Pattern,
        ty: TypeId,
        why: Why,
        bound: &mut Bound,
    ) -> Checking<Pattern> {
        let span = written.span;
        let kind = match &written.kind {
            Written::Any => PatternKind::Any,
            Written::Var(name) => PatternKind::Var(self.bind_variable(name, ty, span, bound)?),
            Written::Alias(inner, name) => {
                let inner = self.pattern(inner, ty, why, bound)?;
                let narrowed = self.narrowed_type(&inner, bound.in_case)?;
                PatternKind::Alias(Box::new(inner), self.bind_variable(&name.name, narrowed, name.span, bound)?)
            }
            Written::Constant(written) => {
                let (value, own) = constant(written);
                self.expect_pattern(own, ty, span, why)?;
                PatternKind::Constant(value)
            }
            Written::CharRange(low, high) => {
                self.expect_pattern(TypeId::CHAR, ty, span, why)?;
                PatternKind::CharRange(*low, *high)
            }
            Written::Tuple(items) => {
                let parts = self.pattern_parts(Head::Tuple, items.len(), ty, span, why)?;
                PatternKind::Tuple(self.patterns(items, parts.into_iter(), why, bound)?)
            }
            Written::Construct(path, argument) => {
                return self.construct_pattern(path, argument.as_deref(), span, ty, why, bound);
            }
            Written::List(items) if !self.is_builtin_list(ty, span)? => {
                let node = |name: &str, argument| ast::Pattern {
                    kind: Written::Construct(ast::Path::simple(name.into(), span), argument),
                    span,
                };
                let cells = items.iter().rfold(node("[]", None), |rest, item| {
                    node("::", Some(Box::new(ast::Pattern { kind: Written::Tuple(vec![item.clone(), rest]), span })))
                });
                return self.pattern(&cells, ty, why, bound);
            }
            Written::List(items) => {
                let element = self.pattern_parts(Head::Named(DeclId::LIST), 1, ty, span, why)?[0];
                let items = self.patterns(items, std::iter::repeat(element), why, bound)?;
                items.into_iter().rfold(PatternKind::Construct(ConstructorId::NIL, Vec::new()), |rest, item| {
                    PatternKind::Construct(ConstructorId::CONS, vec![item, Pattern { kind: rest, ty, span }])
                })
            }
            Written::Array(items) => {
                let element = self.pattern_parts(Head::Named(DeclId::ARRAY), 1, ty, span, why)?[0];
                PatternKind::Array(self.patterns(items, std::iter::repeat(element), why, bound)?)
            }
            Written::Tag(name, argument) => self.tag_pattern(&name.name, argument.as_deref(), span, ty, why, bound)?,
            Written::TagsOf(path) => self.tags_of(path, span, ty, why)?,
            Written::Unpack(name) if &*name.name == "_" => PatternKind::Any,
            Written::Unpack(name) => PatternKind::Var(self.bind_variable(&name.name, ty, span, bound)?),
            Written::ConstructNamingTypes { .. } => {
                return Err(Diagnostic::outside_language(
                    span,
                    "names for the existential types of a GADT's constructor are",
                ));
            }
            Written::Lazy(inner) => {
                let content = self.pattern_parts(Head::Named(DeclId::LAZY), 1, ty, span, why)?[0];
                PatternKind::Lazy(Box::new(self.pattern(inner, content, why, bound)?))
            }
            Written::Record { fields } => self.record_pattern(fields, span, ty, why, bound)?,
            Written::Or(alternatives) => {
                let alternatives: Vec<_> = alternatives.iter().map(|alternative| (alternative, ty)).collect();
                PatternKind::Or(self.alternatives(&alternatives, why, bound)?)
            }
            Written::Annotated(inner, annotation) => {
                let own = self.annotation(annotation)?;
                self.expect_pattern(own, ty, span, why)?;
                return self.pattern(inner, own, Why::Annotation(annotation.span), bound);
            }
            Written::Exception(_) => {
                let error = Diagnostic::error(span, "an `exception` pattern cannot stand here");
                return Err(error.label("it belongs at the top of a case of a `match`"));
            }
            Written::Open(path, inner) => {
                return self.scoped(|this| {
                    this.open_path(path)?;
                    this.pattern(inner, ty, why, bound)
                });
            }
        };
        Ok(Pattern { kind, ty, span })
    }

    fn patterns(
        &mut self,
        items: &[ast::Pattern],
        types: impl Iterator<Item = TypeId>,
        why: Why,
        bound: &mut Bound,
    ) -> Checking<Vec<Pattern>> {
        items.iter().zip(types).map(|(item, ty)| self.pattern(item, ty, why, bound)).collect()
    }

    pub(super) fn expect_pattern(&mut self, own: TypeId, expected: TypeId, span: Span, why: Why) -> Checking<()> {
        self.types
            .unify(own, expected)
            .map_err(|mismatch| self.reporter().pattern_mismatch(mismatch, [own, expected], span, why))
    }

    fn pattern_parts(&mut self, head: Head, count: usize, ty: TypeId, span: Span, why: Why) -> Checking<Vec<TypeId>> {
        let parts = self.fresh_list(count);
        let own = self.types.compound(head, &parts);
        self.expect_pattern(own, ty, span, why)?;
        Ok(parts)
    }

    fn bind_variable(&mut self, name: &Name, ty: TypeId, span: Span, bound: &mut Bound) -> Checking<ValueId> {
        if let Some(first) = bound.places.insert(name.clone(), span) {
            let error = Diagnostic::error(span, format!("the variable `{name}` is bound twice"));
            let hint = "to test two parts for equality, give them different names and add a `when` guard";
            let error = error.label("again here").secondary(first, "first here");
            return Err(if bound.in_case { error.hint(hint) } else { error });
        }
        let id = match bound.shared.get(name) {
            Some(&id) => {
                let why = Why::Like(self.values[id].span, "in the first alternative it has type");
                self.expect(ty, self.values[id].ty, span, why)?;
                id
            }
            None => self.new_value(name, ty, span),
        };
        bound.values.push(id);
        Ok(id)
    }

    /// Checks patterns that must bind the same variables, each against its own type.
    pub(super) fn alternatives(
        &mut self,
        alternatives: &[(&ast::Pattern, TypeId)],
        why: Why,
        bound: &mut Bound,
    ) -> Checking<Vec<Pattern>> {
        let (values_before, equations_before) = (bound.values.len(), bound.equations.len());
        let mut first: Option<(Vec<ValueId>, Span)> = None;
        let mut checked = Vec::new();
        for &(alternative, ty) in alternatives {
            let was_in_alternative = std::mem::replace(&mut bound.in_alternative, true);
            checked.push(self.pattern(alternative, ty, why, bound)?);
            bound.in_alternative = was_in_alternative;
            for (rigid, _) in bound.equations.drain(equations_before..) {
                self.types.set_equation(rigid, None);
            }
            let mut values = bound.values.split_off(values_before);
            for &id in &values {
                bound.places.remove(&self.values[id].name);
                bound.shared.insert(self.values[id].name.clone(), id);
            }
            values.sort();
            let (wanted, first_span) = first.get_or_insert_with(|| (values.clone(), alternative.span));
            let lacking =
                |all: &[ValueId], some: &[ValueId]| all.iter().find(|id| some.binary_search(id).is_err()).copied();
            let missing = lacking(wanted, &values).map(|id| (id, alternative.span));
            if let Some((id, span)) = missing.or(lacking(&values, wanted).map(|id| (id, *first_span))) {
                let value = &self.values[id];
                let error = Diagnostic::error(span, format!("`{}` is not bound in every alternative", value.name));
                return Err(error.label("not bound in this one").secondary(value.span, "bound here"));
            }
        }
        for id in first.into_iter().flat_map(|(values, _)| values) {
            bound.places.insert(self.values[id].name.clone(), self.values[id].span);
            bound.values.push(id);
        }
        Ok(checked)
    }

    fn record_pattern(
        &mut self,
        fields: &[(ast::Path, ast::Pattern)],
        span: Span,
        ty: TypeId,
        why: Why,
        bound: &mut Bound,
    ) -> Checking<PatternKind> {
        let paths: Vec<&ast::Path> = fields.iter().map(|(path, _)| path).collect();
        let record = self.choose_record(&paths, ty, false)?;
        self.expect_pattern(record.ty, ty, span, why)?;
        let (mut parts, mut whole) = (Vec::new(), None);
        for ((path, field), &index) in fields.iter().zip(&record.indices) {
            let is_polymorphic = !record.fields[index as usize].quantified.is_empty();
            match &field.kind {
                Written::Any if is_polymorphic => {}
                Written::Var(name) if is_polymorphic && !bound.in_alternative => {
                    let variable = self.bind_variable(name, TypeId::UNIT, field.span, bound)?;
                    let whole = *whole.get_or_insert_with(|| self.temporary_variable("record", record.ty, span));
                    bound.fields.push(FieldVariable { variable, record: whole, decl: record.decl, index });
                }
                _ => {
                    let ty = self.field_type(&record, index);
                    parts.push((index, self.pattern(field, ty, Why::Declared(path.span), bound)?));
                }
            }
        }
        let kind = PatternKind::Record(parts);
        Ok(match whole {
            Some(whole) => PatternKind::Alias(Box::new(Pattern { kind, ty, span }), whole),
            None => kind,
        })
    }

    fn construct_pattern(
        &mut self,
        path: &ast::Path,
        argument: Option<&ast::Pattern>,
        span: Span,
        expected: TypeId,
        why: Why,
        bound: &mut Bound,
    ) -> Checking<Pattern> {
        let entry = self.constructor(path, expected)?;
        let wildcards;
        let args = match argument {
            Some(any @ ast::Pattern { kind: Written::Any, .. }) => {
                wildcards = vec![any.clone(); entry.args.len()];
                wildcards.as_slice()
            }
            Some(ast::Pattern { kind: Written::Tuple(items), .. }) if entry.args.len() != 1 => items.as_slice(),
            _ => argument.map_or(&[][..], std::slice::from_ref),
        };
        self.check_arity(&entry, args.len(), span)?;
        let (params, ty) = if entry.kind == ConstructorKind::Refining {
            self.refine_by(&entry, expected, span, why, bound)?
        } else {
            let (params, ty) = self.instantiate_constructor(&entry);
            self.expect_pattern(ty, expected, span, why)?;
            (params, ty)
        };
        let why = if self.types.level(entry.result) == 0 { Why::Declared(path.span) } else { why };
        let kind = match entry.tag.get() {
            Tag::Unit => PatternKind::Constant(Constant::Unit),
            Tag::Bool(value) => PatternKind::Constant(Constant::Bool(value)),
            Tag::Id(id) => PatternKind::Construct(id, self.patterns(args, params.into_iter(), why, bound)?),
        };
        Ok(Pattern { kind, ty, span })
    }

    /// Matches a constructor that has a result type of its own. The variables that the expected type does not
    /// settle are existential.
    fn refine_by(
        &mut self,
        entry: &ConstructorEntry,
        expected: TypeId,
        span: Span,
        why: Why,
        bound: &mut Bound,
    ) -> Checking<(Vec<TypeId>, TypeId)> {
        let (params, ty) = self.deeper(|this| Ok(this.instantiate_constructor(entry)))?;
        let vars = self.types.take_instantiation();
        let outcome = match bound.in_case {
            true => self.types.refine(ty, expected, &mut bound.equations),
            false => self.types.unify(ty, expected),
        };
        outcome.map_err(|mismatch| self.reporter().pattern_mismatch(mismatch, [ty, expected], span, why))?;
        for (declared, var) in vars {
            if self.types.is_var(var) && self.types.level(var) > self.context.level {
                if !bound.in_case {
                    let message = format!("`{}` hides a type, so only a `match` can take it apart", entry.name);
                    return Err(Diagnostic::error(span, message).label("not in a case of a `match`"));
                }
                let var = self.types.find(var);
                self.types.make_rigid(var, declared, RigidKind::Existential, self.context.level);
                bound.rigid.push(var);
            }
        }
        Ok((params, ty))
    }
}
