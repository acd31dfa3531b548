//! What stands in for a library: tag checks, printing, comparison and the store, each built when first needed.

use super::universe::{EXCEPTIONS, Tag, Universe};
use crate::core::build::*;
use crate::core::{Binding, Expr, ExprKind, Role};
use crate::ir::{Comparison, Origin, Prim, Ty, Type};

const STDOUT: i64 = 1;
const STDERR: i64 = 2;
/// How many references deep a result is printed, since references may form a cycle.
const SHOWN_REFERENCES: i64 = 8;

/// The support functions. `[store]` is a parameter with store passing only.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Support {
    /// `place value`
    Expect(Tag),
    /// `place expected value`: reports a wrong tag.
    Complain,
    /// `place f a1 .. an`
    Call(usize),
    /// `channel depth [store] value`
    Show,
    /// `place [store] a b`: gives -1, 0 or 1.
    Compare,
    /// `place [store] a b`
    Comparison(Comparison),
    Same,
    Predecessor,
    IsZero,
    Concatenate,
    StringOfInt,
    Print {
        name: &'static str,
        tag: Tag,
        newline: bool,
    },
    NewPrompt,
    /// `cells location`
    Lookup,
    /// `cells location value`
    Update,
}

fn write(channel: &Expr, text: Expr) -> Binding {
    Binding::Do(routine("channel_write_string", vec![channel.clone(), text], Ty::INT))
}

/// Writes what a routine adds to the runtime's text.
fn write_formatted(channel: &Expr, formatter: &str, value: Expr) -> Vec<Binding> {
    let formatted = routine(formatter, vec![value], Ty::UNIT);
    vec![Binding::Do(formatted), Binding::Do(routine("channel_write_text", vec![channel.clone()], Ty::INT))]
}

fn flush() -> Binding {
    Binding::Do(routine("channel_flush", vec![int(STDOUT)], Ty::INT))
}

fn is(left: Expr, right: i64) -> Expr {
    test(Comparison::Equal, left, int(right))
}

