//! Loops and recursion that pass a large value by, and long loops in which nothing may pile up.

pub const LOOPS: &[&str] = &[
    "let rec go i x = if i = 0 then USE else TAIL[go (i - 1) x] in HIDE[go] ONE x",
    "let rec go i x = if i = 0 then USE else i + go (i - 1) x in HIDE[go] (ONE + 2) x",
    "let rec go i = if i = 0 then USE else i + go (i - 1) in go (ONE + 2)",
    "let m = ONE in let rec go i x = if i = 0 then size x else let n = go (i - 1) x in REST + n + m in go (ONE + 1) x",
    "let rec go i y = if i = 0 then REST else go (i - 1) y in HIDE[go] ONE x",
    "let rec go n = function Some y -> go (size y) None | None -> REST + n in HIDE[go] 0 (Some x)",
    "let rec go (i, x) = if i = 0 then USE else go (i - 1, x) in HIDE[go] (ONE, x)",
    "let rec go i f = if i = 0 then f () else go (i - 1) f + 1 in go ONE (fun () -> USE)",
    "let rec go i x = if i = 0 then [USE] else i :: go (i - 1) x in folded (+) 0 (go (ONE + 1) x)",
    "let rec go = function [] -> [REST] | y :: rest -> y :: go rest in List.length (go (hide [size x; 1]))",
    "let rec even i x = if i = 0 then USE else odd (i - 1) x and odd i x = 1 + even (i - 1) x in even (2 * ONE) x",
    "let n = size x in let total = ref 0 in for _ = 0 to ONE do total := !total + n + REST done; !total",
    "let total = ref 0 in for i = 0 to ONE do total := !total + hide size x + i done; REST + !total",
    "let total = ref 0 in for i = size x to size x + 1 do total := !total + i + REST done; !total",
    "let r = ref (Some x) and n = ref 0 in \
     while !n < 2 do incr n; match !r with Some y -> ignore (hide size y); r := None | None -> n := !n + REST done; !n",
    "let m = ONE in let total = ref 0 in \
     for _ = 0 to ONE do total := hide (fun n -> n + m) !total + size x done; let n = REST in n + m + !total",
    "let rec go i = if i > 0 then (ignore (hide size x); go (i - 1)) else let n = REST in n + i in go ONE",
];

pub const GROWING: &[&str] = &[
    "let rec go i = if i = 0 then REST else TAIL[go (i - 1)] in HIDE[go] words",
    "let rec ping i = if i = 0 then REST else TAIL[pong i 1] and pong i j = TAIL[HIDE[ping] (i - j)] in ping words",
    "let rec go i = i = 0 && REST > 0 || i > 0 && go (i - 1) in if HIDE[go] words then 1 else 0",
    "let forget _ = fun n -> n + 1 and wrap f = fun n -> f n + 1 in let f = ref succ in \
     for _ = 1 to words do f := (if NO then wrap else HIDE[forget]) !f done; REST + hide wrap !f 1",
    "let rec go i f = if i = 0 then REST + f () else let n = f () in go (i - 1) HIDE[fun () -> n] in \
     go words (fun () -> 0)",
    "let rec go i pair = if i = 0 then REST + fst pair else let n = fst pair in go (i - 1) (n, hide [i]) in \
     go words (0, [])",
    "let open struct type stream = Next of int * stream Lazy.t end in \
     let rec from i = Next (i, lazy (from (i + 1))) in \
     let rec walk (Next (i, rest)) = if i = words then REST else TAIL[walk (Lazy.force rest)] in \
     let numbers = from 0 in WITHIN[TAIL[HIDE[walk] numbers]]",
    "Seq.fold_left (fun n i -> if i = words then REST else n) 0 (Seq.memoize (Seq.init (words + 1) Fun.id))",
    "folded (fun n i -> if i = words then REST else n) 0 (upto 1 words)",
    "let last = ref 0 in List.iter (fun i -> if i = words then last := REST) (List.init (words + 1) Fun.id); !last",
    "try for _ = 1 to words do ignore WITHIN[Effect.perform Start] done; REST \
     with effect Start, k -> TAIL[Effect.Deep.continue k 1]",
    "try for _ = 1 to words do try ignore (Effect.perform Start) with Exit -> () done; REST \
     with effect Start, k -> TAIL[Effect.Deep.discontinue k Exit]",
    "deep (fun () -> for _ = 1 to words do ignore WITHIN[Effect.perform Start] done; REST) (fun k -> TAIL[k 1])",
    "let rec drive k = shallow k (fun k -> TAIL[drive k]) in \
     drive (Effect.Shallow.fiber (fun _ -> for _ = 1 to words do ignore WITHIN[Effect.perform Start] done; REST))",
    "let next = ref (fun () -> 0) and n = ref 0 in \
     ignore (try while true do ignore (Effect.perform Start) done; 0 \
     with effect Start, k -> next := (fun () -> Effect.Deep.continue k 1); 0); \
     for _ = 1 to words do n := !next () done; REST + !next ()",
    "Prompt.reset mark (fun () -> \
     for _ = 1 to words do ignore WITHIN[Prompt.control mark (fun k -> TAIL[k 1])] done; REST)",
    "Prompt.reset mark (fun () -> for _ = 1 to words do ignore WITHIN[Prompt.shift0 mark (fun k -> \
     TAIL[k 1])] done; REST)",
    "let n = ref 0 and again = ref ignore in callcc (fun k -> again := k); incr n; if !n < words then !again (); REST",
];
