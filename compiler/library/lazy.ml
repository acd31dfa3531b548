(* Computations that run at most once. *)

type 'a t = 'a lazy_t

exception Undefined = Lazy_undefined

external force : 'a t -> 'a = "%lazy_force"
external force_val : 'a t -> 'a = "%lazy_force"
external is_val : 'a t -> bool = "%lazy_is_val"
external from_val : 'a -> 'a t = "%lazy_from_val"

let from_fun f : 'a t = lazy (f ())
let map f x : 'b t = lazy (f (force x))
let map_val f x = if is_val x then from_val (f (force x)) else map f x
