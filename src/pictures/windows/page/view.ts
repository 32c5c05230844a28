/** Shows windows in a page, and reports the mouse and the keys. The explorer and `run` share it. */
import type { Frame } from "../desktop.ts";
import { CONTROL, SHIFT, type Action, type PageAction } from "../events.ts";

const KEY_CODES: Partial<Record<string, number>> = {
  Enter: 13,
  Escape: 27,
  Backspace: 8,
  Delete: 127,
};

export class WindowsView {
  private readonly shown = new Map<number, WindowView>();

  constructor(
    private readonly parent: HTMLElement,
    private readonly report: (action: PageAction) => void,
  ) {}

  show(frames: readonly Frame[]): void {
    for (const [window, view] of this.shown) {
      if (frames.some((frame) => frame.window === window)) continue;
      view.element.remove();
      this.shown.delete(window);
    }
    for (const frame of frames) {
      const { window } = frame;
      const known = this.shown.get(window);
      const view =
        known ?? new WindowView(frame.title, (action) => this.report({ ...action, window }));
      view.show(frame);
      if (known) continue;
      this.shown.set(window, view);
      this.parent.append(view.element);
      view.element.scrollIntoView({ block: "nearest" });
    }
  }
}

class WindowView {
  readonly element = document.createElement("div");
  private readonly surface = document.createElement("div");
  private readonly outline = document.createElementNS("http://www.w3.org/2000/svg", "path");
  private frame?: Frame;
  /** In the SVG's pixels. */
  private pointer = { x: 0, y: 0 };

  constructor(
    title: string,
    private readonly report: (action: Action) => void,
  ) {
    const { element, surface } = this;
    element.className = "window";
    element.append(Object.assign(document.createElement("p"), { textContent: title }), surface);
    this.outline.classList.add("outline");
    surface.tabIndex = 0;
    surface.oncontextmenu = (event) => event.preventDefault();
    surface.onpointermove = (event) => {
      // Keys go to the window under the pointer, unless the user is typing somewhere.
      if (document.activeElement?.matches("body, .window *"))
        surface.focus({ preventScroll: true });
      this.follow(event);
    };
    surface.onpointerdown = surface.onpointerup = (event) => {
      const isPress = event.type === "pointerdown";
      if (isPress) surface.setPointerCapture(event.pointerId);
      this.follow(event);
      this.send(isPress ? "press" : "release", event.button + 1, event);
    };
    surface.onkeydown = (event) => {
      const code = /^[ -~]$/.test(event.key) ? event.key.charCodeAt(0) : KEY_CODES[event.key];
      if (code === undefined || event.metaKey) return;
      if (!event.ctrlKey) event.preventDefault();
      this.send("key", code, event);
    };
  }

  show(frame: Frame): void {
    // `Scene` has escaped the program's text, and the page's policy allows no other script.
    if (frame.svg !== this.frame?.svg) this.surface.innerHTML = frame.svg.trimEnd();
    this.surface.querySelector("title")?.remove();
    this.frame = frame;
    this.drawOutline();
  }

  private get svg(): SVGSVGElement {
    return this.surface.firstElementChild as SVGSVGElement;
  }

  private follow({ clientX, clientY }: PointerEvent): void {
    this.pointer = new DOMPoint(clientX, clientY).matrixTransform(
      this.svg.getScreenCTM()?.inverse(),
    );
    this.drawOutline();
  }

  private drawOutline(): void {
    const { outline, pointer } = this;
    const drag = this.frame?.drag;
    if (!drag) return outline.remove();
    outline.setAttribute("d", `M${drag.x} ${drag.y}H${pointer.x}V${pointer.y}H${drag.x}z`);
    outline.setAttribute("stroke-width", `${drag.width}`);
    this.svg.append(outline);
  }

  private send(
    kind: Action["kind"],
    code: number,
    { shiftKey, ctrlKey }: MouseEvent | KeyboardEvent,
  ): void {
    const [x, y] = [
      Math.floor(this.pointer.x),
      this.svg.viewBox.baseVal.height - 1 - Math.floor(this.pointer.y),
    ];
    this.report({ kind, x, y, code, state: (shiftKey ? SHIFT : 0) | (ctrlKey ? CONTROL : 0) });
  }
}
