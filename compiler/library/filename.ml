(* File names, as Unix writes them. *)

let current_dir_name = "."
let parent_dir_name = ".."
let dir_sep = "/"
let null = "/dev/null"

let concat directory name =
  if directory = "" || String.ends_with ~suffix:"/" directory then directory ^ name else directory ^ "/" ^ name

let is_relative name = not (String.starts_with ~prefix:"/" name)

let is_implicit name =
  is_relative name && not (String.starts_with ~prefix:"./" name || String.starts_with ~prefix:"../" name)

let check_suffix name suffix = String.ends_with ~suffix name
let without_last count name = String.sub name 0 (String.length name - count) [@@internal]

let chop_suffix_opt ~suffix name =
  if check_suffix name suffix then Some (without_last (String.length suffix) name) else None

let chop_suffix name suffix =
  match chop_suffix_opt ~suffix name with Some rest -> rest | None -> invalid_arg "Filename.chop_suffix"

(* Where the run of characters that ends before [place], and that all satisfy [wanted], starts. *)
let rec run_start wanted name place =
  if place > 0 && wanted name.[place - 1] then run_start wanted name (place - 1) else place
[@@internal]

let before_slashes name place = run_start (fun c -> c = '/') name place [@@internal]
let before_component name place = run_start (fun c -> c <> '/') name place [@@internal]

(* The dots that start a name do not begin an extension. *)
let extension name =
  let dot = run_start (fun c -> c <> '.' && c <> '/') name (String.length name) - 1 in
  let has_stem () = let stem = run_start (fun c -> c = '.') name dot in stem > 0 && name.[stem - 1] <> '/' in
  if dot >= 0 && name.[dot] = '.' && has_stem () then String.sub name dot (String.length name - dot) else ""

let remove_extension name = without_last (String.length (extension name)) name
let chop_extension name = if extension name = "" then invalid_arg "Filename.chop_extension" else remove_extension name

let basename name =
  let stop = before_slashes name (String.length name) in
  let start = before_component name stop in
  if name = "" then current_dir_name else if stop = 0 then "/" else String.sub name start (stop - start)

let dirname name =
  match before_slashes name (before_component name (before_slashes name (String.length name))) with
  | 0 -> if is_relative name then current_dir_name else "/"
  | stop -> String.sub name 0 stop

let quote word = "'" ^ String.concat "'\\''" (String.split_on_char '\'' word) ^ "'"

let quote_command program ?stdin ?stdout ?stderr arguments =
  let redirect symbol = function Some file -> symbol ^ quote file | None -> "" in
  let words = String.concat " " (List.map quote (program :: arguments)) in
  let errors = if stderr <> None && stderr = stdout then " 2>&1" else redirect " 2>" stderr in
  words ^ redirect " <" stdin ^ redirect " >" stdout ^ errors

external random_seed : unit -> int = "%random_seed" [@@internal]

let temporary = ref (match Sys.getenv_opt "TMPDIR" with Some directory -> directory | None -> "/tmp") [@@internal]
let get_temp_dir_name () = !temporary
let set_temp_dir_name directory = temporary := directory

(* Tries random names until [create] succeeds with one. *)
let with_fresh_name directory prefix suffix create =
  let rec attempt left =
    let letters = String.init 6 (fun _ -> "0123456789abcdef".[random_seed () land 15]) in
    try create (concat directory (prefix ^ letters ^ suffix)) with Sys_error _ when left > 0 -> attempt (left - 1)
  in
  attempt 20
[@@internal]

let open_temp_file ?(mode = [ Open_text ]) ?(perms = 0o600) ?(temp_dir = !temporary) prefix suffix =
  with_fresh_name temp_dir prefix suffix (fun name ->
      (name, open_out_gen (Open_wronly :: Open_creat :: Open_excl :: mode) perms name))

let temp_file ?temp_dir prefix suffix =
  let name, channel = open_temp_file ?temp_dir prefix suffix in
  close_out channel;
  name

let temp_dir ?(temp_dir = !temporary) ?(perms = 0o700) prefix suffix =
  with_fresh_name temp_dir prefix suffix (fun name -> Sys.mkdir name perms; name)
