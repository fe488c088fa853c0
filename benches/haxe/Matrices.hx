// Nested arrays of floats and of ints, bytes, and hashing with 32-bit arithmetic.
class Matrices {
	static function multiply(a:Array<Array<Float>>, b:Array<Array<Float>>) {
		var n = a.length;
		return [for (i in 0...n) [for (j in 0...n) {
			var sum = 0.0;
			for (k in 0...n) sum += a[i][k] * b[k][j];
			sum;
		}]];
	}

	static function knapsack(weights:Array<Int>, values:Array<Int>, room:Int) {
		var best = [for (_ in 0...room + 1) 0];
		for (i in 0...weights.length) {
			var w = room;
			while (w >= weights[i]) {
				var taken = best[w - weights[i]] + values[i];
				if (taken > best[w]) best[w] = taken;
				w--;
			}
		}
		return best[room];
	}

	static function main() {
		var m = [for (i in 0...100) [for (j in 0...100) ((i * j) % 7) / 300]], power = m;
		for (_ in 0...4) power = multiply(power, m);
		var best = knapsack([for (i in 0...200) 1 + (i * 37) % 91], [for (i in 0...200) (i * 53) % 101], 9000);
		var bytes = haxe.io.Bytes.alloc(1 << 20), hash = 17;
		for (i in 0...bytes.length) bytes.set(i, hash = hash * 16777619 ^ i >> 3);
		Sys.println(Math.round(power[3][5] * 1e6) + " " + best + " " + haxe.crypto.Adler32.make(bytes));
	}
}
