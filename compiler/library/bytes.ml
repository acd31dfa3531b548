(* Mutable byte sequences. Whatever only reads them is String's function, through [view]. *)

type t = bytes

external length : bytes -> int = "%string_length"
external get : bytes -> int -> char = "%checked_string_get"
external set : bytes -> int -> char -> unit = "%checked_string_set"
external unsafe_get : bytes -> int -> char = "%checked_string_get"
external unsafe_set : bytes -> int -> char -> unit = "%checked_string_set"
external unsafe_to_string : bytes -> string = "%identity"
external unsafe_of_string : string -> bytes = "%identity"
external equal : bytes -> bytes -> bool = "%equal"
external compare : bytes -> bytes -> int = "%compare"
external view : bytes -> string = "%identity" [@@internal]
external own : string -> bytes = "%identity" [@@internal]

let create = String.create
let empty = create 0
let make n c = own (String.make n c)
let of_string = String.to_bytes
let to_string = String.of_bytes
let copy b = of_string (view b)
let sub_string b start count = String.sub (view b) start count
let sub b start count = own (sub_string b start count)

let init n f =
  let b = create n in
  for i = 0 to n - 1 do String.store b i (f i) done;
  b

let extend b left right =
  let add x y =
    let sum = x + y in
    if (x lxor sum) land (y lxor sum) < 0 then invalid_arg "Bytes.extend" else sum
  in
  let extended = create (add (add (length b) left) right) in
  let source = if left < 0 then -left else 0 and target = max left 0 in
  let count = min (length b - source) (length extended - target) in
  if source >= 0 && count > 0 then copy_string (view b) source extended target count;
  extended

let fill b start count c =
  if String.bad_range (view b) start count then invalid_arg "String.fill / Bytes.fill";
  String.repeat b start count c

let blit source source_start target target_start count =
  if String.bad_range (view source) source_start count || String.bad_range (view target) target_start count then
    invalid_arg "Bytes.blit";
  copy_string (view source) source_start target target_start count

let blit_string = String.blit
let unsafe_fill = fill
let unsafe_blit = blit
let unsafe_blit_string = blit_string
let rec view_all = function [] -> [] | b :: rest -> view b :: view_all rest [@@internal]
let rec own_all = function [] -> [] | s :: rest -> own s :: own_all rest [@@internal]
let concat separator parts = own (String.concat (view separator) (view_all parts))
let cat a b = concat empty [ a; b ]
let split_on_char separator b = own_all (String.split_on_char separator (view b))
let map f b = init (length b) (fun i -> f (String.load (view b) i))
let mapi f b = init (length b) (fun i -> f i (String.load (view b) i))
let iter f b = String.iter f (view b)
let iteri f b = String.iteri f (view b)
let for_all f b = String.for_all f (view b)
let exists f b = String.exists f (view b)
let fold_left f acc b = String.fold_left f acc (view b)
let fold_right f b acc = String.fold_right f (view b) acc
let trim b = own (String.trim (to_string b))
let escaped b = own (String.escaped (to_string b))
let uppercase_ascii b = own (String.uppercase_ascii (view b))
let lowercase_ascii b = own (String.lowercase_ascii (view b))
let capitalize_ascii b = own (String.capitalize_ascii (view b))
let uncapitalize_ascii b = own (String.uncapitalize_ascii (view b))
let unsafe_escape = escaped
let index b c = String.index (view b) c
let index_opt b c = String.index_opt (view b) c
let rindex b c = String.rindex (view b) c
let rindex_opt b c = String.rindex_opt (view b) c
let contains b c = String.contains (view b) c
let index_from b i c = String.index_from (view b) i c
let index_from_opt b i c = String.index_from_opt (view b) i c
let rindex_from b i c = String.rindex_from (view b) i c
let rindex_from_opt b i c = String.rindex_from_opt (view b) i c
let contains_from b i c = String.contains_from (view b) i c
let rcontains_from b i c = String.rcontains_from (view b) i c
let starts_with ~prefix b = String.starts_with ~prefix:(view prefix) (view b)
let ends_with ~suffix b = String.ends_with ~suffix:(view suffix) (view b)
let to_seq b = String.to_seq (view b)
let to_seqi b = String.to_seqi (view b)
let of_seq chars = own (String.of_seq chars)

(* Binary integers. Both targets are little-endian. *)

let get_uint8 b i = String.get_uint8 (view b) i
let get_int8 b i = String.get_int8 (view b) i
let get_uint16_le b i = String.get_uint16_le (view b) i
let get_uint16_be b i = String.get_uint16_be (view b) i
let get_uint16_ne b i = String.get_uint16_ne (view b) i
let get_int16_le b i = String.get_int16_le (view b) i
let get_int16_be b i = String.get_int16_be (view b) i
let get_int16_ne b i = String.get_int16_ne (view b) i
let get_int32_le b i = String.get_int32_le (view b) i
let get_int32_be b i = String.get_int32_be (view b) i
let get_int32_ne b i = String.get_int32_ne (view b) i
let get_int64_le b i = String.get_int64_le (view b) i
let get_int64_be b i = String.get_int64_be (view b) i
let get_int64_ne b i = String.get_int64_ne (view b) i

external of_int32 : int32 -> int = "%identity" [@@internal]
external of_int64 : int64 -> int = "%identity" [@@internal]

let check_room b i count = if String.bad_range (view b) i count then invalid_arg "index out of bounds" [@@internal]

let set_le count b i n =
  check_room b i count;
  for k = 0 to count - 1 do String.store b (i + k) (Char.unsafe_chr (n lsr (8 * k))) done
[@@internal]

let set_be count b i n =
  check_room b i count;
  for k = 0 to count - 1 do String.store b (i + count - 1 - k) (Char.unsafe_chr (n lsr (8 * k))) done
[@@internal]

let set_uint8 b i n = set b i (Char.unsafe_chr n)
let set_uint16_le b i n = set_le 2 b i n
let set_uint16_be b i n = set_be 2 b i n
let set_int32_le b i n = set_le 4 b i (of_int32 n)
let set_int32_be b i n = set_be 4 b i (of_int32 n)
let set_int64_le b i n = set_le 8 b i (of_int64 n)
let set_int64_be b i n = set_be 8 b i (of_int64 n)
let set_int8 = set_uint8
let set_int16_le = set_uint16_le
let set_int16_be = set_uint16_be
let set_uint16_ne = set_uint16_le
let set_int16_ne = set_int16_le
let set_int32_ne = set_int32_le
let set_int64_ne = set_int64_le

(* Unicode. An encoder returns how many bytes it wrote: none if there is no room. *)

let get_utf_8_uchar b i = String.get_utf_8_uchar (view b) i
let get_utf_16be_uchar b i = String.get_utf_16be_uchar (view b) i
let get_utf_16le_uchar b i = String.get_utf_16le_uchar (view b) i
let is_valid_utf_8 b = String.is_valid_utf_8 (view b)
let is_valid_utf_16be b = String.is_valid_utf_16be (view b)
let is_valid_utf_16le b = String.is_valid_utf_16le (view b)

let set_utf_8_uchar b i u =
  let code = Uchar.to_int u and count = Uchar.utf_8_byte_length u in
  if count = 1 then (set_uint8 b i code; 1)
  else if i > length b - count then 0
  else begin
    set_uint8 b i ((0xFF00 lsr count) lor (code lsr (6 * (count - 1))));
    for k = 1 to count - 1 do set_uint8 b (i + k) (0x80 lor ((code lsr (6 * (count - 1 - k))) land 0x3F)) done;
    count
  end

let set_utf_16 set_unit b i u =
  let code = Uchar.to_int u and count = Uchar.utf_16_byte_length u in
  check_room b i 1;
  if i > length b - count then 0
  else if count = 2 then (set_unit b i code; 2)
  else begin
    set_unit b i (0xD800 lor ((code - 0x10000) lsr 10));
    set_unit b (i + 2) (0xDC00 lor (code land 0x3FF));
    4
  end
[@@internal]

let set_utf_16be_uchar b i u = set_utf_16 set_uint16_be b i u
let set_utf_16le_uchar b i u = set_utf_16 set_uint16_le b i u
