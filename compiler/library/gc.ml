(* Collecting and counting. The counts of words are as of the last collection. *)

type stat = {
  minor_words : float;
  promoted_words : float;
  major_words : float;
  minor_collections : int;
  major_collections : int;
  heap_words : int;
  heap_chunks : int;
  live_words : int;
  live_blocks : int;
  free_words : int;
  free_blocks : int;
  largest_free : int;
  fragments : int;
  compactions : int;
  top_heap_words : int;
  stack_size : int;
  forced_major_collections : int;
}

(* In the order in which the runtime numbers them. *)
type counter = Minor | Major | Allocated | Promoted | Heap | Peak | Live [@@internal]

external collect : bool -> unit = "%collect" [@@internal]
external counter_number : counter -> int = "%ordinal" [@@internal]
external heap_counter : int -> int = "%heap_counter" [@@internal]

let count counter = heap_counter (counter_number counter) [@@internal]
let words counter = count counter / 8 [@@internal]
let forced = ref 0 [@@internal]
let compactions = ref 0 [@@internal]

let minor () = collect false
let major () = incr forced; collect true
let full_major = major
let compact () = incr compactions; major ()
let major_slice (_ : int) = minor (); 0

(* The collector keeps no blocks, chunks or free lists, so those fields are zero. *)
let quick_stat () =
  let promoted_words = float (words Promoted) in
  { minor_words = float (words Allocated); promoted_words; major_words = promoted_words;
    minor_collections = count Minor; major_collections = count Major;
    heap_words = words Heap; live_words = words Live; top_heap_words = max (words Peak) (words Heap);
    compactions = !compactions; forced_major_collections = !forced;
    heap_chunks = 0; live_blocks = 0; free_words = 0; free_blocks = 0; largest_free = 0; fragments = 0; stack_size = 0 }

let stat () = major (); quick_stat ()

(* These three empty the nursery first, which makes them exact. *)
let minor_words () = minor (); float (words Allocated)
let allocated_bytes () = minor (); float (count Allocated)
let counters () = minor (); let stat = quick_stat () in (stat.minor_words, stat.promoted_words, stat.major_words)
