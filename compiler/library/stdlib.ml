(* The values that every program starts with. This file is checked on every compilation, so it stays small, leaves
   the long work to the runtime's routines and names no other module. *)

(* Exceptions *)

exception Exit

external raise : exn -> 'a = "%raise"
external raise_notrace : exn -> 'a = "%raise"
let failwith message = raise (Failure message)
let invalid_arg message = raise (Invalid_argument message)

(* Comparisons and booleans *)

external ( = ) : 'a -> 'a -> bool = "%equal"
external ( <> ) : 'a -> 'a -> bool = "%notequal"
external ( < ) : 'a -> 'a -> bool = "%lessthan"
external ( > ) : 'a -> 'a -> bool = "%greaterthan"
external ( <= ) : 'a -> 'a -> bool = "%lessequal"
external ( >= ) : 'a -> 'a -> bool = "%greaterequal"
external compare : 'a -> 'a -> int = "%compare"
external ( == ) : 'a -> 'a -> bool = "%same"
external not : bool -> bool = "%not"
external ( && ) : bool -> bool -> bool = "%sequand"
external ( || ) : bool -> bool -> bool = "%sequor"
let ( != ) a b = not (a == b)
let min a b = if a <= b then a else b
let max a b = if a >= b then a else b

(* Functions, pairs, references and lists *)

type 'a ref = { mutable contents : 'a }
type ('a, 'b) result = Ok of 'a | Error of 'b

external ( |> ) : 'a -> ('a -> 'b) -> 'b = "%revapply"
external ( @@ ) : ('a -> 'b) -> 'a -> 'b = "%apply"
external ignore : 'a -> unit = "%ignore"
external fst : 'a * 'b -> 'a = "%fst"
external snd : 'a * 'b -> 'b = "%snd"
external ref : 'a -> 'a ref = "%ref"
external ( ! ) : 'a ref -> 'a = "%deref"
external ( := ) : 'a ref -> 'a -> unit = "%assign"
external incr : int ref -> unit = "%incr"
external decr : int ref -> unit = "%decr"
let rec ( @ ) front back = match front with [] -> back | first :: rest -> first :: (rest @ back)

(* Integers *)

external ( ~- ) : int -> int = "%neg"
external ( ~+ ) : int -> int = "%identity"
external ( + ) : int -> int -> int = "%add"
external ( - ) : int -> int -> int = "%sub"
external ( * ) : int -> int -> int = "%mul"
external ( / ) : int -> int -> int = "%checked_div"
external ( mod ) : int -> int -> int = "%checked_rem"
external ( land ) : int -> int -> int = "%and"
external ( lor ) : int -> int -> int = "%or"
external ( lxor ) : int -> int -> int = "%xor"
external ( lsl ) : int -> int -> int = "%lsl"
external ( lsr ) : int -> int -> int = "%lsr"
external ( asr ) : int -> int -> int = "%asr"
let succ n = n + 1
let pred n = n - 1
let abs n = if n < 0 then -n else n
let lnot n = n lxor -1
let iszero n = n = 0
let max_int = 0x7fff_ffff_ffff_ffff
let min_int = -0x8000_0000_0000_0000

(* Floats *)

type fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

