/** Arithmetic on longs that are pairs of 32-bit words, as core statements. */
import { Builder } from "../../ir/builder.ts";
import { type FloatType, MIN_INT } from "../../ir/scalar-types.ts";
import type { ScalarOp } from "../../ir/scalars.ts";
import { type Atom, constant, int, scalarTypeOf } from "../../ir/syntax.ts";
import type { CoreOp } from "./ir.ts";

/** The bits of a long. `low` counts as unsigned. */
export interface Long {
  readonly high: Atom;
  readonly low: Atom;
}

type Operand = Atom | number;

export class Words {
  constructor(private readonly b: Builder<CoreOp>) {}

  /** A number stands for that int. */
  op(op: ScalarOp, ...operands: Operand[]): Atom {
    return this.b.scalar(op, ...operands.map((x) => (typeof x === "number" ? int(x) : x)));
  }

  widened(x: Atom): Long {
    return { high: this.op("shr", x, 31), low: x };
  }

  /** An operation that treats the two words alike. */
  each(op: ScalarOp, ...operands: Long[]): Long {
    const on = (word: keyof Long): Atom => this.op(op, ...operands.map((x) => x[word]));
    return { high: on("high"), low: on("low") };
  }

  select(condition: Atom, yes: Long, no: Long): Long {
    const on = (word: keyof Long): Atom => this.op("select", condition, yes[word], no[word]);
    return { high: on("high"), low: on("low") };
  }

  equal(a: Long, b: Long): Atom {
    return this.op("and", this.op("eq", a.high, b.high), this.op("eq", a.low, b.low));
  }

  less(a: Long, b: Long): Atom {
    const byLow = this.op("and", this.op("eq", a.high, b.high), this.below(a.low, b.low));
    return this.op("or", this.op("lt", a.high, b.high), byLow);
  }

  lessUnsigned(a: Long, b: Long): Atom {
    const flipped = ({ high, low }: Long): Long => ({ high: this.op("xor", high, MIN_INT), low });
    return this.less(flipped(a), flipped(b));
  }

  add(a: Long, b: Long): Long {
    const low = this.op("add", a.low, b.low);
    return {
      high: this.op("add", this.op("add", a.high, b.high), this.count(this.below(low, a.low))),
      low,
    };
  }

  subtract(a: Long, b: Long): Long {
    const borrow = this.count(this.below(a.low, b.low));
    return {
      high: this.op("sub", this.op("sub", a.high, b.high), borrow),
      low: this.op("sub", a.low, b.low),
    };
  }

  negateIf(condition: Atom, a: Long): Long {
    return this.select(condition, this.subtract(ZERO, a), a);
  }

  magnitude(a: Long): Long {
    return this.negateIf(this.op("lt", a.high, 0), a);
  }

  /** The high word of the product of the low words comes from their halves. */
  multiply(a: Long, b: Long): Long {
    const upper = (x: Atom): Atom => this.op("and", this.op("shr", x, 16), 0xffff);
    const lower = (x: Atom): Atom => this.op("and", x, 0xffff);
    const sum = (...terms: Atom[]): Atom => terms.reduce((x, y) => this.op("add", x, y));
    const times = (x: Atom, y: Atom): Atom => this.op("mul", x, y);
    const [a1, a0, b1, b0] = [upper(a.low), lower(a.low), upper(b.low), lower(b.low)];
    const middle = sum(times(a1, b0), upper(times(a0, b0)));
    const carried = upper(sum(times(a0, b1), lower(middle)));
    const high = sum(
      times(a1, b1),
      upper(middle),
      carried,
      times(a.high, b.low),
      times(a.low, b.high),
    );
    return { high, low: times(a.low, b.low) };
  }

  shiftLeft({ high, low }: Long, distance: Atom): Long {
    const crossing = this.shiftUnsigned(this.shiftUnsigned(low, int(1)), this.op("not", distance));
    const moved = this.op("shl", low, distance);
    const near = { high: this.op("or", this.op("shl", high, distance), crossing), low: moved };
    return this.select(this.isFar(distance), { high: moved, low: int(0) }, near);
  }

