// Graphs of categorical columns from the inverse of their generalised covariance matrix (Loh and Wainwright 2013).
import { OptionError } from '../../../../kernels/errors.js';
import type { Job } from '../../../job.js';
import { refuseUnused } from '../../../options.js';
import { extendedCharge } from '../../../selection/information.js';
import type { Estimator, Fitter, GraphMethod } from '../../estimator.js';
import type { GraphData } from '../../graph-data.js';
import type { GraphSettings } from '../../graph-options.js';
import type { EdgeRule } from '../../method-options.js';
import { associations } from './covariances.js';
import { type DiscreteFit, toFit } from './edges.js';
import { openGlasso } from './glasso.js';
import { judgeByRegressions } from './judge.js';
import { buildModel, largestPenalty, noiseLevel } from './model.js';
import { DISCRETE_FORMS, type DiscreteDetails, type DiscreteForm } from './options.js';
import type { ProductPlan } from './products.js';
import { refitGraph } from './refit.js';

/** As in the paper's experiments. */
const CANDIDATES_PER_DEGREE = 2.5;
/** At the largest penalty itself, a warm start could leave a block within the tolerance of zero. */
const PAST_THE_LARGEST = 1.01;

interface Plan extends ProductPlan {
  readonly form: DiscreteForm;
  readonly rule: EdgeRule;
}

function listProducts({ model, regressions }: DiscreteFit, names: readonly string[]): DiscreteDetails['products'] {
  return regressions.flatMap(({ blocks }, column) =>
    [...blocks.keys()]
      .filter((term) => term >= names.length)
      .map((term) => ({
        response: names[column],
        columns: model.regressors[column][term].columns.map((j) => names[j]),
      })),
  );
}

async function learn(
  job: Job,
  data: GraphData,
  settings: GraphSettings,
  plan: Plan,
): Promise<Fitter<DiscreteFit, DiscreteDetails>> {
  const { form, rule } = plan;
  const model = await buildModel(job, data, settings, plan);
  const { band, sharedRows, leastEigenvalue } = model.covariances;
  const solver = job.engine.host.discrete.solver(model.design);
  const { device, solve } =
    form === 'glasso' ? await openGlasso(job, model, solver, settings) : { device: 'cpu', solve: solver.nodewise };
  const largest = largestPenalty(job, model);
  return {
    largestPenalty: largest,
    noiseLevel: noiseLevel(model),
    sharedRows,
    async fit(lambda) {
      const solved = await solve(lambda < largest ? lambda : PAST_THE_LARGEST * (largest || 1));
      return solved && toFit(model, solved, lambda, rule);
    },
    refit: (graph) => refitGraph(model, solver, graph, extendedCharge(data.n, data.names.length, settings.gamma)),
    account: async (fit) => ({
      correlation: associations(job, model.covariances),
      repair: null,
      devices: { pairs: 'cpu', graph: device },
      details: {
        form,
        rule: form === 'glasso' ? null : rule,
        features: band.starts.at(-1)!,
        leastEigenvalue,
        products: listProducts(fit as DiscreteFit, data.names),
      },
    }),
  };
}

function checkForm(form: string): asserts form is DiscreteForm {
  if ((DISCRETE_FORMS as readonly string[]).includes(form)) return;
  const problem = `\`form\` cannot be ${form} with the discrete method: that form belongs to another method.`;
  throw new OptionError('bad-option', `${problem} Choose from ${DISCRETE_FORMS.join(', ')}.`);
}

export const discrete: GraphMethod<DiscreteDetails> = (settings, given): Estimator<DiscreteFit, DiscreteDetails> => {
  const { form = 'nodewise', rule = 'or', degree = 1 } = settings;
  const { candidates = Math.floor(CANDIDATES_PER_DEGREE * degree) } = settings;
  checkForm(form);
  const isNodewise = form === 'nodewise';
  if (isNodewise && degree === 1) refuseUnused(given, ['candidates'], 'unless `degree` is 2 or more');
  const procedure = isNodewise
    ? `nodewise group lassos under the ${rule.toUpperCase()} rule`
    : 'the group graphical lasso';
  return {
    subject: isNodewise ? 'the discrete method' : 'the glasso form of the discrete method',
    citation: `${procedure} on generalised covariances (Loh and Wainwright 2013)`,
    input: 'categories',
    reads: isNodewise ? ['form', 'rule', 'degree', ...(degree > 1 ? (['candidates'] as const) : [])] : ['form'],
    selects: ['refit', 'ebic', 'hbic', 'cv'],
    weight: 'strength',
    learn: (job, data) => learn(job, data, settings, { form, rule, degree, candidates }),
    judge: judgeByRegressions,
  };
};
