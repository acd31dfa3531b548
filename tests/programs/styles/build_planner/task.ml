type kind = Compile | Link | Test
type t = { kind : kind; target : string }

let compare = compare
let make kind target = { kind; target }
let to_string t = (match t.kind with Compile -> "cc " | Link -> "ld " | Test -> "run ") ^ t.target
let cost = function { kind = Compile; target } -> String.length target | { kind = Link; _ } -> 2 | _ -> 5
let () = Util.note __MODULE__
