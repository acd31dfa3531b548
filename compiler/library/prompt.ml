(* Named delimiters, after Dybvig, Peyton Jones and Sabry. ['r] is the type of the delimited computation. *)

type 'r t = Prompt of int [@@abstract]

exception Missing = Missing_prompt

let make () = Prompt (new_prompt ())
external reset : 'r t -> (unit -> 'r) -> 'r = "%prompt_reset"
external abort : 'r t -> 'r -> 'a = "%prompt_abort"
external shift : 'r t -> (('a -> 'r) -> 'r) -> 'a = "%prompt_shift"
external control : 'r t -> (('a -> 'r) -> 'r) -> 'a = "%prompt_control"
external shift0 : 'r t -> (('a -> 'r) -> 'r) -> 'a = "%prompt_shift0"
external control0 : 'r t -> (('a -> 'r) -> 'r) -> 'a = "%prompt_control0"
