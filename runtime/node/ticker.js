// Draws the line of progress, on a thread of its own, since a program may keep the main one busy.
// `src/cli/execution/progress.ts` starts it, and names the states of the line.
void Promise.all([import("node:fs"), import("node:worker_threads")]).then(([fs, threads]) => {
  const { state, label, started, delay, FREE, DRAWING, DRAWN } = threads.workerData;
  const draw = () => {
    const seconds = Math.floor((Date.now() - started) / 1000);
    const claim = (from) => Atomics.compareExchange(state, 0, from, DRAWING) === from;
    if (Date.now() - started < delay || !(claim(FREE) || claim(DRAWN))) return;
    const clock = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
    const text = Buffer.from(label).toString().replace(/\0+$/, "");
    try {
      fs.writeSync(2, `\r${clock} ${text}\x1b[K`);
    } catch {
      // The terminal is busy or gone, and the run does not depend on it.
    }
    Atomics.store(state, 0, DRAWN);
  };
  setInterval(draw, 250);
});
