//! Compiles this crate a second time, into the one small object that executables are linked with.

use std::env;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rustc-check-cfg=cfg(standalone)");

    let variable = |name| env::var_os(name).unwrap_or_else(|| panic!("cargo sets {name}"));
    let supported = variable("CARGO_CFG_TARGET_OS") == "linux"
        && ["x86_64", "aarch64"].iter().any(|&arch| variable("CARGO_CFG_TARGET_ARCH") == arch);
    if !supported {
        println!("cargo::error=cpsc runs on Linux, on x86-64 and aarch64");
        return;
    }

    // RUSTFLAGS are left out on purpose: executables use only the target's baseline instructions.
    // Link-time optimisation folds the little that is used of `core` and `alloc` into the object, but only if the
    // archive, which is not used, is asked for too.
    let output = Command::new(variable("RUSTC"))
        .args([
            "src/lib.rs",
            "--crate-name=cpsc_runtime",
            "--crate-type=staticlib",
            "--edition=2024",
            "--emit=obj,link",
        ])
        .args(["--cfg=standalone", "--cap-lints=allow"])
        .args(["-Copt-level=3", "-Clto=fat", "-Ccodegen-units=1", "-Cpanic=abort", "-Cstrip=debuginfo"])
        .arg("--target")
        .arg(variable("TARGET"))
        .arg("--out-dir")
        .arg(variable("OUT_DIR"))
        .output()
        .expect("rustc can be started");
    assert!(output.status.success(), "the standalone runtime failed:\n{}", String::from_utf8_lossy(&output.stderr));
}
