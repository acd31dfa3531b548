(* Strings that grow at the end. The record is declared in Stdlib, so that Printf can use it without this module. *)

type t = buffer

let create n : t =
  let storage = Bytes.create (max 16 (min n (1 lsl 30))) in
  { storage; used = 0; initial = storage }

let length (b : t) = b.used
let contents (b : t) = String.slice (freeze b.storage) 0 b.used
let to_bytes b = String.thaw (contents b)
let clear (b : t) = b.used <- 0
let reset (b : t) = b.used <- 0; b.storage <- b.initial
let truncate (b : t) n = if n < 0 || n > b.used then invalid_arg "Buffer.truncate" else b.used <- n
let nth (b : t) i = if i < 0 || i >= b.used then invalid_arg "Buffer.nth" else Bytes.get b.storage i
let bad_range (b : t) start count = start < 0 || count < 0 || count > b.used - start [@@internal]

let sub b start count =
  if bad_range b start count then invalid_arg "Buffer.sub" else Bytes.sub_string b.storage start count

let blit b start target target_start count =
  if bad_range b start count || String.bad_range (freeze target) target_start count then
    invalid_arg "Buffer.blit";
  Bytes.blit b.storage start target target_start count

let output_buffer channel (b : t) = output channel b.storage 0 b.used

(* Adding *)

let grow b count =
  let storage = Bytes.create (max (b.used + count) (2 * Bytes.length b.storage)) in
  copy_string (freeze b.storage) 0 storage 0 b.used;
  b.storage <- storage
[@@internal]

(* Lengthens the buffer by [count] bytes, which the caller must write, and returns where they start. *)
let claim (b : t) count =
  let start = b.used in
  if count > Bytes.length b.storage - start then grow b count;
  b.used <- start + count;
  start
[@@internal]

let add_char b c =
  let at = claim b 1 in
  String.store b.storage at c

let add_range b s start count =
  let at = claim b count in
  copy_string s start b.storage at count
[@@internal]

let add_string b s = add_range b s 0 (String.length s)
let add_bytes b bytes = add_string b (freeze bytes)
let add_buffer b (other : t) = add_range b (freeze other.storage) 0 other.used

let add_substring b s start count =
  if String.bad_range s start count then invalid_arg "Buffer.add_substring" else add_range b s start count

let add_subbytes b bytes start count =
  let s = freeze bytes in
  if String.bad_range s start count then invalid_arg "Buffer.add_subbytes" else add_range b s start count

let rec add_channel (b : t) channel count =
  if count lsr 57 <> 0 then invalid_arg "Buffer.add_channel";
  if count > 0 then begin
    if b.used = Bytes.length b.storage then grow b 1;
    let got = input channel b.storage b.used (min count (Bytes.length b.storage - b.used)) in
    if got = 0 then raise End_of_file;
    b.used <- b.used + got;
    add_channel b channel (count - got)
  end

let add_substitute b lookup s =
  let n = String.length s in
  let is_name = function 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' -> true | _ -> false in
  let rec closer opening closing depth i =
    if i = n then None
    else if s.[i] = closing then if depth = 0 then Some i else closer opening closing (depth - 1) (i + 1)
    else closer opening closing (if s.[i] = opening then depth + 1 else depth) (i + 1)
  in
  (* The name that starts at [i], with or without brackets, and the index after it. *)
  let name_at i =
    match s.[i] with
    | ('(' | '{') as opening -> (
      match closer opening (if opening = '(' then ')' else '}') 0 (i + 1) with
      | Some stop -> Some (String.sub s (i + 1) (stop - i - 1), stop + 1)
      | None -> None)
    | _ ->
      let stop = String.skip_up is_name s i in
      if stop = i then None else Some (String.sub s i (stop - i), stop)
  in
  let rec from i =
    if i < n then
      if s.[i] = '\\' && i + 1 < n && s.[i + 1] = '$' then (add_char b '$'; from (i + 2))
      else
        match if s.[i] = '$' && i + 1 < n then name_at (i + 1) else None with
        | Some (name, next) -> add_string b (lookup name); from next
        | None -> add_char b s.[i]; from (i + 1)
  in
  from 0

(* Encodings *)

let encode set count b x =
  let at = claim b count in
  ignore (set b.storage at x)
[@@internal]

let add_utf_8_uchar b u = encode Bytes.set_utf_8_uchar (Uchar.utf_8_byte_length u) b u
let add_utf_16be_uchar b u = encode Bytes.set_utf_16be_uchar (Uchar.utf_16_byte_length u) b u
let add_utf_16le_uchar b u = encode Bytes.set_utf_16le_uchar (Uchar.utf_16_byte_length u) b u
let add_uint8 b n = add_char b (Char.unsafe_chr n)
let add_uint16_le b n = encode Bytes.set_uint16_le 2 b n
let add_uint16_be b n = encode Bytes.set_uint16_be 2 b n
let add_int32_le b n = encode Bytes.set_int32_le 4 b n
let add_int32_be b n = encode Bytes.set_int32_be 4 b n
let add_int64_le b n = encode Bytes.set_int64_le 8 b n
let add_int64_be b n = encode Bytes.set_int64_be 8 b n
let add_int8 = add_uint8
let add_int16_le = add_uint16_le
let add_int16_be = add_uint16_be
let add_uint16_ne = add_uint16_le
let add_int16_ne = add_int16_le
let add_int32_ne = add_int32_le
let add_int64_ne = add_int64_le

(* Sequences *)

let to_seqi (b : t) = Seq_base.unfold (fun i -> if i < b.used then Some ((i, nth b i), i + 1) else None) 0
let to_seq b = Seq_base.map snd (to_seqi b)
let add_seq b chars = Seq_base.iter (fun c -> add_char b c) chars

let of_seq chars =
  let b = create 32 in
  add_seq b chars;
  b
