(* The balanced trees under Map and Set; a set's values are [()], which takes no room.

   These are AVL trees in which siblings' heights may differ by two, as OCaml's are. The shape shows in the order in
   which [for_all], [exists] and [union] call back. Operations on two trees are built on [split] and [join], after
   Blelloch, Ferizovic and Sun, "Just Join for Parallel Ordered Sets" (2016). *)

type ('k, 'v) tree =
  | Empty
  | Node of { left : ('k, 'v) tree; key : 'k; value : 'v; right : ('k, 'v) tree; height : int }

let height = function Empty -> 0 | Node n -> n.height
let is_empty = function Empty -> true | Node _ -> false
let singleton key value = Node { left = Empty; key; value; right = Empty; height = 1 }
let node left key value right = Node { left; key; value; right; height = 1 + max (height left) (height right) }

(* As [node], for subtrees whose heights differ by up to three. *)
let balance left key value right =
  let excess = height left - height right in
  match left, right with
  | Node l, _ when excess > 2 -> (
    match l.right with
    | Node m when m.height > height l.left ->
      node (node l.left l.key l.value m.left) m.key m.value (node m.right key value right)
    | _ -> node l.left l.key l.value (node l.right key value right))
  | _, Node r when excess < -2 -> (
    match r.left with
    | Node m when m.height > height r.right ->
      node (node left key value m.left) m.key m.value (node m.right r.key r.value r.right)
    | _ -> node (node left key value r.left) r.key r.value r.right)
  | _ -> node left key value right

(* A tree after a change to one subtree. Most changes keep the height, and then the sibling, which is seldom in the
   cache, is not read. *)
let with_left tree left =
  match tree with
  | Node n when left != n.left ->
    if height left = height n.left then Node { n with left } else balance left n.key n.value n.right
  | _ -> tree

let with_right tree right =
  match tree with
  | Node n when right != n.right ->
    if height right = height n.right then Node { n with right } else balance n.left n.key n.value right
  | _ -> tree

(* As [node], for subtrees of any heights. *)
let rec join left key value right =
  match left, right with
  | Node l, _ when l.height > height right + 2 || is_empty right -> with_right left (join l.right key value right)
  | _, Node r when r.height > height left + 2 || is_empty left -> with_left right (join left key value r.left)
  | _ -> node left key value right

(* Searches return the subtree whose root is the binding, or [Empty]. *)

let rec leftmost = function Node { left = Node _ as left } -> leftmost left | tree -> tree
let rec rightmost = function Node { right = Node _ as right } -> rightmost right | tree -> tree

let rec first_where p best = function
  | Empty -> best
  | Node n as tree -> if p n.key then first_where p tree n.left else first_where p best n.right

let rec last_where p best = function
  | Empty -> best
  | Node n as tree -> if p n.key then last_where p tree n.right else last_where p best n.left

let rec remove_first = function
  | Empty -> Empty
  | Node { left = Empty; right } -> right
  | Node n as tree -> with_left tree (remove_first n.left)

(* Puts two trees side by side, under the first binding of the second. *)
let bridge build left right =
  match left, leftmost right with
  | Empty, _ -> right
  | _, Empty -> left
  | _, Node first -> build left first.key first.value (remove_first right)

let concat left right = bridge join left right
let join_opt left key value right = match value with Some value -> join left key value right | None -> concat left right

(* Traversals *)

let rec cardinal = function Empty -> 0 | Node n -> cardinal n.left + 1 + cardinal n.right
let rec iter (f : 'k -> 'v -> unit) = function Empty -> () | Node n -> iter f n.left; f n.key n.value; iter f n.right

let rec fold f tree acc =
  match tree with Empty -> acc | Node n -> fold f n.right (f n.key n.value (fold f n.left acc))

let rec list_onto f tree rest =
  match tree with Empty -> rest | Node n -> list_onto f n.left (f n.key n.value :: list_onto f n.right rest)

let rec exists p = function Empty -> false | Node n -> p n.key n.value || exists p n.left || exists p n.right

let rec filter p = function
  | Empty -> Empty
  | Node n as tree ->
    let left = filter p n.left in
    let keep = p n.key n.value in
    let right = filter p n.right in
    if not keep then concat left right
    else if left == n.left && right == n.right then tree
    else join left n.key n.value right

let rec partition p = function
  | Empty -> (Empty, Empty)
  | Node n ->
    let left_in, left_out = partition p n.left in
    let inside = p n.key n.value in
    let right_in, right_out = partition p n.right in
    if inside then (join left_in n.key n.value right_in, concat left_out right_out)
    else (concat left_in right_in, join left_out n.key n.value right_out)

(* A place in a traversal: a binding, the subtree that follows it, and what follows that. *)
type ('k, 'v) cursor = Finished | At of 'k * 'v * ('k, 'v) tree * ('k, 'v) cursor

let rec rising tree rest =
  match tree with Empty -> rest | Node n -> rising n.left (At (n.key, n.value, n.right, rest))

let rec falling tree rest =
  match tree with Empty -> rest | Node n -> falling n.right (At (n.key, n.value, n.left, rest))

let rec walk direction f cursor : 'a Seq_base.t =
 fun () ->
  match cursor with
  | Finished -> Seq_base.Nil
  | At (key, value, tree, rest) -> Seq_base.Cons (f key value, walk direction f (direction tree rest))

module type OrderedType = sig
  type t

  val compare : t -> t -> int
end

module Ordered (Key : OrderedType) = struct
  let rec locate key = function
    | Empty -> Empty
    | Node n as tree ->
      let order = Key.compare key n.key in
      if order = 0 then tree else locate key (if order < 0 then n.left else n.right)

  let mem key tree = not (is_empty (locate key tree))

  let rec add key value = function
    | Empty -> singleton key value
    | Node n as tree ->
      let order = Key.compare key n.key in
      if order < 0 then with_left tree (add key value n.left)
      else if order > 0 then with_right tree (add key value n.right)
      else if value == n.value then tree
      else Node { n with key; value }

  let rec remove key = function
    | Empty -> Empty
    | Node n as tree ->
      let order = Key.compare key n.key in
      if order < 0 then with_left tree (remove key n.left)
      else if order > 0 then with_right tree (remove key n.right)
      else bridge balance n.left n.right

  let rec split key = function
    | Empty -> (Empty, None, Empty)
    | Node n ->
      let order = Key.compare key n.key in
      if order < 0 then
        let below, found, above = split key n.left in
        (below, found, join above n.key n.value n.right)
      else if order > 0 then
        let below, found, above = split key n.right in
        (join n.left n.key n.value below, found, above)
      else (n.left, Some n.value, n.right)

  let rec rising_from low tree rest =
    match tree with
    | Empty -> rest
    | Node n ->
      if Key.compare n.key low < 0 then rising_from low n.right rest
      else rising_from low n.left (At (n.key, n.value, n.right, rest))

  let rec compare_cursors cmp a b =
    match a, b with
    | Finished, Finished -> 0
    | Finished, At _ -> -1
    | At _, Finished -> 1
    | At (key_a, value_a, tree_a, a), At (key_b, value_b, tree_b, b) ->
      let order = match Key.compare key_a key_b with 0 -> cmp value_a value_b | order -> order in
      if order <> 0 then order else compare_cursors cmp (rising tree_a a) (rising tree_b b)

  let compare cmp a b = compare_cursors cmp (rising a Finished) (rising b Finished)
end
