/**
 * The formatter. It changes only the white space between words, so its result is a list of edits:
 *
 *   x=[1,2];        insert " " at 1, at 2 and at 5, and a line end at 8
 *
 * Before it gives any, it reads its own output back and compares every token and comment.
 */
import { printer } from "prettier/doc";
import { diagnose } from "../frontend/diagnose.ts";
import { Parser } from "../frontend/syntax/parser.ts";
import { createLexer } from "../frontend/syntax/tokens.ts";
import { refusal } from "../source/diagnostic.ts";
import type { Edit } from "../source/edits.ts";
import type { SourceFile } from "../source/span.ts";
import type { Doc } from "./gaps.ts";
import { layOut } from "./layout.ts";
import { readTokens, type Word } from "./tokens.ts";
import { readTree } from "./tree.ts";

export const LINE_WIDTH = 100;

/** Its methods throw what the parser does for a syntax error. Lines must end in `\n` alone. */
export class Formatter {
  private readonly parser = new Parser();
  private readonly lexer = createLexer(false);

  document(file: SourceFile): Doc {
    const statements = this.parser.parseWithCommands(file);
    return layOut(readTree(file.text, readTokens(this.lexer, file.text), statements));
  }

  /** In order. A formatted file has none. */
  edits(file: SourceFile): Edit[] {
    const options = { printWidth: LINE_WIDTH, tabWidth: 2 };
    const { formatted } = printer.printDocToString(this.document(file), options);
    const [before, after] = [this.words(file.text), this.words(formatted)];
    const endOf = (words: readonly Word[], k: number): number =>
      k < 0 ? 0 : words[k].start + words[k].text.length;
    return before.flatMap((word, k) => {
      if (word.text !== after[k].text) throw new Error(`formatting would change \`${word.text}\``);
      const [start, end] = [endOf(before, k - 1), word.start];
      const text = formatted.slice(endOf(after, k - 1), after[k].start);
      return text === file.text.slice(start, end) ? [] : { start, end, text };
    });
  }

  private words(text: string): Word[] {
    const words: Word[] = [];
    for (const token of readTokens(this.lexer, text)) {
      for (const comment of token.comments) words.push(comment);
      words.push(token);
    }
    return words;
  }
}

/** Throws the syntax errors that parse, such as a missing `;`. Joining their lines would hide what was meant. */
export function refuseMistakes(file: SourceFile): void {
  const errors = diagnose(file).errors.filter(({ kind }) => kind === "syntax");
  if (errors.length > 0) throw refusal(errors);
}
