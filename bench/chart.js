/** An SVG bar chart of each benchmark's time over that of C, with its limit. */
export function chart(results) {
  const [left, top, step, unit] = [110, 36, 26, 75];
  // A bar past the scale is cut off, and its label tells.
  const x = (ratio) => left + Math.round(unit * Math.min(ratio, 6.4));
  const bottom = top + step * results.length;
  const text = (at, y, anchor, words) =>
    `<text x="${at}" y="${y}" text-anchor="${anchor}">${words}</text>`;
  const grid = [0, 1, 2, 3, 4, 5, 6].map(
    (ratio) =>
      `<path d="M${x(ratio)} ${top - 4}V${bottom}" stroke="${ratio === 1 ? "#555" : "#ddd"}"/>` +
      text(x(ratio), bottom + 16, "middle", ratio === 1 ? "1 (C)" : ratio),
  );
  const bars = results.map(({ name, ratio, limit }, k) => {
    const y = top + step * k;
    return (
      text(left - 8, y + 14, "end", name) +
      `<rect x="${left}" y="${y}" width="${x(ratio) - left}" height="19" fill="#2f6f9f"/>` +
      `<g fill="#fff">${text(left + 6, y + 14, "start", ratio.toFixed(2))}</g>` +
      `<path d="M${x(limit)} ${y - 1}v21" stroke="#c0392b" stroke-width="2"/>`
    );
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${x(Infinity) + 20}" height="${bottom + 26}" font-family="sans-serif" font-size="13">`,
    `<rect width="100%" height="100%" fill="#fff"/>`,
    text(
      left,
      20,
      "start",
      "Time over that of hand-written C; less is better. Red marks our limit.",
    ),
    ...grid,
    ...bars,
    "</svg>\n",
  ].join("\n");
}
