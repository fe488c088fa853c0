//! Programs in which every feature meets every other. The other families build on these rules.
//!
//! An error cannot be caught, so each name keeps its sort in whichever scope it is found: integers
//! `i` (a loop's counter) and `j`, numbers `n`, `m` and `p`, any values `x` and `q`, a list of numbers
//! `a` that is never empty, an object `o`, a function `k` and a block `b`. Programs end because `k`
//! and `b` call nothing, and `fN` calls only lower numbers: the flags say what may be called.

pub const GRAMMAR: &str = r#"
program:
  { q def p def } 2 constructor C def
    0 i def «integer» j def «literal» n def «literal» m def «literal» p def «plain» x def 0 q def
    [ 1 «literal» ] a def 1 2 C : o def { return } 1 function k def { } b def
    «function!+k+return» f1 def
    «function!+k+f1+return» f2 def
    «calls!+k+f1+f2»
    «step!+k+f1+f2»
    [ j . n . m . x . a . o . p , swap q , ] writeln
calls:
  «begin» 0 c«#» def { c«#» . i def c«#» 1 + «int» «num» f2 : writeln } { c«#» . 3 < } while
step:
  «statement»
  2× «calls»
  4× «loop»
function:
  { return } 2 function
  4× { n def j def «locals»
    «block»
    «loop»
    «num» return } 2 function
  3× { n def j def «locals» «statement» «num» return } 2 function
  { «statement» «operator» return } 2 function
  2× { n def j def
    { dup d«#» def i def n def { «num» return } i . 0 <= if «statement»
    «num» d«#» . 1 - r«#» : «recursion» return } 2 function r«#» «definition»
    n . 3 r«#» : return } 2 function
recursion =  | n . + | «num» -
definition = globaldef | def
begin =  | «action»
locals =  | 2× 0 i def «literal» m def «plain» x def | «literal» m def [ j . n . ] a def n . j . C : o def

block = «statement» | 2× «statement»¶«statement» | «statement»¶«statement»¶«statement»
loop:
  «action»
  4× 0 c«#» def { c«#» . i def c«#» 1 + «block» } { c«#» . «count» < } while
  3 c«#» def { c«#» 1 - c«#» . i def «block» } { c«#» . 0 > } dowhile
  { «block» } «count» .
  2× 0 { dup i def «block» 1 + } { dup 4 < } while pop
  «num» { «statement» «num» «operator» } 3 . «number_name» def
  9223372036854775805 c«#» def { c«#» . i def c«#» 1 + «block» } { c«#» . 0 > } while
count = 3 | 4 | 2
statement 3:
  «action»
  8× «action»
  2× { «block» } «test» if
  2× { «statement» } «test» { «statement» } ifelse
  2× { «action» } i . 2 = if
  «loop»
  switch:: { «action» } { «test» } { «statement» } { «test» } { «action» } switch
  «object» { «statement» } , pop
  { «statement» } { «action» } «test» .
action 3:
  0 pop
  3× «int» j def
  4× «num» «number_name» def
  3× «number_name» «num» «operator»
  j «int» «operator»
  «num» «number_name» globaldef
  «num» { n } «test» { m } ifelse def
  2× «any» x def
  2× «list» a def
  «object» o def
  «closure» k «definition»
  { «action!» } b def
  2× «object» { «num» p def } , pop
  «object» { «any» q def } , pop
  4× «value» writeln
  ?k b :
  2× ?return { «num» return } «test» if
  ?f1 { «operator» return } 2 function f1 «definition»
  3× ?f1 «int» «num» f1 : writeln
number_name = 2× n | 2× m | p

integer = 1 | 0 | 2 | 3 | -1 | -7 | 63 | 64 | 2147483647 | 4294967296 | «wide»
wide = 281474976710655 | -281474976710656 | 562949953421312 | 9007199254740993 | 9223372036854775807 | -9223372036854775808
decimal = 0.5 | 1.0 | 0.0 | -0.0 | -2.25 | 9007199254740992.0 | 9223372036854775808.0 | 1.0e+308
literal = 2× «integer» | «decimal»
plain = true | false | "s" | «literal»
int_leaf = 2× j . | 2× i . | 3× «integer»
int 3:
  «int_leaf»
  8× «int_leaf»
  5× «int» «int» «operator»
  2× «int» «divisor» «division»
  «int» «int» «shift»
  «num» convert:int :
  «list» length ; swap pop
  { «int» } «test» { «int» } ifelse
operator = 2× + | - | *
division = / | %
shift = << | >>
divisor = 3 | 2 | 8 | -1 | -7 | 1000003 | 4294967297 | i . 5 % 6 +
num_leaf = 3× n . | 3× m . | p . | 2× «int_leaf» | «decimal»
num 3:
  «num_leaf»
  9× «num_leaf»
  2× «int»
  6× «num» «num» «operator»
  «num» «divisor» «division»
  «num» 0.75 «division»
  «num» dup «operator»
  «num» «num» over «operator» swap «operator»
  «num» «num_leaf» «num_leaf» rot «operator» «operator»
  { «num» } «test» { «num» } ifelse
  «num» { «num» «operator» } «test» if
  «action» «num»
  «index» «list» idx ; swap pop
  «object» p , swap pop
  «object» { «num» } , swap pop
  2× ?k «num» «closure» .
  ?k «object» «num» k ; swap pop
  3× ?f1 «int» «num» f1 :
  ?f1 «int» | «num» f1 : .
  ?f1 «object» «int» «num» f1 ; swap pop
  2× ?f2 «int» «num» f2 :
index = 0 | -1 | i . 2 % dup * -1 *
value = «num» | «int» | «any»
any 2:
  x .
  3× x .
  «plain»
  2× «num»
  «list»
  «object»
  «closure»
  «test»
  «object» q , swap pop
  "s" «int» cat
  [ «any» «num» ]
  { «any» } «test» { «any» } ifelse
test 2:
  i . 2 «relation»
  3× «int» «int» «relation»
  3× «num» «num» «relation»
  «any» «finite» «equality»
  «test» «test» «logic»
  «value» not
// An object may hold itself, and the page does not say how two such compare.
finite = «plain» | «num» | «list» | «closure» | «num» «plain» C : | [ «plain» «num» ]
relation = < | <= | > | >= | «equality»
equality = = | /=
logic = and | or | xor
list 2:
  a .
  4× a .
  [ «num» «num» ]
  «num» «list» push ; swap pop
  «list» reverse ; swap pop
  2 «list» take ; swap pop
  [ «num» { «num» } «test» if ]
  [ 1 { «num» } 3 . ]
object 2:
  o .
  5× o .
  2× «num» «value» C :
  «num» | «num» C : .
  { «object» } «test» { «object» } ifelse
closure 1:
  k .
  4× k .
  2× { n def «num!» return } 1 function
  { «action!» m . + return } 1 function
  2× | «num» { «operator» return } 2 function .
"#;
