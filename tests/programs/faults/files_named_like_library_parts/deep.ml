let name = "deep"
