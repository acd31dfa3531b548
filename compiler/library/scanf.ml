(* Formatted input. A format literal expands to calls of the internal [read_] functions, one for each conversion.
   They take the input and a width, the most characters that the token may have. *)

exception Scan_failure of string

let fail message = raise (Scan_failure message) [@@internal]

(* The code of the next character, which stays unread, or -1 at the end. *)
let peek input =
  if input.ahead < 0 then begin
    input.ahead <- input.fetch ();
    if input.ahead >= 0 then input.chars_read <- input.chars_read + 1;
    if input.ahead = 10 then input.lines_read <- input.lines_read + 1
  end;
  input.ahead
[@@internal]

let skip input = input.ahead <- -1 [@@internal]
let unread input c = input.ahead <- int_of_char c [@@internal]
let required input = if peek input < 0 then raise End_of_file else low_byte input.ahead [@@internal]
let chars_consumed input = if input.ahead < 0 then input.chars_read else input.chars_read - 1 [@@internal]

module Scanning = struct
  type file_name = string

  let make source_name close_source fetch =
    let token = Buffer.create 32 in
    { fetch; close_source; source_name; token; ahead = -1; chars_read = 0; lines_read = 0; tokens_read = 0 }
  [@@internal]

  let over name (In handle as channel) =
    make name (fun () -> close_in channel) (fun () -> match channel_read_byte handle with -1 -> -1 | c -> io_result c)
  [@@internal]

  type in_channel = scanbuf
  type nonrec scanbuf = in_channel

  let stdin = over "standard input" stdin
  let from_channel channel = over "unnamed Stdlib input channel" channel
  let open_in (name : file_name) = if name = "-" then stdin else over name (open_in name)
  let open_in_bin = open_in
  let from_file = open_in
  let from_file_bin = open_in
  let close_in input = input.close_source ()

  let from_string s =
    let next = ref 0 in
    make "unnamed character string" ignore (fun () ->
        if !next = string_length s then -1 else (incr next; int_of_char s.[!next - 1]))

  let from_function next = make "unnamed function" ignore (fun () -> try int_of_char (next ()) with End_of_file -> -1)
  let end_of_input input = peek input < 0
  let beginning_of_input input = input.chars_read = 0
  let name_of_input input = input.source_name
end

(* Tokens. A function that adds to the token gives what is left of the width. *)

let keep input width = Buffer.add_char input.token (low_byte input.ahead); skip input; width - 1 [@@internal]

let token input =
  let text = Buffer.contents input.token in
  Buffer.clear input.token;
  input.tokens_read <- input.tokens_read + 1;
  text
[@@internal]

let next_is wanted input width = width > 0 && peek input >= 0 && wanted (low_byte input.ahead) [@@internal]

let rec keep_while wanted input width =
  if next_is wanted input width then keep_while wanted input (keep input width) else width
[@@internal]

let is_blank = function ' ' | '\t' | '\n' | '\r' -> true | _ -> false [@@internal]
let mismatch wanted found = fail ("looking for " ^ quote_char wanted ^ ", found " ^ quote_char found) [@@internal]

let too_short what = fail ("scanning of " ^ what ^ " failed: the specified length was too short for token")
[@@internal]

let expect input wanted = if required input = wanted then skip input else mismatch wanted (required input) [@@internal]

let read_literal input text =
  for place = 0 to string_length text - 1 do
    match text.[place] with
    | ' ' -> while next_is is_blank input 1 do skip input done
    | '\n' -> if required input = '\r' then skip input; expect input '\n'
    | c -> expect input c
  done
[@@internal]

let read_end input = if peek input >= 0 then fail "end of input not found" [@@internal]

let read_counter input = function 'n' -> chars_consumed input | 'l' -> input.lines_read | _ -> input.tokens_read
[@@internal]

let unsupported conversion = invalid_arg ("scanf: bad conversion \"" ^ conversion ^ "\"") [@@internal]

(* Numbers *)

let digit_value = function
  | '0' .. '9' as c -> int_of_char c - 48
  | 'a' .. 'f' as c -> int_of_char c - 87
  | 'A' .. 'F' as c -> int_of_char c - 55
  | _ -> 16
[@@internal]

let rec keep_digits base input width =
  if next_is (fun c -> digit_value c < base) input width then keep_digits base input (keep input width)
  else if next_is (fun c -> c = '_') input width then (skip input; keep_digits base input (width - 1))
  else width
[@@internal]

let keep_some_digits base input width =
  if width = 0 then too_short (if base = 10 then "decimal digits" else "digits");
  let c = required input in
  if digit_value c >= base then begin
    let kind = match base with 2 -> "valid binary" | 8 -> "valid octal" | 16 -> "valid hexadecimal" | _ -> "decimal" in
    fail ("character " ^ quote_char c ^ " is not a " ^ kind ^ " digit")
  end;
  keep_digits base input width
[@@internal]

