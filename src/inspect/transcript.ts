/** An observer of the passes that keeps all that it is told. */
import type { Strategy } from "../flatten/translate/bodies.ts";
import type { CoreStmt } from "../frontend/core/ir.ts";
import type { Schedule } from "../lambda-cu/fusion/fuse.ts";
import type { Observer, Stages } from "../pass-manager.ts";

export class Transcript implements Observer {
  readonly decisions: { each: CoreStmt; strategy: Strategy }[] = [];
  readonly schedules: Schedule[] = [];
  private readonly byPass = new Map<string, Partial<Stages>>();
  private readonly latest: Partial<Stages> = {};

  passed<S extends keyof Stages>(stage: S, ir: Stages[S], pass: string): void {
    this.byPass.set(pass, { [stage]: ir });
    this.latest[stage] = ir;
  }

  readonly decided = (each: CoreStmt, strategy: Strategy): void =>
    void this.decisions.push({ each, strategy });

  readonly scheduled = (schedule: Schedule): void => void this.schedules.push(schedule);

  hasReached(stage: string): boolean {
    return stage in this.latest;
  }

  hasRun(pass: string): boolean {
    return this.byPass.has(pass);
  }

  /** The IR after the stage's last pass. */
  ir<S extends keyof Stages>(stage: S): Stages[S] {
    return reached(this.latest, stage);
  }

  /** The IR as the pass last left it. */
  after<S extends keyof Stages>(pass: string, stage: S): Stages[S] {
    return reached(this.byPass.get(pass) ?? {}, stage);
  }
}

function reached<S extends keyof Stages>(irs: Partial<Stages>, stage: S): Stages[S] {
  const ir: Stages[S] | undefined = irs[stage];
  if (!ir) throw new Error(`the compiler has not reached ${stage}`);
  return ir;
}
