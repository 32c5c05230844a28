// Times the language server on 1,000 lines. Each request follows a keystroke, so it includes a new check.
import { readFileSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { Client } from "../test/editors/client.js";

const [NAME, LINES, ROUNDS] = ["untitled:long", 1000, 15];
const read = (path) =>
  readFileSync(new URL(path, import.meta.url), "utf8")
    .trimEnd()
    .split("\n");

const lines = read("long-program.nesl");
for (const name of [
  "barneshut",
  "quickhull",
  "blackscholes",
  "linefit",
  "mandelbrot",
  "median",
  "spmv",
  "quicksort",
  "norm2",
  "dot",
])
  lines.push(...read(`nesl/${name}.nesl`));
while (lines.length < LINES) lines.push(`total = sum({x * ${lines.length} : x in [0:99]});`);
const line = lines.push("probe = {x * x : x in [0:99]};", "sum(probe);") - 2;

const client = await Client.start(fileURLToPath(new URL("../examples", import.meta.url)));
const at = (character) => ({ position: { line, character }, context: {}, newName: "other" });

async function milliseconds(work) {
  const start = performance.now();
  await work();
  return Math.round(performance.now() - start);
}

const opening = await milliseconds(async () => {
  await client.write(NAME, lines.join("\n"));
  const [first] = await client.diagnostics(NAME);
  if (first) throw new Error(first.message);
});
console.log(`first diagnostics of ${lines.length} lines: ${opening} ms`);

async function measure(label, typed, request) {
  const times = [];
  for (let round = 0; round < ROUNDS; round++) {
    lines[500] += " ";
    const text = `${lines.join("\n")}\n${typed}`;
    times.push(await milliseconds(() => client.write(NAME, text).then(request)));
    await pause(100);
  }
  times.sort((a, b) => a - b);
  console.log(`${label}: median ${times[ROUNDS >> 1]} ms, worst ${times.at(-1)} ms`);
}

await measure("diagnostics", "", () => client.diagnostics(NAME));
await measure("diagnostics, half-typed", "function g(v) = {x + (1 : x in", () =>
  client.diagnostics(NAME),
);
for (const method of [
  "hover",
  "completion",
  "definition",
  "references",
  "rename",
  "documentSymbol",
  "formatting",
])
  await measure(method, "", () => client.ask(method, NAME, at(1)));
const hoverOnEach = async () => (await client.ask("hover", NAME, at(8))).contents.value;
await measure("hover on an apply-to-each", "", hoverOnEach);

const start = performance.now();
for (const machine of ["the CPU", "a GPU"]) {
  while ((await hoverOnEach()).includes(`${machine}**\n\n- It is being compiled`));
  console.log(
    `what it becomes on ${machine}: known after ${Math.round(performance.now() - start)} ms`,
  );
}
console.log(`hover on it from then on: ${await milliseconds(hoverOnEach)} ms`);
await client.stop();
