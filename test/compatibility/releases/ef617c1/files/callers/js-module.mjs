import { load, NeslError } from "../library.mjs";
import { makeCalls, show, showFailure } from "./calls.mjs";

const library = load({ seed: 5, print: (text) => show("printed", text) });
show("synchronous", library.free(1));
await makeCalls((name, ...args) => library[name](...args), NeslError);
show("another instance", load().draw(1000000));
library.dispose();
await showFailure("disposed of", NeslError, () => library.free(1));
