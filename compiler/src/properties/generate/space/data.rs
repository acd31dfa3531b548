//! Data that holds a large value beside a small one, and is taken apart or overwritten.

pub const DATA: &[&str] = &[
    "let (x, n) = hide (x, 1) in USE + n",
    "let (_, n) = hide (x, 1) in REST + n",
    "let (_, n) = hide (x, 1) in if REST < 0 then n else 0",
    "let pair = HIDE[fun y -> (y, 1)] x in let n = snd pair in let f () = n in REST + HIDE[f] ()",
    "let f (x, n) = USE + n in if NO then f (x, 0) else HIDE[f] (hide (x, 1))",
    "let f (_, (n, _)) = fun () -> n in let g = HIDE[f] (hide (1, (1, x))) in REST + g ()",
    "let pair = hide (x, 1) in let other = (snd pair, 2) in REST + fst (hide other)",
    "let { item = x; count = n; _ } = hide { item = x; count = 1; weight = 0. } in USE + n",
    "let r = { (hide { item = x; count = 1; weight = 0. }) with item = () } in REST + (hide r).count",
    "match hide (Note { body = x; rank = 1 }) with Note { body = x; rank } -> USE + rank",
    "match hide (Note { body = Some x; rank = 1 }) with Note r -> \
     let other = Note { r with body = None } in REST + (match hide other with Note s -> s.rank)",
    "match hide (Some x, [1]) with (Some x, n :: _) -> USE + n | (None, _) | (_, []) -> 0",
    "match hide [(1, x); (2, x)] with [(n, _); (m, _)] when n < m -> REST + n + m | _ -> 0",
    "match hide (x, 1) with (_, 0) as pair -> size (fst pair) | (_, n) -> REST + n",
    "match hide [| (x, 1) |] with [| (x, n) |] -> USE + n | _ -> 0",
    "let cells = hide [| Some x |] in let n = Array.length cells in REST + n",
    "let r = ref (Some x) in let n = size x in r := None; REST + (match !r with Some y -> size y | None -> n)",
    "let r = hide (ref (Some x)) in (match !r \
     with Some x -> r := None; USE | None -> 0) + (if !r == None then 1 else 0)",
    "let r = ref [x] in let clear () = r := [] in HIDE[clear] (); let n = REST in r := []; n + List.length !r",
    "cache := Some x; match !cache with Some x -> cache := None; USE | None -> 0",
    "cache := Some x; let n = hide 1 in cache := None; let m = REST in cache := None; n + m",
    "let slot = hide (Full { held = [x]; hits = 1 }) in \
     match slot with Full r -> r.held <- []; REST + r.hits | Spare _ -> 0",
    "let delayed = hide (lazy (size x)) in let n = Lazy.force delayed in REST + Lazy.force delayed + n",
    "let delayed = lazy USE in let n = Lazy.force (hide delayed) in n + Lazy.force delayed",
    "let delayed = hide (lazy (if size x >= 0 then raise Exit else 0)) in \
     let force () = try Lazy.force delayed with Exit -> 0 in force () + REST + force ()",
    "let sizes = mapped (fun y -> size y) [x; x] in REST + folded (+) 0 sizes",
    "folded (+) 0 (mapped (function Some y -> size y | None -> REST) (hide [Some x; None]))",
    "List.fold_left (fun n y -> match y with Some x -> USE + n | None -> n) 0 (hide [None; Some x])",
];
