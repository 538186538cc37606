// The commands fit, predict, components and canonical.
import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fitClassifier, readTable } from '../../src/index.js';
import { json, sklar } from '../support/command.js';
import { autoregressive, poissonCounts } from '../support/designs.js';
import { scratchFolder } from '../support/files.js';
import { randomSource, times } from '../support/random.js';
import { survey } from '../support/tables.js';

const { path, save } = scratchFolder();
const headerOf = (name) => readFileSync(path(name), 'utf8').split('\n')[0];

function saveColumns(name, columns) {
  const all = Object.values(columns);
  return save(name, [Object.keys(columns), ...all[0].map((_, row) => all.map((cells) => cells[row]))].join('\n'));
}

const file = saveColumns('survey.csv', { id: times(120, (row) => `p${row}`), ...survey(120, 1) });

test.each([
  ['smokes', 'seda'],
  ['grade', 'seda'],
  ['colour', 'discriminant'],
  ['rain', 'lasso'],
])('the target %s gets the method %s', (target, method) =>
  expect(json('fit', file, '--target', target).method).toBe(method),
);

test('a saved classifier predicts what the library does', async () => {
  const { stdout } = sklar(['fit', file, '--target', 'smokes', '--save', path('classifier.json')]);
  expect(stdout).toMatch(/Model: seda for "smokes".*height.*for the commonest class/s);
  const table = await readTable(file);
  const { predictions, probabilities } = await (await fitClassifier(table, { target: 'smokes' })).predict(table);
  const expected = { classes: ['no', 'yes'], predictions, probabilities };
  expect(json('predict', path('classifier.json'), file)).toMatchObject(expected);
  expect(sklar(['predict', path('classifier.json'), file, '--rule', 'monte-carlo']).stdout).toMatch(
    /^id,prediction,probability of no,probability of yes\np0,(yes|no),0\.\d+,0\.\d+\n/,
  );
});

test('predictions come beside the columns that are asked for', () => {
  sklar(['fit', file, '--target', 'smokes', '--lambda', '0.1', '--save', path('kept.json')]);
  expect(json('predict', path('kept.json'), file, '--keep', 'height').kept).toEqual({ height: survey(120, 1).height });
});

test('a regression writes its weights, and predicts a piped row with an interval', () => {
  sklar(['fit', file, '--target', 'height', '--save', path('regression.json'), '--out', path('weights.csv')]);
  expect(headerOf('weights.csv')).toBe('column,level,weight');
  const { stdout, stderr } = sklar(['predict', path('regression.json'), '-', '--coverage', '0.5'], 'income\n2\n');
  const [prediction, lower, upper] = stdout.split('\n')[1].split(',').map(Number);
  expect([lower < prediction, prediction < upper]).toEqual([true, true]);
  expect(stderr).toMatch(/lacks/);
});

test('components write the scores that their saved model gives', () => {
  const flags = ['--nonzeros', '3', '--scores-out', path('scores.csv'), '--save', path('components.json')];
  expect(sklar(['components', file, ...flags]).stdout).toMatch(/PC1: \d+\.\d% of the variance, with 3 weights/);
  expect(headerOf('scores.csv')).toBe('id,PC1,PC2');
  expect(sklar(['predict', path('components.json'), file]).stdout).toBe(readFileSync(path('scores.csv'), 'utf8'));
});

test('canonical pairs come from one file or from two', () => {
  const { height, income, ...others } = survey(120, 1);
  const files = [saveColumns('left.csv', { height, income }), saveColumns('right.csv', others)];
  const { pairs } = json('canonical', ...files, '--scores-out', path('pairs.csv'));
  expect(pairs[0].correlation).toBeGreaterThan(0.7);
  expect(json('canonical', file, '--left', 'height,income').pairs).toEqual(pairs);
  expect(headerOf('pairs.csv')).toBe('left1,right1');
});

test('a Poisson copula shows its estimates, and scores rows', () => {
  const counts = saveColumns('counts.csv', poissonCounts(200, [1, 3], autoregressive(2, 0.5), randomSource(1)));
  const { stdout } = sklar(['fit', counts, '--method', 'poisson', '--save', path('counts.json')]);
  expect(stdout).toMatch(/correlation of V1 and V2 +0\.[45]\d+ +0\.0\d+/);
  expect(json('predict', path('counts.json'), counts).logProbabilities).toHaveLength(200);
});

test.each([
  [['fit', file, '--save', path('never.json')], /--target/],
  [['fit', file, '--target', 'smokes', '--method', 'lasso', '--save', path('never.json')], /holds labels/],
  [['fit', file, '--target', 'smokes', '--save', file], /input/],
  [['fit', file, '--method', 'poisson'], /"height".*row 1/],
  [['predict', file, file], /survey\.csv/],
  [['predict', path('regression.json'), file, '--rule', 'linear'], /--rule/],
  [['impute', file, '--model', path('regression.json')], /predict/],
])('case %# ends with one line and the code 2', (words, cause) => {
  const { status, stderr } = sklar(words);
  expect([status, stderr.trim().split('\n')]).toEqual([2, [expect.stringMatching(cause)]]);
  expect(existsSync(path('never.json'))).toBe(false);
});
