/** The ways in which files, tools and child processes fail. */

/** A tool is missing or does not work, or a file cannot be read. */
export class Unavailable extends Error {}

/** A signal arrived while a child process ran, and the child has been stopped. */
export class Signalled extends Error {
  constructor(readonly signal: NodeJS.Signals) {
    super();
  }
}

/** A child process has failed, and has said why itself. `code` is its exit status. */
export class Reported extends Error {
  constructor(readonly code: number) {
    super();
  }
}

/** The system's reason, without Node's code and path. */
export function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return /^[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}
