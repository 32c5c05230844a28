/** The explorer's page: it holds the session, and tells each part of the page when that changes. */
import type { Problem } from "../../services/types.ts";
import { BadLink, fromFragment } from "../link.ts";
import { DEFAULTS, fixedBy, LARGEST_PROGRAM, sizeOf } from "../session.ts";
import type { Pane, Program, Session, Settings } from "../session.ts";
import { Address } from "./address.ts";
import { Assistance } from "./assistance.ts";
import { enableDividers } from "./dividers.ts";
import { byId, html } from "./dom.ts";
import { Editor } from "./editor.ts";
import { Panes } from "./panes.ts";
import { Runner } from "./runner.ts";
import { onSwitch, showSwitches } from "./switches.ts";
import { CompilerThread } from "./workers.ts";

const FIRST_EXAMPLE = "line-fit.nesl";
const AFFECT_A_RUN = ["fusion", "serialise", "shortcuts", "float", "backend"] as const;
const TYPING_PAUSE_MS = 250;
/** An unwanted compilation may take this long to end, since a new thread starts cold. */
const GRACE_PERIOD_MS = 1000;

class Explorer {
  private readonly address = new Address();
  private readonly compiler = new CompilerThread();
  private readonly menu = byId<HTMLSelectElement>("examples");
  private readonly assistance: Assistance = new Assistance(() => this.session.program);
  private readonly editor = new Editor(
    byId("editor"),
    {
      edited: (text) => this.edit(text),
      selected: (lines) => {
        this.panes.highlight(lines);
        this.runner.highlight(lines);
      },
    },
    this.assistance,
  );
  private readonly panes = new Panes({
    chose: (pane) => this.change({ pane }),
    picked: (line) => this.editor.goToLine(line),
  });
  private readonly runner = new Runner((line) => this.editor.goToLine(line));
  private session: Session;
  private lastRun: Session | undefined;
  private compilation: Promise<unknown> = Promise.resolve();
  private typing: ReturnType<typeof setTimeout> | undefined;

  /** The first of `programs` opens if the address names no other. */
  constructor(private readonly programs: readonly Program[]) {
    this.session = { program: programs[0], settings: DEFAULTS };
    this.menu.append(...programs.map(({ name }) => html("option", {}, name)));
    this.menu.onchange = () => this.choose(programs[this.menu.selectedIndex - 1]);
    byId("run").onclick = () => void this.runOrStop();
    byId("format").onclick = () => void this.editor.format();
    byId("share").onclick = () => void this.copyLink();
    byId("notice").onclick = () => showMessage("");
    onSwitch((settings) => this.change(settings));
    addEventListener("hashchange", () => void this.restore());
    addEventListener("keydown", ({ key, ctrlKey, metaKey, repeat }) => {
      if (key === "Enter" && (ctrlKey || metaKey) && !repeat) void this.runOrStop();
    });
  }

  async restore(): Promise<void> {
    let session: Session | undefined;
    try {
      session = await fromFragment(location.hash);
      showMessage("");
    } catch (error) {
      if (!(error instanceof BadLink)) throw error;
      showMessage(error.message);
    }
    this.open(session ?? { program: this.programs[0], settings: DEFAULTS });
  }

  private choose(program: Program): void {
    showMessage("");
    void this.address.replace(this.session);
    this.open({ ...this.session, program });
    void this.address.push(this.session);
  }

  private open({ program, settings }: Session): void {
    document.title = `${program.name} · nessie-ts`;
    byId("file-name").textContent = program.name;
    const text = this.editor.open(program.text);
    this.runner.clear();
    this.panes.clearUnless();
    this.report([]);
    this.adopt({ program: { ...program, text }, settings });
    void this.compile();
  }

  private edit(text: string): void {
    this.adopt({ ...this.session, program: { ...this.session.program, text } });
    this.typing = setTimeout(() => this.commit(), TYPING_PAUSE_MS);
  }

  private change(settings: Partial<Settings>): void {
    this.adopt({ ...this.session, settings: { ...this.session.settings, ...settings } });
    this.commit();
  }

  private adopt(session: Session): void {
    const { program, settings } = (this.session = session);
    clearTimeout(this.typing);
    this.menu.selectedIndex =
      1 +
      this.programs.findIndex(({ name, text }) => name === program.name && text === program.text);
    showSwitches(settings, fixedBy(settings.pane));
    this.panes.select(settings.pane);
    this.panes.setState("compiling");
    const ran = this.lastRun;
    this.runner.setOutdated(
      program !== ran?.program || AFFECT_A_RUN.some((key) => settings[key] !== ran.settings[key]),
    );
  }

  private commit(): void {
    showMessage("");
    void this.address.replace(this.session);
    void this.compile();
  }

  private async compile(): Promise<void> {
    const { session } = this;
    const { pane } = session.settings;
    const isTooLarge = sizeOf(session.program) > LARGEST_PROGRAM;
    const checked = isTooLarge ? [] : this.assistance.services.ask(session.program, "problems");
    const problems = (await checked) ?? [];
    if (session !== this.session) return;
    this.report(problems);
    if (problems.some(({ severity }) => severity === "error")) return this.showStale(pane);
    await Promise.race([
      this.compilation,
      new Promise((resolve) => setTimeout(resolve, GRACE_PERIOD_MS)),
    ]);
    if (session !== this.session) return;
    const reply = await (this.compilation = this.compiler.ask({ kind: "view", session }));
    if (session !== this.session || !reply || reply.kind === "finished") return;
    if (reply.kind === "problem") {
      byId("problem").append(html("div", { class: "error" }, reply.report));
      return this.showStale(pane);
    }
    this.panes.show(pane, reply, this.editor.lines);
    this.panes.setState("current");
  }

  private showStale(pane: Pane): void {
    this.panes.clearUnless(pane);
    this.panes.setState("stale");
  }

  private report(problems: readonly Problem[]): void {
    this.editor.mark(
      problems.map(({ place, severity, message }) => ({
        from: place.start,
        to: place.end,
        severity,
        message,
      })),
    );
    const entries = problems.map(({ place, severity, report }) => {
      const entry = html("div", { class: severity }, report);
      entry.onclick = () => this.editor.goTo(place.start);
      return entry;
    });
    byId("problem").replaceChildren(...entries);
  }

  private async runOrStop(): Promise<void> {
    if (this.runner.isRunning) return this.runner.stop();
    const session = (this.lastRun = this.session);
    this.runner.setOutdated(false);
    const problem = await this.runner.run(session);
    if (session.program !== this.session.program) return;
    this.runner.highlight(this.editor.lines);
    if (problem?.mark) this.editor.mark([{ ...problem.mark, severity: "error" }]);
  }

  private async copyLink(): Promise<void> {
    await this.address.replace(this.session);
    try {
      await navigator.clipboard.writeText(location.href);
      showMessage("Copied a link to this program and these settings.");
    } catch {
      showMessage("The link is in the address bar.");
    }
  }
}

function showMessage(notice: string): void {
  byId("notice").textContent = notice;
}

const examples = JSON.parse(byId("examples-data").textContent) as Program[];
const opened = JSON.parse(byId("opened").textContent) as Program | null;
const first = opened ?? examples.find(({ name }) => name === FIRST_EXAMPLE) ?? examples[0];
enableDividers();
void new Explorer([first, ...examples.filter((example) => example !== first)]).restore();
