// node api.mjs BACKEND [own-device]
import { readFileSync } from "node:fs";
import { compile, NeslError } from "nessie-ts";
import { makeCalls, show, showFailure } from "./calls.mjs";

const [backend, own] = process.argv.slice(2);
const device = own && (await import("./device.mjs")).device;
const print = (text) => show("printed", text);
const source = readFileSync("library.nesl", "utf8");
const program = await compile(source, { backend, device, file: "library.nesl", seed: 5, print });
await makeCalls((name, ...args) => program.call(name.replace("_", ":"), ...args), NeslError);
show("a library function", await program.call("sum", [1, 2.5]));
await showFailure("no such function", NeslError, () => program.call("absent"));
await program.dispose();
await showFailure("disposed of", NeslError, () => program.call("free", 1));
process.exit(0);
