//! Typed Haxe programs, which `haxe` compiles to the bytecode that tadka and the Neko VM then share.
//!
//! Every function has ints `i` (a loop's counter) and `j`, a float `x`, a string `s` and an instance `o`.
//! The rest is in fields and statics, and the flag `self` says that there is a `this`. Programs end
//! because `step` and stored closures call nothing, `area` calls `step`, and `Main`'s functions call
//! both: the flags of those names say what may be called. Strings are cut when stored. No float becomes
//! text except to be printed, since the sign of a NaN is unspecified.

use crate::mode::Mode;
use crate::{Family, Language};

pub const LANGUAGE: Language = Language {
    name: "haxe",
    extension: "hx",
    families: &[Family { name: "classes", grammar: &[GRAMMAR], sizes: 4500..8000 }],
    modes: &[(Mode::NekoVm, 0, 1)],
};

const GRAMMAR: &str = r#"
program:
  interface Shape { var n:Int; function area(j:Int):Float; }
    enum Tree { Leaf; Whole(v:Int); Part(v:Float, name:String); Pair(left:Tree, right:Tree); }
    typedef Point = { p:Int, q:Float, ?r:String };
    class Oops extends haxe.Exception { public var code:Int; public function new(code) { super("oops"); this.code = code; } }
    class Base implements Shape {
    public var n:Int = «int_literal»; public var w:Float; public var name:String; public var late:Null<Int>; public var any:Dynamic; public var next:Base;
    public var twice(get, set):Int; function get_twice() return n * 2; function set_twice(v:Int) { n = v >> 1; return v; }
    public function new(j:Int, x:Float) { «initials» }
    public function step(j:Int):Int { «frame» «effect!+self» return «int!+self»; }
    public function area(j:Int):Float { «frame» return «float!+self+step»; }
    public dynamic function hook(j:Int):Int return j «int_operator» n;
    }
    class Left extends Base {
    public var extra:Int;
    public function new(j:Int, x:Float) { «left_constructor» }
    override public function step(j:Int):Int { «frame» extra += j; return «left_step!+self»; }
    }
    class Right extends «parent» {
    public function new(j:Int) { super(j, «float_literal»); «initial» }
    override public function area(j:Int):Float { «frame» «effect!+self+step» return «right_area!+self+step»; }
    }
    class Other implements Shape { public var n = 1; public function new() {} public function area(j:Int):Float return n++ «float_operator» j; }
    class G {
    public static var count = «int_literal»; public static var total:Float = «float_literal»; public static var any:Dynamic = «plain»;
    public static var ints = [1, «int_literal», 3, 4]; public static var floats:Array<Float> = [«float_literal», 2, 0.5, 4];
    public static var pool:Array<Base> = [new Base(1, 2), new Left(«int_literal», «float_literal»), new Right(3), new Left(0, 1)];
    public static var byInt = [1 => 2]; public static var byName:Map<String, Float> = ["a" => 0.5]; public static var byObject = new Map<Base, Int>();
    public static var point:Point = { p: 1, q: «float_literal» }; public static var tree = Leaf; public static var shape:Shape = new Other();
    public static var call:Int -> Int = j -> j + 1;
    public static function scale(j:Int):Int return j «int_operator» «int_literal»;
    public static function cut(s:String):String return s.substr(0, 12);
    public static function weigh(t:Tree):Float return switch t { case Leaf: 0; case Whole(v): v; case Part(v, _): v; case Pair(l, r): weigh(l) - weigh(r); };
    public static function show(o:Base):String return [for (f in Reflect.fields(o)) if (f != "next") f + ":" + Std.string(Reflect.field(o, f))].join(" ");
    }
    class Main {
    static function inner(o:Base, j:Int, x:Float):Float { var i = 1, s = «string_literal»;
    «block!+step+area»
    return «float!+step+area»; }
    static function outer(o:Base, j:Int, x:Float, s:String):Void { var i = 0;
    «statement!+step+area+inner»
    «loop!+step+area+inner»
    «statement!+step+area+inner»
    «loop!+step+area+inner»
    Sys.println(j + " " + x + " " + s + " " + G.show(o)); }
    static function main() {
    for (i in 0...5) { try outer(G.pool[i & 3], «passed_int», G.floats[i & 3], «string_literal») catch (e:Dynamic) Sys.println("caught " + e); }
    for (o in G.pool) Sys.println(G.show(o));
    Sys.println(([G.count, G.total, G.any, G.ints, G.floats, G.byInt.toString(), G.byName.toString(), G.point, G.tree, G.shape.n] : Array<Dynamic>).join(" ")); }
    }
