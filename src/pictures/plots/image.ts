/**
 * A matrix as an image, with row 0 at the top. Each cell gets whole pixels. Where there are too many for
 * that, a pixel shows the cell of its block that is furthest from the mean, so that no outlier is averaged away.
 */
import { Bitmap, colourOf, ramp } from "./bitmap.ts";
import { AREA, axis, notesOn, numeral, type Figure } from "./figure.ts";
import { Scale } from "./scale.ts";
import type { Data } from "./series.ts";

/** In pixels. */
const [SHORTEST_SIDE, USUAL_SIDE, LONGEST_SIDE] = [120, 600, 1024];
const SHADES = 128;
const NOT_FINITE = "#e5322d";

export async function imageFigure({ series }: Data): Promise<Figure> {
  const rows = series.map(({ y }) => y);
  const scale = new Scale(rows);
  const [columns, height] = [
    rows.reduce((most, { length }) => Math.max(most, length), 1),
    Math.max(1, rows.length),
  ];
  const [blockWidth, blockHeight] = [columns, height].map((n) => Math.ceil(n / LONGEST_SIDE));
  const bitmap = new Bitmap(Math.ceil(columns / blockWidth), Math.ceil(height / blockHeight));
  const [low, high] =
    scale.low < scale.high ? [scale.low, scale.high] : [scale.low - 1, scale.low + 1];

  const mean =
    rows.reduce(
      (sum, row) => scale.apply(row).reduce((total, value) => total + (value || 0), sum),
      0,
    ) / scale.finite;
  const furthest = new Float64Array(bitmap.pixels.length).fill(-1);
  rows.forEach((row, r) =>
    scale.apply(row).forEach((value, c) => {
      const at = Math.floor(r / blockHeight) * bitmap.width + Math.floor(c / blockWidth);
      const distance = Number.isNaN(value) ? Infinity : Math.abs(value - mean);
      if (distance <= furthest[at]) return;
      furthest[at] = distance;
      bitmap.pixels[at] =
        1 +
        (Number.isNaN(value) ? SHADES : Math.round(((value - low) / (high - low)) * (SHADES - 1)));
    }),
  );

  const cell = Math.max(1, Math.floor(USUAL_SIDE / Math.max(bitmap.width, bitmap.height)));
  const side = (cells: number): number => cells * Math.max(cell, Math.ceil(SHORTEST_SIDE / cells));
  const area = { ...AREA, width: side(bitmap.width), height: side(bitmap.height) };
  const keyArea = { ...area, left: area.left + area.width + 20, width: 16 };
  const key = new Bitmap(1, SHADES);
  key.pixels.forEach((_, k) => (key.pixels[k] = SHADES - k));
  const palette = [...ramp(SHADES), colourOf(NOT_FINITE)];

  const plain = { isWhole: true, hasLines: false };
  const keyAxis = axis("y", [low, high], {
    ...plain,
    isWhole: scale.isWhole,
    title: scale.titled(),
  });
  const ends = {
    showMinLabel: true,
    showMaxLabel: true,
    formatter: (value: number) =>
      numeral(Number(value.toPrecision(scale.isWhole ? 9 : digitsFor(low, high)))),
  };
  const pooling = `A pixel shows the most extreme of ${numeral(blockHeight)} by ${numeral(blockWidth)} cells.`;
  return {
    areas: [area, keyArea],
    notes: [...(blockWidth * blockHeight > 1 ? [pooling] : []), ...notesOn([scale], "In red")],
    overlay: (await bitmap.element(palette, area)) + (await key.element(palette, keyArea)),
    options: {
      xAxis: [
        axis("x", [-0.5, bitmap.width * blockWidth - 0.5], { ...plain, title: "column" }),
        { gridIndex: 1, show: false },
      ],
      yAxis: [
        {
          ...axis("y", [-0.5, bitmap.height * blockHeight - 0.5], { ...plain, title: "row" }),
          inverse: true,
          nameLocation: "start",
        },
        {
          ...keyAxis,
          gridIndex: 1,
          position: "right",
          axisLabel: { ...keyAxis.axisLabel, ...ends },
        } as typeof keyAxis,
      ],
    },
  };
}

/** Enough significant digits to tell the numbers of a range apart. */
function digitsFor(low: number, high: number): number {
  return Math.min(12, 3 + Math.ceil(Math.log10(Math.max(-low, high) / (high - low))));
}