external ( ~-. ) : float -> float = "%float_neg"
external ( ~+. ) : float -> float = "%identity"
external ( +. ) : float -> float -> float = "%float_add"
external ( -. ) : float -> float -> float = "%float_sub"
external ( *. ) : float -> float -> float = "%float_mul"
external ( /. ) : float -> float -> float = "%float_div"
external ( ** ) : float -> float -> float = "%float_pow"
external sqrt : float -> float = "%float_sqrt"
external exp : float -> float = "%float_exp"
external log : float -> float = "%float_log"
external log10 : float -> float = "%float_log10"
external expm1 : float -> float = "%float_expm1"
external log1p : float -> float = "%float_log1p"
external cos : float -> float = "%float_cos"
external sin : float -> float = "%float_sin"
external tan : float -> float = "%float_tan"
external acos : float -> float = "%float_acos"
external asin : float -> float = "%float_asin"
external atan : float -> float = "%float_atan"
external cosh : float -> float = "%float_cosh"
external sinh : float -> float = "%float_sinh"
external tanh : float -> float = "%float_tanh"
external acosh : float -> float = "%float_acosh"
external asinh : float -> float = "%float_asinh"
external atanh : float -> float = "%float_atanh"
external ceil : float -> float = "%float_ceil"
external floor : float -> float = "%float_floor"
external abs_float : float -> float = "%float_abs"
external atan2 : float -> float -> float = "%float_atan2"
external hypot : float -> float -> float = "%float_hypot"
external copysign : float -> float -> float = "%float_copysign"
external mod_float : float -> float -> float = "%float_fmod"
external ldexp : float -> int -> float = "%float_ldexp"
external float : int -> float = "%int_to_float"
external float_of_int : int -> float = "%int_to_float"
external truncate : float -> int = "%float_to_int"
external int_of_float : float -> int = "%float_to_int"
external float_trunc : float -> float = "%float_trunc" [@@internal]
external float_exponent : float -> int = "%float_exponent" [@@internal]
external float_of_bits : int -> float = "%float_of_bits" [@@internal]
let infinity = float_of_bits 0x7ff0_0000_0000_0000
let neg_infinity = float_of_bits (-0x10_0000_0000_0000)
let nan = float_of_bits 0x7ff8_0000_0000_0001
let max_float = 1.7976931348623157e308
let min_float = 2.2250738585072014e-308
let epsilon_float = 2.220446049250313e-16
let frexp x = let exponent = float_exponent x in (ldexp x (-exponent), exponent)
let modf x = let whole = float_trunc x in (copysign (if x = whole then 0. else x -. whole) x, whole)

let classify_float x =
  let size = abs_float x in
  if size > max_float then FP_infinite
  else if size >= min_float then FP_normal
  else if size > 0. then FP_subnormal
  else if size = 0. then FP_zero
  else FP_nan

(* Characters and strings *)

external int_of_char : char -> int = "%ordinal"
external low_byte : int -> char = "%char_of_int" [@@internal]
external string_length : string -> int = "%string_length" [@@internal]
external blank_bytes : int -> bytes = "%string_make" [@@internal]
external freeze : bytes -> string = "%identity" [@@internal]
external copy_string : string -> int -> bytes -> int -> int -> unit = "%string_blit" [@@internal]
let char_of_int code = if code < 0 || code > 255 then invalid_arg "char_of_int" else low_byte code

let ( ^ ) left right =
  let middle = string_length left and rest = string_length right in
  let both = blank_bytes (middle + rest) in
  copy_string left 0 both 0 middle;
  copy_string right 0 both middle rest;
  freeze both

(* [Buffer.t], here so that [Printf] does not need [Buffer]. *)
type buffer = { mutable storage : bytes; mutable used : int; initial : bytes } [@@internal]

(* Conversions. A routine that makes a string adds it to the runtime's text, which must be taken before any other
   code runs. *)

external text_length : unit -> int = "%text_length" [@@internal]
external text_take : bytes -> int -> unit = "%text_take" [@@internal]
external text_add_decimal : int -> unit = "%text_add_decimal" [@@internal]
external text_add_short_float : float -> unit = "%text_add_short_float" [@@internal]
external text_add_exact_float : float -> unit = "%text_add_exact_float" [@@internal]
external text_quote_string : string -> unit = "%text_quote_string" [@@internal]
external text_quote_char : char -> unit = "%text_quote_char" [@@internal]
external parse_int : int -> string -> int = "%parse_int" [@@internal]
external is_int : int -> string -> bool = "%is_int" [@@internal]
external parse_float : string -> float = "%parse_float" [@@internal]
external is_float : string -> bool = "%is_float" [@@internal]

let take_text () = let text = blank_bytes (text_length ()) in text_take text 0; freeze text [@@internal]
let quote_string s = text_quote_string s; take_text () [@@internal]
let quote_char c = text_quote_char c; take_text () [@@internal]
let show_float x = text_add_exact_float x; take_text () [@@internal]
let int_of_string_in bits s = let n = parse_int bits s in if n <> 0 || is_int bits s then Some n else None [@@internal]
let or_fail name = function Some value -> value | None -> failwith name [@@internal]

