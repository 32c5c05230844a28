// Windows and pictures in Chromium: in the page that `run` serves, and in the explorer, opened from the disk.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { lacksBrowser, launchBrowser } from "../support/browser.js";
import { lacks, ROOT } from "../support/nessie.js";
import { served } from "./served.js";

const MARKUP = "<img src=x onerror=alert(1)>";

// It animates until there is an event, and then follows a drag.
const ZOOM = `(window, box) = w_make_window_box(((0, 0), (200, 100)), ((0.0, 0.0), (20.0, 10.0)), "${MARKUP}", w_white, "");
function spin(n) =
  let _ = w_write_text_left("${MARKUP}" ++ @min(n, 3), w_black, box);
      (found, event) = w_get_input_noblock(window)
  in if found then event else spin(n + 1);
let (kind, _, point, flags, _) = spin(0); ((x, y), (w, h)) = w_get_zoom_box(point, 2, box)
in kind, flags, {round(v) : v in [x, y, w, h]};`;
const ZOOMED = '("click", (1, 3), [5, 2, 10, 6])\n';

describe.skipIf(lacksBrowser)("in a browser", () => {
  let browser, page;
  const complaints = [];

  beforeAll(async () => {
    browser = await launchBrowser();
    page = await browser.newPage();
    page.setDefaultTimeout(120_000);
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("dialog", (dialog) => complaints.push(dialog.message()));
  }, 300_000);
  afterAll(async () => {
    await browser?.close();
    expect(complaints).toEqual([]);
  }, 300_000);

  const shows = (text) => page.locator(".window text").getByText(text).waitFor();

  /** Moves to a pixel of the window, counted from its lower left corner, at whatever size it is shown. */
  async function moveTo(x, y) {
    const place = await page.locator(".window > div").evaluate(
      (surface, [x, y]) => {
        const { a, d, e, f } = surface.firstChild.getScreenCTM();
        return [e + a * (x + 0.5), f + d * (surface.firstChild.viewBox.baseVal.height - y - 0.5)];
      },
      [x, y],
    );
    await page.mouse.move(...place);
  }

  async function playHull() {
    await shows("200 points, 2 corners");
    await page.getByRole("button", { name: "step" }).click();
    await shows("200 points, 4 corners");
    await page.keyboard.press("c");
    for (const [x, y] of [
      [50, 74],
      [370, 74],
      [210, 154],
      [210, 354],
    ]) {
      await moveTo(x, y);
      await page.mouse.down();
      await page.mouse.up();
    }
    await shows("4 points, 3 corners, 0 outside");
    await page.getByRole("button", { name: "quit" }).click();
  }

  async function playZoom() {
    await shows(`${MARKUP}3`);
    expect(await page.textContent(".window > p")).toBe(MARKUP);
    await moveTo(150, 80);
    await page.keyboard.down("Shift");
    await page.mouse.down({ button: "right" });
    await page.keyboard.up("Shift");
    await moveTo(50, 20);
    await page.waitForSelector(".window .outline");
    await page.mouse.up({ button: "right" });
  }

  const cornersIn = (output) => output.match(/[\d.]+/g).map((number) => Math.round(number));

  test("the interactive hull takes buttons, keys and clicks", async () => {
    const { url, ending } = await served([
      "run",
      "examples/windows/interactive-hull.nesl",
      "--backend",
      "js",
    ]);
    await page.goto(url);
    await playHull();
    const { code, stdout } = await ending;
    expect([code, cornersIn(stdout)]).toEqual([0, [10, 10, 50, 80, 90, 10]]);
    await page.getByText("The program has ended.").waitFor();
    await shows("4 points");
  });

  test.skipIf(lacks("cpu"))(
    "a native program animates and follows a drag, and its text stays text",
    async () => {
      const { url, ending } = await served(["run", "-", "--backend", "cpu"], {
        input: ZOOM,
        env: { NESSIE_CFLAGS: "-O0" },
      });
      await page.goto(url);
      await playZoom();
      expect(await ending).toMatchObject({ code: 0, stdout: ZOOMED });
    },
  );

  describe("the explorer", () => {
    beforeAll(() => page.goto(pathToFileURL(join(ROOT, "dist/explorer.html")).href), 300_000);

    async function run(program) {
      await page.focus("#editor .cm-content");
      await page.keyboard.press("ControlOrMeta+a");
      await page.keyboard.insertText(program);
      await page.click("#run");
    }

    async function output() {
      await page.waitForSelector("#results:not([data-state=running])");
      return page.textContent("#output");
    }

    test("runs the interactive hull", async () => {
      await page.selectOption("#examples", "windows/interactive-hull.nesl");
      await page.click("#run");
      await playHull();
      expect(cornersIn(await output())).toEqual([10, 10, 50, 80, 90, 10]);
    });

    test("draws the last value, in the kind that is chosen", async () => {
      await run("[[1]]; {(x, sin(x)) : x in {float(i) / 999.0 : i in [0:9999]}};");
      await page.getByAltText("as a scatter plot").waitFor();
      await page.selectOption("#picture select", "histogram");
      const image = page.getByAltText("as a histogram plot");
      expect(decodeURIComponent(await image.getAttribute("src"))).toContain("19,998 in all");
      expect(await image.evaluate((img) => img.decode().then(() => img.naturalWidth))).toBe(800);
    });

    test.each(["js", "webgpu"])("animates and follows a drag on %s", async (backend) => {
      await page.locator(`input[name=backend][value=${backend}]`).dispatchEvent("click");
      await run(ZOOM);
      await playZoom();
      expect(await output()).toBe(ZOOMED);
    });
  });
});
