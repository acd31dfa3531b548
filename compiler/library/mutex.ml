(* Locks. A program has one thread, so a lock that is held is held by the caller, and waiting would never end. *)

(* The number makes two locks differ under [=]. *)
type t = { number : int; mutable locked : bool } [@@abstract]

let made = ref 0 [@@internal]
let create () = incr made; { number = !made; locked = false }
let try_lock m = (not m.locked) && (m.locked <- true; true)
let deadlock name = raise (Sys_error (name ^ ": Resource deadlock avoided")) [@@internal]
let lock m = if not (try_lock m) then deadlock "Mutex.lock"
let unlock m = if m.locked then m.locked <- false else raise (Sys_error "Mutex.unlock: Operation not permitted")

let protect m work =
  lock m;
  match work () with
  | result -> unlock m; result
  | exception raised -> unlock m; raise raised
