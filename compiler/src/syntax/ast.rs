//! The source language as it was written, close to OCaml's `Parsetree`.
//!
//! The parser removes only sugar that needs no names or types: parentheses, `begin`, punning, and infix and
//! prefix operators, which become applications. Constructs outside the language have no node here.

use crate::diagnostic::Span;
use std::fmt;
use std::rc::Rc;

pub type Name = Rc<str>;

#[derive(Clone, Debug)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

/// `A.B.name`. Operators are named without parentheses: `+`, `let*`, `.%()`, `.%()<-`, and `~-`, `~-.`, `~+`, `~+.`
/// for the unary signs. The constructors `()`, `true`, `false`, `[]` and `::` have just those names.
#[derive(Clone, Debug)]
pub struct Path {
    pub modules: Vec<Qualifier>,
    pub name: Name,
    pub span: Span,
}

/// One step of a path. Only a path in a type or a module type can apply a functor, as in `Set.Make(String).t`.
#[derive(Clone, Debug)]
pub struct Qualifier {
    pub name: Name,
    /// Each is a path, or an application of such arguments.
    pub arguments: Vec<ModuleExpr>,
    pub span: Span,
}

impl Path {
    pub fn simple(name: Name, span: Span) -> Path {
        Path { modules: Vec::new(), name, span }
    }

    /// The name, if the path has no modules.
    pub fn as_simple(&self) -> Option<&str> {
        self.modules.is_empty().then_some(&self.name)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for module in &self.modules {
            write!(f, "{module}.")?;
        }
        f.write_str(&self.name)
    }
}

impl fmt::Display for Qualifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        for argument in self.arguments.iter().filter_map(ModuleExpr::path_text) {
            write!(f, "({argument})")?;
        }
        Ok(())
    }
}

impl ModuleExpr {
    /// `F(A)(B)`, if the module expression is such a path.
    pub fn path_text(&self) -> Option<String> {
        match &self.kind {
            ModuleExprKind::Path(path) => Some(path.to_string()),
            ModuleExprKind::Apply(functor, Some(argument)) => {
                Some(format!("{}({})", functor.path_text()?, argument.path_text()?))
            }
            _ => None,
        }
    }
}

/// The attributes that the library uses. All others are skipped.
#[derive(Clone, Copy, Debug, Default)]
pub struct Attributes {
    /// `[@@internal]`
    pub internal: bool,
    /// `[@@abstract]`
    pub is_abstract: bool,
    /// `[@@yielding]`
    pub yielding: bool,
}

/// A sign before a number is part of the constant.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Int(i64),
    Int32(i32),
    Int64(i64),
    Float(f64),
    Char(u8),
    String(Rc<[u8]>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    None,
    /// `~name`
    Labelled(Name),
    /// `?name`
    Optional(Name),
}

impl Label {
    pub fn name(&self) -> Option<&Name> {
        match self {
            Label::None => None,
            Label::Labelled(name) | Label::Optional(name) => Some(name),
        }
    }

