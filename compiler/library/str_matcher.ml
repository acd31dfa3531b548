(* Runs a Str_program on a text, by backtracking. Every position stays between 0 and the text's length. *)

open Str_program

(* What to do on failure, the newest first. *)
type trail =
  | Give_up
  | Try of node * int * trail
  | Restore of { slot : int; value : int; older : trail }
  | Shorten of { run : run; shortest : int; stop : int; older : trail }

type mode = Anchored | Partial | Forwards | Backwards

let unset = -1
let is_word_byte = function '0' .. '9' | '_' -> true | c -> is_letter c

(* The first place from [i] upwards whose byte is in the table, or else the end. The loop is unrolled. *)
let rec skip_up table text i =
  let stops offset = Byte_set.in_table table (String.load text (i + offset)) in
  if i + 4 > String.length text then String.skip_up (fun c -> not (Byte_set.in_table table c)) text i
  else if stops 0 then i
  else if stops 1 then i + 1
  else if stops 2 then i + 2
  else if stops 3 then i + 3
  else skip_up table text (i + 4)

(* The same downwards, from below the end. It may stop early, near the start. *)
let rec skip_down table text i =
  let stops offset = Byte_set.in_table table (String.load text (i - offset)) in
  if i < 4 || stops 0 then i
  else if stops 1 then i - 1
  else if stops 2 then i - 2
  else if stops 3 then i - 3
  else skip_down table text (i - 4)

(* The slots of the first match from [origin], or [||] if there is none. *)
let execute program mode text origin =
  let length = String.length text in
  let slots = Array.allocate program.slots unset in
  let allows lookahead i = i = length || Byte_set.mem lookahead (String.load text i) in
  let in_word i = i >= 0 && i < length && is_word_byte (String.load text i) in
  let assign slot value older =
    let undo = Restore { slot; value = Array.load slots slot; older } in
    Array.store slots slot value;
    undo
  in
  let rec step node i trail =
    match node with
    | Accept -> accept i
    | Text (s, next) -> compare_with s 0 (String.length s) next i trail
    | One_of (bytes, next) ->
      if i = length then out_of_text trail
      else if Byte_set.mem bytes (String.load text i) then step next (i + 1) trail
      else fail trail
    | Run run -> extend run i (if run.most < length - i then i + run.most else length) i trail
    | Fork { preferred; otherwise } ->
      if not (allows preferred.lookahead i) then step otherwise.node i trail
      else step preferred.node i (if allows otherwise.lookahead i then Try (otherwise.node, i, trail) else trail)
    | Save (slot, next) -> step next i (assign slot i trail)
    | Forget (slot, next) -> step next i (assign slot unset trail)
    | Moved_since (slot, next) -> if Array.load slots slot = i then fail trail else step next i trail
    | Same_as_group (n, next) ->
      let start = Array.load slots (2 * n) and stop = Array.load slots ((2 * n) + 1) in
      if start = unset || stop = unset then fail trail else compare_with text start stop next i trail
    | At_line_start next -> if i = 0 || String.load text (i - 1) = '\n' then step next i trail else fail trail
    | At_line_end next -> if i = length || String.load text i = '\n' then step next i trail else fail trail
    | At_word_boundary next ->
      if length = 0 then out_of_text trail else if in_word (i - 1) <> in_word i then step next i trail else fail trail
  and compare_with s start stop next i trail =
    if start >= stop then step next i trail
    else if i = length then out_of_text trail
    else if String.load s start = String.load text i then compare_with s (start + 1) stop next (i + 1) trail
    else fail trail
  and extend run shortest limit i trail =
    if i < limit && Byte_set.in_table run.bytes (String.load text i) then extend run shortest limit (i + 1) trail
    else if i = length && mode = Partial && run.ends_partial_match && i - shortest < run.most then accept i
    else if run.gives_back then leave run shortest i trail
    else step run.after.node i trail
  (* Ends a run at the last place up to [i] where what follows can start. *)
  and leave run shortest i trail =
    if i = shortest then step run.after.node i trail
    else if allows run.after.lookahead i then
      step run.after.node i (Shorten { run; shortest; stop = i - 1; older = trail })
    else leave run shortest (i - 1) trail
  and out_of_text trail = if mode = Partial then accept length else fail trail
  and fail = function
    | Try (node, i, older) -> step node i older
    | Restore { slot; value; older } -> Array.store slots slot value; fail older
    | Shorten { run; shortest; stop; older } -> leave run shortest stop older
    | Give_up -> (
      let start = Array.load slots 0 in
      match mode with
      | Forwards ->
        let last_tried =
          match program.leading_run with
          | Some bytes -> String.skip_up (fun c -> Byte_set.in_table bytes c) text start
          | None -> start
        in
        if last_tried < length then search_up (last_tried + 1) else [||]
      | Backwards when start > 0 -> attempt (skip_down program.first_bytes text (start - 1))
      | _ -> [||])
  and accept i = Array.store slots 1 i; slots
  and attempt i = Array.store slots 0 i; step program.start i Give_up
  and search_up i =
    match program.only_first_byte with
    | Some byte -> attempt (match String.position text i byte with -1 -> length | found -> found)
    | None -> attempt (skip_up program.first_bytes text i)
  in
  if mode = Forwards then search_up origin else attempt origin
