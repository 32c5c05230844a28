/** The picture of a run's last value, with a menu of its kinds. */
import type { TypedValue } from "../../../runtime/js/columns.ts";
import { kindsFor, type Kind } from "../../pictures/plots/kinds.ts";
import type { Plot, PlotRequest } from "../../pictures/plots/plot.ts";
import { byId, html } from "./dom.ts";
import { startWorker } from "./workers.ts";

export class Picture {
  private readonly element = byId("picture");
  private worker?: Worker;
  private isBusy = false;
  /** It holds for later runs, where it can. */
  private chosen?: Kind;

  show(value: TypedValue): void {
    const kinds = kindsFor(value.type);
    const menu = html(
      "select",
      { "aria-label": "Kind of picture" },
      ...kinds.map((kind) => html("option", {}, kind)),
    );
    const [save, drawing] = [html("a", { download: "picture.svg" }, "Save"), html("div")];
    this.element.replaceChildren(html("div", { class: "tools" }, menu, save), drawing);
    const draw = (kind: Kind): void =>
      this.ask({ value, kind: (menu.value = kind) }, (plot) => {
        if ("refusal" in plot) return drawing.replaceChildren(`No picture: ${plot.refusal}.`);
        save.href = `data:image/svg+xml,${encodeURIComponent(plot.svg)}`;
        drawing.replaceChildren(
          html("img", { src: save.href, alt: `The last value, as a ${kind} plot` }),
        );
      });
    menu.onchange = () => draw((this.chosen = kinds[menu.selectedIndex]));
    draw(kinds.find((kind) => kind === this.chosen) ?? kinds[0]);
  }

  clear(): void {
    this.element.replaceChildren();
  }

  private ask(request: PlotRequest, use: (plot: Plot) => void): void {
    if (this.isBusy) this.worker?.terminate();
    if (this.isBusy || !this.worker) this.worker = startWorker("plotter");
    this.isBusy = true;
    this.worker.onmessage = ({ data }: MessageEvent<Plot>) => {
      this.isBusy = false;
      use(data);
    };
    this.worker.postMessage(request);
  }
}