    pub fn is_optional(&self) -> bool {
        matches!(self, Label::Optional(_))
    }
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Var(Path),
    Constant(Constant),
    Let {
        recursive: bool,
        bindings: Vec<Binding>,
        body: Box<Expr>,
    },
    /// `fun p1 .. pn : result -> body`, with at least one parameter. `let f x : t = e` binds one of these.
    Fun {
        params: Vec<Param>,
        result: Option<Box<Type>>,
        body: Box<Expr>,
    },
    Function(Vec<Case>),
    /// Also `a + b`, `a && b`, `!r`, `r := v`, `-x` and `a.%(i)`, whose function is the operator's `Var`.
    Apply {
        function: Box<Expr>,
        args: Vec<Argument>,
    },
    /// `shallow` is `match[@shallow]`. The patterns of `cases` may hold `exception p`.
    Match {
        scrutinee: Box<Expr>,
        cases: Vec<Case>,
        effects: Vec<EffectCase>,
        shallow: bool,
    },
    Try {
        body: Box<Expr>,
        cases: Vec<Case>,
        effects: Vec<EffectCase>,
    },
    /// Two items or more.
    Tuple(Vec<Expr>),
    /// `C (a, b)` has a `Tuple` as its argument, and so has `a :: b`.
    Construct(Path, Option<Box<Expr>>),
    /// `` `A `` or `` `A e ``, named without the backquote.
    Tag(Ident, Option<Box<Expr>>),
    /// `[a; b; c]`, with one item or more: `[]` is a `Construct`.
    List(Vec<Expr>),
    Array(Vec<Expr>),
    /// `{ base with fields }`
    Record {
        fields: Vec<(Path, Expr)>,
        base: Option<Box<Expr>>,
    },
    Field(Box<Expr>, Path),
    SetField(Box<Expr>, Path, Box<Expr>),
    /// `a.(i)` or `s.[i]`, and with a `value`, `a.(i) <- value`.
    Index {
        kind: IndexKind,
        target: Box<Expr>,
        index: Box<Expr>,
        value: Option<Box<Expr>>,
    },
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Option<Box<Expr>>,
    },
    /// `a; b; c`, with two items or more.
    Sequence(Vec<Expr>),
    While {
        condition: Box<Expr>,
        body: Box<Expr>,
    },
    /// `var` is a `Var` or `Any`.
    For {
        var: Box<Pattern>,
        from: Box<Expr>,
        to: Box<Expr>,
        downward: bool,
        body: Box<Expr>,
    },
    Annotated(Box<Expr>, Box<Type>),
    /// `(expr : from :> to)`
    Coerce {
        expr: Box<Expr>,
        from: Option<Box<Type>>,
        to: Box<Type>,
    },
    /// `let module _ = ..` has the name `_`.
    LetModule {
        name: Ident,
        module: Box<ModuleExpr>,
        body: Box<Expr>,
    },
    LetException {
        constructor: Box<ExtensionConstructor>,
        body: Box<Expr>,
    },
    /// `let open M in body`, `M.(body)`, `M.[ .. ]`, `M.[| .. |]` and `M.{ .. }`.
    Open {
        module: Box<ModuleExpr>,
        body: Box<Expr>,
    },
    /// `let* p = e and+ q = f in body`: the first binding has the `let` operator and the others `and` operators.
    LetOperator {
        bindings: Vec<OperatorBinding>,
        body: Box<Expr>,
    },
    /// `(module M)`. `(module M : S)` is this, `Annotated` with a `Package`.
    Pack(Box<ModuleExpr>),
    Assert(Box<Expr>),
    Lazy(Box<Expr>),
    /// The `.` of a refutation case, `| p -> .`; found nowhere else.
    Unreachable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexKind {
    Array,
    String,
}

