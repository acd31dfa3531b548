(* Arrays. Folds and searches recur instead of updating a reference, so that each resumption of a callback's
   continuation goes on from its own accumulator. *)

type 'a t = 'a array

external length : 'a array -> int = "%array_length"
external get : 'a array -> int -> 'a = "%checked_array_get"
external set : 'a array -> int -> 'a -> unit = "%checked_array_set"
external unsafe_get : 'a array -> int -> 'a = "%checked_array_get"
external unsafe_set : 'a array -> int -> 'a -> unit = "%checked_array_set"
external allocate : int -> 'a -> 'a array = "%array_make" [@@internal]
external load : 'a array -> int -> 'a = "%array_get" [@@internal]
external store : 'a array -> int -> 'a -> unit = "%array_set" [@@internal]
external move : 'a array -> int -> 'a array -> int -> int -> unit = "%array_blit" [@@internal]

let bad_length n = n lsr 54 <> 0 [@@internal]
let bad_range a start count = start < 0 || count < 0 || count > length a - start [@@internal]
let make n x = if bad_length n then invalid_arg "Array.make" else allocate n x
let create_float n = if bad_length n then invalid_arg "Float.Array.create" else allocate n 0.

let init n f =
  if n < 0 then invalid_arg "Array.init"
  else if n = 0 then [||]
  else begin
    let a = make n (f 0) in
    for i = 1 to n - 1 do store a i (f i) done;
    a
  end

let make_matrix rows columns x =
  if columns < 0 then invalid_arg "Array.make_matrix";
  let matrix = make rows [||] in
  for i = 0 to rows - 1 do store matrix i (make columns x) done;
  matrix

let init_matrix rows columns f =
  if columns < 0 then invalid_arg "Array.init_matrix";
  let matrix = make rows [||] in
  for i = 0 to rows - 1 do store matrix i (init columns (fun j -> f i j)) done;
  matrix

let slice a start count =
  if count = 0 then [||]
  else begin
    let part = allocate count (load a start) in
    move a start part 0 count;
    part
  end
[@@internal]

let sub a start count = if bad_range a start count then invalid_arg "Array.sub" else slice a start count
let copy a = slice a 0 (length a)

let rec concat_at offset = function
  | [] -> [||]
  | a :: rest when length a = 0 -> concat_at offset rest
  | a :: rest ->
    let whole = concat_at (offset + length a) rest in
    let whole = if length whole = 0 then allocate (offset + length a) (load a 0) else whole in
    move a 0 whole offset (length a);
    whole
[@@internal]

let concat arrays = concat_at 0 arrays
let append a b = concat_at 0 [ a; b ]

let fill a start count x =
  if bad_range a start count then invalid_arg "Array.fill";
  for i = start to start + count - 1 do store a i x done

let blit source source_start target target_start count =
  if bad_range source source_start count || bad_range target target_start count then invalid_arg "Array.blit";
  move source source_start target target_start count

(* Iterators *)

