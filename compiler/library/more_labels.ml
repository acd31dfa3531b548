(* Hashtbl, Map and Set, with labelled arguments. Each has the types of the module that it hides. *)

module Hashtbl = struct
  include Hashtbl

  module type Operations = sig
    include Operations

    val add : 'a t -> key:key -> data:'a -> unit
    val replace : 'a t -> key:key -> data:'a -> unit
    val iter : f:(key:key -> data:'a -> unit) -> 'a t -> unit
    val filter_map_inplace : f:(key:key -> data:'a -> 'a option) -> 'a t -> unit
    val fold : f:(key:key -> data:'a -> 'acc -> 'acc) -> 'a t -> init:'acc -> 'acc
  end
  [@@internal]

  module type S = sig
    include Operations

    val create : int -> 'a t
  end

  module type SeededS = sig
    include Operations

    val create : ?random:bool -> int -> 'a t
  end

  module Labelled (Plain : Hashtbl.Operations) = struct
    let add t ~key ~data = Plain.add t key data
    let replace t ~key ~data = Plain.replace t key data
    let iter ~f t = Plain.iter (fun key data -> f ~key ~data) t
    let filter_map_inplace ~f t = Plain.filter_map_inplace (fun key data -> f ~key ~data) t
    let fold ~f t ~init = Plain.fold (fun key data acc -> f ~key ~data acc) t init
  end
  [@@internal]

  module Make (Key : HashedType) : S with type key = Key.t and type 'a t = 'a Hashtbl.Make(Key).t = struct
    module Plain = Hashtbl.Make (Key)
    include Plain
    include Labelled (Plain)
  end

  module MakeSeeded (Key : SeededHashedType) :
    SeededS with type key = Key.t and type 'a t = 'a Hashtbl.MakeSeeded(Key).t = struct
    module Plain = Hashtbl.MakeSeeded (Key)
    include Plain
    include Labelled (Plain)
  end

  let add t ~key ~data = add t key data
  let replace t ~key ~data = replace t key data
  let iter ~f t = iter (fun key data -> f ~key ~data) t
  let filter_map_inplace ~f t = filter_map_inplace (fun key data -> f ~key ~data) t
  let fold ~f t ~init = fold (fun key data acc -> f ~key ~data acc) t init
end

module Map = struct
  module type OrderedType = Map.OrderedType

  module type S = sig
    include Map.S

    val add : key:key -> data:'a -> 'a t -> 'a t
    val add_to_list : key:key -> data:'a -> 'a list t -> 'a list t
    val update : key:key -> f:('a option -> 'a option) -> 'a t -> 'a t
    val merge : f:(key -> 'a option -> 'b option -> 'c option) -> 'a t -> 'b t -> 'c t
    val union : f:(key -> 'a -> 'a -> 'a option) -> 'a t -> 'a t -> 'a t
    val find_first : f:(key -> bool) -> 'a t -> key * 'a
    val find_first_opt : f:(key -> bool) -> 'a t -> (key * 'a) option
    val find_last : f:(key -> bool) -> 'a t -> key * 'a
    val find_last_opt : f:(key -> bool) -> 'a t -> (key * 'a) option
    val iter : f:(key:key -> data:'a -> unit) -> 'a t -> unit
    val fold : f:(key:key -> data:'a -> 'acc -> 'acc) -> 'a t -> init:'acc -> 'acc
    val map : f:('a -> 'b) -> 'a t -> 'b t
    val mapi : f:(key -> 'a -> 'b) -> 'a t -> 'b t
    val filter : f:(key -> 'a -> bool) -> 'a t -> 'a t
    val filter_map : f:(key -> 'a -> 'b option) -> 'a t -> 'b t
    val partition : f:(key -> 'a -> bool) -> 'a t -> 'a t * 'a t
    val equal : cmp:('a -> 'a -> bool) -> 'a t -> 'a t -> bool
    val compare : cmp:('a -> 'a -> int) -> 'a t -> 'a t -> int
    val for_all : f:(key -> 'a -> bool) -> 'a t -> bool
    val exists : f:(key -> 'a -> bool) -> 'a t -> bool
  end

  module Make (Key : OrderedType) : S with type key = Key.t and type 'a t = 'a Map.Make(Key).t = struct
    include Map.Make (Key)

    let add ~key ~data m = add key data m
    let add_to_list ~key ~data m = add_to_list key data m
    let update ~key ~f m = update key f m
    let merge ~f a b = merge f a b
    let union ~f a b = union f a b
    let find_first ~f m = find_first f m
    let find_first_opt ~f m = find_first_opt f m
    let find_last ~f m = find_last f m
    let find_last_opt ~f m = find_last_opt f m
    let iter ~f m = iter (fun key data -> f ~key ~data) m
    let fold ~f m ~init = fold (fun key data acc -> f ~key ~data acc) m init
    let map ~f m = map f m
    let mapi ~f m = mapi f m
    let filter ~f m = filter f m
    let filter_map ~f m = filter_map f m
    let partition ~f m = partition f m
    let equal ~cmp a b = equal cmp a b
    let compare ~cmp a b = compare cmp a b
    let for_all ~f m = for_all f m
    let exists ~f m = exists f m
  end
end

module Set = struct
  module type OrderedType = Set.OrderedType

  module type S = sig
    include Set.S

    val find_first : f:(elt -> bool) -> t -> elt
    val find_first_opt : f:(elt -> bool) -> t -> elt option
    val find_last : f:(elt -> bool) -> t -> elt
    val find_last_opt : f:(elt -> bool) -> t -> elt option
    val iter : f:(elt -> unit) -> t -> unit
    val fold : f:(elt -> 'acc -> 'acc) -> t -> init:'acc -> 'acc
    val map : f:(elt -> elt) -> t -> t
    val filter : f:(elt -> bool) -> t -> t
    val filter_map : f:(elt -> elt option) -> t -> t
    val partition : f:(elt -> bool) -> t -> t * t
    val for_all : f:(elt -> bool) -> t -> bool
    val exists : f:(elt -> bool) -> t -> bool
  end

  module Make (Element : OrderedType) : S with type elt = Element.t and type t = Set.Make(Element).t = struct
    include Set.Make (Element)

    let find_first ~f s = find_first f s
    let find_first_opt ~f s = find_first_opt f s
    let find_last ~f s = find_last f s
    let find_last_opt ~f s = find_last_opt f s
    let iter ~f s = iter f s
    let fold ~f s ~init = fold f s init
    let map ~f s = map f s
    let filter ~f s = filter f s
    let filter_map ~f s = filter_map f s
    let partition ~f s = partition f s
    let for_all ~f s = for_all f s
    let exists ~f s = exists f s
  end
end
