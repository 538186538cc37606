// A column's distribution: the density of each value, and its normal score.
import { CELLS, cellOf, cellStart } from '../../kernels/density.js';
import type { HostSteps } from '../../kernels/host.js';
import { firstNotBelow } from '../../kernels/sorted.js';
import type { StoredMargin } from './fit-margin.js';

const LOG_ROOT_TWO_PI = 0.5 * Math.log(2 * Math.PI);
/** Any share beyond this lies in an outer cell. */
const LEAST_SHARE = 1e-12;

export interface Placed {
  readonly scores: Float64Array;
  /** 0 for a hole. */
  readonly logDensities: Float64Array;
  /** Some value is not an atom, in a column that has only atoms. It was read as the nearest. */
  readonly hasUnseen: boolean;
}

/** The logarithm of a distance that may overflow. */
function logDistance(first: number, second: number): number {
  const distance = Math.abs(second - first);
  return distance < Infinity ? Math.log(distance) : Math.log(Math.abs(second / 2 - first / 2)) + Math.LN2;
}

export class Margin {
  readonly #host: HostSteps;
  readonly #stored: StoredMargin;
  readonly #logSlopes: number[];
  /** The mass of the atoms before each, and then of all. */
  readonly #before = [0];
  /** The probability of the values that are not atoms. */
  readonly #rest: number;
  /** The probability below each atom. */
  readonly #starts: number[];
  readonly #atomScores: number[];

  constructor(host: HostSteps, stored: StoredMargin) {
    const { atoms, masses, knots, scores } = stored;
    this.#host = host;
    this.#stored = stored;
    this.#logSlopes = knots
      .slice(1)
      .map((knot, k) => Math.log(scores[k + 1] - scores[k]) - logDistance(knots[k], knot));
    masses.forEach((mass, k) => this.#before.push(this.#before[k] + mass));
    this.#rest = knots.length > 0 ? 1 - this.#before[masses.length] : 0;
    this.#starts = atoms.map((atom, k) => this.#shareAt(k, this.#rest > 0 ? this.#transform(atom).score : 0));
    this.#atomScores = this.#starts.map((start, k) => this.#scoreAt(start + masses[k] / 2));
  }

  /** The probability of each cell of scores. An atom lies wholly in the cell of its score. */
  cellMasses(): Float64Array {
    const { masses } = this.#stored;
    const cells = new Float64Array(CELLS);
    for (let cell = 0; cell < CELLS && this.#rest > 0; cell++) {
      const [low, high] = [cell, cell + 1].map((cut) => this.#host.normalCdf(cellStart(cut)));
      const overlaps = this.#starts.map((start, k) => Math.min(high, start + masses[k]) - Math.max(low, start));
      cells[cell] = overlaps.reduce((left, overlap) => Math.max(0, left - Math.max(0, overlap)), high - low);
    }
    this.#atomScores.forEach((score, k) => (cells[cellOf(score)] += masses[k]));
    return cells;
  }

  place(values: Float64Array): Placed {
    const { atoms, masses } = this.#stored;
    const scores = new Float64Array(values.length).fill(NaN);
    const logDensities = new Float64Array(values.length);
    const logRest = Math.log(this.#rest);
    let hasUnseen = false;
    values.forEach((value, row) => {
      if (Number.isNaN(value)) return;
      const next = firstNotBelow(atoms, value);
      if (atoms[next] !== value && this.#rest > 0) {
        const { score, logSlope } = this.#transform(value);
        scores[row] = atoms.length === 0 ? score : this.#scoreAt(this.#shareAt(next, score));
        logDensities[row] = logRest + logSlope - (score * score) / 2 - LOG_ROOT_TWO_PI;
        return;
      }
      const isLower = next === atoms.length || (next > 0 && value - atoms[next - 1] < atoms[next] - value);
      const atom = isLower ? next - 1 : next;
      hasUnseen ||= atoms[atom] !== value;
      scores[row] = this.#atomScores[atom];
      logDensities[row] = Math.log(masses[atom]);
    });
    return { scores, logDensities, hasUnseen };
  }

  /** Linear between the knots. Beyond them it grows like a logarithm, so an outlier is unlikely but never impossible. */
  #transform(value: number): { score: number; logSlope: number } {
    const { knots, scores } = this.#stored;
    const last = knots.length - 1;
    const from = Math.max(0, firstNotBelow(knots, value) - 1);
    const logSlope = this.#logSlopes[Math.min(from, last - 1)];
    const logRise = logSlope + logDistance(knots[from], value);
    if (value >= knots[0] && from < last) return { score: scores[from] + Math.exp(logRise), logSlope };
    const rise = Math.max(0, logRise) + Math.log1p(Math.exp(-Math.abs(logRise)));
    return { score: scores[from] + (from === last ? rise : -rise), logSlope: logSlope - rise };
  }

  /** The probability of so many atoms, and of the other values up to a score among them. */
  #shareAt(atoms: number, score: number): number {
    return this.#before[atoms] + this.#rest * this.#host.normalCdf(score);
  }

  #scoreAt(share: number): number {
    return this.#host.normalQuantile(Math.max(LEAST_SHARE, Math.min(1 - LEAST_SHARE, share)));
  }
}
