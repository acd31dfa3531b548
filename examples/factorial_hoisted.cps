stage hoist version 1

# The factorial of 10, after closure conversion and hoisting. The pending multiplications are a chain of frames in
# the heap: each is an environment, packed with the code that knows how to read it.

data frame for multiply = Frame(n: int, k: closure(int))
data nothing for print = Nothing

static empty = Nothing
static halt = pack(print, empty)

fun main(k: closure(int)) { factorial(10, k) }

fun factorial(n: int, k: closure(int)) {
  let is_zero = eq(n, 0)
  if is_zero {
    unpack code, env = k
    code(env, 1)
  } else {
    let frame = Frame(n, k)
    let next = pack(multiply, frame)
    let m = sub(n, 1)
    factorial(m, next)
  }
}

cont multiply(frame: frame, partial: int) {
  let n = frame.n
  let k = frame.k
  let whole = mul(n, partial)
  unpack code, env = k
  code(env, whole)
}

cont print(_: nothing, n: int) {
  do text_add_decimal(n)
  do text_add_char('\n')
  do channel_write_text(1)
  exit(0)
}
