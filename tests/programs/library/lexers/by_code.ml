
let rec __ocaml_lex_refill_buf lexbuf _buf _len _curr _last =
  if lexbuf.Lexing.lex_eof_reached then
    256, _buf, _len, _curr, _last
  else begin
    lexbuf.Lexing.lex_curr_pos <- _curr;
    lexbuf.Lexing.lex_last_pos <- _last;
    lexbuf.Lexing.refill_buff lexbuf;
    let _curr = lexbuf.Lexing.lex_curr_pos in
    let _last = lexbuf.Lexing.lex_last_pos in
    let _len = lexbuf.Lexing.lex_buffer_len in
    let _buf = lexbuf.Lexing.lex_buffer in
    if _curr < _len then
      Char.code (Bytes.unsafe_get _buf _curr), _buf, _len,
                            (_curr + 1), _last
    else
      __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
  end

let rec __ocaml_lex_state6 lexbuf _last_action _buf _len _curr _last =
  (* t4 <- -1 ; t3 <- -1 ; t0 <- [6] ; t1 <- [7] ; *)
  lexbuf.Lexing.lex_mem.(4) <- -1 ;
  lexbuf.Lexing.lex_mem.(3) <- -1 ;
  lexbuf.Lexing.lex_mem.(0) <- lexbuf.Lexing.lex_mem.(6) ;
  lexbuf.Lexing.lex_mem.(1) <- lexbuf.Lexing.lex_mem.(7) ;
  let _last = _curr in
  let _last_action = 4 in

  let next_char, _buf, _len, _curr, _last =
    if _curr >= _len then
      __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
    else
      Char.code (Bytes.unsafe_get _buf _curr),
      _buf, _len, (_curr + 1), _last
  in
  begin match next_char with
    (* |'.' *)
    | 46 ->
      (* L=1 [8] <- p ;  *)
      lexbuf.Lexing.lex_mem.(8) <- _curr;

      let next_char, _buf, _len, _curr, _last =
        if _curr >= _len then
          __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
        else
          Char.code (Bytes.unsafe_get _buf _curr),
          _buf, _len, (_curr + 1), _last
      in
      begin match next_char with
        (* |'0'|'1'|'2'|'3'|'4'|'5'|'6'|'7'|'8'|'9' *)
        |48|49|50|51|52|53|54|55|56|57 ->
          (* L=1 [9] <- p ;  *)
          lexbuf.Lexing.lex_mem.(9) <- _curr;
          __ocaml_lex_state18 lexbuf 4 (* = last_action *) _buf _len _curr _last
        | _ ->

          let _curr = _last in
          lexbuf.Lexing.lex_curr_pos <- _curr;
          lexbuf.Lexing.lex_last_pos <- _last;
          4 (* = last_action *)
      end
    (* |'0'|'1'|'2'|'3'|'4'|'5'|'6'|'7'|'8'|'9' *)
    |48|49|50|51|52|53|54|55|56|57 ->
      (* L=1 [7] <- p ;  *)
      lexbuf.Lexing.lex_mem.(7) <- _curr;
      __ocaml_lex_state6 lexbuf 4 (* = last_action *) _buf _len _curr _last
    | _ ->

      let _curr = _last in
      lexbuf.Lexing.lex_curr_pos <- _curr;
      lexbuf.Lexing.lex_last_pos <- _last;
      4 (* = last_action *)
  end

and __ocaml_lex_state8 lexbuf _last_action _buf _len _curr _last =
  (* *)
  let _last = _curr in
  let _last_action = 3 in

  let next_char, _buf, _len, _curr, _last =
    if _curr >= _len then
      __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
    else
      Char.code (Bytes.unsafe_get _buf _curr),
      _buf, _len, (_curr + 1), _last
  in
  begin match next_char with
    (* |'a'|'b'|'c'|'d'|'e'|'f'|'g'|'h'|'i'|'j'|'k'|'l'|'m'|'n'|'o'|'p'|'q'|'r'|'s'|'t'|'u'|'v'|'w'|'x'|'y'|'z'|'\200'|'\201'|'\202'|'\203'|'\204'|'\205'|'\206'|'\207'|'\208'|'\209'|'\210'|'\211'|'\212'|'\213'|'\214'|'\215'|'\216'|'\217'|'\218'|'\219'|'\220'|'\221'|'\222'|'\223'|'\224'|'\225'|'\226'|'\227'|'\228'|'\229'|'\230'|'\231'|'\232'|'\233'|'\234'|'\235'|'\236'|'\237'|'\238'|'\239'|'\240'|'\241'|'\242'|'\243'|'\244'|'\245'|'\246'|'\247'|'\248'|'\249'|'\250'|'\251'|'\252'|'\253'|'\254'|'\255' *)
    |97|98|99|100|101|102|103|104|105|106|107|108|109|110|111|112|113|114|115|116|117|118|119|120|121|122|200|201|202|203|204|205|206|207|208|209|210|211|212|213|214|215|216|217|218|219|220|221|222|223|224|225|226|227|228|229|230|231|232|233|234|235|236|237|238|239|240|241|242|243|244|245|246|247|248|249|250|251|252|253|254|255 ->
      __ocaml_lex_state8 lexbuf 3 (* = last_action *) _buf _len _curr _last
    | _ ->

      let _curr = _last in
      lexbuf.Lexing.lex_curr_pos <- _curr;
      lexbuf.Lexing.lex_last_pos <- _last;
      3 (* = last_action *)
  end

