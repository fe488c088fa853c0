//! Programs that use two modules of their own and the built-in ones, and may end in an error.
//!
//! A module defines few names, so its functions find the rest in the globals of their callers.
//! `s` is always a string.

pub const GRAMMAR: &str = r#"
program:
  { q def p def } 2 constructor C def "math" use "op" use "list" use "é" s def
    0 i def «integer» j def «literal» n def «literal» m def «literal» p def «plain» x def 0 q def
    [ 1 «literal» ] a def 1 2 C : o def { return } 1 function k def { } b def
    ".upper" use
    «calls!+k+f1+f2»
    «again»
    «step!+k+f1+f2»
    [ j . n . m . x . a . s . ] writeln
    «ending»
    === upper.sof
    ".lower" use f1 export
    «own»
    «function!+k+f1+return» f2 dexport
    «exports»
    === lower.sof
    «own»
    «function!+k+return» f1 dexport
    «exports»
again = «action» | ".lower" use | ".upper" use | { ".lower" use «calls!+k+f1+f2» } 2 .
own =  | «literal» m def | «literal» n def «integer» j def «action» | "loaded" writeln
exports =  | «num» m dexport | n export «literal» n def | return:0 0 m dexport
ending:
  0 pop
  «num» 0 «division»
  «int» «list» idx ; writeln
  «any» «num» «operator» writeln
  «test» assert
  unknown .
  pop
  ".absent" use
  "%d" «any» fmt'1 : writeln
  «text» convert:int : writeln

action 3:
  0 pop
  «int» j def
  2× «num» «number_name» «definition»
  «number_name» «num» «operation» :
  «num» «number_name» define :
  «any» x def
  «list» a def
  «text» s def
  s «num» cat
  4× «text» writeln
  3× «any» writeln
  «test» write
  «object» { «num» p def } fieldCall : pop
  ?return { «num» return } «test» if
  2× ?f1 «int» «num» f1 : writeln
operation = add | subtract | multiply
num 2:
  «num_leaf»
  5× «num_leaf»
  «int»
  2× «num» «num» «operation» :
  «num» «divisor» divide :
  «num» abs :
  «num» abs : sqrt :
  «num» convert:decimal :
  «int» convert:string : convert:int :
  «num» «any» const :
  «num» id : stackDuplicate : «operator»
  p «object» .
  «list» head ; swap pop
  «index» «list» idx methodCall : swap pop
  «num» "klfr.sof.lib.Builtins#abs(Stackable)" nativecall
  2× ?f1 «int» «num» f1 :
  ?f1 «int» | | «num» f1 : . .
  2× ?f2 «int» «num» f2 :
any 2:
  x .
  x .
  «plain»
  «num»
  «text»
  «closure»
  | «closure» .
  «any» «plain» pair :
  «any» convert:bool :
  2× «int» «list» «cut» ; swap pop
  «list» tail ; swap pop
  2× { «num_leaf» «relation» return } 1 function «list» filter :
  [ «num» | «any» ]
cut = take | after | split
test 2:
  i . 2 «relation»
  «num» «num» «relation»
  «num» «num» less :
  «text» «text» «relation»
  «any» «finite» equal :
  «test» «test» lxor :

text 2:
  "s"
  s .
  "a\tb\u00e9\"\\"
  "-0x1F"
  «any» convert:string :
  «text» «value» cat
  3× "%«flags»«width»«precision»«radix»|" «int» fmt'1 :
  "%«flags»«width»f %.3f%%" «eighths» «eighths» fmt'2 :
  "%«flags»«width»s%n" «any» fmt'1 :
flags =  | < | ^ | + | # | 0 | +0 | <#
width =  | 3 | 8 | 25
precision =  | .1 | .6
radix = d | i | x | X | o | b
// The page does not say which way a tie is rounded, and these need no rounding.
eighths = «int» 1000 % 8.0 /
"#;
