module type VERTEX = sig
  include Set.OrderedType
  val to_string : t -> string
end

exception Cycle of string list

module Make (V : VERTEX) = struct
  module Vertices = Set.Make (V)
  module M = Map.Make (V)

  type t = Vertices.t M.t

  let empty = M.empty
  let needs g v = try M.find v g with Not_found -> Vertices.empty
  let add v ~needs:others g = M.add v (Vertices.union (needs g v) (Vertices.of_list others)) g

  let order ?from g =
    let rec visit path v finished =
      if List.mem v path then raise (Cycle (List.rev_map V.to_string (v :: path)))
      else if List.mem v finished then finished
      else v :: Vertices.fold (visit (v :: path)) (needs g v) finished
    in
    List.rev (match from with Some v -> visit [] v [] | None -> M.fold (fun v _ -> visit [] v) g [])
end
