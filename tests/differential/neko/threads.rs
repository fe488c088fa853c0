//! Runs the numeric functions in threads, in ways that give one result under any schedule.
//!
//! `work` is pure, and only the main thread prints. Each step waits for the results of the threads
//! that it starts. Some programs have no loop at all, and wait only by calls in tail position.

pub const GRAMMAR: &str = r#"
program:
  «setup+straight»
    «step+straight»
    «step+straight»
    «exit»
  2× «setup»
    «step»
    «step»
    «exit»
setup:
  «globals»
    std = function(name, arity) $loader.loadprim("std@" + name, arity);
    start = $loader.loadprim("std@thread_create", 2);
    f1 = function(a, b, c, j) { «locals» «action+pure» { «num+pure» } };
    f2 = function(a, b, c, j) { «locals» «statement+pure» «loop+pure+f1» «statement+pure» $array(a, b, c, d, e, j, k) };
    work = function(n) try f2(l[n & 3], «literal», n, n) catch e e;
    times = function(n, f) if (n > 0) { times(n - 1, f); f(n - 1) };
// The reference can crash if it shuts down while a thread is ending.
exit = std("sys_exit", 1)(0);

step:
  $print(work(1), "\n");
  6× «handshake»
  { var results = $amake(3), lock = std("lock_create", 0)();
    times(3, function(n) start(function(n) { «pause» results[n] = work(n); std("lock_release", 1)(lock); }, n));
    times(3, function(n) std("lock_wait", 2)(lock, null)); $print(results, "\n"); };
  { var mutex = std("mutex_create", 0)(), total = { n => 0 }, done = std("deque_create", 0)();
    times(3, function(n) start(function(j) { times(3, function(k) { std("mutex_acquire", 1)(mutex);
    var old = total.n; «pause» total.n = old + (j «int_operator» k «int_operator» «int_literal»); std("mutex_release", 1)(mutex); });
    std("deque_add", 2)(done, j); }, n));
    times(3, function(n) std("deque_pop", 2)(done, true)); $print(total, "\n"); };
  { var first = std("deque_create", 0)(), second = std("deque_create", 0)();
    start(function(n) times(n, function(n) std("deque_add", 2)(second, $array(std("deque_pop", 2)(first, true), work(n + 1)))), 3);
    start(function(n) times(n, function(n) { «pause» std("deque_add", 2)(first, work(n)); }), 3);
    times(3, function(n) $print(std("deque_pop", 2)(second, true), "\n")); };
  { var send = std("thread_send", 2), read = std("thread_read_message", 1);
    var server = start(function(client) times(3, function(n) send(client, try { var m = read(true); if (n == 1) $throw(m); work(m) } catch e $array(e))), std("thread_current", 0)());
    times(3, function(n) { send(server, n + «int_literal»); $print(read(true), "\n"); }); };
  { var key = std("tls_create", 0)(), results = $amake(2), lock = std("lock_create", 0)(); std("tls_set", 2)(key, "main");
    times(2, function(n) start(function(n) { std("tls_set", 2)(key, work(n)); «pause» results[n] = std("tls_get", 1)(key); std("lock_release", 1)(lock); }, n));
    times(2, function(n) std("lock_wait", 2)(lock, null)); $print(results, std("tls_get", 1)(key), "\n"); };
pause = {}; | std("sys_sleep", 1)(0.001); | work(2);

// Each side spins until the other has moved, holding a value that only its own stack knows of.
handshake:
  turn = 0; box = { turn => 0 }; cell = $array(0); reply = null;
    { var await = { «await+global» }; «exchange+global» };
  turn = 0; box = { turn => 0 }; cell = $array(0); reply = null;
    { var await = { «await+field» }; «exchange+field» };
  turn = 0; box = { turn => 0 }; cell = $array(0); reply = null;
    { var await = { «await» }; «exchange» };
exchange:
  start(function(n) { var kept = await(1, work(n)); reply = $array(reply, kept); «shared» = «second»; }, «small»);
    reply = work(«small»); «shared» = 1; $print(await(2, work(3)), "\n"); $print(reply, "\n");
second = 2 | 2.0 | 2.5
shared = ?global turn | ?field box.turn | ?!global ?!field cell[0]
await:
  spin«#» = function(n, kept) if («shared» >= n) kept else spin«#»(n, kept)
  spin«#» = function(n, kept) { if («shared» < n) return spin«#»(n, $array(kept)[0]); kept }
  ping«#» = function(n, kept) if («shared» >= n) kept else pong«#»(kept, n); pong«#» = function(kept, n) ping«#»(n, kept); ping«#»
  var again = function(self, n, kept) if («shared» >= n) kept else self(self, n, kept); function(n, kept) again(again, n, kept)
  spins«#» = $array(function(n, kept) spins«#»[if («shared» >= n) 1 else 0](n, kept), function(n, kept) kept); spins«#»[0]
  spin«#» = function(n, kept) switch («shared» >= n) { true => kept default => spin«#»(n, kept) }
  2× ?!straight function(n, kept) { while («shared» < n) {}; kept }
  ?!straight function(n, kept) { var seen = 0; do { seen = «shared»; } while (seen < n); kept }
  ?!straight function(n, kept) { var read = function() «shared»; while (true) { if (read() >= n) return kept; }; }
"#;