and __ocaml_lex_state11 lexbuf _last_action _buf _len _curr _last =
  (* *)
  let _last = _curr in
  let _last_action = 0 in

  let next_char, _buf, _len, _curr, _last =
    if _curr >= _len then
      __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
    else
      Char.code (Bytes.unsafe_get _buf _curr),
      _buf, _len, (_curr + 1), _last
  in
  begin match next_char with
    (* |' ' *)
    | 32 ->
      __ocaml_lex_state11 lexbuf 0 (* = last_action *) _buf _len _curr _last
    | _ ->

      let _curr = _last in
      lexbuf.Lexing.lex_curr_pos <- _curr;
      lexbuf.Lexing.lex_last_pos <- _last;
      0 (* = last_action *)
  end

and __ocaml_lex_state14 lexbuf _last_action _buf _len _curr _last =
  (* t3 <- -1 ; t0 <- [6] ; t1 <- [7] ; t4 <- [5] ; *)
  lexbuf.Lexing.lex_mem.(3) <- -1 ;
  lexbuf.Lexing.lex_mem.(0) <- lexbuf.Lexing.lex_mem.(6) ;
  lexbuf.Lexing.lex_mem.(1) <- lexbuf.Lexing.lex_mem.(7) ;
  lexbuf.Lexing.lex_mem.(4) <- lexbuf.Lexing.lex_mem.(5) ;
  let _last = _curr in
  let _last_action = 4 in

  let next_char, _buf, _len, _curr, _last =
    if _curr >= _len then
      __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
    else
      Char.code (Bytes.unsafe_get _buf _curr),
      _buf, _len, (_curr + 1), _last
  in
  begin match next_char with
    (* |'0'|'1'|'2'|'3'|'4'|'5'|'6'|'7'|'8'|'9' *)
    |48|49|50|51|52|53|54|55|56|57 ->
      (* L=1 [7] <- p ;  *)
      lexbuf.Lexing.lex_mem.(7) <- _curr;
      __ocaml_lex_state14 lexbuf 4 (* = last_action *) _buf _len _curr _last
    (* |'.' *)
    | 46 ->
      (* L=1 [8] <- p ;  *)
      lexbuf.Lexing.lex_mem.(8) <- _curr;

      let next_char, _buf, _len, _curr, _last =
        if _curr >= _len then
          __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
        else
          Char.code (Bytes.unsafe_get _buf _curr),
          _buf, _len, (_curr + 1), _last
      in
      begin match next_char with
        (* |'0'|'1'|'2'|'3'|'4'|'5'|'6'|'7'|'8'|'9' *)
        |48|49|50|51|52|53|54|55|56|57 ->
          (* L=1 [9] <- p ;  *)
          lexbuf.Lexing.lex_mem.(9) <- _curr;
          __ocaml_lex_state16 lexbuf 4 (* = last_action *) _buf _len _curr _last
        | _ ->

          let _curr = _last in
          lexbuf.Lexing.lex_curr_pos <- _curr;
          lexbuf.Lexing.lex_last_pos <- _last;
          4 (* = last_action *)
      end
    | _ ->

      let _curr = _last in
      lexbuf.Lexing.lex_curr_pos <- _curr;
      lexbuf.Lexing.lex_last_pos <- _last;
      4 (* = last_action *)
  end

and __ocaml_lex_state16 lexbuf _last_action _buf _len _curr _last =
  (* t0 <- [6] ; t1 <- [7] ; t4 <- [5] ; t3 <- [8] ; t2 <- [9] ; *)
  lexbuf.Lexing.lex_mem.(0) <- lexbuf.Lexing.lex_mem.(6) ;
  lexbuf.Lexing.lex_mem.(1) <- lexbuf.Lexing.lex_mem.(7) ;
  lexbuf.Lexing.lex_mem.(4) <- lexbuf.Lexing.lex_mem.(5) ;
  lexbuf.Lexing.lex_mem.(3) <- lexbuf.Lexing.lex_mem.(8) ;
  lexbuf.Lexing.lex_mem.(2) <- lexbuf.Lexing.lex_mem.(9) ;
  let _last = _curr in
  let _last_action = 4 in

  let next_char, _buf, _len, _curr, _last =
    if _curr >= _len then
      __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
    else
      Char.code (Bytes.unsafe_get _buf _curr),
      _buf, _len, (_curr + 1), _last
  in
  begin match next_char with
    (* |'0'|'1'|'2'|'3'|'4'|'5'|'6'|'7'|'8'|'9' *)
    |48|49|50|51|52|53|54|55|56|57 ->
      (* L=1 [9] <- p ;  *)
      lexbuf.Lexing.lex_mem.(9) <- _curr;
      __ocaml_lex_state16 lexbuf 4 (* = last_action *) _buf _len _curr _last
    | _ ->

      let _curr = _last in
      lexbuf.Lexing.lex_curr_pos <- _curr;
      lexbuf.Lexing.lex_last_pos <- _last;
      4 (* = last_action *)
  end

