(* Values of any type. A box knows the type of what it holds, so no cast can read one value as another. *)

type t = boxed

external repr : 'a -> t = "%cast"
external obj : t -> 'a = "%cast"
external magic : 'a -> 'b = "%cast"

(* The view of memory. Values are not laid out as OCaml's are, so a program that reaches these is refused. *)

external is_block : t -> bool = "%missing"
external is_int : t -> bool = "%missing"
external tag : t -> int = "%missing"
external size : t -> int = "%missing"
external reachable_words : t -> int = "%missing"
external field : t -> int -> t = "%missing"
external set_field : t -> int -> t -> unit = "%missing"
external double_field : t -> int -> float = "%missing"
external set_double_field : t -> int -> float -> unit = "%missing"
external new_block : int -> int -> t = "%missing"
external dup : t -> t = "%missing"
external add_offset : t -> int32 -> t = "%missing"
external with_tag : int -> t -> t = "%missing"

(* The numbers that [tag] gives in OCaml. *)

let first_non_constant_constructor_tag = 0
let last_non_constant_constructor_tag = 243
let forcing_tag = 244
let cont_tag = 245
let lazy_tag = 246
let closure_tag = 247
let object_tag = 248
let infix_tag = 249
let forward_tag = 250
let no_scan_tag = 251
let abstract_tag = 251
let string_tag = 252
let double_tag = 253
let double_array_tag = 254
let custom_tag = 255
let int_tag = 1000
let out_of_heap_tag = 1001
let unaligned_tag = 1002

module Extension_constructor = struct
  type t

  external of_val : 'a -> t = "%missing"
  external name : t -> string = "%missing"
  external id : t -> int = "%missing"
end
