//! Neko programs that build packages, classes and prototypes at their top level, as Haxe's do.
//!
//! The rules of [`objects`](super::objects) then change those by reflection. While they are being
//! built, other code may already look at them, and may throw.

pub const GRAMMAR: &str = r#"
program:
  pack = $new(null); pack.sub = $new(null); pack.sub.K = $new(null); pack.L = { p => 1 }; «early»
    A = $new(null); A.p = «declared»; A.q = «declared»; «early» A.r = 3; A.s = 0.5; A.m = «method!»; A.w = «method!+m»;
    B = $new(null); $objsetproto(B, A); «member»; C = «subclass»; «early» $objsetproto(C, «upper»);
    pack.sub.K.prototype = B; pack.L.prototype = C; pack.sub.K.p = «literal»; «early» pack.sub.K.q = «literal»; pack.L.q = 2;
    or0 = function(v) if (v == null) 0 else v; ids = $array($hash("p"), $hash("q"), $hash("r"), $hash("s"));
    init = function(n) { var o = this; «initial» «initial» };
    pack.sub.K.new = function(n) { var o = $new(null); $objsetproto(o, pack.sub.K.prototype); o.p = n; o.q = «first»; «initial» o };
    pack.L.new = function(n) { var o = $new(null); $objsetproto(o, this.prototype); $call(init, o, $array(n)); «initial» o };
    make = function(proto, n) { var i = n, o = $new(null), u = o; «construction» o };
    pool = $array(«fresh», «fresh», «fresh», «fresh»); go = pool[0]; «resolver»
    f1 = function(o, u, n) { var i = 1; «block!+m+w» { «num!+m+w» } };
    f2 = function(o, u, n) { var i = 0; «statement!+m+w+f1»
    «loop!+m+w+f1»
    «statement!+m+w+f1» $array(n, o, u.p, u.q) };
    var i = 0; while (i < 5) { try $print(f2(pool[i & 3], «second», «literal»), "\n") catch e $print(e, "\n"); «between» i += 1; };
    $print(pool, go, A, B, C, pack, "\n");
declared = 2× null | «literal»
member = B.r = null | B.m = «method!» | B.«field» = «literal» | B.t = null
early:
  8× {};
  $print(pack, "\n");
  peek = function() $print(pack.sub.K.p, $objfields(pack.L), "\n"); peek();
  try { pack.L.r = 1; pack.none.p = 2; pack.L.s = 3; } catch e $print(pack.L, "\n");
  if ($nargs($print) < 0) pack.sub.K.r = 4;
  $objremove(pack.L, $hash("p"));
  pack.L.p = pack.sub.K.q;
fresh = 3× pack.sub.K.new(«literal») | 2× pack.L.new(«literal») | make(«prototype», «literal»)
new_object = 4× pack.sub.K.new(«num») | 2× pack.L.new(«num») | ({ p => «num», q => n }) | $new(«name»)
class = 2× pack.sub.K | pack.L
action := «other_action» | «store» | «reshape» | «static»
static:
  4× «class».«field» = «num»;
  3× n = or0(«class».«field») + 1;
  «class».q «operator»= 2;
  $objset(«class», «id», «num»);
  $objremove(«class», «id»);
  «class».prototype = «prototype»;
  pack.sub = $new(pack.sub);
  pack.sub.K = $new(pack.sub.K);
  pack.L.new = pack.sub.K.new;
  $print($objfields(«class»), "\n");
"#;
