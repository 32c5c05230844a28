/**
 * Splits each long into two ints, for a target that has no 64-bit integers.
 *
 *     xs : [i64]                    xs : [i32, i32]
 *     x = xs[i]                     high, low = xs[i]
 *     x < y                         high < y_high or high == y_high and low < y_low
 *
 * A sequence of longs is then a sequence of pairs, and no later pass or runtime need know more. The
 * top bit of the low word is kept flipped, so that pairs compare, and sort, as the longs do.
 */
import { CallGraph } from "../../analysis/call-graph.ts";
import { Builder } from "../../ir/builder.ts";
import { MIN_INT } from "../../ir/scalar-types.ts";
import type { ScalarOp } from "../../ir/scalars.ts";
import {
  type Atom,
  type Constant,
  int,
  isScalar,
  isVar,
  sequenceOf,
  type Type,
  typeText,
  valueOfConstant,
  type Var,
  variable,
} from "../../ir/syntax.ts";
import { lookup, mapFunctions } from "../../ir/traverse.ts";
import type { CoreBlock, CoreFn, CoreOp, CoreStmt, CoreUnit, Display } from "./ir.ts";
import { type Long, Words, ZERO } from "./words.ts";

/** No NESL name has a space in it. */
const DIVIDE = "divide longs";

export function splitLongs(unit: CoreUnit): CoreUnit {
  const isLong = ({ type }: Atom): boolean => typeText(type).includes("i64");
  const hasLongs = (block: CoreBlock): boolean =>
    [...block.params, ...block.results].some(isLong) ||
    block.body.some(
      ({ args, results, blocks }) =>
        args.some(isLong) || results.some(isLong) || blocks.some(hasLongs),
    );
  const split = mapFunctions(unit, (block) =>
    hasLongs(block) ? new Splitter().block(block) : block,
  );
  // The call graph leaves the division out unless something calls it.
  return {
    ...split,
    functions: new CallGraph({ ...split, functions: [...split.functions, division()] }).bottomUp,
  };
}

function splitType(type: Type): Type[] {
  if (type === "i64") return ["i32", "i32"];
  return isScalar(type) || type.kind === "vector"
    ? [type]
    : [sequenceOf(type.elements.flatMap(splitType))];
}

function splitConstant(atom: Constant): Constant[] {
  const value = valueOfConstant(atom);
  if (typeof value === "number") return [atom];
  return [int(Number(value >> 32n)), int(Number(BigInt.asIntN(32, value)) ^ MIN_INT)];
}

function splitDisplay(display: Display): Display {
  switch (display.kind) {
    case "long":
      return { kind: "words" };
    case "function":
      return { ...display, captured: display.captured.flatMap(splitType) };
    case "pair":
      return { ...display, first: splitDisplay(display.first), rest: splitDisplay(display.rest) };
    case "sequence":
      return { ...display, element: splitDisplay(display.element) };
    case "datatype":
      return { ...display, inner: splitDisplay(display.inner) };
    default:
      return display;
  }
}

class Splitter {
  private readonly b = new Builder<CoreOp>();
  private readonly w = new Words(this.b);
  private readonly parts = new Map<Var, readonly Atom[]>();

  block({ params, body, results }: CoreBlock): CoreBlock {
    return this.b.block(this.bind(params), () => {
      for (const stmt of body) this.statement(stmt);
      return this.all(results);
    });
  }

  private bind(variables: readonly Var[]): Var[] {
    return variables.flatMap((v) => {
      const parts = splitType(v.type).map((type) => variable(v.name, type));
      this.parts.set(v, parts);
      return parts;
    });
  }

  private all(atoms: readonly Atom[]): Atom[] {
    return atoms.flatMap((atom) => (isVar(atom) ? lookup(this.parts, atom) : splitConstant(atom)));
  }

  private statement(stmt: CoreStmt): void {
    const { op, args, results, blocks, span } = stmt;
    this.b.span = span;
    if (op.kind === "scalar" && [...args, ...results].some(({ type }) => type === "i64")) {
      const value = this.scalar(op.op, args);
      this.parts.set(
        results[0],
        "kind" in value ? [value] : [value.high, this.w.op("xor", value.low, MIN_INT)],
      );
    } else if (op.kind === "guard") {
      const [[condition, site], details] = [this.all(args.slice(0, 2)), this.all(args.slice(3))];
      const guarded = (word: Atom): Atom =>
        this.b.emit(op, [condition, site, word, ...details], [word])[0];
      this.parts.set(results[0], this.all([args[2]]).map(guarded));
    } else {
      const split =
        "laws" in op
          ? { ...op, laws: { ...op.laws, identity: op.laws.identity.flatMap(splitConstant) } }
          : op.kind === "echo"
            ? { ...op, display: splitDisplay(op.display) }
            : op;
      const inner = blocks.map((block) => this.block(block));
      this.b.push({
        op: split,
        args: this.all(args),
        blocks: inner,
        results: this.bind(results),
        span,
      });
    }
  }

