//! wenyan programs dense in arithmetic, whose values stay live across nested loops and change kind.
//!
//! Every function has numbers `a` to `e`, and the loop counters `i` and `h`, which only their loops
//! assign. The globals are a number `g`, a short list `l`, and a list `w` that is written at any index,
//! and so is never walked. `s` may be a string, and is never added to anything. `f2` may call `f1`.
//! Code with the flag `whole` makes no fraction, so the optimiser bets on ints, and an argument
//! proves it wrong. Code with the flag `sparing` leaves `a` and `b` alone, so they only live through it.

pub const GRAMMAR: &str = r#"
program:
  «globals»
    吾有一術。名之曰「f1」。«parameters»«inner_function»是謂「f1」之術也。
    吾有一術。名之曰「f2」。«parameters»«outer_function+f1»是謂「f2」之術也。
    «calls»
globals:
  吾有二元。曰«literal»曰«oddity»。名之曰「g」曰「s」。吾有二列。名之曰「l」曰「w」。充「l」以«literal»以«literal»以«literal»。充「w」以一以二。
parameters = 欲行是術。必先得三數。曰「a」曰「b」曰「c」。乃行是術曰。
calls:
  吾有一列。名之曰「v」。充「v」以«integer»以«fraction»以«argument»以«argument»以«argument»。有數«integer»。名之曰「y」。
    凡「v」中之「x」。施「f2」於«passed»於«passed»於«passed»。加「「」」以其。書之。昔之「y」者。今「x」是矣。云云。
    加「「」」以「g」。加「「」」以「l」。夫「w」之長。書之。
argument = 5× «integer» | 4× «fraction» | 陽
passed := 3× 「x」 | 2× 「y」 | «literal»

inner_function:
  乃得「a」。
  «locals»«block»«num»乃得矣。
  «locals»«action»«loop»«num»乃得矣。
  2× «locals+whole»«action+whole»«loop+whole»«num+whole»乃得矣。
outer_function := «body»«result» | «body+whole»«result»
result = 吾有一列。名之曰「r」。充「r」以「a」以「b」以「c」以「d」以「e」。乃得「r」。
locals = 吾有四數。曰零曰零曰«first»曰«first»。名之曰「i」曰「h」曰「d」曰「e」。
first = 2× «literal» | 「a」 | 「b」
body:
  «locals»
    «use»«block»
    «phase»
    «more»
more := 2×  | «phase»
phase := «loop»¶«block»«use» | 2× «loop+sparing»¶«use»«block»
use := 噫。 | 3× «operator»「a」以「b」。名之曰«number+sparing»。 | 2× «symmetric»「a」以«small»。名之曰«number+sparing»。

loop:
  «action»
  4× 為是«count»遍。«turn»云云。
  4× 昔之「i」者。今«start»是矣。為是«count»遍。加「i」以«stride»。名之曰「i」。«turn»云云。
  2× 昔之「i」者。今«start'»是矣。加«start'»以三。名之曰「z«#»」。恆為是。若「i」不小於「z«#»」者。乃止。云云。加「i」以一。名之曰「i」。«turn»云云。
  昔之「i」者。今三是矣。恆為是。減「i」以一。名之曰「i」。若「i」小於零者。乃止。云云。«turn»云云。
  2× 凡「l」中之「m«#»」。昔之«number»者。今「m«#»」是矣。«turn»云云。
turn = 2× «block+loop» | 2× «statement+loop»¶«inner_loop»¶«statement+loop» | «inner_loop»
inner_loop:
  «action»
  2× 為是«count»遍。«block+loop»云云。
  3× 昔之「h」者。今零是矣。為是«count»遍。加「h」以一。名之曰「h」。«block+loop»云云。
  為是二遍。«action+loop»為是「h」遍。«block+loop»云云。«action+loop»云云。
count = 3× 二 | 3× 三 | 零 | ?!whole 一又五分
start = 3× 零 | 負二 | 二一四七四八三六四六 | 二八一四七四九七六七一〇六五四 | 負二八一四七四九七六七一〇六五五
stride = 3× 一 | 負一 | ?!whole 五分

block = «statement» | 2× «statement»«statement» | 2× «statement»«statement»«statement»
statement 2:
  «action»
  12× «action»
  2× 若«test»者。«block»云云。
  若«test»者。«statement»若非。«statement»云云。
  若「i」等於二者。«action»云云。
  姑妄行此。«action»若«test»者。嗚呼。「「甲」」之禍。云云。«action»如事不諧。不知何禍歟。«action»乃作罷。