and __ocaml_lex_state18 lexbuf _last_action _buf _len _curr _last =
  (* t4 <- -1 ; t0 <- [6] ; t1 <- [7] ; t3 <- [8] ; t2 <- [9] ; *)
  lexbuf.Lexing.lex_mem.(4) <- -1 ;
  lexbuf.Lexing.lex_mem.(0) <- lexbuf.Lexing.lex_mem.(6) ;
  lexbuf.Lexing.lex_mem.(1) <- lexbuf.Lexing.lex_mem.(7) ;
  lexbuf.Lexing.lex_mem.(3) <- lexbuf.Lexing.lex_mem.(8) ;
  lexbuf.Lexing.lex_mem.(2) <- lexbuf.Lexing.lex_mem.(9) ;
  let _last = _curr in
  let _last_action = 4 in

  let next_char, _buf, _len, _curr, _last =
    if _curr >= _len then
      __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
    else
      Char.code (Bytes.unsafe_get _buf _curr),
      _buf, _len, (_curr + 1), _last
  in
  begin match next_char with
    (* |'0'|'1'|'2'|'3'|'4'|'5'|'6'|'7'|'8'|'9' *)
    |48|49|50|51|52|53|54|55|56|57 ->
      (* L=1 [9] <- p ;  *)
      lexbuf.Lexing.lex_mem.(9) <- _curr;
      __ocaml_lex_state18 lexbuf 4 (* = last_action *) _buf _len _curr _last
    | _ ->

      let _curr = _last in
      lexbuf.Lexing.lex_curr_pos <- _curr;
      lexbuf.Lexing.lex_last_pos <- _last;
      4 (* = last_action *)
  end

and __ocaml_lex_state19 lexbuf _last_action _buf _len _curr _last =

  let next_char, _buf, _len, _curr, _last =
    if _curr >= _len then
      __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
    else
      Char.code (Bytes.unsafe_get _buf _curr),
      _buf, _len, (_curr + 1), _last
  in
  begin match next_char with
    (* |'a'|'b'|'c'|'d'|'e'|'f'|'g'|'h'|'i'|'j'|'k'|'l'|'m'|'n'|'o'|'p'|'q'|'r'|'s'|'t'|'u'|'v'|'w'|'x'|'y'|'z'|'\200'|'\201'|'\202'|'\203'|'\204'|'\205'|'\206'|'\207'|'\208'|'\209'|'\210'|'\211'|'\212'|'\213'|'\214'|'\215'|'\216'|'\217'|'\218'|'\219'|'\220'|'\221'|'\222'|'\223'|'\224'|'\225'|'\226'|'\227'|'\228'|'\229'|'\230'|'\231'|'\232'|'\233'|'\234'|'\235'|'\236'|'\237'|'\238'|'\239'|'\240'|'\241'|'\242'|'\243'|'\244'|'\245'|'\246'|'\247'|'\248'|'\249'|'\250'|'\251'|'\252'|'\253'|'\254'|'\255' *)
    |97|98|99|100|101|102|103|104|105|106|107|108|109|110|111|112|113|114|115|116|117|118|119|120|121|122|200|201|202|203|204|205|206|207|208|209|210|211|212|213|214|215|216|217|218|219|220|221|222|223|224|225|226|227|228|229|230|231|232|233|234|235|236|237|238|239|240|241|242|243|244|245|246|247|248|249|250|251|252|253|254|255 ->
      (* L=1 [10] <- p ;  *)
      lexbuf.Lexing.lex_mem.(10) <- _curr;
      __ocaml_lex_state19 lexbuf _last_action _buf _len _curr _last
    (* |'=' *)
    | 61 ->
      (* L=1 [11] <- p ;  *)
      lexbuf.Lexing.lex_mem.(11) <- _curr;

      let next_char, _buf, _len, _curr, _last =
        if _curr >= _len then
          __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
        else
          Char.code (Bytes.unsafe_get _buf _curr),
          _buf, _len, (_curr + 1), _last
      in
      begin match next_char with
        (* |'"' *)
        | 34 ->
          (* L=2 [12] <- p ; [11] <- p ;  *)
          lexbuf.Lexing.lex_mem.(12) <- _curr;
          lexbuf.Lexing.lex_mem.(11) <- _curr;
          __ocaml_lex_state21 lexbuf _last_action _buf _len _curr _last
        (* |'0'|'1'|'2'|'3'|'4'|'5'|'6'|'7'|'8'|'9' *)
        |48|49|50|51|52|53|54|55|56|57 ->
          (* L=1 [12] <- p ;  *)
          lexbuf.Lexing.lex_mem.(12) <- _curr;
          __ocaml_lex_state22 lexbuf _last_action _buf _len _curr _last
        | _ ->

          let _curr = _last in
          lexbuf.Lexing.lex_curr_pos <- _curr;
          lexbuf.Lexing.lex_last_pos <- _last;
          _last_action
      end
    | _ ->

      let _curr = _last in
      lexbuf.Lexing.lex_curr_pos <- _curr;
      lexbuf.Lexing.lex_last_pos <- _last;
      _last_action
  end

