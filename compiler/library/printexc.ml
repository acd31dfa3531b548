(* Printing exceptions. No call leaves a trace in this compiler, so every backtrace is empty. *)

type t = exn = ..

external to_string_default : exn -> string = "%exn_to_string"
external exn_slot_name : exn -> string = "%exn_name"

type printer = Printer of (exn -> string option) [@@internal]

let printers : printer list ref = ref [] [@@internal]
let register_printer print = printers := Printer print :: !printers

(* The newest printer is asked first, and one that raises is passed over. *)
let use_printers raised =
  let rec ask = function
    | [] -> None
    | Printer print :: older -> ( match print raised with None | (exception _) -> ask older | text -> text)
  in
  ask !printers

let to_string raised = match use_printers raised with Some text -> text | None -> to_string_default raised

let print f x =
  try f x with raised -> prerr_endline ("Uncaught exception: " ^ to_string raised); raise raised

type raw_backtrace = No_frames [@@abstract]

let recording = ref false [@@internal]
let record_backtrace wanted = recording := wanted
let backtrace_status () = !recording
let get_backtrace () = ""
let print_backtrace (_ : out_channel) = ()
let get_raw_backtrace () = No_frames
let get_callstack (_ : int) = No_frames
let raw_backtrace_length No_frames = 0
let raw_backtrace_to_string No_frames = ""
let print_raw_backtrace (_ : out_channel) No_frames = ()
let raise_with_backtrace raised No_frames = raise raised
