//! Top-level phrases that drop a large value. Each defines `NAME : unit -> int`, which is called after the last probe.
//!
//! A large value that a recursive function needs in the last phrase may keep a slot, so none is used in that way.

pub const PHRASES: &[&str] = &[
    "let x = enlarge () let n = USE let NAME () = n",
    "let x = hide (enlarge ()) let n = size x let m = REST let NAME () = n + m",
    "let (x, n) = hide (enlarge (), 1) let m = USE let NAME () = n + m",
    "let pair = hide (enlarge (), 1) let n = snd pair let NAME () = n",
    "let x = hide (enlarge ()) let get () = size x let n = HIDE[get] () + get () let NAME () = n",
    "let x = hide (enlarge ()) let rec sum i = if i = 0 then 0 else size x + sum (i - 1) let n = sum ONE \
     let NAME () = n",
    "let get = let x = hide (enlarge ()) in fun () -> USE let n = HIDE[get] () let NAME () = n",
    "let r = ref (enlarge ()) let () = r := hide (enlarge ()) let n = size !r let NAME () = n",
    "module F (X : sig val x : large end) = struct let n = size X.x let get () = n end \
     module M = F (struct let x = hide (enlarge ()) end) let NAME = M.get",
    "let n = let x = enlarge () in USE let NAME () = n",
    "let (n, _) = hide (1, enlarge ()) let NAME () = n",
    "let (n, (_, m)) = HIDE[fun x -> (size x, (x, 1))] (enlarge ()) let NAME () = n + m",
    "let { count = n; _ } = hide { item = enlarge (); count = 1; weight = 0. } let NAME () = n",
    "let Note { rank; _ } = hide (Note { body = enlarge (); rank = 1 }) let NAME () = rank",
    "let ((n, Some _) | (n, None)) = hide (1, Some (enlarge ())) let NAME () = n",
    "let [| (NAME, _) |] = hide [| ((fun () -> 1), enlarge ()) |]",
    "let (lazy (n, _)) = hide (lazy (1, enlarge ())) let NAME () = n",
    "let n = ONE and _ = hide (enlarge ()) let NAME () = n",
    "let _ = hide (enlarge ()) let NAME () = 1",
    "hide (enlarge ());; let NAME () = 1",
    "let NAME = let x = hide (enlarge ()) in let n = size x in fun () -> n",
    "let NAME = let (x, n) = hide (enlarge (), 1) in let m = USE in fun () -> n + m",
    "let forget _ () = 1 let n = HIDE[forget] (enlarge ()) () let NAME = HIDE[forget] (enlarge ())",
    "let measure x = let n = size x in fun () -> n let NAME = HIDE[measure] (hide (enlarge ()))",
    "let r = ref [enlarge ()] let n = List.length !r let () = r := [] let NAME () = n + List.length !r",
    "let delayed = let x = enlarge () in lazy (size x) let n = Lazy.force delayed let NAME () = n + Lazy.force delayed",
    "module M = struct let (n, _) = hide (1, enlarge ()) end let NAME () = M.n",
    "module F (X : sig val create : unit -> large end) = struct let (n, _) = hide (1, X.create ()) end \
     module M = F (struct let create = enlarge end) module N = F (struct let create = enlarge end) \
     let NAME () = M.n + N.n",
    "let n = let module M = struct let x = hide (enlarge ()) end in size M.x let NAME () = n",
    "let n = try raise (Thrown (enlarge (), 1)) with Thrown (_, n) -> n let NAME () = n",
];
