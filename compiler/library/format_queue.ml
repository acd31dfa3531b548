(* The scanning half of a formatter. Tokens wait in a queue until the size of the first is known, or is known to be
   more than the line has left. So the queue holds about one line, and time is linear.

   A box or break enters with minus the total so far as its size, and is stacked in [unsized]. Adding the total at its
   end gives its real size. *)

open Format_lines

type stag += String_tag of string

(* The size of what cannot fit on any line. *)
let too_large = 1_000_000_010

let rec advance ppf =
  match ppf.first with
  | Some cell when cell.size >= 0 || ppf.added - ppf.printed >= ppf.space_left ->
    remove_first ppf cell;
    print_token ppf (if cell.size >= 0 then cell.size else too_large) cell.token;
    ppf.printed <- ppf.printed + cell.length;
    advance ppf
  | _ -> ()

let enqueue ppf token ~length ~size =
  ppf.added <- ppf.added + length;
  let cell = { token; length; ends_at = ppf.added; size; next = None } in
  (match ppf.last with None -> ppf.first <- Some cell | Some last -> last.next <- Some cell);
  ppf.last <- Some cell;
  cell

let add ppf token length = ignore (enqueue ppf token ~length ~size:length)

(* Fixes the size of the latest unsized token, if it is a box and [of_box], or a break and not. *)
let settle ppf ~of_box =
  match ppf.unsized with
  | [] -> ()
  | cell :: _ when cell.ends_at < ppf.printed -> ppf.unsized <- []
  | cell :: earlier ->
    let is_box = match cell.token with Open_box _ -> true | _ -> false in
    if is_box = of_box then begin
      cell.size <- cell.size + ppf.added;
      ppf.unsized <- earlier
    end

(* Whether the current box is printed, and not replaced by the ellipsis. *)
let is_shown ppf = ppf.depth < ppf.max_boxes

(* Text and breaks *)

let add_text ppf size s start count =
  if is_shown ppf then begin
    add ppf (Text (s, start, count)) size;
    advance ppf
  end

let add_sized ppf size s = add_text ppf size s 0 (string_length s)
let add_string ppf s = add_sized ppf (string_length s) s

let add_command ppf token =
  if is_shown ppf then begin
    add ppf token 0;
    advance ppf
  end

let add_hint ppf token length =
  if is_shown ppf then begin
    let cell = enqueue ppf token ~length ~size:(-ppf.added) in
    settle ppf ~of_box:false;
    ppf.unsized <- cell :: ppf.unsized
  end

let add_break ppf spaces offset = add_hint ppf (Break { fits = ("", spaces, ""); breaks = ("", offset, "") }) spaces

(* Boxes *)

let begin_box ppf kind indent =
  ppf.depth <- ppf.depth + 1;
  if is_shown ppf then begin
    let cell = enqueue ppf (Open_box (kind, indent)) ~length:0 ~size:(-ppf.added) in
    ppf.unsized <- cell :: ppf.unsized
  end
  else if ppf.depth = ppf.max_boxes then begin
    let length = string_length ppf.ellipsis in
    add ppf (Text (ppf.ellipsis, 0, length)) length;
    advance ppf
  end

(* The outermost box is the formatter's own, and stays open. *)
let end_box ppf =
  if ppf.depth > 1 then begin
    if is_shown ppf then begin
      add ppf Close_box 0;
      settle ppf ~of_box:false;
      settle ppf ~of_box:true
    end;
    ppf.depth <- ppf.depth - 1
  end

let begin_table ppf =
  ppf.depth <- ppf.depth + 1;
  add_command ppf Open_table

let end_table ppf =
  if ppf.depth > 1 && is_shown ppf then begin
    add_command ppf Close_table;
    ppf.depth <- ppf.depth - 1
  end

(* Tags *)

let begin_tag ppf tag =
  if ppf.prints_tags then begin
    ppf.open_tags <- tag :: ppf.open_tags;
    ppf.on_open_tag tag
  end;
  if ppf.marks_tags then add ppf (Open_tag tag) 0

let end_tag ppf =
  if ppf.marks_tags then add ppf Close_tag 0;
  match ppf.open_tags with
  | tag :: outer when ppf.prints_tags ->
    ppf.open_tags <- outer;
    ppf.on_close_tag tag
  | _ -> ()

(* Starting and finishing *)

(* Drops whatever is waiting. The totals start at one, so that an unknown size is never zero. *)
let restart ppf =
  ppf.first <- None;
  ppf.last <- None;
  ppf.added <- 1;
  ppf.printed <- 1;
  ppf.unsized <- [];
  ppf.depth <- 0;
  ppf.open_tags <- [];
  ppf.space_left <- ppf.right_margin;
  ppf.indent <- 0;
  ppf.boxes <- [];
  ppf.tables <- [];
  ppf.marked_tags <- [];
  begin_box ppf Box_hov 0

let rec end_tags ppf = function [] -> () | _ :: outer -> end_tag ppf; end_tags ppf outer

(* Closes all that is open, and prints all that is waiting. *)
let drain ppf ~newline =
  end_tags ppf ppf.open_tags;
  while ppf.depth > 1 do end_box ppf done;
  ppf.added <- too_large;
  advance ppf;
  if newline then ppf.write_newline ();
  restart ppf

let finish ppf ~newline =
  drain ppf ~newline;
  ppf.flush_output ()

let blanks = String.make 80 ' '

let rec write_blanks ppf count =
  if count > 0 then begin
    ppf.write blanks 0 (min count (string_length blanks));
    write_blanks ppf (count - string_length blanks)
  end

(* Sends new lines and spaces to whatever [write] is when they come. *)
let use_plain_spacing ppf =
  ppf.write_newline <- (fun () -> write_string ppf "\n");
  ppf.write_spaces <- (fun count -> write_blanks ppf count);
  ppf.write_indent <- ppf.write_spaces

let create write flush_output =
  let mark opener = function String_tag name -> opener ^ name ^ ">" | _ -> "" in
  let ppf =
    {
      right_margin = 78; indent_limit = 68; least_room = 10; max_boxes = max_int; ellipsis = ".";
      prints_tags = false; marks_tags = false;
      write; write_newline = ignore; write_spaces = ignore; write_indent = ignore; flush_output;
      opening_mark = (fun tag -> mark "<" tag); closing_mark = (fun tag -> mark "</" tag);
      on_open_tag = ignore; on_close_tag = ignore;
      first = None; last = None; added = 0; printed = 0; unsized = []; depth = 0; open_tags = [];
      space_left = 0; indent = 0; is_fresh_line = true; boxes = []; tables = []; marked_tags = [];
    }
  in
  use_plain_spacing ppf;
  restart ppf;
  ppf

let of_buffer buffer = create (fun s start count -> Buffer.add_substring buffer s start count) ignore

(* What a formatter has printed to its buffer, once it is drained. Both are left empty. *)
let take_contents ppf buffer =
  drain ppf ~newline:false;
  let contents = Buffer.contents buffer in
  Buffer.reset buffer;
  contents
