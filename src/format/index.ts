/** The entry of `dist/formatter.cjs`, which the `format` command loads when it runs. */
import { decodeText } from "../data/text.ts";
import { errorsOf } from "../source/diagnostic.ts";
import { applyEdits } from "../source/edits.ts";
import { Formatter, refuseMistakes } from "./format.ts";
import { editBytes } from "./saved-file.ts";

export { Formatter };

/** The formatted file, or the report of why it is refused. Errors keep no class across bundles. */
export function formatFile(
  formatter: Formatter,
  name: string,
  bytes: Uint8Array,
): Uint8Array | string {
  const text = decodeText(bytes);
  try {
    refuseMistakes({ name, text });
    const edits = formatter.edits({ name, text });
    if (edits.length === 0) return bytes;
    const formatted = editBytes(bytes, edits);
    if (decodeText(formatted) === applyEdits(text, edits)) return formatted;
    return `${name}: error: its encoding would be unclear after formatting; save it as UTF-8\n`;
  } catch (error) {
    const faults = errorsOf(error);
    if (faults.length === 0) throw error;
    return faults.map((fault) => `${fault.render()}\n`).join("");
  }
}
