(* Condition variables. A program has one thread, so nothing is ever waiting, and a wait would never end. *)

(* The field gives each one an identity. *)
type t = { mutable identity : unit } [@@abstract]

let create () = { identity = () }
let signal (_ : t) = ()
let broadcast (_ : t) = ()
let wait (_ : t) (_ : Mutex.t) : unit = Mutex.deadlock "Condition.wait"
