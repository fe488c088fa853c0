//! Programs that use a header and `slice`, move namespaces about, and work on every type of array.
//!
//! Most lines may fail, so each runs in try mode, and the handlers try one kind of error by name.
//! `«s»C` holds the last result, and is printed; `«s»B` is a STR. No array is put into another that
//! could be changed, so none holds itself.

pub const GRAMMAR: &str = r#"
program:
  do ->$e0, >@0, :push @0
    do ->$e1, >@0, :jump @0
    do ->$c4, >@0, >@1, :«operator» @0, #3, ->@0
    snag <->$c4, >@0
    use >>slice
    use >>tools
    make >>acc
    bake «literal», >>acc.$0
    poke >>n, «literal»
    put «literal», ->$0
    put «literal», ->$1
    «locals»
    func ->$f1, >@0, >@1
    «locals+local»
    «taking»
    «trials!+local»
    «syncing»
    give «num!+local»
    end
    «trials!+f1»
    subr ->$10
    «trial!+f1»
    «attempt_f1»
    rts
    loop #3, ->$20
    for ->$f, $20, $10
    push $0, & , $a, & , $b, & , $d, & , <>n
    «operation!+f1»
    === tools.mlmch
    «header_name»
    put «literal», ->$0
    func ->$f0, >@0, ?@1
    push @0, & , @1
    bake «header_value», >>«space».$0
    end
    bind this.$f0, >>this.show
    wrap >>«operator», >>this.mix
header_name = pass | push &loaded | name >>kit¶clone >>kit, >>tools¶name >>tools
header_value = @0 | @1 | tools.$0
attempt_f1 = try $f1, «num», «num», ->$c¶«handlers»
locals:
  put #0, ->«s»f
    put «literal», ->«s»2
    seq ->«s»a, «s»0, «s»1, #3
    put «text», ->«s»b
    put #0, ->«s»c
    map ->«s»d
taking = pass | take >>acc | take >>acc, >>tools
syncing = pass | sync >>acc | sync >>_default

trials = «trial»¶«trial» | «trial»¶«trial»¶«trial»
trial:
  4× subr ->«s»10«#»
    «operation»
    push «s»c
    «operation»
    push «s»c
    rts
    try «s»10«#»
    «handlers»
  subr ->«s»10«#»
    «moving+local»
    «moving+local»
    rts
    try $e1, «s»10«#», ->«s»c
    push «space».$0
    «handlers»
handlers = when &«kind'» error, $e0, &«kind'», ->«s»c¶when *, $e0, &other, ->«s»c¶stop
kind = Index | Key | Number | Name | Namespace | Opcode | Operation type | Type
operation = 3× «reading» | 3× «changing» | 2× «converting» | 2× «moving» | «arithmetic»

reading:
  len «array», ->«s»c
  2× get «array», «index», ->«s»c
  2× rest «array», «index», «index», ->«s»c
  rest «array», «index», «index», «index», ->«s»c
  slice.«one_bound» «array», «index», ->«s»c
  slice.«two_bounds» «array», «index», «index», ->«s»c
  «search» «s»a, «num», ->«s»c
  «search» «s»b, «text», ->«s»c
  in «num», «s»a, ->«s»c
  «summary» «array», ->«s»c
  loop «range», ->«s»c¶rest «s»c, «index», «index», «index», ->«s»c
  pack ->«s»c, «num», «text»¶add «s»a, «s»c, ->«s»c
  mul «array», «digit_value», ->«s»c
  «relation» «array'», «array'», ->«s»c
  mget «s»d, «key», ->«s»c
  «view» «s»d, ->«s»c
one_bound = from | to | step
two_bounds = fromto | fromstep | tostep
search = geti | count
summary = min | max | any | all
view = keys | vals | grab
digit_value = #0 | #2 | #-1 | !1
changing:
  join <->«s»a, «num», «num»¶put «s»a, ->«s»c
  set <->«s»a, «index», «num»¶put «s»a, ->«s»c
  repl <->«s»a, «index», «num»¶put «s»a, ->«s»c
  pop <->«s»a, «index», ->«s»c
  rem <->«s»a, «num»¶copy «s»a, ->«s»c
  rvrs <->«s»a¶put «s»a, ->«s»c
  seq ->«s»c, «literal», «literal», !1, «literal»¶«sort» <->«s»c
  pseq ->«s»c, «num»¶nest <->«s»c, «array»
  add «s»b, «text», ->«s»b¶put «s»b, ->«s»c
  3× mset <->«s»d, «key», «num»¶put «s»d, ->«s»c
  mpop <->«s»d, «key», ->«s»c
  mpli <->«s»d, ->«s»c
  kill ->«s»2, ->«s»c¶wake «s»c, ->«s»2
sort = sort | rsort
converting:
  «numeral» «num», ->«s»c
  str «num», ->«s»c¶«parse» «s»c, ->«s»c
  «parse» «text», ->«s»c
  type «array», ->«s»c
  add *$c4, «num», «num», *$c4, «num», #0, ->«s»c
numeral = int | flpt | bool | bin | oct | hex
parse = int | flpt
moving:
  make >>«space»
  2× bake «literal», >>«space».$0
  2× push «space».$0
  clone >>«space», >>«space»
  ren >>«space», >>«space»
  dump >>«space»
  use >>tools
  tools.show «literal», «text»
  «space».mix «literal», «literal», ->«s»c¶push «s»c
  ?f1 ?!local call $f1, «num», «num», ->«s»c
space = 2× acc | tools | box

array = 2× «s»a | «s»b | «text»
text = &s | &aé∑b | &it's | &12 | &-2.5e3 | &a/,/b | &
index = #0 | #1 | #-1 | #2 | #-2 | #-4 | #3 | «s»f | !1 | «wide»
key = #1 | ##1.0 | !1 | «s»f | «wide» | «text» | «variable»
num = 8× «variable» | 2× «s»f | 4× «literal» | $1 | <>n
"#;
