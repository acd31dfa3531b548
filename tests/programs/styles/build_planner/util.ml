let notes : string list ref = ref []
let note s = notes := s :: !notes

let memo f =
  let table = Hashtbl.create 8 in
  let rec g x = match Hashtbl.find_opt table x with Some y -> y | None -> let y = f g x in Hashtbl.add table x y; y in
  g

module List = struct
  include List
  let sum_by f = fold_left (fun n x -> n + f x) 0
end