let string_of_int n = text_add_decimal n; take_text ()
let string_of_float x = text_add_short_float x; take_text ()
let string_of_bool b = if b then "true" else "false"
let int_of_string_opt s = int_of_string_in 64 s
let int_of_string s = or_fail "int_of_string" (int_of_string_opt s)
let float_of_string_opt s = let x = parse_float s in if x = x || is_float s then Some x else None
let float_of_string s = or_fail "float_of_string" (float_of_string_opt s)
let bool_of_string_opt = function "true" -> Some true | "false" -> Some false | _ -> None
let bool_of_string s = match bool_of_string_opt s with Some b -> b | None -> invalid_arg "bool_of_string"

(* Channels *)

type in_channel = In of int [@@abstract]
type out_channel = Out of int [@@abstract]

type open_flag =
  | Open_rdonly | Open_wronly | Open_append | Open_creat | Open_trunc | Open_excl | Open_binary | Open_text
  | Open_nonblock

external flag_number : open_flag -> int = "%ordinal" [@@internal]
external file_open : bool -> int -> int -> string -> int = "%file_open" [@@internal]
external channel_write : int -> string -> int -> int -> int = "%channel_write" [@@internal]
external channel_write_string : int -> string -> int = "%channel_write_string" [@@internal]
external channel_write_char : int -> char -> int = "%channel_write_char" [@@internal]
external channel_write_line : int -> string -> int = "%channel_write_line" [@@internal]
external channel_write_text : int -> int = "%channel_write_text" [@@internal]
external channel_flush : int -> int = "%channel_flush" [@@internal]
external channel_flush_all : unit -> int = "%channel_flush_all" [@@internal]
external channel_close : int -> int = "%channel_close" [@@internal]
external channel_read : int -> bytes -> int -> int -> int = "%channel_read" [@@internal]
external channel_read_byte : int -> int = "%channel_read_byte" [@@internal]
external channel_read_line : int -> int = "%channel_read_line" [@@internal]
external channel_position : int -> int = "%channel_position" [@@internal]
external channel_seek : int -> int -> int = "%channel_seek" [@@internal]
external channel_length : int -> int = "%channel_length" [@@internal]

(* A routine that fails gives a negative number, and leaves its message in the text. *)
let io_failure code =
  raise (if code = -1 then End_of_file else if code = -2 then Sys_error (take_text ()) else Sys_blocked_io)
[@@internal]

let io_result result = if result < 0 then io_failure result else result [@@internal]
let io result = if result < 0 then io_failure result [@@internal]
let io_quietly result = if result < 0 then ignore (take_text ()) [@@internal]

let check_range name s start count =
  if start < 0 || count < 0 || start > string_length s - count then invalid_arg name
[@@internal]

let rec flag_bits = function [] -> 0 | flag :: rest -> (1 lsl flag_number flag) lor flag_bits rest [@@internal]

let stdin = In 0
let stdout = Out 1
let stderr = Out 2

let open_out_gen flags permissions path = Out (io_result (file_open true (flag_bits flags) permissions path))
let open_out path = open_out_gen [ Open_wronly; Open_creat; Open_trunc ] 0o666 path
let open_out_bin = open_out
let flush (Out handle) = io (channel_flush handle)
let flush_all () = io_quietly (channel_flush_all ())
let output_char (Out handle) c = io (channel_write_char handle c)
let output_string (Out handle) s = io (channel_write_string handle s)
let output_bytes channel b = output_string channel (freeze b)
let output_byte channel n = output_char channel (low_byte n)
let output_binary_int channel n = for place = 3 downto 0 do output_byte channel (n asr (8 * place)) done

let output_range name (Out handle) s start count =
  check_range name s start count;
  io (channel_write handle s start count)
[@@internal]

let output channel b start count = output_range "output" channel (freeze b) start count
let output_substring channel s start count = output_range "output_substring" channel s start count
let seek_out (Out handle) position = io (channel_seek handle position)
let pos_out (Out handle) = io_result (channel_position handle)
let out_channel_length (Out handle) = io_result (channel_length handle)
let close_out (Out handle) = io (channel_close handle)
let close_out_noerr (Out handle) = io_quietly (channel_close handle)
let set_binary_mode_out (_ : out_channel) (_ : bool) = ()

let open_in_gen flags permissions path = In (io_result (file_open false (flag_bits flags) permissions path))
let open_in path = open_in_gen [] 0 path
let open_in_bin = open_in
let input_byte (In handle) = io_result (channel_read_byte handle)
let input_char channel = low_byte (input_byte channel)
let input_line (In handle) = io (channel_read_line handle); take_text ()

