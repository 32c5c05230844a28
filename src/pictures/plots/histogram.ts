/** Histograms, with bins of a round width over the whole range. A bin of one value is still seen beside one of a million. */
import {
  AREA,
  axis,
  COLOURS,
  legendOf,
  notesOn,
  numeral,
  shortened,
  soleTitle,
  type Figure,
} from "./figure.ts";
import { Scale } from "./scale.ts";
import type { Data } from "./series.ts";

const [FEWEST_BINS, MOST_BINS] = [8, 120];
/** So many ints get a bin each, and their labels still fit. */
const MOST_WHOLE_BINS = 30;
const LEAST_HEIGHT = 3;

export function histogramFigure({ series, isNested }: Data): Figure {
  const scale = new Scale(series.map(({ y }) => y));
  const { start, width, count } = binsOf(scale);
  const layers = (isNested ? [series] : series.map((one) => [one])).map((group) => {
    const counts = Array<number>(count).fill(0);
    for (const { y } of group)
      for (const value of scale.apply(y))
        if (!Number.isNaN(value))
          counts[Math.max(0, Math.min(count - 1, Math.floor((value - start) / width + 1e-9)))]++;
    return counts;
  });
  const { names, legend } = legendOf(isNested ? [] : series, AREA);
  const margin = 0.02 * count * width;
  const title = scale.titled(shortened(soleTitle(series) ?? "", 40));
  const pixels = AREA.width / (1.04 * count);
  return {
    areas: [AREA],
    notes:
      scale.finite === 0
        ? notesOn([scale])
        : [
            `Bins of ${scale.withFactor(numeral(width))}; ${numeral(scale.finite)} in all.`,
            ...notesOn([scale]),
          ],
    options: {
      legend,
      xAxis: axis("x", [start - margin, start + count * width + margin], {
        title,
        isWhole: scale.isWhole,
        hasLines: false,
      }),
      yAxis: axis("y", [0, 1.05 * Math.max(1, ...layers.flat())], {
        title: "count",
        isWhole: true,
      }),
      series: layers.map((counts, k) => ({
        type: "bar",
        name: names.at(k),
        color: COLOURS[k % COLOURS.length],
        silent: true,
        clip: false,
        barWidth: pixels - 1,
        barGap: "-100%",
        barMinHeight: LEAST_HEIGHT,
        itemStyle: { opacity: layers.length > 1 ? 0.6 : 1 },
        data: counts.flatMap((n, bin) => (n > 0 ? [[start + (bin + 0.5) * width, n]] : [])),
      })),
    },
  };
}

/** About as many as the Rice rule gives. Ints that have a bin each are in its middle. */
function binsOf({ low, high, finite, isWhole }: Scale): {
  start: number;
  width: number;
  count: number;
} {
  if (low === high) return { start: low - 1.5, width: 1, count: 3 };
  if (isWhole && high - low < MOST_WHOLE_BINS)
    return { start: low - 0.5, width: 1, count: high - low + 1 };
  const least = (high - low) / Math.min(MOST_BINS, Math.max(FEWEST_BINS, 2 * Math.cbrt(finite)));
  const decade = 10 ** Math.floor(Math.log10(least));
  const round =
    [1, 2, 5].map((factor) => factor * decade).find((one) => one >= least) ?? 10 * decade;
  const width = isWhole ? Math.max(1, round) : round;
  const start = isWhole && width === 1 ? low - 0.5 : Math.floor(low / width) * width;
  return {
    start,
    width,
    count: isWhole
      ? Math.floor((high - start) / width) + 1
      : Math.ceil((high - start) / width - 1e-9),
  };
}
