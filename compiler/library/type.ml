(* Witnesses that two types are equal, and identifiers that carry a type. *)

type (_, _) eq = Equal : ('a, 'a) eq

module Id = struct
  type _ key = .. [@@internal]

  (* [is_own] knows one constructor of [key], which only this identifier has. *)
  type !'a t = { uid : int; key : 'a key; is_own : 'b. 'b key -> ('a, 'b) eq option } [@@abstract]

  let last_uid = ref 0 [@@internal]

  let make (type a) () : a t =
    let open struct
      type _ key += Own : a key
    end in
    incr last_uid;
    { uid = !last_uid; key = Own; is_own = (fun (type b) (key : b key) : (a, b) eq option -> match key with Own -> Some Equal | _ -> None) }

  let uid id = id.uid
  let provably_equal first second = first.is_own second.key
end
