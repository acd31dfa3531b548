(* Lists. Recursion needs no stack and operands are evaluated left to right, so the plain definitions are the right
   ones; the optimiser builds a result in place where no continuation can see it happen. *)

let rec length_from n = function [] -> n | _ :: rest -> length_from (n + 1) rest [@@internal]
let length items = length_from 0 items

let rec compare_lengths xs ys =
  match xs, ys with
  | [], [] -> 0
  | [], _ -> -1
  | _, [] -> 1
  | _ :: xs, _ :: ys -> compare_lengths xs ys

let rec compare_length_with items n =
  match items with
  | [] -> compare 0 n
  | _ :: rest -> if n <= 0 then 1 else compare_length_with rest (n - 1)

let is_empty = function [] -> true | _ :: _ -> false
let cons x rest = x :: rest
let hd = function x :: _ -> x | [] -> failwith "hd"
let tl = function _ :: rest -> rest | [] -> failwith "tl"

let rec skip n = function _ :: rest when n > 0 -> skip (n - 1) rest | items -> items [@@internal]
let drop n items = if n < 0 then invalid_arg "List.drop" else skip n items

let rec prefix n = function x :: rest when n > 0 -> x :: prefix (n - 1) rest | _ -> [] [@@internal]
let take n items = if n < 0 then invalid_arg "List.take" else prefix n items

let nth_opt items n =
  if n < 0 then invalid_arg "List.nth" else match skip n items with x :: _ -> Some x | [] -> None

let nth items n = match nth_opt items n with Some x -> x | None -> failwith "nth"

let rec init_from f i n = if i = n then [] else f i :: init_from f (i + 1) n [@@internal]
let init n f = if n < 0 then invalid_arg "List.init" else init_from f 0 n

let append xs ys = xs @ ys
let rec rev_append xs ys = match xs with [] -> ys | x :: rest -> rev_append rest (x :: ys)
let rev items = rev_append items []

(* Iterators *)

