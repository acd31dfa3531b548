(* The LALR automaton that runs the tables of ocamlyacc, with yacc's recovery from errors. *)

exception Parse_error
exception YYexit of Obj.t

(* A symbol on the stack, with the state that it led to. *)
type symbol = { state : int; value : Obj.t; start : Lexing.position; stop : Lexing.position } [@@internal]

(* What an action sees: the stack, whose top [length] symbols are the right side of its rule. *)
type parser_env = { stack : symbol list; length : int } [@@abstract]

type parse_tables = {
  actions : (parser_env -> Obj.t) array;
  transl_const : int array;
  transl_block : int array;
  lhs : string;
  len : string;
  defred : string;
  dgoto : string;
  sindex : string;
  rindex : string;
  gindex : string;
  tablesize : int;
  table : string;
  check : string;
  error_function : string -> unit;
  names_const : string;
  names_block : string;
}

external token_number : 'a -> int = "%token_number" [@@internal]
external token_value : 'a -> Obj.t = "%token_value" [@@internal]

(* Actions *)

let running = ref { stack = []; length = 0 } [@@internal]
let peek_val env depth = Obj.obj (List.nth env.stack depth).value
let right_side n = List.nth !running.stack (!running.length - n) [@@internal]
let rhs_start_pos n = (right_side n).start
let rhs_end_pos n = (right_side n).stop
let symbol_end_pos () = rhs_end_pos !running.length

(* Symbols that matched no text do not count. *)
let symbol_start_pos () =
  let rec from n =
    if n > !running.length then symbol_end_pos ()
    else
      let { start; stop; _ } = right_side n in
      if start <> stop then start else from (n + 1)
  in
  from 1

let rhs_start n = (rhs_start_pos n).pos_cnum
let rhs_end n = (rhs_end_pos n).pos_cnum
let symbol_start () = (symbol_start_pos ()).pos_cnum
let symbol_end () = (symbol_end_pos ()).pos_cnum
let parse_error (_ : string) = ()
let clear_parser () = running := { stack = []; length = 0 }

(* Tables *)

let end_of_input = 0 [@@internal]
let error_terminal = 256 [@@internal]
let nothing = -1 [@@internal]
let entry table i = String.get_int16_le table (2 * i) [@@internal]

let terminal_of tables number = if number >= 0 then tables.transl_const.(number) else tables.transl_block.(-1 - number)
[@@internal]

(* The rows of three sparse matrices overlap in [table]: [starts] says where each begins, and [check] has each item's column. *)
let lookup tables starts row column =
  let start = entry starts row in
  let i = start + column in
  if start <> 0 && i >= 0 && i <= tables.tablesize && entry tables.check i = column then entry tables.table i else nothing
[@@internal]

let goto tables state rule =
  let nonterminal = entry tables.lhs rule in
  let next = lookup tables tables.gindex nonterminal state in
  if next = nothing then entry tables.dgoto nonterminal else next
[@@internal]

(* Tracing *)

let is_tracing = ref false [@@internal]

let set_trace on =
  let before = !is_tracing in
  is_tracing := on;
  before

let trace text state = if !is_tracing then prerr_endline (text ^ string_of_int state) [@@internal]
let trace_in state text = prerr_endline ("State " ^ string_of_int state ^ ": " ^ text) [@@internal]

let token_name tables number =
  let names, index = if number >= 0 then (tables.names_const, number) else (tables.names_block, -1 - number) in
  List.nth (String.split_on_char '\000' names) index
[@@internal]

(* The automaton *)

type parser = {
  tables : parse_tables;
  (* The terminal that has been read and not shifted, or [nothing]. *)
  mutable ahead : int;
  (* The last token that was read. *)
  mutable token : symbol;
  (* How many more tokens must be shifted before an error is reported again. *)
  mutable quiet_for : int;
}
[@@internal]

let tokens_after_error = 3 [@@internal]
let top_state = function [] -> 0 | top :: _ -> top.state [@@internal]
let rec drop count stack = match stack with _ :: rest when count > 0 -> drop (count - 1) rest | _ -> stack [@@internal]

(* Ends only by an exception: the action of the start rule raises [YYexit]. *)
let run parser read =
  let tables = parser.tables in
  let rec step stack =
    let state = top_state stack in
    let rule = entry tables.defred state in
    if rule <> 0 then reduce stack rule
    else begin
      if parser.ahead = nothing then read state;
      let next = lookup tables tables.sindex state parser.ahead in
      if next <> nothing then begin
        parser.ahead <- nothing;
        if parser.quiet_for > 0 then parser.quiet_for <- parser.quiet_for - 1;
        shift stack next
      end
      else
        let rule = lookup tables tables.rindex state parser.ahead in
        if rule <> nothing then reduce stack rule
        else begin
          if parser.quiet_for = 0 then tables.error_function "syntax error";
          recover stack stack
        end
    end
  and shift stack state =
    if !is_tracing then trace_in (top_state stack) ("shift to state " ^ string_of_int state);
    step ({ parser.token with state } :: stack)
  and reduce stack rule =
    if !is_tracing then trace_in (top_state stack) ("reduce by rule " ^ string_of_int rule);
    let length = entry tables.len rule in
    let env = { stack; length } and below = drop length stack and from_first = drop (length - 1) stack in
    let state = goto tables (top_state below) rule and stop = (List.hd stack).stop in
    let start = if length = 0 then stop else (List.hd from_first).start in
    running := env;
    match tables.actions.(rule) env with
    | value -> step ({ state; value; start; stop } :: below)
    | exception Parse_error -> recover from_first ({ state; value = Obj.repr (); start; stop } :: below)
  (* If no token has been shifted since the last error, drops one and goes on with [unchanged]. *)
  and recover stack unchanged =
    if parser.quiet_for < tokens_after_error then begin
      parser.quiet_for <- tokens_after_error;
      unwind stack
    end
    else if parser.ahead = end_of_input then raise Parse_error
    else begin
      if !is_tracing then prerr_endline "Discarding last token read";
      parser.ahead <- nothing;
      step unchanged
    end
  and unwind = function
    | [] ->
        if !is_tracing then prerr_endline "No more states to discard";
        raise Parse_error
    | { state; _ } :: below as stack ->
        let next = lookup tables tables.sindex state error_terminal in
        trace (if next = nothing then "Discarding state " else "Recovering in state ") state;
        if next = nothing then unwind below else shift stack next
  in
  step []
[@@internal]

(* The last parser that ended by an exception. *)
let failed = ref None [@@internal]

let is_current_lookahead token =
  match !failed with None -> false | Some parser -> terminal_of parser.tables (token_number token) = parser.ahead

(* Each entry point has a terminal of its own, [start], which stands before the input. *)
let yyparse tables start lexer (lexbuf : Lexing.lexbuf) =
  let token = { state = 0; value = Obj.repr (); start = lexbuf.lex_curr_p; stop = lexbuf.lex_curr_p } in
  let parser = { tables; ahead = start; token; quiet_for = 0 } in
  let read state =
    let token = lexer lexbuf in
    let number = token_number token in
    if !is_tracing then trace_in state ("read token " ^ token_name tables number);
    parser.ahead <- terminal_of tables number;
    parser.token <- { state; value = token_value token; start = lexbuf.lex_start_p; stop = lexbuf.lex_curr_p }
  in
  (* An action may call another parser, and ask for its own positions afterwards. *)
  let outer = !running in
  try run parser read with
  | YYexit value ->
      running := outer;
      Obj.obj value
  | other ->
      running := outer;
      failed := Some parser;
      raise other
