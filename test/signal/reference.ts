// Peaks straight from their definitions: slow, and sharing nothing with the kernels.

export function maxima(x) {
  const peaks = [];
  for (let left = 1; left < x.length; left++) {
    if (!(x[left - 1] < x[left])) continue;
    let right = left;
    while (x[right + 1] === x[left]) right++;
    if (x[right + 1] < x[left]) peaks.push(Math.floor((left + right) / 2));
  }
  return peaks;
}

export function spaced(x, peaks, distance) {
  const kept = [];
  for (const peak of peaks.toSorted((a, b) => x[b] - x[a] || b - a)) {
    if (kept.every((other) => Math.abs(other - peak) >= distance)) kept.push(peak);
  }
  return kept.sort((a, b) => a - b);
}

export function shapeOf(x, peak, { wlen = Infinity, relHeight = 0.5 }) {
  const [leftBase, rightBase] = [-1, 1].map((step) => {
    let base = peak;
    for (let i = peak; Math.abs(i - peak) <= wlen / 2 && x[i] <= x[peak]; i += step) if (x[i] < x[base]) base = i;
    return base;
  });
  const prominence = x[peak] - Math.max(x[leftBase], x[rightBase]);
  const level = x[peak] - prominence * relHeight;
  const [leftIp, rightIp] = [
    [leftBase, -1],
    [rightBase, 1],
  ].map(([base, step]) => {
    let i = peak;
    while (i !== base && x[i] > level) i += step;
    return x[i] < level ? i - (step * (level - x[i])) / (x[i - step] - x[i]) : i;
  });
  return { prominences: prominence, leftBases: leftBase, rightBases: rightBase, leftIps: leftIp, rightIps: rightIp };
}