let rec iter (f : 'a -> unit) = function [] -> () | x :: rest -> f x; iter f rest

let rec iter_from (f : int -> 'a -> unit) i = function [] -> () | x :: rest -> f i x; iter_from f (i + 1) rest
[@@internal]

let iteri f items = iter_from f 0 items
let rec map f = function [] -> [] | x :: rest -> f x :: map f rest
let rec map_from f i = function [] -> [] | x :: rest -> f i x :: map_from f (i + 1) rest [@@internal]
let mapi f items = map_from f 0 items
let rec fold_left f acc = function [] -> acc | x :: rest -> fold_left f (f acc x) rest
let rec fold_right f items acc = match items with [] -> acc | x :: rest -> f x (fold_right f rest acc)
let rev_map f items = fold_left (fun mapped x -> f x :: mapped) [] items

let rec filter_map f = function
  | [] -> []
  | x :: rest -> ( match f x with Some y -> y :: filter_map f rest | None -> filter_map f rest)

let rec concat_map_after f ready items =
  match ready, items with
  | y :: ready, _ -> y :: concat_map_after f ready items
  | [], x :: rest -> concat_map_after f (f x) rest
  | [], [] -> []
[@@internal]

let concat_map f items = concat_map_after f [] items
let concat lists = concat_map (fun items -> items) lists
let flatten = concat

let fold_left_map f acc items =
  let rec loop acc mapped = function
    | [] -> (acc, rev mapped)
    | x :: rest ->
      let acc, y = f acc x in
      loop acc (y :: mapped) rest
  in
  loop acc [] items

(* Two lists in step *)

let rec equal (eq : 'a -> 'a -> bool) xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> eq x y && equal eq xs ys
  | [], [] -> true
  | _ -> false

let rec iter2 (f : 'a -> 'b -> unit) xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> f x y; iter2 f xs ys
  | [], [] -> ()
  | _ -> invalid_arg "List.iter2"

let rec zip_with f name xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> f x y :: zip_with f name xs ys
  | [], [] -> []
  | _ -> invalid_arg name
[@@internal]

let map2 f xs ys = zip_with f "List.map2" xs ys
let rev_map2 f xs ys = rev (zip_with f "List.rev_map2" xs ys)
let combine xs ys = zip_with (fun x y -> (x, y)) "List.combine" xs ys
let split pairs = (map fst pairs, map snd pairs)

let rec fold_left2 f acc xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> fold_left2 f (f acc x y) xs ys
  | [], [] -> acc
  | _ -> invalid_arg "List.fold_left2"

let rec fold_right2 f xs ys acc =
  match xs, ys with
  | x :: xs, y :: ys -> f x y (fold_right2 f xs ys acc)
  | [], [] -> acc
  | _ -> invalid_arg "List.fold_right2"

let rec for_all2 p xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> p x y && for_all2 p xs ys
  | [], [] -> true
  | _ -> invalid_arg "List.for_all2"

let rec exists2 p xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> p x y || exists2 p xs ys
  | [], [] -> false
  | _ -> invalid_arg "List.exists2"

(* Searching *)

let rec for_all p = function [] -> true | x :: rest -> p x && for_all p rest
let rec exists p = function [] -> false | x :: rest -> p x || exists p rest
let rec mem x = function [] -> false | y :: rest -> compare y x = 0 || mem x rest
let rec memq x = function [] -> false | y :: rest -> y == x || memq x rest
let rec find p = function [] -> raise Not_found | x :: rest -> if p x then x else find p rest
let rec find_opt p = function [] -> None | x :: rest -> if p x then Some x else find_opt p rest

let rec find_from f i = function
  | [] -> None
  | x :: rest -> ( match f i x with None -> find_from f (i + 1) rest | found -> found)
[@@internal]

let find_mapi f items = find_from f 0 items
let find_map f items = find_from (fun _ x -> f x) 0 items
let find_index p items = find_from (fun i x -> if p x then Some i else None) 0 items
let rec filter p = function [] -> [] | x :: rest -> if p x then x :: filter p rest else filter p rest
let find_all = filter

let rec filter_from p i = function
  | [] -> []
  | x :: rest -> if p i x then x :: filter_from p (i + 1) rest else filter_from p (i + 1) rest
[@@internal]

let filteri p items = filter_from p 0 items
let rec take_while p = function x :: rest when p x -> x :: take_while p rest | _ -> []
let rec drop_while p = function x :: rest when p x -> drop_while p rest | items -> items

let rec partition_onto p yes no = function
  | [] -> (rev yes, rev no)
  | x :: rest -> if p x then partition_onto p (x :: yes) no rest else partition_onto p yes (x :: no) rest
[@@internal]

let partition p items = partition_onto p [] [] items

let partition_map f items =
  let rec loop lefts rights = function
    | [] -> (rev lefts, rev rights)
    | x :: rest -> (
      match f x with
      | Either.Left y -> loop (y :: lefts) rights rest
      | Either.Right y -> loop lefts (y :: rights) rest)
  in
  loop [] [] items

(* Association lists *)

let rec from_key key = function (k, _) :: rest when compare k key <> 0 -> from_key key rest | pairs -> pairs
[@@internal]

let rec from_same key = function (k, _) :: rest when k != key -> from_same key rest | pairs -> pairs [@@internal]
let assoc key pairs = match from_key key pairs with (_, v) :: _ -> v | [] -> raise Not_found
let assq key pairs = match from_same key pairs with (_, v) :: _ -> v | [] -> raise Not_found
let assoc_opt key pairs = match from_key key pairs with (_, v) :: _ -> Some v | [] -> None
let assq_opt key pairs = match from_same key pairs with (_, v) :: _ -> Some v | [] -> None
let mem_assoc key pairs = not (is_empty (from_key key pairs))
let mem_assq key pairs = not (is_empty (from_same key pairs))

let rec remove_first p = function [] -> [] | x :: rest -> if p x then rest else x :: remove_first p rest [@@internal]
let remove_assoc key pairs = remove_first (fun (k, _) -> compare k key = 0) pairs
let remove_assq key pairs = remove_first (fun (k, _) -> k == key) pairs

(* Sorting *)

let rec merge cmp xs ys =
  match xs, ys with
  | [], rest | rest, [] -> rest
  | x :: xs', y :: ys' -> if cmp x y <= 0 then x :: merge cmp xs' ys else y :: merge cmp xs ys'

(* Merging onto an accumulator reverses, so the levels of the sort alternate between rising and falling runs. *)
let rec merge_onto cmp rising merged xs ys =
  match xs, ys with
  | [], rest | rest, [] -> rev_append rest merged
  | x :: xs', y :: ys' ->
    if (cmp x y <= 0) = rising then merge_onto cmp rising (x :: merged) xs' ys
    else merge_onto cmp rising (y :: merged) xs ys'
[@@internal]

(* Sorts the first [n] items, at least two, and also returns the items after them. *)
let rec sort_prefix cmp rising n items =
  let before x y = (cmp x y <= 0) = rising in
  match items with
  | a :: b :: rest when n = 2 -> ((if before a b then [ a; b ] else [ b; a ]), rest)
  | a :: b :: c :: rest when n = 3 ->
    let run =
      if before a b then if before b c then [ a; b; c ] else if before a c then [ a; c; b ] else [ c; a; b ]
      else if before a c then [ b; a; c ]
      else if before b c then [ b; c; a ]
      else [ c; b; a ]
    in
    (run, rest)
  | _ ->
    let xs, rest = sort_prefix cmp (not rising) (n / 2) items in
    let ys, rest = sort_prefix cmp (not rising) (n - (n / 2)) rest in
    (merge_onto cmp (not rising) [] xs ys, rest)
[@@internal]

let stable_sort cmp items =
  match items with [] | [ _ ] -> items | _ -> fst (sort_prefix cmp true (length items) items)

let sort = stable_sort
let fast_sort = stable_sort

let rec merge_distinct cmp xs ys =
  match xs, ys with
  | [], rest | rest, [] -> rest
  | x :: xs', y :: ys' ->
    let order = cmp x y in
    if order = 0 then merge_distinct cmp xs ys'
    else if order < 0 then x :: merge_distinct cmp xs' ys
    else y :: merge_distinct cmp xs ys'
[@@internal]

(* Of equal items the first stays, except at the start of a run of three, where OCaml keeps the second. *)
let rec sort_distinct cmp n items =
  match items with
  | a :: rest when n = 1 -> ([ a ], rest)
  | a :: b :: c :: rest when n = 3 -> (merge_distinct cmp (merge_distinct cmp [ b ] [ a ]) [ c ], rest)
  | _ ->
    let xs, rest = sort_distinct cmp (n / 2) items in
    let ys, rest = sort_distinct cmp (n - (n / 2)) rest in
    (merge_distinct cmp xs ys, rest)
[@@internal]

let sort_uniq cmp items =
  match items with [] | [ _ ] -> items | _ -> fst (sort_distinct cmp (length items) items)

let rec compare (cmp : 'a -> 'a -> int) xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> ( match cmp x y with 0 -> compare cmp xs ys | order -> order)
  | _ -> compare_lengths xs ys

(* Sequences *)

let rec to_seq items : 'a Seq_base.t =
 fun () -> match items with [] -> Seq_base.Nil | x :: rest -> Seq_base.Cons (x, to_seq rest)

let rec of_seq (items : 'a Seq_base.t) =
  match items () with Seq_base.Nil -> [] | Seq_base.Cons (x, rest) -> x :: of_seq rest

(* Last, so that the types above say [list] and not [List.t]. *)
type 'a t = 'a list = [] | ( :: ) of 'a * 'a list
