// Windows that nobody watches: `--picture` and `--events`.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { emulated, lacksEmulator, read } from "../gpu/targets.js";
import { runWaitingOnJs } from "../../runtime/js/program.ts";
import { evaluate } from "../../src/backends/js/evaluate.ts";
import { printWaitingJs } from "../../src/backends/js/print.ts";
import { TARGETS } from "../../src/backends/targets.ts";
import { compileToImp } from "../../src/pipelines.ts";
import { check, fault, run as interpret } from "../frontend/harness.js";
import { invoke, lacks, outputOf, run, scratch } from "../support/nessie.js";
import { pixelsOf, textsOf } from "./pixels.js";

const OPEN = `(window, box) = w_make_window_box(((0, 0), (40, 40)), ((0.0, 0.0), (4.0, 4.0)), "main", w_white, "");`;

async function picture(source, { events = "", flags = "--backend interp", env } = {}) {
  const cwd = scratch({ events });
  const ending = await run(source, `${flags} --events events --picture out.svg`, { cwd, env });
  const path = join(cwd, "out.svg");
  return { ...ending, svg: existsSync(path) ? readFileSync(path, "utf8") : undefined };
}

describe("every function", () => {
  const everything = (flags, env) =>
    picture(read("test/pictures/everything.nesl"), {
      events: read("test/pictures/everything.events"),
      flags,
      env,
    });
  let reference;

  test("draws where, and in the colour that, it is told to", async () => {
    const { code, stdout, svg } = (reference = await everything("--backend interp"));
    expect([code, stdout]).toEqual([0, read("test/pictures/everything.out")]);
    const { width, height, at } = pixelsOf(svg);
    expect([width, height]).toEqual([420, 300]);
    const expected = {
      background: [315, 200, "aaaaaa"],
      shaded: [35, 185, "00ff00"],
      outline: [20, 180, "000000"],
      "green, inverted": [65, 170, "ff00ff"],
      "white, inverted": [90, 150, "000000"],
      "a polygon with a far corner": [305, 150, "ffaa00"],
      "beyond its box": [312, 150, "aaaaaa"],
      "a line with a far end": [160, 15, "0000ff"],
      "an arrow's head": [203, 94, "ff0000"],
      "a point in a corner": [10, 10, "ff0000"],
      "the second square": [29, 28, "550000"],
      "the second button": [325, 55, "ffaaaa"],
    };
    for (const [what, [x, y, colour]] of Object.entries(expected))
      expect(at(x, y), what).toBe(colour);
    expect(textsOf(svg)).toEqual([
      ...["step", "Zoom in", "&#60;/text&#62;&#60;script&#62;é", "clipped at the edge of its box"],
      ...["A paragraph wraps", "between its words.", "", "At breaks it.", "centred"],
    ]);
  });

  for (const flags of ["js --no-serialise", "cpu", "webgpu", "cuda", "mpi --ranks 2"]) {
    const [backend] = flags.split(" ");
    test.skipIf(backend === "cuda" ? lacksEmulator : lacks(backend))(
      `does the same on ${flags}`,
      async () => {
        const env = {
          NESSIE_CFLAGS: "-O0",
          NESSIE_VALIDATE: "",
          ...(backend === "cuda" && emulated().env),
        };
        const { code, stdout, stderr, svg } = await everything(`--backend ${flags}`, env);
        expect({ code, stdout, svg }, stderr).toEqual({
          code: 0,
          stdout: reference.stdout,
          svg: reference.svg,
        });
      },
    );
  }
});

test("the picture is of the last window, even a closed one, and -1 makes it grey", async () => {
  const { svg } = await picture(`${OPEN}
    (grey, box) = w_make_window_box(((0, 0), (9, 9)), ((0.0, 0.0), (0.0, 0.0)), "grey", -1, "");
    w_draw_point((0.0, 0.0), 21, box), w_kill_window(grey), w_clear_box(box);`);
  const { at } = pixelsOf(svg);
  expect([at(0, 8), at(1, 8)]).toEqual(["555555", "ffffff"]);
});

test("an animation leaves only what can be seen", async () => {
  const { svg } = await picture(`${OPEN}
    function frame(i) = let p = (float(i) / 250.0, 1.0) in w_clear_box(box), w_draw_string(p, @i, w_red, box);
    function blink(i) = w_draw_big_point((float(i / 2) / 125.0, 2.0), 3, w_xor, box);
    #{* frame(i) : i in [0:1000]}, #{blink(i) : i in [0:1000]}, #{w_draw_point((3.0, 3.0), i, box) : i in [0:60]};`);
  expect(textsOf(svg)).toEqual(["999"]);
  expect(svg.match(/<path/g)).toHaveLength(1);
});

