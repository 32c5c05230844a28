/** Bars, one row for each name and in the value's order. Of too many, it shows the two ends of their ranking. */
import {
  AREA,
  axisFor,
  CHAR_WIDTH,
  FAINT,
  INK,
  legendOf,
  notesOn,
  numeral,
  shortened,
  soleTitle,
  type Figure,
} from "./figure.ts";
import { Scale } from "./scale.ts";
import type { Data } from "./series.ts";

const [MOST_ROWS, HIGHEST, LOWEST] = [100, 30, 10];
const LONGEST_NAME = 36;

export function barFigure(data: Data): Figure {
  const { series, nameOf, keyTitle = "" } = named(data);
  const scale = new Scale(
    series.map(({ y }) => y),
    { fromZero: true },
  );
  const columns = series.map(({ y }) => scale.apply(y));
  const count = columns[0].length;
  const rows = count <= MOST_ROWS ? [...columns[0].keys()] : rankedEnds(columns);
  const labels = rows.map((row) =>
    row === undefined ? "⋮" : shortened(nameOf(row), LONGEST_NAME),
  );
  const ranking = `The ${HIGHEST} highest and the ${LOWEST} lowest of ${numeral(count)}.`;

  const pitch = Math.max(rows.length > 12 ? 18 : 32, 6 + 14 * series.length);
  const widest = Math.max(4, ...labels.map(({ length }) => length));
  const area = {
    ...AREA,
    left: Math.ceil(24 + CHAR_WIDTH * widest),
    width: 600,
    height: pitch * Math.max(2, rows.length),
  };
  const { names, legend } = legendOf(series, area);
  const across = axisFor("x", scale, { title: soleTitle(series), fromZero: true });
  // The values are written beyond the ends of their bars.
  const room = 0.14 * (across.max - across.min);
  return {
    areas: [area],
    notes: [...(count > MOST_ROWS ? [ranking] : []), ...notesOn([scale])],
    options: {
      legend,
      xAxis: {
        ...across,
        min: across.min < 0 ? across.min - room : 0,
        max: across.max > 0 ? across.max + room : 0,
      },
      yAxis: {
        type: "category",
        data: labels,
        inverse: true,
        ...{
          name: shortened(keyTitle, widest),
          nameLocation: "start",
          nameTextStyle: { align: "right" },
        },
        axisLabel: { interval: 0, color: INK },
        axisTick: { show: false },
        axisLine: { show: false, onZero: false },
      },
      series: columns.map((column, k) => ({
        type: "bar",
        name: names[k],
        silent: true,
        clip: false,
        barGap: "8%",
        barCategoryGap: "22%",
        data: rows.map((row) => {
          if (row === undefined) return NaN;
          const [value, exact] = [column[row] || 0, series[k].y[row]];
          const position = value < 0 ? "left" : "right";
          return {
            value,
            label: {
              show: true,
              position,
              fontSize: 11,
              color: FAINT,
              formatter: () => valueText(exact),
            },
          };
        }),
      })),
    },
  };
}

function valueText(value: number | bigint): string {
  const number = Number(value);
  if (!Number.isFinite(number)) return Number.isNaN(number) ? "nan" : number > 0 ? "inf" : "-inf";
  if (Math.abs(number) >= 1e9) return number.toExponential(3).replace("+", "");
  return numeral(Math.abs(number) >= 1000 ? Math.round(number) : Number(number.toPrecision(4)));
}

/** Without names, the first of several columns stands for them, or else the positions do. */
function named(data: Data): Data & Required<Pick<Data, "nameOf">> {
  const { nameOf, series } = data;
  if (nameOf || series.length === 1) return { ...data, nameOf: nameOf ?? String };
  const [{ y, title }, ...others] = series;
  const text = (row: number): string =>
    `${y instanceof Float32Array ? Number(y[row].toPrecision(7)) : y[row]}`;
  return { ...data, series: others, nameOf: text, keyTitle: title };
}

/** A row ranks by its value that is furthest from zero. The gap between the ends is `undefined`. */
function rankedEnds(columns: readonly Float64Array[]): (number | undefined)[] {
  const keys = columns
    .reduce((a, b) =>
      a.map((value, row) => (Math.abs(b[row]) > (Math.abs(value) || 0) ? b[row] : value)),
    )
    .map((key) => key || 0);
  const ranked = [...keys.keys()].sort((a, b) => keys[b] - keys[a]);
  return [...ranked.slice(0, HIGHEST), undefined, ...ranked.slice(-LOWEST)];
}
