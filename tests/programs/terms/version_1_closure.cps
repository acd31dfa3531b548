stage closure version 1

# Frozen: texts of version 1 must stay readable, so this file never changes.

data even_env for even = Even(odd: closure(int), k: closure(string))
data odd_env for odd = Odd(even: closure(int), k: closure(string))
data halt_env for stop = Stop

static halt = pack(stop, nothing)
static nothing = Stop

fun main(k: closure(string)) {
  fun answer(k: closure(string), text: string) {
    unpack code, env = k
    code(env, text)
  }
  fun even(self: even_env, n: int) {
    let done = eq(n, 0)
    if done {
      let k = self.k
      answer(k, "even\n")
    } else {
      let next = self.odd
      let m = sub(n, 1)
      unpack code, env = next
      code(env, m)
    }
  }
  and fun odd(self: odd_env, n: int) {
    let done = eq(n, 0)
    if done {
      let k = self.k
      answer(k, "odd\n")
    } else {
      let next = self.even
      let m = sub(n, 1)
      unpack code, env = next
      code(env, m)
    }
  }
  knot {
    let even_env = Even(is_odd, k)
    let is_even = pack(even, even_env)
    let odd_env: odd_env = Odd(is_even, k)
    let is_odd: closure(int) = pack(odd, odd_env)
  }
  even(even_env, 7)
}

cont stop(_: halt_env, text: string) {
  do channel_write_string(1, text)
  exit(0)
}
