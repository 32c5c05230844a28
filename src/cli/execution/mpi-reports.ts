/**
 * Sorts out the standard error of a launcher. The program frames each of its reports as
 * `<MARK>text</MARK CODE>`: its statistics with the code 0, or a failure, of which several ranks may
 * each send one. Open MPI adds banners of its own. Whatever precedes both is passed on as it comes.
 */
import { randomInt } from "node:crypto";

export interface Report {
  readonly text: Buffer;
  readonly code: number;
}

export class Reports {
  /** Unguessable, so that nothing that a program prints is taken for a frame. */
  readonly mark = randomInt(2 ** 30, 2 ** 31);
  /** One character per byte. */
  private held = "";
  private readonly start = new RegExp(`<${this.mark}>|^-{40}|^-+(?![^])|<\\d*(?![^])`, "m");
  private readonly frame = new RegExp(`<${this.mark}>([^]*?)</${this.mark} (\\d+)>\n`);

  constructor(private readonly passOn: (bytes: Buffer) => void) {}

  readonly receive = (chunk: Buffer): void => {
    this.held += chunk.toString("latin1");
    const end = this.start.exec(this.held)?.index ?? this.held.length;
    this.passOn(Buffer.from(this.held.slice(0, end), "latin1"));
    this.held = this.held.slice(end);
  };

  get first(): Report | undefined {
    const [, text, code] = this.frame.exec(this.held) ?? [];
    return code === undefined
      ? undefined
      : { text: Buffer.from(text, "latin1"), code: Number(code) };
  }

  /** What has been held back and is not the first report. */
  get rest(): Buffer {
    return Buffer.from(this.held.replace(this.frame, ""), "latin1");
  }
}