frame = var i = 0, x:Float = w, s = name, o:Base = this;
parent = Base | Left
initials = w = x; name = "b"; «initial» «initial» | «initial» name = "c" + j; «initial» w = j;
initial = {} | n = j; | if (j > 1) late = j; | any = «plain»; | if (j & 1 == 0) any = j; else late = 0; | next = this;
left_constructor = extra = j; super(j, x); | super(j + 1, x * 2); extra = 0; «initial»
left_step = «int» | super.step(«int») + extra
right_area = «float» | super.area(«int») «float_operator» «float»
passed_int = i | «int_literal» | i * «int_literal»

loop:
  «statement»
  4× for (i in 0...4) { «block+loop» }
  2× for (o in G.pool) { i++; «block+loop» }
  2× for (i in 0...3) { «statement+loop» for (x in G.floats.slice(0, 2)) { «block+loop» } }
  { var i = 3; while (i-- > 0) { «block+loop» } }
  { var i = 0; do { i++; var o = «new_object»; «block+loop» if (i == 2) G.pool[1] = o; } while (i < 3); }
  for (i => j in G.byInt.copy()) { «block+loop» }
block = «statement» «statement» | «statement» «statement» «statement»
statement 2:
  «action»
  10× «action»
  2× if («test») { «block» }
  if («test») { «action» } else { «action» }
  3× if (i == 2) { «reflection» }
  2× try { «statement-loop» if («test») throw «thrown»; «action-loop» } «catches»
  2× try { «block-loop» } catch (e:Dynamic) { Sys.println(e); }
  2× switch («tree») { case Leaf: «action» case Whole(j) if (j > 1): «action» case Part(x, s): «action» case Pair(Whole(j), _) | Pair(_, Whole(j)): «action» case _: }
  switch («int») { case 0: «action» case 1 | 2: «action» default: «action» }
  switch («string») { case "a": «action» case "b" | "": «action» default: }
  { var before = o.«field'»; «action» Sys.println(before + " " + o.«field'»); }
  { var p:Point = «point»; p.p += «int»; «action» x += p.q; if («test») G.point = p; j += p.p; }
  { var local = function(i:Int) { «effect-loop» return «int»; }; j = local(1) + local(«int»); }
thrown = «int» | «string» | new Oops(«int») | Whole(«int»)
catches:
  catch (e:Dynamic) { j++; }
  catch (e:Int) { j += e; } catch (e:String) { s = G.cut(e); } catch (e:Oops) { j -= e.code; } catch (e:Tree) { G.tree = e; }
  catch (e:Oops) { j ^= e.code; } catch (e) { Sys.println(e.message); }
action := 3× «effect» | «reflection» | 3× «other_action»
other_action:
  {}
  4× Sys.println(«shown»);
  2× o = («object»);
  G.pool[i & 3] = «object»;
  G.shape = «shape»;
  G.call = «closure»;
  G.tree = «tree»;
  G.point = «point»;
  G.ints.sort((a, b) -> { G.count++; (a & 7) - (b & 7); });
  G.ints = G.ints.map(j -> «int»);
  G.floats = [for (i in 0...4) «float»];
  ?loop if («test») break;
  ?loop if («test») continue;
// Haxe refuses `j = j`, but not `j = (j)`.
effect:
  j++;
  5× «int_place» «int_update» («int»);
  5× «float_place» «float_update» («float»);
  2× «string_place» = G.cut(«string»);
  2× «any_place» = «any»;
  «name».late = «nullable»;
  «name».next = «name»;
  G.ints.push(«int»); G.ints.shift();
  G.byInt[«int» & 3] = «int»;
  G.byName[G.cut(«string»)] = «float»;
  G.byObject[«name»] = «int»;
  G.byInt.remove(j & 3);
reflection:
  o.hook = «closure»;
  2× Reflect.setField(«name», "«number_field»", «int»);
  Reflect.setField(«name», "w", «float»);
  Reflect.setField(«name», "n", «float_literal»);
  Reflect.setField(«name», "f" + (j & 7), «any»);
  Reflect.setProperty(«name», "twice", «int»);
  2× Reflect.deleteField(«name», "«removable»");
  2× Reflect.setField(«name», "«method»", «closure»);
  2× Reflect.setField(Reflect.field(«class», "prototype"), "«method»", «closure»);
  Reflect.setField(Reflect.field(«class», "prototype"), "late", «int»);
  Reflect.setField(G, "sca" + "le", «closure»);
  Reflect.setField(G.point, "«point_field»", «int»);
  Reflect.deleteField(G.point, "r");
  G.point = Reflect.copy(G.point);
  untyped $objsetproto(o, «class».prototype);
