//! Neko programs that mix every kind of value and of control.
//!
//! Every function has the same variables: ints `i` (a loop's counter) and `j`, numbers `n` and `m`,
//! any values `x` and `y`, an array `a`, an object `o` and a closure `k`. Globals start with `g`.
//! Programs end because stored closures call nothing, and `fN` calls only lower numbers: the flags
//! `k`, `f1` and `f2` say what may be called.

pub const GRAMMAR: &str = r#"
program:
  P = { p => «int_literal», m => function(n) this.p «overloads» };
    Q = $new(null); $objsetproto(Q, P);
    gj = «int_literal»; gn = «literal»; ga = $array(1, «literal», 3, 4, 5); gs = "abcd"; go = $new(Q); gk = function(n) n;
    each = function(n, f) { var i = 0; while (i < n) { f(i); i += 1; } };
    f1 = «function!+k»;
    f2 = «function!+k+f1»;
    var j = 1, n = «literal», x = «literal»; «locals»
    «calls!+k+f1+f2»
    «step!+k+f1+f2»
    $print(j, " ", n, " ", m, " ", x, " ", y, " ", a, " ", o, " ", gj, " ", gn, " ", gx, " ", ga, " ", go, "\n");
locals:
  var i = 0, m = «literal», y = «plain», a = «new_array», o = «new_object», k = «new_closure»;
new_array = ga | 3× $array(j, n, m, 0, 1) | $array(1, 2, 3, 4) | $array(0.5, 1.5, 2.5, 3.5)
new_object = go | 2× { p => n, q => x, m => gk } | { q => j, p => 2 } | $new(Q)
new_closure = gk | function(v) v + n | function(v) { n += v; n } | function(v) { j += 1; v * j }
overloads:
  , r => 0
  , __add => function(v) this.p, __rmult => function(v) { gj += 1; 2 }
  , __compare => function(v) { gj += 1; gj % 3 - 1 }, __sub => function(v) $throw("sub")
  , __get => function(v) { gn = 0.5; this.q }, __set => function(v, w) this.q = w
calls:
  { var i = 0; while (i < 4) { i += 1; try $print(f2(«int», «num», «any»), "\n") catch e $print(e, "\n"); } };
step:
  {}
  2× «calls»
  4× try { «loop+try» } catch e $print(e, "\n");
  2× { var i = 0; while (i < 3) { i += 1; try { «block+try» } catch e $print(e, "\n"); } };
