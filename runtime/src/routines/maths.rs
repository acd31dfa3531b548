//! The functions of `libm`. Each routine is named `float_` and then the C function's name.

use core::ffi::c_int;

macro_rules! libm {
    ($($routine:ident = $function:ident($($param:ident),*);)*) => {
        #[link(name = "m")]
        unsafe extern "C" {
            $(safe fn $function($($param: f64),*) -> f64;)*
            safe fn ldexp(x: f64, exponent: c_int) -> f64;
            safe fn frexp(x: f64, exponent: &mut c_int) -> f64;
        }

        routines! {
            $(pure fn $routine($($param: f64),*) -> f64 { $function($($param),*) })*

            pure fn float_ldexp(x: f64, exponent: i64) -> f64 {
                ldexp(x, exponent.clamp(c_int::MIN.into(), c_int::MAX.into()) as c_int)
            }

            /// The exponent that `frexp` gives.
            pure fn float_exponent(x: f64) -> i64 {
                let mut exponent = 0;
                frexp(x, &mut exponent);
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
    float_log10 = log10(x);
    float_log1p = log1p(x);
    float_cbrt = cbrt(x);
    float_cos = cos(x);
    float_sin = sin(x);
    float_tan = tan(x);
    float_acos = acos(x);
    float_asin = asin(x);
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
