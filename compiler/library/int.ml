(* 64-bit integers. *)

type t = int

external neg : int -> int = "%neg"
external add : int -> int -> int = "%add"
external sub : int -> int -> int = "%sub"
external mul : int -> int -> int = "%mul"
external div : int -> int -> int = "%checked_div"
external rem : int -> int -> int = "%checked_rem"
external logand : int -> int -> int = "%and"
external logor : int -> int -> int = "%or"
external logxor : int -> int -> int = "%xor"
external shift_left : int -> int -> int = "%lsl"
external shift_right : int -> int -> int = "%asr"
external shift_right_logical : int -> int -> int = "%lsr"
external equal : int -> int -> bool = "%eq"
external compare : int -> int -> int = "%compare"
external to_float : int -> float = "%int_to_float"
external of_float : float -> int = "%float_to_int"
external seeded_hash : int -> int -> int = "%hash"

let zero = 0
let one = 1
let minus_one = -1
let max_int = max_int
let min_int = min_int
let succ n = n + 1
let pred n = n - 1
let abs n = abs n
let lognot n = lnot n
let min (a : int) b = min a b
let max (a : int) b = max a b
let to_string n = string_of_int n
let hash n = seeded_hash 0 n
