// WebGPU libraries on Deno, in worker threads, and on a device that is lost.
import { describe, expect, test } from "vitest";
import { DENO, DENO_ARGS } from "../support/command-client.js";
import { lacks, ROOT } from "../support/nessie.js";
import { compileLibrary, succeed, workshop } from "./libraries.js";
import { drivenWith } from "./zoo-driver.js";

const DRIVEN = "scalars multiply:float words backwards say lookup overwrite draw".split(" ");
const SOFTWARE = { VK_ICD_FILENAMES: "/usr/lib/chromium/vk_swiftshader_icd.json" };
const OPEN = `const { compile } = await import(${JSON.stringify(`${ROOT}dist/index.js`)});
  const source = "table = plus_scan([0:50000]); function total(k) = sum({rem(x, k) : x in table});";
  const program = await compile(source, { backend: "webgpu" });`;
const TOTAL = 25000;

const outputOfScript = (script) =>
  succeed(workshop({ "main.mjs": script }), process.execPath, "main.mjs");

describe.skipIf(lacks("webgpu"))("a WebGPU library", () => {
  test("runs on Deno, and goes on after each failure", async () => {
    const cwd = workshop({
      "run.mjs": `import { load } from "./zoo.wgsl.js";
        import { drive } from "./zoo-driver.js";
        console.log(JSON.stringify(await drive(await load({ print() {} }))));`,
    });
    await compileLibrary(cwd, "zoo.nesl --target wgsl", DRIVEN);
    const printed = await succeed(cwd, DENO, `${DENO_ARGS.join(" ")} run.mjs`, SOFTWARE);
    expect(JSON.parse(printed)).toEqual(drivenWith(32));
  });

  test("finds an adapter in a worker thread", async () => {
    const script = `import { isMainThread, parentPort, Worker } from "node:worker_threads";
      if (isMainThread)
        new Worker(new URL(import.meta.url)).on("message", (total) => console.log(total));
      else {
        ${OPEN}
        parentPort.postMessage(await program.call("total", 2));
        await program.dispose();
      }`;
    expect(await outputOfScript(script)).toBe(`${TOTAL}\n`);
  });

  test("moves its globals to a new device when the old one is lost", async () => {
    const script = `const { prototype } = (await import(${JSON.stringify(import.meta.resolve("webgpu"))})).globals.GPUAdapter;
      const [{ requestDevice }, devices] = [prototype, []];
      prototype.requestDevice = async function (wishes) {
        devices.push(await requestDevice.call(this, wishes));
        return devices.at(-1);
      };
      ${OPEN}
      const total = () => program.call("total", 2).catch((error) => error.reason);
      const totals = [await total()];
      devices[0].destroy();
      await devices[0].lost;
      totals.push(await total(), await total());
      console.log(totals.join(), devices.length);
      await program.dispose();`;
    expect(await outputOfScript(script)).toBe(`${TOTAL},${TOTAL},${TOTAL} 2\n`);
  });
});
