// The normal tail in float32. Phi(-x) is the density times the Mills ratio, which is smooth and near 1 / x, so both the
// tail and its logarithm keep their relative accuracy.

/** With t = 1 / (1 + x / 4), the ratio is t times this polynomial in 2 t - 1. A minimax fit for all x >= 0, to 4e-8. */
export const MILLS_POLYNOMIAL = [
  0.473304759, 0.380942564, 0.242602706, 0.116888649, 0.0378458394, 0.0047056762, -0.00217598112, -0.000976685925,
  7.97199543e-5, 9.68479832e-5,
];

/** Hastings (1955): with t = sqrt(-2 log p), the upper quantile is t - numerator(t) / denominator(t), to 5e-4. */
export const QUANTILE_START = {
  numerator: [2.515517, 0.802853, 0.010328],
  denominator: [1, 1.432788, 0.189269, 0.001308],
};

export const LOG_ROOT_TWO_PI = Math.log(2 * Math.PI) / 2;
