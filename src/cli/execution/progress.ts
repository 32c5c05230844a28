/** A line on the terminal that says what a long run is doing, and for how long. It leaves no trace. */
import { writeSync } from "node:fs";
import { isatty } from "node:tty";
import { Worker } from "node:worker_threads";
import ticker from "../../../runtime/node/ticker.js?raw";

/** The states of the terminal's last line. The ticker leaves it alone while it is `HELD`. */
const [FREE, DRAWING, DRAWN, HELD] = [0, 1, 2, 3];
const DELAY_MILLISECONDS = 1000;
const LONGEST_LABEL = 70;
const CLOCK_WIDTH = 8;

export class Progress {
  readonly isShown = isatty(2) && process.env.TERM !== "dumb";
  private readonly state = new Int32Array(new SharedArrayBuffer(4)).fill(HELD);
  private readonly label = new Uint8Array(new SharedArrayBuffer(LONGEST_LABEL));
  private isMidLine = false;
  private isStopped = false;

  constructor() {
    if (!this.isShown) return;
    const { state, label } = this;
    const workerData = {
      state,
      label,
      started: Date.now(),
      delay: DELAY_MILLISECONDS,
      FREE,
      DRAWING,
      DRAWN,
    };
    new Worker(ticker, { eval: true, workerData }).on("error", () => undefined).unref();
  }

  /** Nothing is shown before this has been called. */
  show(text: string): void {
    if (!this.isShown) return;
    // A line that wraps could not be erased.
    const room = Math.min(LONGEST_LABEL, (process.stderr.columns || Infinity) - CLOCK_WIDTH);
    this.withLineHeld(() =>
      this.label.fill(0).set(Buffer.from(text).subarray(0, Math.max(room, 0))),
    );
  }

  /** Writes to the terminal. Progress stays away until the line has been ended. */
  writing(bytes: Uint8Array, write: () => void): void {
    if (bytes.length > 0) this.isMidLine = bytes.at(-1) !== 10;
    this.withLineHeld(write);
  }

  stop(): void {
    this.isStopped = true;
    this.withLineHeld(() => undefined);
  }

  private withLineHeld(action: () => void): void {
    for (;;) {
      const seen = Atomics.load(this.state, 0);
      if (seen === DRAWING || Atomics.compareExchange(this.state, 0, seen, HELD) !== seen) continue;
      if (seen === DRAWN) writeSync(2, "\r\x1b[K");
      break;
    }
    action();
    if (!this.isMidLine && !this.isStopped) Atomics.store(this.state, 0, FREE);
  }
}
