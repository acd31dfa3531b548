(* Arrays that grow at the end.

   A spare slot must hold some value of the element type, yet keep no removed element alive, and wrapping each element
   in an option would box every number. So the elements lie in small blocks. Only the last block has spare slots, which
   repeat its first element; a block past it is [||]. Capacity is only a number, kept as OCaml would report it. *)

type 'a t = { mutable length : int; mutable capacity : int; mutable blocks : 'a array array } [@@abstract]

let fail name complaint = invalid_arg ("Dynarray." ^ name ^ ": " ^ complaint) [@@internal]

let check_size name what n =
  if n < 0 then fail name ("negative " ^ what ^ " " ^ string_of_int n ^ " requested")
[@@internal]

(* Blocks. These functions trust their indices. *)

let block_bits = 5 [@@internal]
let block_size = 1 lsl block_bits [@@internal]
let offset i = i land (block_size - 1) [@@internal]
let blocks_for n = (n + block_size - 1) lsr block_bits [@@internal]
let block a i = Array.load a.blocks (i lsr block_bits) [@@internal]
let load a i = Array.load (block a i) (offset i) [@@internal]

let pad_last_block a =
  if offset a.length > 0 then begin
    let last = block a a.length in
    for i = offset a.length to block_size - 1 do Array.store last i (Array.load last 0) done
  end
[@@internal]

(* Capacity *)

let capacity a = a.capacity

let resize a capacity =
  let blocks = Array.allocate (blocks_for capacity) [||] in
  Array.move a.blocks 0 blocks 0 (blocks_for a.length);
  a.blocks <- blocks;
  a.capacity <- capacity
[@@internal]

let ensure_capacity a wanted =
  check_size "ensure_capacity" "capacity" wanted;
  if wanted > a.capacity then begin
    if Array.bad_length wanted then
      fail "ensure_capacity"
        ("cannot grow to requested length " ^ string_of_int wanted ^ " (max_array_length is 18014398509481983)");
    let step = if a.capacity <= 512 then a.capacity else a.capacity / 2 in
    resize a (max wanted (max 8 (a.capacity + step)))
  end

let ensure_extra_capacity a extra = ensure_capacity a (a.length + extra)

let truncate a n =
  check_size "truncate" "length" n;
  if n < a.length then begin
    for number = blocks_for n to blocks_for a.length - 1 do Array.store a.blocks number [||] done;
    a.length <- n;
    pad_last_block a
  end

let set_capacity a n =
  check_size "set_capacity" "capacity" n;
  if Array.bad_length n then invalid_arg "Array.make";
  truncate a n;
  if n <> a.capacity then resize a n

let clear a = truncate a 0
let fit_capacity a = set_capacity a a.length
let reset a = set_capacity a 0

(* Single elements *)

let length a = a.length
let is_empty a = a.length = 0

let bad_index name a i =
  let range = if a.length = 0 then "empty dynarray" else "0.." ^ string_of_int (a.length - 1) in
  if i < 0 || (name = "get" && i >= a.capacity) then invalid_arg "index out of bounds"
  else fail name ("index " ^ string_of_int i ^ " out of bounds (" ^ range ^ ")")
[@@internal]

let get a i = if i < 0 || i >= a.length then bad_index "get" a i else load a i

let set a i x =
  if i < 0 || i >= a.length then bad_index "set" a i
  else begin
    Array.store (block a i) (offset i) x;
    if i = a.length - offset a.length then pad_last_block a
  end

let add_last a x =
  let i = a.length in
  if i = a.capacity then ensure_capacity a (i + 1);
  if offset i = 0 then Array.store a.blocks (i lsr block_bits) (Array.allocate block_size x)
  else Array.store (block a i) (offset i) x;
  a.length <- i + 1

let remove_last a =
  let i = a.length - 1 in
  if i >= 0 then begin
    if offset i = 0 then Array.store a.blocks (i lsr block_bits) [||]
    else Array.store (block a i) (offset i) (Array.load (block a i) 0);
    a.length <- i
  end

let get_last a = if is_empty a then fail "get_last" "empty array" else load a (a.length - 1)
let find_last a = if is_empty a then None else Some (get_last a)
let pop_last a = if is_empty a then raise Not_found else (let x = get_last a in remove_last a; x)
let pop_last_opt a = if is_empty a then None else Some (pop_last a)

(* Traversals. Each takes the length [n] at its start, and fails if a callback has changed it. *)

let check_length name a n =
  if a.length <> n then
    fail name
      ("a length change from " ^ string_of_int n ^ " to " ^ string_of_int a.length ^ " occurred during iteration")
[@@internal]

let missing i n =
  invalid_arg
    ("Invalid dynarray (unsynchronized concurrent length change): missing element at position " ^ string_of_int i
   ^ " < length " ^ string_of_int n)
[@@internal]

let visit a i n = if i < a.length then load a i else missing i n [@@internal]

let fold_indexed name f acc a =
  let n = a.length in
  let rec from i acc = if i = n then (check_length name a n; acc) else from (i + 1) (f acc i (visit a i n)) in
  from 0 acc
[@@internal]

let iter f a = fold_indexed "iter" (fun () _ x -> f x) () a
let iteri f a = fold_indexed "iteri" (fun () i x -> f i x) () a
let fold_left f acc a = fold_indexed "fold_left" (fun acc _ x -> f acc x) acc a

