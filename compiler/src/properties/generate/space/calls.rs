//! Functions, closures and functors that take a large value and drop it.

use super::Composer;

pub const CALLS: &[&str] = &[
    "if NO then size x else REST",
    "let n = size x in let m = REST in if m < 0 then n else m",
    "let n = size x in let pair = (n, n) in if REST < 0 then fst (hide pair) else 0",
    "let n = size x in let f m = m + n in REST + HIDE[f] 1",
    "let n = ONE in HIDE[fun () -> USE + n] ()",
    "let n = ONE in let f m = let r = USE in r + m + n in if NO then f 1 else f 2",
    "let f y n = let x = y in USE + n in if NO then f (enlarge ()) 1 else HIDE[f] x 2",
    "let f _ n = REST + n in if NO then f x 1 else HIDE[f] x 2",
    "let n = ONE in let big () = size x + n and small () = n in let m = HIDE[big] () in REST + HIDE[small] () + m",
    "let derive m = let n = size x + m in fun () -> n in let f = HIDE[derive] 1 in REST + f ()",
    "let f = HIDE[if NO then fun () -> size x else fun () -> 0] in REST + f ()",
    "let n = ONE in let rec big i = if i = 0 then size x else small i \
     and small i = if i = 0 then n else small (i - 1) in \
     let m = HIDE[big] 0 in REST + HIDE[small] m",
    "let rec big i = if i > 1 then big (i - 1) else small (size x) \
     and small n = if n < 0 then small (n + 1) else REST + n in HIDE[big] 3",
    "let f ?(given = x) () = size given in let n = hide f () in REST + n",
    "let f ~big = let n = size big in fun ~small -> n + small in let g = hide f ~big:x in REST + g ~small:1",
    "let n = size x in let a = hide n in let b = hide a in let c = REST in let d = REST in a + b + c + d",
    "let n = if NO then hide 0 else size x + hide 1 in let m = if NO then n else REST in m + n",
    "let a = hide 1 in let b = hide (fun () -> a) () in let c = hide size x in let d = REST in a + b + c + d",
    "let module F (X : sig val x : large end) = struct let n = size X.x let get () = n end in \
     let module M = F (struct let x = x end) in REST + HIDE[M.get] ()",
    "let module F (X : sig val x : large val n : int end) = struct let n = let x = X.x in USE + X.n end in \
     let module M = F (struct let x = x let n = ONE end) in M.n",
    "let module M : sig val get : unit -> int end = struct let y = x let n = size y let get () = n end in \
     REST + HIDE[M.get] ()",
    "let module F () = struct let n = size x exception E let check () = try raise E with E -> n end in \
     let module M = F () in let module N = F () in REST + HIDE[M.check] () + N.check ()",
];

impl Composer<'_> {
    /// A partial application that has been given `x`, and has done with it. Its callee may be one of two functions,
    /// of which the other holds every argument until it has the last.
    pub(super) fn curried(&mut self) -> String {
        let rng = &mut *self.generator.rng;
        let count = rng.usize(2..6);
        let given = rng.usize(1..count);
        let position = rng.usize(..given);
        // After this parameter the function takes the size of `x`, unless it ignores it.
        let measured = (rng.u8(..3) == 0).then(|| rng.usize(position..given));

        let (mut function, mut params, mut sum) = (String::new(), Vec::new(), String::from("0"));
        let mut args = vec!["ONE"; count];
        args[position] = "x";
        for index in 0..count {
            params.push(if index == position { "(x : large)".into() } else { format!("a{index}") });
            function += &format!("fun {} -> ", params[index]);
            if index != position {
                sum += &format!(" + a{index}");
            }
            if measured == Some(index) {
                function += "let n = size x in ";
                sum += " + n";
            }
        }
        let callee = ["HIDE[f]", "hide f", "(if NO then other else f)", "[| other; f |].(ONE)"][rng.usize(..4)];
        let (early, late) = (args[..given].join(" "), args[given..].join(" "));
        let again = if rng.bool() { format!(" + g {late}") } else { String::new() };
        // A call of an unknown function with more arguments invites the optimiser to uncurry the whole type.
        let longer = args[..rng.usize(given + 1..=count)].join(" ");
        let before = if rng.u8(..4) > 0 { format!("ignore (hide (hide other {longer})); ") } else { String::new() };
        format!(
            "let f = {function}{sum} in let other {} = size x in \
             {before}let g = {callee} {early} in REST + g {late}{again}",
            params.join(" ")
        )
    }
}
