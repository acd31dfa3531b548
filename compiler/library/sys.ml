(* The operating system. *)

external process_arguments : unit -> int = "%process_arguments" [@@internal]
external process_variable : string -> int = "%process_variable" [@@internal]
external process_command : string -> int = "%process_command" [@@internal]
external file_kind : string -> int = "%file_kind" [@@internal]
external file_remove : string -> int = "%file_remove" [@@internal]
external file_rename : string -> string -> int = "%file_rename" [@@internal]
external directory_make : string -> int -> int = "%directory_make" [@@internal]
external directory_remove : string -> int = "%directory_remove" [@@internal]
external directory_change : string -> int = "%directory_change" [@@internal]
external directory_current : unit -> int = "%directory_current" [@@internal]
external directory_list : string -> int = "%directory_list" [@@internal]
external new_array : int -> 'a -> 'a array = "%array_make" [@@internal]
external store : 'a array -> int -> 'a -> unit = "%array_set" [@@internal]
external string_index : string -> int -> char -> int = "%string_index" [@@internal]

(* Cuts the text into [count] names, each of which a zero byte ends. *)
let take_names count =
  let text = take_text () and names = new_array count "" and start = ref 0 in
  for place = 0 to count - 1 do
    let length = string_index text !start '\000' - !start in
    let name = blank_bytes length in
    copy_string text !start name 0 length;
    store names place (freeze name);
    start := !start + length + 1
  done;
  names
[@@internal]

let argv = take_names (process_arguments ())
let executable_name = if argv = [||] then "" else argv.(0)
let getenv_opt name = if process_variable name < 0 then None else Some (take_text ())
let getenv name = match getenv_opt name with Some value -> value | None -> raise Not_found
let command line = io_result (process_command line)
external time : unit -> float = "%process_time"

let file_exists path = let kind = file_kind path in io_quietly kind; kind >= 0
let is_directory path = io_result (file_kind path) = 4
let is_regular_file path = io_result (file_kind path) = 8
let remove path = io (file_remove path)
let rename source target = io (file_rename source target)
let chdir path = io (directory_change path)
let mkdir path permissions = io (directory_make path permissions)
let rmdir path = io (directory_remove path)
let getcwd () = io (directory_current ()); take_text ()
let readdir path = take_names (io_result (directory_list path))

type backend_type = Native | Bytecode | Other of string
type extra_prefix = Plus | Tilde
type extra_info = extra_prefix * string
type ocaml_release_info = { major : int; minor : int; patchlevel : int; extra : extra_info option }

let interactive = ref false
let os_type = "Unix"
let backend_type = Native
let unix = true
let win32 = false
let cygwin = false
let word_size = 64
let int_size = 64
let big_endian = false
let max_string_length = 144_115_188_075_855_863
let max_array_length = 18_014_398_509_481_983
let max_floatarray_length = max_array_length
let runtime_variant () = ""
let ocaml_version = "5.3.0"
let development_version = false
let ocaml_release = { major = 5; minor = 3; patchlevel = 0; extra = None }

exception Break

(* A fresh array is the one thing that the optimiser never looks into. *)
let opaque_identity value = (new_array 1 value).(0)

(* The runtime never calls back into the program, so no signal has a handler and no action is ever pending. *)
include struct
  type signal_behavior = Signal_default | Signal_ignore | Signal_handle of (int -> unit)

  external signal : int -> signal_behavior -> signal_behavior = "%missing"
  external set_signal : int -> signal_behavior -> unit = "%missing"
  external catch_break : bool -> unit = "%missing"
  external runtime_parameters : unit -> string = "%missing"

  let poll_actions () = ()

  let sigabrt = -1 and sigalrm = -2 and sigfpe = -3 and sighup = -4 and sigill = -5 and sigint = -6
  let sigkill = -7 and sigpipe = -8 and sigquit = -9 and sigsegv = -10 and sigterm = -11 and sigusr1 = -12
  let sigusr2 = -13 and sigchld = -14 and sigcont = -15 and sigstop = -16 and sigtstp = -17 and sigttin = -18
  let sigttou = -19 and sigvtalrm = -20 and sigprof = -21 and sigbus = -22 and sigpoll = -23 and sigsys = -24
  let sigtrap = -25 and sigurg = -26 and sigxcpu = -27 and sigxfsz = -28

  let warnings = ref false [@@internal]
  let enable_runtime_warnings wanted = warnings := wanted
  let runtime_warnings_enabled () = !warnings

  module Immediate64 = struct
    module type Non_immediate = sig type t end
    module type Immediate = sig type t end

    module Make (Immediate : Immediate) (Non_immediate : Non_immediate) : sig
      type t
      type 'a repr = Immediate : Immediate.t repr | Non_immediate : Non_immediate.t repr

      val repr : t repr
    end = struct
      type t = Immediate.t
      type 'a repr = Immediate : Immediate.t repr | Non_immediate : Non_immediate.t repr

      let repr = Immediate
    end
  end
end
[@@yielding]
