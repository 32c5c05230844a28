/** A fault of the user's program, found before it runs (`syntax`, `name`, `type`) or while it does. */
import { excerpt, location, type Span } from "./span.ts";

export class Diagnostic extends Error {
  constructor(
    readonly kind: "syntax" | "name" | "type" | "input" | "runtime",
    message: string,
    readonly span: Span,
  ) {
    super(message);
  }

  render(): string {
    return `${location(this.span)}: error: ${this.message}\n${excerpt(this.span)}`;
  }
}

/** Something that is valid, and probably a mistake. */
export class Warning {
  constructor(
    readonly message: string,
    readonly span: Span,
  ) {}

  render(): string {
    return `${location(this.span)}: warning: ${this.message}\n${excerpt(this.span)}`;
  }
}

export type Warn = (warning: Warning) => void;
