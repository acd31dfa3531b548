stage opt version 1
reentrant false

# Frozen: texts of version 1 must stay readable, so this file never changes.

data list = Nil | Cons(head: int, tail: list)

# Builds the list from `n` to 4 from front to back, by filling in each tail.
fun extend(last: list, n: int, k: not()) {
  let done = gt(n, 4)
  if done { k() } else {
    let nil = Nil
    let cell = Cons(n, nil)
    do fill last Cons.tail <- cell
    let next = add(n, 1)
    extend(cell, next, k)
  }
}

fun main(k: not(int)) {
  let nil = Nil
  let length = text_length(())
  let first = Cons(length, nil)
  let pair = (length, length)
  do fill pair.1 <- 9
  cont digits(items: list, n: int) {
    case items {
      Nil { k(n) }
      Cons(head, tail) {
        let shifted = mul(n, 10)
        let n = add(shifted, head)
        digits(tail, n)
      }
    }
  }
  cont built() { digits(first, 7) }
  extend(first, 1, built)
}

cont halt(n: int) {
  do text_add_decimal(n)
  do text_add_char('\n')
  do channel_write_text(1)
  exit(0)
}
