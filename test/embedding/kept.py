"""Calls the module of `kept.nesl`, and prints "done" if all is as it should be."""
import pickle
import tracemalloc
import typing

import numpy as np

import kept


def failure(function, *arguments):
    try:
        function(*arguments)
    except kept.NeslError as error:
        return error
    raise AssertionError("no failure")


xs = np.arange(1e6)
kept.nth(xs, 0)
tracemalloc.start()
result = kept.step(xs, 1)
assert tracemalloc.get_traced_memory()[1] < 1e5, "NumPy made a copy"
assert result.dtype == np.float64 and result[-1] == 1e6 and xs[0] == 0
assert kept.poke(xs)[0] == 9 and xs[0] == 0
for other in [[0, 2], (0, 2.0), range(0, 4, 2), np.arange(4)[::2], np.array([0, 2], ">f4")]:
    assert kept.step(other, 0.5).tolist() == [0.5, 2.5]
assert kept.step([], 1).shape == (0,)

for rows in [[[1, 2], [], [3]], (np.array([0, 2, 2, 3]), np.array([1.0, 2, 3]))]:
    assert kept.totals(rows).tolist() == [3, 0, 3, 6]
assert kept.totals(np.arange(6).reshape(3, 2).T).tolist() == [6, 9, 15]
assert [row.tolist() for row in kept.tails([1, 2, 3])] == [[3], [2, 3], [1, 2, 3]]
names, counts = kept.swap(["é", ""], [2**62, np.int8(1)])
assert (names, counts.tolist()) == (["", "é"], [2**62 + 1, 2])
for pairs in [[(1, 0.5), (2, 2)], np.array([[1, 0.5], [2, 2]]), (np.array([1, 2]), np.array([0.5, 2]))]:
    assert kept.len(pairs).tolist() == [(0.5, False), (4, True)]

error = failure(kept.nth, [1], 5)
assert (error.kind, error.file, error.line) == ("runtime", "kept.nesl", 5) and error.reason.startswith("index 5")
assert pickle.loads(pickle.dumps(error)).line == 5
for wrong in [(["a"], 0), ([None], 0), ([1], 0.5), ([1], 2**31), ([[1]], 0), (np.ones((2, 2)), 0), (3, 0)]:
    assert failure(kept.nth, *wrong).kind == "argument", wrong
assert "offsets" in failure(kept.totals, (np.array([0, 9]), np.ones(2))).reason
assert kept.totals((np.array([0.0, 1, 2]), np.array([2.0, 3, 4]))).tolist() == [3, 9, 12], "two rows are no offsets"

handle = kept.keep("step", kept.keep("ramp", 3), 1)
assert kept.nth(handle, 2) == 3 and handle.read().tolist() == [1, 2, 3]
handle.dispose()
assert "disposed" in failure(kept.nth, handle, 0).reason
assert typing.get_type_hints(kept.nth)["return"] is float
print("done")
