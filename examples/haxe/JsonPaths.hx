// Prints each leaf of the JSON on standard input with its path, so that grep can search it.
class JsonPaths {
	static function show(path:String, value:Dynamic) {
		switch Type.typeof(value) {
			case TObject:
				var names = Reflect.fields(value);
				names.sort(Reflect.compare);
				for (name in names) show('$path.$name', Reflect.field(value, name));
			case TClass(Array):
				for (index => item in (value : Array<Dynamic>)) show('$path[$index]', item);
			case _:
				Sys.println('$path = ${haxe.Json.stringify(value)}');
		}
	}

	static function main() {
		show("json", haxe.Json.parse(Sys.stdin().readAll().toString()));
	}
}
