stage cps version 1
reentrant true

# Frozen: texts of version 1 must stay readable, so this file never changes.

opaque unknown
data void
data list = Nil | Cons(int, list)
data names =
  | Nil
  | Name(string, names)
data point = Point(x: int, mutable y: float)
data unused = Unused(unknown, void)
type answer = not(int)
type visitor = not((int, float), answer)
global @origin: point
global mutable @count: int

fun print(n: int, k: not()) {
  let before = @count
  let after = add(before, 1)
  do @count <- after
  do text_add_decimal(n)
  do text_add_char('\n')
  do channel_write_text(1)
  k()
}

fun integers(a: int, b: int, k: not()) {
  let n = add(a, b)
  let n = mul(n, 1000)
  let n = sub(n, -7)
  let quotient = div(n, b)
  let remainder = rem(n, b)
  let n = xor(quotient, remainder)
  let n = lsl(n, 4)
  let n = or(n, 5)
  let n = and(n, 65535)
  let high = lsr(-9223372036854775808, 60)
  let sign = asr(-9223372036854775808, 62)
  let n = add(n, high)
  let n = add(n, sign)
  print(n, k)
}

fun floats(x: float, k: not()) {
  let y = float_mul(x, 1e2)
  let y = float_sqrt(y)
  let y = float_neg(y)
  let y = float_abs(y)
  let three = int_to_float(3)
  let y = float_add(y, three)
  let y = float_sub(y, -0.5)
  let y = float_div(y, 2.5e-1)
  let bits = float_to_bits(y)
  let y = float_of_bits(bits)
  let n = float_to_int(y)
  let unordered = eq(+nan, +nan_7ff8000000000001)
  let ordered = lt(-inf, +inf)
  let differ = ne(unordered, ordered)
  if differ { print(n, k) } else { exit(1) }
}

fun sequences(k: not()) {
  let none: array(float) = array_of()
  let source = array_of(1, 2, 3)
  let target = array_make(4, 0)
  do array_blit(source, 1, target, 0, 2)
  do array_set(target, 3, 40)
  do collect(true)
  let first = array_get(target, 0)
  let last = array_get(target, 3)
  let empty = array_length(none)
  let text = string_make(8)
  do string_blit("a\t\"\\\065\r'", 0, text, 0, 7)
  let letter = char_of_int(98)
  do string_set(text, 7, letter)
  let length = string_length(text)
  let fifth = string_get(text, 4)
  let n = add(first, last)
  let n = add(n, empty)
  let n = add(n, length)
  switch fifth {
    '\'' { exit(2) }
    'A' { print(n, k) }
    else { exit(3) }
  }
}

fun sum(items: list, k: answer) {
  case items {
    Nil { k(0) }
    Cons(head, tail) {
      cont add_head(rest: int) {
        let total = add(head, rest)
        k(total)
      }
      sum(tail, add_head)
    }
  }
}

fun data(visit: visitor, k: not()) {
  let p = Point(4, 0.0)
  do @origin <- p
  let q = @origin
  let _ = q.y <- 6.0
  let x = p.0
  let y = p.y
  let pair = (x, y)
  let is_same = same(p, q)
  let differs = not(is_same)
  cont visited(n: int) {
    let nil: list = Nil
    let one = Cons(n, nil)
    let index = ordinal(one)
    let two = Cons(index, one)
    cont summed(total: int) { print(total, k) }
    case two {
      Nil { exit(4) }
      else { sum(two, summed) }
    }
  }
  if differs { exit(5) } else { visit(pair, visited) }
}

fun main(k: not(unit)) {
  do @count <- 0
  fun product(pair: (int, float), k: answer) {
    let left = pair.0
    let right = pair.1
    let right = float_to_int(right)
    let n = mul(left, right)
    k(n)
  }
  cont even(n: int) {
    let more = gt(n, 0)
    let m = sub(n, 1)
    if more { odd(m) } else { k(()) }
  }
  and cont odd(n: int) {
    let done = le(n, 0)
    let m = sub(n, 1)
    let small = below(n, 10)
    let sane = ge(small, true)
    if done { exit(6) } else { if sane { even(m) } else { exit(7) } }
  }
  cont fourth() {
    let count = @count
    switch count {
      -1 { exit(8) }
      4 { even(count) }
      else { exit(9) }
    }
  }
  cont third() { data(product, fourth) }
  cont second() { sequences(third) }
  cont first() { floats(2.25, second) }
  integers(3, 4, first)
}

cont halt(_: unit) { exit(0) }
