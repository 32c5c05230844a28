/** A value's picture, as the text of an SVG. This brings in ECharts, so it is bundled apart and loaded on demand. */
import type { TypedValue } from "../../../runtime/js/columns.ts";
import { barFigure } from "./bars.ts";
import { svgOf, type Figure } from "./figure.ts";
import { histogramFigure } from "./histogram.ts";
import { imageFigure } from "./image.ts";
import { NotDrawable, type Kind } from "./kinds.ts";
import { pointsFigure } from "./points.ts";
import { dataOf, type Data } from "./series.ts";

export interface PlotRequest {
  readonly value: TypedValue;
  /** One that `kindsFor` allows. */
  readonly kind: Kind;
  readonly header?: readonly string[];
}

export type Plot = { readonly svg: string } | { readonly refusal: string };

const FIGURES: Record<Kind, (data: Data) => Figure | Promise<Figure>> = {
  line: (data) => pointsFigure(data, true),
  scatter: (data) => pointsFigure(data, false),
  bar: barFigure,
  histogram: histogramFigure,
  image: imageFigure,
};

export async function plot({ value, kind, header }: PlotRequest): Promise<Plot> {
  try {
    return { svg: svgOf(await FIGURES[kind](dataOf(value, header))) };
  } catch (error) {
    if (error instanceof NotDrawable) return { refusal: error.message };
    throw error;
  }
}
