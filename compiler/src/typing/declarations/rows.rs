//! Written types of polymorphic variants, recursive types and private rows.

use std::collections::BTreeMap;

use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{self, RowBound, RowField, TypeKind};
use crate::typed::{DeclId, Name, Representation, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;
use crate::typing::scope::Definition;
use crate::typing::types::{GENERIC, Node, Presence, RigidKind, Row, RowTag};

impl Checker<'_> {
    pub(super) fn row_annotation(&mut self, fields: &[RowField], bound: &RowBound, span: Span) -> Checking<TypeId> {
        let row = self.written_row(fields, bound)?;
        match self.anonymous_level() {
            Some(level) => Ok(self.types.new_row(row, level)),
            None if row.is_exact() => Ok(self.types.row(&row)),
            None => {
                let error = Diagnostic::error(span, "a type's definition cannot leave its tags undecided");
                Err(error
                    .label("this has a hidden type variable")
                    .hint("list the tags exactly, or name it by a parameter: `type 'a t = [> ..] as 'a`"))
            }
        }
    }

    /// A row with no rest yet.
    fn written_row(&mut self, fields: &[RowField], bound: &RowBound) -> Checking<Row> {
        let mut tags: BTreeMap<Name, RowTag> = BTreeMap::new();
        let mut abbreviation = None;
        for field in fields {
            let (more, span) = match field {
                RowField::Tag { name, constant, args } => {
                    let args = self.annotations(args)?;
                    let presence = Presence::Required;
                    (vec![RowTag { name: name.name.clone(), presence, is_constant: *constant, args }], name.span)
                }
                RowField::Inherit(written) => {
                    let ty = self.annotation(written)?;
                    abbreviation = Some(ty).filter(|_| fields.len() == 1 && !self.types.is_row(ty));
                    (self.exact_row(ty, written.span)?.tags, written.span)
                }
            };
            for mut tag in more {
                if let RowBound::AtMost { required } = bound
                    && required.iter().all(|name| name.name != tag.name)
                {
                    tag.presence = Presence::Allowed;
                }
                self.add_tag(&mut tags, tag, span)?;
            }
        }
        if let RowBound::AtMost { required } = bound
            && let Some(stray) = required.iter().find(|name| !tags.contains_key(&name.name))
        {
            let error = Diagnostic::error(stray.span, format!("the tag `{} is required but not allowed", stray.name));
            return Err(error.label("it is not among the tags before `>`"));
        }
        Ok(Row { abbreviation, ..Row::new(tags.into_values().collect(), !matches!(bound, RowBound::AtLeast)) })
    }

    fn add_tag(&mut self, tags: &mut BTreeMap<Name, RowTag>, tag: RowTag, span: Span) -> Checking<()> {
        if tag.is_required() && tag.args.len() + usize::from(tag.is_constant) > 1 {
            let error = Diagnostic::error(span, format!("the tag `{} is required, so it has one type", tag.name));
            return Err(error.label("`&` is for a tag that may be left out"));
        }
        let Some(earlier) = tags.get(&tag.name) else {
            tags.insert(tag.name.clone(), tag);
            return Ok(());
        };
        let mut pairs = earlier.args.iter().zip(&tag.args);
        let is_alike = earlier.is_constant == tag.is_constant && earlier.args.len() == tag.args.len();
        if is_alike && pairs.all(|(&a, &b)| self.agree(a, b)) {
            return Ok(());
        }
        let error = Diagnostic::error(span, format!("the tag `{} is given two different types", tag.name));
        Err(error.label("an earlier part of the type has it with another argument"))
    }

    /// Unifies two written types, unless that would constrain the variables of a declaration.
    fn agree(&mut self, a: TypeId, b: TypeId) -> bool {
        let mut declared = self.types.leaves(&[a, b]);
        declared.retain(|&leaf| self.anonymous_level().is_none() && self.types.is_var(leaf));
        self.types.unify(a, b).is_ok()
            && declared.iter().all(|&var| self.types.find(var) == var && self.types.is_var(var))
    }

    /// The row that `ty` stands for, as a union or `#t` needs it.
    pub fn exact_row(&mut self, ty: TypeId, span: Span) -> Checking<Row> {
        let label = match self.types.as_row(ty) {
            Some(row) if row.is_exact() => return Ok(row),
            Some(_) => "its tags are not known exactly",
            None => "it is not known here to be a polymorphic variant",
        };
        Err(Diagnostic::error(span, format!("cannot take the tags of `{}`", self.show(ty))).label(label))
    }

    /// `body as 'name`, where the body may mention the name.
    pub(super) fn aliased(&mut self, body: &ast::Type, name: &ast::Ident, span: Span) -> Checking<TypeId> {
        let Some(&known) = self.context.type_vars.known.get(&name.name) else {
            let count = self.types.count();
            let var = self.types.named_var(&name.name, self.context.type_vars.level.unwrap_or(GENERIC));
            self.context.type_vars.known.insert(name.name.clone(), var);
            let ty = self.annotation(body)?;
            self.expect(ty, var, span, Why::Annotation(name.span))?;
            self.types.settle_levels_since(count);
            return Ok(var);
        };
        if let Node::Rigid { kind: RigidKind::Quantified, .. } = self.types.node(known)
            && let TypeKind::Row(fields, bound) = &body.kind
        {
            return self.row_with_rest(fields, bound, name, known);
        }
        // In a declaration, the name binds the row's rest.
        let ty = match (&body.kind, self.anonymous_level()) {
            (TypeKind::Row(fields, bound), None) => {
                let row = self.written_row(fields, bound)?;
                self.types.new_row(row, GENERIC)
            }
            _ => self.annotation(body)?,
        };
        self.expect(ty, known, span, Why::Annotation(name.span))?;
        Ok(ty)
    }

    /// The row of `'a. [> ..] as 'a`, where what is quantified is its `rest`.
    fn row_with_rest(
        &mut self,
        fields: &[RowField],
        bound: &RowBound,
        name: &ast::Ident,
        rest: TypeId,
    ) -> Checking<TypeId> {
        let count = self.types.count();
        let whole = self.types.var(GENERIC);
        self.context.type_vars.known.insert(name.name.clone(), whole);
        let row = self.written_row(fields, bound)?;
        let row = self.types.row(&Row { rest: Some(rest).filter(|_| !row.is_exact()), ..row });
        self.expect(row, whole, name.span, Why::Unknown)?;
        self.types.settle_levels_since(count);
        Ok(row)
    }

    /// Makes `decl` a private view of the written type, which it gives. The names of its parameters are in scope.
    pub fn define_private(&mut self, decl: DeclId, written: &ast::Type) -> Checking<TypeId> {
        self.types.decls[decl].private_row = None;
        let (body, alias) = match &written.kind {
            TypeKind::Alias(body, name) => (&**body, Some(name)),
            _ => (written, None),
        };
        let manifest = match &body.kind {
            TypeKind::Row(fields, bound @ (RowBound::AtLeast | RowBound::AtMost { .. })) => {
                let own = self.types.own_type(decl);
                self.context.type_vars.known.extend(alias.map(|name| (name.name.clone(), own)));
                let row = self.written_row(fields, bound)?;
                if row.is_exact() {
                    let error = Diagnostic::error(body.span, "this private row leaves no tag undecided");
                    return Err(error.label("every tag that it allows is required"));
                }
                let row = self.types.row(&Row { rest: Some(own), ..row });
                self.types.decls[decl].private_row = Some(row);
                row
            }
            _ => self.annotation(written)?,
        };
        self.decls[decl].definition = Definition::Private(manifest);
        self.decls[decl].representation = Representation::Alias(manifest);
        Ok(manifest)
    }

    /// Checks that `ty`, in the parameters of `actual`, is within the `bounds` of the private row `wanted`.
    pub fn match_private_row(
        &mut self,
        actual: DeclId,
        ty: TypeId,
        wanted: DeclId,
        bounds: TypeId,
    ) -> Result<(), String> {
        let (count, level) = (self.types.decls[wanted].params.len(), self.context.level);
        let args: Vec<TypeId> = (0..count).map(|_| self.types.rigid("a", RigidKind::Quantified, level)).collect();
        let ty = self.types.apply_params(actual, &args, ty, level);
        let bounds = self.types.apply_params(wanted, &args, bounds, level);
        let row = self.types.written_row(bounds).expect("a private row is a row");
        let flexible = self.types.new_row(row, level);
        self.types.unify(ty, flexible).map_err(|mismatch| match self.view().row_fault(mismatch) {
            Some(fault) => fault,
            None => format!("it should be within `{}`", self.show(bounds)),
        })
    }
}
