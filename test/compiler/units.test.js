// Units that share one runtime: statements in turn, and calls from outside.
import { expect, test } from "vitest";
import { Runtime } from "../../runtime/js/runtime.ts";
import { evaluateLoadPath } from "../../src/backends/interp/interpret.ts";
import { evaluate } from "../../src/backends/js/evaluate.ts";
import { printJs } from "../../src/backends/js/print.ts";
import { Session } from "../../src/frontend/program.ts";
import { PART_PORT } from "../../runtime/js/ports.ts";
import { TARGETS } from "../../src/backends/targets.ts";
import { compileToImp } from "../../src/pipelines.ts";

const OPTIONS = { target: TARGETS.js, fusion: "greedy", validate: true };

function start(text) {
  const session = new Session({ readFile: () => undefined, evaluate: evaluateLoadPath });
  const chunks = [];
  const rt = new Runtime(undefined, { write: (bytes) => chunks.push(Buffer.from(bytes)) });
  const load = async (unit) => {
    const imp = await compileToImp(unit, { ...OPTIONS, serialise: true, shortcuts: true });
    const program = evaluate(printJs(imp));
    rt.tables = program.tables;
    const main = program.link(rt);
    return () => (main(0), Buffer.concat(chunks.splice(0)).toString().trim());
  };
  const say = async (more) => {
    session.add({ name: "main.nesl", text: more });
    return (await load(session.script.nextUnit()))();
  };
  session.add({ name: "main.nesl", text });
  return { session, rt, load, say };
}

test("later units read the globals of earlier ones, which a failing unit leaves alone", async () => {
  const { say } = start("k = 1; rows = {[0:n] : n in [2, 0, 3]}; function g(x) = x + k;");
  expect(await say("add = let n = #rows in (y => y + n);")).toBe("");
  expect(await say("g(1), add(1), rows;")).toBe("(2, 4, [[0, 1], [], [0, 1, 2]])");
  expect(await say("k = sum(flatten(rows)); xs = [1, 2]; g(1);")).toBe("5");
  await expect(say("xs = rep(xs, 7, 0); xs[k];")).rejects.toThrow("main.nesl:1:");
  expect(await say("xs, g(1);")).toBe("([1, 2], 5)");
});

test("the generator goes on from unit to unit", async () => {
  const apart = start("u = rand_seed(7);");
  const draws = [await apart.say("rand(1000000);"), await apart.say("rand(1000000);")];
  const together = await start("u = rand_seed(7);").say("rand(1000000); rand(1000000);");
  expect(draws.join("\n")).toBe(together);
  expect(draws[0]).not.toBe(draws[1]);
});

test("a program in parts prepares its globals once", async () => {
  const { session, rt, load } = start(`
    u = print_string("ready"); base = sum([0:5]); sum([0:9]);
    function totals(rows, by := 1) = {by * #r : r in rows}, {sum(r) : r in rows};
    function shifted(n) = n + base;`);
  const number = { kind: "unknown", id: 0, members: ["int", "long", "float"], precision: "f64" };
  expect(session.signature("totals").parameters).toEqual([
    { name: "rows", type: { kind: "sequence", element: { kind: "sequence", element: number } } },
  ]);
  const calls = [session.call("totals", [{ kind: "float" }]), session.call("shifted", [])];
  const run = await load(session.script.inParts(calls));
  expect(run()).toBe("ready");
  const rows = [Int32Array.of(0, 2), Int32Array.of(2, 1), Float64Array.of(1, 2.5, 4)];
  rt.supply(calls[0].port, [0, 2, ...rows]);
  rt.supply(PART_PORT, [1]);
  expect(run()).toBe("([2, 1], [3.5, 4.0])");
  rt.supply(calls[1].port, [5]);
  rt.supply(PART_PORT, [2]);
  expect(run()).toBe("15");
});

test.for([
  ["twise", "unknown name `twise`; did you mean `twice`?"],
  ["n", "`n` is not a function"],
  ["twice", "`twice` takes a function"],
])("%s is no entry", ([name, message]) => {
  const { session } = start("n = 1; function twice(g, x) = g(g(x));");
  expect(() => session.signature(name)).toThrow(message);
});
