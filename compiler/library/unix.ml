(* Linux's system calls, over the routines of runtime/src/routines/unix. A routine that fails gives minus its errno.
   Further results wait in the runtime's text, which must be taken before any other routine runs. *)

(* Errors *)

type error =
  | E2BIG | EACCES | EAGAIN | EBADF | EBUSY | ECHILD | EDEADLK | EDOM | EEXIST | EFAULT | EFBIG | EINTR | EINVAL | EIO
  | EISDIR | EMFILE | EMLINK | ENAMETOOLONG | ENFILE | ENODEV | ENOENT | ENOEXEC | ENOLCK | ENOMEM | ENOSPC | ENOSYS
  | ENOTDIR | ENOTEMPTY | ENOTTY | ENXIO | EPERM | EPIPE | ERANGE | EROFS | ESPIPE | ESRCH | EXDEV | EWOULDBLOCK
  | EINPROGRESS | EALREADY | ENOTSOCK | EDESTADDRREQ | EMSGSIZE | EPROTOTYPE | ENOPROTOOPT | EPROTONOSUPPORT
  | ESOCKTNOSUPPORT | EOPNOTSUPP | EPFNOSUPPORT | EAFNOSUPPORT | EADDRINUSE | EADDRNOTAVAIL | ENETDOWN | ENETUNREACH
  | ENETRESET | ECONNABORTED | ECONNRESET | ENOBUFS | EISCONN | ENOTCONN | ESHUTDOWN | ETOOMANYREFS | ETIMEDOUT
  | ECONNREFUSED | EHOSTDOWN | EHOSTUNREACH | ELOOP | EOVERFLOW | EUNKNOWNERR of int

exception Unix_error of error * string * string

let errnos =
  [ (11, EAGAIN); (1, EPERM); (2, ENOENT); (3, ESRCH); (4, EINTR); (5, EIO); (6, ENXIO); (7, E2BIG); (8, ENOEXEC);
    (9, EBADF); (10, ECHILD); (11, EWOULDBLOCK); (12, ENOMEM); (13, EACCES); (14, EFAULT); (16, EBUSY); (17, EEXIST);
    (18, EXDEV); (19, ENODEV); (20, ENOTDIR); (21, EISDIR); (22, EINVAL); (23, ENFILE); (24, EMFILE); (25, ENOTTY);
    (27, EFBIG); (28, ENOSPC); (29, ESPIPE); (30, EROFS); (31, EMLINK); (32, EPIPE); (33, EDOM); (34, ERANGE);
    (35, EDEADLK); (36, ENAMETOOLONG); (37, ENOLCK); (38, ENOSYS); (39, ENOTEMPTY); (40, ELOOP); (75, EOVERFLOW);
    (88, ENOTSOCK); (89, EDESTADDRREQ); (90, EMSGSIZE); (91, EPROTOTYPE); (92, ENOPROTOOPT); (93, EPROTONOSUPPORT);
    (94, ESOCKTNOSUPPORT); (95, EOPNOTSUPP); (96, EPFNOSUPPORT); (97, EAFNOSUPPORT); (98, EADDRINUSE);
    (99, EADDRNOTAVAIL); (100, ENETDOWN); (101, ENETUNREACH); (102, ENETRESET); (103, ECONNABORTED); (104, ECONNRESET);
    (105, ENOBUFS); (106, EISCONN); (107, ENOTCONN); (108, ESHUTDOWN); (109, ETOOMANYREFS); (110, ETIMEDOUT);
    (111, ECONNREFUSED); (112, EHOSTDOWN); (113, EHOSTUNREACH); (114, EALREADY); (115, EINPROGRESS) ]
[@@internal]

external text_add_error : int -> unit = "%text_add_error" [@@internal]

let error_of_errno errno = match List.assoc_opt errno errnos with Some e -> e | None -> EUNKNOWNERR errno [@@internal]
let fail error call argument = raise (Unix_error (error, call, argument)) [@@internal]
let checked call argument n = if n < 0 then fail (error_of_errno (-n)) call argument else n [@@internal]
let check call argument n = ignore (checked call argument n) [@@internal]
let checked_text call argument n = check call argument n; take_text () [@@internal]

(* The signed little-endian number of [size] bytes, from place [at]. *)
let number_at text at size =
  let n = ref 0 and spare = 64 - (8 * size) in
  for place = at + size - 1 downto at do n := (!n lsl 8) lor int_of_char text.[place] done;
  (!n lsl spare) asr spare
[@@internal]

let word text index = number_at text (8 * index) 8 [@@internal]
let packed size n = String.init size (fun place -> low_byte (n asr (8 * place))) [@@internal]
let packed_all size numbers = String.concat "" (List.map (packed size) numbers) [@@internal]
let bits_of bit flags = List.fold_left (fun bits flag -> bits lor bit flag) 0 flags [@@internal]

let error_message error =
  text_add_error (match error with EUNKNOWNERR n -> n | _ -> fst (List.find (fun (_, e) -> e = error) errnos));
  take_text ()

let handle_unix_error f x =
  try f x
  with Unix_error (error, call, argument) ->
    let subject = if argument = "" then "" else " on \"" ^ argument ^ "\"" in
    prerr_endline (Sys.executable_name ^ ": \"" ^ call ^ "\" failed" ^ subject ^ ": " ^ error_message error);
    exit 2

(* The environment and the process *)

external process_environment : unit -> int = "%process_environment" [@@internal]
external process_set_variable : string -> string -> int = "%process_set_variable" [@@internal]
external process_identity : int -> int = "%process_identity" [@@internal]
external text_add_host_name : unit -> int = "%text_add_host_name" [@@internal]

let environment () = Sys.take_names (process_environment ())
let unsafe_environment = environment
let getenv = Sys.getenv
let unsafe_getenv = getenv
let getpid () = process_identity 0
let getppid () = process_identity 1
let getuid () = process_identity 2
let geteuid () = process_identity 3
let getgid () = process_identity 4
let getegid () = process_identity 5
let gethostname () = checked_text "gethostname" "" (text_add_host_name ())

(* The variable's name ends at the first [=], even one in [name]. *)
let putenv name value =
  let entry = name ^ "=" ^ value in
  let cut = String.index entry '=' in
  let rest = String.sub entry (cut + 1) (String.length entry - cut - 1) in
  check "putenv" name (process_set_variable (String.sub entry 0 cut) rest)

(* Time *)

type process_times = { tms_utime : float; tms_stime : float; tms_cutime : float; tms_cstime : float }

type tm = {
  tm_sec : int; tm_min : int; tm_hour : int; tm_mday : int; tm_mon : int; tm_year : int; tm_wday : int; tm_yday : int;
  tm_isdst : bool;
}

external clock_now : unit -> float = "%clock_now" [@@internal]
external clock_sleep : float -> int = "%clock_sleep" [@@internal]
external clock_to_calendar : int -> bool -> int = "%clock_to_calendar" [@@internal]
external clock_from_calendar : string -> int = "%clock_from_calendar" [@@internal]
external clock_usage : bool -> int = "%clock_usage" [@@internal]

let gettimeofday () = clock_now ()
let time () = floor (clock_now ())
let sleepf seconds = check "sleep" "" (clock_sleep seconds)
let sleep seconds = sleepf (float seconds)

let tm_of_text text =
  { tm_sec = word text 0; tm_min = word text 1; tm_hour = word text 2; tm_mday = word text 3; tm_mon = word text 4;
    tm_year = word text 5; tm_wday = word text 6; tm_yday = word text 7; tm_isdst = word text 8 <> 0 }
[@@internal]

let calendar call local seconds =
  if not (abs_float seconds < 1e18) then fail EINVAL call "";
  tm_of_text (checked_text call "" (clock_to_calendar (int_of_float seconds) local))
[@@internal]

let gmtime seconds = calendar "gmtime" false seconds
let localtime seconds = calendar "localtime" true seconds

let mktime t =
  let fields = packed_all 8 [ t.tm_sec; t.tm_min; t.tm_hour; t.tm_mday; t.tm_mon; t.tm_year ] in
  let text = checked_text "mktime" "" (clock_from_calendar fields) in
  (float (word text 9), tm_of_text text)

(* The thread may have compiled the program too, so its usage only says how to share out [Sys.time]. *)
let times () =
  let usage children =
    let text = checked_text "times" "" (clock_usage children) in
    (float (word text 0) /. 1e6, float (word text 1) /. 1e6)
  in
  let user, system = usage false and tms_cutime, tms_cstime = usage true and total = Sys.time () in
  let tms_stime = if system = 0. then 0. else total *. (system /. (user +. system)) in
  { tms_utime = total -. tms_stime; tms_stime; tms_cutime; tms_cstime }

(* Descriptors *)

type file_descr = Descriptor of int [@@abstract]
type file_perm = int
type seek_command = SEEK_SET | SEEK_CUR | SEEK_END

type open_flag =
  | O_RDONLY | O_WRONLY | O_RDWR | O_NONBLOCK | O_APPEND | O_CREAT | O_TRUNC | O_EXCL | O_NOCTTY | O_DSYNC | O_SYNC
  | O_RSYNC | O_SHARE_DELETE | O_CLOEXEC | O_KEEPEXEC

external open_flag_number : open_flag -> int = "%ordinal" [@@internal]
external origin_number : seek_command -> int = "%ordinal" [@@internal]
external descriptor_open : string -> int -> int -> bool -> int = "%descriptor_open" [@@internal]
external descriptor_close : int -> int = "%descriptor_close" [@@internal]
external descriptor_read : int -> bytes -> int -> int -> int = "%descriptor_read" [@@internal]
external descriptor_write : int -> string -> int -> int -> int = "%descriptor_write" [@@internal]
external descriptor_seek : int -> int -> int -> int = "%descriptor_seek" [@@internal]
external descriptor_sync : int -> int = "%descriptor_sync" [@@internal]
external descriptor_truncate : int -> int -> int = "%descriptor_truncate" [@@internal]
external descriptor_set_permissions : int -> int -> int = "%descriptor_set_permissions" [@@internal]
external descriptor_set_owner : int -> int -> int -> int = "%descriptor_set_owner" [@@internal]
external descriptor_is_terminal : int -> bool = "%descriptor_is_terminal" [@@internal]
external descriptor_duplicate : int -> bool -> int = "%descriptor_duplicate" [@@internal]
external descriptor_redirect : int -> int -> bool -> int = "%descriptor_redirect" [@@internal]
external descriptor_pipe : bool -> int = "%descriptor_pipe" [@@internal]
external descriptor_set_blocking : int -> bool -> int = "%descriptor_set_blocking" [@@internal]
external descriptor_set_close_on_exec : int -> bool -> int = "%descriptor_set_close_on_exec" [@@internal]
external descriptor_poll : bytes -> float -> int = "%descriptor_poll" [@@internal]

let stdin = Descriptor 0
let stdout = Descriptor 1
let stderr = Descriptor 2

let openfile path flags (permissions : file_perm) =
  let bits = bits_of (fun flag -> 1 lsl open_flag_number flag) flags in
  Descriptor (checked "open" path (descriptor_open path bits permissions (List.mem O_CLOEXEC flags)))

let close (Descriptor d) = check "close" "" (descriptor_close d)
let fsync (Descriptor d) = check "fsync" "" (descriptor_sync d)
let lseek (Descriptor d) offset origin = checked "lseek" "" (descriptor_seek d offset (origin_number origin))
let ftruncate (Descriptor d) length = check "ftruncate" "" (descriptor_truncate d length)
let fchmod (Descriptor d) (permissions : file_perm) = check "fchmod" "" (descriptor_set_permissions d permissions)
let fchown (Descriptor d) user group = check "fchown" "" (descriptor_set_owner d user group)
let isatty (Descriptor d) = descriptor_is_terminal d
let set_nonblock (Descriptor d) = check "set_nonblock" "" (descriptor_set_blocking d false)
let clear_nonblock (Descriptor d) = check "clear_nonblock" "" (descriptor_set_blocking d true)
let set_close_on_exec (Descriptor d) = check "set_close_on_exec" "" (descriptor_set_close_on_exec d true)
let clear_close_on_exec (Descriptor d) = check "clear_close_on_exec" "" (descriptor_set_close_on_exec d false)
let dup ?(cloexec = false) (Descriptor d) = Descriptor (checked "dup" "" (descriptor_duplicate d cloexec))

let dup2 ?cloexec (Descriptor d) (Descriptor copy) =
  if d <> copy then check "dup2" "" (descriptor_redirect d copy (cloexec = Some true))
  else match cloexec with Some closes -> check "dup2" "" (descriptor_set_close_on_exec d closes) | None -> ()

let descriptor_pair call result =
  let text = checked_text call "" result in
  (Descriptor (word text 0), Descriptor (word text 1))
[@@internal]

let pipe ?(cloexec = false) () = descriptor_pair "pipe" (descriptor_pipe cloexec)

(* As in OCaml, one system call moves no more than this. *)
let one_transfer count = min count 65536 [@@internal]

let read (Descriptor d) b start count =
  check_range "Unix.read" (freeze b) start count;
  checked "read" "" (descriptor_read d b start (one_transfer count))

let single_write_substring (Descriptor d) s start count =
  check_range "Unix.single_write" s start count;
  if count = 0 then 0 else checked "single_write" "" (descriptor_write d s start (one_transfer count))

let write_substring (Descriptor d) s start count =
  check_range "Unix.write" s start count;
  let rec after written =
    if written = count then written
    else
      let more = descriptor_write d s (start + written) (one_transfer (count - written)) in
      if more < 0 && written > 0 && error_of_errno (-more) = EAGAIN then written
      else after (written + checked "write" "" more)
  in
  after 0

let write descriptor b start count = write_substring descriptor (freeze b) start count
let single_write descriptor b start count = single_write_substring descriptor (freeze b) start count

(* A request is a [struct pollfd]: a descriptor in four bytes, the events wanted in two, and those found in two. *)
let select reading writing urgent seconds =
  let input = 1 and priority = 2 and output = 4 and failure = 8 and hang_up = 16 and not_open = 32 in
  let first_writing = List.length reading in
  let first_urgent = first_writing + List.length writing in
  let count = first_urgent + List.length urgent in
  let requests = blank_bytes (8 * count) in
  let ask first events =
    List.iteri (fun index (Descriptor d) ->
        Bytes.set_int32_le requests (8 * (first + index)) (Int32.of_int d);
        Bytes.set_uint16_le requests ((8 * (first + index)) + 4) events)
  in
  let found index = Bytes.get_uint16_le requests ((8 * index) + 6) in
  let rec ready index events chosen = function
    | [] -> chosen
    | _ when found index land not_open <> 0 -> fail EBADF "select" ""
    | next :: rest -> ready (index + 1) events (if found index land events <> 0 then next :: chosen else chosen) rest
  in
  let rec await seconds =
    let started = clock_now () in
    let woken = checked "select" "" (descriptor_poll requests seconds) in
    match
      ( ready 0 (input lor failure lor hang_up) [] reading,
        ready first_writing (output lor failure) [] writing,
        ready first_urgent priority [] urgent )
    with
    | [], [], [] when woken > 0 ->
        (* [poll] reports a hang-up even where it was not asked to, and would again. *)
        for index = 0 to count - 1 do
          if found index <> 0 then Bytes.set_int32_le requests (8 * index) (-1l)
        done;
        await (if seconds < 0. then seconds else max 0. (seconds -. (clock_now () -. started)))
    | lists -> lists
  in
  ask 0 input reading;
  ask first_writing output writing;
  ask first_urgent priority urgent;
  await seconds

(* Files by name *)

type access_permission = R_OK | W_OK | X_OK | F_OK

external path_remove : string -> bool -> int = "%path_remove" [@@internal]
external path_rename : string -> string -> int = "%path_rename" [@@internal]
external path_link : string -> string -> bool -> int = "%path_link" [@@internal]
external path_symbolic_link : string -> string -> int = "%path_symbolic_link" [@@internal]
external path_read_link : string -> int = "%path_read_link" [@@internal]
external path_resolve : string -> int = "%path_resolve" [@@internal]
external path_make_directory : string -> int -> int = "%path_make_directory" [@@internal]
external path_make_pipe : string -> int -> int = "%path_make_pipe" [@@internal]
external path_enter : string -> int = "%path_enter" [@@internal]
external path_set_permissions : string -> int -> int = "%path_set_permissions" [@@internal]
external path_set_owner : string -> int -> int -> int = "%path_set_owner" [@@internal]
external path_set_times : string -> float -> float -> int = "%path_set_times" [@@internal]
external path_access : string -> int -> int = "%path_access" [@@internal]
external path_truncate : string -> int -> int = "%path_truncate" [@@internal]
external process_set_umask : int -> int = "%process_set_umask" [@@internal]

let unlink path = check "unlink" path (path_remove path false)
let rename source target = check "rename" source (path_rename source target)
let link ?(follow = false) source target = check "link" target (path_link source target follow)
let symlink ?to_dir:(_ : bool option) source target = check "symlink" target (path_symbolic_link source target)
let has_symlink () = true
let readlink path = checked_text "readlink" path (path_read_link path)
let realpath path = checked_text "realpath" path (path_resolve path)
let mkdir path (permissions : file_perm) = check "mkdir" path (path_make_directory path permissions)
let mkfifo path (permissions : file_perm) = check "mkfifo" path (path_make_pipe path permissions)
let rmdir path = check "rmdir" path (path_remove path true)
let chdir path = check "chdir" path (path_enter path)
let getcwd () = checked_text "getcwd" "" (path_resolve ".")
let chmod path (permissions : file_perm) = check "chmod" path (path_set_permissions path permissions)
let chown path user group = check "chown" path (path_set_owner path user group)
let utimes path accessed modified = check "utimes" path (path_set_times path accessed modified)
let truncate path length = check "truncate" path (path_truncate path length)
let umask (mask : file_perm) : file_perm = process_set_umask mask

let access path rights =
  check "access" path (path_access path (bits_of (function R_OK -> 4 | W_OK -> 2 | X_OK -> 1 | F_OK -> 0) rights))

(* The status of a file *)

type file_kind = S_REG | S_DIR | S_CHR | S_BLK | S_LNK | S_FIFO | S_SOCK

type stats = {
  st_dev : int; st_ino : int; st_kind : file_kind; st_perm : file_perm; st_nlink : int; st_uid : int; st_gid : int;
  st_rdev : int; st_size : int; st_atime : float; st_mtime : float; st_ctime : float;
}

external path_status : string -> bool -> int = "%path_status" [@@internal]
external descriptor_status : int -> int = "%descriptor_status" [@@internal]

(* The places are those of a [struct statx]. *)
let stats_of_text text =
  let unsigned at = number_at text at 4 land 0xffff_ffff in
  let device at =
    let major = unsigned at and minor = unsigned (at + 4) in
    ((major lsr 12) lsl 44) lor ((minor lsr 8) lsl 20) lor ((major land 0xfff) lsl 8) lor (minor land 0xff)
  in
  let moment at =
    let whole = float (number_at text at 8) in
    let sum = whole +. (float (unsigned (at + 8)) /. 1e9) in
    (* Rounding must not carry it into the next second. *)
    if sum = whole +. 1. then Float.next_after sum whole else sum
  in
  let mode = unsigned 28 in
  let st_kind =
    match (mode lsr 12) land 15 with
    | 1 -> S_FIFO | 2 -> S_CHR | 4 -> S_DIR | 6 -> S_BLK | 10 -> S_LNK | 12 -> S_SOCK | _ -> S_REG
  in
  { st_dev = device 136; st_ino = number_at text 32 8; st_kind; st_perm = mode land 0o7777; st_nlink = unsigned 16;
    st_uid = unsigned 20; st_gid = unsigned 24; st_rdev = device 128; st_size = number_at text 40 8;
    st_atime = moment 64; st_mtime = moment 112; st_ctime = moment 96 }
[@@internal]

let stat path = stats_of_text (checked_text "stat" path (path_status path true))
let lstat path = stats_of_text (checked_text "lstat" path (path_status path false))
let descriptor_stats call (Descriptor d) = stats_of_text (checked_text call "" (descriptor_status d)) [@@internal]
let fstat descriptor = descriptor_stats "fstat" descriptor

module LargeFile = struct
  type narrow_stats = stats [@@internal]

  type stats = {
    st_dev : int; st_ino : int; st_kind : file_kind; st_perm : file_perm; st_nlink : int; st_uid : int; st_gid : int;
    st_rdev : int; st_size : int64; st_atime : float; st_mtime : float; st_ctime : float;
  }

  let widen (s : narrow_stats) : stats =
    { st_dev = s.st_dev; st_ino = s.st_ino; st_kind = s.st_kind; st_perm = s.st_perm; st_nlink = s.st_nlink;
      st_uid = s.st_uid; st_gid = s.st_gid; st_rdev = s.st_rdev; st_size = Int64.of_int s.st_size;
      st_atime = s.st_atime; st_mtime = s.st_mtime; st_ctime = s.st_ctime }
  [@@internal]

  let lseek descriptor offset origin = Int64.of_int (lseek descriptor (Int64.to_int offset) origin)
  let truncate path length = truncate path (Int64.to_int length)
  let ftruncate descriptor length = ftruncate descriptor (Int64.to_int length)
  let stat path = widen (stat path)
  let lstat path = widen (lstat path)
  let fstat descriptor = widen (fstat descriptor)
end

(* Directories *)

(* [entries] holds [struct dirent64]s, of which those before [next] have been read. A closed handle has -1. *)
type dir_handle = { mutable directory : int; mutable entries : string; mutable next : int } [@@abstract]

external descriptor_open_directory : string -> int = "%descriptor_open_directory" [@@internal]
external descriptor_entries : int -> int = "%descriptor_entries" [@@internal]

let opendir path = { directory = checked "opendir" path (descriptor_open_directory path); entries = ""; next = 0 }

let readdir handle =
  if handle.next >= String.length handle.entries then (
    let result = descriptor_entries handle.directory in
    (* OCaml takes any failure but a closed handle for the end. *)
    handle.entries <- (if handle.directory < 0 then checked_text "readdir" "" result else take_text ());
    handle.next <- 0;
    if handle.entries = "" then raise End_of_file);
  let name = handle.next + 19 in
  handle.next <- handle.next + number_at handle.entries (handle.next + 16) 2;
  String.sub handle.entries name (String.index_from handle.entries name '\000' - name)

let rewinddir handle =
  check "rewinddir" "" (descriptor_seek handle.directory 0 0);
  handle.entries <- ""

let closedir handle =
  check "closedir" "" (descriptor_close handle.directory);
  handle.directory <- -1;
  handle.entries <- ""

(* Internet addresses *)

(* The 4 or 16 bytes, as they are sent. *)
type inet_addr = Internet of string [@@abstract]

external internet_address_parse : string -> int = "%internet_address_parse" [@@internal]
external internet_address_print : string -> int = "%internet_address_print" [@@internal]

let inet_addr_of_string s =
  if internet_address_parse s < 0 then failwith "inet_addr_of_string" else Internet (take_text ())

let string_of_inet_addr (Internet host) = checked_text "string_of_inet_addr" "" (internet_address_print host)
let inet_addr_any = Internet "\000\000\000\000"
let inet_addr_loopback = Internet "\127\000\000\001"
let inet6_addr_any = Internet (String.make 16 '\000')
let inet6_addr_loopback = Internet (String.make 15 '\000' ^ "\001")
let is_inet6_addr (Internet host) = String.length host = 16

(* Sockets *)

type socket_domain = PF_UNIX | PF_INET | PF_INET6
type socket_type = SOCK_STREAM | SOCK_DGRAM | SOCK_RAW | SOCK_SEQPACKET
type sockaddr = ADDR_UNIX of string | ADDR_INET of inet_addr * int
type shutdown_command = SHUTDOWN_RECEIVE | SHUTDOWN_SEND | SHUTDOWN_ALL
type msg_flag = MSG_OOB | MSG_DONTROUTE | MSG_PEEK

external shutdown_number : shutdown_command -> int = "%ordinal" [@@internal]
external socket_open : int -> int -> int -> bool -> int = "%socket_open" [@@internal]
external socket_pair : int -> int -> int -> bool -> int = "%socket_pair" [@@internal]
external socket_bind : int -> string -> int = "%socket_bind" [@@internal]
external socket_connect : int -> string -> int = "%socket_connect" [@@internal]
external socket_listen : int -> int -> int = "%socket_listen" [@@internal]
external socket_accept : int -> bool -> int = "%socket_accept" [@@internal]
external socket_shutdown : int -> int -> int = "%socket_shutdown" [@@internal]
external socket_address : int -> bool -> int = "%socket_address" [@@internal]
external socket_receive : int -> bytes -> int -> int -> int -> int = "%socket_receive" [@@internal]
external socket_send : int -> string -> int -> string -> int = "%socket_send" [@@internal]

let family = function PF_UNIX -> 1 | PF_INET -> 2 | PF_INET6 -> 10 [@@internal]
let type_number = function SOCK_STREAM -> 1 | SOCK_DGRAM -> 2 | SOCK_RAW -> 3 | SOCK_SEQPACKET -> 5 [@@internal]
let message_bits flags = bits_of (function MSG_OOB -> 1 | MSG_PEEK -> 2 | MSG_DONTROUTE -> 4) flags [@@internal]

let domain_of_sockaddr = function
  | ADDR_UNIX _ -> PF_UNIX
  | ADDR_INET (host, _) -> if is_inet6_addr host then PF_INET6 else PF_INET

(* A name that starts with a zero byte is in no directory, and may hold more of them. *)
let is_abstract name = name <> "" && name.[0] = '\000' [@@internal]

(* The bytes of a [struct sockaddr]. *)
let encode_address address =
  let rest =
    match address with
    | ADDR_UNIX name when String.length name >= 108 -> fail ENAMETOOLONG "" name
    | ADDR_UNIX name -> if String.contains name '\000' && not (is_abstract name) then fail ENOENT "" name else name
    | ADDR_INET (Internet host, port) ->
        let port = packed 1 (port lsr 8) ^ packed 1 port in
        if String.length host = 4 then port ^ host ^ packed 8 0 else port ^ packed 4 0 ^ host ^ packed 4 0
  in
  packed 2 (family (domain_of_sockaddr address)) ^ rest
[@@internal]

let decode_address text =
  let internet at length = ADDR_INET (Internet (String.sub text at length), String.get_uint16_be text 2) in
  if String.length text < 2 then ADDR_UNIX ""
  else
    match number_at text 0 2 with
    | 1 ->
        let name = String.sub text 2 (String.length text - 2) in
        ADDR_UNIX (if is_abstract name then name else List.hd (String.split_on_char '\000' name))
    | 2 -> internet 4 4
    | 10 -> internet 8 16
    | _ -> fail EAFNOSUPPORT "" ""
[@@internal]

let socket ?(cloexec = false) domain kind protocol =
  Descriptor (checked "socket" "" (socket_open (family domain) (type_number kind) protocol cloexec))

let socketpair ?(cloexec = false) domain kind protocol =
  descriptor_pair "socketpair" (socket_pair (family domain) (type_number kind) protocol cloexec)

let accept ?(cloexec = false) (Descriptor d) =
  let accepted = checked "accept" "" (socket_accept d cloexec) in
  (Descriptor accepted, decode_address (take_text ()))

let bind (Descriptor d) address = check "bind" "" (socket_bind d (encode_address address))
let connect (Descriptor d) address = check "connect" "" (socket_connect d (encode_address address))
let listen (Descriptor d) backlog = check "listen" "" (socket_listen d backlog)
let shutdown (Descriptor d) how = check "shutdown" "" (socket_shutdown d (shutdown_number how))
let getsockname (Descriptor d) = decode_address (checked_text "getsockname" "" (socket_address d false))
let getpeername (Descriptor d) = decode_address (checked_text "getpeername" "" (socket_address d true))

let receive call name (Descriptor d) b start count flags =
  check_range name (freeze b) start count;
  let received = checked call "" (socket_receive d b start (one_transfer count) (message_bits flags)) in
  (received, take_text ())
[@@internal]

let recv socket b start count flags = fst (receive "recv" "Unix.recv" socket b start count flags)

let recvfrom socket b start count flags =
  let received, sender = receive "recvfrom" "Unix.recvfrom" socket b start count flags in
  (received, decode_address sender)

let transmit call name (Descriptor d) s start count flags address =
  check_range name s start count;
  checked call "" (socket_send d (String.sub s start (one_transfer count)) (message_bits flags) address)
[@@internal]

let send_substring socket s start count flags = transmit "send" "Unix.send" socket s start count flags ""
let send socket b start count flags = send_substring socket (freeze b) start count flags

let sendto_substring socket s start count flags address =
  transmit "sendto" "Unix.sendto" socket s start count flags (encode_address address)

let sendto socket b start count flags address = sendto_substring socket (freeze b) start count flags address

(* The options of sockets. The routines number them through all four types. *)

type socket_bool_option =
  | SO_DEBUG | SO_BROADCAST | SO_REUSEADDR | SO_KEEPALIVE | SO_DONTROUTE | SO_OOBINLINE | SO_ACCEPTCONN | TCP_NODELAY
  | IPV6_ONLY | SO_REUSEPORT

type socket_int_option = SO_SNDBUF | SO_RCVBUF | SO_ERROR | SO_TYPE | SO_RCVLOWAT | SO_SNDLOWAT
type socket_optint_option = SO_LINGER
type socket_float_option = SO_RCVTIMEO | SO_SNDTIMEO

external socket_option : int -> int -> int = "%socket_option" [@@internal]
external socket_set_option : int -> int -> string -> int = "%socket_set_option" [@@internal]
external bool_option : socket_bool_option -> int = "%ordinal" [@@internal]
external int_option_place : socket_int_option -> int = "%ordinal" [@@internal]

let int_option option = 10 + int_option_place option [@@internal]
let optint_option SO_LINGER = 16 [@@internal]
let float_option = function SO_RCVTIMEO -> 17 | SO_SNDTIMEO -> 18 [@@internal]
let get_option call (Descriptor d) option = checked_text call "" (socket_option d option) [@@internal]
let set_option call (Descriptor d) option value = check call "" (socket_set_option d option value) [@@internal]
let get_number call socket option = number_at (get_option call socket option) 0 4 [@@internal]
let getsockopt socket option = get_number "getsockopt" socket (bool_option option) <> 0
let setsockopt socket option on = set_option "setsockopt" socket (bool_option option) (packed 4 (if on then 1 else 0))
let getsockopt_int socket option = get_number "getsockopt_int" socket (int_option option)
let setsockopt_int socket option n = set_option "setsockopt_int" socket (int_option option) (packed 4 n)

let getsockopt_optint socket option =
  let value = get_option "getsockopt_optint" socket (optint_option option) in
  if number_at value 0 4 = 0 then None else Some (number_at value 4 4)

let setsockopt_optint socket option value =
  let fields = match value with Some n -> [ 1; n ] | None -> [ 0; 0 ] in
  set_option "setsockopt_optint" socket (optint_option option) (packed_all 4 fields)

let getsockopt_float socket option =
  let value = get_option "getsockopt_float" socket (float_option option) in
  float (word value 0) +. (float (word value 1) /. 1e6)

let setsockopt_float socket option seconds =
  let whole = int_of_float seconds in
  let fields = [ whole; int_of_float (1e6 *. (seconds -. float whole)) ] in
  set_option "setsockopt_float" socket (float_option option) (packed_all 8 fields)

let getsockopt_error socket =
  match get_number "getsockopt_error" socket (int_option SO_ERROR) with 0 -> None | n -> Some (error_of_errno n)

(* Channels *)

external descriptor_channel : int -> bool -> int = "%descriptor_channel" [@@internal]
external channel_descriptor : int -> int = "%channel_descriptor" [@@internal]

let channel_handle call output (Descriptor d as descriptor) =
  let is_stream =
    match (descriptor_stats call descriptor).st_kind with
    | S_REG | S_CHR | S_BLK | S_FIFO -> true
    | S_SOCK -> get_number call descriptor (int_option SO_TYPE) = type_number SOCK_STREAM
    | S_DIR | S_LNK -> false
  in
  if is_stream then checked call "" (descriptor_channel d output) else fail EINVAL call ""
[@@internal]

let in_channel_of_descr descriptor = In (channel_handle "in_channel_of_descr" false descriptor)
let out_channel_of_descr descriptor = Out (channel_handle "out_channel_of_descr" true descriptor)
let descr_of_in_channel (In handle) = Descriptor (io_result (channel_descriptor handle))
let descr_of_out_channel (Out handle) = Descriptor (io_result (channel_descriptor handle))

let closing_on_failure descriptors action =
  try action () with raised -> List.iter close descriptors; raise raised
[@@internal]

let open_connection address =
  let connection = socket ~cloexec:true (domain_of_sockaddr address) SOCK_STREAM 0 in
  closing_on_failure [ connection ] (fun () -> connect connection address);
  (in_channel_of_descr connection, out_channel_of_descr connection)

let shutdown_connection channel = shutdown (descr_of_in_channel channel) SHUTDOWN_SEND

(* Child processes *)

type process_status = WEXITED of int | WSIGNALED of int | WSTOPPED of int
type wait_flag = WNOHANG | WUNTRACED

external process_spawn : string -> string -> string -> string -> int = "%process_spawn" [@@internal]
external process_wait : int -> int -> int = "%process_wait" [@@internal]
external process_signal : int -> int -> int = "%process_signal" [@@internal]

(* Linux's numbers for the signals of [Sys], from -1 downwards. *)
let signals = [ 6; 14; 8; 1; 4; 2; 9; 13; 3; 11; 15; 10; 12; 17; 18; 19; 20; 21; 22; 26; 27; 7; 29; 31; 5; 23; 24; 25 ]
[@@internal]

let kill process signal =
  let is_named = signal < 0 && signal >= -List.length signals in
  check "kill" "" (process_signal process (if is_named then List.nth signals (-signal - 1) else signal))

let wait_for call options process =
  let signal n = match List.find_index (( = ) n) signals with Some index -> -index - 1 | None -> n in
  let changed = checked call "" (process_wait process options) in
  let status = word (take_text ()) 0 in
  let detail = (status lsr 8) land 0xff in
  match status land 0x7f with
  | 0 -> (changed, WEXITED detail)
  | 0x7f -> (changed, WSTOPPED (signal detail))
  | n -> (changed, WSIGNALED (signal n))
[@@internal]

let wait () = wait_for "wait" 0 (-1)
let waitpid flags process = wait_for "waitpid" (bits_of (function WNOHANG -> 1 | WUNTRACED -> 2) flags) process

let create_process_env program arguments variables (Descriptor input) (Descriptor output) (Descriptor errors) =
  let terminated s = if String.contains s '\000' then fail EINVAL "create_process" s else s ^ "\000" in
  let joined strings = String.concat "" (List.map terminated (Array.to_list strings)) in
  let standard = packed_all 8 [ input; output; errors ] in
  checked "create_process" program (process_spawn program (joined arguments) (joined variables) standard)

let create_process program arguments input output errors =
  create_process_env program arguments (environment ()) input output errors

let shell = "/bin/sh" [@@internal]
let shell_arguments command = [| shell; "-c"; command |] [@@internal]
let system command = snd (waitpid [] (create_process shell (shell_arguments command) stdin stdout stderr))

(* Processes on channels *)

type process_channels =
  | Process_in of in_channel
  | Process_out of out_channel
  | Process_both of (in_channel * out_channel)
  | Process_full of (in_channel * out_channel * in_channel)
[@@internal]

let open_processes : (process_channels * int) list ref = ref [] [@@internal]

(* Starts a child, and closes its ends of the pipes. If it cannot start, our ends are closed too. *)
let start_piped channels ~ours ~its start =
  let process = closing_on_failure (ours @ its) start in
  List.iter close its;
  open_processes := (channels, process) :: !open_processes
[@@internal]

let open_process_args_in program arguments =
  let ours, its = pipe ~cloexec:true () in
  let channel = in_channel_of_descr ours in
  start_piped (Process_in channel) ~ours:[ ours ] ~its:[ its ] (fun () ->
      create_process program arguments stdin its stderr);
  channel

let open_process_args_out program arguments =
  let its, ours = pipe ~cloexec:true () in
  let channel = out_channel_of_descr ours in
  start_piped (Process_out channel) ~ours:[ ours ] ~its:[ its ] (fun () ->
      create_process program arguments its stdout stderr);
  channel

let open_process_args program arguments =
  let output, its_output = pipe ~cloexec:true () in
  let its_input, input = closing_on_failure [ output; its_output ] (pipe ~cloexec:true) in
  let channels = (in_channel_of_descr output, out_channel_of_descr input) in
  start_piped (Process_both channels) ~ours:[ output; input ] ~its:[ its_input; its_output ] (fun () ->
      create_process program arguments its_input its_output stderr);
  channels

let open_process_args_full program arguments variables =
  let output, its_output = pipe ~cloexec:true () in
  let its_input, input = closing_on_failure [ output; its_output ] (pipe ~cloexec:true) in
  let errors, its_errors = closing_on_failure [ output; its_output; its_input; input ] (pipe ~cloexec:true) in
  let channels = (in_channel_of_descr output, out_channel_of_descr input, in_channel_of_descr errors) in
  start_piped (Process_full channels) ~ours:[ output; input; errors ] ~its:[ its_input; its_output; its_errors ]
    (fun () -> create_process_env program arguments variables its_input its_output its_errors);
  channels

let open_process_in command = open_process_args_in shell (shell_arguments command)
let open_process_out command = open_process_args_out shell (shell_arguments command)
let open_process command = open_process_args shell (shell_arguments command)
let open_process_full command variables = open_process_args_full shell (shell_arguments command) variables

let process_of call channels =
  match List.assoc_opt channels !open_processes with Some process -> process | None -> fail EBADF call ""
[@@internal]

let process_in_pid channel = process_of "process_in_pid" (Process_in channel)
let process_out_pid channel = process_of "process_out_pid" (Process_out channel)
let process_pid channels = process_of "process_pid" (Process_both channels)
let process_full_pid channels = process_of "process_full_pid" (Process_full channels)

(* The child may have ended without reading its input, which is no failure. *)
let finish_process call channels =
  let process = process_of call channels in
  open_processes := List.remove_assoc channels !open_processes;
  (match channels with
  | Process_in output -> close_in output
  | Process_out input -> close_out_noerr input
  | Process_both (output, input) -> close_in output; close_out_noerr input
  | Process_full (output, input, errors) -> close_in output; close_out_noerr input; close_in errors);
  snd (waitpid [] process)
[@@internal]

let close_process_in channel = finish_process "close_process_in" (Process_in channel)
let close_process_out channel = finish_process "close_process_out" (Process_out channel)
let close_process channels = finish_process "close_process" (Process_both channels)
let close_process_full channels = finish_process "close_process_full" (Process_full channels)

(* What a program may name but must not reach: see docs/library.md. *)

type lock_command = F_ULOCK | F_LOCK | F_TLOCK | F_TEST | F_RLOCK | F_TRLOCK
type sigprocmask_command = SIG_SETMASK | SIG_BLOCK | SIG_UNBLOCK
type interval_timer = ITIMER_REAL | ITIMER_VIRTUAL | ITIMER_PROF
type interval_timer_status = { it_interval : float; it_value : float }

type passwd_entry = {
  pw_name : string; pw_passwd : string; pw_uid : int; pw_gid : int; pw_gecos : string; pw_dir : string;
  pw_shell : string;
}

type group_entry = { gr_name : string; gr_passwd : string; gr_gid : int; gr_mem : string array }

type host_entry = {
  h_name : string; h_aliases : string array; h_addrtype : socket_domain; h_addr_list : inet_addr array;
}

type protocol_entry = { p_name : string; p_aliases : string array; p_proto : int }
type service_entry = { s_name : string; s_aliases : string array; s_port : int; s_proto : string }

type addr_info = {
  ai_family : socket_domain; ai_socktype : socket_type; ai_protocol : int; ai_addr : sockaddr; ai_canonname : string;
}

type getaddrinfo_option =
  | AI_FAMILY of socket_domain | AI_SOCKTYPE of socket_type | AI_PROTOCOL of int | AI_NUMERICHOST | AI_CANONNAME
  | AI_PASSIVE

type name_info = { ni_hostname : string; ni_service : string }
type getnameinfo_option = NI_NOFQDN | NI_NUMERICHOST | NI_NAMEREQD | NI_NUMERICSERV | NI_DGRAM

type terminal_io = {
  mutable c_ignbrk : bool; mutable c_brkint : bool; mutable c_ignpar : bool; mutable c_parmrk : bool;
  mutable c_inpck : bool; mutable c_istrip : bool; mutable c_inlcr : bool; mutable c_igncr : bool;
  mutable c_icrnl : bool; mutable c_ixon : bool; mutable c_ixoff : bool; mutable c_opost : bool;
  mutable c_obaud : int; mutable c_ibaud : int; mutable c_csize : int; mutable c_cstopb : int;
  mutable c_cread : bool; mutable c_parenb : bool; mutable c_parodd : bool; mutable c_hupcl : bool;
  mutable c_clocal : bool; mutable c_isig : bool; mutable c_icanon : bool; mutable c_noflsh : bool;
  mutable c_echo : bool; mutable c_echoe : bool; mutable c_echok : bool; mutable c_echonl : bool;
  mutable c_vintr : char; mutable c_vquit : char; mutable c_verase : char; mutable c_vkill : char;
  mutable c_veof : char; mutable c_veol : char; mutable c_vmin : int; mutable c_vtime : int;
  mutable c_vstart : char; mutable c_vstop : char;
}

type setattr_when = TCSANOW | TCSADRAIN | TCSAFLUSH
type flush_queue = TCIFLUSH | TCOFLUSH | TCIOFLUSH
type flow_action = TCOOFF | TCOON | TCIOFF | TCION

external fork : unit -> int = "%missing"
external execv : string -> string array -> 'a = "%missing"
external execve : string -> string array -> string array -> 'a = "%missing"
external execvp : string -> string array -> 'a = "%missing"
external execvpe : string -> string array -> string array -> 'a = "%missing"
external _exit : int -> 'a = "%missing"
external establish_server : (in_channel -> out_channel -> unit) -> sockaddr -> unit = "%missing"
external nice : int -> int = "%missing"
external setsid : unit -> int = "%missing"
external chroot : string -> unit = "%missing"
external lockf : file_descr -> lock_command -> int -> unit = "%missing"
external sigprocmask : sigprocmask_command -> int list -> int list = "%missing"
external sigpending : unit -> int list = "%missing"
external sigsuspend : int list -> unit = "%missing"
external pause : unit -> unit = "%missing"
external alarm : int -> int = "%missing"
external getitimer : interval_timer -> interval_timer_status = "%missing"
external setitimer : interval_timer -> interval_timer_status -> interval_timer_status = "%missing"
external setuid : int -> unit = "%missing"
external setgid : int -> unit = "%missing"
external getgroups : unit -> int array = "%missing"
external setgroups : int array -> unit = "%missing"
external initgroups : string -> int -> unit = "%missing"
external getlogin : unit -> string = "%missing"
external getpwnam : string -> passwd_entry = "%missing"
external getpwuid : int -> passwd_entry = "%missing"
external getgrnam : string -> group_entry = "%missing"
external getgrgid : int -> group_entry = "%missing"
external gethostbyname : string -> host_entry = "%missing"
external gethostbyaddr : inet_addr -> host_entry = "%missing"
external getprotobyname : string -> protocol_entry = "%missing"
external getprotobynumber : int -> protocol_entry = "%missing"
external getservbyname : string -> string -> service_entry = "%missing"
external getservbyport : int -> string -> service_entry = "%missing"
external getaddrinfo : string -> string -> getaddrinfo_option list -> addr_info list = "%missing"
external getnameinfo : sockaddr -> getnameinfo_option list -> name_info = "%missing"
external tcgetattr : file_descr -> terminal_io = "%missing"
external tcsetattr : file_descr -> setattr_when -> terminal_io -> unit = "%missing"
external tcsendbreak : file_descr -> int -> unit = "%missing"
external tcdrain : file_descr -> unit = "%missing"
external tcflush : file_descr -> flush_queue -> unit = "%missing"
external tcflow : file_descr -> flow_action -> unit = "%missing"
