(* Undelimited continuations as negations: an ['a t] turns an ['a] into a value of the empty type. *)

type empty = | [@@internal]
type 'a t = Continuation of ('a -> empty) [@@abstract]

let callcc body = callcc (fun k -> body (Continuation k))
let throw (Continuation k) value = match k value with _ -> .
