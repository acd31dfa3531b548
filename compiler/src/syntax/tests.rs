use super::ast::{Constant, ExprKind, ItemKind, Structure};
use super::*;

fn parse_bytes(bytes: &[u8]) -> Result<Structure, String> {
    let mut sources = Sources::new();
    let parsed = sources.add_bytes("test.src", bytes).and_then(|file| parse_structure(&sources, file));
    parsed.map_err(|error| error.render(&sources, false))
}

/// The tree without its spans.
fn shape(text: impl AsRef<[u8]>) -> String {
    let tree = format!("{:?}", parse_bytes(text.as_ref()).unwrap_or_else(|error| panic!("{error}")));
    tree.split("Span {").map(|piece| piece.split_once('}').map_or(piece, |(_, rest)| rest)).collect()
}

fn refusal(text: impl AsRef<[u8]>) -> String {
    parse_bytes(text.as_ref()).map(|_| ()).expect_err("the text should be refused")
}

/// Each line is `text ≡ the same with its structure spelt out`.
fn assert_same(lines: &str) {
    for line in lines.trim().lines() {
        let (text, explicit) = line.split_once('≡').unwrap();
        assert_eq!(shape(text), shape(explicit), "{line}");
    }
}

fn constant(text: impl AsRef<[u8]>) -> Constant {
    match parse_bytes(text.as_ref()).unwrap().remove(0).kind {
        ItemKind::Expr(ast::Expr { kind: ExprKind::Constant(constant), .. }) => constant,
        other => panic!("not a constant: {other:?}"),
    }
}

fn string(bytes: &[u8]) -> Constant {
    Constant::String(bytes.into())
}

fn on_a_big_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 30).spawn(test).unwrap().join().unwrap();
}

#[test]
fn shapes_tell_trees_apart() {
    assert_ne!(shape("a - b - c"), shape("a - (b - c)"));
    assert_ne!(shape("f x"), shape("f y"));
}

#[test]
fn operators_have_ocamls_precedence() {
    assert_same(
        "a + b * c ** d ** e ≡ a + (b * (c ** (d ** e)))
        a - b - c ≡ (a - b) - c
        a mod b lsl c land d ≡ (a mod (b lsl c)) land d
        a ^ b :: c :: d + e @ f ≡ a ^ ((b :: (c :: (d + e))) @ f)
        a |> f >>= g = h != i ≡ (((a |> f) >>= g) = h) != i
        f @@ g @@ x |> h ≡ (f @@ (g @@ x)) |> h
        a || b && c < d or e ≡ a || ((b && (c < d)) or e)
        a, b := c, d := e ≡ (a, b) := ((c, d) := e)
        a + b ≡ (+) a b
        a :: b ≡ (::) (a, b)
        f a ## b ## c ≡ f ((a ## b) ## c)
        f !r.x.(i) ≡ f (((!r).x).(i))
        1 + r.x <- 2, 3 ≡ 1 + (r.x <- (2, 3))
        a.%(i) ≡ (.%()) a i
        a.M.%{i; j} <- v ≡ M.(.%{;..}<-) a [|i; j|] v
        Some x :: l ≡ (Some x) :: l
        assert a && lazy b ≡ (assert a) && (lazy b)",
    );
}

#[test]
fn a_sign_binds_tighter_than_operators_and_looser_than_application() {
    assert_same(
        "- f x ** y ≡ ((~-) (f x)) ** y
        f -1 ≡ f - 1
        a * -b + c ≡ (a * ((~-) b)) + c
        -. x ≡ (~-.) x
        -. 1 ≡ (~-.) 1
        - -2 ≡ 2
        -. 2.5 ≡ -2.5",
    );
}

#[test]
fn keyword_forms_reach_as_far_as_in_ocaml() {
    assert_same(
        "if a then b; c ≡ (if a then b); c
        if a then r := 1 else r := 2, 3 ≡ if a then (r := 1) else (r := (2, 3))
        if a then if b then c else d ≡ if a then (if b then c else d)
        if a then let x = 1 in b; c ≡ if a then (let x = 1 in (b; c))
        1 + match a with b -> c; d | e -> f + 2 ≡ 1 + (match a with b -> (c; d) | e -> (f + 2))
        try a with b -> match c with d -> e | f -> g ≡ try a with b -> (match c with d -> e | f -> g)
        [a; fun x -> b; c] ≡ [a; (fun x -> (b; c))]
        [a, b; c;] ≡ [(a, b); c]
        while a do b; done; begin end ≡ (while a do b done); ()
        m >>= fun x -> n >>= g ≡ m >>= (fun x -> (n >>= g))",
    );
}

