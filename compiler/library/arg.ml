(* Command lines. *)

type spec =
  | Unit of (unit -> unit)
  | Bool of (bool -> unit)
  | Set of bool ref
  | Clear of bool ref
  | String of (string -> unit)
  | Set_string of string ref
  | Int of (int -> unit)
  | Set_int of int ref
  | Float of (float -> unit)
  | Set_float of float ref
  | Tuple of spec list
  | Symbol of string list * (string -> unit)
  | Rest of (string -> unit)
  | Rest_all of (string list -> unit)
  | Expand of (string -> string array)

type key = string
type doc = string
type usage_msg = string
type anon_fun = string -> unit

exception Help of string
exception Bad of string

(* Why parsing stops. Only the parser sees these: it adds the usage, and raises [Help] or [Bad]. *)
exception Wants_help [@@internal]
exception Complaint of string [@@internal]

(* Usage *)

let after n s = String.sub s n (String.length s - n) [@@internal]
let help_keys = [ "-help"; "--help" ] [@@internal]

let find key (options : (key * spec * doc) list) =
  List.find_map (fun (name, spec, _) -> if name = key then Some spec else None) options
[@@internal]

let with_help options =
  let help key = (key, Unit (fun () -> raise Wants_help), " Display this list of options") in
  options @ List.map help (List.filter (fun key -> Option.is_none (find key options)) help_keys)
[@@internal]

let symbol_list opening separator closing = function
  | [] -> "<none>"
  | symbols -> opening ^ String.concat separator symbols ^ closing
[@@internal]

let usage_string options (message : usage_msg) =
  let line = function
    | _, _, "" -> ""
    | key, Symbol (symbols, _), doc -> "  " ^ key ^ " " ^ symbol_list "{" "|" "}" symbols ^ doc ^ "\n"
    | key, _, doc -> "  " ^ key ^ " " ^ doc ^ "\n"
  in
  String.concat "" (message :: "\n" :: List.map line (with_help options))

let usage options message = prerr_string (usage_string options message)

