// Prim's (1957) method on the correlations that a factor leaves, which are formed row by row and never stored.
import { Doubles, Ints, isGiven } from '../views';

/** A variance, or a correlation, below this is rounding. */
const ROUNDING = 1e-12;
const RECORD_DOUBLES = 2;

/** Its vectors have one spare entry, so that they can be read in pairs. */
@unmanaged
class Growth {
  /** The covariance of each node with the factor. */
  factor: Doubles;
  /** One over the deviation that the factor leaves. It is 0 for a node in the forest, so that it gets no new link. */
  scales: Doubles;
  /** The largest |r| from a node outside to one inside, and 0 inside. */
  links: Doubles;
}

export function forestScratchDoubles(size: i32): i32 {
  return RECORD_DOUBLES + 3 * (size + 1);
}

function layOut(scratch: Doubles, size: i32): Growth {
  scratch.clear(forestScratchDoubles(size));
  const growth = changetype<Growth>(scratch);
  growth.factor = scratch.from(RECORD_DOUBLES);
  growth.scales = growth.factor.from(size + 1);
  growth.links = growth.scales.from(size + 1);
  return growth;
}

/** Takes a node into the forest, and returns the strongest link that remains. A barred pair is NaN, and never wins. */
function admit(growth: Growth, node: i32, row: Doubles, size: i32): f64 {
  const factor = growth.factor;
  const scales = growth.scales;
  const links = growth.links;
  const ownFactor = factor.splat(node);
  const ownScale = scales.splat(node);
  scales[node] = 0;
  links[node] = 0;
  let strongest = f64x2.splat(0);
  for (let j = 0; j < size; j += 2) {
    const covariance = f64x2.sub(row.pair(j), f64x2.mul(ownFactor, factor.pair(j)));
    const link = f64x2.pmax(links.pair(j), f64x2.abs(f64x2.mul(covariance, f64x2.mul(ownScale, scales.pair(j)))));
    links.setPair(j, link);
    strongest = f64x2.pmax(strongest, link);
  }
  return max(f64x2.extract_lane(strongest, 0), f64x2.extract_lane(strongest, 1));
}

/** The first node outside with this link, or -1. */
function nextNode(growth: Growth, link: f64, size: i32): i32 {
  const links = growth.links;
  const wanted = f64x2.splat(link);
  for (let j = 0; j < size; j += 2) {
    if (!v128.any_true(f64x2.eq(links.pair(j), wanted))) continue;
    for (let node = j; node < j + 2; node++) if (links[node] == link && growth.scales[node] > 0) return node;
  }
  return -1;
}

/** The node inside that is most correlated with this one. It needs no factor. */
function findParent(growth: Growth, matrix: Doubles, size: i32, node: i32): i32 {
  let parent = -1;
  let strongest = 0.0;
  for (let j = 0; j < size; j++) {
    if (growth.scales[j] > 0) continue;
    const strength = (matrix[node * size + j] * matrix[node * size + j]) / matrix[j * (size + 1)];
    if (!(strength > strongest)) continue;
    strongest = strength;
    parent = j;
  }
  return parent;
}

/** The log-determinant of the best forest on all nodes but `hub`, or Infinity if it is degenerate. */
function grow(growth: Growth, matrix: Doubles, size: i32, hub: i32, parents: Ints): f64 {
  let logDeterminant = 0.0;
  for (let j = 0; j < size; j++) {
    if (j == hub) continue;
    const variance = matrix[j * (size + 1)] - growth.factor[j] * growth.factor[j];
    if (!(variance > ROUNDING)) return Infinity;
    growth.scales[j] = 1 / Math.sqrt(variance);
    logDeterminant += Math.log(variance);
  }
  let link = 0.0;
  for (let node = nextNode(growth, link, size); node >= 0; node = nextNode(growth, link, size)) {
    if (link > 1 - ROUNDING) return Infinity;
    logDeterminant += Math.log1p(-link * link);
    if (isGiven(parents)) parents[node] = link > ROUNDING ? findParent(growth, matrix, size, node) : -1;
    link = admit(growth, node, matrix.from(node * size), size);
  }
  return logDeterminant;
}

/** Writes each node's parent, or -1 for a root. */
export function findForest(open: Doubles, size: i32, parents: Ints, scratch: Doubles): f64 {
  return grow(layOut(scratch, size), open, size, -1, parents);
}

export function tryHubTask(
  task: i32,
  scratch: Doubles,
  covariance: Doubles,
  open: Doubles,
  size: i32,
  candidates: Ints,
  results: Doubles,
): void {
  const hub = candidates[task];
  const variance = covariance[hub * (size + 1)];
  const growth = layOut(scratch, size);
  for (let j = 0; j < size; j++) growth.factor[j] = covariance[hub * size + j] / Math.sqrt(variance);
  results[task] = Math.log(variance) + grow(growth, open, size, hub, changetype<Ints>(0));
}
