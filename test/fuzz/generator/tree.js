// Generated expressions. A node is fixed text around holes, and each hole holds another node.
// Every guard that keeps a program total is in the fixed text, so any expression of the right type
// may fill a hole: that is what lets the shrinker work on the tree without knowing NESL.
//
//   node = { type, parts, visible, simpler? }      `visible` is the variables in scope
//   part = text | node | { statement: parts }      a statement moves to the top level

/** A template literal, as a list of parts. */
export const code = (texts, ...values) =>
  texts.flatMap((text, k) => [text, values[k] ?? []].flat(Infinity)).map(asPart);

const asPart = (part) => (typeof part === "number" ? String(part) : part);

export const separated = (items, separator) =>
  items.flatMap((item, k) => (k === 0 ? [item] : [separator, item]));

export const statement = (parts) => ({ statement: parts });

/** The statements that an expression needs, and last the expression itself. */
export function render(node) {
  const statements = [];
  const textOf = (part) => {
    if (typeof part === "string") return part;
    const text = (part.statement ?? part.parts).map(textOf).join("");
    if (!part.statement) return text;
    statements.push(`${text};\n`);
    return "";
  };
  const last = textOf(node);
  return `${statements.join("")}${last};\n`;
}

/** The nodes below `node`, outermost first. */
export function descendants(node) {
  return (node.statement ?? node.parts)
    .filter((part) => typeof part !== "string")
    .flatMap((part) => (part.statement ? descendants(part) : [part, ...descendants(part)]));
}

export function replace(part, old, replacement) {
  if (part === old) return replacement;
  if (typeof part === "string") return part;
  const key = part.statement ? "statement" : "parts";
  return { ...part, [key]: part[key].map((inner) => replace(inner, old, replacement)) };
}
