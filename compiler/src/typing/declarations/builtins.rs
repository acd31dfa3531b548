//! The types and exceptions that exist before the library is read. Their order is that of the constants of
//! [`DeclId`] and [`ConstructorId`].

use std::cell::Cell;
use std::rc::Rc;

use crate::typed::{Constructor, ConstructorId, DeclId, Name, Representation, TypeId};
use crate::typing::checker::Checker;
use crate::typing::scope::{ConstructorEntry, ConstructorKind, Definition, Entry, Tag};
use crate::typing::types::{GENERIC, Variance};

const TYPES: [(&str, &[Variance]); 16] = [
    ("unit", &[]),
    ("bool", &[]),
    ("char", &[]),
    ("int", &[]),
    ("float", &[]),
    ("string", &[]),
    ("bytes", &[]),
    ("int32", &[]),
    ("int64", &[]),
    ("array", &[Variance::INVARIANT]),
    ("lazy_t", &[Variance::COVARIANT]),
    ("continuation", &[Variance::CONTRAVARIANT, Variance::COVARIANT]),
    ("list", &[Variance::COVARIANT]),
    ("option", &[Variance::COVARIANT]),
    ("exn", &[]),
    ("eff", &[Variance::INVARIANT]),
];

impl Checker<'_> {
    pub fn define_builtins(&mut self) {
        for (name, variances) in TYPES {
            let (name, arity) = (Name::from(name), variances.len());
            let params = ["a", "b"][..arity].iter().map(|&name| self.types.named_var(&name.into(), GENERIC)).collect();
            let decl = self.new_decl(&name, params, None);
            self.types.decls[decl].variances = variances.to_vec();
            self.decls[decl].representation = Representation::Primitive;
            self.define(&name, Entry::Type(decl), false);
        }
        for decl in [DeclId::EXN, DeclId::EFF] {
            self.decls[decl].definition = Definition::Extensible;
            self.decls[decl].representation = Representation::Extensible;
        }
        let obj = self.new_decl(&Name::from("Obj.t"), Vec::new(), None);
        (self.decls[obj].representation, self.decls[obj].internal) = (Representation::Extensible, true);
        self.define(&Name::from("boxed"), Entry::Type(obj), true);
        self.builtin_variant(DeclId::UNIT, vec![("()", Tag::Unit, vec![])]);
        self.builtin_variant(
            DeclId::BOOL,
            vec![("false", Tag::Bool(false), vec![]), ("true", Tag::Bool(true), vec![])],
        );
        let [nil, cons, none, some] =
            [ConstructorId::NIL, ConstructorId::CONS, ConstructorId::NONE, ConstructorId::SOME].map(Tag::Id);
        let cell = vec![self.types.decls[DeclId::LIST].params[0], self.types.own_type(DeclId::LIST)];
        self.builtin_variant(DeclId::LIST, vec![("[]", nil, vec![]), ("::", cons, cell)]);
        let content = self.types.decls[DeclId::OPTION].params.clone();
        self.builtin_variant(DeclId::OPTION, vec![("None", none, vec![]), ("Some", some, content)]);
        self.builtin_exceptions();
    }

    fn builtin_variant(&mut self, decl: DeclId, constructors: Vec<(&str, Tag, Vec<TypeId>)>) {
        let result = self.types.own_type(decl);
        let (mut entries, mut ids) = (Vec::new(), Vec::new());
        for (name, tag, args) in constructors {
            let entry = Rc::new(builtin_constructor(name, tag, args, result, ConstructorKind::Variant(decl)));
            if let Tag::Id(_) = tag {
                let vars = self.types.decls[decl].params.clone();
                ids.push(self.constructors.push(entry.lower(decl, ids.len() as u32, vars)));
            }
            self.define(&entry.name, Entry::Constructor(entry.clone()), false);
            entries.push(entry);
        }
        self.decls[decl].definition = Definition::Variant(entries.into());
        if !ids.is_empty() {
            self.decls[decl].representation = Representation::Variant(ids);
        }
    }

    fn builtin_exceptions(&mut self) {
        let place = self.types.tuple(&[TypeId::STRING, TypeId::INT, TypeId::INT]);
        let operation = self.types.own_type(DeclId::EFF);
        // Those that the library renames, with how they print.
        let exceptions = [
            ("Match_failure", Some(place), None),
            ("Assert_failure", Some(place), None),
            ("Invalid_argument", Some(TypeId::STRING), None),
            ("Division_by_zero", None, None),
            ("Answer_type_mismatch", None, None),
            ("Missing_prompt", None, Some(("Prompt.", "Missing"))),
            ("Lazy_undefined", None, Some(("CamlinternalLazy.", "Undefined"))),
            ("Unhandled_effect", Some(operation), Some(("Stdlib.Effect.", "Unhandled"))),
            ("Failure", Some(TypeId::STRING), None),
            ("Not_found", None, None),
            ("End_of_file", None, None),
            ("Sys_error", Some(TypeId::STRING), None),
            ("Out_of_memory", None, None),
            ("Stack_overflow", None, None),
            ("Sys_blocked_io", None, None),
            ("Undefined_recursive_module", Some(place), None),
        ];
        for (name, arg, renamed) in exceptions {
            let vars = if arg == Some(operation) { self.types.decls[DeclId::EFF].params.clone() } else { Vec::new() };
            let tag = Tag::Id(self.constructors.next_key());
            let plain =
                builtin_constructor(name, tag, arg.into_iter().collect(), TypeId::EXN, ConstructorKind::Extension);
            let entry = Rc::new(ConstructorEntry { has_own_type: !vars.is_empty(), ..plain });
            let (prefix, printed) = renamed.unwrap_or(("", name));
            let lowered = entry.lower(DeclId::EXN, 0, vars);
            self.constructors.push(Constructor { name: printed.into(), prefix: prefix.into(), ..lowered });
            self.define(&entry.name, Entry::Constructor(entry.clone()), renamed.is_some());
        }
    }
}

fn builtin_constructor(
    name: &str,
    tag: Tag,
    args: Vec<TypeId>,
    result: TypeId,
    kind: ConstructorKind,
) -> ConstructorEntry {
    let (name, tag) = (name.into(), Cell::new(tag));
    ConstructorEntry {
        name,
        tag,
        args,
        result,
        inline_record: None,
        kind,
        has_own_type: false,
        private: false,
        joined: false,
    }
}
