(* Reading Str's regular expressions. *)

type repetition = Optional | Any_number | At_least_once

type expression =
  | Literal of string (* Not empty. *)
  | Class of { members : Byte_set.t; negated : bool }
  | Sequence of expression list
  | Choice of expression * expression
  | Repeat of repetition * expression
  | Group of int * expression
  | Back_reference of int
  | Line_start
  | Line_end
  | Word_boundary

type reader = { source : string; mutable next : int; mutable groups : int }

let at_end r = r.next >= String.length r.source
let sees r offset c = r.next + offset < String.length r.source && r.source.[r.next + offset] = c
let sees_escaped r c = sees r 0 '\\' && sees r 1 c
let take r = r.next <- r.next + 1; r.source.[r.next - 1]
let skip r c = sees r 0 c && (r.next <- r.next + 1; true)
let skip_escaped r c = sees_escaped r c && (r.next <- r.next + 2; true)
let any_but_newline = Class { members = Byte_set.singleton '\n'; negated = true }

(* After the opening bracket. The first member may be a closing one. *)
let character_class r =
  let negated = skip r '^' in
  let rec read_members add =
    if at_end r then failwith "[ class not closed by ]";
    let low = take r in
    let is_range = sees r 0 '-' && r.next + 1 < String.length r.source && not (sees r 1 ']') in
    let high = if is_range && skip r '-' then take r else low in
    for code = Char.code low to Char.code high do add (low_byte code) done;
    if not (skip r ']') then read_members add
  in
  Class { members = Byte_set.build read_members; negated }

let rec repetitions r e =
  if skip r '?' then repetitions r (Repeat (Optional, e))
  else if skip r '*' then repetitions r (Repeat (Any_number, e))
  else if skip r '+' then repetitions r (Repeat (At_least_once, e))
  else e

(* Reverses the items of a sequence, and joins the literals that are neighbours. *)
let rec in_order later = function
  | [] -> later
  | Literal _ :: Literal _ :: _ as items -> join_literals later [] items
  | item :: earlier -> in_order (item :: later) earlier

and join_literals later parts = function
  | Literal part :: earlier -> join_literals later (part :: parts) earlier
  | earlier -> in_order (Literal (String.concat "" parts) :: later) earlier

let rec alternatives r =
  let first = sequence r [] in
  if skip_escaped r '|' then Choice (first, alternatives r) else first

and sequence r reversed =
  if at_end r || sees_escaped r '|' || sees_escaped r ')' then Sequence (in_order [] reversed)
  else sequence r (repetitions r (atom r) :: reversed)

and atom r =
  match take r with
  | '.' -> any_but_newline
  | '^' -> Line_start
  | '$' -> Line_end
  | '[' -> character_class r
  | '\\' when not (at_end r) -> escaped r
  | c -> Literal (String.make 1 c)

and escaped r =
  match take r with
  | 'b' -> Word_boundary
  | '1' .. '9' as digit -> Back_reference (Char.code digit - Char.code '0')
  | '(' ->
    r.groups <- r.groups + 1;
    let number = r.groups in
    let body = alternatives r in
    if skip_escaped r ')' then Group (number, body) else failwith "\\( group not closed by \\)"
  | c -> Literal (String.make 1 c)

let parse source =
  let r = { source; next = 0; groups = 0 } in
  let e = alternatives r in
  if at_end r then e else failwith "spurious \\) in regular expression"
