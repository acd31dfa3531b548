let name = "search_tree"