and __ocaml_lex_state21 lexbuf _last_action _buf _len _curr _last =

  let next_char, _buf, _len, _curr, _last =
    if _curr >= _len then
      __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
    else
      Char.code (Bytes.unsafe_get _buf _curr),
      _buf, _len, (_curr + 1), _last
  in
  begin match next_char with
    (* |eof *)
    | 256 ->

      let _curr = _last in
      lexbuf.Lexing.lex_curr_pos <- _curr;
      lexbuf.Lexing.lex_last_pos <- _last;
      _last_action
    (* |'"' *)
    | 34 ->

      let next_char, _buf, _len, _curr, _last =
        if _curr >= _len then
          __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
        else
          Char.code (Bytes.unsafe_get _buf _curr),
          _buf, _len, (_curr + 1), _last
      in
      begin match next_char with
        (* |'>' *)
        | 62 ->
          (* t2 <- [11] ; t1 <- [12] ; t0 <- [10] ; *)
          lexbuf.Lexing.lex_mem.(2) <- lexbuf.Lexing.lex_mem.(11) ;
          lexbuf.Lexing.lex_mem.(1) <- lexbuf.Lexing.lex_mem.(12) ;
          lexbuf.Lexing.lex_mem.(0) <- lexbuf.Lexing.lex_mem.(10) ;

          lexbuf.Lexing.lex_curr_pos <- _curr;
          lexbuf.Lexing.lex_last_pos <- _last;
          5
        | _ ->

          let _curr = _last in
          lexbuf.Lexing.lex_curr_pos <- _curr;
          lexbuf.Lexing.lex_last_pos <- _last;
          _last_action
      end
    | _ ->
      (* L=1 [12] <- p ;  *)
      lexbuf.Lexing.lex_mem.(12) <- _curr;
      __ocaml_lex_state21 lexbuf _last_action _buf _len _curr _last
  end

and __ocaml_lex_state22 lexbuf _last_action _buf _len _curr _last =

  let next_char, _buf, _len, _curr, _last =
    if _curr >= _len then
      __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
    else
      Char.code (Bytes.unsafe_get _buf _curr),
      _buf, _len, (_curr + 1), _last
  in
  begin match next_char with
    (* |'>' *)
    | 62 ->
      (* t2 <- [11] ; t1 <- [12] ; t0 <- [10] ; *)
      lexbuf.Lexing.lex_mem.(2) <- lexbuf.Lexing.lex_mem.(11) ;
      lexbuf.Lexing.lex_mem.(1) <- lexbuf.Lexing.lex_mem.(12) ;
      lexbuf.Lexing.lex_mem.(0) <- lexbuf.Lexing.lex_mem.(10) ;

      lexbuf.Lexing.lex_curr_pos <- _curr;
      lexbuf.Lexing.lex_last_pos <- _last;
      5
    (* |'0'|'1'|'2'|'3'|'4'|'5'|'6'|'7'|'8'|'9' *)
    |48|49|50|51|52|53|54|55|56|57 ->
      (* L=1 [12] <- p ;  *)
      lexbuf.Lexing.lex_mem.(12) <- _curr;
      __ocaml_lex_state22 lexbuf _last_action _buf _len _curr _last
    | _ ->

      let _curr = _last in
      lexbuf.Lexing.lex_curr_pos <- _curr;
      lexbuf.Lexing.lex_last_pos <- _last;
      _last_action
  end

and __ocaml_lex_state35 lexbuf _last_action _buf _len _curr _last =

  let next_char, _buf, _len, _curr, _last =
    if _curr >= _len then
      __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
    else
      Char.code (Bytes.unsafe_get _buf _curr),
      _buf, _len, (_curr + 1), _last
  in
  begin match next_char with
    (* |eof *)
    | 256 ->

      let _curr = _last in
      lexbuf.Lexing.lex_curr_pos <- _curr;
      lexbuf.Lexing.lex_last_pos <- _last;
      _last_action
    (* |';' *)
    | 59 ->
      (* *)

      lexbuf.Lexing.lex_curr_pos <- _curr;
      lexbuf.Lexing.lex_last_pos <- _last;
      0
    | _ ->
      __ocaml_lex_state35 lexbuf _last_action _buf _len _curr _last
  end


