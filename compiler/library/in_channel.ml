(* Input channels, with [None] in place of [End_of_file]. *)

type t = in_channel

type nonrec open_flag = open_flag =
  | Open_rdonly | Open_wronly | Open_append | Open_creat | Open_trunc | Open_excl | Open_binary | Open_text
  | Open_nonblock

external channel_read_all : int -> int = "%channel_read_all" [@@internal]
external channel_is_terminal : int -> bool = "%channel_is_terminal" [@@internal]

let stdin : t = stdin
let open_bin path : t = open_in path
let open_text = open_bin
let open_gen flags permissions path : t = open_in_gen flags permissions path
let close (channel : t) = close_in channel
let close_noerr (channel : t) = close_in_noerr channel

let closing (channel : t) use =
  match use channel with
  | result -> close_noerr channel; result
  | exception raised -> close_noerr channel; raise raised
[@@internal]

let with_open_bin path use = closing (open_bin path) use
let with_open_text = with_open_bin
let with_open_gen flags permissions path use = closing (open_gen flags permissions path) use

let input_byte (In handle : t) = match channel_read_byte handle with -1 -> None | code -> Some (io_result code)
let input_char channel = match input_byte channel with Some code -> Some (low_byte code) | None -> None
let input_line (In handle : t) = match channel_read_line handle with -1 -> None | code -> io code; Some (take_text ())
let input_all (In handle : t) = io (channel_read_all handle); take_text ()
let input (channel : t) b start count = input channel b start count
let really_input (channel : t) b start count = try Some (really_input channel b start count) with End_of_file -> None
let really_input_string (channel : t) count = try Some (really_input_string channel count) with End_of_file -> None
let rec input_lines channel = match input_line channel with Some line -> line :: input_lines channel | None -> []

let rec fold_lines f folded channel =
  match input_line channel with Some line -> fold_lines f (f folded line) channel | None -> folded

let seek (channel : t) position = LargeFile.seek_in channel position
let pos (channel : t) = LargeFile.pos_in channel
let length (channel : t) = LargeFile.in_channel_length channel
let set_binary_mode (channel : t) binary = set_binary_mode_in channel binary
let is_binary_mode (_ : t) = true
let isatty (In handle : t) = channel_is_terminal handle
