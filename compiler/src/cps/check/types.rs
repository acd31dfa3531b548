//! Which types values may have at each stage.

use cpsc_runtime::abi::IMMEDIATE_LIMIT;

use super::{Checked, Checker, Culprit};
use crate::ir::{DataId, Ty, Type};

impl Checker<'_> {
    /// Checks the type of anything but code and an `unpack`'s environment.
    pub(super) fn value_type(&mut self, whole: Ty, culprit: Culprit) -> Checked {
        let tables = self.tables;
        self.walk.start(whole);
        while let Some(ty) = self.walk.next(&tables.types) {
            let fault = match &tables.types[ty] {
                Type::Arrow(..) | Type::Resumption(..) => "belongs to the core language",
                Type::Not(_) if self.closed() => "is that of code, which can only be called or packed",
                Type::Closure(_) | Type::Hidden(_) if !self.closed() => "exists only after closure conversion",
                Type::Hidden(_) => "is that of an environment, and escapes its `unpack`",
                Type::Tuple(parts) if parts.len() < 2 => "is a tuple of fewer than two fields",
                Type::Data(id) => {
                    self.definition(*id, ty)?;
                    continue;
                }
                _ => continue,
            };
            let owner = match culprit {
                Culprit::Binder(var) => self.name(var),
                _ => "a global".into(),
            };
            let found = format!("{owner} has type `{}`", tables.show(whole));
            return match ty == whole {
                true => self.fail(culprit, format!("{found}, which {fault}")),
                false => self.fail(culprit, format!("{found}, in which the type `{}` {fault}", tables.show(ty))),
            };
        }
        Ok(())
    }

    fn definition(&self, id: DataId, ty: Ty) -> Checked {
        let def = &self.tables.types.data[id];
        let is_record = def.constructors.len() == 1;
        let is_mutable = def.constructors.iter().flat_map(|constructor| &constructor.fields).any(|field| field.mutable);
        let fault = match def.environment_of {
            _ if def.constructors.len() > IMMEDIATE_LIMIT => format!("has more than {IMMEDIATE_LIMIT} constructors"),
            _ if is_mutable && !is_record => "has a mutable field and more than one constructor".into(),
            Some(_) if !self.closed() => "is an environment, and there are none before closure conversion".into(),
            Some(_) if !is_record => "is an environment, so it must have exactly one constructor".into(),
            Some(_) if is_mutable => "is an environment, so none of its fields can be mutable".into(),
            _ => return Ok(()),
        };
        self.fail(Culprit::Data(id), format!("the type `{}` {fault}", self.tables.show(ty)))
    }
}