function:
  function(j, n, x) n
  6× function(j, n, x) { «locals»
    «block+return»
    «loop+return»
    «report»
    { «num» } }
  3× function(j, n, x) { «locals»
    «statement+return»
    { «num» } }
  function(j, n, x) { «locals»
    r«#» = function(i, j, n, x, a, o) { var m = n, y = x, k = gk;
    if (i <= 0) return «num»;
    «statement+return»
    «recursion'»r«#»(i - 1, «int», «num», «any», a, o) };
    r«#»(3, j, n, x, a, o) }
  2× function(j, n, x) { «locals»
    r«#» = function(i, j, n) { if (i <= 0) { «num» } else { «statement» «recursion»r«#»(i - 1, «int», «num») } };
    r«#»(3, j, n) }
recursion = 2× return  | n +  | m = 
report = {} | $print(j, " ", m, " ", y, "\n"); | $print(a, o, "\n"); | gx = «any»;

block = «statement» | 2× «statement»¶«statement» | «statement»¶«statement»¶«statement»
// The reference cannot leave a loop that is inside `try`.
body = ?!try «block+loop» | ?try «block-loop»
loop:
  {}
  4× { var i = 0; while (i < «count») { i += 1; «body» } };
  { var i = «count»; do { i -= 1; «body» } while (i > 0); };
  { var i = 2147483645; while (i != (-2147483647)) { i += 1; «body» } };
  { var i = -1; while ({ i += 1; i < $asize(a) && i < 4 }) { «body» } };
count = 3 | 4 | (j & 3) | 2.5
statement 3:
  «action»
  8× «action»
  2× if («test») { «block» };
  2× if («test») { «statement» } else { «statement» };
  2× if (i == 2) { «action» };
  «loop»
  2× try { «block+try» } catch e { y = e; «action» };
  switch «int» { 0 => { «statement» } 1 => { «action» } 2 => { «action» } default => { «action» } };
  each(3, function(i) { «block-loop-try+return» });
  { var o = «object», a = «array»; «block» };
action:
  {};
  4× «int_variable» = «int»;
  5× «number_variable» = «num»;
  2× «number_variable» «update» «num»;
  3× «any_variable» = «any»;
  3× «array»[«index»] = «scalar»;
  3× «object».«field» = «scalar»;
  2× «object».q = «any»;
  try «any_variable»[«index»] = «num» catch e {};
  «object».«field» «update» «num»;
  «array»[«index»] «update» «num»;
  «array_variable» = «array»;
  «object_variable» = «object»;
  «closure_variable» = «closure»;
  «prototype».«field» = «scalar»;
  «prototype».m = «closure»;
  «object».m = «closure»;
  $objsetproto(«object», «prototype»);
  $objremove(«object», $hash("«field»"));
  $objset(«object», $hash("«field»"), «scalar»);
  $sset(gs, «index», «int»);
  $ablit(«array», 0, «array», 1, 1);
  4× $print(«value», "\n");
  $print(«any» «operator» «any», "\n");
  if («test») $throw(«value»);
  2× ?loop if («test») break;
  2× ?loop if («test») continue;
  2× ?return if («test») return «num»;
  ?f1 f1 = function(j, n, x) «simple»;
  3× ?f1 $print(f1(«int», «num», «any»), "\n");
update = += | -= | *= | ++=
int_variable = 3× j | gj
number_variable = 2× n | 2× m | gn
any_variable = 2× x | 2× y | gx
array_variable = 3× a | ga
object_variable = 3× o | go
closure_variable = 3× k | gk
prototype = P | Q
field = 3× p | 2× q | r
index = 3× 0 | 3× 1 | 2 | 2× i | (j & 3) | (i - 1) | «int»
simple = n | (n + j) | (n * 0.5) | null

int_literal = 1 | 0 | 2 | 3 | 7 | (-1) | (-5) | 31 | 32 | 255 | 65536 | 1073741823 | 1073741824 | 2147483647 | (-2147483647)
float_literal = 0.5 | 1.0 | 0.0 | (0.0 * (-1)) | (-2.25) | 3000000000.0 | (0 / 0) | (1 / 0) | 9007199254740993.0
literal = 2× «int_literal» | «float_literal»
plain = null | true | false | "s" | "1" | «literal»
int_leaf = 2× j | 2× i | gj | 3× «int_literal»
int 3:
  «int_leaf»
  8× «int_leaf»
  5× («int» «int_operator» «int»)
  2× («int» «bit_operator» «int»)
  («int» % «divisor»)
  $idiv(«int», «divisor»)
  $int(«num»)
  $asize(«array»)
  $sget(gs, «int» & 3)
  $«int_builtin»(«int», «int»)
  $typeof(«any»)
  (j ++= «int»)
  (if («test») { «int» } else «int»)
int_builtin = iadd | isub | imult
int_operator = 2× + | - | *
bit_operator = & | ^ | << | >> | >>> | |
// The reference dies of the smallest int divided by -1.
divisor = 3 | 2 | 8 | (-7) | 1000003 | ((j & 7) + 1) | (i * 2)
num_leaf = 3× n | 3× m | gn | 2× «int_leaf» | «float_literal»
num 3:
  «num_leaf»
  8× «num_leaf»
  2× «int»
  6× («num» «operator» «num»)
  («num» % «divisor»)
  (if («test») { «num» } else «num»)
  «array»[«index»]
  «object».p
  (try { «action+try» { «num» } } catch e «num»)
  2× ?k «closure»(«num»)
  ?k (try «object».m(«num») catch e 0)
  ?k $call(«closure», «object», $array(«num»))
  3× ?f1 f1(«int», «num», «any»)
  ?f1 $apply(f1, «int»)(«num», «any»)
  ?f1 $apply($apply(f1, «int»), «num»)(«any»)
  ?f1 $closure(f1, «object», «int», «num»)(«any»)
  2× ?f2 f2(«int», «num», «any»)
operator = 3× + | 2× - | 2× * | /
value = «num» | «int» | «any»
// Only these go where a sum may come from, so that no string or array doubles in a loop.
scalar = 6× «num» | 6× «int» | null
any_leaf = 2× x | 2× y | gx | «plain»
any 2:
  «any_leaf»
  5× «any_leaf»
  2× «num»
  «array»
  «object»
  «closure»
  «test»
  «array»[«index»]
  «object».«field»
  $compare(«num», «num»)
  $array(«any», «num»)
  (try «any_variable»[«index»] catch e e)
  2× (try «any» «operator» «num» catch e e)
  ("s" + «int»)
  (if («test») { «any» } else «any»)
test 2:
  (i «relation» 2)
  3× («int» «relation» «int»)
  3× («num» «relation» «num»)
  («any» «relation» «any»)
  («any_variable» == null)
  ($typeof(«any») == «type»)
  («test» && «test»)
  («test» || «test»)
  $not(«value»)
  $istrue(«value»)
relation = == | != | < | <= | > | >=
type = $tint | $tfloat | $tarray | $tobject | $tnull
array 2:
  «array_variable»
  5× «array_variable»
  $array(«scalar», «scalar»)
  $array(«num», «num», «num»)
  $acopy(«array»)
  (if («test») { «array» } else «array»)
object 2:
  «object_variable»
  6× «object_variable»
  ({ p => «num», q => «value» })
  ({ q => «value», p => 1, m => gk })
  $new(«object»)
  (if («test») { «object» } else «object»)
closure 1:
  «closure_variable»
  4× «closure_variable»
  2× (function(n) «num!»)
  (function(v) { «action!» m += v; m })
  (function(n) { «action!» if (this == null) n else this.p })
  $varargs(function(a) a[0] «operator» «num_leaf»)
  $apply(function(m, n) «num!», «num»)
"#;
