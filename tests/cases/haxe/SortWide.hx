// `a - b` overflows on large Ints, so the order depends on exactly which pairs are compared.
class SortWide {
	static function main() {
		for (count in [20, 100]) {
			var numbers = [for (k in 0...count) k * 0x3779b9b1], calls = 0;
			numbers.sort((a, b) -> { calls++; a - b; });
			Sys.println(calls + " " + numbers);
		}
	}
}
