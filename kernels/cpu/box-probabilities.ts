// Gaussian probabilities of boxes, on a lattice rule.
import type { BoxProbabilities } from '../host.js';
import type { Workspace } from './runtime/workspace.js';

/** Primes, by the number of coordinates. The last serves all larger numbers. */
const POINT_COUNTS = [1, 1, 61, 127, 251, 509, 1021];
/** Beyond this many dimensions the smooth transform's own variance costs more than it saves. */
const MOST_SMOOTH_DIMENSIONS = 4;

const rules = new Map<number, Float64Array>();

/** The generator (1, a, a^2, ...) with the least worst-case error (Korobov 1959). */
function findGenerator(count: number, dimensions: number): number[] {
  const kernel = Array.from({ length: count }, (_, k) => 1 + 6 * ((k / count) ** 2 - k / count + 1 / 6));
  let best = { error: Infinity, generator: [] as number[] };
  for (let a = 1; a <= Math.ceil(count / 2); a++) {
    const generator = [1];
    while (generator.length < dimensions) generator.push((generator.at(-1)! * a) % count);
    let error = 0;
    for (let i = 0; i < count; i++) error += generator.reduce((product, g) => product * kernel[(i * g) % count], 1);
    if (error < best.error - 1e-9) best = { error, generator };
  }
  return best.generator;
}

/** A lattice wants a periodic integrand. Each transform gives a share and its weight. */
function smooth(x: number): [number, number] {
  return [x - Math.sin(2 * Math.PI * x) / (2 * Math.PI), 1 - Math.cos(2 * Math.PI * x)];
}

function tent(x: number): [number, number] {
  return [1 - Math.abs(2 * x - 1), 1];
}

function buildRule(size: number): Float64Array {
  const count = POINT_COUNTS[Math.min(size, POINT_COUNTS.length - 1)];
  const generator = findGenerator(count, size - 1).slice(0, size - 1);
  const transform = generator.length <= MOST_SMOOTH_DIMENSIONS ? smooth : tent;
  // The smooth rule is symmetric about the centre. The tent's is shifted off it, so that no two points coincide.
  const shift = transform === smooth ? 0.5 : 0.25;
  const points = Array.from({ length: count }, (_, i) =>
    generator.map((g) => transform((((i * g) % count) + shift) / count)),
  );
  const weights = points.map((point) => point.reduce((product, [, weight]) => product * weight, 1));
  const total = weights.reduce((sum, weight) => sum + weight);
  return Float64Array.from(
    points.flatMap((point, i) => [...point.map(([share]) => share), Math.log(weights[i] / total)]),
  );
}

export async function boxProbabilities(
  space: Workspace,
  lows: Float64Array,
  highs: Float64Array,
  root: Float64Array,
): Promise<BoxProbabilities> {
  const size = Math.sqrt(root.length);
  const boxes = lows.length / size;
  if (!rules.has(size)) rules.set(size, buildRule(size));
  const rule = rules.get(size)!;
  const length = size * (size + 2);
  const [logarithms, slopes] = [space.doubles(boxes), space.doubles(boxes * length)];
  const inputs = [
    space.doublesFrom(root),
    space.doublesFrom(lows),
    space.doublesFrom(highs),
    space.doublesFrom(rule),
  ] as const;
  const plan = { tasks: boxes, cost: 400 * boxes * rule.length, scratchBytes: 8 * (4 + 5 * size) };
  await space.run('boxProbabilityTask', plan, size, ...inputs, rule.length / size, logarithms, slopes);
  const part = (first: number, width: number): Float64Array =>
    new Float64Array(boxes * width).map((_, at) => slopes[Math.floor(at / width) * length + first + (at % width)]);
  return {
    logarithms: logarithms.slice(),
    byLows: part(0, size),
    byHighs: part(size, size),
    byRoot: part(2 * size, size * size),
  };
}
