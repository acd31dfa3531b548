(* Compiles a regular expression to a graph for Str_matcher, from its end backwards.

   Each part comes with its lookahead: the bytes with which the rest of a match can start there. The matcher tries a
   branch only if the next byte is among them or the text has ended, so most choices leave nothing to go back to.

   The matcher's slots are positions in the text. Slots 2n and 2n + 1 are the ends of group n, and after the groups'
   comes one for each loop whose body can be empty, which holds where its last turn began. *)

open Str_syntax

type node =
  | Accept
  | Text of string * node
  | One_of of Byte_set.t * node
  | Run of run
  | Fork of fork
  | Save of int * node
  | Forget of int * node
  | Moved_since of int * node (* Fails if the slot holds the present position. *)
  | Same_as_group of int * node
  | At_line_start of node
  | At_line_end of node
  | At_word_boundary of node

(* As many bytes of a set as there are, up to [most], and then fewer if that may help what follows. *)
and run = { bytes : Byte_set.table; most : int; gives_back : bool; ends_partial_match : bool; after : part }

(* Mutable, to close the cycle of a loop. *)
and fork = { mutable preferred : part; mutable otherwise : part }
and part = { node : node; lookahead : Byte_set.t }

type t = {
  start : node;
  groups : int;
  slots : int;
  first_bytes : Byte_set.table; (* A search tries only the places where one of these stands. *)
  only_first_byte : char option;
  leading_run : Byte_set.table option; (* If a match fails at the start of a run of these, it fails all along it. *)
}

(* Letters are Latin-1's, as in OCaml's Str. *)
let is_letter = function
  | 'a' .. 'z' | 'A' .. 'Z' | '\192' .. '\214' | '\216' .. '\246' | '\248' .. '\255' -> true
  | _ -> false

let other_case c = if is_letter c && c <> '\223' && c <> '\255' then low_byte (Char.code c lxor 32) else c
let in_both_cases set = Byte_set.build (fun add -> Byte_set.iter (fun c -> add c; add (other_case c)) set)

let rec may_be_empty = function
  | Literal _ | Class _ -> false
  | Sequence items -> List.for_all may_be_empty items
  | Choice (a, b) -> may_be_empty a || may_be_empty b
  | Repeat (At_least_once, e) | Group (_, e) -> may_be_empty e
  | Repeat _ | Back_reference _ | Line_start | Line_end | Word_boundary -> true

(* The highest group that is defined or mentioned. *)
let rec last_group = function
  | Literal _ | Class _ | Line_start | Line_end | Word_boundary -> 0
  | Sequence items -> List.fold_left (fun last e -> max last (last_group e)) 0 items
  | Choice (a, b) -> max (last_group a) (last_group b)
  | Repeat (_, e) -> last_group e
  | Group (n, e) -> max n (last_group e)
  | Back_reference n -> n

(* A partial match succeeds when it wants a byte and the text has ended. In OCaml, a run does not count as wanting one
   if its own sequence goes on with other bytes, by the rough estimate below. That shows in groups and anchors. *)
let rec rough_first = function
  | Literal s -> Byte_set.singleton s.[0]
  | Class { members; negated } -> if negated then Byte_set.complement members else members
  | Sequence items -> rough_first_of_all items
  | Choice (a, b) -> Byte_set.union (rough_first a) (rough_first b)
  | Repeat (At_least_once, e) | Group (_, e) -> rough_first e
  | Repeat _ | Back_reference _ | Line_start | Line_end | Word_boundary -> Byte_set.full

and rough_first_of_all items = List.fold_right rough_first_before items Byte_set.full

and rough_first_before e later =
  match e with
  | Line_start | Line_end | Word_boundary -> later
  | Repeat ((Optional | Any_number), e) -> Byte_set.union (rough_first e) later
  | _ -> rough_first e

type compiler = { fold_case : bool; first_loop_slot : int; mutable loops : int; mutable refers_back : bool }

let cased c set = if c.fold_case && set != Byte_set.full then in_both_cases set else set

let first_byte c = function
  | Class { members; negated = true } -> Byte_set.complement (cased c members)
  | e -> cased c (rough_first e)

