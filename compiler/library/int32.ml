(* Integers of 32 bits. Each is kept in a whole word, with its sign extended. *)

type t = int32

external to_int : int32 -> int = "%identity"
external in_range : int -> int32 = "%identity" [@@internal]
external logand : int32 -> int32 -> int32 = "%and"
external logor : int32 -> int32 -> int32 = "%or"
external logxor : int32 -> int32 -> int32 = "%xor"
external to_float : int32 -> float = "%int_to_float"
external bits_of_float : float -> int32 = "%float_to_single_bits"
external float_of_bits : int32 -> float = "%float_of_single_bits"
external compare : t -> t -> int = "%compare"
external equal : t -> t -> bool = "%eq"
external seeded_hash : int -> t -> int = "%hash"

let of_int n = in_range ((n lsl 32) asr 32)
let unsigned n = to_int n land 0xffff_ffff [@@internal]

let zero = 0l
let one = 1l
let minus_one = -1l
let max_int = 0x7fff_ffffl
let min_int = -0x8000_0000l
let neg n = of_int (-to_int n)
let add a b = of_int (to_int a + to_int b)
let sub a b = of_int (to_int a - to_int b)
let mul a b = of_int (to_int a * to_int b)
let div a b = of_int (to_int a / to_int b)
let rem a b = in_range (to_int a mod to_int b)
let unsigned_div a b = of_int (unsigned a / unsigned b)
let unsigned_rem a b = of_int (unsigned a mod unsigned b)
let succ n = add n 1l
let pred n = sub n 1l
let abs n = if n < 0l then neg n else n
let lognot n = logxor n (-1l)
let shift_left n count = of_int (to_int n lsl count)
let shift_right n count = in_range (to_int n asr count)
let shift_right_logical n count = of_int (unsigned n lsr count)
let unsigned_to_int n = Some (unsigned n)
let unsigned_compare (a : t) (b : t) = compare (logxor a min_int) (logxor b min_int)
let of_float x = of_int (int_of_float x)
let of_string_opt s = match int_of_string_in 32 s with Some n -> Some (in_range n) | None -> None
let of_string s = or_fail "Int32.of_string" (of_string_opt s)
let to_string n = string_of_int (to_int n)
let min (a : t) (b : t) = min a b
let max (a : t) (b : t) = max a b
let hash (n : t) = seeded_hash 0 n
