(* Combinators on functions. *)

exception Finally_raised of exn

let id x = x
let const x _ = x
let compose f g x = f (g x)
let flip f x y = f y x
let negate p x = not (p x)

let protect ~(finally : unit -> unit) work =
  let finish () = try finally () with failure -> raise (Finally_raised failure) in
  match work () with
  | result -> finish (); result
  | exception failure -> finish (); raise failure
