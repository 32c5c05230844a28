/** Prints types as programs write them. */
import { isDatatype, resolve, variablesOf, visibleArgs } from "./type.ts";
import type { Type, TypeVariable } from "./type.ts";

const LETTERS = "abcde";

/** Names the variables of several types consistently. */
export class TypePrinter {
  private readonly names = new Map<TypeVariable, string>();

  constructor(types: readonly Type[]) {
    const variables = new Set(types.flatMap((type) => [...variablesOf(type, visibleArgs)]));
    for (const [i, variable] of [...variables].entries()) {
      this.names.set(variable, variables.size <= LETTERS.length ? LETTERS[i] : `a${i}`);
    }
  }

  /** `a in number` for each variable, or for only those whose class rules something out. */
  constraints({ trivial, within }: { trivial: boolean; within?: Type }): string[] {
    const wanted = within && variablesOf(within, visibleArgs);
    return [...this.names]
      .filter(([variable]) => wanted?.has(variable) ?? true)
      .filter(([{ typeClass }]) => trivial || typeClass !== "any")
      .map(([{ typeClass }, name]) => `${name} in ${typeClass}`);
  }

  /** With no parentheses around an outermost tuple. */
  bare(type: Type): string {
    const known = resolve(type);
    if (known.kind === "variable" || known.head !== "pair") return this.item(known);
    return `${this.item(known.args[0])}, ${this.bare(known.args[1])}`;
  }

  item(type: Type): string {
    const known = resolve(type);
    if (known.kind === "variable" || known.head !== "arrow") return this.atom(known);
    return `${this.atom(known.args[0])} -> ${this.item(known.args[1])}`;
  }

  private atom(type: Type): string {
    const known = resolve(type);
    if (known.kind === "variable") return this.names.get(known) ?? "_";
    const { head } = known;
    if (head === "pair" || head === "arrow") return `(${this.bare(known)})`;
    if (head === "sequence") return `[${this.atom(known.args[0])}]`;
    if (typeof head === "string") return head;
    const args = isDatatype(head) ? visibleArgs(known).map((arg) => this.item(arg)) : [];
    return args.length === 0 ? head.name : `${head.name}(${args.join(", ")})`;
  }
}

/** `[a] -> a :: (a in number)` */
export function printSignature(type: Type): string {
  const printer = new TypePrinter([type]);
  const context = printer.constraints({ trivial: true });
  return printer.bare(type) + (context.length > 0 ? ` :: (${context.join("; ")})` : "");
}
