(* Unicode scalar values. *)

type t = Scalar of int [@@abstract]
type utf_decode = { valid : bool; length : int; uchar : t } [@@abstract]

external seeded_hash : int -> t -> int = "%hash"

let rec hex digits n =
  if digits <= 0 && n = 0 then ""
  else
    let names = [| "0"; "1"; "2"; "3"; "4"; "5"; "6"; "7"; "8"; "9"; "A"; "B"; "C"; "D"; "E"; "F" |] in
    hex (digits - 1) (n lsr 4) ^ names.(n land 15)
[@@internal]

let min = Scalar 0
let max = Scalar 0x10FFFF
let bom = Scalar 0xFEFF
let rep = Scalar 0xFFFD
let is_valid n = (0 <= n && n < 0xD800) || (0xE000 <= n && n <= 0x10FFFF)
let unsafe_of_int n = Scalar n
let of_int n = if is_valid n then Scalar n else invalid_arg (hex 1 n ^ " is not a Unicode scalar value")
let to_int (Scalar n) = n

let succ (Scalar n) =
  match n with 0x10FFFF -> invalid_arg "U+10FFFF has no successor" | 0xD7FF -> Scalar 0xE000 | _ -> Scalar (n + 1)

let pred (Scalar n) =
  match n with 0 -> invalid_arg "U+0000 has no predecessor" | 0xE000 -> Scalar 0xD7FF | _ -> Scalar (n - 1)

let is_char (Scalar n) = n < 256
let of_char c = Scalar (Char.code c)
let unsafe_to_char (Scalar n) = Char.unsafe_chr n

let to_char u =
  if is_char u then unsafe_to_char u else invalid_arg ("U+" ^ hex 4 (to_int u) ^ " is not a latin1 character")

let equal (Scalar a) (Scalar b) = a = b
let compare (Scalar a) (Scalar b) = compare a b
let hash u = seeded_hash 0 u
let utf_decode length uchar = { valid = true; length; uchar }
let utf_decode_invalid length = { valid = false; length; uchar = rep }
let utf_decode_is_valid decoded = decoded.valid
let utf_decode_uchar decoded = decoded.uchar
let utf_decode_length decoded = decoded.length
let utf_8_byte_length (Scalar n) = if n < 0x80 then 1 else if n < 0x800 then 2 else if n < 0x10000 then 3 else 4
let utf_16_byte_length (Scalar n) = if n < 0x10000 then 2 else 4
