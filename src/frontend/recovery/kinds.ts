/** The kinds of tokens that recovery tells apart, and which of them open and close a construct. */
import { tokenMatcher, type IToken } from "chevrotain";
import { Literal, Name, Prefix, T, Terminator, Text } from "../syntax/tokens.ts";

export const CLOSERS: Readonly<Partial<Record<string, string>>> = {
  "(": ")",
  "[": "]",
  "{": "}",
  let: "in",
  if: "else",
};

/** A keyword or symbol is its spelling, and any other token its class, such as `Name`. */
export function kindOf(token: IToken | undefined): string {
  return token?.tokenType.name ?? "EOF";
}

export function isTerminator(token: IToken | undefined): boolean {
  return token !== undefined && tokenMatcher(token, Terminator);
}

export function endsOperand(token: IToken | undefined): boolean {
  const types = [Name, Literal, Text, T[")"], T["]"], T["}"]];
  return token !== undefined && types.some((type) => tokenMatcher(token, type));
}

export function beginsOperand(token: IToken | undefined): boolean {
  const types = [Name, Literal, Text, Prefix, T["("], T["["], T["{"], T.if, T.let, T.time];
  return token !== undefined && types.some((type) => tokenMatcher(token, type));
}

/** Updates `open`, the numbers of the tokens that are still to be closed, for token `k`. */
export function follow(open: number[], tokens: readonly IToken[], k: number): void {
  const kind = kindOf(tokens[k]);
  if (CLOSERS[kind]) return void open.push(k);
  const isBracket = ")]}".includes(kind);
  if (!isBracket && kind !== "in" && kind !== "else") return;
  // A keyword closes nothing beyond a bracket, and a bracket of the wrong kind still closes one.
  const last = open.findLastIndex((i) => {
    return CLOSERS[kindOf(tokens[i])] === kind || "([{".includes(kindOf(tokens[i]));
  });
  if (last >= 0 && (isBracket || CLOSERS[kindOf(tokens[open[last]])] === kind)) open.length = last;
}
