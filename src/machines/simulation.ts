/**
 * What a launcher needs to run a program on a simulated machine. With `platform` and `hosts` in files:
 *
 *     smpirun -np RANKS -platform FILE -hostfile FILE ...options PROGRAM ...programArguments
 *
 * smpirun is a shell script that splits its arguments again, so the three paths must have no spaces
 * or wildcards. When a program fails it adds "Execution failed with code N." to standard output,
 * and without `-quiet` the command too. A rank's stack is 8 MiB; `--cfg=contexts/stack-size:KIB` sets it.
 */
import { type Layer, type LayerCosts, type Machine, type Router } from "./machine.ts";
import { SettingsError } from "../data/settings.ts";
import { hostNames, platformXml } from "./platform.ts";
import { gridExtents, routing } from "./topology.ts";

/** The platform has a route for each pair of nodes. */
export const MOST_SIMULATED_RANKS = 512;

export interface Messaging {
  readonly layer?: Layer;
  readonly router?: Router;
}

export interface Simulation extends Required<Messaging> {
  /** The machine's name, for people. */
  readonly name: string;
  readonly platform: string;
  readonly hosts: string;
  readonly options: readonly string[];
  readonly programArguments: readonly string[];
}

/** SimGrid only moves bytes over links: it neither times the host's work nor adds costs of its own. */
const OPTIONS = [
  "--log=root.thres:error",
  "--cfg=surf/precision:1e-4",
  "--cfg=network/model:CM02",
  "--cfg=network/TCP-gamma:1e18",
  "--cfg=network/crosstraffic:0",
  "--cfg=smpi/simulate-computation:no",
  "--cfg=smpi/wtime:0",
  "--cfg=smpi/iprobe:0",
  "--cfg=smpi/test:0",
  // Making and freeing the deposit layer's window uses these. The defaults send P² messages at once.
  "--cfg=smpi/allgather:bruck",
  "--cfg=smpi/barrier:ompi_bruck",
  "--cfg=smpi/async-small-thresh:2000000000",
  "--cfg=smpi/send-is-detached-thresh:2000000000",
];

/** The arguments that choose the layer and the router, which is all that real MPI needs. */
export function messagingArguments({ layer = "buffered", router = "direct" }: Messaging): string[] {
  return ["--layer", layer, "--router", router];
}

export function simulation(machine: Machine, ranks: number, choice: Messaging = {}): Simulation {
  if (!Number.isInteger(ranks) || ranks < 1 || ranks > MOST_SIMULATED_RANKS)
    throw new SettingsError(
      `a simulated machine has from 1 to ${MOST_SIMULATED_RANKS} ranks, not ${ranks}`,
    );
  const { layer = machine.nativeLayer, router = "direct" } = choice;
  const costs = machine.layers[layer] ?? machine.layers[machine.nativeLayer];
  if (!costs) throw new SettingsError(`${machine.name} has no costs for its native layer`);
  const { latency, afterSend } = criticalPath(costs);
  const settings = Object.entries({
    ...timesOf(machine, costs, afterSend),
    ...shapeOf(machine, ranks),
  }).filter(([, value]) => value > 0);
  const list = settings.map(([name, value]) => `${name}=${Number(value.toPrecision(9))}`).join(",");
  return {
    name: machine.name,
    layer,
    router,
    platform: platformXml(ranks, routing(machine.network, ranks), {
      rate: costs.peakRate,
      latency,
    }),
    hosts: `${hostNames(ranks).join("\n")}\n`,
    options: OPTIONS,
    programArguments: [...messagingArguments({ layer, router }), "--costs", list],
  };
}

/** A message of one word: SimGrid's envelope, our header and the word. */
const SHORT_MESSAGE_BYTES = 16 + 8 + 8;

/**
 * The latency is what the overheads leave of half a round trip. Where they leave nothing, part of
 * the sender's overhead must come after the message has gone. Some latency always remains, because
 * SimGrid shares a link among messages in inverse proportion to theirs.
 */
function criticalPath(costs: LayerCosts): { latency: number; afterSend: number } {
  const busy = costs.send + costs.receive + SHORT_MESSAGE_BYTES / costs.peakRate;
  const oneWay = costs.roundTrip === undefined ? busy : costs.roundTrip / 2;
  const latency = Math.max(oneWay - busy, oneWay / 20);
  return { latency, afterSend: Math.min(costs.send, Math.max(0, busy + latency - oneWay)) };
}

/** In seconds, by their names in runtime/mpi/net/costs.h. */
function timesOf(
  { node, control }: Machine,
  costs: LayerCosts,
  afterSend: number,
): Record<string, number> {
  const microseconds = {
    operation: 1 / node.operationRate,
    memory_byte: 1 / node.memoryRate,
    send: costs.send - afterSend,
    after_send: afterSend,
    receive: costs.receive,
    gap: costs.gap ?? 0,
    send_byte: 1 / (costs.sendRate ?? Infinity),
    port_byte: 1 / costs.peakRate,
    receive_byte: 1 / (costs.receiveRate ?? Infinity),
    barrier: control?.barrier ?? 0,
    broadcast: control?.words?.broadcast ?? 0,
    reduce: control?.words?.reduce ?? 0,
    scan: control?.words?.scan ?? 0,
  };
  return Object.fromEntries(Object.entries(microseconds).map(([name, time]) => [name, time / 1e6]));
}

function shapeOf({ network, control }: Machine, ranks: number): Record<string, number> {
  const flat =
    network.topology === "torus" && network.dimensions === 2 && network.nodesPerSwitch === 1;
  const [width, height] = flat ? gridExtents(network, ranks) : [0, 0];
  return {
    control_word: control?.words?.wordBytes ?? 0,
    control_limit: control?.words?.limitBytes ?? 0,
    torus_width: width,
    torus_height: height,
    wormhole: Number(flat && network.wormhole),
  };
}
