// Starts `nessie-ts explore`, for the length of the current test.
import { nessie } from "../support/nessie.js";

/** Gives the address that it prints, and `stop`, which presses Ctrl+C and gives how it ended. */
export function explore(args = [], options = {}) {
  return new Promise((resolve, reject) => {
    const started = (child) => {
      const stop = () => (child.kill("SIGINT"), ending);
      child.stdout.once("data", (text) => resolve({ url: /http:\S+/.exec(text)[0], stop }));
    };
    const ending = nessie(["explore", ...args], { ...options, started });
    ending.then(({ stderr }) => reject(new Error(stderr)), reject);
  });
}
