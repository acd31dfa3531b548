(* Booleans. *)

type t = bool

external not : bool -> bool = "%not"
external ( && ) : bool -> bool -> bool = "%sequand"
external ( || ) : bool -> bool -> bool = "%sequor"
external equal : bool -> bool -> bool = "%eq"
external compare : bool -> bool -> int = "%compare"
external to_int : bool -> int = "%ordinal"
external seeded_hash : int -> bool -> int = "%hash"

let to_float b = if b then 1. else 0.
let to_string b = string_of_bool b
let hash b = seeded_hash 0 b
