(* Names by which C would find a program's values. C never calls back, so nothing is kept. *)

let register (_ : string) _ = ()
let register_exception (_ : string) (_ : exn) = ()
