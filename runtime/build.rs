//! Compiles this crate again, into the small objects that executables are linked with: one with `Unix`'s routines,
//! and one without. Some linkers keep the imports of the routines that they drop.

use std::ffi::OsString;
use std::process::Command;
use std::{env, thread};

fn main() {
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rustc-check-cfg=cfg(standalone, without_unix)");

    let supported = variable("CARGO_CFG_TARGET_OS") == "linux"
        && ["x86_64", "aarch64"].iter().any(|&arch| variable("CARGO_CFG_TARGET_ARCH") == arch);
    if !supported {
        println!("cargo::error=cpsc runs on Linux, on x86-64 and aarch64");
        return;
    }

    thread::scope(|scope| {
        scope.spawn(|| compile("cpsc_runtime", &["--cfg=without_unix"]));
        compile("cpsc_runtime_unix", &[]);
    });
}

fn variable(name: &str) -> OsString {
    env::var_os(name).unwrap_or_else(|| panic!("cargo sets {name}"))
}

fn compile(name: &str, flags: &[&str]) {
    // RUSTFLAGS are left out on purpose: executables use only the target's baseline instructions.
    // Link-time optimisation folds the little that is used of `core` and `alloc` into the object, but only if the
    // archive, which is not used, is asked for too.
    let output = Command::new(variable("RUSTC"))
        .args(["src/lib.rs", "--crate-name", name, "--crate-type=staticlib", "--edition=2024", "--emit=obj,link"])
        .args(["--cfg=standalone", "--cap-lints=allow"])
        .args(["-Copt-level=3", "-Clto=fat", "-Ccodegen-units=1", "-Cpanic=abort", "-Cstrip=debuginfo"])
        .args(flags)
        .arg("--target")
        .arg(variable("TARGET"))
        .arg("--out-dir")
        .arg(variable("OUT_DIR"))
        .output()
        .expect("rustc can be started");
    assert!(output.status.success(), "the standalone runtime failed:\n{}", String::from_utf8_lossy(&output.stderr));
}
