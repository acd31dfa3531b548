(* Messages between threads. A program has one thread, so it may name these functions but must not reach them. *)

type 'a channel = { mutable waiting : 'a list } [@@abstract]
type +'a event = Ready of 'a [@@abstract]

external new_channel : unit -> 'a channel = "%missing"
external send : 'a channel -> 'a -> unit event = "%missing"
external receive : 'a channel -> 'a event = "%missing"
external always : 'a -> 'a event = "%missing"
external choose : 'a event list -> 'a event = "%missing"
external wrap : 'a event -> ('a -> 'b) -> 'b event = "%missing"
external wrap_abort : 'a event -> (unit -> unit) -> 'a event = "%missing"
external guard : (unit -> 'a event) -> 'a event = "%missing"
external sync : 'a event -> 'a = "%missing"
external select : 'a event list -> 'a = "%missing"
external poll : 'a event -> 'a option = "%missing"