  private scalar(op: ScalarOp, args: readonly Atom[]): Atom | Long {
    const { w } = this;
    const parts = args.map((arg) => this.all([arg]));
    const [x, y, z] = parts.map(([high, low]) => ({ high, low: low && w.op("xor", low, MIN_INT) }));
    const [[first], [second] = []] = parts;
    switch (op) {
      case "add":
        return w.add(x, y);
      case "sub":
        return w.subtract(x, y);
      case "mul":
        return w.multiply(x, y);
      case "div":
      case "rem":
        return this.divide(op, x, y);
      case "max":
        return w.select(w.less(y, x), x, y);
      case "min":
        return w.select(w.less(x, y), x, y);
      case "neg":
        return w.subtract(ZERO, x);
      case "abs":
        return w.magnitude(x);
      case "eq":
        return w.equal(x, y);
      case "ne":
        return w.op("not", w.equal(x, y));
      case "lt":
        return w.less(x, y);
      case "le":
        return w.op("not", w.less(y, x));
      case "and":
      case "or":
      case "xor":
        return w.each(op, x, y);
      case "not":
        return w.each(op, x);
      case "shl":
        return w.shiftLeft(x, second);
      case "shr":
        return w.shiftRight(x, second);
      case "select":
        return w.select(first, y, z);
      case "popcount":
        return w.op("add", w.op(op, x.high), w.op(op, x.low));
      case "leading_zeros":
        return w.leadingZeros(x);
      case "low_bits":
        return x.low;
      case "high_bits":
        return x.high;
      case "to_f32":
      case "to_f64":
        return w.toFloat(x, op === "to_f32" ? "f32" : "f64");
      case "to_i64":
        return first.type === "i32" ? w.widened(first) : w.fromFloat(first);
      default:
        throw new Error(`${op} of longs cannot be split`);
    }
  }

  private divide(op: "div" | "rem", x: Long, y: Long): Long {
    const { w } = this;
    const [quotient, rest] = callDivision(this.b, [ZERO, w.magnitude(x), w.magnitude(y)]);
    const sign = op === "div" ? w.op("xor", x.high, y.high) : x.high;
    return w.negateIf(w.op("lt", sign, 0), op === "div" ? quotient : rest);
  }
}

const wordsOf = (longs: readonly Long[]): Atom[] => longs.flatMap(({ high, low }) => [high, low]);

function longsOf(words: readonly Atom[]): Long[] {
  return words.flatMap((high, k) => (k % 2 === 0 ? [{ high, low: words[k + 1] }] : []));
}

function callDivision(b: Builder<CoreOp>, args: readonly Long[]): Long[] {
  return longsOf(
    b.emit({ kind: "call", callee: DIVIDE }, wordsOf(args), ["i32", "i32", "i32", "i32"]),
  );
}

/** Long division of unsigned numbers, from (quotient so far, rest, divisor) to (quotient, rest). */
function division(): CoreFn {
  const b = new Builder<CoreOp>();
  const w = new Words(b);
  const params = ["quotient", "rest", "divisor"].flatMap((name) => [
    variable(name, "i32"),
    variable(name, "i32"),
  ]);
  const [quotient, rest, divisor] = longsOf(params);
  const step = (): Atom[] => {
    const part = w.partOfQuotient(rest, divisor);
    return wordsOf(
      callDivision(b, [
        w.add(quotient, part),
        w.subtract(rest, w.multiply(part, divisor)),
        divisor,
      ]),
    );
  };
  // A GPU goes on for a little after it has found a divisor to be 0.
  const isDone = (): Atom => w.op("or", w.lessUnsigned(rest, divisor), w.equal(divisor, ZERO));
  const block = b.block(params, () => b.branch(isDone(), () => wordsOf([quotient, rest]), step));
  return { name: DIVIDE, block, opaque: false };
}
