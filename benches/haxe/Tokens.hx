// A tokeniser and a calculator: strings, string switches, maps, exceptions and JSON.
enum Token { Number(n:Int); Name(s:String); Symbol(s:String); }

class Tokens {
	static function scan(text:String) {
		var tokens = [], i = 0;
		while (i < text.length) {
			var c = text.charCodeAt(i), start = i++;
			if (c >= "0".code && c <= "9".code) {
				while (i < text.length && "0123456789".indexOf(text.charAt(i)) >= 0) i++;
				tokens.push(Number(Std.parseInt(text.substring(start, i))));
			} else if (c >= "a".code) {
				while (i < text.length && StringTools.fastCodeAt(text, i) >= "a".code) i++;
				tokens.push(Name(text.substr(start, i - start)));
			} else if (c != " ".code) tokens.push(Symbol(text.charAt(start)));
		}
		return tokens;
	}

	static function run(tokens:Array<Token>, names:Map<String, Int>) {
		var stack = [];
		for (token in tokens) switch token {
			case Number(n): stack.push(n);
			case Name(s): if (names.exists(s)) stack.push(names[s]) else throw 'no name $s';
			case Symbol(s):
				var b = stack.pop(), a = stack.pop();
				stack.push(switch s { case "+": a + b; case "-": a - b; case "*": (a * b) % 9973; case _: a > b ? a : b; });
		}
		return stack.pop();
	}

	static function main() {
		var names = ["width" => 12, "height" => 7, "depth" => 3], words = ["width", "height", "depth", "mass"];
		var sum = 0, failures = 0, sizes = 0, counts = new Map<Int, Int>();
		for (round in 0...15000) {
			var text = new StringBuf();
			text.add(round);
			for (k in 0...8) text.add(" " + (k % 2 == 0 ? Std.string(round % 97 + k) : words[(round + k) % (round % 50 == 0 ? 4 : 3)]) + " " + "+-*^".charAt((round + k) % 4));
			try {
				var value = run(scan(text.toString()), names);
				sum = (sum * 31 + value) % 1000003;
				counts[value & 255] = counts.exists(value & 255) ? counts[value & 255] + 1 : 1;
			} catch (e:String) failures++;
			if (round % 10 == 0) sizes += haxe.Json.stringify(haxe.Json.parse('{"round":$round,"words":["a","b"],"at":{"x":1.5,"y":null}}')).length;
		}
		for (key => count in counts) sum += key * count;
		Sys.println('$sum $failures $sizes');
	}
}
