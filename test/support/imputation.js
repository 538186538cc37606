// Scores what an imputer puts in the hidden cells of a problem: { truth, masked }.
import { mean } from './tables.js';

/** [guess, true value] for the hidden cells of a column. */
export function pairsOf({ truth, masked }, filled, name) {
  const guesses = filled[name];
  return truth[name].flatMap((cell, row) =>
    masked[name][row] === null && cell !== null ? [[guesses[row], cell]] : [],
  );
}

export const absoluteError = (pairs) => mean(pairs.map(([guess, cell]) => Math.abs(guess - cell)));
export const squaredError = (pairs) => mean(pairs.map(([guess, cell]) => (guess - cell) ** 2));

/** SMAE: the mean over the columns of the absolute error, relative to that of the median. */
export function scaledError(problem, filled, names = Object.keys(problem.truth)) {
  const ratios = names.map((name) => {
    const seen = problem.masked[name].filter((cell) => cell !== null).toSorted((a, b) => a - b);
    const pairs = pairsOf(problem, filled, name);
    return absoluteError(pairs) / absoluteError(pairs.map(([, cell]) => [seen[seen.length >> 1], cell]));
  });
  return mean(ratios.filter(Number.isFinite));
}

export function coverageOf({ truth }, cells) {
  const known = cells.filter(({ row, column }) => truth[column][row] !== null);
  return mean(known.map(({ row, column, lower, upper }) => lower <= truth[column][row] && truth[column][row] <= upper));
}