impl Universe<'_> {
    pub fn call(&mut self, support: Support, args: Vec<Expr>) -> Expr {
        let function = self.defined.get(&support).copied().unwrap_or_else(|| self.define(support));
        self.apply(function.get(), args)
    }

    fn param(&mut self, name: &str, ty: Ty) -> Local {
        self.local(name, ty, Origin::Library)
    }

    fn signature(&self, support: Support) -> (String, Vec<(&'static str, Ty)>, Ty) {
        let (place, value, other, n) = (("place", Ty::STRING), ("a", self.value), ("b", self.value), ("n", Ty::INT));
        let store = self.options.store_passing.then_some(("store", self.store));
        let with_store = |before: &[_], after: &[_]| [before, store.as_slice(), after].concat();
        let (name, params, result) = match support {
            Support::Expect(tag) => {
                (&*format!("expect_{}", tag.name().to_lowercase()), vec![place, value], self.payload(tag))
            }
            Support::Complain => ("complain", vec![place, ("expected", Ty::STRING), value], Ty::UNIT),
            Support::Call(count) => {
                (&*format!("call_{count}"), [vec![place, ("f", self.value)], vec![value; count]].concat(), self.value)
            }
            Support::Show => ("show", with_store(&[("channel", Ty::INT), ("depth", Ty::INT)], &[value]), Ty::UNIT),
            Support::Compare => ("compare", with_store(&[place], &[value, other]), Ty::INT),
            Support::Comparison(comparison) => (sign(comparison), with_store(&[place], &[value, other]), Ty::BOOL),
            Support::Same => ("==", vec![value, other], Ty::BOOL),
            Support::Predecessor => ("Nb.pred", vec![n], Ty::INT),
            Support::IsZero => ("iszero", vec![n], Ty::BOOL),
            Support::Concatenate => ("^", vec![("a", Ty::STRING), ("b", Ty::STRING)], Ty::STRING),
            Support::StringOfInt => ("string_of_int", vec![n], Ty::STRING),
            Support::Print { name, tag, .. } => (name, vec![("a", self.payload(tag))], Ty::UNIT),
            Support::NewPrompt => ("new_prompt", vec![("()", Ty::UNIT)], Ty::INT),
            Support::Lookup => ("lookup", vec![("cells", self.tree), n], self.value),
            Support::Update => ("update", vec![("cells", self.tree), n, value], self.tree),
        };
        (name.to_string(), params, result)
    }

    fn define(&mut self, support: Support) -> Local {
        let (name, params, result) = self.signature(support);
        let params: Vec<_> = params.into_iter().map(|(name, ty)| self.param(name, ty)).collect();
        let ty = params.iter().rfold(result, |result, param| self.arrow(param.ty, result));
        let function = self.param(&name, ty);
        self.defined.insert(support, function);
        let role = match support {
            Support::Expect(tag) => Some(Role::Check(tag as u32)),
            Support::Call(_) => Some(Role::Call),
            Support::Comparison(_) => Some(Role::Comparison),
            _ => None,
        };
        self.scaffolding.roles.extend(role.map(|role| (function.var, role)));
        let body = self.body(support, values(&params));
        let definition = self.lambda(&params, body);
        self.library.push(match (support, definition.kind) {
            (Support::Show | Support::Compare | Support::Lookup | Support::Update, ExprKind::Lambda(lambda)) => {
                Binding::Rec(vec![(function.var, *lambda)])
            }
            (_, kind) => function.bind(Expr::new(ty, kind)),
        });
        function
    }

    fn body(&mut self, support: Support, params: Vec<Expr>) -> Expr {
        let param = |index: usize| params[index].clone();
        match support {
            Support::Expect(tag) => {
                let payload = self.param("payload", self.payload(tag));
                let failure = self.failure(param(0), tag.description(), param(1), payload.ty);
                case(param(1), vec![arm(tag as u32, &[payload], payload.get())], Some(failure), payload.ty)
            }
            Support::Complain => self.complain(param(0), param(1), param(2)),
            Support::Call(_) => params[2..].iter().fold(param(1), |applied, arg| {
                let callee = self.call(Support::Expect(Tag::Fun), vec![param(0), applied]);
                self.apply(callee, vec![arg.clone()])
            }),
            Support::Show => self.show(&params),
            Support::Compare => self.compare(&params),
            Support::Comparison(comparison) => test(comparison, self.call(Support::Compare, params), int(0)),
            Support::Same => self.by_tag(param(0), Ty::BOOL, |universe, tag, left| {
                let right = universe.param("b", left.ty);
                let same = prim(Prim::Same, vec![left, right.get()], Ty::BOOL);
                case(param(1), vec![arm(tag as u32, &[right], same)], Some(boolean(false)), Ty::BOOL)
            }),
            Support::Predecessor => {
                branch(test(Comparison::Greater, param(0), int(0)), arithmetic(Prim::Sub, param(0), int(1)), int(0))
            }
            Support::IsZero => is(param(0), 0),
            Support::Concatenate => {
                let both = self.param("both", Ty::STRING);
                let length = |index| prim(Prim::StringLength, vec![param(index)], Ty::INT);
                let blank = prim(Prim::StringMake, vec![arithmetic(Prim::Add, length(0), length(1))], Ty::STRING);
                let copy = |index, start| {
                    Binding::Do(prim(
                        Prim::StringBlit,
                        vec![param(index), int(0), both.get(), start, length(index)],
                        Ty::UNIT,
                    ))
                };
                block(vec![both.bind(blank), copy(0, int(0)), copy(1, length(0))], both.get())
            }
            Support::StringOfInt => {
                let text = self.param("text", Ty::STRING);
                let blank = prim(Prim::StringMake, vec![routine("text_length", vec![unit()], Ty::INT)], Ty::STRING);
                let take = Binding::Do(routine("text_take", vec![text.get(), int(0)], Ty::UNIT));
                block(
                    vec![Binding::Do(routine("text_add_decimal", params, Ty::UNIT)), text.bind(blank), take],
                    text.get(),
                )
            }
            Support::Print { tag, newline, .. } => {
                let mut steps = match tag {
                    Tag::Int => write_formatted(&int(STDOUT), "text_add_decimal", param(0)),
                    Tag::Char => vec![Binding::Do(routine("channel_write_char", vec![int(STDOUT), param(0)], Ty::INT))],
                    Tag::String => vec![write(&int(STDOUT), param(0))],
                    _ => Vec::new(),
                };
                if newline {
                    steps.extend([write(&int(STDOUT), self.string("\n")), flush()]);
                }
                block(steps, unit())
            }
            Support::NewPrompt => {
                let ty = self.tables.types.intern(Type::Array(Ty::INT));
                let counter = self.param("prompts_made", ty);
                self.library.push(counter.bind(prim(Prim::ArrayOf, vec![int(0)], ty)));
                let count = array_item(counter.get(), int(0), Ty::INT);
                let next = arithmetic(Prim::Add, count.clone(), int(1));
                block(vec![Binding::Do(prim(Prim::ArraySet, vec![counter.get(), int(0), next], Ty::UNIT))], count)
            }
            Support::Lookup | Support::Update => self.walk_cells(support, &params),
        }
    }

    /// A case for each tag of `value`, given its payload.
    fn by_tag(&mut self, value: Expr, ty: Ty, mut body: impl FnMut(&mut Self, Tag, Expr) -> Expr) -> Expr {
        let arms = Tag::ALL.map(|tag| {
            let payload = self.param("payload", self.payload(tag));
            arm(tag as u32, &[payload], body(self, tag, payload.get()))
        });
        case(value, arms.into(), None, ty)
    }

    fn failure(&mut self, place: Expr, expected: &str, value: Expr, ty: Ty) -> Expr {
        let expected = self.string(expected);
        let complaint = self.call(Support::Complain, vec![place, expected, value]);
        block(vec![Binding::Do(complaint)], Expr::new(ty, ExprKind::Exit(Box::new(int(2)))))
    }

    fn complain(&mut self, place: Expr, expected: Expr, value: Expr) -> Expr {
        let channel = int(STDERR);
        let [start, colon, middle, end] =
            ["Fatal error: ", ": ", " was expected, and `", "` came\n"].map(|text| write(&channel, self.string(text)));
        // At depth zero no store is looked at.
        let store = self.options.store_passing.then(|| self.empty_store());
        let shown =
            self.call(Support::Show, [channel.clone(), int(0)].into_iter().chain(store).chain([value]).collect());
        let (place, expected) = (write(&channel, place), write(&channel, expected));
        block(vec![flush(), start, place, colon, expected, middle, Binding::Do(shown), end], unit())
    }

    /// As OCaml's top level prints values.
    fn show(&mut self, params: &[Expr]) -> Expr {
        let [channel, depth, store @ .., value] = params else { unreachable!("see `signature`") };
        let word = |universe: &mut Self, text| write(channel, universe.string(text));
        let part = |universe: &mut Self, depth: Expr, part: Expr| {
            universe.call(Support::Show, [&[channel.clone(), depth], store, &[part]].concat())
        };
        self.by_tag(value.clone(), Ty::UNIT, |universe, tag, payload| {
            let steps = match tag {
                Tag::Unit => vec![word(universe, "()")],
                Tag::Bool => vec![write(channel, branch(payload, universe.string("true"), universe.string("false")))],
                Tag::Int => write_formatted(channel, "text_add_decimal", payload),
                Tag::Char => write_formatted(channel, "text_quote_char", payload),
                Tag::String => write_formatted(channel, "text_quote_string", payload),
                Tag::Pair => {
                    let [first, second] = [0, 1].map(|index| {
                        Binding::Do(part(universe, depth.clone(), field(payload.clone(), index, universe.value)))
                    });
                    vec![word(universe, "("), first, word(universe, ", "), second, word(universe, ")")]
                }
                Tag::Ref => {
                    let contents = universe.contents(payload, store.first().cloned());
                    let shown = part(universe, arithmetic(Prim::Sub, depth.clone(), int(1)), contents);
                    let shown = branch(is(depth.clone(), 0), block(vec![word(universe, "...")], unit()), shown);
                    vec![word(universe, "{contents = "), Binding::Do(shown), word(universe, "}")]
                }
                Tag::Fun => vec![word(universe, "<fun>")],
                Tag::Prompt | Tag::TaggedPrompt => vec![word(universe, "<abstr>")],
            };
            block(steps, unit())
        })
    }

    /// Structural order. The right operand must have the left one's tag.
    fn compare(&mut self, params: &[Expr]) -> Expr {
        let [context @ .., a, b] = params else { unreachable!("see `signature`") };
        let (place, store) = (&context[0], context.get(1));
        let parts = |universe: &mut Self, a, b| universe.call(Support::Compare, [context, &[a, b]].concat());
        self.by_tag(a.clone(), Ty::INT, |universe, tag, left| {
            if tag == Tag::Fun {
                return universe.failure(place.clone(), "a value that can be compared", a.clone(), Ty::INT);
            }
            let right = universe.param("right", left.ty);
            let checked = right.bind(universe.call(Support::Expect(tag), vec![place.clone(), b.clone()]));
            let order = match tag {
                Tag::Unit => int(0),
                Tag::String => routine("string_compare", vec![left, right.get()], Ty::INT),
                Tag::Pair => {
                    let [first, second] = [0, 1].map(|index| {
                        parts(universe, field(left.clone(), index, a.ty), field(right.get(), index, a.ty))
                    });
                    let order = universe.param("order", Ty::INT);
                    block(vec![order.bind(first)], branch(is(order.get(), 0), second, order.get()))
                }
                Tag::Ref => {
                    let [left, right] = [left, right.get()].map(|side| universe.contents(side, store.cloned()));
                    parts(universe, left, right)
                }
                _ => {
                    let holds = |comparison| ordinal(test(comparison, left.clone(), right.get()));
                    arithmetic(Prim::Sub, holds(Comparison::Greater), holds(Comparison::Less))
                }
            };
            block(vec![checked], order)
        })
    }

    /// A store is its last location, and a Braun tree with location 1 at the root.
    pub fn empty_store(&self) -> Expr {
        construct(0, vec![int(0), construct(0, Vec::new(), self.tree)], self.store)
    }

    /// The body of `Lookup` or `Update`. A location's bits, the lowest first, are its path from the root.
    fn walk_cells(&mut self, support: Support, params: &[Expr]) -> Expr {
        let [cells, location, stored @ ..] = params else { unreachable!("see `signature`") };
        let (tree, leaf) = (self.tree, construct(0, Vec::new(), self.tree));
        let node = [self.param("here", self.value), self.param("even", tree), self.param("odd", tree)];
        let half = arithmetic(Prim::ShiftRightLogical, location.clone(), int(1));
        let mut at = |index: usize| {
            let found = match index {
                0 => stored.first().cloned().unwrap_or(node[0].get()),
                _ => self.call(support, [&[node[index].get(), half.clone()], stored].concat()),
            };
            if support == Support::Lookup {
                return found;
            }
            let mut fields = values(&node);
            fields[index] = found;
            construct(1, fields, tree)
        };
        let below = branch(is(arithmetic(Prim::And, location.clone(), int(1)), 0), at(1), at(2));
        let at_node = branch(is(location.clone(), 1), at(0), below);
        let ty = at_node.ty;
        let at_leaf = match stored {
            [value] => construct(1, vec![value.clone(), leaf.clone(), leaf], tree),
            // Only an update of a new location gets here, since a store has every location that a program can name.
            _ => self.tagged(Tag::Unit, unit()),
        };
        case(cells.clone(), vec![arm(0, &[], at_leaf), arm(1, &node, at_node)], None, ty)
    }

    /// Prints the program's answer, unless that is `()`.
    pub fn finish(&mut self) -> Expr {
        let answer = self.param("answer", self.answer);
        let (value, store) = match self.options.store_passing {
            true => (field(answer.get(), 0, self.value), Some(field(answer.get(), 1, self.store))),
            false => (answer.get(), None),
        };
        let args = [int(STDOUT), int(SHOWN_REFERENCES)].into_iter().chain(store).chain([value.clone()]).collect();
        let line = vec![Binding::Do(self.call(Support::Show, args)), write(&int(STDOUT), self.string("\n"))];
        let silent = arm(Tag::Unit as u32, &[self.param("()", Ty::UNIT)], unit());
        self.lambda(&[answer], case(value, vec![silent], Some(block(line, unit())), Ty::UNIT))
    }

    pub fn uncaught(&mut self) -> Expr {
        let exception = self.param("exception", self.exn);
        let names = EXCEPTIONS.iter().zip(0..).map(|(name, index)| (index, self.string(name))).collect();
        let name = switch(ordinal(exception.get()), names, self.string(""));
        self.lambda(&[exception], routine("process_report_exception", vec![name], Ty::UNIT))
    }
}

fn sign(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "=",
        Comparison::NotEqual => "<>",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
    }
}
