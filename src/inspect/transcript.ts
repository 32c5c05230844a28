/** An observer of the passes that keeps all that it is told. */
import type { Strategy } from "../flatten/translate/bodies.ts";
import type { CoreStmt } from "../frontend/core/ir.ts";
import type { Schedule } from "../lambda-cu/fusion/fuse.ts";
import type { Observer, Stages } from "../pipelines.ts";

export class Transcript implements Observer {
  readonly decisions: { each: CoreStmt; strategy: Strategy }[] = [];
  readonly schedules: Schedule[] = [];
  private readonly earliest: Partial<Stages> = {};
  private readonly latest: Partial<Stages> = {};

  passed<S extends keyof Stages>(stage: S, ir: Stages[S]): void {
    this.earliest[stage] ??= ir;
    this.latest[stage] = ir;
  }

  readonly decided = (each: CoreStmt, strategy: Strategy): void =>
    void this.decisions.push({ each, strategy });

  readonly scheduled = (schedule: Schedule): void => void this.schedules.push(schedule);

  hasReached(stage: string): boolean {
    return stage in this.latest;
  }

  /** The IR after the stage's last pass, or after its first. */
  ir<S extends keyof Stages>(stage: S, when: "earliest" | "latest" = "latest"): Stages[S] {
    const ir: Stages[S] | undefined = this[when][stage];
    if (!ir) throw new Error(`the compiler has not reached ${stage}`);
    return ir;
  }
}
