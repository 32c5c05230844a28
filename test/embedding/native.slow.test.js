// Libraries in C and CUDA, built and called as their users would.
import { describe, expect, test } from "vitest";
import { emulated, isInstalled, lacksEmulator } from "../gpu/targets.js";
import { isSweep } from "../support/corpus.js";
import { execute, lacks } from "../support/nessie.js";
import { compileLibrary, EXAMPLE_OUTPUT, STATS, succeed, workshop, ZOO } from "./libraries.js";

const STRICT = "-Wall -Wextra -Werror";

const driven = (sorted) => `preparing
42 2.5 1 Q
52 0 -10
sentence 1 [8][]
naïve 1 [6][]
a 0 [1][]
0 words
2 1 yy end done
said
4
preparing
preparing
preparing
goes on 1, repeats 1, differs 1
2 zoo.nesl:8:28: error: index -5 is out of range for a sequence of length 100000
2 zoo.nesl:9:34: error: index -1 is out of range for a sequence of length 100000 (in rep)
2 zoo.nesl:24:25: error: division by zero
2 zoo.nesl:26:25: error: ERROR: 100%s sure
2 zoo.nesl:22:1: error: recursion is too deep: 2097152 calls have not returned
200000
1 error: the argument \`places\` of zoo_lookup has a sequence with a length and no data
1 error: the argument \`places\` of zoo_lookup has more than 2147483647 elements at one level
1 error: the argument \`result\` of zoo_add is null
2 zoo.nesl:28:1: error: out of memory: the result needs 1048576 MB or more
11 [1 4 90000]
${sorted} sorted, 0 misplaced
`;

// A block that only a live list still points to has leaked too, so globals do not count as roots.
const FIND_ALL_LEAKS = { LSAN_OPTIONS: "use_globals=0:suppressions=libc.supp" };
const LIBC_KEEPS = {
  "libc.supp": "leak:_IO_file_doallocate\nleak:_dl_allocate_tls\nleak:libstdc++\n",
};

