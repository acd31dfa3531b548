(* Output channels. *)

type t = out_channel

type nonrec open_flag = open_flag =
  | Open_rdonly | Open_wronly | Open_append | Open_creat | Open_trunc | Open_excl | Open_binary | Open_text
  | Open_nonblock

external channel_is_terminal : int -> bool = "%channel_is_terminal" [@@internal]
external channel_is_buffered : int -> bool = "%channel_is_buffered" [@@internal]
external channel_set_buffered : int -> bool -> int = "%channel_set_buffered" [@@internal]

let stdout : t = stdout
let stderr : t = stderr
let open_bin path : t = open_out path
let open_text = open_bin
let open_gen flags permissions path : t = open_out_gen flags permissions path
let close (channel : t) = close_out channel
let close_noerr (channel : t) = close_out_noerr channel

(* Output that cannot be written raises [Sys_error] here, unless another exception is on its way. *)
let closing (channel : t) use =
  match use channel with
  | result -> close channel; result
  | exception raised -> close_noerr channel; raise raised
[@@internal]

let with_open_bin path use = closing (open_bin path) use
let with_open_text = with_open_bin
let with_open_gen flags permissions path use = closing (open_gen flags permissions path) use

let output_char = output_char
let output_byte = output_byte
let output_string = output_string
let output_bytes = output_bytes
let output = output
let output_substring = output_substring
let flush = flush
let flush_all = flush_all
let seek (channel : t) position = LargeFile.seek_out channel position
let pos (channel : t) = LargeFile.pos_out channel
let length (channel : t) = LargeFile.out_channel_length channel
let set_binary_mode = set_binary_mode_out
let is_binary_mode (_ : t) = true
let set_buffered (Out handle : t) buffered = io (channel_set_buffered handle buffered)
let is_buffered (Out handle : t) = channel_is_buffered handle
let isatty (Out handle : t) = channel_is_terminal handle