#[test]
fn sugar_is_removed() {
    assert_same(
        r"let f x ~y ?(z = 1) : t = e ≡ let f = fun x ~y:y ?z:(z = 1) : t -> e
        f ~x ?y ~(z : t) ≡ f ~x:x ?y:y ~z:(z : t)
        { r with M.a; b : t = 1; } ≡ { r with M.a = a; b = (1 : t) }
        let { a; b : t; _ } = r ≡ let { a = a; b = (b : t); _ } = r
        let* x and+ y in z ≡ let* x = x and+ y = y in z
        M.N.[a] ≡ let open! M.N in [a]
        M.{ a } ≡ M.({ a = a })
        \x. λy z. x; y ≡ fun x -> fun y z -> (x; y)
        λf:int → int.f 1 ≡ fun (f : int -> int) -> f 1
        λr.!r ≡ fun r -> !r
        f λx.-x ≡ f (fun x -> -x)
        module F (X : S) () : T = M ≡ module F = functor (X : S) -> functor () -> (M : T)
        module type F = S with type t = u -> v ≡ module type F = (S with type t = (u -> v))
        module type F = S -> T ≡ module type F = functor (_ : S) -> T
        let[@inline] f (x [@a [1]]) = (** doc *) x [@@b] [@@@c {d}] ;; ;; ≡ let f x = x",
    );
}

#[test]
fn patterns_and_types_have_ocamls_precedence() {
    assert_same(
        "function a, b | c :: d :: e as f -> 0 ≡ function (((a, b) | (c :: (d :: e))) as f) -> 0
        function a as b, c -> 0 ≡ function ((a as b), c) -> 0
        function Some Some -1 :: _ -> 0 ≡ function (Some (Some (-1))) :: _ -> 0
        function 'z'..'a' -> 0 ≡ function 'a' .. 'z' -> 0
        match a with exception E x | F -> 0 ≡ match a with (exception (E x)) | F -> 0
        try a with effect E x, k when g -> 0 ≡ try a with effect (E x), (k) when g -> 0
        type t = a * b list -> l:c -> ?m:d -> e ≡ type t = (a * (b list)) -> (l:c -> (? m : d -> e))
        type t = a -> b list / c -> d * e / f ≡ type t = a -> ((b list) / c -> (d * e) / f)
        type ('a, 'b) t = | A | B ≡ type ('a, 'b) t = A | B",
    );
}

#[test]
fn tags_and_rows_have_ocamls_precedence() {
    assert_same(
        "`A x :: f `B `c y ≡ (`A x) :: (f (`B) (`c) y)
        function `A `B x :: _ | #M.t as v -> 0 ≡ function (((`A (`B x)) :: _) | (#M.t)) as v -> 0
        fun `A x #t -> 0 ≡ fun (`A) (x) (#t) -> 0
        type t = [`A of a * b -> c|u] list ≡ type t = ([ | `A of ((a * b) -> c) | (u) ]) list
        type t = private [>|`A] as 'a ≡ type t = private (([> `A ]) as 'a)
        type t = [<`A of & a & b list|`B>`A`B] ≡ type t = [< | `A of & (a) & (b list) | `B > `A `B ]
        let x = 1 [@a: [> ]] ≡ let x = 1",
    );
}

#[test]
fn packages_are_annotated_like_other_values() {
    assert_same(
        "(module M : S with type t = u and type N.t = v) ≡ ((module M) : (module S with type t = u and type N.t = v))
        fun (module M : S) ?m:(module _) -> 0 ≡ fun ((module M) : (module S)) ?m:((module _)) -> 0
        module M = F (val f x : S) ≡ module M = F ((val (f x : (module S))))
        include (val e : S :> T) ≡ include (val (e : (module S) :> (module T)))
        M.(module N) ≡ let open M in (module N)
        module rec A : S = M and B : T = N ≡ module rec A = (M : S) and B = (N : T)",
    );
}

