(* Effect handlers. Every continuation may be resumed any number of times. *)

type 'a t = 'a eff = ..

exception Unhandled = Unhandled_effect
exception Continuation_already_resumed

external perform : 'a t -> 'a = "%perform"

(* In tail position of an effect case: passes the operation on to the next handler. *)
external forward : unit -> 'a = "%forward" [@@internal]

module Deep = struct
  type nonrec ('a, 'b) continuation = ('a, 'b) continuation

  external continue : ('a, 'b) continuation -> 'a -> 'b = "%continue"
  external discontinue : ('a, 'b) continuation -> exn -> 'b = "%discontinue"

  type ('a, 'b) handler = {
    retc : 'a -> 'b;
    exnc : exn -> 'b;
    effc : 'c. 'c t -> (('c, 'b) continuation -> 'b) option;
  }

  let match_with body argument (handler : ('a, 'b) handler) =
    match body argument with
    | result -> handler.retc result
    | exception raised -> handler.exnc raised
    | effect operation, k -> ( match handler.effc operation with Some case -> case k | None -> forward ())

  type 'a effect_handler = { effc : 'b. 'b t -> (('b, 'a) continuation -> 'a) option }

  let try_with body argument (handler : 'a effect_handler) =
    match body argument with
    | result -> result
    | effect operation, k -> ( match handler.effc operation with Some case -> case k | None -> forward ())

  include struct
    let discontinue_with_backtrace k raised (_ : Printexc.raw_backtrace) = discontinue k raised
    let get_callstack (_ : ('a, 'b) continuation) depth = Printexc.get_callstack depth
  end
  [@@yielding]
end

module Shallow = struct
  type ('a, 'b) continuation = Fresh of ('a -> 'b) | Suspended of ('a, 'b) Deep.continuation [@@abstract]

  type ('a, 'b) handler = {
    retc : 'a -> 'b;
    exnc : exn -> 'b;
    effc : 'c. 'c t -> (('c, 'a) continuation -> 'b) option;
  }

  let fiber body = Fresh body

  (* The resumption is in tail position of the handled body, so a handler installed anew each turn adds no frame. *)
  let continue_with k value handler =
    match[@shallow] (match k with Fresh body -> body value | Suspended k -> Deep.continue k value) with
    | result -> handler.retc result
    | exception raised -> handler.exnc raised
    | effect operation, k -> ( match handler.effc operation with Some case -> case (Suspended k) | None -> forward ())

  let discontinue_with k raised handler =
    let throw () = match k with Fresh _ -> raise raised | Suspended k -> Deep.discontinue k raised in
    continue_with (Fresh throw) () handler

  include struct
    let discontinue_with_backtrace k raised (_ : Printexc.raw_backtrace) handler = discontinue_with k raised handler
    let get_callstack (_ : ('a, 'b) continuation) depth = Printexc.get_callstack depth
  end
  [@@yielding]
end
