/** The entry point of a second worker, which draws values. It starts only when there is one to draw. */
import { plot, type Plot, type PlotRequest } from "../../pictures/plots/plot.ts";

onmessage = async ({ data }: MessageEvent<PlotRequest>) =>
  postMessage(await plot(data).catch((error: unknown): Plot => ({ refusal: String(error) })));
