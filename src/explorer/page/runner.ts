/** Runs the program, and shows its windows, its output, its picture and the cost of its kernels. */
import { LiveDesktop } from "../../pictures/windows/live-desktop.ts";
import { WindowsView } from "../../pictures/windows/page/view.ts";
import type { Finished, KernelCost, Problem } from "../protocol.ts";
import type { Session } from "../session.ts";
import { byId, html } from "./dom.ts";
import { Picture } from "./picture.ts";
import { from, highlightWithin, onPickWithin, type Lines } from "./sources.ts";
import { CompilerThread } from "./workers.ts";

const NOTHING_DISPATCHED =
  "Every sequence was short enough to stay on the host. Turn Shortcuts off to send them to the device.";
const UNTIMED = "This adapter has no timestamp queries, so the times leave out what ran on it.";
/** In characters; about what fills the results. */
const LONG_OUTPUT = 600;

export class Runner {
  private readonly thread = new CompilerThread();
  private readonly panel = byId("results");
  private readonly output = byId("output");
  private readonly costs = byId("costs");
  private readonly status = byId("run-status");
  private readonly picture = new Picture();
  private readonly windows = new WindowsView(byId("windows"), (action) =>
    this.thread.tell({ kind: "action", action }),
  );
  private desktop?: LiveDesktop;
  private unshown = "";

  constructor(pick: (line: number) => void) {
    onPickWithin(this.costs, pick);
  }

  get isRunning(): boolean {
    return this.thread.isBusy;
  }

  /** Gives the problem that ended the run, if one did. */
  async run(session: Session): Promise<Problem | undefined> {
    this.clear();
    this.enter("running", "Running…");
    const desktop = (this.desktop = new LiveDesktop((frames) => this.windows.show(frames)));
    const reply = await this.thread.ask({ kind: "run", session }, (interim) => {
      if (interim.kind === "output") return this.write(interim.text);
      for (const [request, data] of interim.requests) desktop.apply(request, data);
      if (interim.wantsReceipt) this.thread.tell({ kind: "receipt" });
    });
    if (reply) desktop.flush();
    this.flush();
    if (reply?.kind === "finished") {
      this.enter("finished", `${milliseconds(reply.seconds)} on ${reply.device}`);
      this.costs.append(...costs(reply, session));
      this.output.classList.toggle("long", this.output.textContent.length > LONG_OUTPUT);
      if (reply.value) this.picture.show(reply.value);
    } else if (reply?.kind === "problem") {
      this.enter("failed", "Failed");
      this.output.append(html("div", { class: "report" }, reply.report));
      this.output.lastElementChild?.scrollIntoView({ block: "nearest" });
      return reply;
    }
    return undefined;
  }

  stop(): void {
    this.thread.stop();
    this.enter("stopped", "Stopped");
  }

  clear(): void {
    if (this.isRunning) this.thread.stop();
    this.unshown = "";
    this.output.replaceChildren();
    this.costs.replaceChildren();
    this.picture.clear();
    this.desktop?.stop();
    this.windows.show([]);
    this.enter("idle", "");
  }

  /** Whether what is shown came from other text or other switches. */
  setOutdated(isOutdated: boolean): void {
    this.panel.classList.toggle("outdated", isOutdated);
  }

  highlight(lines: Lines): void {
    highlightWithin(this.costs, lines);
  }

  private enter(
    state: "idle" | "running" | "finished" | "failed" | "stopped",
    status: string,
  ): void {
    this.panel.dataset.state = state;
    this.status.textContent = this.status.title = status;
    byId("run").textContent = state === "running" ? "Stop" : "Run";
  }

  private write(text: string): void {
    if (this.unshown === "") requestAnimationFrame(() => this.flush());
    this.unshown += text;
  }

  private flush(): void {
    if (this.unshown !== "") this.output.append(this.unshown);
    this.unshown = "";
  }
}

function costs(
  { kernels, dispatches, readbacks, profile, untimed }: Finished,
  { settings }: Session,
): HTMLElement[] {
  const counts = [count(kernels, "kernel run", "kernel runs")];
  const onDevice = settings.backend === "webgpu";
  if (onDevice)
    counts.push(
      count(dispatches, "dispatch", "dispatches"),
      count(readbacks, "read-back", "read-backs"),
    );
  const naming =
    onDevice === (settings.machine === "gpu")
      ? ""
      : `The names are those of the stages for a ${onDevice ? "GPU" : "CPU"}. `;
  const hint =
    onDevice && kernels > 0 && dispatches === 0 ? NOTHING_DISPATCHED : untimed ? UNTIMED : "";
  return [
    html("p", {}, `${counts.join(", ")}. ${naming}${hint}`),
    ...(profile.length > 0 ? [table(profile)] : []),
  ];
}

function table(profile: readonly KernelCost[]): HTMLElement {
  const longest = Math.max(...profile.map(({ seconds }) => seconds));
  const rows = profile.map(({ name, operation, sources, launches, bytes, seconds }) => {
    const bar = html("div", { class: "bar" });
    bar.style.width = `${(100 * seconds) / longest || 0}%`;
    const cells = [
      `${name} ${operation}`,
      sources.toSorted((a, b) => a - b).join(", "),
      launches.toLocaleString("en"),
      size(bytes),
      milliseconds(seconds),
      bar,
    ];
    return html("tr", from(sources), ...cells.map((cell) => html("td", {}, cell)));
  });
  const heads = ["Kernel", "Line", "Launches", "Bytes", "Time", ""].map((head) =>
    html("th", {}, head),
  );
  return html("table", {}, html("thead", {}, html("tr", {}, ...heads)), html("tbody", {}, ...rows));
}

function count(n: number, one: string, many: string): string {
  return `${n.toLocaleString("en")} ${n === 1 ? one : many}`;
}

function milliseconds(seconds: number): string {
  const digits = seconds < 0.1 ? 1 : 0;
  return `${(seconds * 1000).toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits })} ms`;
}

function size(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${(bytes / 1000 ** power).toFixed(power === 0 ? 0 : 1)} ${["B", "kB", "MB", "GB"][power]}`;
}
