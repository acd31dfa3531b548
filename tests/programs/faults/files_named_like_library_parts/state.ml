let name = "state"
