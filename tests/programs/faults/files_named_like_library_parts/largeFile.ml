include LargeFile
let limit = 4096
