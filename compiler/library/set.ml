(* Immutable sets of ordered elements. *)

module type OrderedType = Search_tree.OrderedType

module type S = sig
  type elt
  type t

  val empty : t
  val add : elt -> t -> t
  val singleton : elt -> t
  val remove : elt -> t -> t
  val union : t -> t -> t
  val inter : t -> t -> t
  val disjoint : t -> t -> bool
  val diff : t -> t -> t
  val cardinal : t -> int
  val elements : t -> elt list
  val min_elt : t -> elt
  val min_elt_opt : t -> elt option
  val max_elt : t -> elt
  val max_elt_opt : t -> elt option
  val choose : t -> elt
  val choose_opt : t -> elt option
  val find : elt -> t -> elt
  val find_opt : elt -> t -> elt option
  val find_first : (elt -> bool) -> t -> elt
  val find_first_opt : (elt -> bool) -> t -> elt option
  val find_last : (elt -> bool) -> t -> elt
  val find_last_opt : (elt -> bool) -> t -> elt option
  val iter : (elt -> unit) -> t -> unit
  val fold : (elt -> 'acc -> 'acc) -> t -> 'acc -> 'acc
  val map : (elt -> elt) -> t -> t
  val filter : (elt -> bool) -> t -> t
  val filter_map : (elt -> elt option) -> t -> t
  val partition : (elt -> bool) -> t -> t * t
  val split : elt -> t -> t * bool * t
  val is_empty : t -> bool
  val mem : elt -> t -> bool
  val equal : t -> t -> bool
  val compare : t -> t -> int
  val subset : t -> t -> bool
  val for_all : (elt -> bool) -> t -> bool
  val exists : (elt -> bool) -> t -> bool
  val to_list : t -> elt list
  val of_list : elt list -> t
  val to_seq_from : elt -> t -> elt Seq_base.t
  val to_seq : t -> elt Seq_base.t
  val to_rev_seq : t -> elt Seq_base.t
  val add_seq : elt Seq_base.t -> t -> t
  val of_seq : elt Seq_base.t -> t
end

module Make (Element : OrderedType) : S with type elt = Element.t = struct
  include Search_tree
  include Ordered (Element)

  type elt = Element.t
  type t = (elt, unit) tree

  let empty = Empty
  let singleton x = singleton x ()
  let add x set = add x () set
  let root = function Node n -> n.key | Empty -> raise Not_found
  let root_opt = function Node n -> Some n.key | Empty -> None
  let min_elt set = root (leftmost set)
  let min_elt_opt set = root_opt (leftmost set)
  let max_elt set = root (rightmost set)
  let max_elt_opt set = root_opt (rightmost set)
  let choose = min_elt
  let choose_opt = min_elt_opt
  let find x set = root (locate x set)
  let find_opt x set = root_opt (locate x set)
  let find_first p set = root (first_where p Empty set)
  let find_first_opt p set = root_opt (first_where p Empty set)
  let find_last p set = root (last_where p Empty set)
  let find_last_opt p set = root_opt (last_where p Empty set)

  let split x set =
    let below, found, above = split x set in
    (below, (match found with Some () -> true | None -> false), above)

  let rec union a b =
    match a, b with
    | Empty, set | set, Empty -> set
    | _, Node { key; height = 1 } -> add key a
    | Node { key; height = 1 }, _ -> add key b
    | Node m, Node n when m.height >= n.height ->
      let below, _, above = split m.key b in
      join (union m.left below) m.key () (union m.right above)
    | _, Node n ->
      let below, _, above = split n.key a in
      join (union below n.left) n.key () (union above n.right)

  (* The elements of [a] whose presence in [b] is as [wanted]. *)
  let rec select wanted a b =
    match a, b with
    | Empty, _ -> Empty
    | _, Empty -> if wanted then Empty else a
    | Node n, _ ->
      let below, present, above = split n.key b in
      let left = select wanted n.left below and right = select wanted n.right above in
      if present = wanted then join left n.key () right else concat left right

  (* Whether [select] would find any. *)
  let rec any wanted a b =
    match a, b with
    | Empty, _ -> false
    | _, Empty -> not wanted
    | _ when a == b -> wanted
    | Node { key; height = 1 }, _ -> mem key b = wanted
    | Node n, _ ->
      let below, present, above = split n.key b in
      present = wanted || any wanted n.left below || any wanted n.right above

  let inter a b = select true a b
  let diff a b = select false a b
  let disjoint a b = not (any true a b)
  let subset a b = not (any false a b)
  let compare a b = compare (fun () () -> 0) a b
  let equal a b = compare a b = 0
  let iter f set = iter (fun x () -> f x) set
  let fold f set acc = fold (fun x () acc -> f x acc) set acc
  let for_all p set = not (exists (fun x () -> not (p x)) set)
  let exists p set = exists (fun x () -> p x) set
  let filter p set = filter (fun x () -> p x) set
  let partition p set = partition (fun x () -> p x) set

  (* Joins if the three are in order, as they are after an increasing function. *)
  let gather left x right =
    if (is_empty left || Element.compare (max_elt left) x < 0)
       && (is_empty right || Element.compare x (min_elt right) < 0)
    then join left x () right
    else union left (add x right)

  let rec filter_map f = function
    | Empty -> Empty
    | Node n as set -> (
      let left = filter_map f n.left in
      let image = f n.key in
      let right = filter_map f n.right in
      match image with
      | Some x -> if x == n.key && left == n.left && right == n.right then set else gather left x right
      | None when is_empty left -> right
      | None when is_empty right -> left
      | None -> gather left (min_elt right) (remove_first right))

  let map f set = filter_map (fun x -> Some (f x)) set
  let element x () = x
  let elements set = list_onto element set []
  let to_list = elements

  (* A tree of the first [n] items of a sorted list, and the items after them. *)
  let rec of_sorted n items =
    if n = 0 then (Empty, items)
    else
      let left, items = of_sorted (n / 2) items in
      let right, rest = of_sorted (n - (n / 2) - 1) (List.tl items) in
      (node left (List.hd items) () right, rest)

  let of_list items =
    if List.compare_length_with items 5 <= 0 then List.fold_left (fun set x -> add x set) Empty items
    else
      let sorted = List.sort_uniq Element.compare items in
      fst (of_sorted (List.length sorted) sorted)

  let to_seq set = walk rising element (rising set Finished)
  let to_rev_seq set = walk falling element (falling set Finished)
  let to_seq_from low set = walk rising element (rising_from low set Finished)
  let add_seq items set = Seq_base.fold_left (fun set x -> add x set) set items
  let of_seq items = add_seq items Empty
end
