(* Atomic references. A program has one thread, so every operation is atomic already. *)

type 'a t = { mutable value : 'a } [@@abstract]

let make value = { value }
let make_contended = make
let get cell = cell.value
let set cell value = cell.value <- value
let exchange cell value = let old = cell.value in cell.value <- value; old
let compare_and_set cell seen value = cell.value == seen && (cell.value <- value; true)
let fetch_and_add cell n = exchange cell (cell.value + n)
let incr cell = cell.value <- cell.value + 1
let decr cell = cell.value <- cell.value - 1
