(* The one thread that a program has. *)

type t = { id : int } [@@abstract]

exception Exit

let self () = { id = 0 }
let id thread = thread.id
let yield () = ()

external create : ('a -> 'b) -> 'a -> t = "%missing"
external join : t -> unit = "%missing"
external delay : float -> unit = "%missing"
external wait_signal : int list -> int = "%missing"
external default_uncaught_exception_handler : exn -> unit = "%missing"
external set_uncaught_exception_handler : (exn -> unit) -> unit = "%missing"
