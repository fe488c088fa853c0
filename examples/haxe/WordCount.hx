// Prints the commonest words of standard input.
class WordCount {
	static function main() {
		final counts = new Map<String, Int>();
		for (word in ~/[^a-z]+/g.split(Sys.stdin().readAll().toString().toLowerCase()))
			if (word != "")
				counts[word] = counts.exists(word) ? counts[word] + 1 : 1;

		final words = [for (word in counts.keys()) word];
		words.sort((a, b) -> counts[a] != counts[b] ? counts[b] - counts[a] : Reflect.compare(a, b));
		for (word in words.slice(0, 3))
			Sys.println('${counts[word]} $word');
	}
}
