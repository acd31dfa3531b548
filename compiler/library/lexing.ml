(* The buffers of lexers that ocamllex generates, and the interpreter of its tables. *)

type position = { pos_fname : string; pos_lnum : int; pos_bol : int; pos_cnum : int }

type lexbuf = {
  refill_buff : lexbuf -> unit;
  mutable lex_buffer : bytes;
  mutable lex_buffer_len : int;
  mutable lex_abs_pos : int;
  mutable lex_start_pos : int;
  mutable lex_curr_pos : int;
  mutable lex_last_pos : int;
  mutable lex_last_action : int;
  mutable lex_eof_reached : bool;
  mutable lex_mem : int array;
  mutable lex_start_p : position;
  mutable lex_curr_p : position;
}

(* Positions. A buffer that keeps none holds [dummy_pos] itself. *)

let dummy_pos = { pos_fname = ""; pos_lnum = 0; pos_bol = 0; pos_cnum = -1 }
let first_position pos_fname = { pos_fname; pos_lnum = 1; pos_bol = 0; pos_cnum = 0 } [@@internal]
let with_positions b = b.lex_curr_p != dummy_pos
let set_filename b pos_fname = b.lex_curr_p <- { b.lex_curr_p with pos_fname }

let set_position b position =
  b.lex_curr_p <- { position with pos_fname = b.lex_curr_p.pos_fname };
  b.lex_abs_pos <- position.pos_cnum

let new_line b =
  let here = b.lex_curr_p in
  if with_positions b then b.lex_curr_p <- { here with pos_lnum = here.pos_lnum + 1; pos_bol = here.pos_cnum }

(* Buffers *)

let empty_buffer with_positions lex_buffer refill_buff =
  let position = if with_positions then first_position "" else dummy_pos in
  { refill_buff; lex_buffer; lex_buffer_len = 0; lex_abs_pos = 0; lex_start_pos = 0; lex_curr_pos = 0; lex_last_pos = 0;
    lex_last_action = 0; lex_eof_reached = false; lex_mem = [||]; lex_start_p = position; lex_curr_p = position }
[@@internal]

let from_string ?(with_positions = true) s =
  let b = empty_buffer with_positions (Bytes.of_string s) (fun b -> b.lex_eof_reached <- true) in
  b.lex_buffer_len <- String.length s;
  b.lex_eof_reached <- true;
  b

(* Drops what precedes the current token, and doubles the buffer if [count] more bytes would still not fit. *)
let make_room b count =
  let old = b.lex_buffer and dropped = b.lex_start_pos in
  let kept = b.lex_buffer_len - dropped in
  if kept + count > Bytes.length old then b.lex_buffer <- Bytes.create (2 * Bytes.length old);
  Bytes.blit old dropped b.lex_buffer 0 kept;
  b.lex_buffer_len <- kept;
  b.lex_abs_pos <- b.lex_abs_pos + dropped;
  b.lex_start_pos <- 0;
  b.lex_curr_pos <- b.lex_curr_pos - dropped;
  b.lex_last_pos <- b.lex_last_pos - dropped;
  Array.map_inplace (fun place -> if place < 0 then place else place - dropped) b.lex_mem
[@@internal]

let from_function ?(with_positions = true) read =
  let incoming = Bytes.create 512 in
  let refill b =
    let count = max 0 (read incoming (Bytes.length incoming)) in
    if count = 0 then b.lex_eof_reached <- true;
    if b.lex_buffer_len + count > Bytes.length b.lex_buffer then make_room b count;
    Bytes.blit incoming 0 b.lex_buffer b.lex_buffer_len count;
    b.lex_buffer_len <- b.lex_buffer_len + count
  in
  empty_buffer with_positions (Bytes.create 1024) refill

let from_channel ?with_positions channel =
  from_function ?with_positions (fun bytes count -> input channel bytes 0 count)

let flush_input b =
  b.lex_curr_pos <- 0;
  b.lex_abs_pos <- 0;
  b.lex_buffer_len <- 0;
  if with_positions b then b.lex_curr_p <- first_position b.lex_curr_p.pos_fname

(* Lexemes *)

let sub_lexeme b start stop = Bytes.sub_string b.lex_buffer start (stop - start)
let sub_lexeme_opt b start stop = if start < 0 then None else Some (sub_lexeme b start stop)
let sub_lexeme_char b place = Bytes.get b.lex_buffer place
let sub_lexeme_char_opt b place = if place < 0 then None else Some (sub_lexeme_char b place)
let lexeme b = sub_lexeme b b.lex_start_pos b.lex_curr_pos
let lexeme_char b i = sub_lexeme_char b (b.lex_start_pos + i)
let lexeme_start_p b = b.lex_start_p
let lexeme_end_p b = b.lex_curr_p
let lexeme_start b = b.lex_start_p.pos_cnum
let lexeme_end b = b.lex_curr_p.pos_cnum

(* Tables. All but [lex_code] hold signed numbers of 16 bits, and the rows of all the states overlap: state [s] owns the
   entry at [base s + symbol] if [check] has [s] there, and otherwise takes its default. A symbol is a byte, or 256 for
   the end of the input. The [_code] tables hold offsets of programs in [lex_code], which record sub-matches. *)

