//! The functions of `libm`. Each routine is named `float_` and then the C function's name.

use core::ffi::c_int;

/// The C library's function of this name and type.
///
/// In an executable the linker finds it. In a Rust program the linker prefers the `cbrt`, `fmod` and others that Rust
/// carries, and any that the host defines, whose results differ. So there the shared library itself is asked.
macro_rules! from_libm {
    ($function:ident: fn($($param:ty),*)) => {{
        #[link(name = "m")]
        unsafe extern "C" {
            safe fn $function($(_: $param),*) -> f64;
        }
        type Function = extern "C" fn($($param),*) -> f64;
        let linked: Function = $function;
        #[cfg(not(any(standalone, target_feature = "crt-static")))]
        let linked = {
            static FOUND: std::sync::OnceLock<Function> = std::sync::OnceLock::new();
            *FOUND.get_or_init(|| match look_up(concat!(stringify!($function), "\0")) {
                // SAFETY: the C function of this name has this type.
                Some(address) => unsafe { core::mem::transmute::<*const (), Function>(address) },
                None => linked,
            })
        };
        linked
    }};
}

/// `name` ends with a zero byte.
#[cfg(not(any(standalone, target_feature = "crt-static")))]
fn look_up(name: &str) -> Option<*const ()> {
    use core::ffi::c_char;
    unsafe extern "C" {
        fn dlopen(file: *const c_char, flags: c_int) -> *const ();
        fn dlsym(library: *const (), name: *const c_char) -> *const ();
    }
    const RTLD_LAZY: c_int = 1;
    // SAFETY: both names are C strings, and the library is never closed.
    unsafe {
        let library = dlopen(c"libm.so.6".as_ptr(), RTLD_LAZY);
        if library.is_null() {
            return None;
        }
        let address = dlsym(library, name.as_ptr().cast());
        (!address.is_null()).then_some(address)
    }
}

/// The processor's own NaN, for an argument outside a function's domain. The shared and the static C library agree on
/// its sign, except in the functions that are marked `unless` below.
fn invalid() -> f64 {
    core::hint::black_box(0.0) / core::hint::black_box(0.0)
}

macro_rules! libm {
    (@float $param:ident) => { f64 };
    ($($routine:ident = $function:ident($($param:ident),*) $(unless $outside:expr)?;)*) => {
        routines! {
            $(pure fn $routine($($param: f64),*) -> f64 {
                $(if $outside { return invalid(); })?
                from_libm!($function: fn($(libm!(@float $param)),*))($($param),*)
            })*

            pure fn float_ldexp(x: f64, exponent: i64) -> f64 {
                let exponent = exponent.clamp(c_int::MIN.into(), c_int::MAX.into()) as c_int;
                from_libm!(ldexp: fn(f64, c_int))(x, exponent)
            }

            /// The exponent that `frexp` gives.
            pure fn float_exponent(x: f64) -> i64 {
                let mut exponent = 0;
                from_libm!(frexp: fn(f64, &mut c_int))(x, &mut exponent);
                exponent.into()
            }

            pure fn float_to_single_bits(x: f64) -> i64 {
                ((x as f32).to_bits() as i32).into()
            }

            pure fn float_of_single_bits(bits: i64) -> f64 {
                f32::from_bits(bits as u32).into()
            }
        }
    };
}

libm! {
    float_exp = exp(x);
    float_exp2 = exp2(x);
    float_expm1 = expm1(x);
    float_log = log(x);
    float_log2 = log2(x);
    float_log10 = log10(x) unless x < 0.0;
    float_log1p = log1p(x);
    float_cbrt = cbrt(x);
    float_cos = cos(x);
    float_sin = sin(x);
    float_tan = tan(x);
    float_acos = acos(x) unless x.abs() > 1.0;
    float_asin = asin(x) unless x.abs() > 1.0;
    float_atan = atan(x);
    float_cosh = cosh(x);
    float_sinh = sinh(x);
    float_tanh = tanh(x);
    float_acosh = acosh(x);
    float_asinh = asinh(x);
    float_atanh = atanh(x);
    float_erf = erf(x);
    float_erfc = erfc(x);
    float_ceil = ceil(x);
    float_floor = floor(x);
    float_trunc = trunc(x);
    float_round = round(x);
    float_pow = pow(x, y);
    float_atan2 = atan2(x, y);
    float_hypot = hypot(x, y);
    float_fmod = fmod(x, y);
    float_copysign = copysign(x, y);
    float_nextafter = nextafter(x, y);
    float_fma = fma(x, y, z);
}
