(* Double-precision floating-point numbers. *)

type t = float
type nonrec fpclass = fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

external to_bits : float -> int = "%float_to_bits" [@@internal]

let zero = 0.
let one = 1.
let minus_one = -1.
let pi = 3.14159265358979323846
let infinity = infinity
let neg_infinity = neg_infinity
let nan = nan
let quiet_nan = nan
let signaling_nan = float_of_bits 0x7ff0_0000_0000_0001
let max_float = max_float
let min_float = min_float
let epsilon = epsilon_float

external neg : float -> float = "%float_neg"
external add : float -> float -> float = "%float_add"
external sub : float -> float -> float = "%float_sub"
external mul : float -> float -> float = "%float_mul"
external div : float -> float -> float = "%float_div"
external fma : float -> float -> float -> float = "%float_fma"
external rem : float -> float -> float = "%float_fmod"
external abs : float -> float = "%float_abs"
external of_int : int -> float = "%int_to_float"
external to_int : float -> int = "%float_to_int"
external pow : float -> float -> float = "%float_pow"
external atan2 : float -> float -> float = "%float_atan2"
external hypot : float -> float -> float = "%float_hypot"
external sqrt : float -> float = "%float_sqrt"
external cbrt : float -> float = "%float_cbrt"
external exp : float -> float = "%float_exp"
external exp2 : float -> float = "%float_exp2"
external log : float -> float = "%float_log"
external log10 : float -> float = "%float_log10"
external log2 : float -> float = "%float_log2"
external expm1 : float -> float = "%float_expm1"
external log1p : float -> float = "%float_log1p"
external cos : float -> float = "%float_cos"
external sin : float -> float = "%float_sin"
external tan : float -> float = "%float_tan"
external acos : float -> float = "%float_acos"
external asin : float -> float = "%float_asin"
external atan : float -> float = "%float_atan"
external cosh : float -> float = "%float_cosh"
external sinh : float -> float = "%float_sinh"
external tanh : float -> float = "%float_tanh"
external acosh : float -> float = "%float_acosh"
external asinh : float -> float = "%float_asinh"
external atanh : float -> float = "%float_atanh"
external erf : float -> float = "%float_erf"
external erfc : float -> float = "%float_erfc"
external trunc : float -> float = "%float_trunc"
external round : float -> float = "%float_round"
external ceil : float -> float = "%float_ceil"
external floor : float -> float = "%float_floor"
external next_after : float -> float -> float = "%float_nextafter"
external copy_sign : float -> float -> float = "%float_copysign"
external ldexp : float -> int -> float = "%float_ldexp"
external compare : t -> t -> int = "%compare"
external seeded_hash : int -> t -> int = "%hash"

let succ x = next_after x infinity
let pred x = next_after x neg_infinity
let is_finite x = abs x <= max_float
let is_infinite x = abs x > max_float
let is_nan (x : float) = x <> x
let is_integer x = is_finite x && trunc x = x
let sign_bit x = to_bits x < 0
let of_string = float_of_string
let of_string_opt = float_of_string_opt
let to_string = string_of_float
let classify_float = classify_float
let frexp = frexp
let modf = modf
let equal (x : t) (y : t) = x = y || (is_nan x && is_nan y)
let hash (x : t) = seeded_hash 0 x

(* Of two zeros, the negative one is the less. A NaN wins, except in the [_num] functions, where it loses. *)
let min (x : t) (y : t) = if x < y then x else if y < x then y else if is_nan x || (x = y && sign_bit x) then x else y
let max (x : float) y = if x > y then x else if y > x then y else if is_nan x || (x = y && sign_bit y) then x else y
let min_max x y = (min x y, max x y)
let min_num (x : t) (y : t) = if is_nan x then y else if is_nan y then x else min x y
let max_num (x : t) (y : t) = if is_nan x then y else if is_nan y then x else max x y
let min_max_num (x : float) (y : float) = (min_num x y, max_num x y)

module Array = Float_array

include struct module ArrayLabels = Float_array_labels end [@@yielding]
