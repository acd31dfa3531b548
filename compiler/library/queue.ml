(* First in, first out, as a chain of cells. *)

type 'a cell = End | Cell of { item : 'a; mutable next : 'a cell } [@@internal]
type 'a t = { mutable length : int; mutable first : 'a cell; mutable last : 'a cell } [@@abstract]

exception Empty

let create () = { length = 0; first = End; last = End }
let length q = q.length
let is_empty q = q.length = 0
let clear q = q.length <- 0; q.first <- End; q.last <- End

let attach q first last count =
  (match q.last with End -> q.first <- first | Cell cell -> cell.next <- first);
  q.last <- last;
  q.length <- q.length + count
[@@internal]

let add item q =
  let cell = Cell { item; next = End } in
  attach q cell cell 1

let transfer source target =
  if source.length > 0 then begin
    attach target source.first source.last source.length;
    clear source
  end

let take q =
  match q.first with
  | End -> raise Empty
  | Cell cell ->
    q.first <- cell.next;
    q.length <- q.length - 1;
    (* A dead cell in the old heap would otherwise keep every later cell alive through the next collection. *)
    (match cell.next with End -> q.last <- End | Cell _ -> cell.next <- End);
    cell.item

let take_opt q = if is_empty q then None else Some (take q)
let drop q = ignore (take q)
let peek q = match q.first with End -> raise Empty | Cell cell -> cell.item
let peek_opt q = match q.first with End -> None | Cell cell -> Some cell.item
let push = add
let pop = take
let top = peek

let rec fold_cells f acc = function End -> acc | Cell { item; next } -> fold_cells f (f acc item) next [@@internal]
let fold f acc q = fold_cells f acc q.first
let iter (f : 'a -> unit) q = fold (fun () item -> f item) () q
let copy q = fold (fun copy item -> add item copy; copy) (create ()) q
let to_seq q = Seq_base.unfold (function End -> None | Cell { item; next } -> Some (item, next)) q.first
let add_seq q items = Seq_base.iter (fun item -> add item q) items

let of_seq items =
  let q = create () in
  add_seq q items;
  q
