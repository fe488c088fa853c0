//! Neko programs whose objects keep changing in shape, in prototype and in the kinds of their fields.
//!
//! Every function has objects `o` and `u`, which may be one, a number `n` and a counter `i`. Fields
//! `p` to `s` hold numbers or null, `t` anything but an object, and only `next` an object, so no text
//! grows fast. A prototype inherits only from those before it: `A`, `B`, `C`. Method `m` calls nothing
//! and `w` calls `m`: the flags of those names say what may be called.

pub const GRAMMAR: &str = r#"
program:
  A = { p => «literal», q => «literal», r => 3, s => 0.5, m => «method!», w => «method!+m» «overloads» };
    B = «subclass»; $objsetproto(B, A); C = «subclass»; $objsetproto(C, «upper»);
    or0 = function(v) if (v == null) 0 else v; ids = $array($hash("p"), $hash("q"), $hash("r"), $hash("s"));
    make = function(proto, n) { var i = n, o = $new(null), u = o; «construction» o };
    pool = $array(«fresh», «fresh», «fresh», «fresh»); go = pool[0]; «resolver»
    f1 = function(o, u, n) { var i = 1; «block!+m+w» { «num!+m+w» } };
    f2 = function(o, u, n) { var i = 0; «statement!+m+w+f1»
    «loop!+m+w+f1»
    «statement!+m+w+f1» $array(n, o, u.p, u.q) };
    var i = 0; while (i < 5) { try $print(f2(pool[i & 3], «second», «literal»), "\n") catch e $print(e, "\n"); «between» i += 1; };
    $print(pool, go, A, B, C, "\n");
subclass = $new(null) | { m => «method!» } | { «field» => «literal» } | { q => «literal», w => «method!+m» }
overloads:
  , t => null
  , __add => function(v) or0(this.p) + 1, __rsub => function(v) { this.r = v; v }
  , __get => function(v) $objget(this, ids[v & 3]), __set => function(v, w) $objset(this, ids[v & 3], w)
  , __compare => function(v) $compare(or0(this.p), or0(v.p))
  , __string => function() "<" + this.p + ">"
resolver = 5× {}; | $setresolver(function(o, id) if (id == ids[3]) 7 else null);
construction:
  $objsetproto(o, proto); «initial» «initial» «initial»
  «initial» «initial» $objsetproto(o, proto); «initial»
  o = { p => n, q => «literal» }; $objsetproto(o, proto); «initial»
initial = 3× o.«field» = «first»; | if (n > 1) o.«field» = «first»; | o.next = null; | o.t = "new";
first = 2× n | «literal» | (n * 0.5) | null
fresh = 4× make(«prototype», «literal») | { p => «literal», q => 2, r => 3, s => 4, m => A.m, w => A.w }
second = go | pool[i & 3] | pool[(i + 1) & 3] | make(«prototype», i) | «prototype»
between = {}; | if (i == 2) { var o = pool[3], u = go, n = i; try { «reshape!» } catch e {}; };
prototype = A | 2× B | 2× C
upper = A | 2× B
method:
  function(n) n
  3× function(n) this.«field» «operator» n
  3× function(n) { var i = 0, o = this, u = go; { «num» } }
  3× function(n) { var i = 0, o = this, u = go; «effect» { «num» } }
  ?m function(n) this.m(n) «operator» this.«field»
  ?m function(n) $call(A.m, this, $array(n)) «operator» this.m(1)
effect = 2× «store» | «reshape-m-w+plain»

loop:
  «statement»
  4× while (i < 4) { i += 1; «guarded» «guarded» };
  2× while (i < 4) { o = pool[i]; i += 1; «guarded» «guarded» };
  2× while (i < 3) { i += 1; «guarded» var h = 0; while (h < 2) { h += 1; «guarded» }; };
  while (i < 4 && o != null) { i += 1; «guarded» u = o; o = o.next; }; o = u;
  2× while (i < 4) { i += 1; var u = «new_object»; «guarded» n = «num»; if (i == 3) { «escape» }; };
