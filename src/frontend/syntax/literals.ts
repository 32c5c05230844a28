/** The values that literal tokens stand for. */
import type { IToken } from "chevrotain";
import { Diagnostic } from "../../source/diagnostic.ts";
import type { Span } from "../../source/span.ts";
import type { BaseType, Expr } from "./ast.ts";
import { Char, Float, Int, T } from "./tokens.ts";

export function literal(token: IToken, span: Span): Expr {
  const { tokenType, image } = token;
  const scalar = (base: BaseType, value: number): Expr => ({ kind: "literal", base, value, span });
  if (tokenType === Int) return scalar("int", wrappedInt(image));
  if (tokenType === Float) return scalar("float", Number(image));
  if (tokenType === Char) return scalar("char", charCode(image[1], span));
  if (tokenType === T.t || tokenType === T.f) return scalar("bool", Number(tokenType === T.t));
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
