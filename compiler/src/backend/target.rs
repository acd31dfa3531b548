//! Cranelift's settings.

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use target_lexicon::{Architecture, Triple};

use super::Options;
use super::module::Linking;

pub fn isa(options: &Options, linking: Linking) -> Result<OwnedTargetIsa, String> {
    let triple = options.target.clone().unwrap_or_else(Triple::host);
    if !matches!(triple.architecture, Architecture::X86_64 | Architecture::Aarch64(_)) {
        return Err(format!("cannot generate code for {triple}: the targets are x86_64 and aarch64"));
    }
    let mut target = if triple == Triple::host() && (options.native_cpu || linking == Linking::Jit) {
        cranelift_native::builder().map_err(str::to_owned)?
    } else {
        isa::lookup(triple).map_err(|error| error.to_string())?
    };
    // Branch-target marks and signed return addresses do not work with these tail calls.
    for feature in ["use_bti", "sign_return_address"] {
        // Only aarch64 has these settings.
        let _ = target.set(feature, "false");
    }
    let switch = |on: bool| if on { "true" } else { "false" };
    let mut flags = settings::builder();
    for (name, value) in [
        // The program comes optimised. Cranelift's own optimiser was measured to gain nothing more, and it takes time.
        ("opt_level", "none"),
        ("enable_verifier", switch(options.verify)),
        ("is_pic", switch(linking == Linking::Object)),
        ("enable_pinned_reg", "true"),
        // Tail calls need frame pointers.
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).map_err(|error| error.to_string())?;
    }
    target.finish(settings::Flags::new(flags)).map_err(|error| error.to_string())
}
