//! Programs dense in arithmetic, for the optimiser's bets on kinds and ranges.
//!
//! A function keeps the numbers `0` to `4` alive before, in and after nested loops. It is called
//! with a row of arguments whose kinds and sizes change, so that a bet is lost only now and then.
//!
//! Only code with the flag `floats` makes floats of its own, since the rest is what bets on INTs.
//! A loop with the flag `apart` leaves `0` to `2` alone, so it can win its bets when they have not.

pub const GRAMMAR: &str = r#"
program:
  do ->$e0, >@0, :push @0
    do ->$c0, >@0, :hand #1, @0
    do ->$c1, :skip
    do ->$c2, :next
    func ->$f1, >@0, >@1
    «helper!+local»
    end
    func ->$f2, >@0, >@1
    «body!+local+f1»
    «operator» @0, @3, ->@5
    «operator» @1, @2, @4, ->@6
    give @0, @1, @2, @3, @4, @5, @6, @a
    end
    subr ->$10
    try $f2, $0, $1, ->$c
    when *, $e0, &failed, ->$ff
    stop
    push $c
    «next_row»
    rts
    put «small», ->$1
    seq ->$a, «small», «argument», «float», «argument», «wide», «small»
    for ->$0, $a, $10
next_row = pass | put $0, ->$1 | mul $1, #-65537, ->$1
argument = 2× «small» | «boundary» | «wide» | «float» | !1
body = 2× «prologue»¶«kernel» | «prologue+floats»¶«kernel+floats»
prologue:
  put #0, ->@f
    «operator» @0, «parameter», ->@2
    put «small», ->@3
    «start», ->@4
    seq ->@a, #5, «small», «literal»
start = 2× put «small» | put «literal» | 3× «operator» «parameter», «parameter» | 2× «operator» «parameter», «literal»
parameter = @0 | @1
helper:
  «sum» @0, @1, ->@0¶give @0
  mul @0, «literal», ->@0¶lt @0, @1, ->@b¶if @b, $c0, @1, ->@ff¶give @0
  «prologue»¶«loop»¶«arithmetic»¶give «variable»
kernel = 2× «steps»¶«nest»¶«steps» | «steps»¶«nest»¶«steps»¶«nest»¶«steps»
nest = «loop» | 2× «loop+apart»
steps = «arithmetic» | 2× «arithmetic»¶«action» | 2× «arithmetic»¶«action»¶«arithmetic»

block = «steps» | «statement» | «arithmetic»¶«statement»¶«arithmetic»
loop:
  subr ->@10«#»
    «arithmetic»
    rts
    loop #3, ->@20«#»
    for ->@f, @20«#», @10«#»
  4× subr ->@10«#»
    «block+loop»
    rts
    loop «range», ->@20«#»
    for ->@f, @20«#», @10«#»
  2× subr ->@10«#»
    dec ->@20«#»
    put @20«#», ->@f
    «block+loop»
    rts
    put #3, ->@20«#»
    «while» @20«#», @10«#»
  subr ->@10«#»
    «block+loop»
    rts
    fori ->@f, ->«variable», @a, @10«#»
range = 4× #3 | #0 | #-2, #2 | #2, #-4, #-2 | #70368744177663, #70368744177666 | #9223372036854775806, #9223372036854775809
statement 2:
  «action»
  8× «action»
  2× subr ->@10«#»
    «block»
    rts
    «test»
    if @b, @10«#»
  3× «loop»
  «guarded»
action:
  pass
  14× «arithmetic»
  swap ->«variable», ->«variable»
  «choice» «num», «num», ->«variable»
  «test»¶put @b, ->«variable»
  mod «variable», #1000, ->«variable'»¶pow «variable'», «exponent», ->«variable'»
  «index»¶get @a, @d, ->«variable»
  «index»¶repl <->@a, @d, «num»
  push «num»
  ?loop «test»¶if @b, $c1
  ?loop «test»¶if @b, $c2
  «test»¶if @b, $c0, «num», ->@ff
  2× ?f1 call $f1, «num», «num», ->«variable»
arithmetic:
  put «num», ->«variable»
  6× «sum» «num», «num», ->«variable»
  «sum» «num», «num», «num», ->«variable»
  3× mul «num», «literal», ->«variable»
  2× mul «num», «num», ->«variable'»¶mod «variable'», «modulus», ->«variable'»
  3× «division» «num», «divisor», ->«variable»
  2× «step_by» ->«variable», «num»
  «step_by» ->«variable»
  «unary» «num», ->«variable»
  ?floats div «num», #2, ->«variable'»¶int «variable'», ->«variable'»
choice = min | max | and | or
exponent = #0 | #2 | #7
divisor = #1 | #-1 | #2 | #3 | #-7 | #8 | «boundary» | «wide» | ?floats ##0.75 | «variable»
index = mod @f, #3, ->@d | mod @f, #-3, ->@d | gt «num», #0, ->@d | neg @f, ->@d
test = eq @f, #1, ->@b | 4× «relation» «num», «num», ->@b | not «variable», ->@b

division = mod | fdiv | ?floats div
variable = @3 | @4 | 2× ?!apart @0 | ?!apart @1 | ?!apart @2
small = #1 | #0 | #2 | #3 | #-1 | #-7 | #10 | #255
boundary = #2147483648 | #3037000500 | #-4294967296 | #140737488355327 | #-140737488355328 | #16777216 | #4611686018427387904 | #170141183460469231731687303715884105727
literal = 5× «small» | «boundary» | «wide» | ?floats «float»
num = 9× «variable» | 2× @f | 3× «literal»
"#;
