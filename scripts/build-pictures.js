// Bundles what only pictures need, so that other runs do not load it.
import { bundle, FOR_BROWSERS, FOR_NODE, install } from "./build-bundler.js";

async function buildWindowServer() {
  const page = "src/pictures/windows/page";
  const [script, style] = await Promise.all([
    bundle(`${page}/main.ts`, { ...FOR_BROWSERS, format: "iife" }),
    bundle(`${page}/page.css`, { minify: true }),
  ]);
  const define = { PAGE_SCRIPT: JSON.stringify(script), PAGE_STYLE: JSON.stringify(style) };
  const options = { ...FOR_NODE, format: "cjs", define };
  await install("window-server.cjs", await bundle("src/cli/windows/server.ts", options));
}

/** Leaves out the checks that ECharts has for its own developers. */
export const FOR_PLOTS = { minify: true, define: { "process.env.NODE_ENV": '"production"' } };

/** Makes the command line load the plots' own bundle. */
export const plotsApart = {
  name: "plots-apart",
  setup: (builder) =>
    builder.onResolve({ filter: /plots\/plot\.ts$/ }, () => ({
      path: "./plots.cjs",
      external: true,
    })),
};

async function buildPlots() {
  const options = { ...FOR_NODE, ...FOR_PLOTS, format: "cjs" };
  await install("plots.cjs", await bundle("src/pictures/plots/plot.ts", options));
}

export async function buildPictures() {
  await Promise.all([buildWindowServer(), buildPlots()]);
}
