//! Programs in which every feature meets every other. The other families build on these rules.
//!
//! Every scope has the same variables, after its own prefix `«s»`: numbers `0` to `2` and `F` (a loop's
//! counter), a SEQ of numbers `A`, a condition `B`, any value `C`, a MAP `D` and a lambda `E`. Programs
//! end because `E` calls nothing, and `$FN` calls only lower numbers: the flags say what may be called.

pub const GRAMMAR: &str = r#"
s = ?!local $ | ?local @
program:
  do ->$e0, >@0, :push @0
    do ->$c0, >@0, :hand #1, @0
    do ->$c1, :skip
    do ->$c2, :next
    do ->$c3, >@0, :cast &Oops
    do ->$c4, >@0, >@1, :«operator» @0, #3, ->@0
    snag <->$c4, >@0
    make >>acc
    bake «literal», >>acc.$0
    poke >>n, «literal»
    put «literal», ->$0
    put «literal», ->$1
    «locals»
    func ->$f1, >@0, >@1
    «function!+local+e»
    end
    func ->$f2, >@0, >@1
    «function!+local+e+f1»
    end
    «calls!+e+f1+f2»
    «step!+e+f1+f2»
    push $0, & , $1, & , $2, & , $a, & , $c, & , $d, & , acc.$0, & , <>n
locals:
  put #0, ->«s»f
    put «literal», ->«s»2
    seq ->«s»a, «s»0, «s»1, #3
    put «plain», ->«s»c
    map ->«s»d
    put $c4, ->«s»e
calls:
  subr ->$10«#»
    try $f2, «num», «num», ->$c
    when *, $e0, &failed, ->$ff
    stop
    push $c
    rts
    loop #3, ->$20«#»
    for ->$f, $20«#», $10«#»
step:
  «guarded»
  2× «calls»
  4× subr ->$10«#»
    «loop»
    rts
    try $10«#»
    «handlers»
function:
  give @0
  5× «locals»
    «block»
    «loop»
    give «num»
  2× take >>acc
    «locals»
    «block»
    sync >>acc
    give «num»
  3× «locals»
    «statement»
    «arithmetic»
    give «variable»
  2× func ->@10«#», >@f, >@0, >@1, >@10«#»
    put «literal», ->@2
    lt @f, #1, ->@b
    if @b, $c0, «num», ->@ff
    «arithmetic»
    sub @f, #1, ->@f
    call @10«#», @f, «num», «num», @10«#», ->«variable»
    «arithmetic»
    give «variable»
    end
    call @10«#», #3, @0, @1, @10«#», ->@0
    give @0

block = «statement» | 2× «statement»¶«statement» | «statement»¶«statement»¶«statement»
loop:
  «action»
  4× subr ->«s»10«#»
    «block+loop»
    rts
    loop «range», ->«s»20«#»
    for ->«s»f, «s»20«#», «s»10«#»
  2× subr ->«s»10«#»
    dec ->«s»20«#»
    put «s»20«#», ->«s»f
    «block+loop»
    rts
    put #3, ->«s»20«#»
    «while» «s»20«#», «s»10«#»
  subr ->«s»10«#»
    «block+loop»
    rts
    rest «s»a, #0, #3, ->«s»20«#»
    fori ->«s»f, ->«variable», «s»20«#», «s»10«#»
  ?f1 loop «range», ->«s»20«#»
    for ->«s»f, «s»20«#», $f1, ^«s»f, ^«s»1, ->«s»1
range = 3× #4 | #1, #4 | #3, #0, #-1 | #9223372036854775805, #9223372036854775809
while = ala | dala
guarded:
  subr ->«s»10«#»
    «statement»
    rts
    try «s»10«#»
    «handlers»
handlers:
  when *, $e0, &caught, ->«s»ff¶stop
  when &Oops, $e0, &oops, ->«s»ff¶when &Number error, $e0, &number, ->«s»ff¶ace $e0, &ace, ->«s»ff¶stop
  «arithmetic»¶then $e0, «num», ->«s»ff¶stop
