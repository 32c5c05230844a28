// Standalone ES modules, in Node and in Chromium; the entry point in Chromium; and their declarations.
import { cpSync, mkdirSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { lacksBrowser, launchBrowser, serveFolder } from "../support/browser.js";
import { ROOT } from "../support/nessie.js";
import { compileLibrary, EXAMPLE_OUTPUT, STATS, succeed, workshop } from "./libraries.js";
import { drivenWith } from "./zoo-driver.js";

const DRIVEN = "scalars multiply:float words backwards say lookup overwrite draw".split(" ");
const TSC = createRequire(import.meta.url).resolve("typescript/bin/tsc");

const TYPED_CALLER = `
  import { compile, NeslError, type Program } from "nessie-ts";
  import { load } from "./stats.mjs";
  import { load as loadOnGpu } from "./stats.wgsl.js";
  const [slope, intercept]: [number, number] = load({ seed: 1 }).fit([0, 1], new Float32Array(2));
  const totals: Int32Array = await (await loadOnGpu()).totals([[slope, intercept], []]);
  const program: Program = await compile("", { backend: "webgpu", device: {} });
  const primes = await program.call<Int32Array>("primes", totals, [["a", true]]);
  export const line = (error: unknown) => (error instanceof NeslError ? error.line : primes[0]);
  // @ts-expect-error
  load().totals([1, 2]);
  // @ts-expect-error
  compile("", { backend: "cuda" });`;

test("modules for js run in Node, and TypeScript checks the callers of every kind", async () => {
  const cwd = workshop({
    "run.mjs": `import { load } from "./zoo.mjs";
      import { drive } from "./zoo-driver.js";
      const zoo = load();
      console.log(JSON.stringify([await drive(zoo), zoo.add(1, 2)]));`,
    "package.json": '{ "type": "module" }',
    "caller.ts": TYPED_CALLER,
  });
  await compileLibrary(cwd, "stats.nesl --target js -o stats.mjs", STATS);
  expect(await succeed(cwd, process.execPath, "module.mjs")).toBe(EXAMPLE_OUTPUT);

  await compileLibrary(cwd, "zoo.nesl --target js -o zoo.mjs", [...DRIVEN, "add"]);
  expect(await succeed(cwd, process.execPath, "run.mjs")).toBe(
    `preparing\nsaid\n${JSON.stringify([drivenWith(64), 3])}\n`,
  );

  await compileLibrary(cwd, "stats.nesl --target wgsl", STATS);
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/nessie-ts"));
  const flags = "--noEmit --strict --module nodenext --lib es2022";
  expect(await succeed(cwd, process.execPath, `${TSC} ${flags} caller.ts`)).toBe("");
});

/** Runs in the page. A module and the entry point use one device at the same time. */
async function onOneDevice() {
  const [{ compile }, { load }, { drive, lineOf, methodsOf, watch }] = await Promise.all(
    ["/browser.js", "/zoo.wgsl.js", "/zoo-driver.js"].map((path) => globalThis.load(path)),
  );
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  const open = watch(device);
  const source = await (await fetch("zoo.nesl")).text();
  const program = await compile(source, { backend: "webgpu", device, file: "zoo.nesl" });
  const module = await load({ device });
  const lines = await Promise.all([drive(module), drive(methodsOf(program))]);
  const inUse = { ...open };
  await Promise.all([module.dispose(), program.dispose()]);

  const withoutDevice = [];
  for (const backend of ["js", "webgpu", "cpu"]) {
    const sum = async () =>
      (await compile("", { backend })).call("sum", new Int32Array(1e5).fill(2));
    withoutDevice.push(await lineOf(sum));
  }
  const afterwards = device.createBuffer({ size: 4, usage: 1 });
  await afterwards.mapAsync(1);
  afterwards.destroy();
  return { lines, inUse, open, withoutDevice };
}

test.skipIf(lacksBrowser)("WebGPU modules and the entry point run in Chromium", async () => {
  const cwd = workshop();
  await compileLibrary(cwd, "stats.nesl --target wgsl", STATS);
  await compileLibrary(cwd, "zoo.nesl --target wgsl", DRIVEN);
  for (const name of ["browser.js", "highs.wasm"])
    cpSync(join(ROOT, "dist", name), join(cwd, name));
  const [server, browser] = await Promise.all([serveFolder(cwd), launchBrowser()]);
  onTestFinished(() => (server.close(), browser.close()));
  const page = await browser.newPage();
  const crashed = new Promise((_, reject) => page.on("pageerror", reject));

  await page.goto(`${server.url}webgpu.html`, { timeout: 0 });
  await Promise.race([crashed, page.getByText("primes, up to").waitFor({ timeout: 0 })]);
  expect(await page.textContent("#output")).toBe(EXAMPLE_OUTPUT);

  // Vitest would rewrite an `import()` in the function that it hands to the page.
  await page.evaluate("globalThis.load = (path) => import(path), 0");
  const { lines, inUse, open, withoutDevice } = await page.evaluate(onOneDevice);
  expect(lines).toEqual([drivenWith(32), drivenWith(32)]);
  expect(inUse.buffers).toBeGreaterThan(6);
  expect([inUse.scopes, open]).toEqual([0, { buffers: 0, scopes: 0 }]);
  expect(withoutDevice).toEqual([
    "200000",
    "200000",
    expect.stringMatching(/^NeslError unavailable/),
  ]);
});

/** Gives the page a texture for a canvas, which a browser without a screen may lack, and counts what is read back. */
function watchDrawing() {
  const { GPUBuffer, HTMLCanvasElement } = globalThis;
  const { mapAsync } = GPUBuffer.prototype;
  let [device, texture, longestRead] = [undefined, undefined, 0];
  GPUBuffer.prototype.mapAsync = function (mode, at, size) {
    longestRead = Math.max(longestRead, size ?? 0);
    return mapAsync.call(this, mode, at, size);
  };
  HTMLCanvasElement.prototype.getContext = () => ({
    configure: (given) =>
      (texture = (device = given.device).createTexture({
        size: [512, 512],
        format: given.format,
        usage: 17,
      })),
    getCurrentTexture: () => texture,
  });
  globalThis.drawn = async () => {
    const [buffer, encoder] = [
      device.createBuffer({ size: 4 * 512 * 512, usage: 9 }),
      device.createCommandEncoder(),
    ];
    encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow: 4 * 512 }, [512, 512]);
    device.queue.submit([encoder.finish()]);
    await buffer.mapAsync(1);
    return {
      longestRead,
      lit: new Uint32Array(buffer.getMappedRange()).filter((pixel) => pixel & 0xffffff).length,
    };
  };
}

test.skipIf(lacksBrowser)("a page draws from a handle without reading it back", async () => {
  const cwd = workshop();
  await compileLibrary(cwd, "swirl.nesl --target wgsl", ["spiral", "turn"]);
  const [server, browser] = await Promise.all([serveFolder(cwd), launchBrowser()]);
  onTestFinished(() => (server.close(), browser.close()));
  const page = await browser.newPage();
  const crashed = new Promise((_, reject) => page.on("pageerror", reject));
  await page.addInitScript(watchDrawing);
  await page.goto(`${server.url}swirl.html`, { timeout: 0 });
  await Promise.race([crashed, page.getByText(/frame ([3-9]|\d\d)/).waitFor({ timeout: 0 })]);
  const { lit, longestRead } = await page.evaluate("drawn()");
  expect(lit).toBeGreaterThan(10000);
  expect(longestRead).toBeLessThan(100);
});