name = 3× o | 3× ?self this | G.pool[j & 3]
class = Base | Left | Right
method = 2× step | area | hook
field = n | w | late | any | twice
number_field = n | w | late | extra
removable = late | any | step | area | hook | next
point_field = p | q | z
int_place = 3× j | 3× «name».n | «name».twice | G.count | G.ints[i & 3] | G.point.p | G.shape.n
float_place = 3× x | 3× «name».w | G.total | G.floats[j & 3] | G.point.q
string_place = 2× s | «name».name | G.point.r
any_place = 2× «name».any | G.any
int_update = 2× = | 2× += | -= | *= | ^=
float_update = 2× = | 2× += | -= | *=

int_literal = 1 | 0 | 2 | 3 | 7 | (-1) | (-5) | 65536 | 1073741823 | 1073741824 | 2147483647
float_literal = 0.5 | 1.0 | 2 | (-2.25) | 0.1 | 3e9 | 1073741824
string_literal = "a" | "b" | "" | "12" | "a,b c"
plain = null | true | «string_literal» | «int_literal» | «float_literal»
nullable = null | 2× «int»
int_leaf := 4× «int_place» | 2× i | 2× «int_literal»
int 2:
  «int_leaf»
  5× «int_leaf»
  5× («int» «int_operator» «int»)
  2× («int» «bit_operator» «int»)
  («int» % 7)
  Std.int(«float» % 1000)
  «string».length
  «string».indexOf("b")
  (o.late == null ? 0 : o.late)
  (G.byInt.exists(j & 3) ? G.byInt[j & 3] : -1)
  (G.byObject.exists(o) ? G.byObject[o] : 0)
  Type.enumIndex(«tree»)
  («test» ? «int» : «int»)
  4× ?step «object».step(«int»)
  2× ?step «name».hook(«int»)
  2× ?step G.call(«int»)
  2× ?step G.scale(«int»)
  ?step (Reflect.callMethod(o, Reflect.field(o, "step"), [«int»]) : Int)
  ?step ((o : Dynamic).step(«int») : Int)
  ?step Lambda.fold(G.ints, (a, b:Int) -> a «int_operator» b, j)
int_operator = 2× + | - | *
bit_operator = & | ^ | << | >> | >>> | |
float_leaf := 4× «float_place» | «int_leaf» | «float_literal»
float 2:
  «float_leaf»
  5× «float_leaf»
  6× («float» «float_operator» «float»)
  «int»
  Math.«rounding»(«float»)
  Math.max(«float», «float»)
  ((G.byName.exists(s) ? G.byName[s] : 1.5) : Float)
  «point».q
  G.weigh(«tree»)
  3× ?area «object».area(«int»)
  3× ?area «shape».area(«int»)
  3× ?inner inner(«object», «int», «float»)
float_operator = 2× + | 2× - | * | /
rounding = ffloor | fceil | sqrt
string 2:
  s
  2× s
  2× «string_literal»
  «name».name
  2× («string» + «string»)
  2× («string» + (j & 255))
  «string».toUpperCase()
  «string».charAt(i)
  «string».split(",").join("b")
  Type.getClassName(Type.getClass(«object»))
  Type.enumConstructor(«tree»)
any = «plain» | «int» | «float» | G.cut(«string») | [«int»] | «tree» | «point»
shown = 2× «int» | 2× «float» | «string» | «test» | «any_place» | «tree» | G.show(«object») | Type.typeof(«any_place»).getName()
test 1:
  (i < 2)
  3× («int» «relation» «int»)
  2× ((«float» : Float) «relation» «float»)
  («string» «relation» «string»)
  (o == «name»)
  (o.late == null)
  Std.isOfType(«object», «class»)
  Std.isOfType(«any_place», «type»)
  Reflect.hasField(«name», "«removable»")
  («test» && «test»)
  («test» || !«test»)
relation = == | != | < | >=
type = Int | Float | String | Array | Tree | Shape
new_object = new Base(j, x) | (new Left(«int», «float») : Base) | (new Right(«int») : Base) | (Type.createInstance(Left, [j, x]) : Base)
object 1:
  o
  5× «name»
  2× «new_object»
  (o.next == null ? o : o.next)
shape = G.shape | 2× («object» : Shape) | (new Other() : Shape)
point 1:
  G.point
  G.point
  2× ({ p: «int», q: «float» } : Point)
  ({ r: s, q: «float», p: j } : Point)
// No tree holds `G.tree`, which would double in a loop.
tree = G.tree | 3× «new_tree»
new_tree 2:
  Leaf
  2× Whole(«int_leaf»)
  2× Part(«float_leaf», s)
  2× Pair(«new_tree», «new_tree»)
closure 1:
  (function(j:Int):Int return j)
  3× (function(j:Int):Int return «int!»)
  2× (function(i:Int):Int { «effect!» return j; })
  ((a:Int, b:Int) -> a «int_operator» b).bind(«int!»)
  new Base(j, x).step
"#;
