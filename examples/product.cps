stage cps version 1

# Multiplies the numbers of a list. On meeting a zero it jumps to the continuation of the whole product, and so
# skips the multiplications that were waiting. This is what `callcc` is in CPS: a continuation used twice.

data list = Nil | Cons(int, list)

fun product(numbers: list, k: not(int)) {
  fun walk(rest: list, return: not(int)) {
    case rest {
      Nil { return(1) }
      Cons(head, tail) {
        let is_zero = eq(head, 0)
        if is_zero { k(0) } else {
          cont multiply(partial: int) {
            do channel_write_char(1, '*')
            let whole = mul(head, partial)
            return(whole)
          }
          walk(tail, multiply)
        }
      }
    }
  }
  walk(numbers, k)
}

fun print(n: int, k: not()) {
  do text_add_decimal(n)
  do text_add_char('\n')
  do channel_write_text(1)
  k()
}

fun main(k: not(int)) {
  let nil = Nil
  let short = Cons(7, nil)
  let short = Cons(6, short)
  let long = Cons(0, short)
  let long = Cons(5, long)
  cont second() { product(long, k) }
  cont first(n: int) { print(n, second) }
  product(short, first)
}

cont halt(n: int) {
  cont stop() { exit(0) }
  print(n, stop)
}
