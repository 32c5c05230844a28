/** The text of a value, cut down for a terminal. */
import { echoText, type Echoed } from "../../runtime/js/echo.ts";

/** About a screen. It is less than the chunks in which `echoText` writes, so a long text is never finished. */
const MOST_BYTES = 4096;
const EDGES = [Infinity, 10, 3, 1];

class TooLong extends Error {}

/** Shows as much of the ends of each sequence as fits, and says whether that left anything out. */
export function abbreviate(
  { format, leaves }: Echoed,
  write: (bytes: Uint8Array) => void,
): boolean {
  const ifShort = (bytes: Uint8Array): void => {
    if (bytes.length > MOST_BYTES) throw new TooLong();
    write(bytes);
  };
  for (const edge of EDGES) {
    try {
      echoText(format, leaves, edge === EDGES.at(-1) ? write : ifShort, edge);
      return edge !== Infinity;
    } catch (error) {
      if (!(error instanceof TooLong)) throw error;
    }
  }
  return true;
}
