// What Haxe carries along with any program must stay small.
class Small {
	static function main() trace("hello");
}
