// The linear programming discriminant of Cai and Liu (2011), on the robust moments of Lu, Han and Liu (2016).
// With more than two classes, each is set against the rest.
import type { LassoFit } from '../../kernels/host.js';
import { scaleBothSides } from '../../kernels/small-matrices.js';
import { dot, extremeOf, plus, scaled } from '../../kernels/small-vectors.js';
import { logSpaced } from '../graph/penalty.js';
import type { Job } from '../job.js';
import { makeDefinite, precisionsOf } from '../scores/matrix.js';
import type { CorrelationPlan } from '../scores/scatter.js';
import { type Candidates, type Method, NO_PENALTIES } from './candidates.js';
import { findClassMoments, rowsByClass, screenByContrast } from './class-moments.js';
import type { LassoPlan } from './lasso.js';
import { shrinkFor } from './moments.js';
import type { Problem } from './target.js';

const PATH = { length: 20, wideRatio: 0.15, longRatio: 0.01 };

/** Each class's mean, less that of the other classes' rows. */
function contrastsOf(means: readonly Float64Array[], shares: readonly number[]): Float64Array[] {
  const overall = means.reduce((sum, mean, k) => plus(sum, shares[k], mean), scaled(means[0], 0));
  return means.map((mean, k) =>
    scaled(plus(mean, -1, overall), shares[k] > 0 && shares[k] < 1 ? 1 / (1 - shares[k]) : 0),
  );
}

export function sparseLda(plan: CorrelationPlan, { isWide, lambda }: LassoPlan): Method {
  async function candidates(job: Job, { sample, target }: Problem): Promise<Candidates> {
    const { host } = job.engine;
    const classes = rowsByClass(target);
    const shares = classes.map(({ length }) => length / sample.n);
    const { basis, means } = await findClassMoments(job, sample, classes, plan);
    const scales = precisionsOf(host, basis, basis.points);
    const contrasts = contrastsOf(means, shares).map((contrast) => contrast.map((entry, j) => entry * scales[j]));
    const largest = Math.max(...contrasts.map((contrast) => Math.abs(extremeOf(contrast))));
    const ratio = isWide ? PATH.wideRatio : PATH.longRatio;
    const lambdas = lambda === undefined ? logSpaced(largest, PATH.length + 1, ratio).slice(1) : [lambda];

    // Two classes have opposite contrasts, so one path serves both.
    const solved = classes.length === 2 ? contrasts.slice(0, 1) : contrasts;
    const matrix = scaleBothSides(await makeDefinite(job, basis.matrix, shrinkFor(sample.n)), scales);
    const paths: (LassoFit | null)[][] = [];
    await host.withGram(matrix, async (gram) => {
      for (const contrast of solved) paths.push(await gram.dantzigPath(contrast, lambdas));
    });

    const list = lambdas.map((bound, place) => {
      const fits = classes.map((_, k) => (paths[k] ?? paths[0])[place]);
      const directions = fits.map((fit, k) => {
        const factor = (k < paths.length ? 1 : -1) * (1 - shares[k]);
        return Float64Array.from(scales, (scale, j) => factor * scale * (fit?.coefficients[j] ?? 0));
      });
      return {
        ...NO_PENALTIES,
        lambda: bound,
        weights: directions.map((direction) => direction.map((weight, j) => weight / (basis.spreads?.[j] ?? 1))),
        offsets: directions.map((direction, k) => -dot(direction, means[k]) / 2),
        converged: fits.every((fit) => fit?.converged),
      };
    });
    return { basis, list };
  }
  return { screenFor: screenByContrast, candidates };
}
