let name = "seq_base"
