//! Where a large value is made, and what may surround a part of a template. A context's own names end in `'`.

pub const BIRTHS: &[&str] = &[
    "let x = enlarge () in USE",
    "let x = hide (enlarge ()) in USE",
    "let x = hide (enlarge ()) in WITHIN[USE]",
    "HIDE[fun x -> USE] (enlarge ())",
    "let live x = USE in let first = live (enlarge ()) in first + live (hide (enlarge ()))",
    "let total = ref 0 in for _ = 0 to ONE do let x = hide (enlarge ()) in total := !total + USE done; !total",
    "let rec live i = if i < 0 then 0 else let x = hide (enlarge ()) in let n = USE in n + live (i - 1) in live ONE",
];

/// Templates in which `x` may still be alive at a hole, so that only the unoptimised program says how much is.
pub const HOLDING: &[&str] = &[
    "REST + size x",
    "let n = USE in if NO then size x else n",
    "try USE with Exit -> size x",
    // As in OCaml, parameters are taken apart only once all of them are there.
    "let f (_, n) m = n + m in let g = HIDE[f] (hide (x, 1)) in REST + g 1",
    "let total = ref 0 in for _ = 0 to ONE do total := !total + USE done; !total",
    "let f = HIDE[fun () -> USE] in f () + f ()",
    "match WITHIN[Effect.perform Start] with n -> n | effect Start, k -> let n = USE in Effect.Deep.continue k n",
    "match WITHIN[Effect.perform Start] + USE \
     with n -> n | effect Start, k -> Effect.Deep.(continue k 1 + continue k 2)",
    "Prompt.reset mark (fun () -> WITHIN[Prompt.shift mark (fun k -> k (k 1))] + USE)",
];

/// Where a `USE` or a `REST` may stand. The conversion treats these unlike the last expression of a function or a case.
pub const POSITIONS: &[&str] = &[
    "let n' = HOLE in n' + 1",
    "let n' = HOLE in hide n'",
    "ignore HOLE; 1",
    "if HOLE < 0 then 0 else 1",
    "match HOLE with 0 -> 1 | n' -> n'",
    "match ONE with 1 when HOLE < 0 -> 0 | _ -> 1",
    "fst (hide (1, HOLE))",
];

pub const UNKNOWN: &[&str] = &["hide HOLE"];

pub const DISGUISES: &[&str] = &[
    "hide HOLE",
    "let f' = HOLE in ignore (hide f'); f'",
    "let f' = HOLE in fun a' -> if NO then f' a' else f' a'",
    "fst (hide (HOLE, 0))",
    "!(ref HOLE)",
    "if NO then (fun _ -> raise Not_found) else HOLE",
];

pub const FRAMES: &[&str] = &[
    "1 + HOLE",
    "hide (fun () -> HOLE) () + 1",
    "let rec down' i' = if i' = 0 then HOLE else 1 + down' (i' - 1) in down' ONE",
    "try HOLE with Not_found -> 0",
    "match HOLE with n' -> n' + 1 | exception Not_found -> 0",
    "try HOLE with effect Aside, k' -> Effect.Deep.continue k' 1",
    "try Effect.perform Aside + HOLE with effect Aside, k' -> 1 + Effect.Deep.continue k' 1",
    "Prompt.reset (Prompt.make ()) (fun () -> HOLE)",
    "1 + callcc (fun k' -> if NO then k' 0 else HOLE)",
];

pub const TAILS: &[&str] = &[
    "if NO then 0 else HOLE",
    "match hide (Some 1) with Some _ -> HOLE | None -> 0",
    "hide (fun () -> HOLE) ()",
    "hide (fun _ _ -> HOLE) 1 2",
    "hide (fun f' -> f' 1) (fun _ -> HOLE)",
    "1 |> fun _ -> HOLE",
    "let module M' = struct exception E let n' = ONE end in HOLE",
    "try hide raise Not_found with Not_found -> HOLE",
    "match hide 1 with _ -> HOLE | exception Not_found -> 0",
    "match hide 1 with _ -> HOLE | effect Aside, _ -> 0",
    "try 1 + Effect.perform Aside with effect Aside, _ -> HOLE",
    "callcc (fun k' -> if NO then k' 0 else HOLE)",
    "let t' = make_prompt_tag () in call_with_prompt t' (fun () -> 1 + abort_to_prompt t' ()) (fun _ () -> HOLE)",
];
