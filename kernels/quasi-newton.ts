// Limited-memory BFGS (Nocedal 1980) for a convex function whose gradient has Lipschitz constant 1.
import { dot, plus } from './small-vectors.js';

const MEMORY = 20;

export interface Evaluation {
  readonly value: number;
  readonly gradient: Float64Array;
}

interface Secant {
  readonly step: Float64Array;
  readonly change: Float64Array;
  readonly curvature: number;
}

/** The gradient times the inverse Hessian that the secants imply. */
function newtonStep(gradient: Float64Array, secants: readonly Secant[]): Float64Array {
  const latest = secants.at(-1);
  if (latest === undefined) return gradient;
  let direction = gradient;
  const weights: number[] = [];
  for (const { step, change, curvature } of secants.toReversed()) {
    weights.unshift(dot(step, direction) / curvature);
    direction = plus(direction, -weights[0], change);
  }
  const scale = latest.curvature / dot(latest.change, latest.change);
  direction = direction.map((entry) => scale * entry);
  for (const [k, { step, change, curvature }] of secants.entries()) {
    direction = plus(direction, weights[k] - dot(change, direction) / curvature, step);
  }
  return direction;
}

/** Starts at zero. Returns whether the gradient at the point evaluated last is within the tolerance. */
export async function minimise(
  evaluate: (point: Float64Array) => Promise<Evaluation>,
  size: number,
  limits: { readonly tolerance: number; readonly evaluations: number },
): Promise<boolean> {
  const isFlat = ({ gradient }: Evaluation): boolean => gradient.every((slope) => Math.abs(slope) <= limits.tolerance);
  let point: Float64Array = new Float64Array(size);
  let here = await evaluate(point);
  if (isFlat(here)) return true;
  let secants: Secant[] = [];
  let length = 1;
  for (let used = 1; used < limits.evaluations; used++) {
    const step = newtonStep(here.gradient, secants).map((entry) => -length * entry);
    const there = await evaluate(plus(point, 1, step));
    if (isFlat(there)) return true;
    // By convexity a slope that is still downhill proves descent, also where rounding hides it in the values.
    const hasDescended = dot(there.gradient, step) <= 0 || there.value <= here.value + 1e-4 * dot(here.gradient, step);
    length = hasDescended ? 1 : length / 2;
    if (!hasDescended) continue;
    const change = plus(there.gradient, -1, here.gradient);
    const curvature = dot(step, change);
    if (curvature > 0) secants = [...secants.slice(1 - MEMORY), { step, change, curvature }];
    point = plus(point, 1, step);
    here = there;
  }
  return false;
}

/** For a few parameters of the order of 1. It returns the lowest point that it saw. */
export async function minimiseByDifferences(
  valueAt: (point: Float64Array) => Promise<number>,
  size: number,
): Promise<Float64Array> {
  const STEP = 1e-6;
  let lowest: { point: Float64Array; value: number } = { point: new Float64Array(size), value: Infinity };
  async function evaluate(point: Float64Array): Promise<Evaluation> {
    const value = await valueAt(point);
    if (value < lowest.value) lowest = { point, value };
    const gradient = new Float64Array(size);
    for (let k = 0; k < size; k++) gradient[k] = ((await valueAt(point.with(k, point[k] + STEP))) - value) / STEP;
    // Where the function is flat or overflows, its slope must not pass for descent.
    return value <= lowest.value ? { value, gradient } : { value, gradient: gradient.map(() => NaN) };
  }
  await minimise(evaluate, size, { tolerance: 2e-5, evaluations: 60 });
  return lowest.point;
}