let input_binary_int channel =
  let n = ref 0 in
  for _ = 1 to 4 do n := (!n lsl 8) lor input_byte channel done;
  (!n lsl 32) asr 32

let input (In handle) b start count =
  check_range "input" (freeze b) start count;
  io_result (channel_read handle b start count)

let rec really_input channel b start count =
  check_range "really_input" (freeze b) start count;
  if count > 0 then
    match input channel b start count with
    | 0 -> raise End_of_file
    | got -> really_input channel b (start + got) (count - got)

let really_input_string channel count =
  let b = if count < 0 then invalid_arg "Bytes.create" else blank_bytes count in
  really_input channel b 0 count;
  freeze b

let seek_in (In handle) position = io (channel_seek handle position)
let pos_in (In handle) = io_result (channel_position handle)
let in_channel_length (In handle) = io_result (channel_length handle)
let close_in (In handle) = io (channel_close handle)
let close_in_noerr (In handle) = io_quietly (channel_close handle)
let set_binary_mode_in (_ : in_channel) (_ : bool) = ()

module LargeFile = struct
  external wide : int -> int64 = "%identity" [@@internal]
  external narrow : int64 -> int = "%identity" [@@internal]
  let seek_out channel position = seek_out channel (narrow position)
  let pos_out channel = wide (pos_out channel)
  let out_channel_length channel = wide (out_channel_length channel)
  let seek_in channel position = seek_in channel (narrow position)
  let pos_in channel = wide (pos_in channel)
  let in_channel_length channel = wide (in_channel_length channel)
end

(* These name their handles, so that each is one routine and one test. *)
let print_char c = io (channel_write_char 1 c)
let print_string s = io (channel_write_string 1 s)
let print_bytes b = print_string (freeze b)
let print_int n = text_add_decimal n; io (channel_write_text 1)
let print_float x = text_add_short_float x; io (channel_write_text 1)
let print_endline s = io (channel_write_line 1 s)
let print_newline () = print_endline ""
let prerr_char c = io (channel_write_char 2 c)
let prerr_string s = io (channel_write_string 2 s)
let prerr_bytes b = prerr_string (freeze b)
let prerr_int n = text_add_decimal n; io (channel_write_text 2)
let prerr_float x = text_add_short_float x; io (channel_write_text 2)
let prerr_endline s = io (channel_write_line 2 s)
let prerr_newline () = prerr_endline ""
let read_line () = flush stdout; input_line stdin
let read_int () = int_of_string (read_line ())
let read_int_opt () = int_of_string_opt (read_line ())
let read_float () = float_of_string (read_line ())
let read_float_opt () = float_of_string_opt (read_line ())

(* Formats. The compiler turns each literal into a [Format]: see typing/formats. *)

(* Text with [@] directives, as the steps that [Format] takes: see typing/formats/layout.rs. *)
type box_kind = Box_h | Box_v | Box_hv | Box_hov | Box_b [@@internal]

type layout =
  | Layout_end
  | Layout_text of string * layout
  | Layout_escaped of string * layout
  | Layout_size of int * layout
  | Layout_break of int * int * layout
  | Layout_box of box_kind * int * layout
  | Layout_close_box of layout
  | Layout_tag of string * layout
  | Layout_close_tag of layout
  | Layout_newline of layout
  | Layout_flush of layout
  | Layout_end_line of layout
  | Layout_describe of layout
  | Layout_described_box of layout
  | Layout_described_tag of layout
[@@internal]

(* What is to be printed, once all the arguments have come. A number has a style, a width and a precision. *)
type ('b, 'c) pieces =
  | Piece_end
  | Piece_text of string * ('b, 'c) pieces
  | Piece_layout of string * layout * ('b, 'c) pieces
  | Piece_padded of int * string * ('b, 'c) pieces
  | Piece_char of char * ('b, 'c) pieces
  | Piece_decimal of int * ('b, 'c) pieces
  | Piece_int of int * int * int * int * ('b, 'c) pieces
  | Piece_float of int * int * int * float * ('b, 'c) pieces
  | Piece_call of ('b -> 'c) * ('b, 'c) pieces
  | Piece_flush of ('b, 'c) pieces
  | Piece_both of ('b, 'c) pieces * ('b, 'c) pieces