#[test]
fn marks_bounds_and_binders_stay_in_the_tree() {
    let shapes = [
        "type 'a t",
        "type +'a t",
        "type -'a t",
        "type !'a t",
        "type +!'a t",
        "type 'a t constraint 'a = int",
        "type 'a t constraint 'a = int constraint 'b = 'a",
        "type t = [ `A ]",
        "type t = [> `A ]",
        "type t = [< `A ]",
        "type t = [< `A > `A ]",
        "type t = [< `A of t ]",
        "type t = [< `A of & t ]",
        "type _ t = C of 'a",
        "type _ t = C : 'a -> 'a t",
        "type _ t = C : 'a. 'a -> 'a t",
        "type _ t = C : { mutable f : 'b. 'b -> 'a } -> 'a t",
        "function C (x : a) -> .",
        "function C (type a) (x : a) -> .",
        "module type S = sig module rec A : S and B : T end",
        "module type S = sig module type T = U end",
        "module type S = sig module type T := U end",
        "module type S = T with type 'a t = 'a",
        "module type S = T with type +'a t = 'a",
        "module type S = T with type 'a t = 'a constraint 'a = int",
        "module type S = T with module type U := functor (X : V) -> V",
    ]
    .map(shape);
    assert_eq!(shapes.iter().collect::<std::collections::HashSet<_>>().len(), shapes.len());
}

