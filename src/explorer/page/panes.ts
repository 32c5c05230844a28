/** The right-hand side: a tab for each stage and target, and what the compiler made of the program. */
import type { Drawings, Notes, View } from "../protocol.ts";
import { CHOICES, type Pane } from "../session.ts";
import { byId, html } from "./dom.ts";
import { figure, legend } from "./drawing.ts";
import type { Language } from "./languages.ts";
import { ListingView } from "./listing.ts";
import { from, highlightWithin, onPickWithin, type Lines } from "./sources.ts";

const PANES: Record<Pane, readonly [title: string, caption: string, language?: Language]> = {
  ast: ["Syntax", "The syntax tree, with the shorthands expanded."],
  types: ["Types", "The inferred type of every definition and of its variables."],
  mono: ["Mono", "One copy of each function for each type that it is used at."],
  core: ["Core", "First-order, monomorphic and A-normal. The parallelism is still nested."],
  vcode: ["VCODE", "After flattening: flat and segmented vector instructions, with their shapes."],
  "lambda-cu": ["λcu", "Host code that runs kernels, one for each vector instruction."],
  pdg: ["Fusion graph", "What depends on what. Each shaded cluster becomes one kernel."],
  fused: ["Fused", "λcu after fusion and memory planning."],
  imp: ["imp", "Loops, loads, stores and launches, from which every target is printed.", "braces"],
  cuda: [
    "CUDA",
    "One self-contained file of CUDA C, with its kernels and the host code that launches them.",
    "braces",
  ],
  wgsl: ["WGSL", "The shaders for WebGPU. The runtime adds their bindings.", "braces"],
  c: ["C", "One file of C, with threads and vector lanes.", "braces"],
  js: ["JS", "The program that Run gives to the JavaScript runtime.", "braces"],
  explain: ["Explain", "What became of each apply-to-each, and why kernels were left apart."],
};

/** The panes that show a stage, rather than a target. */
const STAGES = CHOICES.pane.slice(0, CHOICES.pane.indexOf("cuda"));

interface Listener {
  chose(pane: Pane): void;
  picked(line: number): void;
}

export class Panes {
  private readonly element = byId("pane");
  private readonly tabs = new Map<Pane, HTMLElement>();
  private readonly listing: ListingView;
  private readonly sheet = html("div", { class: "sheet", tabindex: 0 });

  constructor(listener: Listener) {
    this.listing = new ListingView(listener.picked);
    this.element.append(this.listing.element, this.sheet);
    onPickWithin(this.sheet, listener.picked);
    CHOICES.pane.forEach((pane, k, all) => {
      const tab = html("button", { role: "tab", "aria-controls": "pane" }, PANES[pane][0]);
      tab.onclick = () => listener.chose(pane);
      tab.onkeydown = ({ key }) => {
        const step = Number(key === "ArrowRight") - Number(key === "ArrowLeft");
        if (step === 0) return;
        const next = all[(k + step + all.length) % all.length];
        listener.chose(next);
        this.tabs.get(next)?.focus();
      };
      this.tabs.set(pane, tab);
      byId(STAGES.includes(pane) ? "stages" : "targets").append(tab);
    });
  }

  select(chosen: Pane): void {
    byId("caption").textContent = PANES[chosen][1];
    for (const [pane, tab] of this.tabs) {
      tab.ariaSelected = `${pane === chosen}`;
      tab.tabIndex = pane === chosen ? 0 : -1;
    }
  }

  /** `stale` is what an earlier program gave, and stays, faded, while this one has an error. */
  setState(state: "compiling" | "current" | "stale"): void {
    this.element.dataset.state = state;
  }

  show(pane: Pane, view: View, lines: Lines): void {
    const inPlace = this.element.dataset.pane === pane;
    Object.assign(this.element.dataset, { pane, kind: view.kind });
    if (view.kind === "listing")
      return this.listing.show(view, PANES[pane][2] ?? "ir", lines, inPlace);
    this.sheet.replaceChildren(...(view.kind === "notes" ? notes(view) : figures(view)));
    if (inPlace) return void highlightWithin(this.sheet, lines);
    this.sheet.scrollTo(0, 0);
    this.highlight(lines);
  }

  /** Empties the pane, unless it already shows `pane`. */
  clearUnless(pane?: Pane): void {
    if (this.element.dataset.pane === pane) return;
    Object.assign(this.element.dataset, { pane: "", kind: "" });
    this.sheet.replaceChildren();
  }

  highlight(lines: Lines): void {
    if (this.element.dataset.kind === "listing") return this.listing.highlight(lines);
    const chosen = highlightWithin(this.sheet, lines);
    const frame = this.sheet.getBoundingClientRect();
    const isInSight = (element: Element): boolean => {
      const { top, bottom, left, right } = element.getBoundingClientRect();
      return top >= frame.top && bottom <= frame.bottom && right > frame.left && left < frame.right;
    };
    if (!chosen.some(isInSight))
      chosen.at(0)?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }
}

function figures({ drawings }: Drawings): HTMLElement[] {
  if (drawings.length === 0)
    return [html("p", { class: "empty" }, "This program runs no kernels.")];
  return [legend(), html("div", { class: "figures" }, ...drawings.map(figure))];
}

function notes({ sections }: Notes): HTMLElement[] {
  return sections.map(({ title, notes }) => {
    const items = notes.map(({ text, sources }) =>
      html(
        "li",
        from(sources),
        html("span", {}, sources.length > 0 ? `line ${sources[0]}` : ""),

        text,
      ),
    );
    const body =
      items.length > 0 ? html("ul", {}, ...items) : html("p", { class: "empty" }, "None.");
    return html("section", {}, html("h2", {}, title), body);
  });
}
