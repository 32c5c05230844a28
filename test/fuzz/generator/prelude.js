// Completes generated text with the definitions of prelude.nesl that it needs.
import { readFileSync } from "node:fs";

const DEFINITIONS = readFileSync(new URL("prelude.nesl", import.meta.url), "utf8")
  .replace(/%[^%]*%\n/g, "")
  .trim()
  .split("\n\n")
  .map((text) => ({ text, name: /^(?:function |datatype )?(\w+)/.exec(text)[1] }));

export const withPrelude = (body) =>
  DEFINITIONS.reduceRight(
    (rest, { name, text }) => (new RegExp(`\\b${name}\\b`).test(rest) ? `${text}\n${rest}` : rest),
    body,
  );