guarded = «block» | 2× try { «block» } catch e $print(e, "\n");
escape = {}; | go = u; | o.next = u; | pool[1] = u; | $print(u, "\n");
block = «statement» | 2× «statement» «statement»
statement 2:
  «action»
  8× «action»
  2× if («test») { «block» };
  if («test») { «action» } else { «action» };
  3× if (i == «turn») { «reshape» };
  2× { var before = «name'».«field'»; «action» $print(before, " ", «name'».«field'», "\n"); };
  try { «block» } catch e { «action» };
turn = 1 | 2 | 3
action := «other_action» | «store» | «reshape»
other_action:
  {};
  4× n = «num»;
  2× «name» = «object»;
  go = «object»;
  pool[i & 3] = «object»;
  3× $print(«shown», "\n");
store:
  «name».«field» = n;
  5× «name».«field» = «num»;
  3× «name».«field» «operator»= «num»;
  «name».«field» = «first»;
  «object».«field» = «num»;
  «name».t = «other»;
  «name».next = «object»;
  $objset(«name», «id», «num»);
  try «name»[i] = «num» catch e {};
reshape:
  «name».«field» = «literal»;
  3× $objremove(«holder», «id»);
  $objremove(«lower», $hash("m"));
  3× «prototype».«field» = «first»;
  3× $objsetproto(«name'», if («name'» == A || «name'» == B || «name'» == C) $objgetproto(«name'») else «prototype»);
  $objsetproto(C, «upper»);
  $objsetproto(B, if (i == 2) null else A);
  2× ?!plain «holder».m = «method!+plain»;
  ?!plain «holder».w = «method!+m+plain»;
  «holder».m = «prototype».m;
  { var h = 0; while (h < «width») { $objset(«name», $hash("x" + h), h); h += 1; }; };
  { var all = $objfields(«name'»), h = 0; while (h < $asize(all)) { if ($typeof($objget(«name'», all[h])) == $tint) $objremove(«name'», all[h]); h += 1; }; };
width = 3 | 9 | 40
holder = 2× «name» | «prototype»
lower = B | C | «name»
name = 3× o | 2× u
field = 3× p | 2× q | r | s
id = 2× $hash("«field»") | ids[i & 3]

literal = 1 | 2 | 0 | (-3) | 1073741824 | 2147483647 | 0.5 | 2.0 | (0.0 * (-1))
other = null | true | "text" | $array(n) | A.m | n
operator = 3× + | 2× - | *
num 2:
  n
  2× «literal»
  n
  i
  6× «name».«field»
  3× or0(«object».«field»)
  5× («num» «operator» «num»)
  or0($objget(«name», «id»))
  or0($objgetproto(«name»).«field»)
  (if («name'».next == null) 0 else «name'».next.«field»)
  (if («test») { «num» } else «num»)
  (try «overloaded» catch e 1)
  4× ?m «name».m(«num»)
  ?m «object».m(«num»)
  ?m $objcall(«name», $hash("m"), $array(«num»))
  ?m $call(«holder».m, «object», $array(«num»))
  ?m $closure(«name'».m, «name'»)(«num»)
  3× ?w «name».w(«num»)
  2× ?f1 f1(«object», «name», «num»)
overloaded = «name»[i] | («name» + n) | (n - «name»)
new_object:
  ({ p => n, q => i, r => 1, s => 2, m => A.m, w => A.w })
  ({ s => «num», r => n, q => «num», p => i, m => A.m, w => A.w })
  ({ p => «num», q => n })
  3× make(«prototype», «num»)
  2× $new(«name»)
object 1:
  «name»
  4× «name»
  go
  pool[i & 3]
  3× «new_object»
  (if («test») { «name» } else «object»)
  (if («name'».next == null) go else «name'».next)
test:
  (i == «turn»)
  2× («name».«field» «relation» «first»)
  (o == u)
  ($typeof(«name».«field») == «type»)
  $objfield(«name», «id»)
  ($objgetproto(«name») == «prototype»)
  («name».m == «prototype».m)
relation = == | != | < | >=
type = $tint | $tfloat | $tnull
shown = 3× «num» | 2× «object» | «name».t | «test» | $objfields(«name»)
"#;
