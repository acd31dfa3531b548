(* The MD5 hash function of RFC 1321, for Digest. A word is the low 32 bits of an [int]. *)

type state = int array

let hash_length = 16
let block_size = 64
let start () = [| 0x67452301; 0xefcdab89; 0x98badcfe; 0x10325476 |]
let sines = Array.init 64 (fun i -> int_of_float (abs_float (sin (float (i + 1))) *. 4294967296.))
let low_word n = n land 0xffff_ffff

let absorb state (_ : int) s start =
  let words = Array.init 16 (fun i -> String.get_uint32_le s (start + (4 * i))) in
  (* Step [i] of the 64 gives a new value to [a]. *)
  let step a b mixed i word shift =
    let sum = low_word (a + sines.(i) + words.(word land 15) + mixed) in
    b + ((sum lsl shift) lor (sum lsr (32 - shift)))
  in
  let rec first_round i a b c d =
    if i = 16 then second_round i a b c d
    else
      let mix x y z = z lxor (x land (y lxor z)) in
      let a = step a b (mix b c d) i i 7 in
      let d = step d a (mix a b c) (i + 1) (i + 1) 12 in
      let c = step c d (mix d a b) (i + 2) (i + 2) 17 in
      first_round (i + 4) a (step b c (mix c d a) (i + 3) (i + 3) 22) c d
  and second_round i a b c d =
    if i = 32 then third_round i a b c d
    else
      let mix x y z = y lxor (z land (x lxor y)) in
      let a = step a b (mix b c d) i ((5 * i) + 1) 5 in
      let d = step d a (mix a b c) (i + 1) ((5 * i) + 6) 9 in
      let c = step c d (mix d a b) (i + 2) ((5 * i) + 11) 14 in
      second_round (i + 4) a (step b c (mix c d a) (i + 3) (5 * i) 20) c d
  and third_round i a b c d =
    if i = 48 then fourth_round i a b c d
    else
      let mix x y z = x lxor (y lxor z) in
      let a = step a b (mix b c d) i ((3 * i) + 5) 4 in
      let d = step d a (mix a b c) (i + 1) ((3 * i) + 8) 11 in
      let c = step c d (mix d a b) (i + 2) ((3 * i) + 11) 16 in
      third_round (i + 4) a (step b c (mix c d a) (i + 3) ((3 * i) + 14) 23) c d
  and fourth_round i a b c d =
    if i = 64 then begin
      let add place n = state.(place) <- state.(place) + n in
      add 0 a; add 1 b; add 2 c; add 3 d
    end
    else
      let mix x y z = y lxor (x lor lnot z) in
      let a = step a b (mix b c d) i (7 * i) 6 in
      let d = step d a (mix a b c) (i + 1) ((7 * i) + 7) 10 in
      let c = step c d (mix d a b) (i + 2) ((7 * i) + 14) 15 in
      fourth_round (i + 4) a (step b c (mix c d a) (i + 3) ((7 * i) + 5) 21) c d
  in
  first_round 0 state.(0) state.(1) state.(2) state.(3)

(* The message ends with a one bit, zeros, and its length in bits. *)
let finish state total s start count =
  let size = if count + 9 <= block_size then block_size else 2 * block_size in
  let padded = blank_bytes size in
  copy_string s start padded 0 count;
  Bytes.set padded count '\x80';
  Bytes.set_le 8 padded (size - 8) (8 * total);
  for block = 0 to (size / block_size) - 1 do absorb state total (freeze padded) (block * block_size) done;
  String.init hash_length (fun i -> low_byte (state.(i / 4) lsr (8 * (i mod 4))))
