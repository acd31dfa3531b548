stage cps version 1

# A `case` reads a record's fields at once, and a later assignment does not reach its variables.

data cell = Cell(mutable value: int)

fun swap(cell: cell, new: int, k: not(int)) {
  case cell {
    Cell(old) {
      do cell.value <- new
      k(old)
    }
  }
}

fun main(k: not(int)) {
  let cell = Cell(1)
  cont again(first: int) {
    cont both(second: int) {
      let tens = mul(first, 10)
      let digits = add(tens, second)
      k(digits)
    }
    swap(cell, 3, both)
  }
  swap(cell, 2, again)
}

cont halt(n: int) {
  do text_add_decimal(n)
  do text_add_char('\n')
  do channel_write_text(1)
  exit(0)
}