[@@internal]

(* [Scanf.Scanning.in_channel]. [fetch] gives -1 at the end, and [ahead] is -1 when no character is waiting. *)
type scanbuf = {
  fetch : unit -> int;
  close_source : unit -> unit;
  source_name : string;
  token : buffer;
  mutable ahead : int;
  mutable chars_read : int;
  mutable lines_read : int;
  mutable tokens_read : int;
} [@@internal] [@@abstract]

(* The literal; a function that takes the arguments and passes on the pieces; and, if the format may reach [Scanf],
   one that takes the readers and passes on a scanner, which reads all the values and then awaits their receiver. *)
type ('a, 'b, 'c, 'd, 'e, 'f) format6 =
  | Format of string * ((('b, 'c) pieces -> 'f) -> 'a) * (((scanbuf -> 'b -> 'a -> 'f) -> 'e) -> 'd) option
[@@abstract]

type ('a, 'b, 'c, 'd) format4 = ('a, 'b, 'c, 'c, 'c, 'd) format6
type ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4

(* Its type says that the format takes no readers. *)
let no_scanner : (('scanner -> 'd) -> 'd) option = None [@@internal]

let string_of_format (Format (text, _, _)) = text
external format_of_string : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('a, 'b, 'c, 'd, 'e, 'f) format6 = "%identity"

let ( ^^ ) (Format (text, print, scan)) (Format (text', print', scan')) =
  let in_turn read read' input source =
    let give = read input source in
    let give' = read' input source in
    fun receiver -> give' (give receiver)
  in
  Format
    ( text ^ "%," ^ text',
      (fun finish -> print (fun pieces -> print' (fun pieces' -> finish (Piece_both (pieces, pieces'))))),
      match (scan, scan') with
      | Some scan, Some scan' ->
          Some (fun finish -> scan (fun read -> scan' (fun read' -> finish (in_turn read read'))))
      | _ -> None )

(* Ending the program *)

type exit_hooks = { mutable run_hooks : unit -> unit } [@@internal]

external stop : int -> 'a = "%exit" [@@internal]
external report_exception : string -> unit = "%process_report_exception" [@@internal]
let exit_hooks = { run_hooks = (fun () -> ()) } [@@internal]
let run_exit_hooks () = exit_hooks.run_hooks () [@@internal]
let report_uncaught text = (try run_exit_hooks () with _ -> ()); report_exception text [@@internal]
let exit status = run_exit_hooks (); stop status

(* A hook is removed before it runs, so it runs once even if it calls [exit] or raises. *)
let add_hook hooks (hook : unit -> unit) =
  let earlier = hooks.run_hooks in
  hooks.run_hooks <- (fun () -> hooks.run_hooks <- earlier; hook (); earlier ())
[@@internal]

(* Those of [Domain.at_exit], which run before all others. *)
let domain_exit_hooks = { run_hooks = (fun () -> ()) } [@@internal]
let at_exit hook = add_hook exit_hooks (fun () -> domain_exit_hooks.run_hooks (); hook ())

(* Control. The type checker gives the unnamed operators their answer types. *)

external callcc : (('a -> 'b) -> 'a) -> 'a = "%callcc"
external reset : (unit -> 'r) -> 'r = "%reset"
external prompt : (unit -> 'r) -> 'r = "%reset"
external shift : (('a -> 'r) -> 'r) -> 'a = "%shift"
external control : (('a -> 'r) -> 'r) -> 'a = "%control"
external abort : 'r -> 'a = "%abort"

type ('v, 'a, 'r) prompt_tag = Prompt_tag of int [@@abstract]

let prompts_made = ref 0 [@@internal]
let new_prompt () = incr prompts_made; !prompts_made [@@internal]
let make_prompt_tag () = Prompt_tag (new_prompt ())
external call_with_prompt : ('v, 'a, 'r) prompt_tag -> (unit -> 'r) -> (('a -> 'r) -> 'v -> 'r) -> 'r
  = "%call_with_prompt"
external abort_to_prompt : ('v, 'a, 'r) prompt_tag -> 'v -> 'a = "%abort_to_prompt"

include struct
  external output_value : out_channel -> 'a -> unit = "%missing"
  external input_value : in_channel -> 'a = "%missing"
end
[@@yielding]
