//! From the types of inference to core types, under the current meaning of the type variables.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::Specialiser;
use super::limits::MAX_GROWTH;
use crate::ir::{Constructor, DataDef, Field, ScopedMap, Ty, Type};
use crate::typed::MAX_TYPE_SIZE;
use crate::typed::{self, ConstructorId, DeclId, Instantiation, Representation, Shape, TypeId, Witness};

/// Types for some type variables.
pub type Substitution = Vec<(TypeId, Ty)>;

#[derive(Default)]
pub struct TypeMap {
    variables: ScopedMap<TypeId, Ty>,
    /// Changes with `variables`. An entry of `converted` holds only under the stamp that it was made with.
    stamp: u32,
    last_stamp: u32,
    converted: SecondaryMap<TypeId, Option<(u32, Ty)>>,
    /// The arguments are those of the declaration's parameters and then of its captured variables.
    applications: FxHashMap<(DeclId, Vec<Ty>), Ty>,
    declarations: FxHashMap<Ty, (DeclId, Vec<Ty>)>,
    /// The instances of each declaration whose fields are being converted, outermost first.
    unfinished: FxHashMap<DeclId, Vec<Ty>>,
    /// The constructors that hold the fields of an immutable inline record themselves, and that record's type.
    flattened: FxHashMap<(Ty, u32), Ty>,
    /// Absent for a type with no parts.
    sizes: FxHashMap<Ty, u32>,
    opaque: FxHashMap<TypeId, Ty>,
}

impl TypeMap {
    pub fn size(&self, ty: Ty) -> u32 {
        self.sizes.get(&ty).copied().unwrap_or(1)
    }

    /// The declaration of which a data type is an instance, and its arguments.
    pub fn declaration(&self, ty: Ty) -> Option<(DeclId, &[Ty])> {
        self.declarations.get(&ty).map(|(decl, args)| (*decl, args.as_slice()))
    }

    /// What a type variable stands for here.
    pub fn meaning(&self, var: TypeId) -> Option<Ty> {
        self.variables.get(&var).copied()
    }

    pub fn flattened_record(&self, ty: Ty, constructor: u32) -> Option<Ty> {
        self.flattened.get(&(ty, constructor)).copied()
    }
}

impl<'a> Specialiser<'a> {
    pub(super) fn with_types<T>(&mut self, given: &[(TypeId, Ty)], run: impl FnOnce(&mut Self) -> T) -> T {
        if given.is_empty() {
            return run(self);
        }
        let types = &mut self.types;
        let scope = types.variables.enter();
        given.iter().for_each(|&(var, ty)| types.variables.insert(var, ty));
        types.last_stamp += 1;
        let stamp = std::mem::replace(&mut types.stamp, types.last_stamp);
        let result = run(self);
        self.types.stamp = stamp;
        self.types.variables.leave(scope);
        result
    }

    /// The types that a use gives to these variables of its definition.
    pub(super) fn substitution(&mut self, variables: &[TypeId], instantiation: &Instantiation) -> Substitution {
        let given = |var: TypeId| instantiation.iter().find(|(known, _)| *known == var).map_or(var, |&(_, ty)| ty);
        variables.iter().map(|&var| (var, self.ty(given(var)))).collect()
    }

    /// Runs `run` where the variables of a declaration stand for these arguments.
    pub(super) fn with_arguments<T>(&mut self, decl: DeclId, args: &[Ty], run: impl FnOnce(&mut Self) -> T) -> T {
        let decl = &self.source.decls[decl];
        let given: Substitution = decl.params.iter().chain(&decl.captured).copied().zip(args.iter().copied()).collect();
        self.with_types(&given, run)
    }