let rec token lexbuf =
  let __ocaml_lex_result =
    lexbuf.Lexing.lex_mem <- Array.make 13 (-1);

    let _curr = lexbuf.Lexing.lex_curr_pos in
    let _last = _curr in
    let _len = lexbuf.Lexing.lex_buffer_len in
    let _buf = lexbuf.Lexing.lex_buffer in
    let _last_action = -1 in
    lexbuf.Lexing.lex_start_pos <- _curr;
    (* L=2 [6] <- p ; [5] <- p ;  *)
    lexbuf.Lexing.lex_mem.(6) <- _curr;
    lexbuf.Lexing.lex_mem.(5) <- _curr;

    let next_char, _buf, _len, _curr, _last =
      if _curr >= _len then
        __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
      else
        Char.code (Bytes.unsafe_get _buf _curr),
        _buf, _len, (_curr + 1), _last
    in
    begin match next_char with
      (* |'#' *)
      | 35 ->
        (* *)

        lexbuf.Lexing.lex_curr_pos <- _curr;
        lexbuf.Lexing.lex_last_pos <- _last;
        8
      (* |'\n' *)
      | 10 ->
        (* *)

        lexbuf.Lexing.lex_curr_pos <- _curr;
        lexbuf.Lexing.lex_last_pos <- _last;
        1
      (* |'+'|'-' *)
      |43|45 ->
        (* L=1 [6] <- p ;  *)
        lexbuf.Lexing.lex_mem.(6) <- _curr;

        let next_char, _buf, _len, _curr, _last =
          if _curr >= _len then
            __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
          else
            Char.code (Bytes.unsafe_get _buf _curr),
            _buf, _len, (_curr + 1), _last
        in
        begin match next_char with
          (* |'0'|'1'|'2'|'3'|'4'|'5'|'6'|'7'|'8'|'9' *)
          |48|49|50|51|52|53|54|55|56|57 ->
            (* L=1 [7] <- p ;  *)
            lexbuf.Lexing.lex_mem.(7) <- _curr;
            __ocaml_lex_state14 lexbuf _last_action _buf _len _curr _last
          | _ ->

            let _curr = _last in
            lexbuf.Lexing.lex_curr_pos <- _curr;
            lexbuf.Lexing.lex_last_pos <- _last;
            _last_action
        end
      (* |'<' *)
      | 60 ->
        (* *)
        let _last = _curr in
        let _last_action = 6 in

        let next_char, _buf, _len, _curr, _last =
          if _curr >= _len then
            __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
          else
            Char.code (Bytes.unsafe_get _buf _curr),
            _buf, _len, (_curr + 1), _last
        in
        begin match next_char with
          (* |'a'|'b'|'c'|'d'|'e'|'f'|'g'|'h'|'i'|'j'|'k'|'l'|'m'|'n'|'o'|'p'|'q'|'r'|'s'|'t'|'u'|'v'|'w'|'x'|'y'|'z'|'\200'|'\201'|'\202'|'\203'|'\204'|'\205'|'\206'|'\207'|'\208'|'\209'|'\210'|'\211'|'\212'|'\213'|'\214'|'\215'|'\216'|'\217'|'\218'|'\219'|'\220'|'\221'|'\222'|'\223'|'\224'|'\225'|'\226'|'\227'|'\228'|'\229'|'\230'|'\231'|'\232'|'\233'|'\234'|'\235'|'\236'|'\237'|'\238'|'\239'|'\240'|'\241'|'\242'|'\243'|'\244'|'\245'|'\246'|'\247'|'\248'|'\249'|'\250'|'\251'|'\252'|'\253'|'\254'|'\255' *)
          |97|98|99|100|101|102|103|104|105|106|107|108|109|110|111|112|113|114|115|116|117|118|119|120|121|122|200|201|202|203|204|205|206|207|208|209|210|211|212|213|214|215|216|217|218|219|220|221|222|223|224|225|226|227|228|229|230|231|232|233|234|235|236|237|238|239|240|241|242|243|244|245|246|247|248|249|250|251|252|253|254|255 ->
            (* L=1 [10] <- p ;  *)
            lexbuf.Lexing.lex_mem.(10) <- _curr;
            __ocaml_lex_state19 lexbuf 6 (* = last_action *) _buf _len _curr _last
          | _ ->

            let _curr = _last in
            lexbuf.Lexing.lex_curr_pos <- _curr;
            lexbuf.Lexing.lex_last_pos <- _last;
            6 (* = last_action *)
        end
      (* |'a'|'b'|'c'|'d'|'e'|'f'|'g'|'h'|'i'|'j'|'k'|'m'|'n'|'o'|'p'|'q'|'r'|'s'|'t'|'u'|'v'|'w'|'x'|'y'|'z'|'\200'|'\201'|'\202'|'\203'|'\204'|'\205'|'\206'|'\207'|'\208'|'\209'|'\210'|'\211'|'\212'|'\213'|'\214'|'\215'|'\216'|'\217'|'\218'|'\219'|'\220'|'\221'|'\222'|'\223'|'\224'|'\225'|'\226'|'\227'|'\228'|'\229'|'\230'|'\231'|'\232'|'\233'|'\234'|'\235'|'\236'|'\237'|'\238'|'\239'|'\240'|'\241'|'\242'|'\243'|'\244'|'\245'|'\246'|'\247'|'\248'|'\249'|'\250'|'\251'|'\252'|'\253'|'\254'|'\255' *)
      |97|98|99|100|101|102|103|104|105|106|107|109|110|111|112|113|114|115|116|117|118|119|120|121|122|200|201|202|203|204|205|206|207|208|209|210|211|212|213|214|215|216|217|218|219|220|221|222|223|224|225|226|227|228|229|230|231|232|233|234|235|236|237|238|239|240|241|242|243|244|245|246|247|248|249|250|251|252|253|254|255 ->
        __ocaml_lex_state8 lexbuf _last_action _buf _len _curr _last
      (* |'.' *)
      | 46 ->
        (* *)
        let _last = _curr in
        let _last_action = 6 in

        let next_char, _buf, _len, _curr, _last =
          if _curr >= _len then
            __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
          else
            Char.code (Bytes.unsafe_get _buf _curr),
            _buf, _len, (_curr + 1), _last
        in
        begin match next_char with
          (* |'.' *)
          | 46 ->

            let next_char, _buf, _len, _curr, _last =
              if _curr >= _len then
                __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
              else
                Char.code (Bytes.unsafe_get _buf _curr),
                _buf, _len, (_curr + 1), _last
            in
            begin match next_char with
              (* |'.' *)
              | 46 ->
                (* *)

                lexbuf.Lexing.lex_curr_pos <- _curr;
                lexbuf.Lexing.lex_last_pos <- _last;
                6
              | _ ->

                let _curr = _last in
                lexbuf.Lexing.lex_curr_pos <- _curr;
                lexbuf.Lexing.lex_last_pos <- _last;
                6 (* = last_action *)
            end
          | _ ->

            let _curr = _last in
            lexbuf.Lexing.lex_curr_pos <- _curr;
            lexbuf.Lexing.lex_last_pos <- _last;
            6 (* = last_action *)
        end
      (* |'l' *)
      | 108 ->
        (* *)
        let _last = _curr in
        let _last_action = 3 in

        let next_char, _buf, _len, _curr, _last =
          if _curr >= _len then
            __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
          else
            Char.code (Bytes.unsafe_get _buf _curr),
            _buf, _len, (_curr + 1), _last
        in
        begin match next_char with
          (* |'e' *)
          | 101 ->
            (* *)
            let _last = _curr in
            (* let _last_action = 3 in*)

            let next_char, _buf, _len, _curr, _last =
              if _curr >= _len then
                __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
              else
                Char.code (Bytes.unsafe_get _buf _curr),
                _buf, _len, (_curr + 1), _last
            in
            begin match next_char with
              (* |'a'|'b'|'c'|'d'|'e'|'f'|'g'|'h'|'i'|'j'|'k'|'l'|'m'|'n'|'o'|'p'|'q'|'r'|'s'|'u'|'v'|'w'|'x'|'y'|'z'|'\200'|'\201'|'\202'|'\203'|'\204'|'\205'|'\206'|'\207'|'\208'|'\209'|'\210'|'\211'|'\212'|'\213'|'\214'|'\215'|'\216'|'\217'|'\218'|'\219'|'\220'|'\221'|'\222'|'\223'|'\224'|'\225'|'\226'|'\227'|'\228'|'\229'|'\230'|'\231'|'\232'|'\233'|'\234'|'\235'|'\236'|'\237'|'\238'|'\239'|'\240'|'\241'|'\242'|'\243'|'\244'|'\245'|'\246'|'\247'|'\248'|'\249'|'\250'|'\251'|'\252'|'\253'|'\254'|'\255' *)
              |97|98|99|100|101|102|103|104|105|106|107|108|109|110|111|112|113|114|115|117|118|119|120|121|122|200|201|202|203|204|205|206|207|208|209|210|211|212|213|214|215|216|217|218|219|220|221|222|223|224|225|226|227|228|229|230|231|232|233|234|235|236|237|238|239|240|241|242|243|244|245|246|247|248|249|250|251|252|253|254|255 ->
                __ocaml_lex_state8 lexbuf 3 (* = last_action *) _buf _len _curr _last
              (* |'t' *)
              | 116 ->
                (* *)
                let _last = _curr in
                let _last_action = 2 in

                let next_char, _buf, _len, _curr, _last =
                  if _curr >= _len then
                    __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
                  else
                    Char.code (Bytes.unsafe_get _buf _curr),
                    _buf, _len, (_curr + 1), _last
                in
                begin match next_char with
                  (* |'a'|'b'|'c'|'d'|'e'|'f'|'g'|'h'|'i'|'j'|'k'|'l'|'m'|'n'|'o'|'p'|'q'|'r'|'s'|'t'|'u'|'v'|'w'|'x'|'y'|'z'|'\200'|'\201'|'\202'|'\203'|'\204'|'\205'|'\206'|'\207'|'\208'|'\209'|'\210'|'\211'|'\212'|'\213'|'\214'|'\215'|'\216'|'\217'|'\218'|'\219'|'\220'|'\221'|'\222'|'\223'|'\224'|'\225'|'\226'|'\227'|'\228'|'\229'|'\230'|'\231'|'\232'|'\233'|'\234'|'\235'|'\236'|'\237'|'\238'|'\239'|'\240'|'\241'|'\242'|'\243'|'\244'|'\245'|'\246'|'\247'|'\248'|'\249'|'\250'|'\251'|'\252'|'\253'|'\254'|'\255' *)
                  |97|98|99|100|101|102|103|104|105|106|107|108|109|110|111|112|113|114|115|116|117|118|119|120|121|122|200|201|202|203|204|205|206|207|208|209|210|211|212|213|214|215|216|217|218|219|220|221|222|223|224|225|226|227|228|229|230|231|232|233|234|235|236|237|238|239|240|241|242|243|244|245|246|247|248|249|250|251|252|253|254|255 ->
                    __ocaml_lex_state8 lexbuf 2 (* = last_action *) _buf _len _curr _last
                  | _ ->

                    let _curr = _last in
                    lexbuf.Lexing.lex_curr_pos <- _curr;
                    lexbuf.Lexing.lex_last_pos <- _last;
                    2 (* = last_action *)
                end
              | _ ->

                let _curr = _last in
                lexbuf.Lexing.lex_curr_pos <- _curr;
                lexbuf.Lexing.lex_last_pos <- _last;
                3 (* = last_action *)
            end
          (* |'a'|'b'|'c'|'d'|'f'|'g'|'h'|'i'|'j'|'k'|'l'|'m'|'n'|'o'|'p'|'q'|'r'|'s'|'t'|'u'|'v'|'w'|'x'|'y'|'z'|'\200'|'\201'|'\202'|'\203'|'\204'|'\205'|'\206'|'\207'|'\208'|'\209'|'\210'|'\211'|'\212'|'\213'|'\214'|'\215'|'\216'|'\217'|'\218'|'\219'|'\220'|'\221'|'\222'|'\223'|'\224'|'\225'|'\226'|'\227'|'\228'|'\229'|'\230'|'\231'|'\232'|'\233'|'\234'|'\235'|'\236'|'\237'|'\238'|'\239'|'\240'|'\241'|'\242'|'\243'|'\244'|'\245'|'\246'|'\247'|'\248'|'\249'|'\250'|'\251'|'\252'|'\253'|'\254'|'\255' *)
          |97|98|99|100|102|103|104|105|106|107|108|109|110|111|112|113|114|115|116|117|118|119|120|121|122|200|201|202|203|204|205|206|207|208|209|210|211|212|213|214|215|216|217|218|219|220|221|222|223|224|225|226|227|228|229|230|231|232|233|234|235|236|237|238|239|240|241|242|243|244|245|246|247|248|249|250|251|252|253|254|255 ->
            __ocaml_lex_state8 lexbuf 3 (* = last_action *) _buf _len _curr _last
          | _ ->

            let _curr = _last in
            lexbuf.Lexing.lex_curr_pos <- _curr;
            lexbuf.Lexing.lex_last_pos <- _last;
            3 (* = last_action *)
        end
      (* |' ' *)
      | 32 ->
        __ocaml_lex_state11 lexbuf _last_action _buf _len _curr _last
      (* |eof *)
      | 256 ->
        (* *)

        lexbuf.Lexing.lex_curr_pos <- _curr;
        lexbuf.Lexing.lex_last_pos <- _last;
        9
      (* |'0'|'1'|'2'|'3'|'4'|'5'|'6'|'7'|'8'|'9' *)
      |48|49|50|51|52|53|54|55|56|57 ->
        (* L=1 [7] <- p ;  *)
        lexbuf.Lexing.lex_mem.(7) <- _curr;
        __ocaml_lex_state6 lexbuf _last_action _buf _len _curr _last
      (* |'(' *)
      | 40 ->

        let next_char, _buf, _len, _curr, _last =
          if _curr >= _len then
            __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
          else
            Char.code (Bytes.unsafe_get _buf _curr),
            _buf, _len, (_curr + 1), _last
        in
        begin match next_char with
          (* |'*' *)
          | 42 ->
            (* *)

            lexbuf.Lexing.lex_curr_pos <- _curr;
            lexbuf.Lexing.lex_last_pos <- _last;
            7
          | _ ->

            let _curr = _last in
            lexbuf.Lexing.lex_curr_pos <- _curr;
            lexbuf.Lexing.lex_last_pos <- _last;
            _last_action
        end
      | _ ->

        let _curr = _last in
        lexbuf.Lexing.lex_curr_pos <- _curr;
        lexbuf.Lexing.lex_last_pos <- _last;
        _last_action
    end
  in

  begin
    let _curr_p = lexbuf.Lexing.lex_curr_p in
    if _curr_p != Lexing.dummy_pos then begin
      lexbuf.Lexing.lex_start_p <- _curr_p;
      lexbuf.Lexing.lex_curr_p <-
        {_curr_p with Lexing.pos_cnum =
         lexbuf.Lexing.lex_abs_pos+lexbuf.Lexing.lex_curr_pos}
    end
  end;
  match __ocaml_lex_result with
  | 0 ->
