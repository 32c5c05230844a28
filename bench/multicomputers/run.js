// Prints simulated figures beside published ones. See docs/multicomputers.md.
import { Command } from "commander";
import { writeFileSync } from "node:fs";
import { scalingChart } from "./scaling.js";
import { PRIMITIVES, PROGRAMS, RANKINGS } from "./targets.js";

const command = new Command("npm run bench -- --backend mpi")
  .argument("[names...]", "run only the targets whose names begin with one of these")
  .option("--backend <name>", "mpi")
  .option("--slow", "include the targets that take minutes to simulate")
  .option("--chart <file>", "draw scaling by machine, as SVG, instead")
  .parse();
const options = command.opts();
const targets = [...PRIMITIVES, ...PROGRAMS];
const unknown = command.args.find((name) => !targets.some(({ id }) => id.startsWith(name)));
if (unknown)
  command.error(
    `no target is called ${unknown}; there are ${targets.map(({ id }) => id).join(", ")}`,
  );

const isChosen = ({ id, slow }) =>
  command.args.length > 0
    ? command.args.some((name) => id.startsWith(name))
    : !slow || options.slow;
const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);
const rounded = (value) => Number(value.toPrecision(3));

function heading(title, ...columns) {
  console.log(`\n${title}\n`);
  row(...columns);
  row(...columns.map(() => "---"));
}

const firstRows = new Map();

function table(title, chosen, isNear) {
  if (chosen.length === 0) return;
  heading(title, "Machine", "Experiment", "Unit", "Published", "Simulated", "Ratio", "Source");
  const ratios = chosen.flatMap(({ id, on, source, rows, simulate }) =>
    simulate(on).map((simulated, k) => {
      const [what, unit, published] = rows[k];
      const ratio = simulated / published;
      const verdict = ratio.toFixed(2) + (isNear(ratio) ? "" : " miss");
      row(`${on.machine}, ${on.ranks}`, what, unit, published, rounded(simulated), verdict, source);
      if (k === 0) firstRows.set(id, { published, simulated, isRate: unit.includes("/s") });
      return ratio;
    }),
  );
  console.log(`\n${ratios.filter(isNear).length} of ${ratios.length} meet the aim.`);
}

function rankings() {
  const known = RANKINGS.filter(([, ...ids]) => ids.every((id) => firstRows.has(id)));
  if (known.length > 0) heading("Rankings, as speed-ups", "Ranking", "Published", "Simulated");
  for (const [what, ...ids] of known) {
    const [winner, loser] = ids.map((id) => firstRows.get(id));
    const speedUp = (side) => (winner[side] / loser[side]) ** (winner.isRate ? 1 : -1);
    const verdict = speedUp("simulated") > 1 ? "" : " miss";
    row(what, speedUp("published").toFixed(2), speedUp("simulated").toFixed(2) + verdict);
  }
}

if (options.chart) {
  writeFileSync(options.chart, scalingChart());
} else {
  const primitives = PRIMITIVES.filter(isChosen);
  table("Communication; the aim is 35%", primitives, (ratio) => Math.abs(ratio - 1) <= 0.35);
  const programs = PROGRAMS.filter(isChosen);
  table("Programs; the aim is a factor of 2", programs, (ratio) => ratio >= 0.5 && ratio <= 2);
  rankings();
}
