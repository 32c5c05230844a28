import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { CLI, nessie, scratch } from "../support/nessie.js";

/** Each line is an input, and after `==>` what it prints on standard output. Gives the errors. */
async function expectSession(script, files) {
  const lines = script.split("\n").map((line) => line.split("==>").map((part) => part.trim()));
  const input = lines.map(([typed]) => typed).join("\n");
  const { code, stdout, stderr } = await nessie(["repl"], { input, cwd: scratch(files) });
  const answers = stdout
    .split("\n")
    .slice(0, -1)
    .map((line) => line.trimStart());
  expect(answers, stderr).toEqual(lines.flatMap((line) => line.slice(1)));
  expect(code).toBe(0);
  return stderr.match(/^\S+ error: .*/gm) ?? [];
}

/** A live session. `until` waits for text that has not been seen yet. */
function converse(command, args, env) {
  const child = spawn(command, args, { env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill());
  let unseen = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (unseen += text));
  const until = async (text) => {
    await expect.poll(() => unseen, { timeout: 60_000, interval: 10 }).toContain(text);
    unseen = unseen.slice(unseen.indexOf(text) + text.length);
  };
  const say = (typed, answer) => (child.stdin.write(typed), until(answer));
  return { child, until, say, ended: new Promise((resolve) => child.on("close", resolve)) };
}

test("echoes each kind of statement, and computes each value once", async () => {
  const errors = await expectSession(`1 + 2;  ==> it = 3 : int
    (a, b) = (it, "x"); set verbose on;        ==> (a, b) = (3, "x") : int, [char]
    function top(s, k := 0) "The first." =
      let i = k;  % ; %
      in s[i];                                 ==> top = fn : ([a], int) -> a :: (a in any)
    datatype pt(float, bool);                  ==> pt = fn : (float, bool) -> pt
    pt(x, _) = pt(0.1, t);                     ==> pt(x, _) = pt(0.1, t) : pt
    n = printl(5);                             ==> 5 ==> n = 5 : int
    n, it, top;  ==> it = (5, 3, fn) : int, int, ([a], int) -> a :: (a in any)
    read_line(stdin);                          ==> it = (("data;", f), t, "") : ([char], bool), bool, [char]
    data;
    out = open_check(open_out_file("o"));      ==> out = stream(3) : stream
    write_char(\`z, out);                       ==> it = (t, "") : bool, [char]
    shell_command("cat o", "")                 ==> it = "z" : [char]`);
  expect(errors).toEqual([]);
});

test("an error leaves every definition as it was", async () => {
  const errors = await expectSession(`k = 1; xs = [1, 2]; ==> k = 1 : int ==> xs = [1, 2] : [int]
    function mk(a) = b => a + b + k;           ==> mk = fn : int -> int -> int
    function use(a) = mk(a)(10);               ==> use = fn : int -> int
    use(1);                                    ==> it = 12 : int
    k = xs[2]; k = "a" ++ [""[0]]; k = 1 + t;
    (xs, k) = (rep(xs, 9, 0), 1 / (k - 1));
    mk = let z = xs[5] in (a => b => a * b * z);
    function mk(a) = nope; datatype it(nope); (1;
    function odd(n) : int -> bool;             ==> odd = fn : int -> bool
    function both(n) = sort([n]), odd(n);      ==> both = fn : int -> ([int], bool)
    both(1);
    function odd(n) = oddp(n);                 ==> odd = fn : a -> bool :: (a in integer)
    it, k, xs, use(1), both(1);  ==> it = (12, 1, [1, 2], 12, [1], t) : int, int, [int], int, [int], bool
    function old(u) = xs[u];                   ==> old = fn : int -> int
    xs = 0.5; old(1);                          ==> xs = 0.5 : float ==> it = 2 : int
    let open = 1;`);
  expect(errors.map((error) => /:(\d+:\d+):/.exec(error)[1]).join(" ")).toBe(
    "5:5 5:24 5:38 6:29 7:14 8:18 8:36 8:45 11:1 16:1",
  );
});

