(* Prints the [pieces] of a format on a formatter. The compiler has already read the [@] directives. *)

open Format_queue

(* Where the next piece goes. [given_size] comes from a [@<n>] just before it. Inside the [<..>] of [@[<hov %d>], the
   formatter is one that collects that description. *)
type target = { ppf : Format_lines.formatter; given_size : int option; description : description option }
and description = { collected : Buffer.t; outer : target }

let on ppf = { ppf; given_size = None; description = None }
let without_size target = match target.given_size with None -> target | Some _ -> { target with given_size = None }

let text target s =
  add_sized target.ppf (match target.given_size with None -> string_length s | Some size -> size) s;
  without_size target

(* Descriptions *)

let begin_description outer =
  let collected = Buffer.create 16 in
  { (on (of_buffer collected)) with description = Some { collected; outer } }

(* Gives the description without its brackets, and the target that was in use before it. *)
let end_description target =
  match target.description with
  | None -> assert false
  | Some { collected; outer } ->
    let s = take_contents target.ppf collected in
    ((if string_length s < 2 then s else String.sub s 1 (string_length s - 2)), outer)

let begin_described_box ppf description =
  let invalid () = failwith ("invalid box description " ^ quote_string description) in
  let skip_blanks from = String.skip_up (fun c -> c = ' ' || c = '\t') description from in
  (* The run of characters that starts at [from], and the place of the next thing. *)
  let word belongs from =
    let stop = String.skip_up belongs description from in
    (String.sub description from (stop - from), skip_blanks stop)
  in
  let name, after_name = word (function 'a' .. 'z' -> true | _ -> false) (skip_blanks 0) in
  let number, after_number = word (function '0' .. '9' | '-' -> true | _ -> false) after_name in
  let kind =
    match name with "" | "b" -> Box_b | "h" -> Box_h | "v" -> Box_v | "hv" -> Box_hv | "hov" -> Box_hov | _ -> invalid ()
  in
  match if number = "" then Some 0 else int_of_string_opt number with
  | Some indent when after_number = string_length description -> begin_box ppf kind indent
  | _ -> invalid ()

(* Printing. Each function gives the target for what follows. *)

let rec lay_out target steps =
  let ppf = target.ppf in
  let next rest = lay_out (without_size target) rest in
  match steps with
  | Layout_end -> target
  | Layout_text (s, rest) -> lay_out (text target s) rest
  | Layout_escaped (s, rest) -> add_string ppf s; next rest
  | Layout_size (size, rest) -> lay_out { target with given_size = Some size } rest
  | Layout_break (spaces, offset, rest) -> add_break ppf spaces offset; next rest
  | Layout_box (kind, indent, rest) -> begin_box ppf kind indent; next rest
  | Layout_close_box rest -> end_box ppf; next rest
  | Layout_tag (name, rest) -> begin_tag ppf (String_tag name); next rest
  | Layout_close_tag rest -> end_tag ppf; next rest
  | Layout_newline rest -> add_command ppf Newline; next rest
  | Layout_flush rest -> finish ppf ~newline:false; next rest
  | Layout_end_line rest -> finish ppf ~newline:true; next rest
  | Layout_describe rest -> lay_out (begin_description (without_size target)) rest
  | Layout_described_box rest ->
    let description, outer = end_description target in
    begin_described_box outer.ppf description;
    lay_out outer rest
  | Layout_described_tag rest ->
    let name, outer = end_description target in
    begin_tag outer.ppf (String_tag name);
    lay_out outer rest

(* [call] runs the printer of a [%a] or [%t]. *)
let rec print call target pieces =
  let rendered rest = print call (text target (take_text ())) rest in
  match pieces with
  | Piece_end -> target
  | Piece_text (s, rest) -> print call (text target s) rest
  | Piece_layout (_, steps, rest) -> print call (lay_out target steps) rest
  | Piece_padded (width, s, rest) -> Printf.text_add_string width s; rendered rest
  | Piece_char (c, rest) -> Printf.text_add_char c; rendered rest
  | Piece_decimal (n, rest) -> text_add_decimal n; rendered rest
  | Piece_int (style, width, precision, n, rest) -> Printf.text_add_int style width precision n; rendered rest
  | Piece_float (style, width, precision, x, rest) -> Printf.text_add_float style width precision x; rendered rest
  | Piece_call (printer, rest) -> print call (call target printer) rest
  | Piece_flush rest -> finish target.ppf ~newline:false; print call (without_size target) rest
  | Piece_both (first, rest) -> print call (print call target first) rest

let with_formatter ppf (pieces : (Format_lines.formatter, unit) pieces) =
  ignore (print (fun target printer -> printer target.ppf; without_size target) (on ppf) pieces)

(* For [sprintf], whose printers give strings. *)
let with_strings ppf (pieces : (unit, string) pieces) =
  ignore (print (fun target printer -> text target (printer ())) (on ppf) pieces)
