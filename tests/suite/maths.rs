//! Floating-point results are the same, bit for bit, however a program is run.

use cpsc::{Launch, Options, Source};

use crate::support::{Folder, finish, text};

const UNARY: &str = "sqrt cbrt exp exp2 expm1 log log2 log10 log1p cos sin tan acos asin atan cosh sinh tanh acosh \
                     asinh atanh erf erfc ceil floor trunc round neg abs succ pred";
const BINARY: &str = "add sub mul div rem pow atan2 hypot copy_sign next_after min max";

const PRELUDE: &str = r#"
let edges = [0.; -0.; 0.5; -2.5; 1.; 27.; 0.49999999999999994; 4503599627370497.; 1e19; max_float; 5e-324; infinity;
             neg_infinity; nan; -. nan; Float.signaling_nan; Int64.float_of_bits 0xfff8_0000_0000_1234L]
let anywhere = List.init 100 (fun _ -> Int64.float_of_bits (Random.bits64 ()))
let few = edges @ List.init 30 (fun _ -> Random.float 20. -. 10.)
let many = few @ anywhere @ List.init 300 (fun _ -> Random.float 4. -. 2.)
let show name x result = Printf.printf "%s %h %Lx\n" name x (Int64.bits_of_float result)
let unary name f = List.iter (fun x -> show name x (f x)) many
let binary name f = List.iter (fun x -> List.iter (fun y -> show name x (f x y)) few) few
let () =
  List.iter (fun z -> binary "fma" (fun x y -> Float.fma x y z)) [0.1; -0.; infinity; nan];
  List.iter (fun n -> unary "ldexp" (fun x -> ldexp x n)) [-1070; 3; max_int];
  unary "frexp" (fun x -> let fraction, exponent = frexp x in fraction +. float exponent);
  unary "modf" (fun x -> fst (modf x));
  unary "to_int" (fun x -> float (truncate x));
  unary "single" (fun x -> Int32.float_of_bits (Int32.bits_of_float x));
  show "folded" 0. (0.1 +. 0.2 /. 3. *. float 9007199254740993);
  show "folded" 1. (0. /. 0.)
"#;

/// A host may have a function with the name of one of the C library's.
#[unsafe(no_mangle)]
extern "C" fn erfc(_: f64) -> f64 {
    42.0
}

#[test]
fn every_routine_gives_what_an_executable_gives() {
    let mut program = PRELUDE.to_owned();
    for (arity, names) in [("unary", UNARY), ("binary", BINARY)] {
        for name in names.split_whitespace() {
            program += &format!("let () = {arity} \"{name}\" Float.{name}\n");
        }
    }
    let folder = Folder::with("test.src", &program);
    folder.cpsc(&["build", "test.src"]).success();
    let expected = finish(&mut folder.executable("test"), b"").success();
    let hosted = cpsc::run(&Source::text("test.src", program), &Options::default(), &Launch::default()).unwrap();
    finish(folder.command(&["build", "test.src", "-o", "static"]).env("CC", "cc -static"), b"").success();
    let others = [
        ("run", folder.cpsc(&["run", "test.src"]).success()),
        ("run -O0", folder.cpsc(&["run", "-O0", "test.src"]).success()),
        ("a host", text(&hosted.stdout)),
        ("a static executable", finish(&mut folder.executable("static"), b"").success()),
    ];
    for (way, output) in others {
        assert_eq!(output.lines().zip(expected.lines()).find(|(got, wanted)| got != wanted), None, "in {way}");
        assert_eq!(output.len(), expected.len(), "in {way}");
    }
}
