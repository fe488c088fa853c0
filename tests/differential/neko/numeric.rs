//! Neko programs dense in arithmetic, whose values stay live across nested loops and change kind.
//!
//! Every function has numbers `a` to `e`, ints `j` and `k`, and the loop counters `i` and `h`, which
//! only their loops assign. The globals are a number `g` and an array `l`. `f2` may call `f1`.
//!
//! | Flag | The code |
//! |---|---|
//! | `whole` | Makes no float, so the optimiser bets on ints, and an argument proves it wrong |
//! | `sparing` | Leaves `a` and `b` alone, so they only live through it |
//! | `fraction` | May find a float in `i` |
//! | `pure` | Neither prints nor writes a global |
//! | `straight` | Has no loop |

pub const GRAMMAR: &str = r#"
program:
  «globals»
    f1 = «inner_function»;
    f2 = «outer_function+f1»;
    «calls»
globals = g = «literal»; l = $array(«literal», «literal», «literal», «literal»);
calls:
  var v = $array(«int_literal», «argument», «argument», «argument», «argument», «argument»), i = 0;
    while (i < 5) { try $print(f2(v[i], «passed», «passed», «passed_int»), "\n") catch e $print(e, "\n"); i += 1; };
    $print(g, l, "\n");
argument = 6× «int_literal» | 4× «float_literal» | null
passed = 3× v[i + 1] | v[5 - i] | i | «literal» | (i * 0.5) | (if (i == 3) { «float_literal» } else i)
passed_int = i | «int_literal» | (i + «int_literal») | (i << 30)

inner_function:
  function(a, b, c, j) a
  2× function(a, b, c, j) { «locals» «block» { «num» } }
  function(a, b, c, j) { «locals» «action» «loop» { «num» } }
  function(a, b, c, j) { «locals+whole» «action+whole» «loop+whole» { «num+whole» } }
  function(a, b, c, j) { «locals» var left = j & 3; if (left == 0) return «num»; «action» f1(«num», a, b, left - 1) }
outer_function:
  function(a, b, c, j) { «body» $array(a, b, c, d, e, j, k) }
  function(a, b, c, j) { «body+whole» $array(a, b, c, d, e, j, k) }
  function(a, b, c, j) { «body» $array(«num», «num», «int») }
locals = var i = 0, h = 0, d = «first», e = «first», k = «int_literal»;
first = 2× «literal» | a | (a «operator» b) | (c «operator» «literal»)
body:
  «locals»
    «use» «block»
    «phase»
    «more»
more := 2×  | «phase»
phase := «loop»¶«block» «use» | «loop+sparing»¶«use» «block»
use := {}; | 2× «number+sparing» = a «operator» b; | «number+sparing» = a «operator» «small»;

loop:
  «action»
  6× ?!straight i = 0; while (i < «count») { i += 1; «turn» };
  2× ?!straight i = «count»; do { i -= 1; «turn» } while (i > 0);
  2× ?!straight i = «edge'»; while (i != «edge'» + 3) { i += 1; «turn» };
  ?!straight i = «edge'»; while (i > «edge'» - 3) { i -= 1; «turn» };
  ?!straight ?!whole i = 0; while (i < 2) { i += 0.75; «turn+fraction» }; i = 1;
  ?!straight i = -1; while ({ i += 1; i < $asize(l) }) { «number» = l[i]; «turn» };
turn = «block+loop» | 2× «block+loop»¶«inner_loop»¶«statement+loop» | «inner_loop»
inner_loop:
  «action»
  4× h = 0; while (h < «count») { h += 1; «block+loop» };
  h = 3; do { h -= 1; «block+loop» } while (h > 0);
  h = 0; while (h < 2) { h += 1; «action+loop» var n = 0; while (n < h) { n += 1; «block+loop» }; «action+loop» };
count = 3 | 2 | (j & 3) | 0 | ?!whole 2.5
edge = 1073741822 | 2147483646 | (-1073741823) | (-2147483647) | (-1)

