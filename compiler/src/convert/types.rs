//! The translation of types, `T'`.

use super::Converter;
use crate::ir::{Ty, Type};

impl Converter<'_> {
    pub(super) fn ty(&mut self, core: Ty) -> Ty {
        if let Some(translated) = self.types[core] {
            return translated;
        }
        let translated = match &self.source.tables.types[core] {
            // (A → B)'  =  A' → ¬¬B',  or  ¬¬A' → ¬¬B'  where arguments are computations
            Type::Arrow(params, result) => self.function_type(params, *result),
            // (A × B)'  =  A' × B'
            Type::Tuple(parts) => {
                let parts = parts.iter().map(|&part| self.ty(part)).collect();
                self.tables.types.intern(Type::Tuple(parts))
            }
            // (A array)'  =  A' array
            Type::Array(element) => {
                let element = self.ty(*element);
                self.tables.types.intern(Type::Array(element))
            }
            // A record of ¬A' and the rest of what a handler captures.
            Type::Resumption(takes, _) => {
                let takes = self.ty(*takes);
                self.resumption_type(takes)
            }
            // int'  =  int.  A data type keeps its name too, and `translate_data` translates its fields.
            _ => core,
        };
        self.types[core] = Some(translated);
        translated
    }

    fn function_type(&mut self, params: &[Ty], result: Ty) -> Ty {
        let params: Vec<_> = params.iter().map(|&param| self.ty(param)).collect();
        let result = self.ty(result);
        self.arrow(&params, result)
    }

    /// The type of a source function whose parameters and result have these translated types: `¬(A', ¬B')`.
    pub(super) fn arrow(&mut self, params: &[Ty], result: Ty) -> Ty {
        let mut params: Vec<_> = params.iter().map(|&param| self.argument_type(param)).collect();
        params.push(self.not(&[result]));
        self.not(&params)
    }

    /// How a value of a translated type is passed.
    pub(super) fn argument_type(&mut self, ty: Ty) -> Ty {
        if self.passes_computations() { self.computation_type(ty) } else { ty }
    }

    /// `¬¬ty`
    pub(super) fn computation_type(&mut self, ty: Ty) -> Ty {
        let continuation = self.not(&[ty]);
        self.not(&[continuation])
    }

    /// The parameters of a translated function or continuation.
    pub(super) fn param_types(&self, function: Ty) -> &[Ty] {
        match &self.tables.types[function] {
            Type::Not(params) => params,
            other => unreachable!("{other:?} is called"),
        }
    }

    /// The first parameter and the result of a core function type.
    pub(super) fn signature(&self, function: Ty) -> (Ty, Ty) {
        signature(&self.source.tables.types[function])
    }

    /// Translates the fields of every data type, in place.
    pub(super) fn translate_data(&mut self) {
        for (id, source) in self.source.tables.types.data.iter() {
            let mut data = source.clone();
            let fields = data.constructors.iter_mut().flat_map(|constructor| &mut constructor.fields);
            for ty in data.args.iter_mut().chain(fields.map(|field| &mut field.ty)) {
                *ty = self.ty(*ty);
            }
            self.tables.types.data[id] = data;
        }
    }
}

/// What a core function or resumption takes first, and what it gives.
pub fn signature(function: &Type) -> (Ty, Ty) {
    match function {
        Type::Arrow(params, result) => (params[0], *result),
        Type::Resumption(takes, gives) => (*takes, *gives),
        other => unreachable!("{other:?} is not a function"),
    }
}
