/** One check of a file with all that it loads, and the indices over it, each made when first needed. */
import { diagnose, type Diagnosis } from "../frontend/diagnose.ts";
import type { CheckedStatement } from "../frontend/program.ts";
import type * as ast from "../frontend/syntax/ast.ts";
import type { SourceFile } from "../source/span.ts";
import { findNames, type Occurrence } from "./names.ts";
import { touches } from "./places.ts";
import type { Cursor, Files } from "./types.ts";

/** A file, and what was found at each path that its loads tried. */
export interface Sources {
  readonly file: SourceFile;
  readonly loads: ReadonlyMap<string, SourceFile | undefined>;
}

export class Analysis {
  readonly sources: Sources;
  readonly diagnosis: Diagnosis;
  private occurrences?: readonly Occurrence[];
  private bySyntax?: ReadonlyMap<ast.Statement, CheckedStatement>;

  constructor(
    readonly file: SourceFile,
    read: Files["read"],
  ) {
    const loads = new Map<string, SourceFile | undefined>();
    this.sources = { file, loads };
    this.diagnosis = diagnose(file, (path) => {
      const loaded = loads.set(path, read(path)).get(path);
      // A copy tells the statements of a file that is loaded twice apart.
      return loaded && { ...loaded };
    });
  }

  /** Whether checking again would read the same. */
  isCurrent(file: SourceFile, read: Files["read"]): boolean {
    const { loads } = this.sources;
    return (
      file.text === this.file.text &&
      [...loads].every(([path, old]) => read(path)?.text === old?.text)
    );
  }

  /** Whether this is the file, or one that it loads. The library's are neither. */
  hasRead(name: string): boolean {
    return [this.file, ...this.sources.loads.values()].some((file) => file?.name === name);
  }

  get names(): readonly Occurrence[] {
    return (this.occurrences ??= findNames(this.diagnosis.statements.map(({ syntax }) => syntax)));
  }

  /** Of the two that a bare `x` in `{x + 1 : x}` is, this gives the use. */
  nameAt(cursor: Cursor): Occurrence | undefined {
    const found = this.names.filter(({ place }) => touches(place, cursor));
    return found.find(({ defines }) => !defines) ?? found.at(0);
  }

  checked(syntax: ast.Statement): CheckedStatement | undefined {
    this.bySyntax ??= new Map(this.diagnosis.statements.map((one) => [one.syntax, one]));
    return this.bySyntax.get(syntax);
  }

  /** The last statement of the file that begins at the cursor or before it. */
  statementAt({ file, offset }: Cursor): CheckedStatement | undefined {
    return this.diagnosis.statements.findLast(
      ({ syntax: { span } }) => span.file.name === file && span.start <= offset,
    );
  }

  /** For each loaded statement: its file, and the `load` in this one that leads there. */
  loads(): { load: ast.Statement; file: string }[] {
    let load: ast.Statement | undefined;
    return this.diagnosis.statements.flatMap(({ syntax }) => {
      const { name } = syntax.span.file;
      if (name === this.file.name) load = syntax;
      return load && name !== this.file.name ? { load, file: name } : [];
    });
  }
}
