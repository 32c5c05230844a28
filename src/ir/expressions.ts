/** Folds chains of temporaries back into expressions, so that a thunk prints as `xs[i] * ys[i]`. */
import { onOneLine } from "../source/listing.ts";
import type { ScalarOp } from "./scalars.ts";
import { isControl, type Atom, type Block, type Operation, type Stmt } from "./syntax.ts";
import { forEachStmt } from "./traverse.ts";

/** With how tightly it holds together: an operand that is too loose gets parentheses. */
export interface Expression {
  readonly text: string;
  readonly precedence: number;
}

export const TIGHTEST = 9;

const INFIX: Partial<Record<ScalarOp, readonly [string, number]>> = {
  ...{ or: ["or", 1], xor: ["xor", 1], and: ["and", 2] },
  ...{ eq: ["==", 3], ne: ["/=", 3], lt: ["<", 3], le: ["<=", 3] },
  ...{ add: ["+", 4], sub: ["-", 4], mul: ["*", 5], div: ["/", 5] },
};

const READS = new Set(["load", "at"]);
const FOLDABLE = new Set([...READS, "scalar", "length"]);
/** These print each argument once, and no shape or signature repeats it. */
const TAKES_EXPRESSIONS = new Set([...FOLDABLE, "guard", "if", "call", "continue", "echo"]);

/** The statement as an expression, if it is a scalar operation, a read or a length. */
export function expressionOf(
  { op, args }: Stmt<Operation>,
  operand: (atom: Atom) => Expression,
): Expression | undefined {
  const arg = (k: number, least = 0): string => {
    const { text, precedence } = operand(args[k]);
    return precedence < least ? `(${text})` : text;
  };
  if (READS.has(op.kind)) return { text: `${arg(0)}[${arg(1)}]`, precedence: TIGHTEST };
  if (op.kind === "length") return { text: `#${arg(0)}`, precedence: TIGHTEST };
  if (!isControl(op, "scalar")) return undefined;
  if (op.op === "select")
    return { text: `if ${arg(0, 1)} then ${arg(1, 1)} else ${arg(2)}`, precedence: 0 };
  const [symbol, precedence = TIGHTEST] = INFIX[op.op] ?? [];
  const text = symbol
    ? `${arg(0, precedence)} ${symbol} ${arg(1, precedence + 1)}`
    : `${op.op}(${args.map((_, k) => arg(k)).join(", ")})`;
  return { text, precedence };
}

/** The nameless results that are used once, in their own block and on their own source line. */
export function foldableIn(root: Block<Operation>): Set<Atom> {
  const uses = new Map<Atom, number>();
  const count = (atoms: readonly Atom[]): void =>
    atoms.forEach((atom) => uses.set(atom, (uses.get(atom) ?? 0) + 1));
  const blocks = [root];
  forEachStmt(root.body, (stmt) => {
    count(stmt.args);
    blocks.push(...stmt.blocks);
  });
  for (const { results } of blocks) count(results);

  const foldable = new Set<Atom>();
  for (const { body, results } of blocks) {
    const makers = new Map<Atom, Stmt<Operation>>();
    for (const stmt of body) {
      for (const arg of TAKES_EXPRESSIONS.has(stmt.op.kind) ? stmt.args : [])
        if (makers.has(arg) && onOneLine(makers.get(arg)?.span, stmt.span)) foldable.add(arg);
      if (isTemporary(stmt) && uses.get(stmt.results[0]) === 1) makers.set(stmt.results[0], stmt);
    }
    const last = body.at(-1)?.span;
    for (const result of results)
      if (makers.has(result) && onOneLine(makers.get(result)?.span, last)) foldable.add(result);
  }
  return foldable;
}

/** A read that is named after its vector has no name of its own. */
function isTemporary({ op, args: [source], results }: Stmt<Operation>): boolean {
  if (!FOLDABLE.has(op.kind) || results.length !== 1) return false;
  const [{ name }] = results;
  return name === "" || (op.kind === "load" && source.kind === "var" && source.name === name);
}

/** The primitive's symbol, or else its name. */
export function operatorOf(op: ScalarOp): string {
  return INFIX[op]?.[0] ?? op;
}
