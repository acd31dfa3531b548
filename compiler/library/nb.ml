(* The natural numbers of the calculus of numbers and booleans. *)

let succ = succ
let pred n = if n > 0 then n - 1 else 0
let iszero = iszero
