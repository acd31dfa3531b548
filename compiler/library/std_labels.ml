(* Opening this module replaces four modules by their labelled versions. *)

module Array = ArrayLabels
module Bytes = BytesLabels
module List = ListLabels
module String = StringLabels
