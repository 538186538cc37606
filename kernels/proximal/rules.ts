// The constants of the proximal-gradient solver, pISTA (Shalom, Treister and Yavneh 2022). Every device takes the same
// iteration, at a precision matrix P with inverse W, for a target S and penalties L:
//
// 1. The violation V is the subgradient of least norm: S - W + L sign(P), or S - W soft-thresholded where P is 0.
// 2. The trial is P - t P V P. An entry stays at 0 where V is 0, and is soft-thresholded where it would change sign.
// 3. The trial is inverted, which also tests that it is positive definite.
// 4. It is accepted if the objective rises by no more than a credit from earlier descent (Zhang and Hager 2004).
// 5. The next step t minimises a parabola along this move (Barzilai and Borwein 1988).
//
// Near the optimum, float32 rounds away any difference of objectives. So the change is bounded instead, by
// slope + curvature * min(1, 1/2 + sqrt(curvature) / 5), which holds because -log det is self-concordant. The slope is
// that of the move at P, and the curvature is its inner product with the change of gradient.

export const FIRST_STEP = 0.5;
/** The share of its credit that a block keeps at each accepted trial. */
export const CREDIT_KEPT = 0.85;
/** The least and the most of its step that a block keeps after a rejected trial. */
export const BACKTRACK = { least: 0.1, most: 0.5 };
/**
 * The residual also falls when the likelihood has no maximum. A Newton decrement below 1 proves that it has one
 * (Nesterov 2004), and -slope / t estimates its square.
 */
export const MOST_DECREMENT = 0.25;
/** The penalty of a forced zero. Shaders cannot rely on Infinity. */
export const FORBIDDEN = 1e10;
