// Random NESL programs, as a fast-check arbitrary. A program binds some inputs and prints one line.
// It is well typed, total and deterministic by construction, and its work is bounded.
import fc from "fast-check";
import { checksum } from "./by-type.js";
import { formula } from "./floats.js";
import { grammar } from "./grammar.js";
import { data } from "./leaves.js";
import { withPrelude } from "./prelude.js";
import { Scope } from "./scope.js";
import { smallerPrograms } from "./shrink.js";
import { code, render, statement } from "./tree.js";
import { INT, sequence, volume } from "./types.js";

const around = (...thresholds) => thresholds.flatMap((n) => [n - 1, n, n + 1]);

/** Lengths at SIMD widths, sort cut-offs and block sizes. Floats need budgets of at most 2^18. */
const SCALES = [
  [200, { sizes: [1, 2, 6, ...around(4, 8)], budget: 1000 }],
  [160, { sizes: around(16, 24, 32, 48, 64), budget: 2500 }],
  [30, { sizes: around(256, 1024), budget: 8000 }],
  [8, { sizes: around(4096, 16_384), budget: 35_000 }],
  [2, { sizes: around(65_536), budget: 132_000 }],
];
const LARGEST_PRINTED = 100;

/** Binds a global to what each `make` gives, around what `finish` gives. */
function withGlobals(scope, [make, ...others], finish) {
  if (!make) return finish(scope);
  const [name, value] = [scope.globalName(), make(scope)];
  const rest = withGlobals(scope.bind(name, value.type), others, finish);
  return scope.node(rest.type, [statement(code`${name} = ${value}`), rest]);
}

function generate(random, { fuel, scales }) {
  const base = new Scope({ random, grammar, fuel: random.nextInt(...fuel) });
  const scope = base.with(base.weighted(scales));
  const input = (element) => (inner) =>
    data(inner, sequence(element ?? inner.someType(1)), "unknown");
  const inputs = [input(scope.pick([INT, sequence(INT)])), input()].slice(0, 1 + scope.below(2));
  const value = withGlobals(scope, inputs, (inner) => {
    const type = inner.weighted([
      [2, INT],
      [2, sequence(INT)],
      [5, sequence(inner.someType())],
      [1, inner.someType()],
    ]);
    const compute = (last) => last.expression(type, 1);
    // A result that is stored first cannot be fused with its checksum.
    const stored = (last) => last.node(last.variables.at(-1).type, [last.variables.at(-1).name]);
    return inner.chance(0.3) ? withGlobals(inner, [compute], stored) : compute(inner);
  });
  return { parts: volume(value.type) <= LARGEST_PRINTED ? [value] : checksum(value.type, value) };
}

class Programs extends fc.Arbitrary {
  constructor(make) {
    super();
    this.make = make;
  }

  generate(random) {
    return new fc.Value(this.make(random), undefined);
  }

  canShrinkWithoutContext() {
    return true;
  }

  shrink(program, position) {
    return new fc.Stream(smallerPrograms(program, position)).map((next) => new fc.Value(...next));
  }
}

export const programs = new Programs((random) =>
  generate(random, { fuel: [5, 24], scales: SCALES }),
);

/** Many more programs of the later kinds run in a minute. */
export const KINDS = {
  any: programs,
  // A few constructs each, over short sequences.
  small: new Programs((random) => generate(random, { fuel: [2, 6], scales: SCALES.slice(0, 2) })),
  // One formula over floats that round, overflow or are nan.
  formulas: new Programs((random) => ({ parts: [formula(new Scope({ random }))] })),
};

/** One NESL file that runs the programs in turn. */
export const sourceOf = (batch) =>
  withPrelude(batch.map((program, k) => `\n${render(program).replaceAll("$", k)}`).join(""));
