(* Characters: bytes, with the ASCII letters' cases. *)

type t = char

external code : char -> int = "%ordinal"
external unsafe_chr : int -> char = "%char_of_int"
external seeded_hash : int -> char -> int = "%hash"
external equal : char -> char -> bool = "%eq"

let chr n = if n lsr 8 <> 0 then invalid_arg "Char.chr" else unsafe_chr n

let unquote quoted =
  let count = string_length quoted - 2 in
  let inside = blank_bytes count in
  copy_string quoted 1 inside 0 count;
  freeze inside
[@@internal]

let escaped c = unquote (quote_char c)
let lowercase_ascii c = match c with 'A' .. 'Z' -> unsafe_chr (code c + 32) | _ -> c
let uppercase_ascii c = match c with 'a' .. 'z' -> unsafe_chr (code c - 32) | _ -> c
let compare a b = code a - code b
let hash c = seeded_hash 0 c
