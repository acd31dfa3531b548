(* Digest's operations, over any hash function that takes its message in blocks. *)

module type Operations = sig
  type t = string

  val compare : t -> t -> int
  val equal : t -> t -> bool
  val string : string -> t
  val bytes : bytes -> t
  val substring : string -> int -> int -> t
  val subbytes : bytes -> int -> int -> t
  val channel : in_channel -> int -> t
  val file : string -> t
  val output : out_channel -> t -> unit
  val input : in_channel -> t
  val to_hex : t -> string
  val of_hex : string -> t
end

module type S = sig
  include Operations

  val hash_length : int
end

(* [absorb state total s start] takes a whole block, and [finish state total s start count] the last, which may be
   short. [total] counts the message's bytes up to the end of that block. *)
module type Hash = sig
  type state

  val hash_length : int
  val block_size : int
  val start : unit -> state
  val absorb : state -> int -> string -> int -> unit
  val finish : state -> int -> string -> int -> int -> string
end

module Make (Hash : Hash) : S = struct
  type t = string

  let hash_length = Hash.hash_length
  let compare = String.compare
  let equal = String.equal

  (* Absorbs all but the last block of [count] bytes, which follow [earlier] others. Gives how many it took. *)
  let absorb_blocks state earlier s start count =
    let blocks = (count - 1) / Hash.block_size in
    for block = 0 to blocks - 1 do
      let offset = block * Hash.block_size in
      Hash.absorb state (earlier + offset + Hash.block_size) s (start + offset)
    done;
    blocks * Hash.block_size

  let range name s start count =
    check_range name s start count;
    let state = Hash.start () in
    let taken = absorb_blocks state 0 s start count in
    Hash.finish state count s (start + taken) (count - taken)

  let substring s start count = range "Digest.substring" s start count
  let subbytes b start count = range "Digest.subbytes" (freeze b) start count
  let string s = substring s 0 (String.length s)
  let bytes b = string (freeze b)

  let channel source limit =
    let state = Hash.start () and buffer = blank_bytes 4096 in
    (* The buffer starts with [held] bytes that have been read but not absorbed. *)
    let rec read absorbed held =
      let room = Bytes.length buffer - held and total = absorbed + held in
      let wanted = if limit < 0 then room else min room (limit - total) in
      let got = if wanted = 0 then 0 else input source buffer held wanted in
      if got > 0 then begin
        let taken = absorb_blocks state absorbed (freeze buffer) 0 (held + got) in
        Bytes.blit buffer taken buffer 0 (held + got - taken);
        read (absorbed + taken) (held + got - taken)
      end
      else if total < limit then raise End_of_file
      else Hash.finish state total (freeze buffer) 0 held
    in
    read 0 0

  let file path = In_channel.with_open_bin path (fun source -> channel source (-1))
  let output = output_string
  let input source = really_input_string source hash_length

  let to_hex digest =
    if String.length digest <> hash_length then invalid_arg "Digest.to_hex";
    let digit i = (Char.code digest.[i / 2] lsr if i mod 2 = 0 then 4 else 0) land 15 in
    String.init (2 * hash_length) (fun i -> "0123456789abcdef".[digit i])

  let of_hex text =
    let digit i =
      match Char.lowercase_ascii text.[i] with
      | '0' .. '9' as c -> Char.code c - Char.code '0'
      | 'a' .. 'f' as c -> Char.code c - Char.code 'a' + 10
      | _ -> invalid_arg "Digest.of_hex"
    in
    if String.length text <> 2 * hash_length then invalid_arg "Digest.of_hex";
    String.init hash_length (fun i -> Char.chr ((16 * digit (2 * i)) + digit ((2 * i) + 1)))
end