# 7 "tokens.mll"
         ( token lexbuf )
# 678 "by_code.ml"

  | 1 ->
# 8 "tokens.mll"
         ( Lexing.new_line lexbuf; token lexbuf )
# 683 "by_code.ml"

  | 2 ->
# 9 "tokens.mll"
          ( "keyword" )
# 688 "by_code.ml"

  | 3 ->
# 10 "tokens.mll"
         ( "word " ^ Lexing.lexeme lexbuf )
# 693 "by_code.ml"

  | 4 ->
let
# 11 "tokens.mll"
                  sign
# 699 "by_code.ml"
= Lexing.sub_lexeme_char_opt lexbuf lexbuf.Lexing.lex_mem.(4)
and
# 11 "tokens.mll"
                                    whole
# 704 "by_code.ml"
= Lexing.sub_lexeme lexbuf lexbuf.Lexing.lex_mem.(0) lexbuf.Lexing.lex_mem.(1)
and
# 11 "tokens.mll"
                                                           fraction
# 709 "by_code.ml"
= Lexing.sub_lexeme_opt lexbuf lexbuf.Lexing.lex_mem.(3) lexbuf.Lexing.lex_mem.(2) in
# 12 "tokens.mll"
      ( Printf.sprintf "number %c %s %s" (Option.value sign ~default:'_') whole (Option.value fraction ~default:"_") )