action := «assignment» | «other_action»
// 名之曰 would hide `a` or `b` behind a new local.
assignment = «num»昔之«number»者。今其是矣。
other_action:
  噫。
  4× «assignment»
  4× «operator»«number'»以«variable»。昔之«number'»者。今其是矣。
  2× 夫«number'»。昔之«number'»者。今«number+other'»是矣。昔之«number+other'»者。今其是矣。
  昔之«number»者。今«literal»是矣。
  «num»昔之「g」者。今其是矣。
  «num»昔之「l」之«index»者。今其是矣。
  «num»昔之「w」之«odd_index»者。今其是矣。
  夫«container»之«odd_index»。書之。
  3× «num»加「「」」以其。書之。
  «num»名之曰「t」。若「t」等於零者。除一以「t」。書之。云云。
  ?loop 若«test»者。乃止。云云。
  ?loop 若«test»者。乃止是遍。云云。
  8× «library_action»
library_action = «num»昔之«number»者。今其是矣。
number := ?!sparing 「a」 | ?!sparing 「b」 | 「c」 | 「d」 | 「e」
variable := 10× «number» | 「i」 | 「h」 | 「g」
container = 「l」 | 2× 「w」 | 「s」
index = 一 | 二 | 三
odd_index = 3× «variable» | 「i」 | 零 | 負一 | 四 | «boundary» | ?!whole 一又五分

small = 一 | 二 | 三 | 零 | 七 | 十 | 負一 | 負三
boundary = «boundary_32» | «boundary_49» | ?!whole «boundary_beyond»
boundary_32 = 六五五三六 | 一〇七三七四一八二四 | 二一四七四八三六四七 | 二一四七四八三六四八 | 負二一四七四八三六四八 | 四二九四九六七二九五 | 四二九四九六七二九六
// The ints that tadka keeps apart from doubles have 49 bits.
boundary_49 = 一六七七七二一六 | 二八一四七四九七六七一〇六五五 | 九四九〇六二六七 | 2× 負二八一四七四九七六七一〇六五六
boundary_beyond = 二八一四七四九七六七一〇六五六 | 負二八一四七四九七六七一〇六五七 | 九〇〇七一九九二五四七四〇九九一 | 九〇〇七一九九二五四七四〇九九二 | 負九〇〇七一九九二五四七四〇九九一
integer = 3× «small» | «boundary»
fraction = 五分 | 二又五分 | 負二又二分五釐 | 一分 | 七又七分五釐 | 負五分
literal = 3× «integer» | ?!whole «fraction»
oddity = 「「12」」 | 「「」」 | 「「字x」」 | 陽 | «literal»
atom = 2× «variable» | «literal»

num 2:
  «operator»«atom»以«variable»。
  6× «operator»«atom»以«variable»。
  6× «symmetric»«number»以«literal»。
  4× «num»«operator»其以«variable»。
  2× «num»«operator»其於«atom»。
  «num»名之曰「t«#»」。«num»«operator»「t«#»」以其。
  2× «num»除其以«divisor»。所餘幾何。
  «num»名之曰「t」。施「Math.«rounding»」於「t」。
  夫「«script»」。
  乘「s」以«atom»。
  夫「l」之«index»。
  夫「w」之«odd_index»。名之曰「t」。夫「t || 0」。
  2× ?f1 施「f1」於«atom»於«atom»於«atom»。
  6× «library_num»
library_num = «operator»«variable»以«number»。
operator = 3× 加 | 3× 減 | 2× 乘 | ?!whole 除
// The reference cannot subtract a negative literal.
symmetric = 3× 加 | 2× 乘 | ?!whole 除
divisor = 三 | 二 | 負一 | 負七 | 六五五三六 | «boundary» | «variable»
rounding = floor | abs | trunc | ceil | round | sign | ?!whole sqrt
script = («letter» «bit_operator» «letter») | (-«letter») | (~«letter») | («letter» >>> 0) | Math.min(«letter», «letter») | Math.max(«letter», 0)
letter := ?!sparing a | ?!sparing b | c | d | e | i
bit_operator = & | ^ | << | >> | >>> | |
test 1:
  «number»«relation»«atom»
  6× «number»«relation»«atom»
  «number»
  「s」«relation»«variable»
  «test»中有陽乎«test»
  «test»中無陰乎«test»
relation = 等於 | 不等於 | 大於 | 小於 | 不大於 | 不小於
"#;
