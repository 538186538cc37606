// SQUAREM (Varadhan and Roland 2008): two steps of EM show its rate, and so how far it still has to go.
import { dot, plus } from './small-vectors.js';

export interface Heading {
  /** 1 / (1 - rate): how many such steps remain. It is from 1 to `mostStretch`. */
  readonly stretch: number;
  readonly secondStep: Float64Array;
  /** The estimate so many steps on. A length of 1 gives the end of the second step. */
  pointAt(length: number): Float64Array;
}

export function headingOf([start, middle, end]: readonly Float64Array[], mostStretch: number): Heading {
  const [firstStep, secondStep] = [plus(middle, -1, start), plus(end, -1, middle)];
  const bend = plus(secondStep, -1, firstStep);
  return {
    stretch: Math.max(1, Math.min(mostStretch, Math.sqrt(dot(firstStep, firstStep) / (dot(bend, bend) + 1e-300)))),
    secondStep,
    pointAt: (length) => plus(plus(start, 2 * length, firstStep), length * length, bend),
  };
}
