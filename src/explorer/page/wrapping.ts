/** Wraps long lines of code, and indents each continuation a little more than its line. */
import { Decoration, EditorView, type DecorationSet } from "@codemirror/view";

const FURTHER = 4;
const DEEPEST = 32;

function hangingIndents({ state: { doc }, viewport }: EditorView): DecorationSet {
  const decorations = [];
  for (let n = doc.lineAt(viewport.from).number; n <= doc.lineAt(viewport.to).number; n++) {
    const { from, text } = doc.line(n);
    const style = `--hang: ${Math.min(text.search(/[^ ]|$/) + FURTHER, DEEPEST)}ch`;
    decorations.push(Decoration.line({ attributes: { style } }).range(from));
  }
  return Decoration.set(decorations);
}

export const wrapping = [EditorView.lineWrapping, EditorView.decorations.of(hangingIndents)];