test("a program that polls for ever is ended, after its idle polls and its events", async () => {
  const source = `${OPEN}
    function poll(n) = let (found, _) = w_get_input_noblock(window) in if found then n else poll(n + 1);
    poll(0); poll(0); poll(0);`;
  expect(await picture(source, { events: "idle 3000\nkey a\nkey b" })).toMatchObject({
    code: 0,
    stdout: "3000\n0\n",
    stderr: expect.stringContaining("after 2000 polls"),
  });
});

test.each([
  ["key a\r\n\r\njump", "3:1: error: an event starts with `button`"],
  ["click 1", "1:1: error: `click` needs x and y"],
  ["click 1,5 2", "1:7: error: expected a number"],
  ['button "a', "1:8: error: this quote is not closed"],
  ["key ab", "1:5: error: a key is one ASCII character"],
  ["version 2", "1:1: error: this release reads events of version 1"],
  [
    "# a comment\nclick other 1 1",
    '2:7: error: no box of this name takes the event; it can be "main"',
  ],
])("refuses the events %j", async (events, message) => {
  const { code, stderr, svg } = await picture(`${OPEN} w_get_input(window);`, { events });
  expect([code, svg]).toEqual([2, undefined]);
  expect(stderr).toContain(`events:${message}`);
});

test("--picture needs a window", async () => {
  for (const source of [
    "[1, 2];",
    `if rand(1) == 0 then t else w_kill_window(w_make_window(((0, 0), (1, 1)), "", 0, ""));`,
  ])
    expect(await picture(source)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("no window"),
    });
});

test("windows and input are serial, and need a screen", () => {
  for (const call of [
    "w_get_input(window)",
    'w_reset_box_size("", w_bounds_from_box(box), window)',
  ])
    expect(fault(`${OPEN}\n{${call} : i in [1]};`)).toMatch(/^type 2:2 .* is serial/);
  expect(fault(OPEN)).toMatch(/^runtime 1:17 .*windows need `nessie-ts run`/);
});

test("JavaScript that pauses for its screen still recurses deeply, with and without drawing", async () => {
  const program = check(`${OPEN}
    function plain(n) = if n == 0 then 0 else 1 + plain(n - 1);
    function drawing(n) = if n == 0 then plain(50000) else drawing(n - 1) + btoi(w_clear_box(box));
    drawing(20000);`);
  const imp = await compileToImp(program, {
    target: TARGETS.js,
    fusion: "greedy",
    serialise: true,
    shortcuts: true,
  });
  let [output, pauses] = ["", 0];
  const screen = { serve: () => [1], pause: async () => void pauses++ };
  await runWaitingOnJs(
    evaluate(printWaitingJs(imp)),
    { write: (bytes) => (output += Buffer.from(bytes)), screen },
    0,
  );
  expect([output, pauses]).toEqual(["70000\n", 20002]);
});

test("a program's own definitions hide the library's", () => {
  const source = `datatype window(int, int); w_red = "red"; function bounding_box(window(a, b)) = a + b;
    function w_make_window(x) : window -> int = bounding_box(x); w_make_window(window(1, 2)), w_red;`;
  expect(interpret(source)).toEqual(['(3, "red")']);
});

test("NESL_PATH sets nesl_path, which a load can use", async () => {
  const folder = scratch({ "lib.nesl": "k = 7;" });
  const source = 'load nesl_path ++ "lib"; k, nesl_path;';
  expect(await outputOf(source, "--backend js", { env: { NESL_PATH: folder } })).toBe(
    `(7, "${folder}/")\n`,
  );
  expect(await outputOf("#nesl_path;", "--backend js", { env: { NESL_PATH: 'a\\"/' } })).toBe(
    "4\n",
  );
});

test("the interactive hull follows a file of events", async () => {
  const events =
    "button clear\nclick plane 10 10\nclick plane 90 10\nclick plane 50 30\nclick plane 50 80\nkey q";
  const args = [
    "run",
    "examples/windows/interactive-hull.nesl",
    "--backend",
    "interp",
    "--events",
    "-",
  ];
  expect((await invoke(args, { input: events })).stdout).toBe(
    "[(10.0, 10.0), (50.0, 80.0), (90.0, 10.0)]\n",
  );
});
