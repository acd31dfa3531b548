//! Patterns, and the variables that they bind.

use rustc_hash::FxHashMap;

use super::literals::constant;
use super::polymorphic_fields::FieldVariable;
use super::refinement::Refinement;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{self, PatternKind as Written};
use crate::typed::{Constant, ConstructorId, DeclId, Name, Pattern, PatternKind, TypeId, ValueId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;
use crate::typing::scope::Tag;
use crate::typing::types::Head;

/// What a pattern brings into scope.
#[derive(Default)]
pub(super) struct Bound {
    pub values: Vec<ValueId>,
    /// Where each variable is bound in the current alternative.
    places: FxHashMap<Name, Span>,
    /// The variables of the first alternative, while a later one is checked.
    shared: FxHashMap<Name, ValueId>,
    /// Whether this is the pattern of a case, which can have a guard.
    in_case: bool,
    /// Whether checking is inside an or-pattern, whose variables cannot be polymorphic.
    in_alternative: bool,
    /// Those of `values` that stand for polymorphic fields.
    pub fields: Vec<FieldVariable>,
    /// Whether the pattern has a scope for existential variables and equations.
    pub can_refine: bool,
    pub refinement: Refinement,
}

impl Bound {
    pub fn for_case() -> Bound {
        Bound { in_case: true, ..Bound::for_parameter() }
    }

    pub fn for_parameter() -> Bound {
        Bound { can_refine: true, ..Bound::default() }
    }
}

/// `constructor (type types) argument`
struct Application<'p> {
    constructor: &'p ast::Path,
    types: &'p [ast::Ident],
    argument: Option<&'p ast::Pattern>,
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
                let (narrowed, retagged) = self.narrowed_type(&inner)?;
                let variable = self.bind_variable(&name.name, narrowed, name.span, bound)?;
                self.values[variable].retagged.extend(retagged);
                PatternKind::Alias(Box::new(inner), variable)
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
            Written::Construct(constructor, argument) => {
                let application = Application { constructor, types: &[], argument: argument.as_deref() };
                return self.construct_pattern(application, span, ty, why, bound);
            }
            Written::ConstructNamingTypes { constructor, types, argument } => {
                let application = Application { constructor, types, argument: Some(argument) };
                return self.construct_pattern(application, span, ty, why, bound);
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
            Written::Lazy(inner) => {
                let content = self.pattern_parts(Head::Named(DeclId::LAZY), 1, ty, span, why)?[0];
                PatternKind::Lazy(Box::new(self.pattern(inner, content, why, bound)?))
            }
            Written::Record { fields } => self.record_pattern(fields, span, ty, why, bound)?,
            Written::Or(alternatives) => {
                let alternatives: Vec<_> = alternatives.iter().map(|alternative| (alternative, ty)).collect();
                PatternKind::Or(self.alternatives(&alternatives, why, bound)?.into_iter().flatten().collect())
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

    /// Checks patterns that must bind the same variables, each against its own type, and gives those that are possible.
    /// What one shows of types holds only inside it.
    pub(super) fn alternatives(
        &mut self,
        alternatives: &[(&ast::Pattern, TypeId)],
        why: Why,
        bound: &mut Bound,
    ) -> Checking<Vec<Option<Pattern>>> {
        let values_before = bound.values.len();
        let (equations_before, names_before) = (bound.refinement.equations.len(), bound.refinement.names.len());
        let mut first: Option<(Vec<ValueId>, Span)> = None;
        let mut checked = Vec::new();
        for &(alternative, ty) in alternatives {
            let was_in_alternative = std::mem::replace(&mut bound.in_alternative, true);
            let pattern = self.if_possible(bound, |this, bound| this.pattern(alternative, ty, why, bound))?;
            bound.in_alternative = was_in_alternative;
            let is_possible = pattern.is_some();
            checked.push(pattern);
            bound.refinement.equations.truncate(equations_before);
            bound.refinement.names.truncate(names_before);
            let mut values = bound.values.split_off(values_before);
            for &id in &values {
                bound.places.remove(&self.values[id].name);
                if is_possible {
                    bound.shared.insert(self.values[id].name.clone(), id);
                }
            }
            if !is_possible {
                continue;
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
        let Some((values, _)) = first else { return Err(Self::impossible(bound, alternatives[0].0.span)) };
        for id in values {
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
        let mut fields: Vec<_> = fields.iter().zip(&record.indices).collect();
        // Equations pass from field to field in the order of the declaration.
        if !record.indices.is_sorted() && self.any_may_refine(fields.iter().map(|((_, field), _)| field))? {
            fields.sort_by_key(|&(_, index)| index);
        }
        for ((path, field), &index) in fields {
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
        Application { constructor: path, types, argument }: Application,
        span: Span,
        expected: TypeId,
        why: Why,
        bound: &mut Bound,
    ) -> Checking<Pattern> {
        let entry = self.constructor(path, expected)?;
        let (argument, annotation) = match argument.map(|argument| &argument.kind) {
            Some(Written::Annotated(inner, annotation)) if !types.is_empty() || entry.args.len() > 1 => {
                (Some(&**inner), Some(annotation))
            }
            _ if types.is_empty() => (argument, None),
            _ => {
                let error = Diagnostic::error(span, "nothing says which hidden types these names are for");
                return Err(error.hint(format!("give the argument's type, as in `{path} (type a) (x : a t)`")));
            }
        };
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
        let rigid_before = bound.refinement.rigid.len();
        let (params, ty) = if entry.has_own_type {
            self.refine_by(&entry, expected, span, why, bound)?
        } else {
            let (params, ty) = self.instantiate_constructor(&entry);
            self.expect_pattern(ty, expected, span, why)?;
            (params, ty)
        };
        if let Some(annotation) = annotation {
            let whole = if let [only] = params[..] { only } else { self.types.tuple(&params) };
            let existentials = bound.refinement.rigid[rigid_before..].to_vec();
            self.name_existentials(types, annotation, whole, &existentials, bound)?;
        }
        let why = if self.types.level(entry.result) == 0 { Why::Declared(path.span) } else { why };
        let kind = match entry.tag.get() {
            Tag::Unit => PatternKind::Constant(Constant::Unit),
            Tag::Bool(value) => PatternKind::Constant(Constant::Bool(value)),
            Tag::Id(id) => PatternKind::Construct(id, self.patterns(args, params.into_iter(), why, bound)?),
        };
        Ok(Pattern { kind, ty, span })
    }
}
