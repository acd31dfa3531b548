(* Semaphores. A program has one thread, so waiting for one would never end. *)

module Counting = struct
  type t = { mutable count : int } [@@abstract]

  let make count = if count < 0 then invalid_arg "Semaphore.Counting.init: wrong initial value" else { count }
  let get_value s = s.count
  let try_acquire s = s.count > 0 && (s.count <- s.count - 1; true)
  let acquire s = if not (try_acquire s) then Mutex.deadlock "Semaphore.Counting.acquire"

  let release s =
    if s.count = max_int then raise (Sys_error "Semaphore.Counting.release: overflow");
    s.count <- s.count + 1
end

module Binary = struct
  type t = { mutable free : bool } [@@abstract]

  let make free = { free }
  let try_acquire s = s.free && (s.free <- false; true)
  let acquire s = if not (try_acquire s) then Mutex.deadlock "Semaphore.Binary.acquire"
  let release s = s.free <- true
end
