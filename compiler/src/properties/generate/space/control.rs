//! Exceptions, handlers, prompts and `callcc` that drop a frame, a handler or a continuation with a large value in it.

use super::Composer;

/// `deep body case` handles `Start` with a record, and gives `case` a function that resumes.
pub const DEEP: &str = "let deep body (case : (int -> int) -> int) = Effect.Deep.try_with body () \
     { effc = fun (type c) (operation : c Effect.t) -> match operation with \
     | Start -> Some (fun (k : (c, int) Effect.Deep.continuation) -> case (Effect.Deep.continue k)) | _ -> None }";

/// `shallow k case` runs `k` until it performs `Start`, and `resume k` runs it with no handler.
pub const SHALLOW: &str = "let shallow k (case : (int, int) Effect.Shallow.continuation -> int) = \
     Effect.Shallow.continue_with k 1 { retc = Fun.id; exnc = raise; effc = fun (type c) (operation : c Effect.t) -> \
     match operation with Start -> Some (fun (k : (c, int) Effect.Shallow.continuation) -> case k) | _ -> None } \
     let resume k = Effect.Shallow.continue_with k 1 { retc = Fun.id; exnc = raise; effc = fun _ -> None }";

pub const CONTROL: &[&str] = &[
    // Exceptions.
    "try WITHIN[HIDE[raise] Exit] with Exit -> USE",
    "try WITHIN[HIDE[raise] Exit] + size x with Exit -> REST",
    "try WITHIN[HIDE[raise] (Thrown (x, 1))] with Thrown (x, n) -> USE + n",
    "let n = try hide 1 with Exit -> size x in REST + n",
    "match HIDE[succ] 1 with n -> REST + n | exception Exit -> size x",
    "let n = ONE in try USE with Exit -> n",
    "try (try HIDE[raise] Exit with Not_found -> size x) with Exit -> REST",
    "let n = ONE in Fun.protect ~finally:(fun () -> ignore (hide n)) (fun () -> USE)",
    // Cases that drop their continuation.
    "try (try HIDE[Effect.perform] Start with Exit -> size x) with effect Start, _ -> REST",
    "try (try HIDE[Effect.perform] Start with effect Aside, _ -> size x) with effect Start, _ -> REST",
    "try WITHIN[Effect.perform (Give x)] with effect Give x, _ -> USE",
    // Cases that resume.
    "try WITHIN[Effect.perform (Give x)] with effect Give x, k -> Effect.Deep.continue k USE",
    "try WITHIN[Effect.perform (Give x)] + REST with effect Give y, k -> Effect.Deep.continue k (size y)",
    "try WITHIN[Effect.perform (Give x)] + REST with effect Give y, k -> let n = size y in \
     Effect.Deep.continue k 1 + n",
    "try WITHIN[Effect.perform Start] + size x with effect Start, k -> let n = Effect.Deep.continue k 1 in REST + n",
    "try WITHIN[Effect.perform Start] + USE with effect Start, k -> 1 + Effect.Deep.continue k 1",
    "try let x = Effect.perform Take in USE with effect Take, k -> Effect.Deep.continue k (enlarge ())",
    "try (try Effect.perform Start + size x with Exit -> REST) with effect Start, k -> Effect.Deep.discontinue k Exit",
    "let saved = ref succ in \
     let n = try WITHIN[Effect.perform Start] with effect Start, k -> saved := Effect.Deep.continue k; 0 in \
     let m = size x in REST + !saved (n + m)",
    // Handlers as records.
    "deep (fun () -> WITHIN[Effect.perform Start] + size x) (fun _ -> REST)",
    "deep (fun () -> WITHIN[Effect.perform Start]) (fun _ -> USE)",
    "deep (fun () -> USE + Effect.perform Start) (fun k -> k 1)",
    "shallow (Effect.Shallow.fiber (fun _ -> WITHIN[Effect.perform Start] + size x)) (fun _ -> REST)",
    "shallow (Effect.Shallow.fiber (fun _ -> WITHIN[Effect.perform Start])) (fun k -> USE + resume k)",
    "shallow (Effect.Shallow.fiber (fun _ -> WITHIN[Effect.perform Start] + REST)) (fun k -> ignore (hide x); \
     resume k)",
    "shallow (Effect.Shallow.fiber (fun _ -> let n = size x in Effect.perform Start + n)) (fun k -> REST + resume k)",
    // Prompts.
    "Prompt.reset mark (fun () -> USE)",
    "Prompt.reset mark (fun () -> WITHIN[Prompt.abort mark 1] + size x) + REST",
    "Prompt.reset mark (fun () -> WITHIN[Prompt.shift mark (fun _ -> REST)] + size x)",
    "Prompt.reset mark (fun () -> WITHIN[Prompt.control mark (fun k -> USE + k 1)])",
    "Prompt.reset mark (fun () -> WITHIN[Prompt.shift mark (fun k -> k 1 + REST)] + size x)",
    "Prompt.reset mark (fun () -> try Prompt.control0 mark (fun _ -> REST) with Exit -> size x)",
    "let saved = ref succ in \
     let n = try Prompt.reset mark (fun () -> WITHIN[Prompt.shift mark (fun k -> saved := k; 0)]) \
     with Exit -> size x in \
     let m = size x in REST + !saved (n + m)",
    "let t = make_prompt_tag () in call_with_prompt t (fun () -> WITHIN[abort_to_prompt t x]) (fun k x -> USE + k 1)",
    "let t = make_prompt_tag () in call_with_prompt t (fun () -> WITHIN[abort_to_prompt t 1] + REST) \
     (fun k n -> k (n + size x))",
    // `callcc`.
    "callcc (fun k -> WITHIN[HIDE[k] 1] + size x) + REST",
    "callcc (fun k -> if NO then k 0 else USE)",
    "callcc (fun k -> try HIDE[k] 1 with Exit -> size x) + REST",
    "let x = callcc (fun k -> ignore (HIDE[k] x); enlarge ()) in USE",
];

impl Composer<'_> {
    /// A handler that is left by one of its cases, which goes on. Its body and its other cases may mention `x`.
    pub(super) fn handled(&mut self) -> String {
        let [pending, mut returned, mut caught, resumed, other] =
            [(); 5].map(|()| self.generator.pick(&["1", "1", "size x"]));
        let next = self.generator.pick(&["USE", "USE", "REST"]);
        let resuming = format!("Effect.Deep.continue k ({resumed})");
        let case = match self.generator.rng.u8(..6) {
            0..3 => format!("_ -> {next}"),
            3 => format!("k -> if NO then {resuming} else {next}"),
            4 => {
                returned = next;
                format!("k -> {resuming}")
            }
            _ => {
                caught = next;
                "k -> Effect.Deep.discontinue k Exit".into()
            }
        };
        format!(
            "match WITHIN[Effect.perform Start] + {pending} with n -> {returned} + n | exception Exit -> {caught} \
             | effect Give y, k -> Effect.Deep.continue k (size y + {other}) | effect Start, {case}"
        )
    }
}
