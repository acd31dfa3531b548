(* Strings. They have the same representation as bytes, so Bytes is built on this module, and a function that it
   borrows must return a fresh string. *)

type t = string

external length : string -> int = "%string_length"
external get : string -> int -> char = "%checked_string_get"
external unsafe_get : string -> int -> char = "%checked_string_get"
external equal : string -> string -> bool = "%equal"
external compare : string -> string -> int = "%compare"
external seeded_hash : int -> string -> int = "%hash"
external load : string -> int -> char = "%string_get" [@@internal]
external store : bytes -> int -> char -> unit = "%string_set" [@@internal]
external repeat : bytes -> int -> int -> char -> unit = "%string_fill" [@@internal]
external position : string -> int -> char -> int = "%string_index" [@@internal]
external thaw : string -> bytes = "%identity" [@@internal]

let empty = ""
let hash s = seeded_hash 0 s
let bad_range s start count = start < 0 || count < 0 || count > length s - start [@@internal]
let create n = if n lsr 57 <> 0 then invalid_arg "Bytes.create" else blank_bytes n [@@internal]

let make n c =
  let b = create n in
  repeat b 0 n c;
  freeze b

let slice s start count =
  let part = blank_bytes count in
  copy_string s start part 0 count;
  freeze part
[@@internal]

let sub s start count =
  if bad_range s start count then invalid_arg "String.sub / Bytes.sub" else slice s start count

let to_bytes s = thaw (slice s 0 (length s))
let of_bytes b = slice (freeze b) 0 (length (freeze b))

let blit source source_start target target_start count =
  if bad_range source source_start count || bad_range (freeze target) target_start count then
    invalid_arg "String.blit / Bytes.blit_string";
  copy_string source source_start target target_start count

let unsafe_blit = blit

(* Each character is written once. If [f] returns a second time, [written] has gone past [i], and that run carries on
   in a copy, leaving the first result as it was. *)
let rec init_from f b written i =
  if i = length (freeze b) then freeze b
  else begin
    let c = f i in
    let resumed = !written <> i in
    let b = if resumed then to_bytes (freeze b) else b in
    let written = if resumed then ref i else written in
    store b i c;
    written := i + 1;
    init_from f b written (i + 1)
  end
[@@internal]

let init n f = init_from f (create n) (ref 0) 0
let cat a b = a ^ b

let concat separator parts =
  let rec total n = function [] -> n | part :: rest -> total (n + length separator + length part) rest in
  let put whole at s = copy_string s 0 whole at (length s); at + length s in
  let rec put_all whole at = function
    | [] -> freeze whole
    | part :: rest -> put_all whole (put whole (put whole at separator) part) rest
  in
  match parts with
  | [] -> ""
  | first :: rest ->
    let whole = create (total (length first) rest) in
    put_all whole (put whole 0 first) rest

(* Iterators *)

let iter (f : char -> unit) s = for i = 0 to length s - 1 do f (load s i) done
let iteri (f : int -> char -> unit) s = for i = 0 to length s - 1 do f i (load s i) done
let map f s = init (length s) (fun i -> f (load s i))
let mapi f s = init (length s) (fun i -> f i (load s i))
let rec fold_up f acc s i = if i = length s then acc else fold_up f (f acc (load s i)) s (i + 1) [@@internal]
let rec fold_down f s i acc = if i < 0 then acc else fold_down f s (i - 1) (f (load s i) acc) [@@internal]
let fold_left f acc s = fold_up f acc s 0
let fold_right f s acc = fold_down f s (length s - 1) acc

(* The first index from [i] up, or down, whose character fails [p]; one past the end if none does. *)
let rec skip_up p s i = if i < length s && p (load s i) then skip_up p s (i + 1) else i [@@internal]
let rec skip_down p s i = if i >= 0 && p (load s i) then skip_down p s (i - 1) else i [@@internal]
let for_all p s = skip_up p s 0 = length s
let exists p s = skip_up (fun c -> not (p c)) s 0 < length s

(* Searching *)

let forwards complaint s i c = if i < 0 || i > length s then invalid_arg complaint else position s i c [@@internal]

let backwards complaint s i c =
  if i < -1 || i >= length s then invalid_arg complaint else skip_down (fun other -> other <> c) s i
[@@internal]

let found i = if i < 0 then raise Not_found else i [@@internal]
let found_opt i = if i < 0 then None else Some i [@@internal]
let index s c = found (position s 0 c)
let index_opt s c = found_opt (position s 0 c)
let contains s c = position s 0 c >= 0
let index_from s i c = found (forwards "String.index_from / Bytes.index_from" s i c)
let index_from_opt s i c = found_opt (forwards "String.index_from_opt / Bytes.index_from_opt" s i c)
let contains_from s i c = forwards "String.contains_from / Bytes.contains_from" s i c >= 0
let rindex_from s i c = found (backwards "String.rindex_from / Bytes.rindex_from" s i c)
let rindex_from_opt s i c = found_opt (backwards "String.rindex_from_opt / Bytes.rindex_from_opt" s i c)
let rindex s c = rindex_from s (length s - 1) c
let rindex_opt s c = rindex_from_opt s (length s - 1) c

let rcontains_from s i c =
  let complaint = "String.rcontains_from / Bytes.rcontains_from" in
  if i < 0 then invalid_arg complaint else backwards complaint s i c >= 0

let rec occurs_at part s offset i =
  i = length part || (load part i = load s (offset + i) && occurs_at part s offset (i + 1))
[@@internal]

let starts_with ~prefix s = length prefix <= length s && occurs_at prefix s 0 0
let ends_with ~suffix s = length suffix <= length s && occurs_at suffix s (length s - length suffix) 0

