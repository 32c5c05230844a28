/**
 * Prints what lies before a token: the layout's own separator, or else the author's comments.
 *
 *   a = 1;   % one %           a = 1; % one %
 *        % two %               % two %
 *   b = % three %  2;          b = % three % 2;
 *
 * A comment has a line break before or after it exactly if it had one. So it stays with what it is
 * about, and a second formatting sees it as the first did.
 */
import { builders, utils } from "prettier/doc";
import { isBlankChar, type Token, type Word } from "./tokens.ts";

export type Doc = builders.Doc;

const { hardline, lineSuffix } = builders;

/** A `separator` that is a `hardline` keeps one blank line where the author had any. */
export function gapBefore(token: Token, separator: Doc): Doc {
  const { comments, previous } = token;
  const mustBreak = separator === hardline;
  if (comments.length === 0) {
    if (mustBreak) return previous === "" ? "" : lineBreaks(token);
    if (isBlankChar(previous)) return separator === "" ? "" : " ";
    return separator === "" && wouldJoin(token) ? " " : separator;
  }
  const startsLine = (word: Word): boolean => word.breaks > 0 || (mustBreak && word === token);
  const words = [...comments, token];
  const nextLine = previous === "" ? 0 : words.findIndex(startsLine);
  return words.map((word, k) => {
    const isHugged =
      word === token ? /^[,;)\]}]$/.test(word.text) : k === 0 && /^[([{]?$/.test(previous);
    const space = isHugged && k >= nextLine ? "" : " ";
    const isFirst = k === 0 && previous === "";
    const doc = [
      startsLine(word) && !isFirst ? lineBreaks(word) : space,
      word === token ? "" : verbatim(word),
    ];
    // A comment at the end of a line does not count towards its width.
    return k < nextLine ? lineSuffix(doc) : doc;
  });
}

export function verbatim({ text }: Word): Doc {
  return text.includes("\n") ? utils.replaceEndOfLine(text) : text;
}

function lineBreaks({ text, breaks }: Word): Doc {
  return breaks > 1 && text !== "" ? [hardline, hardline] : hardline;
}

/** A name that begins with `!` runs on to a blank, a parenthesis, a comma or a `;`. */
function wouldJoin({ previous, text }: Token): boolean {
  return previous.startsWith("!") ? !/^[(),;]/.test(text) : previous === "-" && text === "-";
}
