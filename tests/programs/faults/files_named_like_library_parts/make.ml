let name = "make"