#[derive(Clone, Debug)]
pub struct Argument {
    pub label: Label,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub enum Param {
    /// `p`, `~name:p` or `?name:(p = default)`.
    Value { label: Label, pattern: Pattern, default: Option<Box<Expr>>, span: Span },
    /// `(type a)`. `(type a b)` gives two.
    Type(Ident),
}

impl Param {
    /// A parameter with no label.
    pub fn plain(pattern: Pattern) -> Param {
        Param::Value { label: Label::None, span: pattern.span, pattern, default: None }
    }
}

/// `pattern : annotation = value`. Only here and in a record's field can a type be `Poly`.
#[derive(Clone, Debug)]
pub struct Binding {
    pub pattern: Pattern,
    pub annotation: Option<Box<Type>>,
    pub value: Expr,
    /// An attribute after the last binding of a `let .. and ..` belongs to that binding alone.
    pub attributes: Attributes,
}

#[derive(Clone, Debug)]
pub struct OperatorBinding {
    pub operator: Ident,
    pub pattern: Pattern,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Box<Expr>>,
    pub body: Expr,
}

/// `effect pattern, continuation when guard -> body`. The continuation is a `Var` or `Any`.
#[derive(Clone, Debug)]
pub struct EffectCase {
    pub pattern: Pattern,
    pub continuation: Pattern,
    pub guard: Option<Box<Expr>>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Any,
    Var(Name),
    Alias(Box<Pattern>, Ident),
    Constant(Constant),
    /// `'a'..'z'`, with the smaller end first.
    CharRange(u8, u8),
    /// Two items or more.
    Tuple(Vec<Pattern>),
    /// `C (a, b)` has a `Tuple` as its argument, and so has `a :: b`.
    Construct(Path, Option<Box<Pattern>>),
    /// `C (type a b) argument`, which names the constructor's existential types. There is one name or more.
    ConstructNamingTypes {
        constructor: Path,
        types: Vec<Ident>,
        argument: Box<Pattern>,
    },
    /// `` `A `` or `` `A p ``, named without the backquote.
    Tag(Ident, Option<Box<Pattern>>),
    /// `#t`: any tag of the type.
    TagsOf(Path),
    /// `(module M)`, or `(module _)` with the name `_`. `(module M : S)` is this, `Annotated` with a `Package`.
    Unpack(Ident),
    /// `[a; b; c]`, with one item or more: `[]` is a `Construct`.
    List(Vec<Pattern>),
    Array(Vec<Pattern>),
    Record {
        fields: Vec<(Path, Pattern)>,
    },
    /// `a | b | c`, with two alternatives or more.
    Or(Vec<Pattern>),
    Annotated(Box<Pattern>, Box<Type>),
    Lazy(Box<Pattern>),
    /// `exception p`. The parser takes it anywhere; it means something at the top of a `match` case, or of an `Or` there.
    Exception(Box<Pattern>),
    /// `M.(p)`
    Open(Path, Box<Pattern>),
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Any,
    /// `'a`, named without its quote.
    Var(Name),
    /// With `answers` of `(X, Y)` this is `param / X -> result / Y`. For `?name:t -> ..`, `param` is `t`.
    Arrow {
        label: Label,
        param: Box<Type>,
        result: Box<Type>,
        answers: Option<Box<(Type, Type)>>,
    },
    /// Two items or more.
    Tuple(Vec<Type>),
    Named(Path, Vec<Type>),
    /// `t as 'a`
    Alias(Box<Type>, Ident),
    /// `'a 'b. body`, or `type a b. body` if `locally_abstract`.
    Poly {
        vars: Vec<Ident>,
        locally_abstract: bool,
        body: Box<Type>,
    },
    /// `M.(t)`
    Open(Box<ModuleExpr>, Box<Type>),
    /// A polymorphic variant.
    Row(Vec<RowField>, RowBound),
    /// `(module S with type t = u and type N.t = v)`
    Package(Path, Vec<(Path, Type)>),
}

#[derive(Clone, Debug)]
pub enum RowField {
    /// `` `A `` is `constant`, `` `A of t & u `` has two `args`, and `` `A of & t `` is `constant` and has one.
    Tag { name: Ident, constant: bool, args: Vec<Type> },
    /// All the tags of another type.
    Inherit(Type),
}

#[derive(Clone, Debug)]
pub enum RowBound {
    /// `[ .. ]`
    Exactly,
    /// `[> .. ]`
    AtLeast,
    /// `[< .. > required ]`
    AtMost { required: Vec<Ident> },
}

/// What stands before a type's parameter: `+` or `-`, and `!`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ParamMarks {
    pub covariant: bool,
    pub contravariant: bool,
    pub injective: bool,
}

