(* Reading a value back is not type-safe, so a program may name these functions but must not reach them. *)

type extern_flags = No_sharing | Closures | Compat_32

external to_channel : out_channel -> 'a -> extern_flags list -> unit = "%missing"
external to_bytes : 'a -> extern_flags list -> bytes = "%missing"
external to_string : 'a -> extern_flags list -> string = "%missing"
external to_buffer : bytes -> int -> int -> 'a -> extern_flags list -> int = "%missing"
external from_channel : in_channel -> 'a = "%missing"
external from_bytes : bytes -> int -> 'a = "%missing"
external from_string : string -> int -> 'a = "%missing"
external data_size : bytes -> int -> int = "%missing"
external total_size : bytes -> int -> int = "%missing"

let header_size = 16
