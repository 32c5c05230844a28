/**
 * Lines and scatter plots. A long line that runs from left to right keeps four points for each column of
 * pixels, the first, lowest, highest and last, which look the same as all of them (M4, Jugel and others).
 * Anything else that is large becomes a bitmap.
 */
import type { SeriesOption } from "echarts";
import { densityOf, type Trace } from "./density.ts";
import {
  AREA,
  axisFor,
  COLOURS,
  legendOf,
  notesOn,
  shortened,
  soleTitle,
  type Axis,
  type Figure,
} from "./figure.ts";
import { Scale } from "./scale.ts";
import { withXs, type Data } from "./series.ts";

/** Each keeps the SVG to about 500 kB. */
const [MOST_DOTS, MOST_CORNERS, MOST_SERIES] = [3000, 30_000, 200];
/** A line of no more points has a dot at each. */
const MOST_MARKED = 40;

type Pair = [x: number, y: number];

export async function pointsFigure(table: Data, isJoined: boolean): Promise<Figure> {
  const { series, nameOf, keyTitle } = isJoined && table.nameOf ? table : withXs(table);
  const longest = series.reduce((most, { y }) => Math.max(most, y.length), 0);
  const positions = Int32Array.from({ length: series.at(0)?.x ? 0 : longest }, (_, i) => i);
  const xScale = new Scale([...new Set(series.map(({ x }) => x ?? positions))]);
  const yScale = new Scale(series.map(({ y }) => y));
  const traces = series.map(({ x, y }) => ({
    x: xScale.apply(x ?? positions.subarray(0, y.length)),
    y: yScale.apply(y),
  }));
  const across = axisFor("x", xScale, { title: keyTitle });
  const up = axisFor("y", yScale, { title: soleTitle(series) });
  const label = (row: number): string =>
    nameOf && Number.isInteger(row) && row >= 0 && row < longest ? shortened(nameOf(row), 14) : "";
  const xAxis = nameOf
    ? {
        ...across,
        splitNumber: Math.min(longest, 7),
        axisLabel: { ...across.axisLabel, formatter: label },
      }
    : across;
  const notes = notesOn([xScale, yScale]);

  const drawn = pairsWithin(traces, isJoined, across);
  const density = drawn ? undefined : await densityOf(traces, [across, up], isJoined);
  const { names, legend } = legendOf(series.slice(0, MOST_SERIES), AREA);
  const marks = names.flatMap((name, k) =>
    marksOf(name, COLOURS[k % COLOURS.length], drawn?.[k] ?? [], isJoined),
  );
  return {
    areas: [AREA],
    options: { xAxis: xAxis as Axis, yAxis: up, legend, series: marks },
    notes: density ? [density.note, ...notes] : notes,
    overlay: density?.overlay,
  };
}

/** Nothing if there are too many. */
function pairsWithin(
  traces: readonly Trace[],
  isJoined: boolean,
  across: Axis,
): Pair[][] | undefined {
  if (traces.length > MOST_SERIES) return undefined;
  let room = isJoined ? MOST_CORNERS : MOST_DOTS;
  const all: Pair[][] = [];
  for (const trace of traces) {
    const { x, y } = trace;
    const canThin =
      isJoined && y.length > 4 * AREA.width && x.every((value, i) => value >= x[i && i - 1]);
    const kept = canThin ? extremes(trace, across) : undefined;
    if ((room -= (kept ?? y).length) < 0) return undefined;
    all.push(Array.from(kept ?? y.keys(), (i) => [x[i], y[i]]));
  }
  return all;
}

/** The positions to keep. A column with only nans keeps one, which breaks the line. */
function extremes({ x, y }: Trace, { min, max }: Axis): number[] {
  const columnOf = (i: number): number => Math.floor(((x[i] - min) / (max - min)) * AREA.width);
  const kept: number[] = [];
  for (let i = 0; i < y.length;) {
    let [first, lowest, highest, last] = [i, i, i, i];
    for (const column = columnOf(i); i < y.length && columnOf(i) === column; i++) {
      if (Number.isNaN(y[i])) continue;
      if (Number.isNaN(y[first])) first = lowest = highest = i;
      if (y[i] < y[lowest]) lowest = i;
      if (y[i] > y[highest]) highest = i;
      last = i;
    }
    kept.push(...new Set([first, lowest, highest, last].sort((a, b) => a - b)));
  }
  return kept;
}

function marksOf(name: string, color: string, pairs: Pair[], isJoined: boolean): SeriesOption[] {
  const isDrawn = (k: number): boolean => k in pairs && !Number.isNaN(pairs[k][0] + pairs[k][1]);
  const isAlone = (k: number): boolean => !isDrawn(k - 1) && !isDrawn(k + 1);
  const dots = pairs.filter(
    (_, k) => isDrawn(k) && (!isJoined || pairs.length <= MOST_MARKED || isAlone(k)),
  );
  const isCrowded = dots.length > 200;
  const shared = { name, color, silent: true, clip: false, progressive: 0 };
  const scatter: SeriesOption = {
    ...shared,
    type: "scatter",
    data: dots,
    symbolSize: isCrowded ? 4 : 7,
    itemStyle: { opacity: isCrowded ? 0.65 : 0.9 },
  };
  const width = pairs.length > AREA.width ? 1 : 2;
  return isJoined
    ? [
        {
          ...shared,
          type: "line",
          data: pairs,
          symbol: "none",
          lineStyle: { width, join: "round" },
        },
        scatter,
      ]
    : [scatter];
}
