(* After a change, run: ocamllex tokens.mll -o by_tables.ml; ocamllex -ml tokens.mll -o by_code.ml *)

let digit = ['0'-'9']
let word = ['a'-'z' '\200'-'\255']+

rule token = parse
  | ' '+ { token lexbuf }
  | '\n' { Lexing.new_line lexbuf; token lexbuf }
  | "let" { "keyword" }
  | word { "word " ^ Lexing.lexeme lexbuf }
  | (['+' '-'] as sign)? (digit+ as whole) ('.' (digit+ as fraction))?
      { Printf.sprintf "number %c %s %s" (Option.value sign ~default:'_') whole (Option.value fraction ~default:"_") }
  | '<' (word as key) '=' ((digit+ as value) | '"' ([^ '"']* as value) '"') '>' { "pair " ^ key ^ " " ^ value }
  | '<' | '.' | "..." { "sign " ^ String.make 1 (Lexing.lexeme_char lexbuf 0) }
  | "(*" { comment 1 lexbuf }
  | '#' { "to " ^ up_to_semicolon lexbuf }
  | eof { "end" }

and comment depth = parse
  | "(*" { comment (depth + 1) lexbuf }
  | "*)" { if depth = 1 then token lexbuf else comment (depth - 1) lexbuf }
  | eof { failwith "open comment" }
  | _ { comment depth lexbuf }

and up_to_semicolon = shortest
  | (_* as text) ';' { text }