block = «statement» | 2× «statement» «statement» | 2× «statement» «statement» «statement»
statement 2:
  «action»
  10× «action»
  2× if («test») { «block» };
  if («test») { «statement» } else { «statement» };
  if (i == 2) { «action» };
  try { «block-loop» } catch x { «action» };
  switch «int» { 0 => { «action» } 1 => { «action» } 7 => { «action» } default => { «action» } };
action := «assignment» | 2× «other_action»
assignment = «number» = «num»;
other_action:
  {};
  2× «assignment»
  4× «number» «operator»= «num»;
  4× «integer» = «int»;
  2× { var t = «number'»; «number'» = «number+other'»; «number+other'» = t; };
  2× «number» = «literal»;
  try «number» = «number» «bit_operator» «num» catch x «integer» += 1;
  try «number» = l[«odd_index»] + 1 catch x «integer» += 1;
  ?!pure g = «num»;
  ?!pure l[«index»] = «num»;
  ?!pure try l[«odd_index»] = «num» catch x $print(x, "\n");
  2× ?!pure $print(«num», " ", «test», "\n");
  ?loop if («test») break;
  ?loop if («test») continue;
  6× «library_action»
library_action = «number» = «num»;
number := ?!sparing a | ?!sparing b | c | d | e
integer = j | k
index = 0 | 3 | (j & 3) | (h & 3)
odd_index = i | (i - 1) | (-1) | 4 | «int» | «number» | «int_literal»

small = 1 | 0 | 2 | 3 | 7 | (-1) | (-2) | 10
boundary = 31 | 32 | 65536 | 46341 | 1073741823 | 1073741824 | (-1073741824) | (-1073741825) | 2147483647 | (-2147483647) | (1 << 31)
int_literal = 2× «small» | «boundary»
float_literal = 0.5 | 2.5 | 1.0 | (-2.25) | 0.1 | 0.0 | (0.0 * (-1)) | «float_boundary»
float_boundary = 1073741824.0 | 2147483648.0 | (-2147483649.0) | 4294967296.5 | 9007199254740992.0 | 9007199254740991.0 | (1 / 0) | (0 / 0)
literal = 2× «int_literal» | ?!whole «float_literal»

int_leaf = 3× «integer» | ?!fraction i | h | 2× «int_literal»
int 2:
  «int_leaf»
  5× «int_leaf»
  4× («int» «int_operator» «int»)
  3× («int» «bit_operator» «int»)
  («int» % «divisor»)
  $idiv(«int», «divisor»)
  $int(«num»)
  $«int_builtin»(«int», «int»)
  («integer» ++= «int»)
  (if («test») { «int» } else «int»)
int_builtin = iadd | isub | imult
int_operator = 2× + | 2× - | *
bit_operator = & | ^ | << | >> | >>> | |
// The reference dies of the smallest int divided by -1.
divisor = 3 | 2 | 8 | (-2) | (-7) | 1073741824 | (1 << 31) | ((k & 7) + 1) | h
leaf := 8× «number» | i | g | «int_leaf» | 2× «literal»
num 2:
  «leaf»
  2× «leaf»
  8× («number» «operator» «leaf»)
  5× («num» «operator» «num»)
  «int»
  (0 - «num»)
  («num» % «divisor»)
  ?!whole («num» % «float_literal»)
  (if («test») { «num» } else «num»)
  l[«index»]
  2× ?f1 f1(«leaf», «num», «leaf», «int»)
  6× «library_num»
library_num = («leaf» «operator» «number»)
operator = 3× + | 3× - | 2× * | ?!whole /
test 1:
  («number» «relation» «leaf»)
  4× («number» «relation» «leaf»)
  2× («num» «relation» «num»)
  2× («int» «relation» «int»)
  ($typeof(«number») == $tint)
  («test» && «test»)
  («test» || «test»)
  $istrue(«num»)
  $isnan(«num»)
relation = == | != | < | <= | > | >=
"#;
