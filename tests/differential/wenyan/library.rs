//! Adds the standard library, and a module of the program's own, to the numeric programs.
//!
//! A flag tells of each import. Only functions with exact results are used, and only on arguments
//! for which no ruling departs from the reference. `u` is a list of finite numbers.

pub const GRAMMAR: &str = r#"
program:
  «import_lists»«import_bits»«main+lists+bits»
  «import_lists»«import_sums»«main+lists+sums»
  «import_maths»«import_chance»«main+maths+chance»
  «import_keys»«import_bits»«main+keys+bits»
  «import_lists»吾嘗觀「「副」」之書。方悟「f1」之義。
    «globals»«callbacks»
    吾有一術。名之曰「f2」。«parameters»«outer_function+f1+lists»是謂「f2」之術也。
    «calls»
    === 副.wy
    «import_bits»«globals»
    今有一術。名之曰「f1」。«parameters»«inner_function+bits»是謂「f1」之術也。
import_lists = 吾嘗觀「「列經」」之書。方悟「遍施」「篩剔」「左併」「右併」「排序」「倒序」「擷取」「索一」之義。
import_bits = 吾嘗觀「「位經」」之書。方悟「左移」「右移」「補零右移」「位與」「位或」「異或」「與非」「位變」之義。
import_sums = 吾嘗觀「「籌經」」之書。方悟「求和」「算術平均」之義。
import_maths = 吾嘗觀「「算經」」之書。方悟「絕對」「正負」「取頂」「取底」「捨餘」「取整」「平方根」「取底除」「浮點移位」「析浮點數」之義。
import_chance = 吾嘗觀「「易經」」之書。方悟「運」「占」之義。
import_keys = 吾嘗觀「「格物」」之書。方悟「取物」「置物」「列物之端」「識類」之義。吾有一物。名之曰「o」。
main:
  ¶«globals»«callbacks+lists»
    吾有一術。名之曰「f2」。«parameters»«outer_function»是謂「f2」之術也。
    «calls»
callbacks:
  吾有一列。名之曰「u」。充「u」以«literal»以«literal»以«literal»以«literal»。
    吾有一術。名之曰「k1」。欲行是術。必先得一數。曰「x」。乃行是術曰。«side_effect»«symmetric»「x」以«literal»。乃得矣。是謂「k1」之術也。
    吾有一術。名之曰「k2」。欲行是術。必先得二數。曰「x」曰「y」。乃行是術曰。«side_effect»«operator»「x」以「y」。乃得矣。是謂「k2」之術也。
side_effect = 2×  | 加「g」以「x」。昔之「g」者。今其是矣。 | 昔之「l」之二者。今「x」是矣。

library_action:
  «library_num»昔之«number»者。今其是矣。
  4× «library_num»昔之«number»者。今其是矣。
  3× ?lists «list»加「「」」以其。書之。
  2× ?lists «list»名之曰「t«#»」。凡「t«#»」中之「m«#»」。«operator»«number'»以「m«#»」。昔之«number'»者。今其是矣。云云。
  ?lists 若「Math.abs(«letter'») < 1e20」者。昔之「u」之«index»者。今「«letter'»」是矣。云云。
  ?chance 施「運」於«seed»。噫。
  3× ?keys 施「置物」於「o」於«key»於«atom»。噫。
  ?keys 施「列物之端」於「o」。加「「」」以其。書之。
  ?keys 施「識類」於«anything»。書之。
seed = 一 | 四十二 | 六五五三六
key = 「「p」」 | 「「q」」 | 二 | 2× «variable» | 「s」
anything = «variable» | 「s」 | 「l」 | 「o」 | 「k1」

library_num:
  «operator»«variable»以«number»。
  4× ?bits 施«bit_function»於«atom»於«atom»。
  ?bits «num»施「位變」於其。
  ?bits 施«bit_function»於«atom»。名之曰「t«#»」。«num»施「t«#»」於其。
  3× ?lists «list»名之曰「t«#»」。施«fold»於「k2」於«atom»於「t«#»」。
  2× ?lists «list»名之曰「t«#»」。夫「t«#»」之長。
  ?lists 施「索一」於「u」於«atom»。名之曰「t」。夫「Math.max(t, 0)」。
  3× ?sums «list»名之曰「t«#»」。施«statistic»於「t«#»」。
  6× ?maths «finite»施«exact_function»於其。
  ?maths «finite»施「絕對」於其。施「平方根」於其。
  ?maths «finite»施「絕對」於其。施「取底除」於其於«positive»。名之曰「t」。夫「t」之«part»。
  ?maths «finite»施「浮點移位」於其於«small»。
  ?maths «finite»施「析浮點數」於其。名之曰「t」。夫「t」之「「本」」。
  2× ?chance 施「占」。
  3× ?keys 施「取物」於「o」於«key»。名之曰「t」。夫「t || 0」。
  ?keys 施「取物」於「l」於«odd_index»。名之曰「t」。夫「t || 0」。
finite = «num»名之曰「t」。夫「(isFinite(t) ? +t : 1)」。
bit_function = 「左移」 | 「右移」 | 「補零右移」 | 「位與」 | 「位或」 | 「異或」 | 「與非」
fold = 「左併」 | 「右併」
statistic = 「求和」 | 「算術平均」
exact_function = 「絕對」 | 「正負」 | 「取頂」 | 「取底」 | 「捨餘」 | 「取整」
positive = 二 | 三 | 六五五三六 | 五分
part = 「「商」」 | 「「餘」」

list 2:
  夫「u」。
  夫「l」。
  吾有一列。名之曰「t«#»」。充「t«#»」以«atom»以«variable»以«variable»。夫「t«#»」。
  3× «list»名之曰「t«#»」。施「遍施」於«mapper»於「t«#»」。
  2× «list»名之曰「t«#»」。施「篩剔」於「(x => x > «letter»)」於「t«#»」。
  «list»施「倒序」於其。
  2× 施「排序」於「(x => y => «order»)」於「u」。
  施「擷取」於「u」於«index»於«last»。
mapper = 2× 「k1」 | 「(x => x * «letter»)」 | 「k2(«letter»)」
order = x - y | y - x
last = 二 | 四 | 負一
"#;
