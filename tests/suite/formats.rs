//! What is said about a format that is wrong, or that is given the wrong arguments.

use crate::support::run;

fn refusal(literal: &str) -> String {
    run(&format!("let _ = Printf.printf {literal}")).failure(1)
}

#[test]
fn a_wrong_conversion_is_named() {
    for (literal, complaint) in [
        (r#""100%""#, "`%` is not finished"),
        (r#""%é""#, "`%é` is not a conversion"),
        (r#""%.f""#, "`%.` needs a precision after its dot"),
        (r#""%--5d""#, "`%--` repeats a flag"),
        (r#""%-05d""#, "`%-05d` cannot have both the flags `-` and `0`"),
        (r#""%-d""#, "`%-d` has the flag `-` but no width"),
        (r#""%+x""#, "`%+x` has a flag for a sign"),
        (r#""%05s""#, "`%05s` has the flag `0`"),
        (r#""%08.3d""#, "`%08.3d` cannot have both `0` and a precision"),
        (r#""%.3s""#, "`%.3s` cannot have a precision"),
        (r#""%-5c""#, "`%-5c` cannot be padded"),
        (r#""%99999999999999999999d""#, "has a number that is too large"),
        (r#""%nd""#, "`%nd` is for `nativeint`"),
        (r#""%[a-""#, "`%[a-` has no `]` to close it"),
        (r#""%(%d""#, "`%(` has no `%)` to close it"),
        (r#""%d%}""#, "`%}` closes nothing"),
        (r#""%(%(%(%(%(%(%(%(%(%(""#, "`%(` is nested in more than 8 formats"),
    ] {
        let message = refusal(literal);
        assert!(message.contains(complaint), "{literal} gave\n{message}");
    }
}

#[test]
fn the_error_points_at_the_conversion() {
    for literal in [r#""ab %y""#, r#""ab %y\n""#] {
        let message = refusal(literal);
        assert!(message.contains("test.src:1:27") && message.contains(" ^^\n"), "{message}");
    }
}

#[test]
fn a_wrong_argument_is_blamed_and_not_the_format() {
    let message = refusal(r#""%s is %d" "width" 2.5"#);
    assert!(message.contains("test.src:1:42") && message.contains("int") && message.contains("float"), "{message}");
    assert!(!message.contains("pieces"), "{message}");
}