#[test]
fn literals_have_their_values() {
    assert_eq!(constant("1_000"), Constant::Int(1000));
    assert_eq!(constant("-9223372036854775808"), Constant::Int(i64::MIN));
    assert_eq!(constant("0xFFFF_ffff_ffff_ffff"), Constant::Int(-1));
    assert_eq!(constant("0o17L"), Constant::Int64(15));
    assert_eq!(constant("-0b101l"), Constant::Int32(-5));
    assert_eq!(constant("0xffffffffl"), Constant::Int32(-1));
    assert_eq!(constant("1_0.e-1"), Constant::Float(1.0));
    assert_eq!(constant("0x1.8p+1"), Constant::Float(3.0));
    assert_eq!(constant("0x1p-1074"), Constant::Float(f64::from_bits(1)));
    assert_eq!(constant("0x1.fffffffffffffp1023"), Constant::Float(f64::MAX));
    assert_eq!(constant(r"'\''"), Constant::Char(b'\''));
    assert_eq!(constant(r"'\o101'"), Constant::Char(b'A'));
    assert_eq!(constant("\"\\065\\x42\\u{e9}\\\n   \\ \\q\""), string("ABé \\q".as_bytes()));
    assert_eq!(constant(r#"{x|a\n|}"|x}"#), string(br#"a\n|}""#));
    assert_eq!(constant("#!/usr/bin/env cpsc\n(* (* \"*)\" '\"' {|*)|} *) don't *) 7"), Constant::Int(7));
    assert_same("0xe-1 ≡ 14 - 1\n été_1 ≡ (été_1)");
}

#[test]
fn every_encoding_gives_the_same_tree_and_columns() {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let variants = |text: &str| {
        let marked = format!("\u{feff}{text}");
        [
            marked.clone().into_bytes(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.replace(' ', "\t").into_bytes(),
            text.trim_end().into(),
            text.chars().map(|c| c as u8).collect(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked.replace('\n', "\r\n"), u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
        ]
    };
    let good = "let s = \"a\nb\"\n(* café *) let n = 1\n";
    for variant in variants(good) {
        assert_eq!(shape(variant), shape(good));
    }
    for variant in variants("let a = 1\n(* café *) let n = )\n") {
        assert!(refusal(variant).contains("test.src:2:20\n"));
    }
}

#[test]
fn latin1_literals_keep_their_bytes() {
    assert_eq!(constant(b"\"\xe9\\n\xc3\xa9\""), string(b"\xe9\n\xc3\xa9"));
    assert_eq!(constant(b"'\xe9'"), Constant::Char(0xe9));
}

#[test]
fn an_empty_file_is_an_empty_program_and_a_binary_one_is_refused() {
    assert_eq!(shape(""), "[]");
    assert_eq!(shape("\u{feff}(* *) ;;"), "[]");
    assert_eq!(refusal(b"\x7fELF\x02\x01\x01\0\0"), "error: test.src is a binary file, not source text");
}

#[test]
fn long_programs_parse() {
    on_a_big_stack(|| {
        for (piece, count) in [("let x = 1 in ", 20_000), ("1 + ", 20_000), ("1 :: ", 20_000), ("f a.b; ", 100_000)] {
            assert!(parse_bytes(format!("{}x", piece.repeat(count)).as_bytes()).is_ok(), "{piece}");
        }
        assert!(parse_bytes(format!("[{}]", "1 + 1; ".repeat(100_000)).as_bytes()).is_ok());
    });
}

#[test]
fn excessive_nesting_is_refused_in_a_short_message() {
    on_a_big_stack(|| {
        let count = MAX_NESTING as usize + 1;
        let stacked_chains = format!("((1{0}){0}){0}", " + 1".repeat(count / 2));
        let repeated = [
            ("", "begin "),
            ("", "1 + "),
            ("", "1 :: "),
            ("", "! "),
            ("", "a."),
            ("", "fun x -> "),
            ("fun ", "x "),
            ("let ", "Some "),
            ("type t = ", "t -> "),
            ("type t = ", "t "),
            ("type t = ", "[ `A of "),
            ("", "module M = struct "),
            ("module M = F", "()"),
            ("module type S = ", "S -> "),
        ];
        let texts = repeated.iter().map(|(start, piece)| format!("{start}{}x", piece.repeat(count)));
        for text in texts.chain(["(".repeat(2_000_000), stacked_chains]) {
            let message = refusal(&text);
            assert!(message.contains("nested too deeply") && message.contains("test.src:1:"), "{message}");
            assert!(message.len() < 500, "{message}");
        }
    });
}

#[test]
fn constructs_outside_the_language_are_named() {
    for (text, name) in [
        ("class c = object end", "objects"),
        ("let f o = o#m", "objects"),
        ("let o = new c", "objects"),
        ("let o = {< x = 1 >}", "objects"),
        ("type t = < m : int >", "objects"),
        ("module type S = sig class c : t end", "objects"),
        ("module type S = sig external f : t = \"f\" end", "`external`"),
        ("begin%lwt 1 end", "extension nodes"),
        ("let%bind x = 1 in x", "extension nodes"),
        ("f [%e 1]", "extension nodes"),
        ("1n", "`nativeint`"),
        ("a.{0}", "big arrays"),
        ("#require \"str\"", "`#require`"),
    ] {
        let message = refusal(text);
        let headline = message.lines().next().unwrap();
        assert!(headline.contains(name) && headline.ends_with("outside the language"), "{message}");
    }
}

#[test]
fn errors_say_what_to_do() {
    let long_line = format!("let l = [{}) ]", "100; ".repeat(200));
    let mistakes = [
        "let x = (1 + 2\nlet y = 3",
        "let l = [1; 2\n\n",
        "let x = 1 (* a (* b *)\nlet y = 2",
        "(* 5\" wide *)",
        "let times = (*)",
        "let a = \"one\nlet b = \"two\"",
        "let s = “hello”",
        "let x\u{a0}= 1",
        "let f x =\n  let y = x\n  y + 1\nlet g = 2",
        "let () =\n  print_int 1;\nlet x = 2",
        "let () = f ()\n  let y = 2 in g y",
        "let () = for i = 1 to 3 do f i\nlet x = 1",
        "if a then f (); g () else h ()",
        "let x = 1\nfor i = 1 to x do () done",
        "List.map fun x -> x",
        "let f = Some g x",
        "let method = 1",
        "let f effect = 1",
        "x <- 1",
        "type colour = red | green",
        "type p = { x : int, y : int }",
        "let n = 9223372036854775808",
        "let c = 'é'",
        "let s = \"\\300\"",
        "function 1..9 -> 0",
        "\\x -> x",
        &long_line,
        "let x = `Pair 1 2",
        "type t = [ A | B ]",
        "type t = [int]",
        "type t = (module sig end)",
        "type t = (module S with type 'a t = 'a)",
        "module rec M = struct end",
    ];
    insta::assert_snapshot!(mistakes.map(refusal).join("\n\n"));
}
