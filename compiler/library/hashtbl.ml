(* Hash tables with chaining. Each cell keeps its key's hash, so growing hashes nothing again and a search compares
   keys only when the hashes agree. Within a chain the newest binding of a key comes first. *)

type ('k, 'v) chain =
  | End
  | Cell of { hash : int; mutable key : 'k; mutable value : 'v; mutable next : ('k, 'v) chain }
[@@internal]

type ('k, 'v) t = {
  mutable size : int;
  mutable buckets : ('k, 'v) chain array; (* A power of two of them. *)
  mutable traversals : int; (* Begun and not finished. *)
  seed : int;
  initial_capacity : int;
}
[@@abstract]

type statistics = { num_bindings : int; num_buckets : int; max_bucket_length : int; bucket_histogram : int array }

external seeded_hash : int -> 'a -> int = "%hash"
external random_seed : unit -> int = "%random_seed" [@@internal]

let hash x = seeded_hash 0 x
let hash_param (_ : int) (_ : int) x = hash x
let seeded_hash_param (_ : int) (_ : int) seed x = seeded_hash seed x
let randomized = ref false [@@internal]
let randomize () = randomized := true
let is_randomized () = !randomized

let create ?(random = !randomized) expected =
  let rec enough n = if n >= expected || n >= 1 lsl 26 then n else enough (2 * n) in
  let capacity = enough 16 in
  let seed = if random then random_seed () land 0x3FFF_FFFF else 0 in
  { size = 0; buckets = Array.allocate capacity End; traversals = 0; seed; initial_capacity = capacity }

let length t = t.size

let clear t =
  if t.size > 0 then Array.fill t.buckets 0 (Array.length t.buckets) End;
  t.size <- 0

let reset t =
  if Array.length t.buckets > t.initial_capacity then t.buckets <- Array.allocate t.initial_capacity End;
  clear t

let rec copy_chain = function
  | End -> End
  | Cell { hash; key; value; next } -> Cell { hash; key; value; next = copy_chain next }
[@@internal]

let copy t = { t with buckets = Array.map copy_chain t.buckets; traversals = 0 }

(* Operations on a key whose hash is known *)

let slot buckets hash = hash land (Array.length buckets - 1) [@@internal]
let bucket t hash = Array.load t.buckets (slot t.buckets hash) [@@internal]

let grow t =
  let buckets = Array.allocate (2 * Array.length t.buckets) End in
  let rec relink = function
    | End -> ()
    | Cell cell as chain ->
      relink cell.next;
      let i = slot buckets cell.hash in
      cell.next <- Array.load buckets i;
      Array.store buckets i chain
  in
  (* A traversal in progress must keep the chains that it is following. *)
  Array.iter (fun chain -> relink (if t.traversals = 0 then chain else copy_chain chain)) t.buckets;
  t.buckets <- buckets
[@@internal]

let insert t hash key value =
  let i = slot t.buckets hash in
  Array.store t.buckets i (Cell { hash; key; value; next = Array.load t.buckets i });
  t.size <- t.size + 1;
  if t.size > Array.length t.buckets then grow t
[@@internal]

