// Metropolis-Hastings over graphs: each step proposes to flip one candidate pair.
import { Stream, uniformAt } from '../random';
import { addScaled } from '../vectors';
import { fitFlipped } from './local-fit';
import { Chain, Model, Window } from './records';
import { chooseMembers, spreadChange } from './window';

function changeAt(window: Window, a: i32, b: i32): f64 {
  return window.after[a * window.size + b] - window.before[a * window.size + b];
}

function candidateOf(window: Window, model: Model, a: i32, b: i32): i32 {
  return model.candidateAt[window.members[a] * model.size + window.members[b]];
}

/** The rise in the trace of the estimate's product with the judged matrix. */
function riseInTrace(chain: Chain): f64 {
  const window = chain.window;
  let rise = 0.0;
  for (let a = 0; a < window.size; a++) {
    rise += changeAt(window, a, a);
    for (let b = 0; b < a; b++) {
      const candidate = candidateOf(window, chain.model, a, b);
      if (candidate >= 0) rise += 2 * changeAt(window, a, b) * chain.judged[candidate];
    }
  }
  return rise;
}

function accept(window: Window, model: Model, flipped: i32): void {
  model.isEdge[flipped] ^= 1;
  for (let a = 0; a < window.size; a++) {
    model.diagonal[window.members[a]] += changeAt(window, a, a);
    for (let b = 0; b < a; b++) {
      const candidate = candidateOf(window, model, a, b);
      if (candidate < 0) continue;
      model.values[candidate] = model.isEdge[candidate] ? model.values[candidate] + changeAt(window, a, b) : 0;
    }
  }
  spreadChange(window, model);
}

/** Adds the current graph to the sums, for so many steps. */
function tally(chain: Chain, steps: i32): void {
  const model = chain.model;
  for (let e = 0; e < chain.candidateCount; e++) chain.visits[e] += f64(steps * model.isEdge[e]);
  addScaled(chain.valueSums, steps, model.values, chain.candidateCount);
  addScaled(chain.diagonalSums, steps, model.diagonal, model.size);
}

/** Takes the steps from `first` up to `end`, and returns how many of them changed the graph. */
export function runChain(chain: Chain, rows: f64, source: Stream, first: i32, end: i32): i32 {
  const model = chain.model;
  const window = chain.window;
  let edges = 0;
  for (let e = 0; e < chain.candidateCount; e++) edges += model.isEdge[e];
  let accepted = 0;
  let tallied = first;
  for (let step = first; step < end; step++) {
    const candidate = i32(uniformAt(source, 0, step) * chain.candidateCount);
    const sign = model.isEdge[candidate] ? -1 : 1;
    chooseMembers(window, model, chain.sources[candidate], chain.targets[candidate]);
    const logDeterminant = fitFlipped(window, model, candidate);
    const prior = chain.priors[edges + sign] - chain.priors[edges] - sign * chain.charges[candidate];
    // A graph without an estimate has NaN here, and is refused.
    const logRatio = (rows / 2) * (logDeterminant - riseInTrace(chain)) + prior;
    if (!(Math.log(uniformAt(source, 1, step)) < logRatio)) continue;
    tally(chain, step - tallied);
    tallied = step;
    accept(window, model, candidate);
    edges += sign;
    accepted++;
  }
  tally(chain, end - tallied);
  return accepted;
}
