//! The tokens. A token holds no text: the parser reads names and literals from its span.

use super::ast::Attributes;
use crate::diagnostic::Span;
use logos::Logos;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// What the attributes just before this token say.
    pub attributes: Attributes,
    /// Whether `[@shallow]` is among them.
    pub shallow: bool,
    /// Whether there is an attribute just before this token, and of which kind the last one is.
    pub after: Option<AttributeKind>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttributeKind {
    /// `[@..]`
    Inner,
    /// `[@@..]` or `[@@@..]`, which stand only between definitions.
    Item,
}

/// The patterns of comments, literals and labels match only how they start; the lexer finds their ends.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\x0c]+")]
#[logos(subpattern rest = r"[A-Za-z0-9_'À-ÖØ-öø-ÿŠšŽžŒœŸẞ]*")]
#[logos(subpattern symbol = r"[!$%&*+\-./:<=>?@^|~]")]
#[logos(subpattern dot_symbol = r"[!$%&*+\-/:=>?@^|]")]
#[rustfmt::skip]
pub enum Kind {
    #[regex(r"[a-z_ß-öø-ÿšžœ](?&rest)")] Lower,
    #[regex(r"[A-ZÀ-ÖØ-ÞŠŽŒŸẞ](?&rest)")] Upper,
    #[regex("[0-9]")] Number,
    #[token("\"")] String,
    QuotedString,
    Char,
    /// `~name:`
    Label,
    /// `?name:`
    OptionalLabel,
    #[token("(*")] Comment,
    #[regex(r"\[@+")] Attribute,
    #[regex(r"\[%+")] Extension,

    #[token("and")] And,
    #[token("as")] As,
    #[token("assert")] Assert,
    #[token("begin")] Begin,
    #[token("class")] Class,
    #[token("constraint")] Constraint,
    #[token("do")] Do,
    #[token("done")] Done,
    #[token("downto")] Downto,
    #[token("effect")] Effect,
    #[token("else")] Else,
    #[token("end")] End,
    #[token("exception")] Exception,
    #[token("external")] External,
    #[token("false")] False,
    #[token("for")] For,
    #[token("fun")] Fun,
    #[token("function")] Function,
    #[token("functor")] Functor,
    #[token("if")] If,
    #[token("in")] In,
    #[token("include")] Include,
    #[token("lazy")] Lazy,
    #[token("let")] Let,
    #[token("match")] Match,
    #[token("module")] Module,
    #[token("mutable")] Mutable,
    #[token("new")] New,
    #[token("nonrec")] Nonrec,
    #[token("object")] Object,
    #[token("of")] Of,
    #[token("open")] Open,
    #[token("private")] Private,
    #[token("rec")] Rec,
    #[token("sig")] Sig,
    #[token("struct")] Struct,
    #[token("then")] Then,
    #[token("to")] To,
    #[token("true")] True,
    #[token("try")] Try,
    #[token("type")] Type,
    #[token("val")] Val,
    #[token("when")] When,
    #[token("while")] While,
    #[token("with")] With,
    /// The keywords that only the inside of a class can use.
    #[token("inherit")] #[token("initializer")] #[token("method")] #[token("virtual")] ClassWord,

    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("[>")] OpenAtLeast,
    #[token("[<")] OpenAtMost,
    #[token("[|")] OpenArray,
    #[token("|]")] CloseArray,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token("\\")] #[token("λ")] Lambda,
    #[token("_", priority = 9)] Underscore,
    #[token("'")] Quote,
    #[token("`")] Backquote,
    #[token(",")] Comma,
    #[token(";")] Semi,
    #[token(";;")] SemiSemi,
    #[token(".")] Dot,
    #[token("..")] DotDot,
    #[token(":")] Colon,
    #[token("::")] ColonColon,
    #[token(":=")] ColonEqual,
    #[token(":>")] ColonGreater,
    #[token("->")] #[token("→")] Arrow,
    #[token("<-")] LeftArrow,
    #[token("|", priority = 9)] Bar,
    #[token("~")] Tilde,
    #[token("?")] Question,
    #[token("#")] Hash,

    // Operators, from the loosest to the tightest.
    #[token("||")] #[token("or")] OrOp,
    #[token("&&")] #[token("&", priority = 9)] AndOp,
    #[token("=", priority = 9)] Equal,
    #[regex(r"[=<>|&$](?&symbol)*")] #[token("!=", priority = 9)] CompareOp,
    #[regex(r"[@^](?&symbol)*")] ConcatOp,
    #[regex(r"[+\-](?&symbol)*")] AddOp,
    #[token("*", priority = 9)] Star,
    #[regex(r"[*/%](?&symbol)*")] #[token("mod")] #[token("land")] #[token("lor")] #[token("lxor")] MulOp,
    #[regex(r"\*\*(?&symbol)*")] #[token("lsl")] #[token("lsr")] #[token("asr")] PowerOp,
    #[regex(r"#((?&symbol)|#)+")] HashOp,
    #[regex(r"!((?&symbol)|#)*")] #[regex(r"[~?]((?&symbol)|#)+")] PrefixOp,
    #[regex(r"\.(?&dot_symbol)(?&symbol)*")] IndexOp,
    #[regex(r"let[$&*+\-/<=>@^|](?&dot_symbol)*")] LetBinder,
    #[regex(r"and[$&*+\-/<=>@^|](?&dot_symbol)*")] AndBinder,

    EndOfFile,
}

impl Kind {
    pub fn opens_bracket(self) -> bool {
        use Kind::*;
        matches!(
            self,
            OpenParen | OpenBracket | OpenAtLeast | OpenAtMost | OpenArray | OpenBrace | Attribute | Extension
        )
    }

    pub fn closes_bracket(self) -> bool {
        matches!(self, Kind::CloseParen | Kind::CloseBracket | Kind::CloseArray | Kind::CloseBrace)
    }

    pub fn is_literal(self) -> bool {
        matches!(self, Kind::Number | Kind::String | Kind::QuotedString | Kind::Char)
    }

    /// Whether `( op )` is the name of a value.
    pub fn is_operator(self) -> bool {
        use Kind::*;
        matches!(self, ColonEqual | OrOp | AndOp | Equal | CompareOp | ConcatOp | AddOp | Star | MulOp | PowerOp)
            || matches!(self, HashOp | PrefixOp | LetBinder | AndBinder)
    }
}
