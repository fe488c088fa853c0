//! Adds modules and the primitives of `std` to the numeric programs.
//!
//! Only primitives with exact results are used. No float becomes text except to be printed, since
//! the sign of a NaN is unspecified. `t` is a hash table, `u` a buffer and `r` a random generator.

pub const GRAMMAR: &str = r#"
program:
  «globals» «handles»
    f1 = «inner_function»;
    f2 = «outer_function+f1»;
    «calls»
    «report»
  2× «globals» «handles»
    f1 = $loader.loadmodule(«module_name», $loader).f1;
    f2 = «outer_function+f1+module»;
    «calls»
    «report»
    === part.neko
    «globals» «handles» $print("loaded\n");
    f1 = «inner_function»;
    $exports.f1 = f1; $exports.n = «literal»; $exports.swap = function(n) { var old = g; g = n; old };
handles:
  std = function(name, arity) $loader.loadprim("std@" + name, arity);
    floor = $loader.loadprim("std@math_floor", 1); round = «rounding»;
    t = $hnew(0); u = std("buffer_new", 0)(); r = std("random_new", 0)(); std("random_set_seed", 2)(r, «small»);
report = $hiter(t, function(key, value) $print(key, "=", value, " ")); $print(std("buffer_string", 1)(u), "\n");
module_name = 2× "part" | ("pa" + "rt" + $ssub("part", 0, 0))
part = $loader.loadmodule("part", $loader)

rounding:
  $loader.loadprim("std@math_«rounder»", 1)
  std("math_«rounder»", 1)
rounder = round | ceil | int | floor | ffloor | fceil | fround
library_num:
  floor(«leaf»)
  2× floor(«num»)
  2× round(«num»)
  2× «rounding»(«num»)
  $loader.loadprim("std@math_sqrt", 1)(«num»)
  $loader.loadprim("std@math_abs", 1)(«magnitude»)
  std("int32_«int32_operation»", 2)(«int», «int»)
  std("int32_to_float", 1)(«int»)
  std("random_int", 2)(r, 1000)
  std("random_float", 1)(r)
  std("«width'»_of_bytes", 2)(std("«width'»_bytes", 2)(«num» * 1.0, «boolean'»), «boolean'»)
  std("unserialize", 2)(std("serialize", 1)($array(«num», { p => «leaf» })), $loader)[0]
  (if ($hmem(t, «key'», null)) $hget(t, «key'», null) else $hcount(t))
  $ssize(«text»)
  std("utf8_length", 1)(«text»)
  $float(«text» + "1")
  2× ?module «part».swap(«num»)
  2× ?module «part».n
// The reference gets the magnitude of -2^30 wrong.
magnitude = («int» >> 2) | («num» * 1.0)
int32_operation = add | sub | mul | and | or | xor
width = double | float
boolean = true | false
key = (j & 7) | (k >> 2) | h | "key" | ("k" + (j & 3))
text 2:
  ("" + «int_leaf»)
  2× ("" + «int»)
  "a b,c%"
  («text» + "," + «text»)
  std("url_encode", 1)(«text»)
  std("url_decode", 1)(«text»)
  std("base_encode", 2)(«text», "0123456789abcdef")
  std("base_encode", 2)(std("make_md5", 1)(«text»), "01234567")
  std("sprintf", 2)("%5d:%x:%s", $array(«int» >> 2, «int» & 255, «text»))
  std("string_split", 2)(«text» + "1x", "1")[0]

library_action:
  «number» = «library_num»;
  4× «number» = «library_num»;
  2× $hset(t, «key», «num», null);
  $hremove(t, «key», null);
  2× std("buffer_add", 2)(u, «num»);
  std("buffer_add_char", 2)(u, 97 + («int» & 15));
  2× $print(«text», "\n");
  round = «rounding»;
  round = function(n) n «operator» «literal»;
  { var s = $array(j, k, h, «int», «int»); std("merge_sort", 3)(s, 5, function(x, y) { g += 1; $compare(x «bit_operator'» 3, y «bit_operator'» 3) }); $print(s, "\n"); };
  std("utf8_iter", 2)(«text», function(code) { g = g «operator» code; l[code & 3] = «leaf»; });
  $hiter(t, function(key, value) g = value «operator» g);
  try «number» = «rounding»(«unsuitable») catch x $print(x, "\n");
  ?module «part».n = «num»;
unsuitable = null | "1" | l[«index» + 2]
"#;
