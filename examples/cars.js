// Predicts a car's fuel economy, with an interval. Writes cars.svg.
import { fitRegression, readTable, writeResult } from 'sklar';

const table = await readTable(new URL('../node_modules/vega-datasets/data/cars.json', import.meta.url));
const model = await fitRegression(table, { target: 'Miles_per_Gallon', drop: ['Name', 'Year'] });

console.log(model);
await writeResult('cars.svg', model);
const car = {
  Cylinders: 4,
  Displacement: 120,
  Horsepower: null,
  Weight_in_lbs: 2300,
  Acceleration: 15,
  Origin: 'Japan',
};
const { predictions, lower, upper } = await model.predict([car]);
console.log(`Miles per gallon: ${predictions[0].toFixed(1)}, from ${lower[0].toFixed(1)} to ${upper[0].toFixed(1)}`);