(* The part of a chain that starts with the key's newest binding. *)
let rec locate equal hash key = function
  | Cell cell when not (cell.hash = hash && equal key cell.key) -> locate equal hash key cell.next
  | chain -> chain
[@@internal]

let rec collect equal hash key chain =
  match locate equal hash key chain with End -> [] | Cell cell -> cell.value :: collect equal hash key cell.next
[@@internal]

let value_of = function Cell cell -> cell.value | End -> raise Not_found [@@internal]
let value_opt = function Cell cell -> Some cell.value | End -> None [@@internal]

let overwrite t hash key value = function
  | Cell cell -> cell.key <- key; cell.value <- value
  | End -> insert t hash key value
[@@internal]

let unlink t target =
  match target with
  | End -> ()
  | Cell { hash; next } ->
    let rec after = function
      | End -> ()
      | Cell cell -> if cell.next == target then (cell.next <- next; t.size <- t.size - 1) else after cell.next
    in
    let first = bucket t hash in
    if first == target then (Array.store t.buckets (slot t.buckets hash) next; t.size <- t.size - 1) else after first
[@@internal]

(* Traversals *)

let fold f t acc =
  let buckets = t.buckets in
  let rec from i chain acc =
    match chain with
    | Cell { key; value; next } -> from i next (f key value acc)
    | End -> if i < Array.length buckets then from (i + 1) (Array.load buckets i) acc else acc
  in
  t.traversals <- t.traversals + 1;
  let result = from 0 End acc in
  t.traversals <- t.traversals - 1;
  result

let iter f t = fold (fun key value () -> f key value) t ()

let filter_map_inplace f t =
  let buckets = t.buckets in
  let link i previous next = match previous with End -> Array.store buckets i next | Cell cell -> cell.next <- next in
  let rec sift i previous = function
    | End -> ()
    | Cell cell as chain -> (
      match f cell.key cell.value with
      | Some value -> cell.value <- value; sift i chain cell.next
      | None -> link i previous cell.next; t.size <- t.size - 1; sift i previous cell.next)
  in
  for i = 0 to Array.length buckets - 1 do sift i End (Array.load buckets i) done

let to_seq t : ('k * 'v) Seq_base.t =
  let buckets = t.buckets in
  let rec from i chain () =
    match chain with
    | Cell { key; value; next } -> Seq_base.Cons ((key, value), from i next)
    | End -> if i < Array.length buckets then from (i + 1) (Array.load buckets i) () else Seq_base.Nil
  in
  from 0 End

let to_seq_keys t = Seq_base.map fst (to_seq t)
let to_seq_values t = Seq_base.map snd (to_seq t)

let stats t =
  let rec count n = function End -> n | Cell cell -> count (n + 1) cell.next in
  let lengths = Array.map (count 0) t.buckets in
  let max_bucket_length = Array.fold_left max 0 lengths in
  let bucket_histogram = Array.make (max_bucket_length + 1) 0 in
  Array.iter (fun n -> bucket_histogram.(n) <- bucket_histogram.(n) + 1) lengths;
  { num_bindings = t.size; num_buckets = Array.length lengths; max_bucket_length; bucket_histogram }

(* Tables of any key, by structural comparison *)

let same_key a b = compare a b = 0 [@@internal]

let search t key =
  let hash = seeded_hash t.seed key in
  locate same_key hash key (bucket t hash)
[@@internal]

let add t key value = insert t (seeded_hash t.seed key) key value
let find t key = value_of (search t key)
let find_opt t key = value_opt (search t key)
let mem t key = search t key != End
let remove t key = unlink t (search t key)

let find_all t key =
  let hash = seeded_hash t.seed key in
  collect same_key hash key (bucket t hash)

let replace t key value =
  let hash = seeded_hash t.seed key in
  overwrite t hash key value (locate same_key hash key (bucket t hash))

let add_seq t bindings = Seq_base.iter (fun (key, value) -> add t key value) bindings
let replace_seq t bindings = Seq_base.iter (fun (key, value) -> replace t key value) bindings

let of_seq bindings =
  let t = create 16 in
  replace_seq t bindings;
  t

let rebuild ?random t =
  let rebuilt = create ?random t.size in
  let rec add_oldest_first = function
    | End -> ()
    | Cell cell -> add_oldest_first cell.next; add rebuilt cell.key cell.value
  in
  Array.iter add_oldest_first t.buckets;
  rebuilt

(* Tables with the user's equality and hash *)

module type HashedType = sig
  type t

  val equal : t -> t -> bool
  val hash : t -> int
end

module type SeededHashedType = sig
  type t

  val equal : t -> t -> bool
  val seeded_hash : int -> t -> int
end

module type Operations = sig
  type key
  type !'a t

  val clear : 'a t -> unit
  val reset : 'a t -> unit
  val copy : 'a t -> 'a t
  val add : 'a t -> key -> 'a -> unit
  val remove : 'a t -> key -> unit
  val find : 'a t -> key -> 'a
  val find_opt : 'a t -> key -> 'a option
  val find_all : 'a t -> key -> 'a list
  val replace : 'a t -> key -> 'a -> unit
  val mem : 'a t -> key -> bool
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val filter_map_inplace : (key -> 'a -> 'a option) -> 'a t -> unit
  val fold : (key -> 'a -> 'acc -> 'acc) -> 'a t -> 'acc -> 'acc
  val length : 'a t -> int
  val stats : 'a t -> statistics
  val to_seq : 'a t -> (key * 'a) Seq_base.t
  val to_seq_keys : 'a t -> key Seq_base.t
  val to_seq_values : 'a t -> 'a Seq_base.t
  val add_seq : 'a t -> (key * 'a) Seq_base.t -> unit
  val replace_seq : 'a t -> (key * 'a) Seq_base.t -> unit
  val of_seq : (key * 'a) Seq_base.t -> 'a t
end
[@@internal]

module type S = sig
  include Operations

  val create : int -> 'a t
end

module type SeededS = sig
  include Operations

  val create : ?random:bool -> int -> 'a t
end

module MakeSeeded (Key : SeededHashedType) : SeededS with type key = Key.t = struct
  type key = Key.t
  type nonrec 'a t = (key, 'a) t

  let create = create
  let clear = clear
  let reset = reset
  let copy = copy
  let length = length
  let iter = iter
  let fold = fold
  let filter_map_inplace = filter_map_inplace
  let stats = stats
  let to_seq = to_seq
  let to_seq_keys = to_seq_keys
  let to_seq_values = to_seq_values

  let search t key =
    let hash = Key.seeded_hash t.seed key in
    locate Key.equal hash key (bucket t hash)

  let add t key value = insert t (Key.seeded_hash t.seed key) key value
  let find t key = value_of (search t key)
  let find_opt t key = value_opt (search t key)
  let mem t key = search t key != End
  let remove t key = unlink t (search t key)

  let find_all t key =
    let hash = Key.seeded_hash t.seed key in
    collect Key.equal hash key (bucket t hash)

  let replace t key value =
    let hash = Key.seeded_hash t.seed key in
    overwrite t hash key value (locate Key.equal hash key (bucket t hash))

  let add_seq t bindings = Seq_base.iter (fun (key, value) -> add t key value) bindings
  let replace_seq t bindings = Seq_base.iter (fun (key, value) -> replace t key value) bindings

  let of_seq bindings =
    let t = create 16 in
    replace_seq t bindings;
    t
end

module Make (Key : HashedType) : S with type key = Key.t = struct
  include MakeSeeded (struct
    type t = Key.t

    let equal = Key.equal
    let seeded_hash _ key = Key.hash key
  end)

  let create expected = create ~random:false expected
end
