/** The machines that `--machine` knows by name, as the texts of their files. */
import cm5 from "../../machines/cm5.json?raw";
import iwarp from "../../machines/iwarp.json?raw";
import myrinet from "../../machines/myrinet.json?raw";
import paragon from "../../machines/paragon.json?raw";
import sp1 from "../../machines/sp1.json?raw";
import sp2 from "../../machines/sp2.json?raw";
import t3d from "../../machines/t3d.json?raw";

export const BUILT_IN_MACHINES: ReadonlyMap<string, string> = new Map(
  Object.entries({ cm5, paragon, sp1, sp2, t3d, iwarp, myrinet }),
);
