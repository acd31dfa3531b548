//! Rewrites the function types throughout a program's tables.

use cranelift_entity::SecondaryMap;

use super::{Tables, Ty, Type};

impl Tables {
    /// Replaces each type `Not(params)`, wherever it occurs in a variable, a slot or a data type, by what `replace`
    /// makes of that type and of its rewritten parameters.
    pub fn rewrite_function_types(&mut self, mut replace: impl FnMut(&mut super::Types, Ty, Vec<Ty>) -> Type) {
        let mut new: SecondaryMap<Ty, Ty> = SecondaryMap::with_default(Ty::UNIT);
        for ty in self.types.all() {
            let parts = |parts: &[Ty]| parts.iter().map(|&part| new[part]).collect::<Vec<Ty>>();
            let rewritten = match &self.types[ty] {
                Type::Tuple(fields) => Type::Tuple(parts(fields)),
                Type::Array(element) => Type::Array(new[*element]),
                Type::Not(params) => {
                    let params = parts(params);
                    replace(&mut self.types, ty, params)
                }
                other => other.clone(),
            };
            new[ty] = self.types.intern(rewritten);
        }
        self.vars.values_mut().for_each(|var| var.ty = new[var.ty]);
        self.globals.values_mut().for_each(|global| global.ty = new[global.ty]);
        for data in self.types.data.values_mut() {
            let fields = data.constructors.iter_mut().flat_map(|constructor| &mut constructor.fields);
            fields.map(|field| &mut field.ty).chain(&mut data.args).for_each(|ty| *ty = new[*ty]);
        }
    }
}

impl super::Types {
    /// Whether a value that `constructor` builds can be changed afterwards.
    pub fn is_mutable(&self, ty: Ty, constructor: u32) -> bool {
        self.data_def(ty).is_some_and(|data| data.constructors[constructor as usize].fields.iter().any(|f| f.mutable))
    }
}
