/** What all plots share: their colours, their axes, their margins, and ECharts, which draws them as SVG. */
import { BarChart, LineChart, ScatterChart } from "echarts/charts";
import { GridComponent, LegendPlainComponent, TitleComponent } from "echarts/components";
import { init, use } from "echarts/core";
import { SVGRenderer } from "echarts/renderers";
import type { EChartsOption, XAXisComponentOption, YAXisComponentOption } from "echarts";
import { printable } from "../markup.ts";
import type { Scale } from "./scale.ts";
import type { Series } from "./series.ts";

use([
  BarChart,
  LineChart,
  ScatterChart,
  GridComponent,
  LegendPlainComponent,
  TitleComponent,
  SVGRenderer,
]);

export const COLOURS = [
  "#2a6fbb",
  "#e07b1a",
  "#2f9452",
  "#c93c3c",
  "#8461b8",
  "#8c5a46",
  "#d466ad",
  "#6e7781",
  "#a3a51e",
  "#1aa6b7",
];
export const [INK, RULE, FAINT] = ["#30363d", "#e4e7eb", "#6e7781"];
/** A little more than the average in the widest of the fonts. */
export const CHAR_WIDTH = 7.5;

/** Where the data goes, in pixels. */
export interface Area {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

export const AREA: Area = { left: 96, top: 44, width: 664, height: 400 };

export interface Figure {
  /** The first sets the picture's size. */
  readonly areas: readonly Area[];
  readonly options: EChartsOption;
  /** What the picture leaves out or sums up. */
  readonly notes: readonly string[];
  /** SVG elements, to go on top. */
  readonly overlay?: string;
}

export function svgOf({ areas, options, notes, overlay = "" }: Figure): string {
  const [{ left, top, height }, last] = [areas[0], areas[areas.length - 1]];
  const bottom = top + height + 56;
  const width = Math.max(
    last.left + last.width + (areas.length > 1 ? 110 : 40),
    ...notes.map((note) => left + 6.6 * note.length),
  );
  const chart = init(null, null, {
    renderer: "svg",
    ssr: true,
    width: Math.ceil(width),
    height: bottom + 16 * notes.length + (notes.length > 0 ? 6 : 0),
  });
  try {
    chart.setOption({
      animation: false,
      backgroundColor: "#fff",
      color: COLOURS,
      textStyle: { fontFamily: "Helvetica, Arial, DejaVu Sans, sans-serif", color: INK },
      grid: areas.map((area) => ({ ...area, outerBoundsMode: "none" })),
      title: {
        text: notes.join("\n"),
        left,
        top: bottom,
        padding: 0,
        textStyle: { color: FAINT, fontSize: 11, fontWeight: "normal", lineHeight: 16 },
      },
      ...options,
    });
    // Its style sheet is only for hovering, and its classes are numbered anew for each chart.
    return chart
      .renderToSVGString()
      .replace(/<style[^]*?<\/style>/, "")
      .replace(/<\w[^>]*>/g, (tag) => tag.replace(/ (class|ecmeta_\w+)="[^"]*"/g, ""))
      .replace(/<\/svg>$/, () => `${overlay}</svg>\n`);
  } finally {
    chart.dispose();
  }
}

export type Axis = XAXisComponentOption &
  YAXisComponentOption & { readonly min: number; readonly max: number };

/** From exactly `min` to `max`, with labels at round numbers between them. */
export function axis(
  side: "x" | "y",
  [min, max]: readonly number[],
  { title = "", isWhole = false, hasLines = true } = {},
): Axis {
  return {
    type: "value",
    min,
    max,
    containShape: false,
    minInterval: isWhole ? 1 : undefined,
    name: shortened(title, 70),
    nameLocation: side === "x" ? "middle" : "end",
    nameGap: side === "x" ? 32 : 14,
    nameTextStyle: { color: INK, align: side === "x" ? "center" : "left" },
    nameMoveOverlap: false,
    axisLine: { show: false, onZero: false },
    axisTick: { show: false },
    axisLabel: {
      color: INK,
      showMinLabel: min === 0,
      showMaxLabel: false,
      hideOverlap: true,
      formatter: numeral,
    },
    splitLine: { show: hasLines, lineStyle: { color: RULE } },
  };
}

/** An axis with a margin around the numbers. With `fromZero`, there is none at zero. */
export function axisFor(
  side: "x" | "y",
  scale: Scale,
  { title = "", fromZero = false } = {},
): Axis {
  const { low, high, isWhole } = scale;
  const margin =
    high > low ? 0.04 * (high - low) : Math.max(isWhole ? 1.5 : 0, Math.abs(low) / 10) || 1;
  const range = [
    fromZero && low === 0 ? 0 : low - margin,
    fromZero && high === 0 && low < 0 ? 0 : high + margin,
  ];
  return axis(side, range, { title: scale.titled(shortened(title, 40)), isWhole });
}

export function numeral(value: number): string {
  const rounded = Number(value.toPrecision(12)) + 0;
  return Math.abs(rounded) >= 10_000
    ? rounded.toLocaleString("en", { maximumFractionDigits: 8 })
    : `${rounded}`;
}

/** Keeps both ends, since long names often differ at only one. */
export function shortened(text: string, most: number): string {
  const chars = [...printable(text)];
  if (chars.length > most) chars.splice(Math.floor(0.6 * most), chars.length - most + 1, "…");
  return chars.join("");
}

/** The series' names, which differ, and a legend of them if there are several and their colours differ. */
export function legendOf(
  series: readonly Series[],
  { left, width }: Area,
): { names: string[]; legend: EChartsOption["legend"] } {
  const room = Math.max(4, Math.floor((0.8 * width) / series.length / CHAR_WIDTH) - 4);
  const titles = series.map(({ title }, k) => shortened(title || `${k}`, room));
  const names = titles.map((title, k) => (titles.indexOf(title) < k ? `${title} ${k}` : title));
  const show = series.length > 1 && series.length <= COLOURS.length;
  return {
    names,
    legend: {
      show,
      top: 12,
      left: left + 0.2 * width,
      width,
      padding: 0,
      icon: "roundRect",
      itemWidth: 12,
      itemHeight: 12,
      itemGap: 16,
      textStyle: { color: INK },
    },
  };
}

/** The title of the one series, if there is only one. */
export function soleTitle(series: readonly Series[]): string | undefined {
  return series.length === 1 ? series[0].title : undefined;
}

export function notesOn(scales: readonly Scale[], fate = "Not drawn"): string[] {
  const total = (key: "nans" | "infinities" | "finite"): number =>
    scales.reduce((sum, scale) => sum + scale[key], 0);
  const counts = [
    [total("nans"), "nan"],
    [total("infinities"), "infinite"],
  ] as const;
  const missing = counts
    .filter(([count]) => count > 0)
    .map(([count, what]) => `${numeral(count)} ${what}`);
  if (missing.length > 0) return [`${fate}: ${missing.join(", ")}.`];
  return total("finite") === 0 ? ["There are no values."] : [];
}