let keep_sign input width = match required input with '+' | '-' -> keep input width | _ -> width [@@internal]

let keep_literal_digits input width =
  if required input <> '0' then keep_some_digits 10 input width
  else
    let width = keep input width in
    match if next_is (fun _ -> true) input width then required input else '0' with
    | 'x' | 'X' -> keep_some_digits 16 input (keep input width)
    | 'o' -> keep_some_digits 8 input (keep input width)
    | 'b' -> keep_some_digits 2 input (keep input width)
    | _ -> keep_digits 10 input width
[@@internal]

let read_integer bits name input width conversion =
  let unsigned prefix base = Buffer.add_string input.token prefix; keep_some_digits base input width in
  let _left =
    match conversion with
    | 'd' -> keep_some_digits 10 input (keep_sign input width)
    | 'i' -> keep_literal_digits input (keep_sign input width)
    | 'u' -> unsigned "0u" 10
    | 'o' -> unsigned "0o" 8
    | _ -> unsigned "0x" 16
  in
  or_fail name (int_of_string_in bits (token input))
[@@internal]

external to_int32 : int -> int32 = "%identity" [@@internal]
external to_int64 : int -> int64 = "%identity" [@@internal]
let read_int input width conversion = read_integer 64 "int_of_string" input width conversion [@@internal]
let read_int32 input width conversion = to_int32 (read_integer 32 "Int32.of_string" input width conversion) [@@internal]
let read_int64 input width conversion = to_int64 (read_integer 64 "Int64.of_string" input width conversion) [@@internal]

(* What follows the whole part of a float: a fraction and an exponent, each if it is there. *)
let keep_fraction base input width precision =
  let width =
    if next_is (fun c -> c = '.') input width then
      let width = keep input width in
      let allowed = min width precision in
      if next_is (fun c -> digit_value c < base) input allowed then width - allowed + keep_digits base input allowed
      else width
    else width
  in
  let is_exponent c = if base = 10 then c = 'e' || c = 'E' else c = 'p' || c = 'P' in
  if next_is is_exponent input width then ignore (keep_some_digits 10 input (keep_sign input (keep input width)))
[@@internal]

let read_float input width precision =
  keep_fraction 10 input (keep_digits 10 input (keep_sign input width)) precision;
  float_of_string (token input)
[@@internal]

(* [%F] wants a literal of the language. [%h] wants a hexadecimal one, or the name of a special value. *)
let read_float_literal input width precision hexadecimal =
  let bad () =
    if hexadecimal then fail "not a valid float in hexadecimal notation"
    else fail "no dot or exponent part found in float token"
  in
  let keep_word word width =
    for place = 0 to string_length word - 1 do
      if next_is (fun c -> int_of_char c lor 32 = int_of_char word.[place]) input (width - place)
      then ignore (keep input 0) else bad ()
    done
  in
  if width = 0 || peek input < 0 then bad ();
  let width = keep_sign input width in
  let starts letter = next_is (fun c -> int_of_char c lor 32 = int_of_char letter) input width in
  if hexadecimal && starts 'n' then keep_word "nan" width
  else if hexadecimal && starts 'i' then keep_word "infinity" width
  else begin
    if not (next_is (fun c -> digit_value c < 10) input width) then bad ();
    let zero = starts '0' in
    let width = if zero then keep input width else width in
    if zero && next_is (fun c -> c = 'x' || c = 'X') input width then
      keep_fraction 16 input (keep_digits 16 input (keep input width)) precision
    else if hexadecimal then bad ()
    else
      let width = keep_digits 10 input width in
      if next_is (fun c -> c = '.' || c = 'e' || c = 'E') input width then keep_fraction 10 input width precision
      else bad ()
  end;
  float_of_string (token input)
[@@internal]

(* Strings, characters and booleans. [stop] is the code of the character after [@] in the format, or -1. *)

let read_string input width stop =
  if stop < 0 then ignore (keep_while (fun c -> not (is_blank c)) input width)
  else if keep_while (fun c -> int_of_char c <> stop) input width > 0 then skip input;
  token input
[@@internal]

(* [members] has a bit for each character. *)
let read_set input width stop members =
  let wanted c =
    let code = int_of_char c in
    code <> stop && (int_of_char members.[code lsr 3] lsr (code land 7)) land 1 = 1
  in
  ignore (keep_while wanted input width);
  if stop >= 0 && peek input >= 0 then expect input (low_byte stop);
  token input
[@@internal]

let read_char input =
  let c = required input in
  skip input;
  input.tokens_read <- input.tokens_read + 1;
  c
[@@internal]

let read_bool input =
  let length =
    match required input with
    | 't' -> 4
    | 'f' -> 5
    | c -> fail ("the character " ^ quote_char c ^ " cannot start a boolean")
  in
  let word = read_string input length (-1) in
  match bool_of_string_opt word with Some b -> b | None -> fail ("invalid boolean '" ^ word ^ "'")
[@@internal]

