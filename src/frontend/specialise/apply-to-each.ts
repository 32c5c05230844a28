/**
 * An apply-to-each becomes an `each` over positions that reads its sequences with `at`. With a
 * sieve, one `each` computes the flags, the elements of all the bindings are packed side by side,
 * and the body runs over what is left.
 */
import { elementsOf, sequenceOf, variable, type Atom } from "../../ir/syntax.ts";
import { tuple, UNEQUAL_LENGTHS } from "../mono/ir.ts";
import type { Each, Expr, Clause, Pattern } from "../mono/ir.ts";
import { freshVars, namesOf, type Frame, type Names } from "./frame.ts";

/** Something to iterate over. */
interface Source {
  length(): Atom;
  elementAt(position: Atom): readonly Atom[];
}

export function lowerEach(
  frame: Frame,
  expr: Each,
  names: Names,
  lower: (expr: Expr) => readonly Atom[],
): Atom {
  const { bindings, sieve, body, site } = expr;
  const patterns = tuple(bindings.map(({ pattern }) => pattern));
  const sources = bindings.map(({ pattern, value }): Source => {
    if (value.kind !== "primitive" || value.operation.kind !== "positions") {
      return sequenceSource(frame, lower(value)[0], pattern);
    }
    const [count] = lower(value.args[0]);
    return { length: () => count, elementAt: (position) => [position] };
  });

  // Each element draws from a state of its own, so the numbers do not depend on the schedule.
  const run = (source: Source, { value, effects }: Clause, resultNames: Names): Atom => {
    const { state, unit } = frame;
    const result = tabulate(frame, source.length(), resultNames, (position) => {
      frame.bind(patterns, source.elementAt(position));
      if (effects.usesGenerator) {
        frame.state = frame.call(unit.generator.forked, [...state, position], site);
      }
      return lower(value);
    });
    if (effects.usesGenerator) frame.state = frame.call(unit.generator.advanced, state, site);
    return result;
  };

  frame.span = site?.span;
  const zipped = inLockstep(frame, sources, expr);
  if (!sieve) return run(zipped, body, names);
  const flags = run(zipped, sieve, ["flags"]);
  const elements = tabulate(frame, zipped.length(), [], (position) => zipped.elementAt(position));
  const [kept] = frame.emit({ kind: "pack" }, [elements, flags], [elements]);
  return run(sequenceSource(frame, kept, patterns), body, names);
}

function sequenceSource(frame: Frame, sequence: Atom, pattern: Pattern): Source {
  return {
    length: () => frame.emit({ kind: "length" }, [sequence], ["i32"])[0],
    elementAt: (position) => {
      const results = freshVars(elementsOf(sequence), namesOf(pattern));
      return frame.add({ kind: "at" }, [sequence, position], results);
    },
  };
}

function inLockstep(frame: Frame, sources: readonly Source[], { site }: Each): Source {
  const length = sources
    .map((source) => source.length())
    .reduce((n, other) => {
      const equal = frame.scalar("eq", n, other);
      return frame.guard(equal, frame.site(site), n, UNEQUAL_LENGTHS, n, other);
    });
  return {
    length: () => length,
    elementAt: (position) => sources.flatMap((source) => source.elementAt(position)),
  };
}

export function tabulate(
  frame: Frame,
  count: Atom,
  names: Names,
  element: (position: Atom) => readonly Atom[],
): Atom {
  const position = variable("i", "i32");
  const block = frame.block([position], () => element(position));
  const type = sequenceOf(block.results.map((result) => result.type));
  return frame.add({ kind: "each" }, [count], freshVars([type], names), [block])[0];
}
