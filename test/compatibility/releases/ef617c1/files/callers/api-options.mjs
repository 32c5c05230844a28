import { createRequire } from "node:module";
import { compile, NeslError } from "nessie-ts";
import { show, showFailure } from "./calls.mjs";

const THIRD = "function third(x) = [x / 3.0];";
show("no options", await (await compile(THIRD)).call("third", 1));
for (const float of [32, 64]) show(float, await (await compile(THIRD, { float })).call("third", 1));
const loading = await compile('load "given"; load "library"; print_line("to the console");', {
  files: { "given.nesl": "function given(x) = x + 1;" },
});
show("loaded", [await loading.call("given", 1), await loading.call("lookup", [4])]);
for (const text of ["1 + * 2;", "absent;", "1 + 0.5;", "printl([1][1]);"])
  await showFailure(text, NeslError, () => compile(`\n${text}`, { file: "refused.nesl" }));
await showFailure("no such back end", NeslError, () => compile("", { backend: "abacus" }));
show("package", createRequire(import.meta.url)("nessie-ts/package.json").name);
