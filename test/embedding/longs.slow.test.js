// A long passes to and from every kind of caller without loss.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { compile } from "../../dist/index.js";
import { invoke, lacks, scratch } from "../support/nessie.js";
import { compileLibrary, succeed } from "./libraries.js";

const SOURCE = `function shift(ids, by) : ([long], long) -> ([long], long) =
  {id + by : id in ids}, max_val(ids);
function half(n) = rshift(n, 1);`;
const IDS = [2n ** 53n + 1n, -(2n ** 63n), 2n ** 63n - 1n];
const SHIFTED = [BigInt64Array.of(2n ** 53n + 3n, 2n - 2n ** 63n, 1n - 2n ** 63n), 2n ** 63n - 1n];

const DRIVER = `#include <inttypes.h>
#include <stdio.h>
#include "ids.h"
int main(void) {
  const int64_t ids[] = {INT64_MIN, 9007199254740993};
  ids_seq_long shifted;
  int64_t most;
  if (ids_shift((ids_seq_long){ids, 2}, 2, &shifted, &most)) return 1;
  printf("%" PRId64 " %" PRId64 "\\n", shifted.data[0], most);
}`;

test.for(["js", "cpu", "webgpu"].filter((backend) => !lacks(backend)))(
  "the API on %s",
  async (backend) => {
    const program = await compile(SOURCE, { backend });
    expect(await program.call("shift", IDS, 2)).toEqual(SHIFTED);
    expect(await program.call("half", 2n ** 40n)).toBe(2n ** 39n);
    expect(await program.call("half", 6)).toBe(3);
    await expect(program.call("shift", [2n ** 63n], 0)).rejects.toThrow("long");
    await program.dispose();
  },
);

test("a compiled module", async () => {
  const cwd = scratch({ "ids.nesl": SOURCE, "package.json": '{ "type": "module" }' });
  await compileLibrary(cwd, "ids.nesl --target js", ["shift", "half:long"]);
  const ids = (await import(pathToFileURL(join(cwd, "ids.js")).href)).load();
  expect(ids.shift(BigInt64Array.from(IDS), 2n)).toEqual(SHIFTED);
  expect(ids.half(6)).toBe(3n);
});

test.skipIf(lacks("cpu"))("a C library", async () => {
  const cwd = scratch({ "ids.nesl": SOURCE, "driver.c": DRIVER });
  await compileLibrary(cwd, "ids.nesl --target c", ["shift"]);
  await succeed(cwd, "cc", "-Wall -Werror ids.c driver.c -lm -pthread -o driver");
  expect(await succeed(cwd, "./driver")).toBe("-9223372036854775806 9007199254740993\n");
});

test.for(["interp", "js", "cpu"].filter((backend) => !lacks(backend)))(
  "a table and an object file on %s",
  async (backend) => {
    const cwd = scratch({
      "ids.csv": `${IDS.join("\n")}\n`,
      "keep.nesl": `function keep(ids) : [long] -> [long] =
      let done = write_object_to_file(ids, "ids.data") in read_object_from_file(ids, "ids.data");`,
    });
    const command = `run keep.nesl --entry keep --arg @ids.csv --json --backend ${backend}`;
    expect(await invoke(command.split(" "), { cwd })).toEqual({
      code: 0,
      stdout: `[${IDS}]\n`,
      stderr: "",
    });
  },
);
