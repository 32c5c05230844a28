/** Bugs in the compiler, each blamed on the pass that it happened in. */
import { Diagnostic } from "./diagnostic.ts";

export class InternalError extends Error {
  constructor(
    readonly pass: string,
    cause: unknown,
  ) {
    super(cause instanceof Error ? cause.message : String(cause), { cause });
  }
}

/** Anything but a diagnostic is the fault of the pass. */
export function blame(pass: string, error: unknown): unknown {
  const isExpected = [Diagnostic, AggregateError, InternalError].some(
    (kind) => error instanceof kind,
  );
  return isExpected ? error : new InternalError(pass, error);
}

export function inPass<T>(pass: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw blame(pass, error);
  }
}
