(* Optional values. *)

let none = None
let some x = Some x
let value o ~default = match o with Some x -> x | None -> default
let get = function Some x -> x | None -> invalid_arg "option is None"
let bind o f = match o with Some x -> f x | None -> None
let join = function Some o -> o | None -> None
let map f = function Some x -> Some (f x) | None -> None
let fold ~none ~some = function Some x -> some x | None -> none
let iter f = function Some x -> f x | None -> ()
let is_none = function Some _ -> false | None -> true
let is_some = function Some _ -> true | None -> false

let equal (eq : 'a -> 'a -> bool) a b =
  match a, b with Some x, Some y -> eq x y | None, None -> true | _ -> false

let compare (cmp : 'a -> 'a -> int) a b =
  match a, b with Some x, Some y -> cmp x y | None, None -> 0 | None, Some _ -> -1 | Some _, None -> 1

let to_result ~none = function Some x -> Ok x | None -> Error none
let to_list = function Some x -> [ x ] | None -> []
let to_seq = function Some x -> Seq_base.return x | None -> Seq_base.empty

(* Last, so that the types above say [option] and not [Option.t]. *)
type 'a t = 'a option = None | Some of 'a
