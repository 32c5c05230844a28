// Has Dawn compile every shader as another device might.
import { takeLiberties } from "./liberties.js";

/** A team that is the whole workgroup can have any size. Kernels that use no shuffles or votes assume theirs. */
const inTeamsOf = (size) => (code) =>
  !/\b(?:shuffle_\w+|sum_lanes_\w+|broadcast|first_vote)\(/.test(
    code.slice(code.indexOf("fn run(")),
  ) || code.includes("enable subgroups")
    ? code
    : code.replace(/(const WORKGROUP_SIZE = )\d+/, `$1${size}`);

const MODES = {
  liberties: takeLiberties,
  "teams of 32": inTeamsOf(32),
  "teams of 64": inTeamsOf(64),
};

let original;

/** From now on in this process. Without a mode, shaders are left as they are. */
export async function rewriteShaders(mode) {
  if (!mode && !original) return;
  const { prototype } = (await import("webgpu")).globals.GPUDevice;
  original ??= prototype.createShaderModule;
  prototype.createShaderModule = function ({ code }) {
    return original.call(this, { code: mode ? MODES[mode](code) : code });
  };
}
