// Calls through an interface with many implementations, iterators, and sorting with a closure.
interface Shape { function area():Float; function scaled(k:Float):Shape; function corners():Int; }

class Circle implements Shape {
	final r:Float;
	public function new(r) this.r = r;
	public function area() return Math.PI * r * r;
	public function scaled(k:Float):Shape return new Circle(r * k);
	public function corners() return 0;
}

class Box implements Shape {
	final w:Float;
	final h:Float;
	public function new(w, h) { this.w = w; this.h = h; }
	public function area() return w * h;
	public function scaled(k:Float):Shape return new Box(w * k, h * k);
	public function corners() return 4;
}

class Square extends Box {
	public function new(side:Float) super(side, side);
	override public function scaled(k:Float):Shape return new Square(w * k);
}

class Triangle implements Shape {
	final base:Float;
	final height:Float;
	public function new(base, height) { this.base = base; this.height = height; }
	public function area() return base * height / 2;
	public function scaled(k:Float):Shape return new Triangle(base * k, height * k);
	public function corners() return 3;
}

class Shapes {
	static var seed = 7;
	static function roll(n:Int) return (seed = (seed * 75 + 74) % 65537) % n;

	static function make():Shape return switch roll(4) {
		case 0: new Circle(1 + roll(50) / 10);
		case 1: new Box(1 + roll(9), 0.5 + roll(9));
		case 2: new Square(1 + roll(9));
		case _: new Triangle(1 + roll(9), 1 + roll(9));
	}

	static function main() {
		var total = 0.0, corners = 0;
		for (round in 0...120) {
			var shapes = [for (_ in 0...2000) make()].map(s -> s.scaled(1.5)).filter(s -> s.area() > 4);
			shapes.sort((a, b) -> Reflect.compare(a.area(), b.area()));
			var queue = new List<Shape>();
			for (s in shapes) queue.add(s);
			for (s in queue) corners += s.corners();
			total += Lambda.fold(queue, (s, sum:Float) -> sum + s.area(), 0.0) / shapes.length;
		}
		Sys.println(Math.round(total) + " " + corners);
	}
}