type lex_tables = {
  lex_base : string;
  lex_backtrk : string;
  lex_default : string;
  lex_trans : string;
  lex_check : string;
  lex_base_code : string;
  lex_backtrk_code : string;
  lex_default_code : string;
  lex_trans_code : string;
  lex_check_code : string;
  lex_code : string;
}

let end_of_input = 256 [@@internal]
let entry table i = String.get_int16_le table (2 * i) [@@internal]

(* The tables become a graph, so that a step is one load. [action] is the rule that has matched, or -1. A state's rows,
   which have an item for each symbol, are unpacked when it is first entered. A final state has none. *)
type state = {
  number : int;
  is_final : bool;
  action : int;
  action_program : int;
  mutable targets : state option array;
  mutable programs : int array;
}
[@@internal]

type automaton = { tables : lex_tables; states : state array } [@@internal]

let has_programs t = String.length t.lex_base_code > 0 [@@internal]

let read_state t number =
  let base = entry t.lex_base number in
  let is_final = base < 0 in
  let action = if is_final then -base - 1 else entry t.lex_backtrk number in
  let action_programs = if is_final then t.lex_base_code else t.lex_backtrk_code in
  let action_program = if has_programs t then entry action_programs number else 0 in
  { number; is_final; action; action_program; targets = [||]; programs = [||] }
[@@internal]

let unpack_rows { tables = t; states } state =
  let row bases owners entries defaults =
    let base = entry bases state.number and default = entry defaults state.number in
    Array.init (end_of_input + 1) (fun symbol ->
      if entry owners (base + symbol) = state.number then entry entries (base + symbol) else default)
  in
  if has_programs t then state.programs <- row t.lex_base_code t.lex_check_code t.lex_trans_code t.lex_default_code;
  let target number = if number < 0 then None else Some states.(number) in
  state.targets <- Array.map target (row t.lex_base t.lex_check t.lex_trans t.lex_default)
[@@internal]

(* The automata in use, the newest first. There is a limit, in case a program makes tables without end. *)
let automata : automaton list ref = ref [] [@@internal]

let rec automaton_among tables = function
  | automaton :: older -> if automaton.tables == tables then automaton else automaton_among tables older
  | [] ->
    let automaton = { tables; states = Array.init (String.length tables.lex_base / 2) (read_state tables) } in
    automata := automaton :: List.take 63 !automata;
    automaton
[@@internal]

(* A program is pairs of bytes, a cell of [lex_mem] and the cell to copy to it. As a source, 255 stands for [value]; as
   a target, it ends the program. *)
let rec run_program code at cells value =
  let target = Char.code code.[at] in
  if target <> 255 then begin
    let source = Char.code code.[at + 1] in
    cells.(target) <- (if source = 255 then value else cells.(source));
    run_program code (at + 2) cells value
  end
[@@internal]

let end_token b stop action =
  b.lex_curr_pos <- stop;
  if action < 0 then failwith "lexing: empty token";
  if with_positions b then begin
    b.lex_start_p <- b.lex_curr_p;
    b.lex_curr_p <- { b.lex_curr_p with pos_cnum = b.lex_abs_pos + stop }
  end;
  action
[@@internal]

(* Gives the rule with the longest match. If the buffer runs out in state [s] it gives [-s - 1] instead, and the lexer
   refills the buffer and comes back with that number. *)
let scan ~sub_matches tables start b =
  let automaton = automaton_among tables !automata in
  let record program value = if program > 0 then run_program tables.lex_code program b.lex_mem value in
  let rec enter state place =
    if Array.length state.targets > 0 then begin
      if state.action >= 0 then begin
        if sub_matches then record state.action_program (-1);
        b.lex_last_pos <- place;
        b.lex_last_action <- state.action
      end;
      if place < b.lex_buffer_len then follow state (Char.code (Bytes.get b.lex_buffer place)) (place + 1)
      else if b.lex_eof_reached then begin
        (* A terminal may give more input after an end, once a rule has taken that end. *)
        if Option.is_some (Array.load state.targets end_of_input) then b.lex_eof_reached <- false;
        follow state end_of_input place
      end
      else (b.lex_curr_pos <- place; -state.number - 1)
    end
    else if state.is_final then begin
      if sub_matches then record state.action_program (-1);
      end_token b place state.action
    end
    else (unpack_rows automaton state; enter state place)
  and follow state symbol place =
    match Array.load state.targets symbol with
    | None -> end_token b b.lex_last_pos b.lex_last_action
    | Some target ->
      if sub_matches then record state.programs.(symbol) place;
      enter target place
  in
  if start >= 0 then begin
    b.lex_start_pos <- b.lex_curr_pos;
    b.lex_last_pos <- b.lex_curr_pos;
    b.lex_last_action <- -1
  end;
  enter automaton.states.(if start >= 0 then start else -start - 1) b.lex_curr_pos
[@@internal]

let engine tables start b = scan ~sub_matches:false tables start b
let new_engine tables start b = scan ~sub_matches:true tables start b
