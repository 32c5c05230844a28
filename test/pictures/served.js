// Starts a program that opens windows, for the length of the current test.
import { nessie } from "../support/nessie.js";

/** Gives the address that it prints, and how it ends. */
export function served(args, options = {}) {
  return new Promise((resolve, reject) => {
    const started = (child) =>
      child.stderr.once("data", (text) => resolve({ url: /http:\S+/.exec(text)?.[0], ending }));
    const ending = nessie(args, { ...options, started });
    ending.then(({ stderr }) => reject(new Error(stderr)), reject);
  });
}
