(* Formatted output. A format turns its arguments into [pieces]; the runtime renders them into its text, which is
   emptied before any function of the user's runs. *)

external text_add_string : int -> string -> unit = "%text_add_string" [@@internal]
external text_add_char : char -> unit = "%text_add_char" [@@internal]
external text_add_int : int -> int -> int -> int -> unit = "%text_add_int" [@@internal]
external text_add_float : int -> int -> int -> float -> unit = "%text_add_float" [@@internal]

(* Renders pieces up to the first that depends on the destination, and gives that one. *)
let rec render = function
  | Piece_text (s, rest) | Piece_layout (s, _, rest) -> text_add_string 0 s; render rest
  | Piece_padded (width, s, rest) -> text_add_string width s; render rest
  | Piece_char (c, rest) -> text_add_char c; render rest
  | Piece_decimal (n, rest) -> text_add_decimal n; render rest
  | Piece_int (style, width, precision, n, rest) -> text_add_int style width precision n; render rest
  | Piece_float (style, width, precision, x, rest) -> text_add_float style width precision x; render rest
  | (Piece_end | Piece_call _ | Piece_flush _ | Piece_both _) as other -> other
[@@internal]

let rec to_channel (Out handle as channel) (pieces : (out_channel, unit) pieces) =
  let next = render pieces in
  io (channel_write_text handle);
  match next with
  | Piece_call (print, rest) -> print channel; to_channel channel rest
  | Piece_flush rest -> flush channel; to_channel channel rest
  | Piece_both (first, rest) -> to_channel channel first; to_channel channel rest
  | _ -> ()
[@@internal]

let rec to_string (pieces : (unit, string) pieces) =
  let next = render pieces in
  let text = take_text () in
  match next with
  | Piece_call (print, rest) -> let start = text ^ print () in start ^ to_string rest
  | Piece_flush rest -> text ^ to_string rest
  | Piece_both (first, rest) -> let start = text ^ to_string first in start ^ to_string rest
  | _ -> text
[@@internal]

let rec to_buffer buffer (pieces : (buffer, unit) pieces) =
  let next = render pieces in
  let needed = buffer.used + text_length () in
  if needed > string_length (freeze buffer.storage) then begin
    let larger = blank_bytes (2 * needed) in
    copy_string (freeze buffer.storage) 0 larger 0 buffer.used;
    buffer.storage <- larger
  end;
  text_take buffer.storage buffer.used;
  buffer.used <- needed;
  match next with
  | Piece_call (print, rest) -> print buffer; to_buffer buffer rest
  | Piece_flush rest -> to_buffer buffer rest
  | Piece_both (first, rest) -> to_buffer buffer first; to_buffer buffer rest
  | _ -> ()
[@@internal]

(* What format literals expand to. *)

external of_int32 : int32 -> int = "%identity" [@@internal]
external of_int64 : int64 -> int = "%identity" [@@internal]
let left_aligned width = -abs width [@@internal]
let unsupported conversion _ = invalid_arg ("Printf: bad conversion " ^ conversion) [@@internal]

(* The printer of a format that is an argument, which must have the type of the template. *)
let printer_like (_ : 'format) (Format (_, print, _) : 'format) = print [@@internal]

let printf (Format (_, print, _) : ('a, out_channel, unit) format) = print (fun pieces -> to_channel stdout pieces)
let eprintf (Format (_, print, _) : ('a, out_channel, unit) format) = print (fun pieces -> to_channel stderr pieces)
let sprintf (Format (_, print, _) : ('a, unit, string) format) = print to_string

let fprintf channel (Format (_, print, _) : ('a, out_channel, unit) format) =
  print (fun pieces -> to_channel channel pieces)

let bprintf buffer (Format (_, print, _) : ('a, buffer, unit) format) = print (fun pieces -> to_buffer buffer pieces)

let kfprintf finish channel (Format (_, print, _) : ('a, out_channel, unit, 'd) format4) =
  print (fun pieces -> to_channel channel pieces; finish channel)

let ksprintf finish (Format (_, print, _) : ('a, unit, string, 'd) format4) =
  print (fun pieces -> finish (to_string pieces))

let kbprintf finish buffer (Format (_, print, _) : ('a, buffer, unit, 'd) format4) =
  print (fun pieces -> to_buffer buffer pieces; finish buffer)

let ikfprintf finish (target : 'b) (Format (_, print, _) : ('a, 'b, 'c, 'd) format4) = print (fun _ -> finish target)
let ifprintf (_ : 'b) (Format (_, print, _) : ('a, 'b, 'c, unit) format4) = print (fun _ -> ())
let ibprintf buffer (format : ('a, buffer, unit) format) = ifprintf buffer format
let ikbprintf finish buffer (format : ('a, buffer, unit, 'd) format4) = ikfprintf finish buffer format