(* The lookahead of [e], if that of what follows is [later]. *)
let rec lookahead c e later =
  match e with
  | Literal _ | Class _ -> first_byte c e
  | Sequence items -> List.fold_right (fun e later -> lookahead c e later) items later
  | Choice (a, b) -> Byte_set.union (lookahead c a later) (lookahead c b later)
  | Repeat (At_least_once, e) | Group (_, e) -> lookahead c e later
  | Repeat (_, e) -> Byte_set.union (lookahead c e later) later
  | Back_reference _ -> Byte_set.full
  | Line_start | Line_end | Word_boundary -> later

let loop_slot c =
  if c.loops = 64 then failwith "too many r* or r+ where r is nullable";
  c.loops <- c.loops + 1;
  c.first_loop_slot + c.loops - 1

let is_one_byte = function Literal s -> String.length s = 1 | Class _ -> true | _ -> false
let one_of bytes next = { node = One_of (bytes, next.node); lookahead = bytes }
let save slot next = { next with node = Save (slot, next.node) }

let fork preferred otherwise =
  { node = Fork { preferred; otherwise }; lookahead = Byte_set.union preferred.lookahead otherwise.lookahead }

let run c repetition e ~rough_later after =
  let bytes = first_byte c e in
  let most = if repetition = Optional then 1 else max_int in
  let gives_back = not (Byte_set.disjoint bytes after.lookahead) in
  let ends_partial_match = not (Byte_set.disjoint (cased c (rough_first e)) (cased c rough_later)) in
  let node = Run { bytes = Byte_set.table bytes; most; gives_back; ends_partial_match; after } in
  let part = { node; lookahead = Byte_set.union bytes after.lookahead } in
  if repetition = At_least_once then one_of bytes part else part

let rec compile c e next =
  match e with
  | Literal s when c.fold_case -> String.fold_right (fun byte -> one_of (cased c (Byte_set.singleton byte))) s next
  | Literal s -> { node = Text (s, next.node); lookahead = first_byte c e }
  | Class _ -> one_of (first_byte c e) next
  | Sequence items ->
    let prepend e (next, rough_later) =
      match e with
      | Repeat (repetition, body) when is_one_byte body ->
        (run c repetition body ~rough_later next, rough_first_before e rough_later)
      | _ -> (compile c e next, rough_first_before e rough_later)
    in
    fst (List.fold_right prepend items (next, Byte_set.full))
  | Choice (a, b) -> fork (compile c a next) (compile c b next)
  | Repeat (Optional, body) -> fork (compile c body next) next
  | Repeat (repetition, body) -> loop c repetition body next
  | Group (n, body) -> save (2 * n) (compile c body (save ((2 * n) + 1) next))
  | Back_reference n -> c.refers_back <- true; { node = Same_as_group (n, next.node); lookahead = Byte_set.full }
  | Line_start -> { next with node = At_line_start next.node }
  | Line_end -> { node = At_line_end next.node; lookahead = Byte_set.inter (Byte_set.singleton '\n') next.lookahead }
  | Word_boundary -> { next with node = At_word_boundary next.node }

(* No turn may be empty, but for the first of [e+]. *)
and loop c repetition body next =
  let branches = { preferred = next; otherwise = next } in
  let again = { node = Fork branches; lookahead = lookahead c (Repeat (Any_number, body)) next.lookahead } in
  if may_be_empty body then begin
    let slot = loop_slot c in
    let turn = compile c body { again with node = Moved_since (slot, again.node) } in
    branches.preferred <- save slot turn;
    if repetition = At_least_once then { turn with node = Forget (slot, turn.node) } else again
  end
  else begin
    branches.preferred <- compile c body again;
    if repetition = At_least_once then branches.preferred else again
  end

(* A later start within the run would try the rest at no new place. Only a back-reference could tell the difference. *)
let rec leading_run c = function
  | Sequence (e :: _) | Group (_, e) -> leading_run c e
  | Repeat ((Any_number | At_least_once), e) when is_one_byte e && not c.refers_back ->
    Some (Byte_set.table (first_byte c e))
  | _ -> None

let make ~fold_case e =
  let groups = last_group e + 1 in
  let c = { fold_case; first_loop_slot = 2 * groups; loops = 0; refers_back = false } in
  let { node; lookahead } = compile c e { node = Accept; lookahead = Byte_set.full } in
  { start = node; groups; slots = c.first_loop_slot + c.loops; first_bytes = Byte_set.table lookahead;
    only_first_byte = Byte_set.only lookahead; leading_run = leading_run c e }
