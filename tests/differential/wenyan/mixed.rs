//! wenyan programs that mix every kind of value and of control.
//!
//! Each name keeps its sort, whether it is local, captured or global: numbers `i` (a loop's counter),
//! `j`, `n` and `m`, any values `x` and `y`, a list of numbers `a`, an object `o` and a closure `k`.
//! An expression pushes one value, and names what it must keep, since `其` clears the stack. Programs
//! end because `k` calls nothing, and `fN` calls only lower numbers: the flags say what may be called.

pub const GRAMMAR: &str = r#"
program:
  吾有四數。曰零曰«integer»曰«literal»曰«literal»。名之曰「i」曰「j」曰「n」曰「m」。吾有二元。曰«plain»。名之曰「x」曰「y」。
    «new_list»«new_object»
    吾有一術。名之曰「k」。欲行是術。必先得一數。曰「v」。乃行是術曰。乃得「v」。是謂「k」之術也。
    吾有一術。名之曰「f1」。«parameters»«function!+k+return»是謂「f1」之術也。
    吾有一術。名之曰「f2」。«parameters»«function!+k+f1+return»是謂「f2」之術也。
    «calls!+k+f1+f2»
    «step!+k+f1+f2»
    加「「」」以「x」。加「「」」以「y」。加「「」」以「a」。夫「j」。夫「n」。夫「m」。夫「o」之「「p」」。書之。
parameters = 欲行是術。必先得二數。曰「j」曰「n」。乃行是術曰。
new_list = 吾有一列。名之曰「a」。充「a」以「j」以«literal»以三。
new_object = 吾有一物。名之曰「o」。其物如是。物之「「p」」者。數曰「n」。«more_fields»是謂「o」之物也。
more_fields =  | 物之「「q」」者。元曰«plain»。
locals =  | 2× 吾有二數。曰零曰«literal»。名之曰「i」曰「m」。 | 吾有三數。曰零曰「n」曰「j」。名之曰「i」曰「m」曰「x」。«new_list»«new_object»
caught = 如事不諧。不知何禍歟。名之曰「e」。夫「e」之「「名」」。書之。
calls:
  為是三遍。加「i」以一。昔之「i」者。今其是矣。姑妄行此。施「f2」於«atom»於«atom»。書之。«caught»乃作罷。云云。
step:
  姑妄行此。«statement»«caught»乃作罷。
  2× «calls»
  4× 姑妄行此。«loop»«caught»乃作罷。
function:
  乃得「n」。
  5× «locals»
    «block»
    «loop»
    «num»乃得矣。
  3× «locals»«statement»«num»乃得矣。
  2× «locals»吾有一術。名之曰「r«#»」。欲行是術。必先得二數。曰「d」曰「n」。乃行是術曰。
    若「d」小於一者。«num»乃得矣。云云。«statement»
    «num»名之曰「t«#»」。減「d」以一。施「r«#»」於其於「t«#»」。«recursion»乃得矣。是謂「r«#»」之術也。
    施「r«#»」於三於「n」。乃得矣。
recursion =  | 加其以「n」。 | 乘其以«atom»。

block = «statement» | 2× «statement»¶«statement» | «statement»¶«statement»¶«statement»
loop:
  «action»
  4× 吾有一數。名之曰「c«#»」。為是«count»遍。加「c«#»」以一。昔之「c«#»」者。今其是矣。昔之「i」者。今「c«#»」是矣。«block+loop»云云。
  2× 吾有一數。曰三。名之曰「c«#»」。恆為是。若「c«#»」小於一者。乃止。云云。減「c«#»」以一。昔之「c«#»」者。今其是矣。昔之「i」者。今「c«#»」是矣。«block+loop»云云。
  為是«count»遍。«block+loop»云云。
  吾有一數。名之曰「c«#»」。凡「a」中之「m」。加「c«#»」以一。昔之「c«#»」者。今其是矣。若「c«#»」大於四者。乃止。云云。«block+loop»云云。
count = 三 | 四 | 二又五分
statement 3:
  «action»
  8× «action»
  2× 若«test»者。«block»云云。
  2× 若«test»者。«statement»若非。«statement»云云。
  若«test»者。«action»或若«test»者。«action»若非。«action»云云。
  «any»若其然者。«statement»云云。
  2× 若「i」等於二者。«action»云云。
  «loop»
  2× 姑妄行此。«block»«caught»«action»乃作罷。
  姑妄行此。«statement»如事不諧。豈「「甲」」之禍歟。«action»乃作罷。
