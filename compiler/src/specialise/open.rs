//! Open types: data types whose constructors are the instances that the program builds.
//!
//! | Source | Is | With a constructor for each |
//! | --- | --- | --- |
//! | an extensible type, such as `exn` | one open type for each instance | extension, at each list of argument types |
//! | a GADT, or a variant with existentials | the same | constructor, likewise |
//! | a variant where it holds itself at larger arguments | the same, so only as deep as the program goes | constructor |
//! | all polymorphic variants together | one open type | tag, at each type of argument |
//! | `Obj.t` | one open type | type that is put in |
//!
//! ```text
//! type t = Pack : 'a * ('a -> string) -> t          type t = Pack of int * (int -> string) | Pack of bool * ..
//! let show (Pack (v, f)) = f v                ==>   let show = function Pack (v : int, f) -> f v | Pack (v : bool, f) -> f v
//! ```
//!
//! Rows only restrict which tags a value may have, and inference has checked that. So a row needs no type of its own, a
//! function needs no copy for each row, and `:>` and `#t as x` leave a value as it is.

use rustc_hash::FxHashMap;

use super::Specialiser;
use super::causes::{CauseId, Subject};
use super::flows::Binder;
use crate::core::Expr;
use crate::core::build::construct;
use crate::ir::{Field, Ty};
use crate::typed::{ConstructorId, Name, Representation};

/// What a constructor of an open type is an instance of.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Tag {
    Declared(ConstructorId),
    /// Of a polymorphic variant, without its backquote.
    Variant(Name),
    /// The one tag of `Obj.t`.
    Boxed,
}

#[derive(Default)]
pub struct OpenTypes {
    /// For each open type, the tag of each of its constructors.
    tags: FxHashMap<Ty, Vec<Tag>>,
    indices: FxHashMap<(Ty, Tag, Vec<Ty>), u32>,
    /// The type of all polymorphic variants, once there is one.
    variants: Option<Ty>,
}

impl OpenTypes {
    pub fn declare(&mut self, ty: Ty) {
        self.tags.insert(ty, Vec::new());
    }

    /// The tag of each constructor so far. A type that is not open has none.
    pub fn tags(&self, ty: Ty) -> &[Tag] {
        self.tags.get(&ty).map_or(&[], Vec::as_slice)
    }

    pub fn is_variants(&self, ty: Ty) -> bool {
        self.variants == Some(ty)
    }
}

impl Specialiser<'_> {
    pub(super) fn is_open(&self, ty: Ty) -> bool {
        self.open.tags.contains_key(&ty)
    }

    pub(super) fn is_extensible(&self, ty: Ty) -> bool {
        matches!(self.representation(ty), Some(Representation::Extensible))
    }

    /// The type of all polymorphic variants.
    pub(super) fn variants(&mut self) -> Ty {
        if let Some(ty) = self.open.variants {
            return ty;
        }
        let ty = self.new_data("variant", &[], Vec::new());
        self.open.declare(ty);
        self.open.variants = Some(ty);
        ty
    }

    /// The constructor of `ty` for `tag` with these arguments, which is added if it is new. That of a constructor that
    /// is declared inside an expression has one more field, an `int` that tells the declaration's evaluations apart.
    pub(super) fn open_constructor(&mut self, ty: Ty, tag: Tag, args: Vec<Ty>) -> u32 {
        let key = (ty, tag.clone(), args.clone());
        if let Some(&index) = self.open.indices.get(&key) {
            return index;
        }
        let (name, subject, is_local) = match &tag {
            &Tag::Declared(id) => {
                let declared = &self.source.constructors[id];
                (declared.name.to_string(), Subject::Constructor(id), declared.local)
            }
            Tag::Variant(name) => (format!("`{name}"), Subject::Other, false),
            Tag::Boxed => ("Boxed".into(), Subject::Other, false),
        };
        let fields = args.iter().copied().chain(is_local.then_some(Ty::INT)).map(Field::plain).collect();
        let constructor = self.constructor(&name, fields);
        let constructors = &mut self.data_mut(ty).constructors;
        let index = constructors.len() as u32;
        constructors.push(constructor);
        self.open.indices.insert(key, index);
        self.open.tags.entry(ty).or_default().push(tag.clone());
        self.add_instance(Binder::Constructor(ty, tag), args, subject);
        index
    }

    pub(super) fn construct_open(&mut self, mut tag: Tag, mut args: Vec<Expr>, ty: Ty) -> Expr {
        let types = args.iter().map(|arg| arg.ty).collect();
        if let Tag::Declared(id) = &mut tag {
            args.extend(self.identity_of(*id).map(|identity| identity.get()));
            *id = self.actual_constructor(*id, ty);
        }
        let index = self.open_constructor(ty, tag, types);
        construct(index, args, ty)
    }

    /// All the constructors of `ty` for `tag` that the program builds, each with what first built it.
    pub(super) fn built_constructors(&mut self, ty: Ty, tag: Tag) -> Vec<(u32, CauseId)> {
        let instances = self.flows.read(Binder::Constructor(ty, tag.clone()));
        instances.into_iter().map(|built| (self.open.indices[&(ty, tag.clone(), built.types)], built.cause)).collect()
    }

    /// The source's constructor for each of those of a variant or an extensible type.
    pub(super) fn declared_constructors(&self, ty: Ty) -> Vec<ConstructorId> {
        match self.representation(ty) {
            Some(Representation::Variant(ids)) if !self.is_open(ty) => ids.clone(),
            _ => {
                let declared = |tag: &Tag| if let Tag::Declared(id) = *tag { Some(id) } else { None };
                self.open.tags(ty).iter().filter_map(declared).collect()
            }
        }
    }

    /// Whether `arms` arms of a `Case` on `ty` leave nothing for a default.
    pub(super) fn is_complete(&mut self, ty: Ty, arms: usize) -> bool {
        if self.tables.types.constructor_count(ty) != arms {
            return false;
        }
        if !self.is_open(ty) {
            return true;
        }
        let Some(Representation::Variant(ids)) = self.representation(ty) else { return false };
        // The answer holds only if no constructor comes later.
        for &id in ids {
            self.flows.read(Binder::Constructor(ty, Tag::Declared(id)));
        }
        arms > 0
    }
}

/// The number that OCaml gives a tag, by which it orders them and which it prints in an exception.
pub fn tag_number(name: &str) -> i32 {
    let hash = name.bytes().fold(0i32, |hash, byte| hash.wrapping_mul(223).wrapping_add(byte.into()));
    // It has 31 bits, and a sign.
    hash << 1 >> 1
}
