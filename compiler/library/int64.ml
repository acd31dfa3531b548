(* Integers of 64 bits, which is also what [int] has. *)

type t = int64

external of_int : int -> int64 = "%identity"
external to_int : int64 -> int = "%identity"
external neg : int64 -> int64 = "%neg"
external add : int64 -> int64 -> int64 = "%add"
external sub : int64 -> int64 -> int64 = "%sub"
external mul : int64 -> int64 -> int64 = "%mul"
external div : int64 -> int64 -> int64 = "%checked_div"
external rem : int64 -> int64 -> int64 = "%checked_rem"
external logand : int64 -> int64 -> int64 = "%and"
external logor : int64 -> int64 -> int64 = "%or"
external logxor : int64 -> int64 -> int64 = "%xor"
external shift_left : int64 -> int -> int64 = "%lsl"
external shift_right : int64 -> int -> int64 = "%asr"
external shift_right_logical : int64 -> int -> int64 = "%lsr"
external to_float : int64 -> float = "%int_to_float"
external of_float : float -> int64 = "%float_to_int"
external bits_of_float : float -> int64 = "%float_to_bits"
external float_of_bits : int64 -> float = "%float_of_bits"
external of_int32 : int32 -> int64 = "%identity"
external compare : t -> t -> int = "%compare"
external equal : t -> t -> bool = "%eq"
external seeded_hash : int -> t -> int = "%hash"
external below : int64 -> int64 -> bool = "%below" [@@internal]
external as_int32 : int64 -> int32 = "%identity" [@@internal]

let zero = 0L
let one = 1L
let minus_one = -1L
let max_int = of_int max_int
let min_int = of_int min_int
let succ n = add n 1L
let pred n = sub n 1L
let abs n = if n < 0L then neg n else n
let lognot n = logxor n (-1L)
let to_int32 n = as_int32 (shift_right (shift_left n 32) 32)
let unsigned_to_int n = if n < 0L then None else Some (to_int n)
let unsigned_compare (a : t) (b : t) = if below a b then -1 else if a = b then 0 else 1

(* Halving a large dividend makes the division a signed one, whose doubled quotient is at most one too small. *)
let unsigned_div dividend divisor =
  if divisor < 0L then if below dividend divisor then 0L else 1L
  else if dividend >= 0L then div dividend divisor
  else
    let estimate = shift_left (div (shift_right_logical dividend 1) divisor) 1 in
    if below (sub dividend (mul estimate divisor)) divisor then estimate else succ estimate

let unsigned_rem dividend divisor = sub dividend (mul (unsigned_div dividend divisor) divisor)
let of_string_opt s = match int_of_string_opt s with Some n -> Some (of_int n) | None -> None
let of_string s = or_fail "Int64.of_string" (of_string_opt s)
let to_string n = string_of_int (to_int n)
let min (a : t) (b : t) = min a b
let max (a : t) (b : t) = max a b
let hash (n : t) = seeded_hash 0 n
