(* Pseudo-random numbers, by SplitMix: Steele, Lea and Flood, "Fast Splittable Pseudorandom Number Generators" (2014).
   The sequence is not OCaml's, and is not fit for cryptography. *)

external random_seed : unit -> int = "%random_seed" [@@internal]
external of_int32 : int32 -> int = "%identity" [@@internal]
external of_int64 : int64 -> int = "%identity" [@@internal]
external to_int32 : int -> int32 = "%identity" [@@internal]
external to_int64 : int -> int64 = "%identity" [@@internal]
external below : int -> int -> bool = "%below" [@@internal]

module State = struct
  (* A counter that advances by an odd step; each number drawn is the counter, scrambled. *)
  type t = { mutable counter : int; mutable step : int } [@@abstract]

  let scramble z =
    let z = (z lxor (z lsr 30)) * of_int64 0xBF58476D1CE4E5B9L in
    let z = (z lxor (z lsr 27)) * of_int64 0x94D049BB133111EBL in
    z lxor (z lsr 31)
  [@@internal]

  let next s =
    s.counter <- s.counter + s.step;
    scramble s.counter
  [@@internal]

  let starting_at counter = { counter; step = of_int64 0x9E3779B97F4A7C15L } [@@internal]
  let make seed = starting_at (Array.fold_left (fun sum n -> next (starting_at (sum lxor n))) 0 seed)
  let make_self_init () = starting_at (random_seed ())
  let copy s = { counter = s.counter; step = s.step }

  let split s =
    let counter = next s in
    { counter; step = next s lor 1 }

  (* Uniform from 0 to [limit], read as unsigned. A draw from the last, incomplete block of that size is rejected. *)
  let rec up_to s limit =
    if limit < 0 then
      let n = next s in
      if below limit n then up_to s limit else n
    else
      let n = next s lsr 1 in
      let offset = if limit = max_int then n else n mod (limit + 1) in
      if n - offset > max_int - limit then up_to s limit else offset
  [@@internal]

  let under name s bound = if bound <= 0 then invalid_arg name else up_to s (bound - 1) [@@internal]
  let between name s low high = if low > high then invalid_arg name else low + up_to s (high - low) [@@internal]
  let bits s = next s lsr 34
  let bits32 s = to_int32 (next s asr 32)
  let bits64 s = to_int64 (next s)
  let bool s = next s < 0
  let float s bound = float_of_int (next s lsr 11) /. 9007199254740992. *. bound
  let int s bound = if bound > 0x3FFF_FFFF then invalid_arg "Random.int" else under "Random.int" s bound
  let full_int s bound = under "Random.full_int" s bound
  let int32 s bound = to_int32 (under "Random.int32" s (of_int32 bound))
  let int64 s bound = to_int64 (under "Random.int64" s (of_int64 bound))
  let int_in_range s ~min ~max = between "Random.int_in_range" s min max
  let int32_in_range s ~min ~max = to_int32 (between "Random.int32_in_range" s (of_int32 min) (of_int32 max))
  let int64_in_range s ~min ~max = to_int64 (between "Random.int64_in_range" s (of_int64 min) (of_int64 max))

  let to_binary_string s =
    String.init 16 (fun i -> Char.unsafe_chr ((if i < 8 then s.counter else s.step) lsr (8 * (i land 7))))

  let of_binary_string text =
    if String.length text <> 16 || String.get_uint8 text 8 land 1 = 0 then
      failwith "Random.State.of_binary_string: expected the result of to_binary_string";
    { counter = of_int64 (String.get_int64_le text 0); step = of_int64 (String.get_int64_le text 8) }
end

let current = State.starting_at 0 [@@internal]
let get_state () = State.copy current

let set_state (state : State.t) =
  current.counter <- state.counter;
  current.step <- state.step

let full_init seed = set_state (State.make seed)
let init seed = full_init [| seed |]
let self_init () = set_state (State.make_self_init ())
let split () = State.split current
let bits () = State.bits current
let bits32 () = State.bits32 current
let bits64 () = State.bits64 current
let bool () = State.bool current
let float bound = State.float current bound
let int bound = State.int current bound
let full_int bound = State.full_int current bound
let int32 bound = State.int32 current bound
let int64 bound = State.int64 current bound
let int_in_range ~min ~max = State.int_in_range current ~min ~max
let int32_in_range ~min ~max = State.int32_in_range current ~min ~max
let int64_in_range ~min ~max = State.int64_in_range current ~min ~max
