/** Shows a dump or generated code, with the source line of each line in the margin. */
import { codeFolding, foldEffect } from "@codemirror/language";
import { Compartment, EditorState, type Extension } from "@codemirror/state";
import { Decoration, EditorView, lineNumbers } from "@codemirror/view";
import type { Line, Listing } from "../protocol.ts";
import { colours, LANGUAGES, type Language } from "./languages.ts";
import { touches, type Lines } from "./sources.ts";
import { wrapping } from "./wrapping.ts";

const CHOSEN = Decoration.line({ class: "chosen" });
const NEAR_THE_TOP = { y: "start", yMargin: 110 } as const;

/** Where each of some consecutive lines starts. */
type Passage = number[];

export class ListingView {
  private readonly view = new EditorView();
  private readonly highlights = new Compartment();
  private lines: readonly Line[] = [];
  readonly element = this.view.dom;

  constructor(private readonly pick: (line: number) => void) {}

  /** With `inPlace`, it replaces an earlier version of the same listing, and does not scroll. */
  show(
    { lines, runtimeLines = 0 }: Listing,
    language: Language,
    selected: Lines,
    inPlace: boolean,
  ): void {
    const { view } = this;
    const position = view.scrollSnapshot();
    this.lines = lines;
    const extensions = [LANGUAGES[language], this.extensions(runtimeLines)];
    view.setState(
      EditorState.create({ doc: lines.map(({ text }) => text).join("\n"), extensions }),
    );
    if (runtimeLines > 0)
      view.dispatch({
        effects: foldEffect.of({ from: 0, to: view.state.doc.line(runtimeLines).to }),
      });
    const main = longest(this.mark(selected));
    view.dispatch({ effects: inPlace ? position : EditorView.scrollIntoView(main, NEAR_THE_TOP) });
  }

  /** Scrolls to the longest highlighted passage, unless some highlight is in sight. */
  highlight(selected: Lines): void {
    const passages = this.mark(selected);
    if (passages.length > 0 && !passages.flat().some((start) => this.isInSight(start)))
      this.view.dispatch({ effects: EditorView.scrollIntoView(longest(passages), NEAR_THE_TOP) });
  }

  private mark(selected: Lines): Passage[] {
    const { view, lines } = this;
    const passages: Passage[] = [];
    lines.forEach(({ sources }, k) => {
      if (!touches(selected, sources)) return;
      if (k === 0 || !touches(selected, lines[k - 1].sources)) passages.push([]);
      passages[passages.length - 1].push(view.state.doc.line(k + 1).from);
    });
    const decorations = Decoration.set(passages.flat().map((start) => CHOSEN.range(start)));
    view.dispatch({ effects: this.highlights.reconfigure(EditorView.decorations.of(decorations)) });
    return passages;
  }

  private isInSight(position: number): boolean {
    const { top, bottom } = this.view.lineBlockAt(position);
    const { scrollTop, clientHeight } = this.view.scrollDOM;
    return top >= scrollTop && bottom <= scrollTop + clientHeight;
  }

  private extensions(runtimeLines: number): Extension {
    const click = (event: MouseEvent, view: EditorView): void => {
      const { number } = view.state.doc.lineAt(view.posAtCoords(event, false));
      const source = this.lines[number - 1].sources.at(0);
      if (source !== undefined) this.pick(source);
    };
    return [
      colours,
      wrapping,
      this.highlights.of([]),
      EditorState.readOnly.of(true),
      EditorState.lineSeparator.of("\n"),
      EditorView.contentAttributes.of({ "aria-label": "What the compiler made" }),
      EditorView.domEventHandlers({ click }),
      lineNumbers({ formatNumber: (number) => this.margin(number) }),
      codeFolding({ placeholderText: `${runtimeLines.toLocaleString("en")} lines of runtime` }),
    ];
  }

  /** A source line is named where it changes. */
  private margin(number: number): string {
    const [before, here] = [number - 2, number - 1].map((k) => this.lines[k]?.sources[0]);
    return here === undefined || here === before ? "" : `${here}`;
  }
}

/** Where the longest starts. */
function longest(passages: readonly Passage[]): number {
  return passages.reduce((a, b) => (b.length > a.length ? b : a), []).at(0) ?? 0;
}
