/** The editor of the program. */
import { setDiagnostics, type Diagnostic } from "@codemirror/lint";
import { EditorState, Prec } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";
import { basicSetup } from "codemirror";
import type { Assistance } from "./assistance.ts";
import { colours, LANGUAGES } from "./languages.ts";
import type { Lines } from "./sources.ts";
import { wrapping } from "./wrapping.ts";

interface Listener {
  edited(text: string): void;
  selected(lines: Lines): void;
}

export class Editor {
  private readonly view: EditorView;

  constructor(
    parent: HTMLElement,
    private readonly listener: Listener,
    private readonly assistance: Assistance,
  ) {
    this.view = new EditorView({ parent });
  }

  /** Starts afresh, with nothing to undo. Gives the text with the editor's own line ends. */
  open(text: string): string {
    const extensions = [
      // This key runs the program, wherever the focus is.
      Prec.high(keymap.of([{ key: "Mod-Enter", run: () => true }])),
      basicSetup,
      LANGUAGES.nesl,
      this.assistance.extension,
      colours,
      wrapping,
      EditorView.contentAttributes.of({ "aria-label": "The NESL program" }),
      EditorView.updateListener.of(({ docChanged, selectionSet, state }) => {
        if (docChanged) this.listener.edited(state.doc.toString());
        else if (selectionSet) this.listener.selected(this.lines);
      }),
    ];
    this.view.setState(EditorState.create({ doc: text, extensions }));
    return this.view.state.doc.toString();
  }

  get lines(): Lines {
    const { doc, selection } = this.view.state;
    const { from, to } = selection.main;
    // A selection of whole lines ends at the start of the next.
    return { first: doc.lineAt(from).number, last: doc.lineAt(Math.max(from, to - 1)).number };
  }

  goToLine(line: number): void {
    const { doc } = this.view.state;
    this.view.dispatch({
      selection: { anchor: doc.line(Math.min(line, doc.lines)).from },
      scrollIntoView: true,
    });
  }

  goTo(offset: number): void {
    this.view.dispatch({ selection: { anchor: offset }, scrollIntoView: true });
    this.view.focus();
  }

  format(): Promise<void> {
    return this.assistance.format(this.view);
  }

  /** Underlines these places, and no others. */
  mark(problems: readonly Diagnostic[]): void {
    this.view.dispatch(setDiagnostics(this.view.state, problems));
  }
}
