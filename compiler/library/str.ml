(* Regular expressions. Str_syntax reads them, Str_program compiles them and Str_matcher runs them. *)

type regexp = Regexp of Str_program.t [@@abstract]
type split_result = Text of string | Delim of string

let string_before s n = String.sub s 0 n
let string_after s n = String.sub s n (String.length s - n)
let first_chars = string_before
let last_chars s n = String.sub s (String.length s - n) n
let between s start stop = String.sub s start (stop - start) [@@internal]

(* Expressions *)

let quote s =
  let quoted = Buffer.create (2 * String.length s) in
  let add c =
    (match c with '$' | '^' | '\\' | '.' | '*' | '+' | '?' | '[' | ']' -> Buffer.add_char quoted '\\' | _ -> ());
    Buffer.add_char quoted c
  in
  String.iter add s;
  Buffer.contents quoted

let regexp source = Regexp (Str_program.make ~fold_case:false (Str_syntax.parse source))
let regexp_case_fold source = Regexp (Str_program.make ~fold_case:true (Str_syntax.parse source))
let regexp_string s = regexp (quote s)
let regexp_string_case_fold s = regexp_case_fold (quote s)

(* Matching. The last attempt's result is kept: it has no groups if it failed. *)

let last_slots : int array ref = ref [||] [@@internal]
let last_groups = ref 0 [@@internal]

let matches mode (Regexp program) s start =
  last_slots := Str_matcher.execute program mode s start;
  last_groups := if Array.length !last_slots = 0 then 0 else program.groups;
  !last_groups > 0
[@@internal]

let matches_checked name mode re s start =
  if start < 0 || start > String.length s then invalid_arg name else matches mode re s start
[@@internal]

let group_bound name side n =
  if n < 0 || n >= !last_groups then invalid_arg name
  else if !last_slots.(2 * n) < 0 || !last_slots.((2 * n) + 1) < 0 then raise Not_found
  else !last_slots.((2 * n) + side)
[@@internal]

let group_beginning n = group_bound "Str.group_beginning" 0 n
let group_end n = group_bound "Str.group_end" 1 n
let match_beginning () = group_beginning 0
let match_end () = group_end 0
let matched_group n s = between s (group_bound "Str.matched_group" 0 n) (group_bound "Str.matched_group" 1 n)
let matched_string s = matched_group 0 s
let string_match re s start = matches_checked "Str.string_match" Anchored re s start
let string_partial_match re s start = matches_checked "Str.string_partial_match" Partial re s start

let search name mode re s start =
  if matches_checked name mode re s start then match_beginning () else raise Not_found
[@@internal]

let search_forward re s start = search "Str.search_forward" Forwards re s start
let search_backward re s last = search "Str.search_backward" Backwards re s last
let occurs_from re s start = start <= String.length s && matches Forwards re s start [@@internal]

(* Replacing *)

let replace_matched template s =
  let group n =
    try matched_group n s with
    | Not_found | Invalid_argument "Str.matched_group" -> failwith "Str.replace: reference to unmatched group"
  in
  let rec pieces start =
    match String.position template start '\\' with
    | -1 -> [ string_after template start ]
    | escape ->
      if escape + 1 = String.length template then failwith "Str.replace: illegal backslash sequence";
      let meaning =
        match template.[escape + 1] with
        | '0' .. '9' as digit -> group (Char.code digit - Char.code '0')
        | '\\' -> "\\"
        | _ -> String.sub template escape 2
      in
      between template start escape :: meaning :: pieces (escape + 2)
  in
  if String.contains template '\\' then String.concat "" (pieces 0) else template

(* [replacement] may match other texts, so the match's ends are read before it is called. *)
let global_substitute re replacement s =
  let rec pieces reversed copied from =
    if occurs_from re s from then
      let start = match_beginning () and stop = match_end () in
      pieces (replacement s :: between s copied start :: reversed) stop (if stop = start then stop + 1 else stop)
    else List.rev (string_after s copied :: reversed)
  in
  String.concat "" (pieces [] 0 0)

(* As in OCaml, a [Not_found] from [replacement] leaves the text as it is. *)
let substitute_first re replacement s =
  try
    let before = string_before s (search_forward re s 0) in
    let after = string_after s (match_end ()) in
    String.concat "" [ before; replacement s; after ]
  with Not_found -> s

let global_replace re template s = global_substitute re (fun s -> replace_matched template s) s
let replace_first re template s = substitute_first re (fun s -> replace_matched template s) s

(* Splitting. A limit that is not positive is never reached. *)

(* An empty delimiter does not count at the very start of a field. *)
let finds_delimiter re s start =
  occurs_from re s start && (match_end () > start || occurs_from re s (start + 1))
[@@internal]

let rec fields ~keep_empty_end re s start limit =
  if start = String.length s && not keep_empty_end then []
  else if limit = 1 || not (finds_delimiter re s start) then [ string_after s start ]
  else between s start (match_beginning ()) :: fields ~keep_empty_end re s (match_end ()) (limit - 1)
[@@internal]

let bounded_split re s limit = fields ~keep_empty_end:false re s (if string_match re s 0 then match_end () else 0) limit
let bounded_split_delim re s limit = if s = "" then [] else fields ~keep_empty_end:true re s 0 limit

let bounded_full_split re s limit =
  let rec from start limit =
    if start = String.length s then []
    else if limit = 1 || not (finds_delimiter re s start) then [ Text (string_after s start) ]
    else
      let field = between s start (match_beginning ()) and delimiter = Delim (matched_string s) in
      let rest = delimiter :: from (match_end ()) (limit - 1) in
      if field = "" then rest else Text field :: rest
  in
  from 0 limit

let split re s = bounded_split re s 0
let split_delim re s = bounded_split_delim re s 0
let full_split re s = bounded_full_split re s 0
