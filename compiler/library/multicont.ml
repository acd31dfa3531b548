(* The interface of the multicont package. Continuations are immutable here, so a clone is the original. *)

module Deep = struct
  type ('a, 'b) resumption = Resumption of ('a, 'b) continuation [@@abstract]

  let promote k = Resumption k
  let demote (Resumption k) = k
  let resume (Resumption k) value = Effect.Deep.continue k value
  let abort (Resumption k) raised = Effect.Deep.discontinue k raised
  let clone_continuation (k : ('a, 'b) continuation) = k
  let drop_continuation (_ : ('a, 'b) continuation) = ()
end

module Shallow = struct
  type ('a, 'b) resumption = Resumption of ('a, 'b) Effect.Shallow.continuation [@@abstract]

  let promote k = Resumption k
  let demote (Resumption k) = k
  let resume_with (Resumption k) value handler = Effect.Shallow.continue_with k value handler
  let abort_with (Resumption k) raised handler = Effect.Shallow.discontinue_with k raised handler
  let clone_continuation (k : ('a, 'b) Effect.Shallow.continuation) = k
  let drop_continuation (_ : ('a, 'b) Effect.Shallow.continuation) = ()
end
