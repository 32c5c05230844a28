/** The values that literal tokens stand for. */
import type { IToken } from "chevrotain";
import { Diagnostic } from "../../source/diagnostic.ts";
import type { Span } from "../../source/span.ts";
import type { Expr } from "./ast.ts";
import { Char, Float, Int, T } from "./tokens.ts";

export function literal(token: IToken, span: Span): Expr {
  const { tokenType, image } = token;
  const common = { kind: "literal", span } as const;
  if (tokenType === Int) return { ...common, base: "int", value: wrappedInt(image) };
  if (tokenType === Float) return { ...common, base: "float", value: Number(image) };
  if (tokenType === Char) return { ...common, base: "char", value: charCode(image[1], span) };
  if (tokenType === T.t) return { ...common, base: "bool", value: 1 };
  if (tokenType === T.f) return { ...common, base: "bool", value: 0 };
  return { kind: "string", bytes: new TextEncoder().encode(stringContents(token)), span };
}

/** The text between the quotes, without the backslashes that protect characters. */
export function stringContents({ image }: IToken): string {
  return image.slice(1, -1).replace(/\\([\s\S])/g, "$1");
}

function wrappedInt(digits: string): number {
  let value = 0;
  for (const digit of digits) value = (value * 10 + Number(digit)) | 0;
  return value;
}

function charCode(character: string, span: Span): number {
  const code = character.replace(/[\u00a0\u202f]/, " ").charCodeAt(0);
  if (code < 128) return code;
  const message = "a char is one byte, and this character takes several; write it in a string";
  throw new Diagnostic("syntax", message, span);
}