(* Where a description starts, after the name of the option's argument. *)
let description_start doc =
  match (String.index_opt doc '\t', String.index_opt doc ' ') with
  | Some separator, _ | None, Some separator -> String.skip_up (fun c -> c = ' ') doc (separator + 1)
  | None, None -> String.length doc
[@@internal]

let align ?(limit = max_int) options =
  let options = with_help options in
  let width = function
    | key, Symbol _, _ -> String.length key
    | key, _, doc -> String.length key + description_start doc
  in
  let column = min limit (List.fold_left (fun widest option -> max widest (width option)) 0 options) in
  let spaces n = String.make (max 0 n) ' ' in
  let pad ((key, spec, doc) as option) =
    let start = description_start doc and tab = String.index_opt doc '\t' in
    let doc = String.mapi (fun i c -> if tab = Some i then ' ' else c) doc in
    match spec with
    | _ when doc = "" -> option
    | Symbol _ -> (key, spec, "\n   " ^ spaces (column - start) ^ doc)
    | _ -> (key, spec, String.sub doc 0 start ^ spaces (column - width option) ^ after start doc)
  in
  List.map pad options

(* Parsing *)

(* The words may change under [Expand], and the position under any callback. *)
type line = { words : string array ref; position : int ref; may_expand : bool } [@@internal]

let complain text = raise (Complaint text) [@@internal]
let words_left line = Array.length !(line.words) - !(line.position) - 1 [@@internal]
let next_word line = !(line.words).(!(line.position) + 1) [@@internal]

(* Carries out the option [word], whose argument is [attached] if it has the form key=argument. *)
let rec carry_out line word attached spec =
  let wrong argument expected =
    complain ("wrong argument '" ^ argument ^ "'; option '" ^ word ^ "' expects " ^ expected)
  in
  let no_argument () = match attached with Some argument -> wrong argument "no argument" | None -> () in
  let argument () =
    match attached with
    | Some argument -> argument
    | None -> if words_left line > 0 then next_word line else complain ("option '" ^ word ^ "' needs an argument")
  in
  let pass_argument () = if attached = None then incr line.position in
  let converted convert expected =
    match convert (argument ()) with Some value -> value | None -> wrong (argument ()) expected
  in
  let rest use = no_argument (); while words_left line > 0 do use (next_word line); incr line.position done in
  match spec with
  | Unit f -> no_argument (); f ()
  | Set flag -> no_argument (); flag := true
  | Clear flag -> no_argument (); flag := false
  | String f -> f (argument ()); pass_argument ()
  | Bool f -> f (converted bool_of_string_opt "a boolean"); pass_argument ()
  | Int f -> f (converted int_of_string_opt "an integer"); pass_argument ()
  | Float f -> f (converted float_of_string_opt "a float"); pass_argument ()
  | Set_string cell -> carry_out line word attached (String (fun s -> cell := s))
  | Set_int cell -> carry_out line word attached (Int (fun n -> cell := n))
  | Set_float cell -> carry_out line word attached (Float (fun x -> cell := x))
  | Symbol (symbols, f) ->
    f (converted (fun s -> List.find_opt (String.equal s) symbols) ("one of: " ^ symbol_list "" " " "" symbols));
    pass_argument ()
  | Tuple specs -> no_argument (); List.iter (fun spec -> carry_out line word attached spec) specs
  | Rest f -> rest f
  | Rest_all f ->
    let reversed = ref [] in
    rest (fun word -> reversed := word :: !reversed);
    f (List.rev !reversed)
  | Expand f ->
    if not line.may_expand then invalid_arg "Arg.Expand is is only allowed with Arg.parse_and_expand_argv_dynamic";
    let inserted = f (argument ()) in
    pass_argument ();
    let words = !(line.words) and seen = !(line.position) + 1 in
    line.words := Array.concat [ Array.sub words 0 seen; inserted; Array.sub words seen (words_left line) ]
[@@internal]

let take_option line options word =
  let unknown () = if List.mem word help_keys then raise Wants_help else complain ("unknown option '" ^ word ^ "'") in
  match (find word options, String.index_opt word '=') with
  | Some spec, _ -> carry_out line word None spec
  | None, None -> unknown ()
  | None, Some equals -> (
    match find (String.sub word 0 equals) options with
    | Some spec -> carry_out line word (Some (after (equals + 1) word)) spec
    | None -> unknown ())
[@@internal]

let parse_line line options (anonymous : string -> unit) message =
  let first = !(line.position) in
  try
    while words_left line > 0 do
      let word = next_word line in
      incr line.position;
      if String.starts_with ~prefix:"-" word then take_option line !options word else anonymous word
    done;
    incr line.position
  with
  | Wants_help -> raise (Help (usage_string !options message))
  | Complaint text | Bad text ->
    let program = if first < Array.length !(line.words) then !(line.words).(first) else "(?)" in
    raise (Bad (program ^ ": " ^ text ^ ".\n" ^ usage_string !options message))
[@@internal]

let current = ref 0

let parse_and_expand_argv_dynamic position words options anonymous message =
  parse_line { words; position; may_expand = true } options anonymous message

let parse_argv_dynamic ?(current = current) words options anonymous message =
  parse_line { words = ref words; position = current; may_expand = false } options anonymous message

let parse_argv ?current words options anonymous message =
  parse_argv_dynamic ?current words (ref options) anonymous message

let or_exit parse =
  try parse () with
  | Help text -> print_string text; exit 0
  | Bad text -> prerr_string text; exit 2
[@@internal]

let parse_dynamic options anonymous message = or_exit (fun () -> parse_argv_dynamic Sys.argv options anonymous message)
let parse options anonymous message = parse_dynamic (ref options) anonymous message

let parse_expand options anonymous message =
  or_exit (fun () -> parse_and_expand_argv_dynamic (ref !current) (ref Sys.argv) (ref options) anonymous message)

(* Files of arguments *)

let read_words terminator path =
  let rec terminated = function [] | [ "" ] -> [] | word :: rest -> word :: terminated rest in
  Array.of_list (terminated (String.split_on_char terminator (In_channel.with_open_bin path In_channel.input_all)))
[@@internal]

let read_arg0 path = read_words '\000' path

let read_arg path =
  let without_return s = if String.ends_with ~suffix:"\r" s then String.sub s 0 (String.length s - 1) else s in
  Array.map without_return (read_words '\n' path)

let write_words terminator path words =
  let channel = open_out_bin path in
  Array.iter (fun word -> output_string channel word; output_char channel terminator) words;
  close_out channel
[@@internal]

let write_arg path words = write_words '\n' path words
let write_arg0 path words = write_words '\000' path words
