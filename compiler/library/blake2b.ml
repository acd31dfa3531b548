(* The BLAKE2b hash function of RFC 7693, with no key, for Digest. *)

let initial =
  [| 0x6a09e667f3bcc908L; 0xbb67ae8584caa73bL; 0x3c6ef372fe94f82bL; 0xa54ff53a5f1d36f1L; 0x510e527fade682d1L;
     0x9b05688c2b3e6c1fL; 0x1f83d9abfb41bd6bL; 0x5be0cd19137e2179L |]

(* For each round, the order in which it takes the block's words: a digit for each, from the left. *)
let schedules =
  [| 0x0123456789abcdefL; 0xea489fd61c02b753L; 0xb8c052fdae367194L; 0x7931dcbe265a40f8L; 0x905724afe1bc683dL;
     0x2c6a0b834d75fe19L; 0xc51fed4a0763928bL; 0xdb7ec13950f4862aL; 0x6fe9b308c2d714a5L; 0xa2847615fb9e3cd0L |]

let rotate x n = Int64.logor (Int64.shift_right_logical x n) (Int64.shift_left x (64 - n))

(* The RFC's function G: mixes two words of the block into four of [v]. *)
let mix v ia ib ic id x y =
  let a = Int64.add (Int64.add v.(ia) x) v.(ib) in
  let d = rotate (Int64.logxor v.(id) a) 32 in
  let c = Int64.add v.(ic) d in
  let b = rotate (Int64.logxor v.(ib) c) 24 in
  let a = Int64.add (Int64.add a y) b in
  let d = rotate (Int64.logxor d a) 16 in
  let c = Int64.add c d in
  v.(ia) <- a;
  v.(ib) <- rotate (Int64.logxor b c) 63;
  v.(ic) <- c;
  v.(id) <- d

let compress ~is_last state total s start =
  let words = Array.init 16 (fun i -> String.get_int64_le s (start + (8 * i))) in
  let v = Array.append state initial in
  v.(12) <- Int64.logxor v.(12) (Int64.of_int total);
  if is_last then v.(14) <- Int64.lognot v.(14);
  for round = 0 to 11 do
    let schedule = schedules.(round mod 10) in
    let word i = words.(Int64.to_int (Int64.shift_right_logical schedule (60 - (4 * i))) land 15) in
    (* [v] is a square, four words wide: first its columns, then its diagonals. *)
    for i = 0 to 3 do mix v i (4 + i) (8 + i) (12 + i) (word (2 * i)) (word ((2 * i) + 1)) done;
    for i = 0 to 3 do
      let across row = (4 * row) + ((i + row) land 3) in
      mix v i (across 1) (across 2) (across 3) (word (8 + (2 * i))) (word (9 + (2 * i)))
    done
  done;
  for i = 0 to 7 do state.(i) <- Int64.logxor state.(i) (Int64.logxor v.(i) v.(8 + i)) done

module Make (Size : sig val hash_length : int end) = struct
  type state = int64 array

  let hash_length = Size.hash_length
  let block_size = 128

  let start () =
    let state = Array.copy initial in
    state.(0) <- Int64.logxor state.(0) (Int64.of_int (0x0101_0000 + hash_length));
    state

  let absorb state total s start = compress ~is_last:false state total s start

  let finish state total s start count =
    let padded = blank_bytes block_size in
    copy_string s start padded 0 count;
    compress ~is_last:true state total (freeze padded) 0;
    String.init hash_length (fun i -> low_byte (Int64.to_int (Int64.shift_right state.(i / 8) (8 * (i mod 8)))))
end
