//! Typed closure conversion (Minamide, Morrisett and Harper, 1996), and hoisting.
//!
//! Closure conversion makes every function *closed*: it names only its own variables, code and static data. A function
//! that is used as a value becomes a *closure*: its code, packed with an *environment*, which is a record of its free
//! variables. The closure's type hides the environment's, so functions of one type still have one type:
//!
//! ```text
//! not(T)'  =  closure(T')  =  ∃e. not(e, T') × e
//!
//! fun f(n, k) {                         fun f(n, k) {
//!   cont j(v) {                           cont j(env, v) {
//!     let w = add(n, v)                     let w = add(env.n, v)
//!     k(w)                      ==>         unpack code, e = env.k
//!   }                                       code(e, w)
//!   g(n, j)                               }
//! }                                       g(n, pack(j, Env(n, k)))
//!                                       }
//! ```
//!
//! The environment of a continuation is what other compilers keep on a stack, and is called a *frame*; here it is in the
//! heap. A *known* call, one by the name that defines the function, needs no closure: it jumps straight to the code. A
//! function *escapes* if it has any other use, and it may have uses of both kinds. An environment reads a value through
//! another environment that it holds rather than copy it: see `codes`. `not(T)` is how terms print `¬T`.
//!
//! | In turn | Does |
//! | --- | --- |
//! | `split`, `chain` | reshape huge functions, so that compile time stays linear; ordinary ones are left alone |
//! | `plan` | decides for each function whether its free variables come as parameters or in an environment |
//! | `codes`, `convert`, `variables` | carry the plan out: name each function's code, rewrite terms, and reach variables |
//! | `hoist` | moves all code to the top level |

mod chain;
mod codes;
mod convert;
mod hoist;
mod plan;
mod split;
mod variables;

pub use convert::convert;
pub use hoist::hoist;
