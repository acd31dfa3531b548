(* The part of Seq that the containers need, so that mentioning one of them does not cost the checking of it all. *)

type 'a t = unit -> 'a node
and 'a node = Nil | Cons of 'a * 'a t

let empty : 'a t = fun () -> Nil
let cons x rest : 'a t = fun () -> Cons (x, rest)
let return x = cons x empty
let rec init_from f i n : 'a t = fun () -> if i = n then Nil else Cons (f i, init_from f (i + 1) n) [@@internal]
let init n f = if n < 0 then invalid_arg "Seq.init" else init_from f 0 n
let rec unfold f state : 'a t = fun () -> match f state with None -> Nil | Some (x, state) -> Cons (x, unfold f state)
let rec map f (s : 'a t) : 'b t = fun () -> match s () with Nil -> Nil | Cons (x, rest) -> Cons (f x, map f rest)
let rec iter (f : 'a -> unit) (s : 'a t) = match s () with Nil -> () | Cons (x, rest) -> f x; iter f rest
let rec fold_left f acc (s : 'a t) = match s () with Nil -> acc | Cons (x, rest) -> fold_left f (f acc x) rest