    pub(super) fn ty(&mut self, ty: TypeId) -> Ty {
        if let Some((stamp, known)) = self.types.converted[ty]
            && stamp == self.types.stamp
        {
            return known;
        }
        let source = self.source;
        let converted = match source.types.shape(ty) {
            Shape::Var(var) => self.types.variables.get(&var).copied().unwrap_or_else(|| self.leftover(var)),
            Shape::Tuple(parts) => {
                let parts = self.tys(parts);
                self.compound(Type::Tuple(parts))
            }
            Shape::Arrow(param, result) => {
                let (param, result) = (self.ty(param), self.ty(result));
                self.arrow(param, result)
            }
            Shape::Row(_) => self.variants(),
            Shape::Named(decl, args) => {
                let args = args.iter().chain(&source.decls[decl].captured).map(|&arg| self.ty(arg)).collect();
                self.applied(decl, args)
            }
        };
        self.types.converted[ty] = Some((self.types.stamp, converted));
        converted
    }

    pub(super) fn tys(&mut self, types: &[TypeId]) -> Vec<Ty> {
        types.iter().map(|&ty| self.ty(ty)).collect()
    }

    fn leftover(&mut self, var: TypeId) -> Ty {
        if self.has_casts {
            return self.obj();
        }
        if !self.options.opaque {
            return Ty::UNIT;
        }
        let count = self.types.opaque.len();
        *self.types.opaque.entry(var).or_insert_with(|| {
            let letter = char::from(b'a' + (count % 26) as u8);
            let name = if count < 26 { letter.to_string() } else { format!("{letter}{}", count / 26) };
            self.tables.types.intern(Type::Opaque(self.tables.symbols.intern(name)))
        })
    }

    /// Interns a type that has parts.
    pub(super) fn compound(&mut self, shape: Type) -> Ty {
        let size = match &shape {
            Type::Tuple(parts) => self.size_around(parts),
            Type::Arrow(params, result) => self.size_around(&[params[0], *result]),
            Type::Resumption(taken, given) => self.size_around(&[*taken, *given]),
            Type::Array(item) => self.size_around(&[*item]),
            _ => 1,
        };
        let ty = self.tables.types.intern(shape);
        self.types.sizes.insert(ty, size);
        ty
    }

    fn size_around(&mut self, parts: &[Ty]) -> u32 {
        let size = parts.iter().fold(1u32, |size, &part| size.saturating_add(self.types.size(part)));
        if size > MAX_TYPE_SIZE {
            self.refuse_large_type();
        }
        size
    }

    pub(super) fn applied(&mut self, decl: DeclId, args: Vec<Ty>) -> Ty {
        match decl {
            _ if let Some(base) = base_type(decl) => return base,
            DeclId::ARRAY => return self.compound(Type::Array(args[0])),
            DeclId::CONTINUATION => return self.compound(Type::Resumption(args[0], args[1])),
            _ => {}
        }
        let key = (decl, args);
        if let Some(&known) = self.types.applications.get(&key) {
            return known;
        }
        match self.source.decls[decl].representation {
            Representation::Alias(body) => {
                let ty = self.with_arguments(decl, &key.1, |this| this.ty(body));
                self.types.applications.insert(key, ty);
                ty
            }
            Representation::Witness(Witness::Filled) => self.filled(key.1[0], &key.1[1..], &mut FxHashMap::default()),
            Representation::Witness(Witness::Constructor(id)) => self.constructor_witness(id),
            _ => self.new_instance(decl, key.1),
        }
    }

