(* Immutable sets of bytes, for Str: eight words of 32 bits. *)

type t = int array

let words = 8
let word_mask = 0xffff_ffff
let empty : t = Array.make words 0
let full : t = Array.make words word_mask
let mem (set : t) c = (Array.load set (Char.code c lsr 5) lsr (Char.code c land 31)) land 1 <> 0

(* The set of the bytes that [gather] passes to its argument. *)
let build gather : t =
  let set = Array.allocate words 0 in
  gather (fun c ->
    let i = Char.code c lsr 5 in
    Array.store set i (Array.load set i lor (1 lsl (Char.code c land 31))));
  set

let singleton c = build (fun add -> add c)
let pointwise f (a : t) (b : t) : t = Array.init words (fun i -> f (Array.load a i) (Array.load b i))
let union a b = if a == empty || b == full then b else if b == empty || a == full then a else pointwise ( lor ) a b
let inter a b = pointwise ( land ) a b
let complement set = pointwise ( lxor ) set full
let disjoint (a : t) (b : t) = Array.for_all2 (fun x y -> x land y = 0) a b

let iter f (set : t) =
  let rec from code bits =
    if bits land 1 <> 0 then f (low_byte code);
    if bits > 1 then from (code + 1) (bits lsr 1)
  in
  for i = 0 to words - 1 do from (32 * i) (Array.load set i) done

(* The set's only member, if it has just one. *)
let only (set : t) =
  let count_up_to_two n bits = if bits = 0 then n else if bits land (bits - 1) = 0 then n + 1 else 2 in
  let member = ref None in
  if Array.fold_left count_up_to_two 0 set = 1 then iter (fun c -> member := Some c) set;
  !member

(* A set as 256 bytes, which is slower to make and quicker to test. *)
type table = Table of string

let table (set : t) =
  let marks = blank_bytes 256 in
  let mark_word i bits = if bits = word_mask then (String.repeat marks (32 * i) 32 '\001'; 0) else bits in
  iter (fun c -> String.store marks (Char.code c) '\001') (Array.mapi mark_word set);
  Table (freeze marks)

let in_table (Table marks) c = String.load marks (Char.code c) <> '\000'