let split_on_char separator s =
  let rec parts_before stop parts =
    let start = skip_down (fun c -> c <> separator) s (stop - 1) + 1 in
    let parts = slice s start (stop - start) :: parts in
    if start = 0 then parts else parts_before (start - 1) parts
  in
  parts_before (length s) []

(* Transformations *)

let trim s =
  let is_space = function ' ' | '\t' | '\n' | '\r' | '\012' -> true | _ -> false in
  let start = skip_up is_space s 0 in
  let count = if start = length s then 0 else skip_down is_space s (length s - 1) + 1 - start in
  if count = length s then s else slice s start count

let escaped s =
  let quoted = quote_string s in
  if length quoted = length s + 2 then s else Char.unquote quoted

let uppercase_ascii s = map Char.uppercase_ascii s
let lowercase_ascii s = map Char.lowercase_ascii s
let capitalize_ascii s = mapi (fun i c -> if i = 0 then Char.uppercase_ascii c else c) s
let uncapitalize_ascii s = mapi (fun i c -> if i = 0 then Char.lowercase_ascii c else c) s

(* Sequences *)

let to_seq s = Seq_base.init (length s) (fun i -> load s i)
let to_seqi s = Seq_base.init (length s) (fun i -> (i, load s i))

(* The string is made when the sequence ends, so each run through the sequence has its own. *)
let of_seq chars =
  let rec from i (chars : char Seq_base.t) =
    match chars () with
    | Seq_base.Nil -> blank_bytes i
    | Seq_base.Cons (c, rest) ->
      let b = from (i + 1) rest in
      store b i c;
      b
  in
  freeze (from 0 chars)

(* Binary integers. Both targets are little-endian. *)

external to_int32 : int -> int32 = "%identity" [@@internal]
external to_int64 : int -> int64 = "%identity" [@@internal]

let signed bits n = (n lsl (64 - bits)) asr (64 - bits) [@@internal]
let get_uint8 s i = Char.code (get s i)
let get_uint16_le s i = get_uint8 s i lor (get_uint8 s (i + 1) lsl 8)
let get_uint16_be s i = (get_uint8 s i lsl 8) lor get_uint8 s (i + 1)
let get_uint32_le s i = get_uint16_le s i lor (get_uint16_le s (i + 2) lsl 16) [@@internal]
let get_uint32_be s i = (get_uint16_be s i lsl 16) lor get_uint16_be s (i + 2) [@@internal]
let get_int8 s i = signed 8 (get_uint8 s i)
let get_int16_le s i = signed 16 (get_uint16_le s i)
let get_int16_be s i = signed 16 (get_uint16_be s i)
let get_int32_le s i = to_int32 (signed 32 (get_uint32_le s i))
let get_int32_be s i = to_int32 (signed 32 (get_uint32_be s i))
let get_int64_le s i = to_int64 (get_uint32_le s i lor (get_uint32_le s (i + 4) lsl 32))
let get_int64_be s i = to_int64 ((get_uint32_be s i lsl 32) lor get_uint32_be s (i + 4))
let get_uint16_ne = get_uint16_le
let get_int16_ne = get_int16_le
let get_int32_ne = get_int32_le
let get_int64_ne = get_int64_le

(* Unicode. A bad encoding's length is that of its longest start that could have become a good one. *)

let decoded count code = Uchar.utf_decode count (Uchar.unsafe_of_int code) [@@internal]

let get_utf_8_uchar s i =
  (* The range of the second byte is what rules out overlong forms, surrogates and codes past the last. *)
  let rec follow count seen low high code =
    if seen = count then decoded count code
    else
      let byte = if i + seen < length s then get_uint8 s (i + seen) else 0 in
      if byte < low || byte > high then Uchar.utf_decode_invalid seen
      else follow count (seen + 1) 0x80 0xBF ((code lsl 6) lor (byte land 0x3F))
  in
  let lead = get_uint8 s i in
  if lead < 0x80 then decoded 1 lead
  else if lead < 0xC2 || lead > 0xF4 then Uchar.utf_decode_invalid 1
  else
    let count = if lead < 0xE0 then 2 else if lead < 0xF0 then 3 else 4 in
    let low = match lead with 0xE0 -> 0xA0 | 0xF0 -> 0x90 | _ -> 0x80 in
    let high = match lead with 0xED -> 0x9F | 0xF4 -> 0x8F | _ -> 0xBF in
    follow count 1 low high (lead land (0x7F lsr count))

let get_utf_16 get_unit s i =
  let left = length s - i in
  if left = 1 && i >= 0 then Uchar.utf_decode_invalid 1
  else
    let first = get_unit s i in
    if first < 0xD800 || first > 0xDFFF then decoded 2 first
    else if first >= 0xDC00 then Uchar.utf_decode_invalid 2
    else if left < 4 then Uchar.utf_decode_invalid left
    else
      let second = get_unit s (i + 2) in
      if second < 0xDC00 || second > 0xDFFF then Uchar.utf_decode_invalid 2
      else decoded 4 (0x10000 + ((first land 0x3FF) lsl 10) + (second land 0x3FF))
[@@internal]

let get_utf_16be_uchar s i = get_utf_16 get_uint16_be s i
let get_utf_16le_uchar s i = get_utf_16 get_uint16_le s i

let rec valid_from decode s i =
  i >= length s
  ||
  let next = decode s i in
  Uchar.utf_decode_is_valid next && valid_from decode s (i + Uchar.utf_decode_length next)
[@@internal]

let is_valid_utf_8 s = valid_from get_utf_8_uchar s 0
let is_valid_utf_16be s = valid_from get_utf_16be_uchar s 0
let is_valid_utf_16le s = valid_from get_utf_16le_uchar s 0
