(* Pretty-printing: OCaml's interface to the formatter of [Format_lines] and [Format_queue]. *)

open Format_lines
open Format_queue

type nonrec formatter = formatter

(* Boxes *)

let pp_open_box ppf indent = begin_box ppf Box_b indent
let pp_open_hbox ppf () = begin_box ppf Box_h 0
let pp_open_vbox ppf indent = begin_box ppf Box_v indent
let pp_open_hvbox ppf indent = begin_box ppf Box_hv indent
let pp_open_hovbox ppf indent = begin_box ppf Box_hov indent
let pp_close_box ppf () = end_box ppf

(* Text *)

let pp_print_string = add_string
let pp_print_as = add_sized
let pp_print_substring_as ~pos ~len ppf size s = add_text ppf size s pos len
let pp_print_substring ~pos ~len ppf s = add_text ppf len s pos len
let pp_print_bytes ppf b = add_string ppf (String.of_bytes b)
let pp_print_int ppf n = add_string ppf (string_of_int n)
let pp_print_float ppf x = add_string ppf (string_of_float x)
let pp_print_char ppf c = add_string ppf (String.make 1 c)
let pp_print_bool ppf b = add_string ppf (string_of_bool b)
let pp_print_nothing (_ : formatter) () = ()

(* Breaks *)

let pp_print_break = add_break
let pp_print_space ppf () = add_break ppf 1 0
let pp_print_cut ppf () = add_break ppf 0 0

let pp_print_custom_break ppf ~fits ~breaks =
  let before, spaces, after = fits in
  add_hint ppf (Break { fits; breaks }) (string_length before + spaces + string_length after)

let pp_force_newline ppf () = add_command ppf Newline
let pp_print_if_newline ppf () = add_command ppf If_newline
let pp_print_flush ppf () = finish ppf ~newline:false
let pp_print_newline ppf () = finish ppf ~newline:true

(* Tabulation *)

let pp_open_tbox ppf () = begin_table ppf
let pp_close_tbox ppf () = end_table ppf
let pp_set_tab ppf () = add_command ppf Set_tab
let pp_print_tbreak ppf spaces offset = add_hint ppf (Tab (spaces, offset)) spaces
let pp_print_tab ppf () = pp_print_tbreak ppf 0 0

(* Geometry. A change of the limit drops what is waiting to be printed. *)

type geometry = { max_indent : int; margin : int }

let pp_infinity = too_large
let pp_get_margin ppf () = ppf.right_margin
let pp_get_max_indent ppf () = ppf.indent_limit
let pp_get_geometry ppf () = { max_indent = ppf.indent_limit; margin = ppf.right_margin }

let pp_set_max_indent ppf limit =
  if limit > 1 && limit < ppf.right_margin then begin
    ppf.indent_limit <- limit;
    ppf.least_room <- ppf.right_margin - limit;
    restart ppf
  end

let pp_set_margin ppf margin =
  if margin >= 1 then begin
    let margin = min margin (pp_infinity - 1) in
    ppf.right_margin <- margin;
    let limit = if ppf.indent_limit <= margin then ppf.indent_limit else max (margin - ppf.least_room) (margin / 2) in
    pp_set_max_indent ppf limit
  end

let geometry_fault { max_indent; margin } =
  if max_indent < 2 then Some "max_indent < 2"
  else if margin <= max_indent then Some "margin <= max_indent"
  else if margin >= pp_infinity then Some "margin >= pp_infinity"
  else None
[@@internal]

let apply_geometry ppf { max_indent; margin } =
  pp_set_margin ppf margin;
  pp_set_max_indent ppf max_indent
[@@internal]

let check_geometry geometry = geometry_fault geometry = None

let pp_set_geometry ppf ~max_indent ~margin =
  match geometry_fault { max_indent; margin } with
  | Some fault -> invalid_arg ("Format.pp_set_geometry: " ^ fault)
  | None -> apply_geometry ppf { max_indent; margin }

let pp_safe_set_geometry ppf ~max_indent ~margin =
  if check_geometry { max_indent; margin } then apply_geometry ppf { max_indent; margin }

(* OCaml's manual says that this checks the geometry, but OCaml does not. *)
let pp_update_geometry ppf update = apply_geometry ppf (update (pp_get_geometry ppf ()))

(* Depth *)

let pp_set_max_boxes ppf count = if count > 1 then ppf.max_boxes <- count
let pp_get_max_boxes ppf () = ppf.max_boxes
let pp_over_max_boxes ppf () = ppf.depth = ppf.max_boxes
let pp_set_ellipsis_text ppf s = ppf.ellipsis <- s
let pp_get_ellipsis_text ppf () = ppf.ellipsis

(* Tags *)

type nonrec stag = stag = ..
type tag = string
type stag += String_tag = String_tag

type formatter_stag_functions = {
  mark_open_stag : stag -> string;
  mark_close_stag : stag -> string;
  print_open_stag : stag -> unit;
  print_close_stag : stag -> unit;
}

let pp_open_stag = begin_tag
let pp_close_stag ppf () = end_tag ppf
let pp_set_print_tags ppf wanted = ppf.prints_tags <- wanted
let pp_set_mark_tags ppf wanted = ppf.marks_tags <- wanted
let pp_set_tags ppf wanted = ppf.prints_tags <- wanted; ppf.marks_tags <- wanted
let pp_get_print_tags ppf () = ppf.prints_tags
let pp_get_mark_tags ppf () = ppf.marks_tags

let pp_set_formatter_stag_functions ppf functions =
  ppf.opening_mark <- functions.mark_open_stag;
  ppf.closing_mark <- functions.mark_close_stag;
  ppf.on_open_tag <- functions.print_open_stag;
  ppf.on_close_tag <- functions.print_close_stag

let pp_get_formatter_stag_functions ppf () =
  { mark_open_stag = ppf.opening_mark; mark_close_stag = ppf.closing_mark;
    print_open_stag = ppf.on_open_tag; print_close_stag = ppf.on_close_tag }

(* Output *)

type formatter_out_functions = {
  out_string : string -> int -> int -> unit;
  out_flush : unit -> unit;
  out_newline : unit -> unit;
  out_spaces : int -> unit;
  out_indent : int -> unit;
}

let pp_set_formatter_output_functions ppf write flush = ppf.write <- write; ppf.flush_output <- flush
let pp_get_formatter_output_functions ppf () = (ppf.write, ppf.flush_output)

let pp_set_formatter_out_functions ppf functions =
  pp_set_formatter_output_functions ppf functions.out_string functions.out_flush;
  ppf.write_newline <- functions.out_newline;
  ppf.write_spaces <- functions.out_spaces;
  ppf.write_indent <- functions.out_indent

let pp_get_formatter_out_functions ppf () =
  { out_string = ppf.write; out_flush = ppf.flush_output;
    out_newline = ppf.write_newline; out_spaces = ppf.write_spaces; out_indent = ppf.write_indent }

let pp_set_formatter_out_channel ppf channel =
  pp_set_formatter_output_functions ppf (output_substring channel) (fun () -> flush channel);
  use_plain_spacing ppf

(* Formatters *)

let make_formatter = create
let formatter_of_buffer = of_buffer
let formatter_of_out_channel channel = create (output_substring channel) (fun () -> flush channel)

let formatter_of_out_functions functions =
  let ppf = create functions.out_string functions.out_flush in
  pp_set_formatter_out_functions ppf functions;
  ppf

(* One definition, so that a program that uses either has the hook. It comes before the program's, and so runs after. *)
let std_formatter, err_formatter =
  let std = formatter_of_out_channel stdout and err = formatter_of_out_channel stderr in
  at_exit (fun () -> pp_print_flush std (); pp_print_flush err ());
  (std, err)

let stdbuf = Buffer.create 512
let str_formatter = of_buffer stdbuf
let get_std_formatter () = std_formatter
let get_err_formatter () = err_formatter
let get_stdbuf () = stdbuf
let get_str_formatter () = str_formatter
let flush_str_formatter () = take_contents str_formatter stdbuf

(* Symbolic output *)

type symbolic_output_item =
  | Output_flush
  | Output_newline
  | Output_string of string
  | Output_spaces of int
  | Output_indent of int

type symbolic_output_buffer = { mutable newest_first : symbolic_output_item list } [@@abstract]

let make_symbolic_output_buffer () = { newest_first = [] }
let clear_symbolic_output_buffer buffer = buffer.newest_first <- []
let get_symbolic_output_buffer buffer = List.rev buffer.newest_first
let add_symbolic_output_item buffer item = buffer.newest_first <- item :: buffer.newest_first

let flush_symbolic_output_buffer buffer =
  let items = get_symbolic_output_buffer buffer in
  clear_symbolic_output_buffer buffer;
  items

let formatter_of_symbolic_output_buffer buffer =
  let record item = add_symbolic_output_item buffer item in
  formatter_of_out_functions
    {
      out_string = (fun s start count -> record (Output_string (String.sub s start count)));
      out_flush = (fun () -> record Output_flush);
      out_newline = (fun () -> record Output_newline);
      out_spaces = (fun count -> record (Output_spaces count));
      out_indent = (fun count -> record (Output_indent count));
    }

(* Printers for other types *)

(* A step of a fold whose state says whether this is the first item. *)
let separated (pp_sep : formatter -> unit -> unit) (pp_item : formatter -> 'a -> unit) ppf is_first item =
  if not is_first then pp_sep ppf ();
  pp_item ppf item;
  false
[@@internal]

let pp_print_list ?(pp_sep = pp_print_cut) pp_item ppf items =
  ignore (List.fold_left (separated pp_sep pp_item ppf) true items)

let pp_print_array ?(pp_sep = pp_print_cut) pp_item ppf items =
  ignore (Array.fold_left (separated pp_sep pp_item ppf) true items)

let pp_print_seq ?(pp_sep = pp_print_cut) pp_item ppf items =
  ignore (Seq_base.fold_left (separated pp_sep pp_item ppf) true items)

let pp_print_iter ?(pp_sep = pp_print_cut) iter pp_item ppf items : unit =
  let started = ref false in
  let print item =
    let is_first = not !started in
    started := true;
    ignore (separated pp_sep pp_item ppf is_first item)
  in
  iter print items

let pp_print_text ppf s =
  let rec from start =
    if start < string_length s then begin
      let stop = String.skip_up (fun c -> c <> ' ' && c <> '\n') s start in
      pp_print_substring ~pos:start ~len:(stop - start) ppf s;
      if stop < string_length s then if s.[stop] = ' ' then pp_print_space ppf () else pp_force_newline ppf ();
      from (stop + 1)
    end
  in
  from 0

let pp_print_option ?(none = pp_print_nothing) pp_value ppf = function
  | None -> none ppf ()
  | Some value -> pp_value ppf value

let pp_print_result ~ok ~error (ppf : formatter) result : unit =
  match result with Ok value -> ok ppf value | Error fault -> error ppf fault

let pp_print_either ~left ~right (ppf : formatter) either : unit =
  match either with Either.Left value -> left ppf value | Either.Right value -> right ppf value

(* Formats *)

let kfprintf finish ppf (Format (_, print, _) : ('b, formatter, unit, 'a) format4) =
  print (fun pieces -> Format_pieces.with_formatter ppf pieces; finish ppf)

let fprintf ppf (Format (_, print, _) : ('a, formatter, unit) format) =
  print (fun pieces -> Format_pieces.with_formatter ppf pieces)

let printf format = fprintf std_formatter format
let eprintf format = fprintf err_formatter format
let ikfprintf finish ppf (format : ('b, formatter, unit, 'a) format4) = Printf.ikfprintf finish ppf format
let ifprintf ppf (format : ('a, formatter, unit) format) = Printf.ifprintf ppf format

let kdprintf finish (Format (_, print, _) : ('b, formatter, unit, 'a) format4) =
  print (fun pieces -> finish (fun ppf -> Format_pieces.with_formatter ppf pieces))

let dprintf format = kdprintf (fun printer -> printer) format

(* As in OCaml, the calls of one partial application share a formatter, and so its settings. *)
let to_string output finish (Format (_, print, _) : ('a, 'b, 'c, 'd) format4) =
  let buffer = Buffer.create 64 in
  let ppf = of_buffer buffer in
  print (fun pieces -> output ppf pieces; finish (take_contents ppf buffer))
[@@internal]

let ksprintf finish format = to_string Format_pieces.with_strings finish format
let kasprintf finish format = to_string Format_pieces.with_formatter finish format
let sprintf format = ksprintf (fun s -> s) format
let asprintf format = kasprintf (fun s -> s) format

(* The same on the standard formatter *)

let open_box indent = pp_open_box std_formatter indent
let open_hbox () = pp_open_hbox std_formatter ()
let open_vbox indent = pp_open_vbox std_formatter indent
let open_hvbox indent = pp_open_hvbox std_formatter indent
let open_hovbox indent = pp_open_hovbox std_formatter indent
let close_box () = pp_close_box std_formatter ()
let print_string s = pp_print_string std_formatter s
let print_as size s = pp_print_as std_formatter size s
let print_substring ~pos ~len s = pp_print_substring ~pos ~len std_formatter s
let print_substring_as ~pos ~len size s = pp_print_substring_as ~pos ~len std_formatter size s
let print_bytes b = pp_print_bytes std_formatter b
let print_int n = pp_print_int std_formatter n
let print_float x = pp_print_float std_formatter x
let print_char c = pp_print_char std_formatter c
let print_bool b = pp_print_bool std_formatter b
let print_break spaces offset = pp_print_break std_formatter spaces offset
let print_space () = pp_print_space std_formatter ()
let print_cut () = pp_print_cut std_formatter ()
let force_newline () = pp_force_newline std_formatter ()
let print_if_newline () = pp_print_if_newline std_formatter ()
let print_flush () = pp_print_flush std_formatter ()
let print_newline () = pp_print_newline std_formatter ()
let open_tbox () = pp_open_tbox std_formatter ()
let close_tbox () = pp_close_tbox std_formatter ()
let set_tab () = pp_set_tab std_formatter ()
let print_tbreak spaces offset = pp_print_tbreak std_formatter spaces offset
let print_tab () = pp_print_tab std_formatter ()
let get_margin () = pp_get_margin std_formatter ()
let get_max_indent () = pp_get_max_indent std_formatter ()
let get_geometry () = pp_get_geometry std_formatter ()
let set_max_indent limit = pp_set_max_indent std_formatter limit
let set_margin margin = pp_set_margin std_formatter margin
let set_geometry ~max_indent ~margin = pp_set_geometry std_formatter ~max_indent ~margin
let safe_set_geometry ~max_indent ~margin = pp_safe_set_geometry std_formatter ~max_indent ~margin
let update_geometry update = pp_update_geometry std_formatter update
let set_max_boxes count = pp_set_max_boxes std_formatter count
let get_max_boxes () = pp_get_max_boxes std_formatter ()
let over_max_boxes () = pp_over_max_boxes std_formatter ()
let set_ellipsis_text s = pp_set_ellipsis_text std_formatter s
let get_ellipsis_text () = pp_get_ellipsis_text std_formatter ()
let open_stag tag = pp_open_stag std_formatter tag
let close_stag () = pp_close_stag std_formatter ()
let set_print_tags wanted = pp_set_print_tags std_formatter wanted
let set_mark_tags wanted = pp_set_mark_tags std_formatter wanted
let set_tags wanted = pp_set_tags std_formatter wanted
let get_print_tags () = pp_get_print_tags std_formatter ()
let get_mark_tags () = pp_get_mark_tags std_formatter ()
let set_formatter_stag_functions functions = pp_set_formatter_stag_functions std_formatter functions
let get_formatter_stag_functions () = pp_get_formatter_stag_functions std_formatter ()
let set_formatter_output_functions write flush = pp_set_formatter_output_functions std_formatter write flush
let get_formatter_output_functions () = pp_get_formatter_output_functions std_formatter ()
let set_formatter_out_functions functions = pp_set_formatter_out_functions std_formatter functions
let get_formatter_out_functions () = pp_get_formatter_out_functions std_formatter ()
let set_formatter_out_channel channel = pp_set_formatter_out_channel std_formatter channel

(* These share output between domains. *)
external synchronized_formatter_of_out_channel : out_channel -> formatter Domain.DLS.key = "%missing"

external make_synchronized_formatter : (string -> int -> int -> unit) -> (unit -> unit) -> formatter Domain.DLS.key
  = "%missing"