statement 3:
  «action»
  8× «action»
  3× subr ->«s»10«#»
    «block»
    rts
    «test»
    if «s»b, «s»10«#»
  2× subr ->«s»10«#»
    «statement»
    rts
    subr ->«s»20«#»
    «action»
    rts
    «test»
    if «s»b, «s»10«#»
    else «s»20«#»
  «loop»
  2× «guarded»
action:
  pass
  12× «arithmetic»
  2× put «any», ->«s»c
  add «s»c, «num», ->«s»c
  pack ->«s»c, «any», «num»
  str «num», ->«s»ff¶put &s, ->«s»c¶add «s»c, «s»ff, «s»c, ->«s»c
  len «s»c, ->«variable»
  «conversion» «any», ->«s»c
  «test»¶put «s»b, ->«variable»
  swap ->«s»0, ->«s»1
  2× join <->«s»a, «num»
  2× repl <->«s»a, «index», «num»
  2× get «s»a, «index», ->«variable»
  pop <->«s»a, #-1, ->«variable»
  len «s»a, ->«variable»
  seq ->«s»a, «num», «num», «num»
  put $a, ->«s»a
  pack ->«s»ff, «num», «num»¶get «s»ff, «index», ->«variable»
  mset <->«s»d, «num», «any»
  mset <->«s»d, «s»f, «num»¶get «s»d, «s»f, ->«s»c
  2× bake «num», >>acc.$0
  bake «num», >>$1
  poke >>n, «num»
  do ->«s»e, >@0, >@1, :«operator» @0, «literal», ->@0¶snag <->«s»e, >@«digit»
  del ->«s»2¶«test»¶if «s»b, $c3, #0, ->«s»ff¶put «literal», ->«s»2
  4× push «any»
  «test»¶if «s»b, $c3, #0, ->«s»ff
  2× ?loop «test»¶if «s»b, $c1
  2× ?loop «test»¶if «s»b, $c2
  2× ?local «test»¶if «s»b, $c0, «num», ->@ff
  ?e call «s»e, «num», «num», ->«variable»
  4× ?f1 call $f1, «num», «num», ->«variable»
  ?f1 ?!local put $c4, ->$f1
  2× ?f2 call $f2, «num», «num», ->«variable»
digit = 0 | 1
conversion = str | bool | type
// A product of two variables is reduced at once, so that no number doubles its length in a loop.
arithmetic:
  put «num», ->«variable»
  4× «sum» «num», «num», ->«variable»
  «sum» «num», «num», «num», ->«variable»
  2× mul «num», «literal», ->«variable»
  2× mul «num», «num», ->«variable'»¶mod «variable'», «modulus», ->«variable'»
  3× «division» «num», «num», ->«variable»
  2× «step_by» ->«variable»
  «step_by» ->«variable», «num»
  «unary» «num», ->«variable»
  div «num», #2, ->«variable'»¶int «variable'», ->«variable'»
sum = 2× add | sub
operator = add | sub | mul
division = mod | fdiv | div
modulus = #1000003 | #-7 | #4294967296 | #18446744073709551629
step_by = inc | dec
unary = neg | abs | pos
test = eq «s»f, #2, ->«s»b | 4× «relation» «num», «num», ->«s»b | «equality» «any», «any», ->«s»b | not «any», ->«s»b
relation = lt | le | gt | ge | «equality»
equality = eq | ne
index = #0 | #1 | #-1 | #2 | «s»f
variable = «s»0 | «s»1 | «s»2
integer = #1 | #0 | #2 | #3 | #-1 | #-7 | #65536 | #2147483648 | «wide»
wide = #281474976710655 | #-281474976710656 | #9007199254740993 | #9223372036854775807 | #-9223372036854775808 | #100000000000000000000
float = ##0.5 | ##1.0 | ##-0.0 | ##-2.25 | ##9007199254740992.0 | ##1e308
literal = 3× «integer» | «float»
plain = «literal» | &s | !1 | !0
num = 8× «variable» | 2× «s»f | 4× «literal» | $1 | acc.$0 | <>n
any = 2× «num» | 2× «s»c | «plain» | «s»a
"#;
