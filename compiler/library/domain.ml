(* The one domain that a program has. No program that runs reaches [spawn], so no value has the type ['a t]. *)

type id = private int
type 'a t = { id : id; mutable result : 'a } [@@abstract]

external id_of_int : int -> id = "%identity" [@@internal]

external spawn : (unit -> 'a) -> 'a t = "%missing"

let join domain = domain.result
let get_id domain = domain.id
let self () = id_of_int 0
let self_index () = 0
let is_main_domain () = true
let recommended_domain_count () = 1
let cpu_relax () = ()
let before_first_spawn (_ : unit -> unit) = ()

(* Each of Stdlib's hooks runs the domain's first, so there must be one. *)
let at_exit hook = add_hook domain_exit_hooks hook; at_exit ignore

module DLS = struct
  type 'a key = { initial : unit -> 'a; mutable value : 'a option } [@@abstract]

  let new_key ?split_from_parent:(_ : ('a -> 'a) option) (initial : unit -> 'a) = { initial; value = None }
  let set key value = key.value <- Some value

  (* If the initialiser itself gives the key a value, that value stays. *)
  let rec get key =
    match key.value with
    | Some value -> value
    | None ->
      let value = key.initial () in
      if Option.is_none key.value then set key value;
      get key
end