let iter (f : 'a -> unit) a = for i = 0 to length a - 1 do f (load a i) done
let iteri (f : int -> 'a -> unit) a = for i = 0 to length a - 1 do f i (load a i) done
let map f a = init (length a) (fun i -> f (load a i))
let mapi f a = init (length a) (fun i -> f i (load a i))
let map_inplace f a = for i = 0 to length a - 1 do store a i (f (load a i)) done
let mapi_inplace f a = for i = 0 to length a - 1 do store a i (f i (load a i)) done

let rec fold_up f acc a i = if i = length a then acc else fold_up f (f acc (load a i)) a (i + 1) [@@internal]
let rec fold_down f a i acc = if i < 0 then acc else fold_down f a (i - 1) (f (load a i) acc) [@@internal]
let fold_left f acc a = fold_up f acc a 0
let fold_right f a acc = fold_down f a (length a - 1) acc

let fold_left_map f acc a =
  let rec loop acc mapped i =
    if i = length a then (acc, mapped)
    else begin
      let acc, y = f acc (load a i) in
      let mapped = if i = 0 then allocate (length a) y else mapped in
      store mapped i y;
      loop acc mapped (i + 1)
    end
  in
  loop acc [||] 0

let to_list a = fold_right (fun x rest -> x :: rest) a []

let of_list items =
  let rec count n = function [] -> n | _ :: rest -> count (n + 1) rest in
  let rec put a i = function [] -> a | x :: rest -> store a i x; put a (i + 1) rest in
  match items with [] -> [||] | first :: rest -> put (allocate (count 1 rest) first) 1 rest

(* Searching *)

let rec any_index p i n = i < n && (p i || any_index p (i + 1) n) [@@internal]
let exists p a = any_index (fun i -> p (load a i)) 0 (length a)
let for_all p a = not (exists (fun x -> not (p x)) a)
let mem x a = exists (fun y -> compare y x = 0) a
let memq x a = exists (fun y -> y == x) a

let rec find_from f a i =
  if i = length a then None else match f i (load a i) with None -> find_from f a (i + 1) | found -> found
[@@internal]

let find_mapi f a = find_from f a 0
let find_map f a = find_from (fun _ x -> f x) a 0
let find_opt p a = find_from (fun _ x -> if p x then Some x else None) a 0
let find_index p a = find_from (fun i x -> if p x then Some i else None) a 0

(* Two arrays in step *)

let common_length complaint a b = if length a = length b then length a else invalid_arg complaint [@@internal]

let iter2 (f : 'a -> 'b -> unit) a b =
  for i = 0 to common_length "Array.iter2: arrays must have the same length" a b - 1 do
    f (load a i) (load b i)
  done

let map2 f a b =
  init (common_length "Array.map2: arrays must have the same length" a b) (fun i -> f (load a i) (load b i))

let exists2 p a b = any_index (fun i -> p (load a i) (load b i)) 0 (common_length "Array.exists2" a b)
let for_all2 p a b = not (any_index (fun i -> not (p (load a i) (load b i))) 0 (common_length "Array.for_all2" a b))
let combine a b = init (common_length "Array.combine" a b) (fun i -> (load a i, load b i))
let split pairs = (map fst pairs, map snd pairs)

(* [sort] is a bottom-up heapsort on a ternary heap. It is not stable, and programs print where it leaves equal
   elements, so it is the same method as OCaml's. *)

(* The greatest child of [parent] in a heap of [size] elements, or -1 if it has none. *)
let greatest_child cmp a size parent =
  let first = (3 * parent) + 1 in
  if first >= size then -1
  else
    let best = if first + 1 < size && cmp (load a first) (load a (first + 1)) < 0 then first + 1 else first in
    if first + 2 < size && cmp (load a best) (load a (first + 2)) < 0 then first + 2 else best
[@@internal]

let sort cmp a =
  let rec sink hole x =
    let child = greatest_child cmp a (length a) hole in
    if child >= 0 && cmp (load a child) x > 0 then (store a hole (load a child); sink child x) else store a hole x
  in
  let rec hole_to_leaf size hole =
    let child = greatest_child cmp a size hole in
    if child < 0 then hole else (store a hole (load a child); hole_to_leaf size child)
  in
  let rec rise hole x =
    let parent = (hole - 1) / 3 in
    if hole > 0 && cmp (load a parent) x < 0 then (store a hole (load a parent); rise parent x) else store a hole x
  in
  for parent = ((length a + 1) / 3) - 1 downto 0 do sink parent (load a parent) done;
  for size = length a - 1 downto 1 do
    let x = load a size in
    store a size (load a 0);
    rise (hole_to_leaf size 0) x
  done

(* A merge sort between the array and a copy of it, which swap roles at each level. *)
let stable_sort cmp a =
  let rec insert target low hole x =
    if hole > low && cmp (load target (hole - 1)) x > 0 then begin
      store target hole (load target (hole - 1));
      insert target low (hole - 1) x
    end
    else store target hole x
  in
  let rec merge source target left middle right high =
    let next = left + right - middle in
    if left = middle then move source right target next (high - right)
    else if right = high then move source left target next (middle - left)
    else
      let x = load source left and y = load source right in
      if cmp x y <= 0 then (store target next x; merge source target (left + 1) middle right high)
      else (store target next y; merge source target left middle (right + 1) high)
  in
  (* Both arrays hold the same elements from [low] to [high] at the start; [target] has them in order at the end. *)
  let rec sort_into source target low high =
    if high - low <= 8 then for i = low + 1 to high - 1 do insert target low i (load target i) done
    else begin
      let middle = (low + high) / 2 in
      sort_into target source low middle;
      sort_into target source middle high;
      merge source target low middle middle high
    end
  in
  sort_into (copy a) a 0 (length a)

let fast_sort = stable_sort

let shuffle ~rand a =
  for i = length a - 1 downto 1 do
    let j = rand (i + 1) in
    if j < 0 || j > i then
      invalid_arg
        ("Array.shuffle: 'rand " ^ string_of_int (i + 1) ^ "' returned " ^ string_of_int j
       ^ ", out of expected range [0; " ^ string_of_int i ^ "]");
    let x = load a i in
    store a i (load a j);
    store a j x
  done

(* Sequences *)

let to_seq a = Seq_base.init (length a) (fun i -> load a i)
let to_seqi a = Seq_base.init (length a) (fun i -> (i, load a i))

let of_seq items =
  let rec from i (items : 'a Seq_base.t) =
    match items () with
    | Seq_base.Nil -> [||]
    | Seq_base.Cons (x, rest) ->
      let a = from (i + 1) rest in
      if length a = 0 then allocate (i + 1) x else (store a i x; a)
  in
  from 0 items