(* Reads one more character of a quoted literal, which may not go past the place [limit]. *)
let literal_char what input limit =
  if chars_consumed input >= limit then too_short what;
  if peek input < 0 then fail ("scanning of " ^ what ^ " failed: premature end of file occurred before end of token");
  let c = low_byte input.ahead in
  skip input;
  c
[@@internal]

(* The character that an escape stands for, given what came after its backslash. *)
let escaped input limit first =
  let illegal c = unread input c; fail ("illegal escape character " ^ quote_char c) in
  let digit base =
    let c = literal_char "a Char" input limit in
    if digit_value c < base then digit_value c else illegal c
  in
  match first with
  | '\\' | '\'' | '"' -> first
  | 'n' -> '\n'
  | 't' -> '\t'
  | 'b' -> '\b'
  | 'r' -> '\r'
  | 'x' -> let high = digit 16 in low_byte ((16 * high) + digit 16)
  | '0' .. '9' ->
      let tens = digit 10 in
      let code = (100 * digit_value first) + (10 * tens) + digit 10 in
      if code > 255 then fail ("bad character decimal encoding \\" ^ string_of_int code) else low_byte code
  | c -> illegal c
[@@internal]

let read_quoted_char input =
  let next () = literal_char "a Char" input max_int in
  expect input '\'';
  let c = match next () with '\\' -> escaped input max_int (next ()) | c -> c in
  (match next () with '\'' -> () | found -> unread input found; mismatch '\'' found);
  input.tokens_read <- input.tokens_read + 1;
  c
[@@internal]

let read_quoted_string input width =
  let limit = if width = max_int then width else chars_consumed input + width in
  let next () = literal_char "a String" input limit in
  let rec from = function
    | '"' -> token input
    | '\\' -> (
        match next () with
        | '\n' -> after_indent (next ())
        | '\r' -> ( match next () with '\n' -> after_indent (next ()) | c -> Buffer.add_char input.token '\r'; from c)
        | c -> add (escaped input limit c))
    | c -> add c
  and add c = Buffer.add_char input.token c; from (next ())
  and after_indent c = if c = ' ' then after_indent (next ()) else from c in
  expect input '"';
  from (next ())
[@@internal]

(* Scanners *)

type ('a, 'b, 'c, 'd) scanner = ('a, Scanning.in_channel, 'b, 'c, 'a -> 'd, 'd) format6 -> 'c
type ('a, 'b, 'c, 'd) scanner_opt = ('a, Scanning.in_channel, 'b, 'c, 'a -> 'd option, 'd) format6 -> 'c

(* The receiver runs outside the handler, so that its own exceptions pass. *)
let scan_with input (Format (text, _, scan)) succeed recover =
  let run read receiver =
    Buffer.clear input.token;
    match read input input with
    | give -> succeed give receiver
    | exception ((Scan_failure _ | Failure _ | End_of_file) as failure) -> recover input failure
    | exception Invalid_argument message -> invalid_arg (message ^ " in format " ^ quote_string text)
  in
  (* Only a format whose second parameter is some other type lacks this half. *)
  match scan with Some scan -> scan run | None -> assert false
[@@internal]

let bad_input input = function
  | Scan_failure message | Failure message ->
      fail ("scanf: bad input at char number " ^ string_of_int (chars_consumed input) ^ ": " ^ message)
  | other -> raise other
[@@internal]

let kscanf input recover (format : ('a, Scanning.in_channel, 'b, 'c, 'a -> 'd, 'd) format6) =
  scan_with input format (fun give receiver -> give receiver) recover

let bscanf_opt input (format : ('a, Scanning.in_channel, 'b, 'c, 'a -> 'd option, 'd) format6) =
  scan_with input format (fun give receiver -> Some (give receiver)) (fun _ _ -> None)

let bscanf input format = kscanf input bad_input format
let ksscanf s recover format = kscanf (Scanning.from_string s) recover format
let sscanf s format = bscanf (Scanning.from_string s) format
let sscanf_opt s format = bscanf_opt (Scanning.from_string s) format
let scanf format = bscanf Scanning.stdin format
let scanf_opt format = bscanf_opt Scanning.stdin format

let unescaped s =
  let input = Scanning.from_string ("\"" ^ s ^ "\"") in
  try let text = read_quoted_string input max_int in read_end input; text with failure -> bad_input input failure

(* Formats are compiled, never read at run time. *)
include struct
  external bscanf_format : Scanning.in_channel -> (('a, 'b, 'c, 'd, 'e, 'f) format6 as 'format) -> ('format -> 'g) -> 'g
    = "%missing"

  external sscanf_format : string -> (('a, 'b, 'c, 'd, 'e, 'f) format6 as 'format) -> ('format -> 'g) -> 'g = "%missing"
  external format_from_string : string -> (('a, 'b, 'c, 'd, 'e, 'f) format6 as 'format) -> 'format = "%missing"
end
[@@yielding]
