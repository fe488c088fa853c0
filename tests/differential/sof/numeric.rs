//! Programs dense in arithmetic, for the optimiser's bets on kinds and ranges.
//!
//! Two functions keep integers `i`, `j` and `l` and numbers `n`, `m`, `p` and `q` alive before, in
//! and after nested loops. They are called with a row of arguments whose kinds and sizes change.
//!
//! Only code with the flag `decimals` makes Decimals of its own, since the rest is what bets on
//! Integers. A loop with the flag `apart` leaves `n` and `m` alone, so it can win its bets when
//! they have not.

pub const GRAMMAR: &str = r#"
program:
  3× «helper!+return» f1 def
    { «body!+return+f1» «state» return } 2 function f2 def
    [ «small» «argument» «decimal» «argument» «wide» «small» ] rows def
    0 c def { «whole» c . rows . idx ; swap pop f2 : writeln c 1 + } { c . 6 < } while
  «helper!+return» f1 def
    [ «small» «decimal» «argument» «wide» ] rows def
    0 c def { «whole» c . rows . idx ; swap pop «body!+f1» «state» writeln c 1 + }
    { c . 4 < } while
whole = c . | c . «integer» * | «integer» c . + | c . 16 * 1 swap <<
argument = 3× «small» | «integer» | «decimal» | "2.5" convert:decimal :
body = 2× «prologue»¶«kernel» | «prologue+decimals»¶«kernel+decimals»
prologue:
  n def j def 0 i def «integer» l def n . «literal» «operator» m def «small» p def «start» q def
    [ 5 «small» «literal» ] a def
start = «small» | «literal» | n . | j . | n . «literal» «operator»
state = [ j . l . n . m . p . q . n . p . «operator» m . q . «operator» a . ]
helper:
  { «operator» return } 2 function
  2× { n def j def «statement» «num» return } 2 function
  { n def j def «num» «loop» «num» «operator» return } 2 function
kernel:
  2× «steps»¶«nest»¶«steps»
  «steps»¶«nest»¶«steps»¶«nest»¶«steps»
  «num» «int» «nest» «operator» «number_name» def¶«steps»
nest = «loop» | 2× «loop+apart»
steps = «action» | 2× «action»¶«action» | 2× «action»¶«action»¶«action»

block = «steps» | «statement» | «action»¶«statement»¶«action»
statement 2:
  «action»
  6× «action»
  2× { «block» } «test» if
  { «statement» } «test» { «statement» } ifelse
  2× { «action» } i . 2 = if
  3× «loop»
action:
  0 pop
  4× «int» «integer_name» def
  5× «num» «number_name» def
  4× «number_name» «num» «operator»
  2× «integer_name» «int» «operator»
  «number_name» «divisor» «division»
  «number_name'» . q . «number_name'» def q def
  [ «num» «num» «num» ] a def
  «num» a . push ; swap pop tail ; swap pop a def
  «num» writeln
  «int» a . «cut» ; swap pop writeln
  ?return { «num» return } «test» if
integer_name = j | l
number_name = p | q | 2× ?!apart n | ?!apart m
cut = take | after | split

small = 1 | 0 | 2 | 3 | -1 | -7 | 10 | 255
integer = 3× «small» | 63 | 64 | 2× «boundary» | 2× «wide»
boundary = 2147483647 | -2147483648 | 4294967296 | 3037000500 | 140737488355327 | -140737488355328 | 16777216 | -16777217 | 4611686018427387904
literal = 2× «integer» | ?decimals «decimal»
int_leaf = 2× j . | 2× l . | 2× i . | 3× «integer»
int 2:
  «int_leaf»
  6× «int_leaf»
  5× «int» «int» «operator»
  2× «int» «divisor» «division»
  «int» «int» «shift»
  «num» «int» 70 % «shift»
  «num» convert:int :
  { «int» } «test» { «int» } ifelse
divisor = 3 | 2 | 8 | 1 | -1 | -7 | 1000003 | 4294967296 | -9223372036854775808 | i . 5 % 6 + | j . 2 * 1 +
num_leaf = 8× «number_name» . | 2× «int_leaf» | ?decimals «decimal»
num 2:
  «num_leaf»
  6× «num_leaf»
  «int»
  7× «num» «num» «operator»
  2× «num» «divisor» «division»
  ?decimals «num» 0.75 «division»
  «num» dup «operator»
  { «num» } «test» { «num» } ifelse
  2× «index» a . idx ; swap pop
  2× ?f1 «int» «num» f1 :
index = -3 | 2 | «int» 3 % | -1 «int» 2 % - | «int» 62 >>
test 2:
  i . 2 «relation»
  3× «int» «int» «relation»
  3× «num» «num» «relation»
  «test» «test» «logic»
  «num» not
"#;
