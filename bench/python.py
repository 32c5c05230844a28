"""Times three functions of `callers.nesl`, called from Python, beside the same in NumPy."""
import pathlib
import subprocess
import sys
import tempfile
import timeit

import numpy as np

HERE = pathlib.Path(__file__).parent


def smooth_often(u, steps):
    for _ in range(steps):
        u = np.concatenate([u[:1], 0.5 * u[1:-1] + 0.25 * (u[:-2] + u[2:]), u[-1:]])
    return u


def mandelbrot(cx, cy):
    x, y, counts, live = np.zeros_like(cx), np.zeros_like(cx), np.zeros(len(cx), np.int32), np.arange(len(cx))
    for _ in range(50):
        x, y = x * x - y * y + cx, 2.0 * x * y + cy
        counts[live] += 1
        stays = x * x + y * y <= 4.0
        x, y, cx, cy, live = x[stays], y[stays], cx[stays], cy[stays], live[stays]
    return counts


def row_norms(rows):
    offsets, values = rows
    return np.sqrt(np.add.reduceat(values * values, offsets[:-1]))


random = np.random.default_rng(0)
offsets = np.concatenate([[0], np.cumsum(random.integers(1, 40, 200_000))])
CASES = {
    smooth_often: (random.random(10**6), 50),
    mandelbrot: (3 * random.random(10**6) - 2, 2 * random.random(10**6) - 1),
    row_norms: ((offsets, random.random(offsets[-1])),),
}

with tempfile.TemporaryDirectory() as folder:
    entries = [word for function in CASES for word in ("--entry", function.__name__)]
    command = ["node", HERE / "../bin/nessie-ts.js", "compile", HERE / "callers.nesl", "--target", "python"]
    subprocess.run([*command, *entries, "-o", f"{folder}/callers.py"], check=True)
    sys.path.insert(0, folder)
    import callers

for function, arguments in CASES.items():
    ours = getattr(callers, function.__name__)
    np.testing.assert_allclose(ours(*arguments), function(*arguments))
    times = [1000 * min(timeit.repeat(lambda f=f: f(*arguments), number=1, repeat=5)) for f in (ours, function)]
    print(f"{function.__name__:14} NESL {times[0]:7.1f} ms   NumPy {times[1]:7.1f} ms")
