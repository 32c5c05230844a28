/**
 * Turns the concrete syntax tree into one of Prettier's documents. What does not fit on a line
 * breaks before a keyword or an operator, and lines up under its own beginning:
 *
 *   if #keys <= 1 then keys
 *   else let pivot = keys[#keys / 2];
 *            parts = {quicksort(part)
 *                     : part in split(keys, pivot)}
 *        in flatten(parts)
 *
 * Prettier aligns to the indentation, not to the column that it has reached. The two agree here,
 * because whatever takes several lines either starts a line or follows text of a known width.
 */
import { builders, utils } from "prettier/doc";
import { T } from "../frontend/syntax/tokens.ts";
import { gapBefore, verbatim, type Doc } from "./gaps.ts";
import { firstToken, type Branch, type Node } from "./tree.ts";

const { align, group, hardline, ifBreak, line, softline } = builders;

const INDENT = 2;
/** Arguments line up after a name of up to this length. Longer ones left the library's too little room. */
const LONGEST_HANGING_NAME = 24;
/** Brackets around this many characters, such as `[i + 1]`, are never worth breaking. */
const LONGEST_UNBROKEN = 12;

export function layOut(node: Node): Doc {
  if (node.kind === "token") return verbatim(node);
  const { parts } = node;
  const [first, second] = parts;
  switch (node.kind) {
    case "file":
      return parts.map((part) => after(hardline, part));
    case "statement":
      return [layOut(first), after(firstToken(second).type === T.$ ? " " : "", second)];
    case "header":
      return fill(entries(parts), INDENT);
    case "binding":
      return binding(parts);
    case "clause":
    case "prefix": {
      const space = node.kind === "clause" ? " " : "";
      return [layOut(first), hang(widthOf(first) + space.length, after(space, second))];
    }
    case "list":
      return list(parts);
    case "chain":
      if (parts.length > 2 || !isTiny(first)) return fill(entries(parts));
      return [layOut(first), hang(widthOf(first) + 1, after(" ", second))];
    case "each":
      return fill(entries(parts));
    case "apply":
      return application(parts);
    case "bracket":
      return bracket(node, 0);
    case "range": {
      const space = parts.some(({ kind }) => kind === "chain") ? " " : "";
      return [layOut(first), parts.slice(1).map((part) => after(space, part))];
    }
    case "if":
      return conditional(parts);
    case "let":
      return stack(entries(parts), parts.length > 2 || startsLine(second));
  }
}

/** One of several things that may each start a line. */
interface Entry {
  readonly node: Node;
  readonly doc: Doc;
}

function entries(nodes: readonly Node[]): Entry[] {
  return nodes.map((node) => ({ node, doc: layOut(node) }));
}

function after(separator: Doc, node: Node, doc = layOut(node)): Doc {
  return [gapBefore(firstToken(node), separator), doc];
}

/** Spaces, even where Prettier is set to indent with tabs. */
function hang(columns: number, doc: Doc): Doc {
  return columns === 0 ? doc : align(" ".repeat(columns), doc);
}

/** All on one line, or each on its own. */
function stack([first, ...rest]: readonly Entry[], shouldBreak: boolean): Doc {
  return group([first.doc, rest.map(({ node, doc }) => after(line, node, doc))], { shouldBreak });
}

/**
 * As many on a line as fit, except that one of several lines shares none of them. Prettier's own
 * `fill` does not leave room for the brackets that close after the last.
 */
function fill(all: readonly Entry[], indent = 0): Doc {
  const ids = all.map(() => Symbol());
  return group(
    all.map(({ node, doc }, k) => {
      const entry = group(doc, { id: ids[k] });
      if (k === 0) return entry;
      const gap = gapBefore(firstToken(node), line);
      if (gap !== line) return hang(indent, [gap, entry]);
      const isAfterSeveralLines = { groupId: ids[k - 1] };
      return hang(indent, [
        ifBreak(line, "", isAfterSeveralLines),
        group([ifBreak("", line, isAfterSeveralLines), entry]),
      ]);
    }),
  );
}

function binding([left, binder, right]: readonly Node[]): Doc {
  const head = [layOut(left), after(" ", binder)];
  // The parameters of a `=>` stay beside its name.
  const staysBeside =
    right.kind === "binding" || (right.kind === "token" && widthOf(right) <= LONGEST_UNBROKEN);
  if (staysBeside && left.kind !== "header")
    return [head, right.kind === "token" ? hang(INDENT, after(" ", right)) : after(" ", right)];
  if (isTiny(left)) return [head, hang(widthOf(left) + widthOf(binder) + 2, after(" ", right))];
  return group([head, hang(INDENT, after(line, right))]);
}

function list(parts: readonly Node[]): Doc {
  const items = parts.flatMap((node, k) =>
    k % 2 === 0
      ? { node, doc: [layOut(node), k + 1 < parts.length ? after("", parts[k + 1]) : ""] }
      : [],
  );
  const isOfLet = ({ node }: Entry): boolean =>
    node.kind === "binding" && firstToken(node.parts[1]).type === T["="];
  if (items.every(isOfLet)) return stack(items, items.length > 1);
  const isRow = ({ node }: Entry): boolean => firstToken(node).type === T["["];
  if (items.length > 1 && items.every(isRow)) return stack(items, startsLine(items[1].node));
  return fill(items);
}

function conditional(parts: readonly Node[]): Doc {
  const arms = parts.flatMap((node, k) =>
    k % 2 === 0 ? { node, doc: fill(entries(parts.slice(k, k + 2))) } : [],
  );
  return stack(arms, arms.length > 2 || startsLine(arms[1].node));
}

function application([callee, ...operands]: readonly Node[]): Doc {
  // The type in `[] (int, float)` is no argument.
  const isTyped = callee.kind === "bracket" && callee.parts.length === 2;
  let column = widthOf(callee);
  const docs = operands.map((operand, k) => {
    const isTight = operand.kind === "bracket" && firstToken(operand).type !== T["{"];
    const space = isTight && !(isTyped && k === 0) ? "" : " ";
    const start = column + space.length;
    column = start + widthOf(operand);
    const doc =
      operand.kind === "bracket"
        ? bracket(operand, start)
        : hang(start <= LONGEST_HANGING_NAME ? start : INDENT, layOut(operand));
    return after(space, operand, doc);
  });
  return [layOut(callee), docs];
}

/** `column` is how far the opener is from the indentation. */
function bracket(node: Branch, column: number): Doc {
  const [opener, contents, closer] = node.parts;
  if (node.parts.length === 2) return [layOut(opener), after("", contents)];
  const doc = layOut(contents);
  const isShort = widthOf(contents) <= LONGEST_UNBROKEN && !utils.willBreak(doc);
  const inside =
    isShort || column <= LONGEST_HANGING_NAME
      ? hang(column + 1, after("", contents, isShort ? utils.removeLines(doc) : doc))
      : hang(INDENT, after(softline, contents, doc));
  return group([layOut(opener), inside, after("", closer)]);
}

/** Too short to stand on a line by itself, as in `k * (…)` and `n = …`. */
function isTiny(node: Node): boolean {
  return node.kind === "token" && node.text.length <= INDENT;
}

/** Whether the author broke the line before it. */
function startsLine(node: Node): boolean {
  return firstToken(node).breaks > 0;
}

/** The characters of its tokens. */
function widthOf(node: Node): number {
  if (node.kind === "token") return node.text.length;
  return node.parts.reduce((sum, part) => sum + widthOf(part), 0);
}
