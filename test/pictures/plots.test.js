// Pictures of results: `-o FILE.svg`, `-o FILE.png` and `--plot`.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { run, scratch } from "../support/nessie.js";
import { pixelsOf, textsOf } from "./pixels.js";

async function draw(source, flags = "", name = "out.svg") {
  const cwd = scratch();
  const ending = await run(source, `--backend js -o ${name} ${flags}`.trim(), { cwd });
  const bytes = existsSync(join(cwd, name)) ? readFileSync(join(cwd, name)) : undefined;
  return { ...ending, bytes, svg: bytes?.toString() };
}

/** Whether anything in the rectangle has a colour, which the axes and their labels do not. */
function hasColour({ at }, [left, top, right, bottom]) {
  for (let y = top; y < bottom; y++)
    for (let x = left; x < right; x++) {
      const parts = Buffer.from(at(x, y), "hex");
      if (Math.max(...parts) - Math.min(...parts) > 40) return true;
    }
  return false;
}

const MILLION = "i in [0:1000000]";
const CORNER = { topRight: [700, 44, 760, 80], middle: [300, 120, 600, 300] };

test.each([
  ["line", `{if i == 990001 then 50.0 else rand(1.0) : ${MILLION}};`, CORNER.topRight],
  [
    "scatter",
    `{if i == 5 then (9.0, 9.0) else (rand(1.0), rand(1.0)) : ${MILLION}};`,
    CORNER.topRight,
  ],
  ["histogram", `{if i == 5 then 50.0 else rand(1.0) : ${MILLION}};`, [700, 438, 760, 444]],
])(
  "a %s plot of a million points is small, and shows its one outlier",
  async (kind, source, place) => {
    const { svg } = await draw(source, `--plot ${kind}`);
    expect(svg.length).toBeLessThan(200_000);
    const pixels = pixelsOf(svg);
    expect([hasColour(pixels, place), hasColour(pixels, CORNER.middle)]).toEqual([true, false]);
  },
);

test("a matrix with more cells than pixels keeps its outlier", async () => {
  const { svg } = await draw("{{btoi(i == 100 and j == 1501) : j in [0:2000]} : i in [0:500]};");
  const { at } = pixelsOf(svg);
  expect([at(96 + 750, 44 + 100), at(96 + 751, 44 + 100)]).toEqual(["fde725", "440154"]);
});

test("a ragged matrix has sharp cells, blank where it has none and red where they are nan", async () => {
  const { at } = pixelsOf((await draw("[[0.0, nan], [1.0]];")).svg);
  const cells = [
    [395, 343],
    [397, 343],
    [395, 345],
    [397, 345],
  ];
  expect(cells.map(([x, y]) => at(x, y))).toEqual(["440154", "e5322d", "fde725", "ffffff"]);
});

test.each([
  ["[1.0, nan, inf, -inf, 2.0];", "", "Not drawn: 1 nan, 2 infinite."],
  ["[] float;", "--plot histogram", "There are no values."],
  ["[] [int];", "", "There are no values."],
  ["[] ([char], int);", "", "There are no values."],
  ["[1e308, -1e308];", "", "× 1e308"],
  ["[max_long - 3L, max_long];", "", "+ 9223372036854775800"],
  ["([1, 2], [3.0, 4.0]);", "--header day,price", "price"],
  ['[("</text><script>{a|b}", 1)];', "", "&lt;/text&gt;&lt;script&gt;{a|b}"],
  [
    '[("a" ++ [code_char(1)] ++ dist(`b, 9999) ++ "z", 1)];',
    "",
    `a\ufffd${"b".repeat(19)}…${"b".repeat(13)}z`,
  ],
  ['{("n" ++ @i, if i == 777 then -5 else i) : i in [0:5000]};', "", "n777"],
])("the picture of %s %s is well formed, and says %s", async (source, flags, text) => {
  const { svg, stderr } = await draw(source, flags);
  expect(stderr).toBe("");
  expect(textsOf(svg)).toContain(text);
  expect(pixelsOf(svg).at(0, 0)).toBe("ffffff");
});

test("a PNG has two pixels for each of the SVG's, and earlier values are printed", async () => {
  const { stdout, bytes } = await draw("7; [(1, 2), (3, 4)];", "", "out.PNG");
  expect([stdout, bytes.toString("latin1", 1, 4), bytes.readUInt32BE(16)]).toEqual([
    "7\n",
    "PNG",
    1600,
  ]);
});

test.each([
  ['"text"', "", "a value of type [char] has no picture"],
  ["[[[1]]]", "", "a value of type [[[int]]] has no picture"],
  ["[1]", "--plot image", "has no image plot, only line, scatter, bar, histogram"],
  ["[(1, 2)]", "--header x", "it has 2 columns, but --header has 1 name"],
  ["[1]", "--plot line -o out.csv", "--plot needs -o FILE.svg"],
])("%s %s is refused before the program runs", async (value, flags, message) => {
  const ending = await draw(`print_line("ran"); ${value};`, flags);
  expect(ending).toMatchObject({
    code: 2,
    stdout: "",
    bytes: undefined,
    stderr: expect.stringContaining(message),
  });
});

test("a value that turns out to have no picture is printed", async () => {
  expect(await draw("[1, 2], [3];")).toMatchObject({
    code: 2,
    stdout: "([1, 2], [3])\n",
    stderr: expect.stringContaining("different lengths: 2, 1"),
  });
});