action 3:
  噫。
  8× «num»昔之«number_name»者。今其是矣。
  3× «any»昔之«any_name»者。今其是矣。
  3× «num»昔之「a」之«index»者。今其是矣。
  2× «num»充「a」以其。
  昔之「a」之«index»者。今不復存矣。
  «list»昔之「a」者。今其是矣。
  2× «num»昔之「o」之«field»者。今其是矣。
  «any»昔之「o」之「「q」」者。今其是矣。
  昔之「o」之«field»者。今不復存矣。
  «object»昔之「o」者。今其是矣。
  «closure»昔之「k」者。今其是矣。
  3× «num»書之。
  «num»除一以其。書之。
  2× «any»加其以«any_name»。加「「」」以其。書之。
  若«test»者。嗚呼。「「甲」」之禍。云云。
  2× ?loop 若«test»者。乃止。云云。
  2× ?loop 若«test»者。乃止是遍。云云。
  2× ?return 若«test»者。«num»乃得矣。云云。
  ?f1 吾有一術。名之曰「g«#»」。«parameters»«num!»乃得矣。是謂「g«#»」之術也。昔之「f1」者。今「g«#»」是矣。
  3× ?f1 施「f1」於«atom»於«atom»。書之。
number_name = 2× 「j」 | 2× 「n」 | 2× 「m」
any_name = 「x」 | 「y」
field = 3× 「「p」」 | 「「r」」
index = 一 | 二 | 三 | 五 | 零 | 「i」

integer = 一 | 零 | 二 | 三 | 七 | 負一 | 負六 | 六五五三六 | 二一四七四八三六四七 | «wide»
wide = 二八一四七四九七六七一〇六五五 | 負二八一四七四九七六七一〇六五六 | 五六二九四九九五三四二一三一二 | 九〇〇七一九九二五四七四〇九九一 | 一極
literal = 3× «integer» | 五分 | 負二又二分五釐
text = 「「s」」 | 「「」」 | 「「12」」 | 「「字」」 | 「「0123456789abcdefghijklmnopqrstuvwxyz0123456789abcdefghijklmnopqrstuvwxyz」」
plain = 陽 | 陰 | 2× «text» | «literal»
variable = 2× «number_name» | 「i」
atom = 2× «variable» | «literal»
num 3:
  夫«atom»。
  3× 夫«atom»。
  5× «operator»«atom»以«variable»。
  4× «num»«symmetric»其以«atom»。
  2× «num»«operator»其於«atom»。
  2× «num»名之曰「t«#»」。«num»«operator»「t«#»」以其。
  3× «num»除其以«atom»。所餘幾何。
  «num»名之曰「t«#»」。施「Math.«rounding»」於「t«#»」。
  «any»乘其以一。
  2× 夫「a」之«index»。
  夫「a」之長。
  2× 夫「o」之«field»。
  «object»名之曰「t«#»」。夫「t«#»」之「「p」」。
  2× ?k «num»施「k」於其。
  ?k «closure»施其於«atom»。
  3× ?f1 «num»施「f1」於其於«atom»。
  ?f1 施「f1」於«atom»。名之曰「t«#»」。施「t«#»」於«atom»。噫。«num»施「t«#»」於其。
  2× ?f2 «num»施「f2」於«atom»於其。
operator = 2× 加 | 減 | 乘 | 除
// The reference cannot subtract a negative literal.
symmetric = 2× 加 | 乘 | 除
rounding = floor | abs | trunc | sqrt | ceil | round
any 2:
  夫«any_name»。
  3× 夫«any_name»。
  2× 夫«plain»。
  2× «num»
  «list»
  «object»
  夫「o」之「「q」」。
  夫«any_name»之«index»。
  2× «any»加其以«atom»。
  2× «any»加其以«text»。
  «any»加其於«text»。
  夫«any_name»之長。
  «any»變其。
  夫«any_name»«atom»中有陽乎。
  夫«variable»«any_name»中無陰乎。
test 2:
  「i」«relation»二
  5× «variable»«relation»«atom»
  «any_name»«relation»«comparand»
  「a」之«index»«relation»«atom»
  «test»中有陽乎«test»
  «test»中無陰乎«test»
comparand = «atom» | «plain» | «any_name»
relation = 等於 | 不等於 | 大於 | 小於 | 不大於 | 不小於
list:
  夫「a」。
  夫「a」之其餘。
  2× 吾有一列。名之曰「l«#»」。充「l«#»」以«atom»以«atom»。夫「l«#»」。
object:
  夫「o」。
  2× 吾有一物。名之曰「o«#»」。其物如是。物之«field»者。數曰«atom»。«more_fields»是謂「o«#»」之物也。夫「o«#»」。
closure 1:
  夫「k」。
  2× 吾有一術。名之曰「g«#»」。欲行是術。必先得一數。曰「n」。乃行是術曰。«action!»«num!»乃得矣。是謂「g«#»」之術也。夫「g«#»」。
  吾有一術。名之曰「g«#»」。«parameters»加「j」以「n」。昔之「j」者。今其是矣。«num!»乃得矣。是謂「g«#»」之術也。施「g«#»」於«atom»。
"#;
