(* Sequences, computed on demand and again each time that they are traversed. *)

include Seq_base

exception Forced_twice

(* Consumers *)

let is_empty (s : 'a t) = match s () with Nil -> true | Cons _ -> false
let uncons (s : 'a t) = match s () with Nil -> None | Cons (x, rest) -> Some (x, rest)

let rec fold_from f acc i (s : 'a t) =
  match s () with Nil -> acc | Cons (x, rest) -> fold_from f (f acc i x) (i + 1) rest
[@@internal]

let fold_lefti f acc s = fold_from f acc 0 s
let iteri f s = fold_from (fun () i x -> f i x) () 0 s
let length s = fold_left (fun n _ -> n + 1) 0 s
let rec for_all p (s : 'a t) = match s () with Nil -> true | Cons (x, rest) -> p x && for_all p rest
let rec exists p (s : 'a t) = match s () with Nil -> false | Cons (x, rest) -> p x || exists p rest

let rec find_from f i (s : 'a t) =
  match s () with
  | Nil -> None
  | Cons (x, rest) -> ( match f i x with None -> find_from f (i + 1) rest | found -> found)
[@@internal]

let find_mapi f s = find_from f 0 s
let find_map f s = find_from (fun _ x -> f x) 0 s
let find p s = find_from (fun _ x -> if p x then Some x else None) 0 s
let find_index p s = find_from (fun i x -> if p x then Some i else None) 0 s

let rec fold_left2 f acc (xs : 'a t) (ys : 'b t) =
  match xs () with
  | Nil -> acc
  | Cons (x, xs) -> ( match ys () with Nil -> acc | Cons (y, ys) -> fold_left2 f (f acc x y) xs ys)

let iter2 f xs ys = fold_left2 (fun () x y -> f x y) () xs ys

let rec exists2 p (xs : 'a t) (ys : 'b t) =
  match xs () with
  | Nil -> false
  | Cons (x, xs) -> ( match ys () with Nil -> false | Cons (y, ys) -> p x y || exists2 p xs ys)

let for_all2 p xs ys = not (exists2 (fun x y -> not (p x y)) xs ys)

let rec compare cmp (xs : 'a t) (ys : 'b t) =
  match xs (), ys () with
  | Cons (x, xs), Cons (y, ys) -> ( match cmp x y with 0 -> compare cmp xs ys | order -> order)
  | Nil, Nil -> 0
  | Nil, Cons _ -> -1
  | Cons _, Nil -> 1

let equal eq xs ys = compare (fun x y -> if eq x y then 0 else 1) xs ys = 0

(* Producers *)

let rec ints n : int t = fun () -> Cons (n, ints (n + 1))
let rec repeat x : 'a t = fun () -> Cons (x, repeat x)
let rec forever f : 'a t = fun () -> Cons (f (), forever f)
let rec iterate f x : 'a t = fun () -> Cons (x, fun () -> iterate f (f x) ())
let rec of_dispenser next : 'a t = fun () -> match next () with None -> Nil | Some x -> Cons (x, of_dispenser next)

let to_dispenser (s : 'a t) =
  let remaining = ref s in
  fun () -> match !remaining () with Nil -> None | Cons (x, rest) -> remaining := rest; Some x

(* Transformers *)

let rec map_from f i (s : 'a t) : 'b t =
 fun () -> match s () with Nil -> Nil | Cons (x, rest) -> Cons (f i x, map_from f (i + 1) rest)
[@@internal]

let mapi f s = map_from f 0 s

let rec filter p (s : 'a t) : 'a t =
 fun () -> match s () with Nil -> Nil | Cons (x, rest) -> if p x then Cons (x, filter p rest) else filter p rest ()

let rec filter_map f (s : 'a t) : 'b t =
 fun () ->
  match s () with
  | Nil -> Nil
  | Cons (x, rest) -> ( match f x with Some y -> Cons (y, filter_map f rest) | None -> filter_map f rest ())

let rec scan_after f acc (s : 'a t) : 'b t =
 fun () ->
  match s () with
  | Nil -> Nil
  | Cons (x, rest) ->
    let acc = f acc x in
    Cons (acc, scan_after f acc rest)
[@@internal]

let scan f acc s = cons acc (scan_after f acc s)

let rec prefix n (s : 'a t) : 'a t =
 fun () -> if n = 0 then Nil else match s () with Nil -> Nil | Cons (x, rest) -> Cons (x, prefix (n - 1) rest)
[@@internal]

let rec skip n (s : 'a t) : 'a t =
 fun () -> match s () with Cons (_, rest) when n > 0 -> skip (n - 1) rest () | node -> node
[@@internal]

let take n s = if n < 0 then invalid_arg "Seq.take" else prefix n s
let drop n s = if n < 0 then invalid_arg "Seq.drop" else if n = 0 then s else skip n s

let rec take_while p (s : 'a t) : 'a t =
 fun () -> match s () with Cons (x, rest) when p x -> Cons (x, take_while p rest) | _ -> Nil

let rec drop_while p (s : 'a t) : 'a t =
 fun () -> match s () with Cons (x, rest) when p x -> drop_while p rest () | node -> node

let rec group eq (s : 'a t) : 'a t t =
 fun () ->
  match s () with
  | Nil -> Nil
  | Cons (x, rest) -> Cons (cons x (take_while (eq x) rest), group eq (drop_while (eq x) rest))

let rec memoize (s : 'a t) : 'a t =
  let node = lazy (match s () with Nil -> Nil | Cons (x, rest) -> Cons (x, memoize rest)) in
  fun () -> match node with (lazy node) -> node

let rec once (s : 'a t) : 'a t =
  let pending = ref s in
  fun () ->
    let s = !pending in
    (pending := fun () -> raise Forced_twice);
    match s () with Nil -> Nil | Cons (x, rest) -> Cons (x, once rest)

let unzip pairs = (map fst pairs, map snd pairs)
let split = unzip
let partition p s = (filter p s, filter (fun x -> not (p x)) s)

let partition_map f s =
  (filter_map (fun x -> Either.find_left (f x)) s, filter_map (fun x -> Either.find_right (f x)) s)

let rec transpose (rows : 'a t t) : 'a t t =
 fun () ->
  let heads, tails = unzip (filter_map uncons rows) in
  if is_empty heads then Nil else Cons (heads, transpose tails)

(* Combinations *)

let rec append (xs : 'a t) (ys : 'a t) : 'a t =
 fun () -> match xs () with Nil -> ys () | Cons (x, rest) -> Cons (x, append rest ys)

let cycle (s : 'a t) : 'a t =
  let rec again () = append s again () in
  fun () -> match s () with Nil -> Nil | Cons (x, rest) -> Cons (x, append rest again)

let rec flat_map_after f (ready : 'b t) (s : 'a t) : 'b t =
 fun () ->
  match ready () with
  | Cons (y, ready) -> Cons (y, flat_map_after f ready s)
  | Nil -> ( match s () with Nil -> Nil | Cons (x, rest) -> flat_map_after f (f x) rest ())
[@@internal]

let flat_map f s = flat_map_after f empty s
let concat_map = flat_map
let concat (parts : 'a t t) = flat_map (fun part -> part) parts

let rec map2 f (xs : 'a t) (ys : 'b t) : 'c t =
 fun () ->
  match xs () with
  | Nil -> Nil
  | Cons (x, xs) -> ( match ys () with Nil -> Nil | Cons (y, ys) -> Cons (f x y, map2 f xs ys))

let zip xs ys = map2 (fun x y -> (x, y)) xs ys

let rec interleave (xs : 'a t) (ys : 'a t) : 'a t =
 fun () -> match xs () with Nil -> ys () | Cons (x, rest) -> Cons (x, interleave ys rest)

let sorted_merge cmp (xs : 'a t) (ys : 'a t) : 'a t =
  let rec merge left right =
    match left, right with
    | Nil, node | node, Nil -> node
    | Cons (x, xs), Cons (y, ys) ->
      if cmp x y <= 0 then Cons (x, fun () -> merge (xs ()) right) else Cons (y, fun () -> merge left (ys ()))
  in
  fun () -> merge (xs ()) (ys ())

(* By diagonals, so that every pair is reached even if both sequences are endless. A diagonal takes one element from
   each row begun so far, the newest first; [served] holds the rows that it has passed, in reverse. *)
let map_product f (xs : 'a t) (ys : 'b t) : 'c t =
  let rec reverse onto = function [] -> onto | row :: rows -> reverse (row :: onto) rows in
  let rec diagonal (xs : 'a t) served (waiting : 'c t list) () =
    match waiting with
    | row :: waiting -> (
      match row () with
      | Nil -> diagonal xs served waiting ()
      | Cons (z, row) -> Cons (z, diagonal xs (row :: served) waiting))
    | [] -> (
      match xs (), reverse [] served with
      | Nil, [] -> Nil
      | Nil, rows -> diagonal empty [] rows ()
      | Cons (x, xs), rows -> diagonal xs [] (map (fun y -> f x y) ys :: rows) ())
  in
  diagonal xs [] []

let product xs ys = map_product (fun x y -> (x, y)) xs ys