    fn new_instance(&mut self, decl: DeclId, args: Vec<Ty>) -> Ty {
        let declared = &self.source.decls[decl];
        let unfinished = self.types.unfinished.entry(decl).or_default();
        if let Some(&outer) = unfinished.last()
            && (unfinished.len() > MAX_GROWTH as usize || self.error.is_some())
        {
            self.refuse_nested_type(&declared.name);
            return outer;
        }
        let (is_nested, outer) = (unfinished.len() > 2, unfinished.last().copied());
        if is_nested && args.iter().any(|&arg| self.types.size(arg) > MAX_TYPE_SIZE / 16) {
            self.refuse_nested_type(&declared.name);
        }
        let ty = self.new_data(&declared.name, &args[..declared.params.len()], Vec::new());
        if !args.is_empty() {
            self.count_copy();
        }
        self.types.applications.insert((decl, args.clone()), ty);
        self.types.declarations.insert(ty, (decl, args.clone()));
        let is_growing = outer.is_some_and(|outer| self.types.size(ty) > self.types.size(outer));
        let is_open = match &declared.representation {
            Representation::Extensible => true,
            Representation::Variant(ids) => {
                let is_built_in = matches!(decl, DeclId::LIST | DeclId::OPTION);
                is_growing && !is_built_in || ids.iter().any(|&id| self.has_own_type(id))
            }
            _ => false,
        };
        if is_open {
            self.open.declare(ty);
            return ty;
        }
        self.types.unfinished.entry(decl).or_default().push(ty);
        let constructors = self.with_arguments(decl, &args, |this| match &declared.representation {
            Representation::Record(fields) => {
                let fields = this.record_fields(ty, fields);
                vec![this.constructor(&declared.name, fields)]
            }
            Representation::Variant(constructors) => constructors.iter().map(|&id| this.variant_case(ty, id)).collect(),
            Representation::Primitive => this.lazy_cell(args[0]),
            Representation::Empty
            | Representation::Extensible
            | Representation::Alias(_)
            | Representation::Witness(_) => Vec::new(),
        });
        self.types.unfinished.entry(decl).or_default().pop();
        self.data_mut(ty).constructors.extend(constructors);
        ty
    }

    /// Whether a variant's constructor is declared as a GADT's, with variables or a result type of its own.
    fn has_own_type(&self, id: ConstructorId) -> bool {
        let constructor = &self.source.constructors[id];
        constructor.vars != self.source.decls[constructor.decl].params
    }

    pub(super) fn new_data(&mut self, name: &str, args: &[Ty], constructors: Vec<Constructor>) -> Ty {
        let size = self.size_around(args);
        let name = self.tables.symbols.intern(name);
        let ty = self.tables.types.new_data(DataDef { name, args: args.to_vec(), constructors, environment_of: None });
        self.types.sizes.insert(ty, size);
        ty
    }

    pub(super) fn data_mut(&mut self, ty: Ty) -> &mut DataDef {
        let Type::Data(id) = self.tables.types[ty] else { unreachable!("not a data type") };
        &mut self.tables.types.data[id]
    }

    pub(super) fn constructor(&mut self, name: &str, fields: Vec<Field>) -> Constructor {
        Constructor { name: self.tables.symbols.intern(name), fields }
    }

    fn record_fields(&mut self, record: Ty, fields: &[typed::Field]) -> Vec<Field> {
        let convert = |(index, field): (usize, &typed::Field)| Field {
            name: Some(self.tables.symbols.intern(&*field.name)),
            ty: if field.quantified.is_empty() {
                self.ty(field.ty)
            } else {
                self.instance_record(record, index as u32)
            },
            mutable: field.mutable,
        };
        fields.iter().enumerate().map(convert).collect()
    }

    fn variant_case(&mut self, variant: Ty, id: ConstructorId) -> Constructor {
        let source = self.source;
        let declared = &source.constructors[id];
        let args = self.tys(&declared.args);
        if declared.inline_record
            && let Some((decl, record_args)) = self.types.declarations.get(&args[0]).cloned()
            && let Representation::Record(fields) = &source.decls[decl].representation
            && fields.iter().all(|field| !field.mutable)
        {
            self.types.flattened.insert((variant, declared.index), args[0]);
            // The record's own definition may be unfinished, since it may hold the variant.
            let fields = self.with_arguments(decl, &record_args, |this| this.record_fields(args[0], fields));
            return self.constructor(&declared.name, fields);
        }
        self.constructor(&declared.name, args.into_iter().map(Field::plain).collect())
    }

    /// The types of the fields of one constructor of a tuple, record or variant type.
    pub(super) fn field_types(&self, ty: Ty, constructor: u32) -> Vec<Ty> {
        self.tables.types.fields(ty, constructor).unwrap_or_default().iter().map(|field| field.ty).collect()
    }

