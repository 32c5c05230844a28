/** How tightly each operator binds, and the library function that it stands for. */

export interface InfixOperator {
  /** Higher binds tighter. The comma and `=>`, looser than all of these, have rules of their own. */
  readonly level: number;
  readonly library: string;
  readonly groupsRight?: boolean;
}

export const INFIX: Readonly<Record<string, InfixOperator>> = {
  or: { level: 1, library: "__or" },
  nor: { level: 1, library: "__nor" },
  xor: { level: 1, library: "__xor" },
  and: { level: 2, library: "__and" },
  nand: { level: 2, library: "__nand" },
  "==": { level: 3, library: "__eq" },
  "/=": { level: 3, library: "__ne" },
  "<": { level: 3, library: "__lt" },
  ">": { level: 3, library: "__gt" },
  "<=": { level: 3, library: "__le" },
  ">=": { level: 3, library: "__ge" },
  "+": { level: 4, library: "__add" },
  "-": { level: 4, library: "__sub" },
  "++": { level: 4, library: "__append" },
  "*": { level: 5, library: "__mul" },
  "/": { level: 5, library: "__divide" },
  "||": { level: 5, library: "__pad" },
  "^": { level: 6, library: "__power" },
  "<-": { level: 7, library: "write" },
  "->": { level: 8, library: "get", groupsRight: true },
};

export const PREFIX: Readonly<Record<string, string>> = {
  "-": "__neg",
  "#": "__length",
  "@": "string",
};
