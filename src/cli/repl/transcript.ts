/** What a session writes: the program's own output, and an echo of each statement. */
import { echoText, type Echoed } from "../../../runtime/js/echo.ts";
import type { ProcessIo } from "../../../runtime/node/io.ts";
import { abbreviate } from "../../data/abbreviate.ts";
import type { CheckedStatement } from "../../frontend/program.ts";
import type { Pattern } from "../../frontend/syntax/ast.ts";
import { printSignature } from "../../frontend/types/print.ts";

const NEWLINE = 10;

export class Transcript {
  private isAtLineStart = true;

  constructor(
    private readonly io: ProcessIo,
    private readonly abbreviates: boolean,
  ) {}

  readonly write = (bytes: Uint8Array): void => {
    if (bytes.length > 0) this.isAtLineStart = bytes.at(-1) === NEWLINE;
    this.io.write(bytes);
  };

  /** Starts on a line of its own. */
  print(text: string): void {
    this.write(Buffer.from(this.isAtLineStart ? text : `\n${text}`));
  }

  /** Goes to standard error, after all that was written before. */
  printError(text: string): void {
    this.print("");
    this.io.system.write(2, Buffer.from(text));
  }

  echo({ syntax, defines, value: typed }: CheckedStatement, value?: Echoed): void {
    if (!typed || !value) {
      for (const { name, definition } of defines)
        this.print(`${name} = fn : ${printSignature(definition.type)}\n`);
      return;
    }
    this.print(`${syntax.kind === "binding" ? patternText(syntax.pattern) : "it"} = `);
    const type = printSignature(typed.type).replace(/[%[\]]/g, "%$&");
    const format = `${value.format} : ${type}`;
    if (this.abbreviates) abbreviate({ ...value, format }, this.write);
    else echoText(format, value.leaves, this.write);
  }
}

function patternText(pattern: Pattern): string {
  if (pattern.kind === "name") return pattern.name;
  if (pattern.kind === "tuple") return `(${pattern.items.map(patternText).join(", ")})`;
  const inner = patternText(pattern.inner);
  return pattern.name + (pattern.inner.kind === "tuple" ? inner : `(${inner})`);
}