describe.skipIf(lacks("cpu"))("a C library", () => {
  test("passes values of every shape, and survives every failure without a leak", async () => {
    const cwd = workshop(LIBC_KEEPS);
    await compileLibrary(cwd, "zoo.nesl --target c", ZOO);
    const sources = "zoo.c zoo-driver.c -lm -pthread";
    await succeed(
      cwd,
      "gcc",
      `${STRICT} -fsanitize=address${isSweep ? ",undefined" : ""} -fno-sanitize-recover ${sources}`,
    );
    expect(await succeed(cwd, "./a.out", "", FIND_ALL_LEAKS)).toBe(driven(100000));

    await succeed(cwd, "gcc", sources);
    expect(await succeed(cwd, "./a.out", "resources")).toBe(
      "preparing\n4 threads\n2 1\nhas grown 0\n11 [1 4 90000]\n50000 sorted, 0 misplaced\n1 thread\n",
    );
  });

  test("ends a call in which one element fails while the others loop", async () => {
    const cwd = workshop({
      "spin.nesl": `function spin(x) = if x < 0 then x else spin(rem(x * 3 + 1, 1000));
        function first_fails(n) = sum({if i == 0 then n / i else spin(i) : i in [0:n]});`,
      "spin-driver.c": `#include <stdio.h>
        #include "spin.h"
        int main(void) {
          int total;
          spin_open(4, 0);
          for (int k = 0; k < 2; k++) if (spin_first_fails(100000, &total)) puts(spin_error());
        }`,
    });
    await compileLibrary(cwd, "spin.nesl --target c", ["first_fails"]);
    await succeed(cwd, "gcc", "-O2 spin.c spin-driver.c -lm -pthread");
    expect((await succeed(cwd, "./a.out")).match(/division by zero/g)).toHaveLength(2);
  });

  test.runIf(isSweep)("has no data race", async () => {
    const cwd = workshop();
    await compileLibrary(cwd, "zoo.nesl --target c", ZOO);
    await succeed(cwd, "gcc", "-O1 -DSHALLOW -fsanitize=thread zoo.c zoo-driver.c -lm -pthread");
    expect(await succeed(cwd, "./a.out")).toContain("100000 sorted, 0 misplaced");
  });

  test("serves the example, and links into C++ beside another that has the runtime's names", async () => {
    const cwd = workshop({
      "sort.nesl": "function key(x) = sqrt(x); function short(new) = sort(new) ++ [0];",
      "both.cpp": `#include <cstdio>
        #include "sort.h"
        #include "stats.h"
        int main() {
          float root;
          stats_seq_int primes;
          sort_seq_int sorted;
          if (sort_key(-1, &root) != SORT_FAILED || stats_primes(10, &primes) || *stats_error()) return 1;
          if (sort_key(6.25f, &root) || sort_short({primes.data, primes.length}, &sorted)) return 2;
          std::printf("%g %d %d", root, sorted.data[3], sorted.data[4]);
        }`,
    });
    await compileLibrary(cwd, "stats.nesl --target c", STATS);
    await compileLibrary(cwd, "sort.nesl --target c --float 32", ["key", "short"]);
    await succeed(cwd, "gcc", `${STRICT} -O2 -march=native -fno-math-errno -c stats.c`);
    await succeed(cwd, "gcc", `${STRICT} -c sort.c`);
    await succeed(cwd, "gcc", `${STRICT} -std=c99 -pedantic main.c stats.o -lm -pthread`);
    expect(await succeed(cwd, "./a.out")).toBe(EXAMPLE_OUTPUT);

    const symbols = await succeed(cwd, "nm", "-g --defined-only stats.o");
    expect(symbols.match(/\S+$/gm)).toEqual(
      "close dispose_seq_int error fit fit_keep free open primes primes_keep read_seq_int totals totals_keep"
        .split(" ")
        .map((name) => `stats_${name}`),
    );
    await succeed(cwd, "g++", `${STRICT} -pedantic both.cpp sort.o stats.o -pthread`);
    expect(await succeed(cwd, "./a.out")).toBe("2.5 7 0");
  });
});

describe.skipIf(lacksEmulator)("a CUDA library, on the emulator,", () => {
  test("passes values of every shape, and survives every failure without a leak", async () => {
    const [cwd, { env }] = [workshop(), emulated({ sanitize: true })];
    await compileLibrary(cwd, "zoo.nesl --target cuda", ZOO);
    await succeed(cwd, env.NVCC, "-fsanitize=address zoo.cu zoo-driver.c", env);
    expect(await succeed(cwd, "./a.out", "5000", env)).toBe(driven(5000));
    expect(await succeed(cwd, "./a.out", "device", { ...env, EMULATOR_MEGABYTES: "8" })).toBe(
      "preparing\n2 zoo.nesl:27:1: error: the device is out of memory\n11 [1 4 90000]\n",
    );
  });

  test("serves the example", async () => {
    const [cwd, { env }] = [workshop(), emulated()];
    await compileLibrary(cwd, "stats.nesl --target cuda", STATS);
    await succeed(cwd, env.NVCC, "main.c stats.cu", env);
    expect(await succeed(cwd, "./a.out", "", env)).toBe(EXAMPLE_OUTPUT);
  });
});

test.runIf(isInstalled("nvcc"))(
  "nvcc builds the example, which reports a missing GPU",
  async () => {
    const cwd = workshop();
    await compileLibrary(cwd, "stats.nesl --target cuda", STATS);
    const built = await execute("nvcc", ["main.c", "stats.cu"], { cwd });
    expect(built).toEqual({ code: 0, stdout: "", stderr: "" });
    expect(await execute("./a.out", [], { cwd, env: { CUDA_VISIBLE_DEVICES: "-1" } })).toEqual({
      code: 1,
      stdout: "",
      stderr: expect.stringMatching(/^error: no CUDA GPU was found: .+\n$/),
    });
  },
);
