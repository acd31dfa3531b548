let name = "float_array"
