/** Reads a machine file. An error names the file, and the line or the field. */
import { type Fields, type Range, readSettings } from "../data/settings.ts";
import { LAYERS } from "./machine.ts";
import type { Control, LayerCosts, Machine, Network } from "./machine.ts";

const VERSION = 1;
const TIME: Range = { least: 0, most: 1e6 };
const DURATION: Range = { least: 0.001, most: 1e6 };
const RATE: Range = { least: 0.001, most: 1e9 };
const whole = (least: number, most: number): Range => ({ least, most, whole: true });

export function parseMachine(text: string, fileName: string): Machine {
  return readSettings({ text, name: fileName }, VERSION, readMachine);
}

function readMachine(fields: Fields): Machine {
  if (fields.has("notes")) fields.text("notes");
  const machine: Machine = {
    name: fields.text("name"),
    node: fields.object("node", (node) => ({
      operationRate: node.number("operationRate", RATE),
      memoryRate: node.number("memoryRate", RATE),
    })),
    network: fields.object("network", readNetwork),
    control: fields.has("control") ? fields.object("control", readControl) : undefined,
    nativeLayer: fields.oneOf("nativeLayer", LAYERS),
    layers: fields.object("layers", (layers) => {
      const given = LAYERS.filter((name) => layers.has(name));
      return Object.fromEntries(given.map((name) => [name, layers.object(name, readLayer)]));
    }),
  };
  if (!machine.layers[machine.nativeLayer])
    fields.fail("nativeLayer", `is "${machine.nativeLayer}", which is not among the layers`);
  return machine;
}

function readNetwork(fields: Fields): Network {
  const topology = fields.oneOf("topology", ["crossbar", "fat-tree", "mesh", "torus"]);
  if (topology === "crossbar") return { topology };
  const linkRate = fields.number("linkRate", RATE);
  if (topology === "fat-tree") {
    const children = fields.number("children", whole(2, 512));
    const parents = fields.number("parents", whole(1, children));
    const thinLevels = fields.optionalNumber("thinLevels", whole(0, 9)) ?? Infinity;
    return { topology, linkRate, children, parents, thinLevels };
  }
  const grid = {
    topology,
    linkRate,
    dimensions: fields.number("dimensions", whole(2, 9)),
    hopTime: fields.number("hopTime", TIME),
    nodesPerSwitch: fields.optionalNumber("nodesPerSwitch", whole(1, 512)) ?? 1,
    sharedPortRate: fields.optionalNumber("sharedPortRate", RATE),
    wormhole: fields.has("wormhole") && fields.oneOf("wormhole", [true, false]),
  };
  if (grid.wormhole && (topology !== "torus" || grid.dimensions !== 2 || grid.nodesPerSwitch !== 1))
    fields.fail("wormhole", "needs a torus of two dimensions, with one node per switch");
  return grid;
}

function readControl(fields: Fields): Control {
  const barrier = fields.number("barrier", DURATION);
  if (!fields.has("words")) return { barrier };
  const words = fields.object("words", (word) => ({
    broadcast: word.number("broadcast", DURATION),
    reduce: word.number("reduce", DURATION),
    scan: word.number("scan", DURATION),
    wordBytes: word.number("wordBytes", whole(1, 4096)),
    limitBytes: word.number("limitBytes", whole(1, 4096)),
  }));
  return { barrier, words };
}

function readLayer(fields: Fields): LayerCosts {
  return {
    send: fields.number("send", TIME),
    receive: fields.number("receive", TIME),
    roundTrip: fields.optionalNumber("roundTrip", DURATION),
    gap: fields.optionalNumber("gap", TIME),
    peakRate: fields.number("peakRate", RATE),
    sendRate: fields.optionalNumber("sendRate", RATE),
    receiveRate: fields.optionalNumber("receiveRate", RATE),
  };
}
