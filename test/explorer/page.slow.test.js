/* global document */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { lacksBrowser, launchBrowser } from "../support/browser.js";
import { nessie, ROOT, scratch } from "../support/nessie.js";
import { explore } from "./explore.js";

const NORMS = `function norms(xs) =
  let squares = {x * x : x in xs};
      total = sum(squares)
  in total, max_scan({x + total : x in xs})[2];
xs = {float(rem(i, 3)) : i in [0:30000]};
norms(xs);`;

// Greedy fusion reads the four inputs twice.
const SPREAD = `function spread(ps) =
  let products = {a * b * c * d : (a, b, c, d) in ps};
      total = sum({a + b + c + d : (a, b, c, d) in ps})
  in {p / total : p in products};
ps = {(x, x + 1.0, x + 2.0, x + 3.0) : x in [1.0, 2.0]};
spread(ps);`;

describe.skipIf(lacksBrowser)("the explorer's page", () => {
  let browser, page;
  const complaints = [];

  beforeAll(async () => {
    browser = await launchBrowser();
    page = await browser.newPage({
      permissions: ["clipboard-read", "clipboard-write"],
      reducedMotion: "reduce",
    });
    page.setDefaultTimeout(120_000);
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  }, 300_000);
  // Loading the page is most of the cost, so each test goes on with the one that it finds.
  beforeEach(async ({ task }) => {
    if (page.url() === "about:blank" && !task.name.includes("server"))
      await page.goto(pathToFileURL(join(ROOT, "dist/explorer.html")).href);
  }, 300_000);
  afterAll(async () => {
    await browser?.close();
    expect(complaints).toEqual([]);
  }, 300_000);

  const texts = (selector) => page.locator(selector).allTextContents();
  const text = async (selector) => (await texts(selector)).join("\n");
  const eventually = (read) => expect.poll(read, { timeout: 120_000 });
  const compiled = () => page.waitForSelector("#pane:is([data-state=current], [data-state=stale])");
  const source = () => text("#editor .cm-line");
  const clickLine = (n) => page.click(`#editor .cm-line >> nth=${n - 1}`);

  async function type(program) {
    await page.focus("#editor .cm-content");
    await page.keyboard.press("ControlOrMeta+a");
    await page.keyboard.insertText(program);
    await compiled();
  }

  /** Presses the tabs and the switches with these names. */
  async function press(...names) {
    for (const name of names)
      await page.locator(`:is([role=tab], label):text-is("${name}")`).dispatchEvent("click");
    await compiled();
  }

  async function run() {
    await page.click("#run");
    await page.waitForSelector("#results:not([data-state=running])");
    return text("#output");
  }

  test("a link from the server restores the program, its loads and its settings, offline", async () => {
    const markup = "</script><!--<img src=x onerror=alert(1)>$&";
    const name = "<b>`${x}.nesl";
    const cwd = scratch({
      [name]: `load "lib"; "${markup}"; {k * x : x in [1:3]};`,
      "lib.nesl": "k = 7;",
    });
    await page.goto((await explore([name], { cwd })).url);
    await press("Greedy", "Types");
    await page.click("#editor .cm-content");
    await page.keyboard.press("ControlOrMeta+End");
    await page.keyboard.insertText(" k;");
    await compiled();
    await page.click("#share");
    await page.waitForSelector("#notice:has-text('Copied')");
    const { hash } = new URL(await page.evaluate(() => navigator.clipboard.readText()));

    expect((await nessie(["explore", "-o", "site"], { cwd })).code).toBe(0);
    const site = pathToFileURL(join(cwd, "site/index.html")).href;
    await page.context().setOffline(true);
    onTestFinished(() => page.context().setOffline(false));
    await page.goto(site + hash);
    await compiled();
    expect(await text("#file-name, [aria-selected=true]")).toBe(`${name}\nTypes`);
    expect(await page.isChecked("[value=greedy]")).toBe(true);
    expect(await run()).toBe(`"${markup}"\n[7, 14]\n7\n`);

    await page.goto(site + hash.slice(0, -9));
    await eventually(() => text("#notice")).toContain("The link is damaged");
  });

  test("has every example in its menu, and runs one", async () => {
    const names = readdirSync(join(ROOT, "examples")).filter((name) => name.endsWith(".nesl"));
    names.push("windows/interactive-hull.nesl");
    expect((await texts("#examples option:enabled")).sort()).toEqual(names.sort());
    await page.selectOption("#examples", "primes.nesl");
    expect(await run()).toBe(readFileSync(join(ROOT, "examples/primes.out"), "utf8"));
  });

  test("colours NESL, and marks an error until it is mended", async () => {
    await type('% if\n"1" % IF t then "a%\\"" else [`%] ++ oops;');
    expect(await texts("#editor .token-comment")).toEqual(["% if", '"1" %']);
    expect(await texts("#editor .token-keyword")).toEqual(["IF", "then", "else"]);
    expect(await texts("#editor .token-string")).toEqual(['"a%\\""', "`%"]);
    expect(await text("#problem")).toMatch(/:2:\d+: error: unknown name `oops`/);
    expect(await text("#editor .cm-lintRange-error")).toBe("oops");
    await type("1;");
    expect(await text("#problem, #editor .cm-lintRange-error")).toBe("");
  });

  test("marks every error, and warnings too", async () => {
    await type('oops; "\\n"; eek;');
    expect(await texts("#editor .cm-lintRange-error")).toEqual(["oops", "eek"]);
    expect(await text("#problem .warning")).toContain("`[newline]`");
  });

  test("formats, completes, and says on hovering what a name is and an apply-to-each became", async () => {
    await type("sum({x*x:x in[0:rand(99)]});");
    await page.click("#format");
    await eventually(source).toBe("sum({x * x : x in [0:rand(99)]});\n");
    await page.hover("#editor .token-function:text-is('sum')");
    await eventually(() => text(".cm-tooltip")).toContain("sum(s) : [a] -> a");
    await page.hover("#editor .token-parallel:text-is('}')");
    await eventually(() => text(".cm-tooltip")).toMatch(/On the CPU.*fused with sum/);
    await type("1; ");
    await page.keyboard.type("plus_sc");
    await eventually(() => text(".cm-completionInfo")).toContain("plus_scan(s) : [a] -> [a]");
    await page.keyboard.press("Escape");
  });

  test("highlights what a line became, in each stage and target", async () => {
    await type(NORMS);
    await clickLine(2);
    // The squares are fused into the second kernel, which is that of the sum.
    const kernel = /kernel_2_|sum\(squares\)/;
    const became = {
      ...{ Syntax: /x \* x/, Types: /squares : \[/, Core: /each/, VCODE: / \* |MUL/, λcu: /MAP/ },
      ...{ Fused: / \* /, imp: kernel, CUDA: kernel, WGSL: kernel, C: kernel, JS: kernel },
      Explain: /thunk/,
    };
    for (const [tab, pattern] of Object.entries(became)) {
      await press(tab);
      await eventually(() => text("#pane .chosen:visible")).toMatch(pattern);
      expect(await text("#pane .chosen:visible"), tab).not.toMatch(/SCAN|kernel_3|nesl:4:|30000/);
    }
  });

  test("draws the clusters, and a kernel leads back to its line", async () => {
    await type(SPREAD);
    await press("Fusion graph");
    await clickLine(2);
    expect(await texts(".cluster.chosen")).toHaveLength(1);
    expect(await texts(".node.chosen .label")).toEqual(["MAP"]);
    const clusters = await page.$$eval(".cluster rect", (frames) =>
      frames.map((frame) => {
        const { left, right, top, bottom } = frame.getBoundingClientRect();
        const inside = [...document.querySelectorAll(".node .label")].filter((label) => {
          const { x, y } = label.getBoundingClientRect();
          return x > left && x < right && y > top && y < bottom;
        });
        return inside.map((label) => label.textContent).join(" ");
      }),
    );
    expect(clusters).toEqual(["MAP MAP REDUCE", "MAP", "MAP"]);
    await page.click(".node:has-text('REDUCE')");
    expect(await text("#editor .cm-activeLine")).toContain("total = sum(");
  });

  test("each switch reaches the compiler, and the solver runs", async () => {
    await type(SPREAD);
    await press("Fusion graph");
    expect(await text("figcaption")).toContain("which beat greedy");
    await press("Greedy");
    expect(await text("figcaption")).not.toContain("which beat greedy");
    expect(await texts(".edge.fused:not(.legend *)")).not.toEqual([]);
    await press("None");
    expect(await texts(".edge.fused:not(.legend *)")).toEqual([]);

    await type("rows = {[0:n] : n in [1:5]}; {sum({x in row | x > 1}) : row in rows}; 1.0 / 3.0;");
    await press("ILP", "CPU", "Explain");
    expect(await text("#pane li")).toContain("became serial code");
    await press("Serialise", "32");
    expect(await text("#pane li")).not.toContain("became serial code");
    expect(await run()).toBe("[0, 0, 2, 5]\n0.33333334\n");
    await press("Serialise", "64", "GPU");
  });

  test("runs on JavaScript and on WebGPU, with a profile", async () => {
    await type(NORMS);
    for (const backend of ["WebGPU", "JavaScript"]) {
      await press(backend);
      expect(await run()).toBe("(50000.0, 50001.0)\n");
      expect(await text("#run-status")).toContain(`ms on ${backend}`);
      expect(/[1-9]\d* dispatches/.test(await text("#costs p"))).toBe(backend === "WebGPU");
      const [kernel, lines, launches, , time] = await texts("#costs tr:has-text('REDUCE') td");
      expect([kernel, lines, launches]).toEqual([
        expect.stringMatching(/^KF\d/),
        expect.stringMatching(/^2, 3/),
        "1",
      ]);
      expect(time).toMatch(/^[\d.,]+ ms$/);
    }
  });

  test("says when WebGPU had nothing to do, and places an error in a shader", async () => {
    await type("xs = [1, 2, 3];\nsum({x * x : x in xs});");
    await press("WebGPU");
    expect(await run()).toBe("14\n");
    expect(await text("#costs")).toContain("Turn Shortcuts off");
    await type("xs = [1, 2, 3];\n1;\n{xs[x] : x in xs};");
    await press("Shortcuts");
    expect(await run()).toMatch(/^1\n.*:3:\d+: error: index 3 is out of range/);
    expect(await text("#editor .cm-lintRange-error")).toBe("xs[x]");
    await press("Shortcuts", "JavaScript");
  });

  test("an endless run can be watched, typed over and stopped", async () => {
    await type(
      `function spin(n) = if n < 0 then n else spin(rem(n + 1, 7));\n"begun"; dist(10, 50000); spin(0);`,
    );
    await page.keyboard.press("ControlOrMeta+Enter");
    await eventually(() => text("#output")).toMatch(
      /^"begun"\n\[10, [^]*Only the first 100,000 bytes/,
    );
    await type("6 * 7;");
    expect(await text("#run")).toBe("Stop");
    await page.click("#run");
    expect(await text("#run-status")).toBe("Stopped");
    expect(await run()).toBe("42\n");
  });

  test("Back restores what an example replaced", async () => {
    await type("% mine % 1;");
    await page.selectOption("#examples", "median.nesl");
    await eventually(source).toContain("nth_lowest");
    await page.click("#share");
    await page.waitForSelector("#notice:not(:empty)");
    await page.goBack();
    await eventually(source).toBe("% mine % 1;");
  });
});
