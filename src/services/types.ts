/** What the services take from an editor, and what they give: plain data, fit for `postMessage`. */
import type { SourceFile } from "../source/span.ts";

export interface Files {
  /** The same file must have the same name, by whichever path it is reached. */
  read(path: string): SourceFile | undefined;
  /** The names of the project's files, among which to look for those that load another. */
  list(): string[];
}

export interface Cursor {
  readonly file: string;
  readonly offset: number;
}

/** A stretch of a file. Offsets count UTF-16 units, in a text whose lines end in `\n` alone. */
export interface Place {
  readonly file: string;
  readonly start: number;
  readonly end: number;
}

export interface Problem {
  readonly severity: "error" | "warning";
  readonly message: string;
  /** In the file that was asked about. A problem in a file that it loads stands at the `load`. */
  readonly place: Place;
  readonly related: readonly { readonly message: string; readonly place: Place }[];
  /** As the command line would print it. */
  readonly report: string;
}

export interface Description {
  /** Such as `take(s, k) : ([a], int) -> [a] :: (a in any)`. */
  readonly code: string;
  readonly doc: string;
}

export interface Hover extends Description {
  readonly place: Place;
  /** If so, `explain` can say what became of it. */
  readonly isApplyToEach: boolean;
}

export type Kind = "function" | "variable" | "datatype";

export interface Completion {
  readonly label: string;
  readonly kind: Kind | "keyword";
}

export interface OutlineEntry {
  readonly name: string;
  readonly kind: Kind;
  readonly type: string;
  /** Of the name, and of the whole statement. */
  readonly place: Place;
  readonly whole: Place;
}

/** As headings. */
export const MACHINES = ["On the CPU", "On a GPU"] as const;
export type Machine = (typeof MACHINES)[number];

/** What each apply-to-each became, in sentences, by its offset in the file. */
export type Fates = ReadonlyMap<number, readonly string[]>;

export const NOT_COMPILED =
  "What it becomes is shown once the program has no errors and its loads are found.";
