/** The values that literal tokens stand for. */
import type { IToken } from "chevrotain";
import { MAX_INT, MAX_LONG, MIN_LONG, type ScalarValue } from "../../ir/scalar-types.ts";
import { Diagnostic } from "../../source/diagnostic.ts";
import type { Span } from "../../source/span.ts";
import type { BaseType, Expr } from "./ast.ts";
import { Char, Float, Int, Long, Name, T, Text } from "./tokens.ts";

export function literal(token: IToken, span: Span): Expr {
  const { tokenType, image } = token;
  const scalar = (base: BaseType, value: ScalarValue): Expr => ({
    kind: "literal",
    base,
    value,
    span,
  });
  if (tokenType === Int) return scalar("int", wrappedInt(image));
  if (tokenType === Long) return scalar("long", longValue(image, span));
  if (tokenType === Float) return scalar("float", Number(image));
  if (tokenType === Char) return scalar("char", charCode(image[1], span));
  if (tokenType === T.t || tokenType === T.f) return scalar("bool", Number(tokenType === T.t));
  return { kind: "string", bytes: new TextEncoder().encode(stringContents(token)), span };
}

/** The text between the quotes, without the backslashes that protect characters. */
export function stringContents({ image }: IToken): string {
  return image.slice(1, -1).replace(/\\([\s\S])/g, "$1");
}

/** Inference checks the exact range, once any minus sign has joined the literal. */
function longValue(image: string, span: Span): bigint {
  const digits = image.slice(0, -1).replace(/^0+(?=.)/, "");
  if (digits.length > String(MAX_LONG).length) throw tooLargeForLong(span);
  return BigInt(digits);
}

export function tooLargeForLong(span: Span): Diagnostic {
  return new Diagnostic(
    "syntax",
    `this is out of range: a long is from ${MIN_LONG} to ${MAX_LONG}`,
    span,
  );
}

/** What token `k`, if it is a literal, means that its author is unlikely to have meant. */
export function pitfallOf(tokens: readonly IToken[], k: number): string | undefined {
  const { tokenType, image } = tokens[k];
  const previous = tokens[k - 1] as IToken | undefined;
  if (tokenType === Int && previous?.image === "-" && Number(image) > 0) {
    const [sequence, open, , , close] = tokens.slice(Math.max(0, k - 3), k + 2);
    if (sequence.tokenType === Name && open.image === "[" && close?.image === "]")
      return `a negative index is out of range; to count from the end, write \`${sequence.image}[#${sequence.image} - ${image}]\``;
  }
  if (tokenType === Int && Number(image) > MAX_INT + Number(previous?.image === "-")) {
    const remedy =
      Number(image) <= Number(MAX_LONG) && BigInt(image) <= MAX_LONG
        ? `write \`${image}L\` for a long`
        : "even a long, with `L`, is too short";
    return `an int has 32 bits, so this wraps to ${wrappedInt(image)}; ${remedy}`;
  }
  const escapes = tokenType === Text ? (image.match(/\\[\s\S]/g) ?? []) : [];
  const escape = escapes.find((one) => one === "\\n" || one === "\\t");
  const name = escape === "\\n" ? "newline" : "tab";
  return (
    escape &&
    `\`${escape}\` is just the letter ${escape[1]}; for a ${name}, append \`[${name}]\` with \`++\``
  );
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
