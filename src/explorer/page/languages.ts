/**
 * Highlighting, by tokens alone. No grammar exists for NESL's IRs, and one for C would take too long
 * over the runtime that precedes each program.
 */
import {
  HighlightStyle,
  StreamLanguage,
  syntaxHighlighting,
  type StringStream,
} from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";

/** A token's pattern and its style. With `rest`, it only opens a token that may span lines. */
type Rule = readonly [pattern: RegExp, style: string | null, rest?: RegExp];

interface State {
  open?: { readonly style: string | null; readonly rest: RegExp };
}

function language(rules: readonly Rule[], languageData = {}): Extension {
  const token = (stream: StringStream, state: State): string | null => {
    if (!state.open) {
      const rule = rules.find(([pattern]) => stream.match(pattern));
      if (!rule) stream.next();
      const [, style = null, rest] = rule ?? [];
      if (!rest) return style;
      state.open = { style, rest };
    }
    const { style, rest } = state.open;
    if (stream.match(rest)) state.open = undefined;
    else stream.skipToEnd();
    return style;
  };
  return StreamLanguage.define<State>({ startState: () => ({}), token, languageData });
}

function words(list: string, flags = ""): RegExp {
  return new RegExp(`^(?:${list.replaceAll(" ", "|")})(?![\\w~])`, flags);
}

const PERCENT_COMMENT: Rule = [/^%/, "comment", /^[^%]*%/];
const STRING: Rule = [/^"/, "string", /^(?:[^"\\]|\\.)*"/];
const NUMBER: Rule = [/^(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+|L(?![\w~]))?/i, "number"];
const CALL: Rule = [/^[a-z_~][\w~^]*(?=\()/i, "variableName.function"];
const CHARACTER: Rule = [/^`.?/, "string"];

const nesl = language(
  [
    PERCENT_COMMENT,
    STRING,
    CHARACTER,
    NUMBER,
    [
      words("function datatype if then else let in closure pair time and or xor nand nor", "i"),
      "keyword",
    ],
    [words("t f", "i"), "number"],
    [/^(?:int|long|float|bool|char)(?![\w~(])/i, "typeName"],
    CALL,
    [/^[a-z_~][\w~]*|^![^\s(),;]+/i, null],
    [/^[{}|]/, "className"],
  ],
  { commentTokens: { block: { open: "%", close: "%" } }, closeBrackets: { brackets: [..."([{"] } },
);

const ir = language([
  PERCENT_COMMENT,
  STRING,
  CHARACTER,
  NUMBER,
  [
    words("function kernel let if then else loop continue return run using each in guard by"),
    "keyword",
  ],
  [words("int float bool char segdes"), "typeName"],
  [/^[+*]?[A-Z_][A-Z_]+\b/, "className"],
  CALL,
  [/^[a-z_~][\w~.^]*/i, null],
]);

/** For imp and every target. */
const braces = language([
  [/^\/\/.*/, "comment"],
  [/^\/\*/, "comment", /^.*?\*\//],
  [/^"(?:[^"\\]|\\.)*"|^'(?:[^'\\]|\\.)'/, "string"],
  [/^\d[\w.]*(?:(?<=[ep])[-+]\d+f?)?/, "number"],
  [/^#\w+/, "keyword"],
  [words("fn function var let const static inline struct typedef template"), "keyword"],
  [words("if else for while loop break continue return yield"), "keyword"],
  [words("host device inner launch fork workgroup KERNEL DEVICE __\\w+__"), "className"],
  [
    words("void char int float double real bool u?int\\d+_t Vector [iuf]32 array atomic vec4i"),
    "typeName",
  ],
  CALL,
  [/^\w+/, null],
]);

export const LANGUAGES = { nesl, ir, braces };

export type Language = keyof typeof LANGUAGES;

export const colours = syntaxHighlighting(
  HighlightStyle.define([
    { tag: tags.keyword, class: "token-keyword" },
    { tag: tags.comment, class: "token-comment" },
    { tag: tags.string, class: "token-string" },
    { tag: tags.number, class: "token-number" },
    { tag: tags.typeName, class: "token-type" },
    { tag: tags.className, class: "token-parallel" },
    { tag: tags.function(tags.variableName), class: "token-function" },
  ]),
);
