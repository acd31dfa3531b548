let limit = LargeFile.limit + 1
