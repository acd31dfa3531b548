(* [Float.Array]. No array boxes its floats, so this is [Array] at one type, with its own exception texts. *)

type t = float array

external length : t -> int = "%array_length"
external get : t -> int -> float = "%checked_array_get"
external set : t -> int -> float -> unit = "%checked_array_set"
external unsafe_get : t -> int -> float = "%checked_array_get"
external unsafe_set : t -> int -> float -> unit = "%checked_array_set"

let require holds name = if not holds then invalid_arg ("Float.Array." ^ name) [@@internal]
let same_length name a b = require (length a = length b) (name ^ ": arrays must have the same length") [@@internal]

let make n x : t = Array.make n x
let create n : t = Array.create_float n
let init n f : t = require (n >= 0) "init"; Array.init n f
let make_matrix rows columns x = require (columns >= 0) "make_matrix"; Array.make_matrix rows columns (x : float)
let init_matrix rows columns f : t array = require (columns >= 0) "init_matrix"; Array.init_matrix rows columns f
let append (a : t) b : t = Array.append a b
let concat (arrays : t list) : t = Array.concat arrays
let sub (a : t) start count : t = require (not (Array.bad_range a start count)) "sub"; Array.sub a start count
let copy (a : t) : t = Array.copy a
let fill (a : t) start count x = require (not (Array.bad_range a start count)) "fill"; Array.fill a start count x

let blit (source : t) source_start (target : t) target_start count =
  if Array.bad_range source source_start count || Array.bad_range target target_start count then
    invalid_arg "Float.array.blit";
  Array.blit source source_start target target_start count

let to_list (a : t) = Array.to_list a
let of_list items : t = Array.of_list items
let iter f (a : t) = Array.iter f a
let iteri f (a : t) = Array.iteri f a
let map f (a : t) : t = Array.map f a
let mapi f (a : t) : t = Array.mapi f a
let map_inplace f (a : t) = Array.map_inplace f a
let mapi_inplace f (a : t) = Array.mapi_inplace f a
let fold_left f folded (a : t) = Array.fold_left f folded a
let fold_right f (a : t) folded = Array.fold_right f a folded
let iter2 f a b = same_length "iter2" a b; Array.iter2 f a b
let map2 f a b : t = same_length "map2" a b; Array.map2 f a b
let for_all p (a : t) = Array.for_all p a
let exists p (a : t) = Array.exists p a
let mem x (a : t) = Array.mem x a
let mem_ieee x a = exists (fun y -> x = y) a
let find_opt p (a : t) = Array.find_opt p a
let find_index p (a : t) = Array.find_index p a
let find_map f (a : t) = Array.find_map f a
let find_mapi f (a : t) = Array.find_mapi f a
let sort order (a : t) = Array.sort order a
let stable_sort order (a : t) = Array.stable_sort order a
let fast_sort = stable_sort
let shuffle ~rand (a : t) = Array.shuffle ~rand a
let to_seq (a : t) = Array.to_seq a
let to_seqi (a : t) = Array.to_seqi a
let of_seq items : t = Array.of_seq items
let map_to_array f (a : t) = Array.map f a
let map_from_array f a : t = Array.map f a
