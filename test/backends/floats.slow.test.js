// Arithmetic is that of IEEE 754 on every back end, unless --fast-math says otherwise.
import { describe, expect, test } from "vitest";
import { lacks, outputOf } from "../support/nessie.js";

const LIBERTIES = { env: { SHADER_MODE: "liberties" } };
/** Each counts the elements at which a liberty would show. */
const COUNTS = {
  fusing: "x * x - y * y /= 0.0",
  reassociating: "(x + 1e30) - 1e30 /= 0.0",
  "dividing by a reciprocal": "x / y /= 1.0",
  "assuming finite values": "0.0 * (x / 0.0) == 0.0",
  "an inexact root": "sqrt(float(i * i)) /= float(i)",
};
const PROGRAM = `xs = {float(i) / 7.0 : i in [1:4000]}; ys = reverse(sort({-x : x in xs}));
  ${Object.values(COUNTS)
    .map((test) => `count({let y = -z in ${test} : x in xs; z in ys; i in [1:4000]});`)
    .join("\n")}`;

async function libertiesTaken(flags, options) {
  const counts = (await outputOf(PROGRAM, `--backend ${flags} --no-shortcuts`, options)).split(
    "\n",
  );
  return Object.keys(COUNTS).filter((_, k) => counts[k] !== "0");
}

describe.skipIf(lacks("webgpu"))("on a device that takes every liberty", () => {
  test.for([32, 64])("%d-bit floats show none", async (bits) => {
    expect(await libertiesTaken(`webgpu --float ${bits}`, LIBERTIES)).toEqual([]);
  });

  test("--fast-math shows them all", async () => {
    expect(await libertiesTaken("webgpu --fast-math", LIBERTIES)).toEqual(Object.keys(COUNTS));
  });
});

describe.skipIf(lacks("cpu"))("cpu", () => {
  test.for([32, 64])("takes no liberty with %d-bit floats", async (bits) => {
    expect(await libertiesTaken(`cpu --float ${bits}`)).toEqual([]);
  });

  test("gives running sums of positive floats that never fall", async () => {
    const source = `function falls(n) =
      let sums = {2.0 * x : x in plus_scan({float(btoi(rem(i, 7) == 3) * rem(i, 13)) * 0.1 : i in [0:n]})}
      in count({sums[i] > sums[i + 1] : i in [0:n - 1]});
      falls(300000);`;
    expect(await outputOf(source, "--backend cpu")).toBe("0\n");
  });

  test("fuses with --fast-math", async () => {
    expect(await libertiesTaken("cpu --fast-math")).toContain("fusing");
  });
});

test.for(["interp", "js", "cpu"].filter((backend) => !lacks(backend)))(
  "of two shortest decimals, %s prints the even one",
  async (backend) => {
    const printed = await outputOf("1677721.25, 187724.375;", `--backend ${backend} --float 32`);
    expect(printed).toBe("(1677721.2, 187724.38)\n");
  },
);

test.for(["js", "cpu", "webgpu"].filter((backend) => !lacks(backend)))(
  "a 32-bit sum on %s goes on past 2^24",
  async (backend) => {
    const source = "n = 20000000 + #{i in [0:5] | i * i == 7}; sum(dist(1.0, n)) == float(n);";
    expect(await outputOf(source, `--backend ${backend} --float 32`)).toBe("t\n");
  },
);
