/** The lines typed in earlier sessions. A session works just as well if they cannot be kept. */
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";

export const HISTORY_LINES = 1000;

const PRIVATE = { mode: 0o600 };

function withHistoryFile<T>(use: (path: string) => T): T | undefined {
  try {
    const { NESSIE_HISTORY, XDG_STATE_HOME } = process.env;
    const folder = XDG_STATE_HOME || join(homedir(), ".local", "state");
    const path = NESSIE_HISTORY ?? join(folder, "nessie-ts", "history");
    return path === "" ? undefined : use(path);
  } catch {
    return undefined;
  }
}

/** The latest first. */
export function readHistory(): string[] {
  const all = withHistoryFile((path) => readFileSync(path, "utf8").split("\n").slice(0, -1)) ?? [];
  const recent = all.slice(-HISTORY_LINES);
  if (all.length > 2 * HISTORY_LINES)
    withHistoryFile((path) => writeFileSync(path, `${recent.join("\n")}\n`, PRIVATE));
  return recent.reverse();
}

/** Appends, so that sessions side by side lose nothing of each other's. */
export function appendHistory(line: string): void {
  if (line.trim() === "") return;
  withHistoryFile((path) => {
    mkdirSync(dirname(path), { recursive: true });
    appendFileSync(path, `${line}\n`, PRIVATE);
  });
}
