(* Last in, first out. *)

type 'a t = { mutable items : 'a list; mutable length : int } [@@abstract]

exception Empty

let create () = { items = []; length = 0 }
let length s = s.length
let is_empty s = s.length = 0
let clear s = s.items <- []; s.length <- 0
let copy s = { items = s.items; length = s.length }
let push item s = s.items <- item :: s.items; s.length <- s.length + 1

let pop s =
  match s.items with
  | [] -> raise Empty
  | item :: rest -> s.items <- rest; s.length <- s.length - 1; item

let pop_opt s = if is_empty s then None else Some (pop s)
let drop s = ignore (pop s)
let top s = match s.items with [] -> raise Empty | item :: _ -> item
let top_opt s = match s.items with [] -> None | item :: _ -> Some item
let iter f s = List.iter f s.items
let fold f acc s = List.fold_left f acc s.items
let to_seq s = List.to_seq s.items
let add_seq s items = Seq_base.iter (fun item -> push item s) items

let of_seq items =
  let s = create () in
  add_seq s items;
  s