# 713 "by_code.ml"

  | 5 ->
let
# 13 "tokens.mll"
                 key
# 719 "by_code.ml"
= Lexing.sub_lexeme lexbuf (lexbuf.Lexing.lex_start_pos + 1) lexbuf.Lexing.lex_mem.(0)
and
# 13 "tokens.mll"
                                      value
# 724 "by_code.ml"
= Lexing.sub_lexeme lexbuf lexbuf.Lexing.lex_mem.(2) lexbuf.Lexing.lex_mem.(1) in
# 13 "tokens.mll"
                                                                                ( "pair " ^ key ^ " " ^ value )
# 728 "by_code.ml"

  | 6 ->
# 14 "tokens.mll"
                      ( "sign " ^ String.make 1 (Lexing.lexeme_char lexbuf 0) )
# 733 "by_code.ml"

  | 7 ->
# 15 "tokens.mll"
         ( comment 1 lexbuf )
# 738 "by_code.ml"

  | 8 ->
# 16 "tokens.mll"
        ( "to " ^ up_to_semicolon lexbuf )
# 743 "by_code.ml"

  | 9 ->
# 17 "tokens.mll"
        ( "end" )
# 748 "by_code.ml"

  | _ -> raise (Failure "lexing: empty token")


and comment depth lexbuf =
  let __ocaml_lex_result =

    let _curr = lexbuf.Lexing.lex_curr_pos in
    let _last = _curr in
    let _len = lexbuf.Lexing.lex_buffer_len in
    let _buf = lexbuf.Lexing.lex_buffer in
    let _last_action = -1 in
    lexbuf.Lexing.lex_start_pos <- _curr;

    let next_char, _buf, _len, _curr, _last =
      if _curr >= _len then
        __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
      else
        Char.code (Bytes.unsafe_get _buf _curr),
        _buf, _len, (_curr + 1), _last
    in
    begin match next_char with
      (* |eof *)
      | 256 ->
        (* *)

        lexbuf.Lexing.lex_curr_pos <- _curr;
        lexbuf.Lexing.lex_last_pos <- _last;
        2
      (* |'*' *)
      | 42 ->
        (* *)
        let _last = _curr in
        let _last_action = 3 in

        let next_char, _buf, _len, _curr, _last =
          if _curr >= _len then
            __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
          else
            Char.code (Bytes.unsafe_get _buf _curr),
            _buf, _len, (_curr + 1), _last
        in
        begin match next_char with
          (* |')' *)
          | 41 ->
            (* *)

            lexbuf.Lexing.lex_curr_pos <- _curr;
            lexbuf.Lexing.lex_last_pos <- _last;
            1
          | _ ->

            let _curr = _last in
            lexbuf.Lexing.lex_curr_pos <- _curr;
            lexbuf.Lexing.lex_last_pos <- _last;
            3 (* = last_action *)
        end
      (* |'(' *)
      | 40 ->
        (* *)
        let _last = _curr in
        let _last_action = 3 in

        let next_char, _buf, _len, _curr, _last =
          if _curr >= _len then
            __ocaml_lex_refill_buf lexbuf _buf _len _curr _last
          else
            Char.code (Bytes.unsafe_get _buf _curr),
            _buf, _len, (_curr + 1), _last
        in
        begin match next_char with
          (* |'*' *)
          | 42 ->
            (* *)

            lexbuf.Lexing.lex_curr_pos <- _curr;
            lexbuf.Lexing.lex_last_pos <- _last;
            0
          | _ ->

            let _curr = _last in
            lexbuf.Lexing.lex_curr_pos <- _curr;
            lexbuf.Lexing.lex_last_pos <- _last;
            3 (* = last_action *)
        end
      | _ ->
        (* *)

        lexbuf.Lexing.lex_curr_pos <- _curr;
        lexbuf.Lexing.lex_last_pos <- _last;
        3
    end
  in

  begin
    let _curr_p = lexbuf.Lexing.lex_curr_p in
    if _curr_p != Lexing.dummy_pos then begin
      lexbuf.Lexing.lex_start_p <- _curr_p;
      lexbuf.Lexing.lex_curr_p <-
        {_curr_p with Lexing.pos_cnum =
         lexbuf.Lexing.lex_abs_pos+lexbuf.Lexing.lex_curr_pos}
    end
  end;
  match __ocaml_lex_result with
  | 0 ->
