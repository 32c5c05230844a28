import { load, NeslError } from "../library.wgsl.mjs";
import { makeCalls, show, showFailure } from "./calls.mjs";
import { device } from "./device.mjs";

await showFailure("no device", NeslError, () => load());
const library = await load({ device, seed: 5, print: (text) => show("printed", text) });
await makeCalls((name, ...args) => library[name](...args), NeslError);
await library.dispose();
await showFailure("disposed of", NeslError, () => library.free(1));
process.exit(0);
