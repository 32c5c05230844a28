/** A fault of the user's program, found before it runs (`syntax`, `name`, `type`) or while it does. */
import { excerpt, location, type Span } from "./span.ts";

/** Another place that explains a fault, such as what fixed a type. */
export interface Related {
  readonly message: string;
  readonly span: Span;
}

function rendered(label: string, { message, span }: Related): string {
  return `${location(span)}: ${label}: ${message}\n${excerpt(span)}`;
}

export class Diagnostic extends Error {
  constructor(
    readonly kind: "syntax" | "name" | "type" | "input" | "runtime",
    message: string,
    readonly span: Span,
    readonly related: readonly Related[] = [],
  ) {
    super(message);
  }

  render(): string {
    const notes = this.related.map((place) => rendered("note", place));
    return [rendered("error", this), ...notes].join("\n");
  }
}

/** What to throw for a program's errors: the only one, or an `AggregateError` of them all. */
export function refusal(errors: readonly Diagnostic[]): Error {
  return errors.length === 1 ? errors[0] : new AggregateError(errors, errors[0].message);
}

/** The errors of a `refusal`. Anything else has none. */
export function errorsOf(thrown: unknown): Diagnostic[] {
  const all: unknown[] = thrown instanceof AggregateError ? thrown.errors : [thrown];
  return all.filter((error) => error instanceof Diagnostic);
}

/** Something that is valid, and probably a mistake. */
export class Warning {
  constructor(
    readonly message: string,
    readonly span: Span,
  ) {}

  render(): string {
    return rendered("warning", this);
  }
}

export type Warn = (warning: Warning) => void;