let fold_right f a acc =
  let n = a.length in
  let rec from i acc = if i < 0 then (check_length "fold_right" a n; acc) else from (i - 1) (f (visit a i n) acc) in
  from (n - 1) acc

let search name f a =
  let n = a.length in
  let rec from i = if i = n then None else match f i (visit a i n) with None -> from (i + 1) | found -> found in
  let found = from 0 in
  check_length name a n;
  found
[@@internal]

let any name p a = search name (fun _ x -> if p x then Some () else None) a <> None [@@internal]
let exists p a = any "exists" p a
let for_all p a = not (any "for_all" (fun x -> not (p x)) a)
let mem x a = any "mem" (fun y -> compare y x = 0) a
let memq x a = any "memq" (fun y -> y == x) a
let find_opt p a = search "find_opt" (fun _ x -> if p x then Some x else None) a
let find_index p a = search "find_index" (fun i x -> if p x then Some i else None) a
let find_map f a = search "find_map" (fun _ x -> f x) a
let find_mapi f a = search "find_mapi" f a

let compare_as name order (a : 'a t) (b : 'a t) =
  let n = a.length in
  let rec from i = if i = n then 0 else match order (visit a i n) (visit b i n) with 0 -> from (i + 1) | sign -> sign in
  if b.length <> n then n - b.length
  else begin
    let sign = from 0 in
    check_length name a n;
    check_length name b n;
    sign
  end
[@@internal]

let equal eq a b = compare_as "equal" (fun x y -> if eq x y then 0 else 1) a b = 0
let compare order a b = compare_as "compare" order a b

(* Adding many elements *)

let append_array a items = ensure_extra_capacity a (Array.length items); Array.iter (fun x -> add_last a x) items
let rec append_list a = function [] -> () | x :: rest -> add_last a x; append_list a rest
let append_seq a items = Seq_base.iter (fun x -> add_last a x) items
let append_iter a iter source : unit = iter (fun x -> add_last a x) source
let append a other = ensure_extra_capacity a other.length; fold_indexed "append" (fun () _ x -> add_last a x) () other

let blit ~src ~src_pos ~dst ~dst_pos ~len =
  let bad_region side a start =
    fail "blit"
      ("invalid " ^ side ^ " region (" ^ string_of_int start ^ ".." ^ string_of_int (start + len) ^ ") in " ^ side
     ^ " dynarray of length " ^ string_of_int a.length)
  in
  if len < 0 then fail "blit" ("invalid blit length (" ^ string_of_int len ^ ")");
  if src_pos < 0 || src_pos > src.length - len then bad_region "source" src src_pos;
  if dst_pos < 0 || dst_pos > dst.length then bad_region "target" dst dst_pos;
  let overwritten = min len (dst.length - dst_pos) in
  ensure_capacity dst (dst_pos + len);
  for i = overwritten to len - 1 do add_last dst (load src (src_pos + i)) done;
  (* Each piece lies within one block on both sides. The ranges may overlap, which decides the order. *)
  let rec move_from i =
    if i < overwritten then begin
      let source = src_pos + i and target = dst_pos + i in
      let count = min (overwritten - i) (block_size - max (offset source) (offset target)) in
      let move () = Array.move (block src source) (offset source) (block dst target) (offset target) count in
      if target <= source then (move (); move_from (i + count)) else (move_from (i + count); move ())
    end
  in
  move_from 0;
  pad_last_block dst

(* New arrays. Callbacks finish before the result is made, so each resumption of one gives an array of its own. *)

let create () = { length = 0; capacity = 0; blocks = [||] }

let tabulate n element =
  let a = create () in
  set_capacity a n;
  for i = 0 to n - 1 do add_last a (element i) done;
  a
[@@internal]

let make n x = check_size "make" "length" n; tabulate n (fun _ -> x)
let copy a = tabulate a.length (fun i -> load a i)
let of_array items = tabulate (Array.length items) (fun i -> Array.load items i)
let of_list items = of_array (Array.of_list items)
let init n f = check_size "init" "length" n; of_array (Array.init n f)

let map_as name f a =
  let n = a.length in
  let mapped = init n (fun i -> f i (visit a i n)) in
  check_length name a n;
  mapped
[@@internal]

let map f a = map_as "map" (fun _ x -> f x) a
let mapi f a = map_as "mapi" f a

let rec of_reversed = function [] -> create () | x :: earlier -> let a = of_reversed earlier in add_last a x; a
[@@internal]

let filter p a = of_reversed (fold_indexed "filter" (fun kept _ x -> if p x then x :: kept else kept) [] a)

let filter_map f a =
  of_reversed (fold_indexed "filter_map" (fun kept _ x -> match f x with Some y -> y :: kept | None -> kept) [] a)

let of_seq items = let a = create () in append_seq a items; a

(* Other containers *)

let to_array a = Array.init a.length (fun i -> load a i)
let to_list a = fold_right (fun x rest -> x :: rest) a []

let walk name a first step =
  let n = a.length in
  let next i = check_length name a n; if i < 0 || i = n then None else Some (load a i, i + step) in
  Seq_base.unfold next first
[@@internal]

let to_seq a = walk "to_seq" a 0 1
let to_seq_rev a = walk "to_seq_rev" a (a.length - 1) (-1)
let to_seq_reentrant a = Seq_base.unfold (fun i -> if i < a.length then Some (load a i, i + 1) else None) 0

let to_seq_rev_reentrant a =
  let next above = match min above a.length - 1 with -1 -> None | i -> Some (load a i, i) in
  Seq_base.unfold next a.length