  shiftRight({ high, low }: Long, distance: Atom): Long {
    const crossing = this.op("shl", this.op("shl", high, 1), this.op("not", distance));
    const moved = this.op("shr", high, distance);
    const near = { high: moved, low: this.op("or", this.shiftUnsigned(low, distance), crossing) };
    return this.select(this.isFar(distance), this.widened(moved), near);
  }

  leadingZeros({ high, low }: Long): Atom {
    const ofLow = this.op("add", this.op("leading_zeros", low), 32);
    return this.op("select", this.op("eq", high, 0), ofLow, this.op("leading_zeros", high));
  }

  /** Of an unsigned long: no more than its first `bits` significant bits, and how many follow those. */
  leadingBits(a: Long, bits: number): { leading: Atom; dropped: Atom } {
    const dropped = this.op("max", this.op("sub", 64 - bits, this.leadingZeros(a)), 0);
    return { leading: this.op("and", this.shiftRight(a, dropped).low, 2 ** bits - 1), dropped };
  }

  /** Rounded once. An `f32` is made from 30 bits, of which the last says whether any were dropped. */
  toFloat(a: Long, type: FloatType): Atom {
    const convert = (x: Atom): Atom => this.op(`to_${type}`, x);
    if (type === "f64") {
      const low = this.op("add", convert(this.op("xor", a.low, MIN_INT)), constant(type, 2 ** 31));
      return this.op("add", this.op("mul", convert(a.high), constant(type, 2 ** 32)), low);
    }
    const size = this.magnitude(a);
    const { leading, dropped } = this.leadingBits(size, 30);
    const isExact = this.equal(this.shiftLeft(this.widened(leading), dropped), size);
    const digits = convert(this.op("or", leading, this.count(this.op("not", isExact))));
    const half = this.op("shr", dropped, 1);
    const scaled = [half, this.op("sub", dropped, half)].reduce(
      (x, power) => this.op("mul", x, convert(this.op("shl", 1, power))),
      digits,
    );
    return this.op("select", this.op("lt", a.high, 0), this.op("neg", scaled), scaled);
  }

  /** Sixteen bits at a time, so that every step is exact. */
  fromFloat(x: Atom): Long {
    const type = scalarTypeOf(x);
    let rest = this.op("abs", x);
    const digits = [48, 32, 16, 0].map((power) => {
      const digit = this.op("floor", this.op("mul", rest, constant(type, 2 ** -power)));
      rest = this.op("sub", rest, this.op("mul", digit, constant(type, 2 ** power)));
      return this.op("to_i32", digit);
    });
    const word = (k: number): Atom => this.op("or", this.op("shl", digits[k], 16), digits[k + 1]);
    return this.negateIf(this.op("lt", x, constant(type, 0)), { high: word(0), low: word(2) });
  }

  /**
   * At least 1 and at most `rest / divisor`, both unsigned, and right in its first 14 bits: the
   * quotient of their leading bits, with those of the divisor rounded up.
   */
  partOfQuotient(rest: Long, divisor: Long): Long {
    const [above, under] = [this.leadingBits(rest, 31), this.leadingBits(divisor, 15)];
    const roundedUp = this.op("add", under.leading, this.op("min", under.dropped, 1));
    const power = this.op("sub", above.dropped, under.dropped);
    const digits = this.op(
      "shr",
      this.op("div", above.leading, roundedUp),
      this.op("max", this.op("neg", power), 0),
    );
    return this.shiftLeft(this.widened(this.op("max", digits, 1)), this.op("max", power, 0));
  }

  private below(a: Atom, b: Atom): Atom {
    return this.op("lt", this.op("xor", a, MIN_INT), this.op("xor", b, MIN_INT));
  }

  private count(flag: Atom): Atom {
    return this.op("select", flag, 1, 0);
  }

  private isFar(distance: Atom): Atom {
    return this.op("ne", this.op("and", distance, 32), 0);
  }

  private shiftUnsigned(x: Atom, distance: Atom): Atom {
    const copiesOfSign = this.op("shl", this.op("shr", MIN_INT, distance), 1);
    return this.op("and", this.op("shr", x, distance), this.op("not", copiesOfSign));
  }
}

export const ZERO: Long = { high: int(0), low: int(0) };
