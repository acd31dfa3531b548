(* The formatter, and its printing half: what a token does to the current line, once its size is known.

   The algorithm is Oppen's, "Prettyprinting" (1980). [Format_queue] is the other half, which finds the sizes. *)

type stag = ..

(* What a break prints: a text, then spaces or a new line with an offset, then another text. *)
type gap = string * int * string

type token =
  | Text of string * int * int
  | Break of { fits : gap; breaks : gap }
  | Open_box of box_kind * int
  | Close_box
  | Newline
  | If_newline
  | Open_table
  | Close_table
  | Set_tab
  | Tab of int * int
  | Open_tag of stag
  | Close_tag

(* A token in the queue. Its [length] is what it takes by itself if no line is split. Its [size] is what must fit: a
   box's length takes in its contents, and a break's what follows up to the next break. A negative size is unknown. *)
type cell = { token : token; length : int; ends_at : int; mutable size : int; mutable next : cell option }

(* A box that is being printed. [room] is the space that a new line of it has. One that fits is a [Box_h]. *)
type box = { kind : box_kind; room : int }

type formatter = {
  (* Settings *)
  mutable right_margin : int;
  mutable indent_limit : int;
  mutable least_room : int;
  mutable max_boxes : int;
  mutable ellipsis : string;
  mutable prints_tags : bool;
  mutable marks_tags : bool;
  mutable write : string -> int -> int -> unit;
  mutable write_newline : unit -> unit;
  mutable write_spaces : int -> unit;
  mutable write_indent : int -> unit;
  mutable flush_output : unit -> unit;
  mutable opening_mark : stag -> string;
  mutable closing_mark : stag -> string;
  mutable on_open_tag : stag -> unit;
  mutable on_close_tag : stag -> unit;
  (* The queue. [added] and [printed] are the total lengths of the tokens that have entered it and left it. *)
  mutable first : cell option;
  mutable last : cell option;
  mutable added : int;
  mutable printed : int;
  mutable unsized : cell list;
  mutable depth : int;
  mutable open_tags : stag list;
  (* The line. Each table is its tab stops, in order. *)
  mutable space_left : int;
  mutable indent : int;
  mutable is_fresh_line : bool;
  mutable boxes : box list;
  mutable tables : int list list;
  mutable marked_tags : stag list;
} [@@abstract]

let column ppf = ppf.right_margin - ppf.space_left
let write_string ppf s = ppf.write s 0 (string_length s)

let text ppf size s start count =
  ppf.space_left <- ppf.space_left - size;
  ppf.write s start count;
  ppf.is_fresh_line <- false

let gap_text ppf s =
  let length = string_length s in
  if length > 0 then text ppf length s 0 length

let stay_on_line ppf ((before, spaces, after) : gap) =
  gap_text ppf before;
  ppf.space_left <- ppf.space_left - spaces;
  ppf.write_spaces spaces;
  gap_text ppf after

let split_line ppf room ((before, offset, after) : gap) =
  gap_text ppf before;
  ppf.write_newline ();
  ppf.is_fresh_line <- true;
  ppf.indent <- min ppf.indent_limit (ppf.right_margin - room + offset);
  ppf.space_left <- ppf.right_margin - ppf.indent;
  ppf.write_indent ppf.indent;
  gap_text ppf after

let no_gap : gap = ("", 0, "")

(* Boxes and breaks *)

let break ppf box size fits ((before, offset, _) as breaks) =
  let overflows = size + string_length before > ppf.space_left in
  let splits =
    match box.kind with
    | Box_h -> false
    | Box_v | Box_hv -> true
    | Box_hov -> overflows
    | Box_b ->
      let moves_left = ppf.indent > ppf.right_margin - box.room + offset in
      (not ppf.is_fresh_line) && (overflows || moves_left)
  in
  if splits then split_line ppf box.room breaks else stay_on_line ppf fits

(* A box that would start beyond the limit goes on a new line of the box around it, if that gains room. *)
let move_left ppf =
  match ppf.boxes with
  | [] -> ppf.write_newline ()
  | box :: _ -> if box.kind <> Box_h && box.room > ppf.space_left then split_line ppf box.room no_gap

let open_box ppf size kind indent =
  if column ppf > ppf.indent_limit then move_left ppf;
  let kind = if kind <> Box_v && size <= ppf.space_left then Box_h else kind in
  ppf.boxes <- { kind; room = ppf.space_left - indent } :: ppf.boxes

(* Tables *)

let rec with_stop column = function
  | stop :: later when stop <= column -> stop :: with_stop column later
  | later -> column :: later

let rec next_stop column ~otherwise = function
  | [] -> otherwise
  | stop :: later -> if stop >= column then stop else next_stop column ~otherwise later

let tab ppf stops spaces offset =
  let column = column ppf in
  let stop = match stops with [] -> column | leftmost :: _ -> next_stop column ~otherwise:leftmost stops in
  if stop >= column then stay_on_line ppf ("", stop - column + spaces, "")
  else split_line ppf ppf.right_margin ("", stop + offset, "")

(* Tokens *)

(* The cell is unlinked, or a dead one in the old heap would keep all the later ones alive through a collection. *)
let remove_first ppf cell =
  ppf.first <- cell.next;
  match cell.next with None -> ppf.last <- None | Some _ -> cell.next <- None

(* The totals move as OCaml's do, which later lines depend on. *)
let skip_token ppf =
  match ppf.first with
  | None -> ()
  | Some cell ->
    remove_first ppf cell;
    ppf.printed <- ppf.printed - cell.length;
    ppf.space_left <- ppf.space_left + cell.size

let without_innermost = function [] -> [] | _ :: outer -> outer

let print_token ppf size = function
  | Text (s, start, count) -> text ppf size s start count
  | Break { fits; breaks } -> ( match ppf.boxes with [] -> () | box :: _ -> break ppf box size fits breaks)
  | Open_box (kind, indent) -> open_box ppf size kind indent
  | Close_box -> ppf.boxes <- without_innermost ppf.boxes
  | Newline -> ( match ppf.boxes with [] -> ppf.write_newline () | box :: _ -> split_line ppf box.room no_gap)
  | If_newline -> if column ppf <> ppf.indent then skip_token ppf
  | Open_table -> ppf.tables <- [] :: ppf.tables
  | Close_table -> ppf.tables <- without_innermost ppf.tables
  | Set_tab -> ( match ppf.tables with [] -> () | stops :: outer -> ppf.tables <- with_stop (column ppf) stops :: outer)
  | Tab (spaces, offset) -> ( match ppf.tables with [] -> () | stops :: _ -> tab ppf stops spaces offset)
  | Open_tag tag ->
    write_string ppf (ppf.opening_mark tag);
    ppf.marked_tags <- tag :: ppf.marked_tags
  | Close_tag -> (
    match ppf.marked_tags with
    | [] -> ()
    | tag :: outer ->
      ppf.marked_tags <- outer;
      write_string ppf (ppf.closing_mark tag))
