//! The source of the standard library, which is embedded in the compiler.

macro_rules! modules {
    ($($name:ident = $file:literal,)*) => {
        &[$((stringify!($name), include_str!(concat!("../library/", $file)))),*]
    };
}

const MODULES: &[(&str, &str)] = modules! {
    Arg = "arg.ml",
    Array = "array.ml",
    ArrayLabels = "array_labels.ml",
    Atomic = "atomic.ml",
    Blake2b = "blake2b.ml",
    Bool = "bool.ml",
    Buffer = "buffer.ml",
    Byte_set = "byte_set.ml",
    Bytes = "bytes.ml",
    BytesLabels = "bytes_labels.ml",
    Callback = "callback.ml",
    Char = "char.ml",
    Complex = "complex.ml",
    Condition = "condition.ml",
    Cont = "cont.ml",
    Digest = "digest.ml",
    Digest_base = "digest_base.ml",
    Domain = "domain.ml",
    Dynarray = "dynarray.ml",
    Effect = "effect.ml",
    Either = "either.ml",
    Event = "event.ml",
    Filename = "filename.ml",
    Float = "float.ml",
    Float_array = "float_array.ml",
    Float_array_labels = "float_array_labels.ml",
    Format = "format.ml",
    Format_lines = "format_lines.ml",
    Format_pieces = "format_pieces.ml",
    Format_queue = "format_queue.ml",
    Fun = "fun.ml",
    Gc = "gc.ml",
    Hashtbl = "hashtbl.ml",
    In_channel = "in_channel.ml",
    Int = "int.ml",
    Int32 = "int32.ml",
    Int64 = "int64.ml",
    Lazy = "lazy.ml",
    Lexing = "lexing.ml",
    List = "list.ml",
    ListLabels = "list_labels.ml",
    Map = "map.ml",
    Marshal = "marshal.ml",
    Md5 = "md5.ml",
    MoreLabels = "more_labels.ml",
    Multicont = "multicont.ml",
    Mutex = "mutex.ml",
    Nb = "nb.ml",
    Obj = "obj.ml",
    Option = "option.ml",
    Out_channel = "out_channel.ml",
    Parsing = "parsing.ml",
    Printexc = "printexc.ml",
    Printf = "printf.ml",
    Prompt = "prompt.ml",
    Queue = "queue.ml",
    Random = "random.ml",
    Result = "result.ml",
    Scanf = "scanf.ml",
    Search_tree = "search_tree.ml",
    Semaphore = "semaphore.ml",
    Seq = "seq.ml",
    Seq_base = "seq_base.ml",
    Set = "set.ml",
    Stack = "stack.ml",
    StdLabels = "std_labels.ml",
    Stdlib = "stdlib.ml",
    Str = "str.ml",
    Str_matcher = "str_matcher.ml",
    Str_program = "str_program.ml",
    Str_syntax = "str_syntax.ml",
    String = "string.ml",
    StringLabels = "string_labels.ml",
    Sys = "sys.ml",
    Thread = "thread.ml",
    Type = "type.ml",
    Uchar = "uchar.ml",
    Unit = "unit.ml",
    Unix = "unix.ml",
};

/// The text of the module of this name, such as `List`.
pub fn source(module: &str) -> Option<&'static str> {
    MODULES.iter().find(|(name, _)| *name == module).map(|&(_, text)| text)
}

pub fn names() -> impl Iterator<Item = &'static str> {
    MODULES.iter().map(|&(name, _)| name)
}
