/** Where the lines come from: a terminal, with editing, history and completion, or a pipe. */
import { readdirSync } from "node:fs";
import { createInterface, type CompleterResult, type Interface } from "node:readline";
import { END_OF_INPUT, STDIN, SystemFailure, type System } from "../../../runtime/js/system.ts";
import { decodeText } from "../../data/text.ts";
import { UsageError } from "../errors.ts";
import { HISTORY_LINES, readHistory, appendHistory } from "./history.ts";

export const CANCELLED = Symbol("Ctrl-C");

/** A line without its newline, or nothing at the end of input. */
type Line = string | typeof CANCELLED | undefined;

export interface Input {
  /** Between two calls, standard input belongs to the statement that is running. */
  next(prompt: string): Line | Promise<Line>;
}

/** Shares its buffer with the program, so `read_line(stdin)` gets the line after the statement. */
export class PipedInput implements Input {
  private readonly lines: string[] = [];
  private isLittleEndian = false;

  constructor(private readonly system: System) {}

  next(): Line {
    if (this.lines.length > 0) return this.lines.shift();
    const bytes = this.read(-1, [10]);
    if (bytes.length === 0) return undefined;
    // In UTF-16, half of the newline is still to come.
    this.isLittleEndian ||=
      (bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] > 0 && !bytes[1] && bytes.length > 1);
    const text = decodeText(this.isLittleEndian ? Buffer.concat([bytes, this.read(1, [])]) : bytes);
    for (const line of text.replace(/\n$/, "").split("\n")) this.lines.push(line);
    return this.lines.shift();
  }

  private read(limit: number, delimiters: readonly number[]): Uint8Array {
    try {
      const { stop, bytes } = this.system.read(STDIN, limit, Uint8Array.from(delimiters));
      return Buffer.concat([bytes, Uint8Array.from(stop > END_OF_INPUT ? [stop] : [])]);
    } catch (error) {
      if (!(error instanceof SystemFailure)) throw error;
      throw new UsageError(`cannot read standard input: ${error.message}`);
    }
  }
}

export class TerminalInput implements Input {
  private readonly editor: Interface;
  /** A paste brings several at once. */
  private readonly lines: Line[] = [];
  private wake?: () => void;

  constructor(names: () => readonly string[]) {
    this.editor = createInterface({
      input: process.stdin,
      output: process.stdout,
      completer: (line: string) => completions(line, names()),
      history: readHistory(),
      historySize: HISTORY_LINES,
    });
    this.editor.on("line", (line) => {
      appendHistory(line);
      this.enqueue(line);
    });
    this.editor.on("SIGINT", () => {
      this.editor.write("", { ctrl: true, name: "e" });
      process.stdout.write("^C\n");
      this.editor.setPrompt("");
      this.editor.write("", { ctrl: true, name: "u" });
      this.enqueue(CANCELLED);
    });
    this.editor.on("close", () => this.enqueue(undefined));
  }

  async next(prompt: string): Promise<Line> {
    if (this.lines.length === 0) {
      process.stdin.setRawMode(true);
      this.editor.setPrompt(prompt);
      this.editor.prompt(true);
      await new Promise<void>((resolve) => (this.wake = resolve));
      // Outside raw mode, Ctrl-C is a signal.
      this.editor.pause();
      process.stdin.setRawMode(false);
    }
    return this.lines.shift();
  }

  private enqueue(line: Line): void {
    this.lines.push(line);
    this.wake?.();
  }
}

/** Paths inside a string, and names elsewhere. */
function completions(line: string, names: readonly string[]): CompleterResult {
  if (line.split('"').length % 2 === 0) {
    const [, folder = "", start = ""] = /"([^"]*\/)?([^"/]*)$/.exec(line) ?? [];
    return [filesIn(folder).filter((name) => name.startsWith(start)), start];
  }
  const word = /[\w~]*$/.exec(line)?.[0] ?? "";
  const matches = word === "" ? [] : names.filter((name) => name.startsWith(word.toLowerCase()));
  return [matches.map((name) => word + name.slice(word.length)), word];
}

function filesIn(folder: string): string[] {
  try {
    const entries = readdirSync(folder || ".", { withFileTypes: true });
    return entries.map((entry) => entry.name + (entry.isDirectory() ? "/" : ""));
  } catch {
    return [];
  }
}
