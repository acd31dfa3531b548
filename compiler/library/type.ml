(* Witnesses that two types are equal, and identifiers that carry a type. *)

type (_, _) eq = Equal : ('a, 'a) eq

module Id = struct
  type !'a t = Id of int [@@abstract]

  let last_uid = ref 0 [@@internal]

  let make () =
    incr last_uid;
    Id !last_uid

  let uid (Id number) = number

  (* An identifier has one type, so the check that [Obj.obj] makes cannot fail. *)
  let provably_equal (first : 'a t) (second : 'b t) : ('a, 'b) eq option =
    if uid first = uid second then Some (Obj.obj (Obj.repr (Equal : ('a, 'a) eq))) else None
end
