/** The editor's hover, completion and formatting, which the language services provide from a worker. */
import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { EditorState, type Extension } from "@codemirror/state";
import { hoverTooltip, keymap, type EditorView, type Tooltip } from "@codemirror/view";
import { MACHINES, type Description } from "../../services/types.ts";
import type { Program } from "../session.ts";
import { html } from "./dom.ts";
import { ServiceThread } from "./workers.ts";

const TYPES = { function: "function", variable: "variable", datatype: "class", keyword: "keyword" };

export class Assistance {
  readonly services = new ServiceThread();
  /** Compiling takes too long to share a thread with the answers to typing. */
  private readonly explainer = new ServiceThread();
  private explained: Program | undefined;

  /** `program` gives what the editor holds now. */
  constructor(private readonly program: () => Program) {}

  get extension(): Extension {
    const languageData = [{ autocomplete: (context: CompletionContext) => this.complete(context) }];
    return [
      hoverTooltip((_, offset, side) => this.hover(side < 0 ? offset - 1 : offset), {
        hideOnChange: true,
      }),
      EditorState.languageData.of(() => languageData),
      keymap.of([{ key: "Shift-Alt-f", run: (view) => (void this.format(view), true) }]),
    ];
  }

  async format(view: EditorView): Promise<void> {
    const program = this.program();
    const edits = await this.services.ask(program, "format");
    if (!edits || program !== this.program()) return;
    view.dispatch({
      changes: edits.map(({ start, end, text }) => ({ from: start, to: end, insert: text })),
    });
  }

  private async hover(offset: number): Promise<Tooltip | null> {
    const program = this.program();
    const hover = await this.services.ask(program, "hover", offset);
    if (!hover) return null;
    const dom = card(hover);
    if (hover.isApplyToEach) void this.tellFates(dom, program, hover.place.start);
    // An apply-to-each has names inside it, which have their own tooltips.
    const [pos, end] = hover.isApplyToEach
      ? [offset, offset + 1]
      : [hover.place.start, hover.place.end];
    return { pos, end, create: () => ({ dom }) };
  }

  private async tellFates(parent: HTMLElement, program: Program, start: number): Promise<void> {
    if (program !== this.explained) this.explainer.abandon();
    this.explained = program;
    for (const machine of MACHINES) {
      const pending = html("span", {}, "Compiling…");
      parent.append(html("p", {}, html("b", {}, `${machine}. `), pending));
      const sentences = await this.explainer.ask(program, "fate", start, machine);
      if (program !== this.explained) return;
      pending.replaceWith(...prose(sentences?.join(" ") ?? "The program could not be compiled."));
    }
  }

  private async complete(context: CompletionContext): Promise<CompletionResult | null> {
    const word = context.matchBefore(/(?<![\w~.])[a-z_~][\w~]*/i);
    if (!word && !context.explicit) return null;
    const [program, offset] = [this.program(), context.pos];
    const info = async ({ label }: Completion): Promise<Node | null> => {
      const description = await this.services.ask(program, "describe", offset, label);
      return description ? card(description) : null;
    };
    const completions = (await this.services.ask(program, "complete", offset)) ?? [];
    const options = completions.map(({ label, kind }) => ({ label, type: TYPES[kind], info }));
    return { from: word?.from ?? offset, options, validFor: /^[\w~]*$/ };
  }
}

function card({ code, doc }: Description): HTMLElement {
  return html(
    "div",
    { class: "description" },
    html("pre", {}, code),
    ...(doc ? [html("p", {}, ...prose(doc))] : []),
  );
}

/** What stands between backquotes is code. */
function prose(text: string): (string | HTMLElement)[] {
  return text.split("`").map((part, k) => (k % 2 === 0 ? part : html("code", {}, part)));
}
