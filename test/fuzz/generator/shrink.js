// Smaller versions of a program: each has one node blanked, or replaced by a node from within it.
import { blank } from "./by-type.js";
import { descendants, render, replace } from "./tree.js";
import { sameType } from "./types.js";

const NEAREST_DESCENDANTS = 3;

function canReplace(inner, outer) {
  if (!sameType(inner.type, outer.type)) return false;
  const mentioned = new Set(render(inner).match(/[\w$]+/g));
  const isVisible = (name) => outer.visible.some((variable) => variable.name === name);
  return inner.visible.every(({ name }) => !mentioned.has(name) || isVisible(name));
}

function replacements(node) {
  if (node.simpler) return node.simpler;
  const inner = descendants(node).filter((other) => !other.simpler && canReplace(other, node));
  return [
    { ...node, parts: [blank(node.type)], simpler: [] },
    ...inner.slice(0, NEAREST_DESCENDANTS),
  ];
}

/**
 * Yields `[program, position]`. Every trial costs a compilation, so the search goes on from the
 * position of the last success, and comes back to the earlier nodes last.
 */
export function* smallerPrograms(program, from = 0) {
  const nodes = descendants(program);
  for (let step = 0; step < nodes.length; step++) {
    const position = (from + step) % nodes.length;
    for (const replacement of replacements(nodes[position]))
      yield [replace(program, nodes[position], replacement), position];
  }
}
