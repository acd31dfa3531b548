(* Digests of strings, channels and files. *)

module type S = Digest_base.S

module BLAKE128 = Digest_base.Make (Blake2b.Make (struct let hash_length = 16 end))
module BLAKE256 = Digest_base.Make (Blake2b.Make (struct let hash_length = 32 end))
module BLAKE512 = Digest_base.Make (Blake2b.Make (struct let hash_length = 64 end))

module MD5 = struct
  include Digest_base.Make (Md5)

  let of_hex text = if String.length text = 2 * hash_length then of_hex text else invalid_arg "Digest.from_hex"
end

include (MD5 : Digest_base.Operations)

let from_hex = of_hex
