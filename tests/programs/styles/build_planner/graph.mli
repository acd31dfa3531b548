(** Directed graphs over any printable, ordered vertex. *)

module type VERTEX = sig
  include Set.OrderedType
  val to_string : t -> string
end

exception Cycle of string list

module Make (V : VERTEX) : sig
  type t
  module Vertices : Set.S with type elt = V.t

  val empty : t
  val add : V.t -> needs:V.t list -> t -> t
  val needs : t -> V.t -> Vertices.t

  val order : ?from:V.t -> t -> V.t list
  (** @raise Cycle if there is none. *)
end
