// An SVG chart of simulated time against nodes, with a panel for each program and a line for each machine.
import { program } from "./simulator.js";

const COLOURS = {
  cm5: "#0072b2",
  paragon: "#e69f00",
  sp1: "#009e73",
  sp2: "#56b4e9",
  t3d: "#d55e00",
  iwarp: "#cc79a7",
  myrinet: "#333333",
};
const PANELS = { "Line fit": "nesl/linefit.nesl", Median: "nesl/median.nesl" };
const RANKS = [1, 4, 16, 64, 256];
const [LEFT, TOP, WIDTH, HEIGHT, GAP] = [60, 56, 300, 300, 50];

const text = (x, y, anchor, words) =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}">${words}</text>`;

function milliseconds(machine, file) {
  const times = RANKS.map((ranks) => 1e3 * program({ machine, ranks }, file, 2 ** 18)[0]);
  console.log(`${file} on ${machine}: ${times.map((ms) => ms.toPrecision(3)).join(", ")} ms`);
  return times;
}

function panel(title, series, left, [lowest, highest]) {
  const x = (k) => left + (WIDTH * k) / (RANKS.length - 1);
  const y = (ms) => Math.round(TOP + (HEIGHT * (highest - Math.log10(ms))) / (highest - lowest));
  const decades = Array.from({ length: highest - lowest + 1 }, (_, k) => Number(`1e${lowest + k}`));
  return [
    text(left + WIDTH / 2, TOP - 10, "middle", title),
    ...decades.map((ms) => `<path d="M${left} ${y(ms)}h${WIDTH}" stroke="#ddd"/>`),
    ...(left === LEFT ? decades.map((ms) => text(left - 8, y(ms) + 4, "end", ms)) : []),
    ...RANKS.map((ranks, k) => text(x(k), TOP + HEIGHT + 18, "middle", ranks)),
    text(left + WIDTH / 2, TOP + HEIGHT + 36, "middle", "nodes"),
    ...Object.values(COLOURS).map((colour, line) => {
      const points = series[line].map((ms, k) => `${x(k)},${y(ms)}`).join(" ");
      return `<polyline points="${points}" fill="none" stroke="${colour}" stroke-width="2"/>`;
    }),
  ];
}

export function scalingChart() {
  const measured = Object.values(PANELS).map((file) =>
    Object.keys(COLOURS).map((machine) => milliseconds(machine, file)),
  );
  const logs = measured.flat(2).map(Math.log10);
  const decades = [Math.floor(Math.min(...logs)), Math.ceil(Math.max(...logs))];
  const leftOf = (k) => LEFT + k * (WIDTH + GAP);
  const key = leftOf(measured.length) - GAP / 2;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${key + 100}" height="${TOP + HEIGHT + 46}" font-family="sans-serif" font-size="13">`,
    `<rect width="100%" height="100%" fill="#fff"/>`,
    text(LEFT, 20, "start", "Simulated milliseconds on 2¹⁸ elements; less is better."),
    ...Object.keys(PANELS).flatMap((title, k) => panel(title, measured[k], leftOf(k), decades)),
    ...Object.entries(COLOURS).flatMap(([machine, colour], k) => [
      `<path d="M${key} ${TOP + 20 * k}h20" stroke="${colour}" stroke-width="3"/>`,
      text(key + 26, TOP + 20 * k + 4, "start", machine),
    ]),
    "</svg>\n",
  ].join("\n");
}