test("a load keeps what precedes its error, and reads the file anew", async () => {
  const files = { "lib.nesl": 'function sq(x) "Squares it." = x * x;\nsq(2);\n[1][4];\nlate = 1;' };
  const errors = await expectSession(
    `load "lib"; sq(3.0); late;                ==> it = 9.0 : float
    describe SQ;                               ==> sq(x) : a -> a :: (a in number) ==> Squares it.
    write_string_to_file("late = 7;", "lib.nesl"); ==> it = t : bool
    load; late;                                ==> it = 7 : int
    load("lib", print := t); load "none";      ==> late = 7 : int
    exit; 1;`,
    files,
  );
  expect(errors).toEqual([
    expect.stringMatching(/^lib.nesl:3:1: error: index 4/),
    expect.stringContaining("unknown name `late`"),
    expect.stringContaining('cannot load "none"'),
  ]);
});

test("describe and apropos read the doc strings, from input in UTF-16 too", async () => {
  const text = "\ufeffdescribe pi; describe ++;\r\napropos ZIP;\r\ndescribe zipp;\r\nhelp\r\n";
  const { stdout, stderr } = await nessie(["repl"], { input: Buffer.from(text, "utf16le") });
  expect(stdout).toMatch(/^pi : float\n {2}The ratio.*\nx \+\+ y : \(\[a\], \[a\]\) -> \[a\]/);
  expect(stdout).toMatch(/^unzip\(s\) .*\nzip\(s, u\) +Pairs up.*\nzip3.*\nA statement ends/m);
  expect(stderr).toMatch(/^<stdin>:3:1: error: unknown name `zipp`; did you mean `zip`/);
});

const SPIN = "function spin(n) = if n < 0 then [n] else spin(n); xs = spin(printl(#xs * 111));\n";

test("SIGINT stops a statement and keeps the session", async () => {
  const { child, say, until, ended } = converse(process.execPath, [CLI, "repl"]);
  await say("xs = [1, 2];\n", "xs = [1, 2] : [int]");
  await say(SPIN, "222");
  child.kill("SIGINT");
  await until("interrupted");
  await say("xs;\n", "it = [1, 2] : [int]");
  child.stdin.end();
  expect(await ended).toBe(0);
});

// util-linux's `script` gives the session a terminal.
test.skipIf(process.platform !== "linux")("on a terminal", async () => {
  const history = join(scratch({ history: "xs = [1, 2];\n" }), "history");
  const env = {
    NESSIE_HISTORY: history,
    TERM: "xterm",
    SHELL: "/bin/sh",
    NODE: process.execPath,
    CLI,
  };
  const command = ["-qec", 'exec "$NODE" "$CLI" repl', "/dev/null"];
  const { say, until, ended } = converse("script", command, env);
  const answers = async (typed, answer) => (await say(typed, answer), until("nesl> "));
  await until("nesl> ");
  await answers("\x1b[A\r", "xs = [1, 2] : [int]");
  await say("let a = 1\r", "  ... ");
  await answers("\x03", "^C");
  await say(SPIN, "222");
  await answers("\x03", "interrupted");
  await say("plus_s", "plus_s");
  await say("\t", "can");
  await answers("(xs);\r", "it = [0, 1] : [int]");
  await answers("[0:100000];\r", "...");
  await say("\x04", "\n");
  expect(await ended).toBe(0);
  expect(readFileSync(history, "utf8")).toContain("\nplus_scan(xs);\n");
});

test("a loaded file gives all its errors, and keeps the statements before the first", async () => {
  const files = { "lib.nesl": "a = 1;\nb = a != 2;\nc = 3;\nd = len([a]);" };
  const errors = await expectSession(
    `load "lib"; a; c;                         ==> it = 1 : int
    b = 2.5; b + 1.0;                          ==> b = 2.5 : float ==> it = 3.5 : float`,
    files,
  );
  expect(errors.map((error) => error.split(":", 2).join(":"))).toEqual([
    "lib.nesl:2",
    "lib.nesl:4",
    "<stdin>:1",
  ]);
});
