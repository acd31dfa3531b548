stage hoist version 1

# Frozen: texts of version 1 must stay readable, so this file never changes.

data list = Nil | Cons((int, float), list)
data frame for resume = Frame(pair: (int, float), k: closure(float))
data halt_env for stop = Stop(status: int)
global mutable @last: closure(float)

static items = Cons(first, rest)
static first: (int, float) = (2, 1.5)
static rest = Cons(second, nil)
static second: (int, float) = (4, 0.25)
static nil = Nil
static ending = Stop(0)
static halt = pack(stop, ending)

fun weigh(items: list, k: closure(float)) {
  case items {
    Nil {
      unpack code, env = k
      code(env, 0.0)
    }
    Cons(pair, tail) {
      let frame = Frame(pair, k)
      let next = pack(resume, frame)
      weigh(tail, next)
    }
  }
}

cont resume(frame: frame, sum: float) {
  let pair = frame.pair
  let count = pair.0
  let count = int_to_float(count)
  let weight = pair.1
  let product = float_mul(count, weight)
  let sum = float_add(sum, product)
  let k = frame.k
  unpack code, env = k
  code(env, sum)
}

fun main(k: closure(float)) {
  do @last <- k
  let again = @last
  weigh(items, again)
}

cont stop(self: halt_env, sum: float) {
  do text_add_short_float(sum)
  do text_add_char('\n')
  do channel_write_text(1)
  let status = self.status
  exit(status)
}