    pub(super) fn field_type(&self, ty: Ty, index: u32) -> Ty {
        self.tables.types.field(ty, index).map_or(Ty::UNIT, |field| field.ty)
    }

    /// How the source declares `ty`, if that is a data type of the source's.
    pub(super) fn representation(&self, ty: Ty) -> Option<&'a Representation> {
        Some(&self.source.decls[self.types.declaration(ty)?.0].representation)
    }

    /// The declaration of a field, if `record` is one of the source's records.
    pub(super) fn declared_field(&self, record: Ty, index: u32) -> Option<&typed::Field> {
        match self.representation(record)? {
            Representation::Record(fields) => fields.get(index as usize),
            _ => None,
        }
    }

    pub(super) fn item_type(&self, array: Ty) -> Ty {
        match self.tables.types[array] {
            Type::Array(item) => item,
            _ => Ty::UNIT,
        }
    }

    /// The argument of a type that has one, such as a `list`, a `lazy_t` or an `eff`.
    pub(super) fn type_argument(&self, ty: Ty) -> Ty {
        self.types.declaration(ty).and_then(|(_, args)| args.first().copied()).unwrap_or(Ty::UNIT)
    }

    /// The parameter and the result of a function type.
    pub(super) fn split_arrow(&self, ty: Ty) -> (Ty, Ty) {
        match &self.tables.types[ty] {
            Type::Arrow(params, result) => (params[0], *result),
            _ => (Ty::UNIT, Ty::UNIT),
        }
    }

    /// Adds to `found` what those of the `unknown` variables that are in `ty` must be for `ty` to be `actual`.
    pub(super) fn solve(&self, ty: TypeId, actual: Ty, unknown: &[TypeId], found: &mut Substitution) {
        if found.len() == unknown.len() {
            return;
        }
        let solve_all = |types: &[TypeId], actual: &[Ty], found: &mut Substitution| {
            types.iter().zip(actual).for_each(|(&ty, &actual)| self.solve(ty, actual, unknown, found));
        };
        match (self.source.types.shape(ty), &self.tables.types[actual]) {
            (Shape::Var(var), _) => {
                if unknown.contains(&var) && found.iter().all(|&(known, _)| known != var) {
                    found.push((var, actual));
                }
            }
            (Shape::Tuple(parts), Type::Tuple(actual)) => solve_all(parts, actual, found),
            (Shape::Arrow(param, result), Type::Arrow(params, actual)) => {
                solve_all(&[param, result], &[params[0], *actual], found);
            }
            (Shape::Named(decl, args), shape) => {
                let declared = &self.source.decls[decl];
                match (&declared.representation, shape) {
                    (&Representation::Alias(body), _) => {
                        let mut params = Substitution::new();
                        self.solve(body, actual, &declared.params, &mut params);
                        for (param, &arg) in declared.params.iter().zip(args) {
                            if let Some(&(_, actual)) = params.iter().find(|(known, _)| known == param) {
                                self.solve(arg, actual, unknown, found);
                            }
                        }
                    }
                    (Representation::Witness(Witness::Filled), _) => self.solve_filled(args, actual, unknown, found),
                    (_, &Type::Array(item)) => solve_all(args, &[item], found),
                    (_, &Type::Resumption(taken, given)) => solve_all(args, &[taken, given], found),
                    _ => solve_all(args, self.types.declaration(actual).map_or(&[], |(_, args)| args), found),
                }
            }
            (Shape::Tuple(_) | Shape::Arrow(..) | Shape::Row(_), _) => {}
        }
    }
}

pub fn base_type(decl: DeclId) -> Option<Ty> {
    match decl {
        DeclId::UNIT => Some(Ty::UNIT),
        DeclId::BOOL => Some(Ty::BOOL),
        DeclId::CHAR => Some(Ty::CHAR),
        DeclId::INT | DeclId::INT32 | DeclId::INT64 => Some(Ty::INT),
        DeclId::FLOAT => Some(Ty::FLOAT),
        DeclId::STRING | DeclId::BYTES => Some(Ty::STRING),
        _ => None,
    }
}