/// `constraint left = right`
#[derive(Clone, Debug)]
pub struct TypeConstraint {
    pub left: Type,
    pub right: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct TypeDecl {
    pub name: Ident,
    /// Named without their quotes; `_` has the name `_`.
    pub params: Vec<Ident>,
    /// One for each parameter.
    pub marks: Vec<ParamMarks>,
    pub constraints: Vec<TypeConstraint>,
    /// The `t` of `type u = t` and of `type u = t = A | B`.
    pub manifest: Option<Type>,
    pub kind: TypeDeclKind,
    pub private: bool,
    pub attributes: Attributes,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeDeclKind {
    /// Abstract, or an abbreviation if there is a manifest.
    Abstract,
    Variant(Vec<ConstructorDecl>),
    Record(Vec<FieldDecl>),
    /// `= ..`
    Extensible,
}

#[derive(Clone, Debug)]
pub struct FieldDecl {
    pub name: Ident,
    pub mutable: bool,
    /// May be `Poly`, though not `locally_abstract`.
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct ConstructorDecl {
    pub name: Ident,
    /// The `'a 'b.` of `C : 'a 'b. args -> r`. If there are any, the types may mention no other variable.
    pub vars: Vec<Ident>,
    pub args: ConstructorArgs,
    /// The `r` of `C : args -> r`.
    pub result: Option<Type>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ConstructorArgs {
    /// `C of a * b` has two, `C of (a * b)` one, and `C` none.
    Tuple(Vec<Type>),
    Record(Vec<FieldDecl>),
}

/// `type params path += constructors`
#[derive(Clone, Debug)]
pub struct TypeExtension {
    pub path: Path,
    pub params: Vec<Ident>,
    /// One for each parameter.
    pub marks: Vec<ParamMarks>,
    pub constructors: Vec<ExtensionConstructor>,
    pub private: bool,
    pub attributes: Attributes,
}

#[derive(Clone, Debug)]
pub enum ExtensionConstructor {
    Declare(ConstructorDecl),
    /// `C = M.D`
    Rebind(Ident, Path),
}

/// `external name : ty = "primitive"`
#[derive(Clone, Debug)]
pub struct External {
    pub name: Ident,
    pub ty: Type,
    pub primitive: Name,
    pub attributes: Attributes,
}

pub type Structure = Vec<Item>;

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    Expr(Expr),
    Let {
        recursive: bool,
        bindings: Vec<Binding>,
    },
    /// The type checker allows it in the library only.
    External(External),
    /// `recursive` unless `nonrec`.
    Type {
        recursive: bool,
        decls: Vec<TypeDecl>,
    },
    Extension(TypeExtension),
    Exception(ExtensionConstructor, Attributes),
    /// `module F (X : S) : T = m` binds a `Functor` whose body is `Sealed`. `module _ = ..` has the name `_`.
    Module {
        name: Ident,
        module: ModuleExpr,
        attributes: Attributes,
    },
    RecursiveModules(Vec<RecursiveModule>),
    /// An abstract module type has no definition.
    ModuleType {
        name: Ident,
        definition: Option<ModuleType>,
    },
    Open(ModuleExpr),
    Include(ModuleExpr, Attributes),
    /// `#use "file"`
    Use(String),
}

/// `name : ty = module`, after `module rec` or `and`.
#[derive(Clone, Debug)]
pub struct RecursiveModule {
    pub name: Ident,
    pub ty: ModuleType,
    pub module: ModuleExpr,
}

#[derive(Clone, Debug)]
pub struct ModuleExpr {
    pub kind: ModuleExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ModuleExprKind {
    Path(Path),
    Struct(Structure),
    Functor(FunctorParam, Box<ModuleExpr>),
    /// `F ()` has no argument.
    Apply(Box<ModuleExpr>, Option<Box<ModuleExpr>>),
    Sealed(Box<ModuleExpr>, Box<ModuleType>),
    /// `(val e)`. In `(val e : S)` and `(val e :> S)`, the expression is `Annotated` or a `Coerce`, with a `Package`.
    Unpack(Box<Expr>),
}

#[derive(Clone, Debug)]
pub enum FunctorParam {
    /// The `()` of a generative functor.
    Unit,
    /// The name is `_` in `(_ : S)` and in `S -> T`.
    Named(Ident, Box<ModuleType>),
}

#[derive(Clone, Debug)]
pub struct ModuleType {
    pub kind: ModuleTypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ModuleTypeKind {
    Path(Path),
    Sig(Signature),
    Functor(FunctorParam, Box<ModuleType>),
    With(Box<ModuleType>, Vec<WithConstraint>),
    /// `module type of m`
    TypeOf(Box<ModuleExpr>),
    /// The `N` of `module M = N` in a signature.
    Alias(Path),
}

/// `destructive` is `:=` in place of `=`.
#[derive(Clone, Debug)]
pub enum WithConstraint {
    Type {
        path: Path,
        params: Vec<Ident>,
        marks: Vec<ParamMarks>,
        ty: Type,
        constraints: Vec<TypeConstraint>,
        private: bool,
        destructive: bool,
    },
    Module {
        path: Path,
        module: ModuleExpr,
        destructive: bool,
    },
    ModuleType {
        path: Path,
        definition: ModuleType,
        destructive: bool,
    },
}

pub type Signature = Vec<Spec>;

#[derive(Clone, Debug)]
pub struct Spec {
    pub kind: SpecKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum SpecKind {
    /// In `val f : 'a. t` the quantifier, which says nothing new, is dropped.
    Value {
        name: Ident,
        ty: Type,
    },
    Type {
        recursive: bool,
        decls: Vec<TypeDecl>,
    },
    /// `type t := ..`: abbreviations that the rest of the signature sees and that it does not export.
    LocalType(Vec<TypeDecl>),
    Extension(TypeExtension),
    Exception(ConstructorDecl),
    Module {
        name: Ident,
        ty: ModuleType,
    },
    /// `module rec A : S and B : T`
    RecursiveModules(Vec<(Ident, ModuleType)>),
    /// `module M := N`, which the signature does not export.
    LocalModule {
        name: Ident,
        module: ModuleExpr,
    },
    ModuleType {
        name: Ident,
        definition: Option<ModuleType>,
    },
    /// `module type S := T`, which the signature does not export.
    LocalModuleType {
        name: Ident,
        definition: ModuleType,
    },
    Open(ModuleExpr),
    Include(ModuleType),
}
