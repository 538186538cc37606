// Zhao (2022), chapter 8: three public tables, from the data folder of the Python package gcimpute.
import { join } from 'node:path';
import { Matrix, solve } from 'ml-matrix';
import { drawImputations, fitImputer, fitStreamImputer, latentCorrelation, readTable } from 'sklar';
import { coverageOf, scaledError, squaredError } from '../../../test/support/imputation.js';
import { columnsOf, mean, withHoles } from '../../../test/support/tables.js';
import { printRow, startTable } from '../../measure.js';
import { repeat } from '../repeat.js';

const SURVEY_COLUMNS = ['AGE', 'DEGREE', 'RINCOME', 'CLASS_', 'SATJOB', 'WEEKSWRK', 'HAPPY', 'HEALTH'];
const SURVEY_ITEMS = { CLASS_: 0.735, LIFE: 0.759, HEALTH: 0.877, HAPPY: 0.896, RINCOME: 0.869 };
const TRAINING_WINES = 4000;
const LATE_SERIES = { CrudeOilPrice: 3.672, StockVolatility: 3.998 };
const START_DAYS = 25;

async function survey(table) {
  const figures = await repeat(20, async (seed) => {
    const problem = withHoles(columnsOf(table, SURVEY_COLUMNS), 0.1, seed);
    const imputer = await fitImputer(problem.masked);
    const { correlation } = await latentCorrelation(problem.masked, { correlation: 'em' });
    return [
      scaledError(problem, columnsOf(await imputer.transform(problem.masked))),
      coverageOf(problem, (await imputer.intervals(problem.masked)).cells),
      correlation.get('DEGREE', 'CLASS_'),
      correlation.get('WEEKSWRK', 'AGE'),
    ];
  });
  printRow(['GSS: SMAE', figures[0], '0.891']);
  printRow(['GSS: coverage', figures[1], '']);
  printRow(['GSS: correlation of degree and class', figures[2], '0.39']);
  printRow(['GSS: correlation of weeks worked and age', figures[3], '-0.37']);
}

async function surveyItems(table) {
  for (const [name, published] of Object.entries(SURVEY_ITEMS)) {
    const [figure] = await repeat(20, async (seed) => {
      const truth = columnsOf(table, table.names.slice(1));
      const masked = { ...truth, ...withHoles({ [name]: truth[name] }, 0.05, seed).masked };
      const filled = await (await fitImputer(masked)).transform(masked);
      return [scaledError({ truth, masked }, columnsOf(filled), [name])];
    });
    printRow([`GSS, all columns: SMAE of ${name}`, figure, published]);
  }
}

function predictQuality(table, quality) {
  const rows = table.toRecords().map((record) => [1, ...Object.values(record)]);
  const weights = solve(rows.slice(0, TRAINING_WINES), Matrix.columnVector(quality.slice(0, TRAINING_WINES)));
  return new Matrix(rows.slice(TRAINING_WINES)).mmul(weights).to1DArray();
}

async function wine(table) {
  const { quality, ...features } = columnsOf(table);
  const errorOf = (tables) => {
    const predictions = tables.map((filled) => predictQuality(filled, quality));
    return squaredError(quality.slice(TRAINING_WINES).map((cell, i) => [mean(predictions.map((all) => all[i])), cell]));
  };
  const figures = await repeat(10, async (seed) => {
    const problem = withHoles(features, 0.3, seed);
    const [imputer, plain] = [await fitImputer(problem.masked), await fitImputer(problem.masked, { local: false })];
    const filled = await imputer.transform(problem.masked);
    return [
      scaledError(problem, columnsOf(filled)),
      scaledError(problem, columnsOf(await plain.transform(problem.masked))),
      coverageOf(problem, (await imputer.intervals(problem.masked)).cells),
      errorOf([filled]),
      errorOf((await drawImputations(problem.masked)).tables),
    ];
  });
  printRow(['Wine: SMAE', figures[0], '']);
  printRow(['Wine: SMAE without the local correction', figures[1], '']);
  printRow(['Wine: coverage', figures[2], '0.943']);
  printRow(['Wine: MSE of a regression after filling', figures[3], '0.5295']);
  printRow(['Wine: the same, averaged over 5 draws', figures[4], '0.5152']);
}

async function economy(table) {
  const days = table.toRecords();
  const options = { types: 'continuous', columns: table.names.slice(1), window: 10, step: 0.1, batchSize: 10 };
  const imputer = await fitStreamImputer(days.slice(0, START_DAYS), { ...options, decay: 0.01 });
  const forecasts = [];
  for (const day of days.slice(START_DAYS)) {
    const [forecast] = (await imputer.transform({ ...day, CrudeOilPrice: null, StockVolatility: null })).toRecords();
    forecasts.push([forecast, day]);
    await imputer.push(day);
  }
  for (const [name, published] of Object.entries(LATE_SERIES)) {
    const error = squaredError(forecasts.map(([forecast, day]) => [forecast[name], day[name]]));
    printRow([`FRED: MSE of ${name}`, error.toFixed(3), published]);
  }
}

export async function publicData(folder) {
  if (folder === undefined)
    return console.log("\nThe public tables are left out. Give gcimpute's data folder as --data.");
  startTable('Public tables', ['Figure', 'sklar', 'Published']);
  const answers = await readTable(join(folder, 'GSS_2014_18var.csv'));
  await survey(answers);
  await surveyItems(answers);
  await wine(await readTable(join(folder, 'winequality-white.csv')));
  await economy(await readTable(join(folder, 'FRED_selected.csv')));
}
