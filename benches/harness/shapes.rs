//! Programs of shapes that tempt a compiler into quadratic time, at any size.

pub struct Shape {
    pub name: &'static str,
    /// What the size counts.
    pub unit: &'static str,
    pub size: usize,
    pub generate: fn(usize) -> Generated,
}

/// A program, and the number that it prints when it is given no arguments.
pub struct Generated {
    pub text: String,
    pub prints: usize,
}

pub const SHAPES: &[Shape] = &[
    Shape { name: "references", unit: "local references", size: 8_000, generate: references },
    Shape { name: "loops", unit: "nested loops", size: 800, generate: nested_loops },
    Shape { name: "updates", unit: "fields (and a fifth as many updates)", size: 2_000, generate: wide_record },
];

/// A 1 that the compiler cannot know.
const ONE: &str = "let one = Array.length Sys.argv\n";

fn each(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

/// Each is changed under an `if`, and all are read at the end.
fn references(count: usize) -> Generated {
    let cells = each(count, |n| format!("let r{n} = ref 0 in if x > {} then r{n} := 1;\n", n % 2));
    let sum = each(count, |n| format!(" + !r{n}"));
    Generated { text: format!("{ONE}let f x =\n{cells}0{sum}\nlet () = print_int (f one)\n"), prints: count / 2 }
}

fn nested_loops(depth: usize) -> Generated {
    let (heads, ends) = (each(depth, |n| format!("for i{n} = 1 to one do\n")), " done".repeat(depth));
    Generated {
        text: format!("{ONE}let turns = ref 0\nlet () = {heads}incr turns{ends}; print_int !turns\n"),
        prints: 1,
    }
}

fn wide_record(width: usize) -> Generated {
    let (fields, values) = (each(width, |n| format!("f{n} : int; ")), each(width, |n| format!("f{n} = one; ")));
    let count = width / 5;
    let updates = each(count, |n| format!("let r = {{ r with f{} = r.f{n} + 1 }}\n", n + 1));
    let text = format!("{ONE}type t = {{ {fields}}}\nlet r = {{ {values}}}\n{updates}let () = print_int r.f{count}\n");
    Generated { text, prints: count + 1 }
}