# 20 "tokens.mll"
         ( comment (depth + 1) lexbuf )
# 856 "by_code.ml"

  | 1 ->
# 21 "tokens.mll"
         ( if depth = 1 then token lexbuf else comment (depth - 1) lexbuf )
# 861 "by_code.ml"

  | 2 ->
# 22 "tokens.mll"
        ( failwith "open comment" )
# 866 "by_code.ml"

  | 3 ->
# 23 "tokens.mll"
      ( comment depth lexbuf )
# 871 "by_code.ml"

  | _ -> raise (Failure "lexing: empty token")


and up_to_semicolon lexbuf =
  let __ocaml_lex_result =

    let _curr = lexbuf.Lexing.lex_curr_pos in
    let _last = _curr in
    let _len = lexbuf.Lexing.lex_buffer_len in
    let _buf = lexbuf.Lexing.lex_buffer in
    let _last_action = -1 in
    lexbuf.Lexing.lex_start_pos <- _curr;
    __ocaml_lex_state35 lexbuf _last_action _buf _len _curr _last
  in

  begin
    let _curr_p = lexbuf.Lexing.lex_curr_p in
    if _curr_p != Lexing.dummy_pos then begin
      lexbuf.Lexing.lex_start_p <- _curr_p;
      lexbuf.Lexing.lex_curr_p <-
        {_curr_p with Lexing.pos_cnum =
         lexbuf.Lexing.lex_abs_pos+lexbuf.Lexing.lex_curr_pos}
    end
  end;
  match __ocaml_lex_result with
  | 0 ->
let
# 26 "tokens.mll"
           text
# 902 "by_code.ml"
= Lexing.sub_lexeme lexbuf lexbuf.Lexing.lex_start_pos (lexbuf.Lexing.lex_curr_pos + -1) in
# 26 "tokens.mll"
                     ( text )
# 906 "by_code.ml"

  | _ -> raise (Failure "lexing: empty token")


;;

