//! A generator of programs in the untyped calculus. They give an integer, print as they go, and always end.

use fastrand::Rng;

use crate::properties::sketch::{Sketch, part};

/// In a shape, `#` is any term of type `int`, and `$` a new variable. `@` is such a term in that variable's scope, where
/// the second text is one more shape. `?` is where a value of the wrong tag may replace the word that follows.
const SHAPES: &[(&str, &str)] = &[
    ("# + #", ""),
    ("?1 + #", ""),
    ("# * ?2", ""),
    ("print_int #; #", ""),
    ("if # < # then # else #", ""),
    ("if ?true && # = # then # else #", ""),
    ("print_string (?\"s\" ^ string_of_int #); #", ""),
    ("fst (#, #)", ""),
    ("# |> (print_int #; ?succ)", ""),
    ("(fun $ -> @) #", "$"),
    ("(fun $ _ -> @) # #", "$"),
    ("(fun ($, _) -> @) (#, #)", "$"),
    ("let $ = # in @", "$"),
    ("let $ x = x in @", "if $ true then $ # else #"),
    ("if (#, #) = (#, #) then # else #", ""),
    ("let $ x = print_int x; x + # in @", "?$ #"),
    ("let $ x y = x - y in @", "?$ # #"),
    ("let rec $ n = if n < 1 then # else # + $ (n - 1) in @", "$ 2"),
    ("let $ = ref # in @ + !$", "?$ := !$ + #; incr $; !$"),
    ("callcc (fun $ -> @)", "?$ #"),
    ("let ($, u) = (Prompt.make (), ()) in Prompt.reset $ (fun () -> # + Prompt.shift ?$ (fun k -> k (k #)))", ""),
    ("let ($, u) = (Prompt.make (), ()) in Prompt.reset $ (fun () -> # + Prompt.abort ?$ #)", ""),
    (
        "let ($, u) = (make_prompt_tag (), ()) in \
         call_with_prompt $ (fun () -> # + abort_to_prompt ?$ #) (fun k v -> k v + k #)",
        "",
    ),
];

/// Shapes that a typed program cannot have, or in which its order of evaluation may differ.
const UNTYPED_SHAPES: &[(&str, &str)] = &[
    ("(fun f -> f f) (fun _ -> #)", ""),
    ("let $ x = print_int x; ?succ in @", "$ # #"),
    ("reset (fun () -> # + shift (fun $ -> @))", "$ #"),
    ("prompt (fun () -> # + control (fun k -> k #) + abort #)", ""),
];

/// Gives a program, and whether it is also a typed one.
pub fn generate_untyped(rng: &mut Rng) -> (Sketch, bool) {
    let has_type = rng.bool();
    (Sketch(Generator { rng, has_type, in_scope: Vec::new(), names: 0 }.term(3)), has_type)
}

struct Generator<'r> {
    rng: &'r mut Rng,
    has_type: bool,
    /// The shapes that the variables in scope allow.
    in_scope: Vec<String>,
    names: usize,
}

impl Generator<'_> {
    fn term(&mut self, depth: u32) -> String {
        if depth == 0 {
            let digit = self.rng.u8(1..10);
            return if self.rng.bool() { digit.to_string() } else { format!("(print_int {digit}; {digit})") };
        }
        let shapes = if self.has_type || self.rng.u8(..5) > 0 { SHAPES } else { UNTYPED_SHAPES };
        let (shape, allowed) = match self.rng.choice(&self.in_scope).filter(|_| self.rng.bool()) {
            Some(shape) => (shape.as_str(), ""),
            None => shapes[self.rng.usize(..shapes.len())],
        };
        self.names += 1;
        let name = format!("v{}", self.names);
        let (mut text, mut is_replaced) = (String::new(), false);
        for character in shape.replace('$', &name).chars() {
            is_replaced &= character != ' ' && character != ')';
            match character {
                _ if is_replaced => {}
                '?' => {
                    is_replaced = !self.has_type && self.rng.u8(..4) == 0;
                    text += if is_replaced { "'x'" } else { "" };
                }
                '#' => text += &self.term(depth - 1),
                '@' => {
                    self.in_scope.push(allowed.replace('$', &name));
                    text += &self.term(depth - 1);
                    self.in_scope.pop();
                }
                other => text.push(other),
            }
        }
        part("0", &format!("({text})"))
    }
}
