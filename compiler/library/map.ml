(* Immutable maps over ordered keys. *)

module type OrderedType = Search_tree.OrderedType

module type S = sig
  type key
  type !+'a t

  val empty : 'a t
  val add : key -> 'a -> 'a t -> 'a t
  val add_to_list : key -> 'a -> 'a list t -> 'a list t
  val update : key -> ('a option -> 'a option) -> 'a t -> 'a t
  val singleton : key -> 'a -> 'a t
  val remove : key -> 'a t -> 'a t
  val merge : (key -> 'a option -> 'b option -> 'c option) -> 'a t -> 'b t -> 'c t
  val union : (key -> 'a -> 'a -> 'a option) -> 'a t -> 'a t -> 'a t
  val cardinal : 'a t -> int
  val bindings : 'a t -> (key * 'a) list
  val min_binding : 'a t -> key * 'a
  val min_binding_opt : 'a t -> (key * 'a) option
  val max_binding : 'a t -> key * 'a
  val max_binding_opt : 'a t -> (key * 'a) option
  val choose : 'a t -> key * 'a
  val choose_opt : 'a t -> (key * 'a) option
  val find : key -> 'a t -> 'a
  val find_opt : key -> 'a t -> 'a option
  val find_first : (key -> bool) -> 'a t -> key * 'a
  val find_first_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val find_last : (key -> bool) -> 'a t -> key * 'a
  val find_last_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val fold : (key -> 'a -> 'acc -> 'acc) -> 'a t -> 'acc -> 'acc
  val map : ('a -> 'b) -> 'a t -> 'b t
  val mapi : (key -> 'a -> 'b) -> 'a t -> 'b t
  val filter : (key -> 'a -> bool) -> 'a t -> 'a t
  val filter_map : (key -> 'a -> 'b option) -> 'a t -> 'b t
  val partition : (key -> 'a -> bool) -> 'a t -> 'a t * 'a t
  val split : key -> 'a t -> 'a t * 'a option * 'a t
  val is_empty : 'a t -> bool
  val mem : key -> 'a t -> bool
  val equal : ('a -> 'a -> bool) -> 'a t -> 'a t -> bool
  val compare : ('a -> 'a -> int) -> 'a t -> 'a t -> int
  val for_all : (key -> 'a -> bool) -> 'a t -> bool
  val exists : (key -> 'a -> bool) -> 'a t -> bool
  val to_list : 'a t -> (key * 'a) list
  val of_list : (key * 'a) list -> 'a t
  val to_seq : 'a t -> (key * 'a) Seq_base.t
  val to_rev_seq : 'a t -> (key * 'a) Seq_base.t
  val to_seq_from : key -> 'a t -> (key * 'a) Seq_base.t
  val add_seq : (key * 'a) Seq_base.t -> 'a t -> 'a t
  val of_seq : (key * 'a) Seq_base.t -> 'a t
end

module Make (Key : OrderedType) : S with type key = Key.t = struct
  include Search_tree
  include Ordered (Key)

  type key = Key.t
  type 'a t = (key, 'a) tree

  let empty = Empty
  let find key map = match locate key map with Node n -> n.value | Empty -> raise Not_found
  let find_opt key map = match locate key map with Node n -> Some n.value | Empty -> None
  let binding = function Node n -> (n.key, n.value) | Empty -> raise Not_found
  let binding_opt = function Node n -> Some (n.key, n.value) | Empty -> None
  let min_binding map = binding (leftmost map)
  let min_binding_opt map = binding_opt (leftmost map)
  let max_binding map = binding (rightmost map)
  let max_binding_opt map = binding_opt (rightmost map)
  let choose = min_binding
  let choose_opt = min_binding_opt
  let find_first p map = binding (first_where p Empty map)
  let find_first_opt p map = binding_opt (first_where p Empty map)
  let find_last p map = binding (last_where p Empty map)
  let find_last_opt p map = binding_opt (last_where p Empty map)

  let rec update key f = function
    | Empty -> ( match f None with Some value -> singleton key value | None -> Empty)
    | Node n as map -> (
      let order = Key.compare key n.key in
      if order < 0 then with_left map (update key f n.left)
      else if order > 0 then with_right map (update key f n.right)
      else
        match f (Some n.value) with
        | None -> bridge balance n.left n.right
        | Some value -> if value == n.value then map else Node { n with key; value })

  let add_to_list key item map = update key (function None -> Some [ item ] | Some items -> Some (item :: items)) map

  let rec mapi f = function
    | Empty -> Empty
    | Node { left; key; value; right; height } ->
      let left = mapi f left in
      let value = f key value in
      Node { left; key; value; right = mapi f right; height }

  let map f map = mapi (fun _ value -> f value) map

  let rec filter_map f = function
    | Empty -> Empty
    | Node n ->
      let left = filter_map f n.left in
      let value = f n.key n.value in
      join_opt left n.key value (filter_map f n.right)

  (* Cuts both maps at the root of the taller. *)
  let divide a b =
    match a, b with
    | Node n, _ when n.height >= height b -> (n.key, (n.left, Some n.value, n.right), split n.key b)
    | _, Node n -> (n.key, split n.key a, (n.left, Some n.value, n.right))
    | _, Empty -> invalid_arg "Map.merge"

  (* Calls [f] from the greatest key down, as OCaml does. *)
  let rec merge f a b =
    if is_empty a && is_empty b then Empty
    else
      let key, (a_below, x, a_above), (b_below, y, b_above) = divide a b in
      let above = merge f a_above b_above in
      let value = f key x y in
      join_opt (merge f a_below b_below) key value above

  let rec union f a b =
    match a, b with
    | Empty, map | map, Empty -> map
    | _ ->
      let key, (a_below, x, a_above), (b_below, y, b_above) = divide a b in
      let below = union f a_below b_below in
      let above = union f a_above b_above in
      let value = match x, y with Some x, Some y -> f key x y | only, None | None, only -> only in
      join_opt below key value above

  let equal eq a b = compare (fun x y -> if eq x y then 0 else 1) a b = 0
  let for_all p map = not (exists (fun key value -> not (p key value)) map)
  let pair key value = (key, value)
  let bindings map = list_onto pair map []
  let to_list = bindings
  let rec add_all map = function [] -> map | (key, value) :: rest -> add_all (add key value map) rest
  let of_list bindings = add_all Empty bindings
  let to_seq map = walk rising pair (rising map Finished)
  let to_rev_seq map = walk falling pair (falling map Finished)
  let to_seq_from low map = walk rising pair (rising_from low map Finished)
  let add_seq bindings map = Seq_base.fold_left (fun map (key, value) -> add key value map) map bindings
  let of_seq bindings = add_seq bindings Empty
end
