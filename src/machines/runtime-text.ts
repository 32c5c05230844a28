/**
 * The messaging runtime as one text, for a generated program to start with or to put after
 * runtime/c/base.h. Its interface is runtime/mpi/net/net.h, and its names begin with `net` or `NET`.
 */
import active from "../../runtime/mpi/net/active.h?raw";
import buffered from "../../runtime/mpi/net/buffered.h?raw";
import collectives from "../../runtime/mpi/net/collectives.h?raw";
import costs from "../../runtime/mpi/net/costs.h?raw";
import deposit from "../../runtime/mpi/net/deposit.h?raw";
import direct from "../../runtime/mpi/net/direct.h?raw";
import exchange from "../../runtime/mpi/net/exchange.h?raw";
import hardware from "../../runtime/mpi/net/hardware.h?raw";
import net from "../../runtime/mpi/net/net.h?raw";
import phased from "../../runtime/mpi/net/phased.h?raw";
import start from "../../runtime/mpi/net/start.h?raw";
import stream from "../../runtime/mpi/net/stream.h?raw";
import torusSchedule from "../../runtime/mpi/net/torus-schedule.h?raw";
import twoPhase from "../../runtime/mpi/net/two-phase.h?raw";
import wire from "../../runtime/mpi/net/wire.h?raw";

const PARTS: Readonly<Record<string, string>> = {
  active,
  buffered,
  collectives,
  costs,
  deposit,
  direct,
  exchange,
  hardware,
  phased,
  start,
  stream,
  "torus-schedule": torusSchedule,
  "two-phase": twoPhase,
  wire,
};

export function netRuntimeText(): string {
  return net.replace(/^#include "(.+)\.h"$/gm, (_, name: string) => PARTS[name]);
}
