/** The file that `tune` writes and `--tuning` reads. A threshold that it leaves out keeps its default. */
import { readSettings, SettingsError } from "../../data/settings.ts";
import { DEFAULT_TUNING, type Tuning } from "../../ir/tuning.ts";
import { readSource } from "../../node/source-files.ts";
import { UsageError } from "../errors.ts";

const VERSION = 1;

/** What `tune` tries, in the order in which it does. A file may give anything from 1 to the last of each. */
export const CANDIDATES: Readonly<Record<keyof Tuning, readonly number[]>> = {
  threadCall: [256, 1024, 4096, 16384, 65536],
  threads: [512, 2048, 8192, 65536, 1048576],
  threadSegment: [4, 16, 64, 256],
  teamBlock: [128, 512, 2048, 8192],
  teams: [128, 1024, 8192, 65536],
  threadRun: [4, 8, 16, 31],
};

export const THRESHOLDS = Object.keys(CANDIDATES) as (keyof Tuning)[];

export function tuningText(tuning: Tuning, device: string): string {
  return `${JSON.stringify({ version: VERSION, device, ...tuning }, null, 2)}\n`;
}

export function readTuning(path: string): Tuning {
  const { text } = readSource(path, path);
  try {
    return readSettings({ text, name: path }, VERSION, (fields) => {
      if (fields.has("device")) fields.text("device");
      const tuning = { ...DEFAULT_TUNING };
      for (const name of THRESHOLDS.filter((one) => fields.has(one)))
        tuning[name] = fields.number(name, {
          least: 1,
          most: Math.max(...CANDIDATES[name]),
          whole: true,
        });
      return tuning;
    });
  } catch (error) {
    throw error instanceof SettingsError ? new UsageError(error.message) : error;
  }
}
