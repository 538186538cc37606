// The unpenalised estimate on a graph, for the families that work on rows. Their loss is no likelihood, so each edge is
// charged by what it would gain if it were noise. It then earns its charge just when its score test passes the bar.
import type { Pairs } from '../../../../kernels/contract.js';
import { isSameGraph } from '../../../../kernels/pairs.js';
import type { RowLoss, ScoreFit } from '../../../../kernels/score-matching.js';
import type { GraphFit, Refit } from '../../estimator.js';

const REMEMBERED_REFITS = 8;
/** About what a useless edge gains in well-behaved data. */
const USUAL_CHARGE = 2;

export interface RefitPlan {
  readonly loss: RowLoss;
  /** That of the penalised fits. */
  readonly multiplier: number;
  /** Whether a fit without that multiplier may stand. Null if it must be kept. */
  readonly mayStand: ((model: ScoreFit) => boolean) | null;
  readonly terms: number;
  readonly n: number;
  /** What the criterion asks of an edge with the charge 1. */
  readonly baseCharge: number;
}

/** How far the loss rises without each edge, while only the own parameters of its columns adapt. */
function gainsOf({ sources, values, curvatures }: ScoreFit, terms: number): Float64Array {
  return Float64Array.from(sources, (_, e) => {
    const [first, second = 0] = values.subarray(e * terms, (e + 1) * terms);
    const [a, b, c] = curvatures.subarray(3 * e, 3 * e + 3);
    return (a * first ** 2 + 2 * b * first * second + c * second ** 2) / 2;
  });
}

async function chargesOf(model: ScoreFit, gains: Float64Array, plan: RefitPlan): Promise<Float64Array> {
  const { loss, terms, n, baseCharge } = plan;
  // With two parameters the bar rises by this, for which chi-squared has the same tail.
  const factor = 1 + ((terms - 1) * Math.log((Math.PI * baseCharge) / 2)) / baseCharge;
  return (await loss.noiseGains(model)).map((noiseGain, e) => {
    const charge = factor * noiseGain;
    // The charge of a near copy is huge, and its changes from graph to graph would drown the other edges. So an edge
    // pays less the further it is beyond doubt.
    const doubt = Math.min(1, (baseCharge * charge) / (n * gains[e]));
    return Math.max(Math.min(charge, USUAL_CHARGE), charge * doubt ** 2);
  });
}

export function openRefit(
  plan: RefitPlan,
  toGraphFit: (model: ScoreFit, parameters: number, multiplier: number) => GraphFit,
): (graph: Pairs) => Promise<Refit | null> {
  const { loss, mayStand, terms } = plan;
  let start: ScoreFit | null = null;
  // Pruning often returns to a recent graph. Solved again, its charges would differ by rounding and seem a gain.
  let recent: Refit[] = [];

  async function solve(graph: Pairs): Promise<Refit | null> {
    // Under a ridge, indirect edges would earn their charge by undoing the shrinkage.
    const plain = mayStand && (await loss.minimise({ lambda: 0, multiplier: 1, start, graph }));
    const stands = plain !== null && mayStand!(plain);
    const multiplier = stands ? 1 : plan.multiplier;
    const model = stands ? plain : await loss.minimise({ lambda: 0, multiplier, start, graph });
    if (model === null) return null;
    start = model;
    const gains = gainsOf(model, terms);
    return {
      ...toGraphFit(model, model.values.length, multiplier),
      gains,
      charges: await chargesOf(model, gains, plan),
    };
  }
  return async (graph) => {
    const fit = recent.find((known) => isSameGraph(known, graph)) ?? (await solve(graph));
    if (fit !== null) recent = [fit, ...recent.filter((known) => known !== fit)].slice(0, REMEMBERED_REFITS);
    return fit;
  };
}
