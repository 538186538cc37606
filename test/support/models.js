import { columnsOf } from './tables.js';

const byClass = ({ classes, probabilities }) =>
  Object.fromEntries(classes.map((label, k) => [`chance of ${label}`, probabilities.map((chances) => chances[k])]));

/** What any model makes of some rows, as an object of columns. A column on the scale of the table's has its name. */
export async function applyModel(model, data, run) {
  if (model.kind === 'classifier') return byClass(await model.predict(data, run));
  if (model.kind === 'regression') return { [model.target.name]: (await model.predict(data, run)).predictions };
  if (model.kind === 'count-copula') return { score: (await model.score(data, run)).logProbabilities };
  return columnsOf(await model.transform(data, run));
}
