use crate::convert::{Options, convert};
use crate::core::testing::elaborate;
use crate::cps::check;
use crate::ir::Prim;

/// Whether the program still builds a value of its type `boxed` after the pass.
fn is_still_built(text: &str) -> bool {
    let mut program = convert(&elaborate(text), Options::default()).program;
    super::unwrap(&mut program);
    check(&program).unwrap_or_else(|error| panic!("{error}"));
    let tables = &program.tables;
    let mut built = false;
    program.each_term(&mut |term| {
        let values = term.lets().filter(|it| matches!(it.prim, Prim::Construct(_)));
        let mut types = values.filter_map(|it| tables.types.data_def(tables.ty(it.var)));
        built |= types.any(|data| tables.symbols.text(data.name) == "boxed");
    });
    built
}

#[test]
fn a_variant_or_a_record_around_one_value_is_that_value() {
    assert!(!is_still_built("type boxed = Box of float;; List.map (fun (Box x) -> x) [Box 1.]"));
    assert!(!is_still_built("type inner = In of int type boxed = { it : inner };; let (In n) = { it = In 1 }.it in n"));
    assert!(!is_still_built("type boxed = Box of boxed list;; let (Box l) = Box [Box []] in List.length l"));
}

#[test]
fn a_mutable_compared_printed_or_cyclic_wrapper_stays() {
    assert!(is_still_built("type boxed = { mutable it : int };; { it = 1 }.it"));
    assert!(is_still_built("type boxed = Box of int;; let make n = Box n in make 1 == make 1"));
    assert!(is_still_built("type boxed = Box of int;; [Box 1]"));
    assert!(is_still_built(
        "type boxed = Box of (boxed -> int);; let run (Box f as b) = f b in run (Box (fun _ -> 1))"
    ));
}
