/** What `help`, `describe` and `apropos` say, and the names that completion offers. */
import { functionEntry, libraryTopics, type ManualEntry } from "../../frontend/library/manual.ts";
import { isUnsupported } from "../../frontend/types/unsupported.ts";
import type { CheckedStatement, Session } from "../../frontend/program.ts";
import { INFIX, PREFIX } from "../../frontend/syntax/operators.ts";
import { unknownName } from "../../frontend/types/unknown-names.ts";
import { printSignature } from "../../frontend/types/print.ts";
import type { Span } from "../../source/span.ts";

export const HELP = `A statement ends with ";", and may take several lines.

  sum({x * x : x in [0:10]});     evaluates, and calls the result \`it\`
  n = 3;                          binds a variable
  function twice(x) = 2 * x;      defines a function
  load "file";                    runs file.nesl; \`load;\` runs it again
  describe NAME;                  shows a type and a doc string
  apropos WORD;                   searches names and doc strings
  exit;                           ends the session, as Ctrl-D does

Tab completes a name. Ctrl-C stops a statement, and keeps the session.
`;

const WORDS = "function datatype load describe apropos help exit closure time then else".split(" ");

const TIME = `time(e) : a -> (a, float) :: (a in any)
  The value of \`e\`, and the seconds that it took. It is syntax, so not a function value.
`;

export class Help {
  private readonly own = new Map<string, ManualEntry>();
  private library?: ReadonlyMap<string, ManualEntry>;

  constructor(private readonly session: Session) {}

  note({ syntax, defines }: CheckedStatement): void {
    for (const { name } of defines) {
      const plain = { name, usage: name, doc: "" };
      this.own.set(name, syntax.kind === "function" ? functionEntry(syntax) : plain);
    }
  }

  names(): string[] {
    return [...new Set([...this.session.scope().names(), ...WORDS])].sort();
  }

  /** Throws a `Diagnostic` at `span` if the name is unknown. */
  describe(name: string, span: Span): string {
    const scope = this.session.scope();
    const entry = this.own.get(name) ?? this.libraryEntries().get(name);
    const slot = scope.value(name);
    if (entry && slot) return paragraph(entry, printSignature(slot.definition.type));
    if (name === "time") return TIME;
    if (isUnsupported(name)) return `${name}\n  Windows and plotting are not supported.\n`;
    const isInfix = Object.hasOwn(INFIX, name);
    if (!isInfix && !Object.hasOwn(PREFIX, name))
      throw unknownName("name", { name, span }, scope.names());
    const meaning = isInfix ? INFIX[name].library : PREFIX[name];
    const doc = this.libraryEntries().get(meaning)?.doc ?? "";
    const operator = { name, usage: isInfix ? `x ${name} y` : `${name}x`, doc };
    return paragraph(operator, printSignature(scope.builtin(meaning).definition.type));
  }

  /** A line for each entry, first those that have the word in their name. */
  apropos(word: string): string {
    const entries = [...new Map([...this.libraryEntries(), ...this.own]).values()];
    entries.sort((a, b) => a.name.localeCompare(b.name, "en"));
    const found = new Set([
      ...entries.filter(({ name }) => name.includes(word)),
      ...entries.filter(({ doc }) => doc.toLowerCase().includes(word)),
    ]);
    if (found.size === 0) return `No name or doc string contains "${word}".\n`;
    const width = Math.max(...[...found].map(({ usage }) => usage.length));
    return [...found]
      .map(({ usage, doc }) => `${`${usage.padEnd(width)}  ${doc}`.trim()}\n`)
      .join("");
  }

  private libraryEntries(): ReadonlyMap<string, ManualEntry> {
    return (this.library ??= new Map(
      libraryTopics(this.session.parser).flatMap(({ entries }) => entries.map((e) => [e.name, e])),
    ));
  }
}

function paragraph({ usage, doc }: ManualEntry, type: string): string {
  return `${usage} : ${type}\n${doc === "" ? "" : `  ${doc}\n`}`;
}
