// The examples below each command's help. Between them they use each of its flags, and the tests hold them to that.

const ANY_TABLE = [
  "describe survey.csv --drop id --types income=truncated --levels 'size=low<mid<high'",
  'describe survey.csv --columns age,income --out columns.csv --out holes.svg',
  'describe survey.csv --missing -99,-98 --keep-case --keep-empty-rows',
  "describe export.txt --separator ';' --decimal , --encoding windows-1251 --skip 2 --header",
  'describe book.xlsx --sheet 2 --no-header',
  'describe genes.tsv --transpose',
  'describe survey.csv --device cpu --threads 2 --seed 7 --json --quiet',
  'describe survey.csv --out columns.csv --no-formula-guard',
];

export const EXAMPLES: Readonly<Record<string, readonly string[]>> = {
  sklar: [
    'describe survey.csv',
    'graph survey.csv --out network.svg',
    'report survey.csv --out report.html',
    'impute survey.csv --out filled.csv',
  ],
  describe: ANY_TABLE,
  correlate: [
    'correlate survey.csv --out matrix.csv --out heat-map.svg',
    'correlate survey.csv --correlation spearman --repair nearest --shrink 0.01',
    'correlate survey.csv --correlation gqne --quantile 0.5 --repair max-norm',
    'correlate survey.csv --correlation trimmed --trim 0.05 --repair sparse --repair-lambda 0.1',
    'correlate survey.csv --top 1000 --above 0.3 --out pairs.csv',
    'correlate survey.csv --test-ellipticity --alpha 0.01 --out screening.csv',
  ],
  graph: [
    'graph survey.csv --out edges.csv --out network.svg --path-out path.svg',
    'graph survey.csv --out network.graphml --nodes-out nodes.csv',
    'graph survey.csv --json --matrices',
    'graph survey.csv --correlation em --repair nearest --shrink 0.01',
    'graph survey.csv --select ebic --gamma 0.25 --path-length 50 --path-ratio 0.05',
    'graph survey.csv --select cv --folds 10 --solver coordinate --tolerance 1e-6 --max-iterations 5000',
    'graph survey.csv --lambda 0.2 --zeros age,income --penalty-weights prior.csv --penalize-diagonal',
    'graph matrix.csv --matrix --n 500 --method feedback --hidden 1',
    'graph survey.csv --method neighbourhood --rule and --correlation gqne --quantile 0.5',
    'graph survey.csv --method feedback --hubs age --correlation trimmed --trim 0.05',
    'graph survey.csv --method feedback --hub-count 1 --repair sparse --repair-lambda 0.1',
    'graph survey.csv --method score-matching --family normal-conditional --hole-correction inverse-probability --diagonal-multiplier 1.1',
    'graph survey.csv --method aggregation --steps 5000 --cutoff 0.05',
    'graph survey.csv --method forest --tree-size 3',
    'graph survey.csv --method forest --form joint --group size',
    'graph survey.csv --method triangle-free --alpha 0.01',
    'graph survey.csv --method discrete --drop age,income --degree 2 --candidates 3',
    'graph survey.csv --select stars --subsamples 30 --subsample-rows 100 --max-instability 0.05 --no-checkpoint',
    'graph survey.csv --select stability --min-frequency 0.9 --subsamples-out frequencies.svg',
    'graph survey.csv --bootstrap 100 --coverage 0.9 --bootstrap-out intervals.svg --no-tiled',
    'graph survey.csv --case-dropping 50 --shard 1/1 --checkpoint shards',
    'graph survey.csv --case-dropping 50 --merge shards --case-dropping-out agreement.svg',
    'graph survey.csv --select stars --queue redis://localhost:6379 --wait 600',
    'graph survey.csv --lambda 0.3 --tiled',
  ],
  report: [
    "report survey.csv --out report.html --title 'Wave 1'",
    'report matrix.csv --matrix --n 500 --method chow-liu --out tree.html',
  ],
  impute: [
    'impute survey.csv --out filled.csv --intervals --coverage 0.9 --draws 20',
    'impute survey.csv --evaluate --hide 0.2',
    'impute survey.csv --method low-rank --rank 2 --max-iterations 50 --no-local --save imputer.json',
    'impute survey.csv --method mini-batch --batch-size 100 --shrink 0.05',
    'impute new.csv --model imputer.json',
    'impute survey.csv --stream --start-rows 100 --window 500 --decay 0.99 --step 0.2',
    'impute survey.csv --stream --detect-changes --false-discovery-rate 0.1',
  ],
  fit: [
    'fit survey.csv --target smokes --save model.json --out weights.svg',
    'fit survey.csv --target income --lambda 0.1 --folds 10',
    'fit survey.csv --target income --method scout --penalty ridge --covariance-penalty lasso --covariance-lambda 0.1',
    'fit survey.csv --target income --method robust-lasso --bound 2',
    'fit survey.csv --target age --method hard-thresholding --nonzeros 3 --correlation trimmed --trim 0.05',
    'fit survey.csv --target smokes --method sparse-lda --correlation gqne --quantile 0.5',
    'fit survey.csv --method forest --tree-size 4 --save density.json',
    'fit survey.csv --method forest --form joint --group size',
    'fit survey.csv --method poisson --columns visits,children --max-iterations 100',
  ],
  predict: [
    'predict model.json new.csv --keep id --out predictions.csv',
    'predict model.json new.csv --rule monte-carlo --draws 500',
    'predict regression.json new.csv --coverage 0.8',
    'predict pairs.json new.csv --block right',
  ],
  components: [
    'components survey.csv --components 3 --out loadings.svg --scores-out scores.csv --save components.json',
    'components survey.csv --nonzeros 3 --folds 10',
    'components survey.csv --method pmd --bound 1.5 --correlation trimmed --trim 0.05',
    'components survey.csv --method elastic-net --lambda 0.3',
    'components survey.csv --method fantope --correlation gmad --quantile 0.5',
  ],
  canonical: [
    'canonical genes.csv microbes.csv --pairs 2 --scores-out scores.csv --out weights.svg',
    'canonical survey.csv --left age,income --right visits,children --select bic2 --save pairs.json',
    'canonical survey.csv --left age,income --lambda 0.1 --folds 10',
  ],
  simulate: [
    'simulate --n 500 --p 40 --holes 0.1 --out table.csv --truth-out truth.csv',
    'simulate --graph hub --degree 4 --strength 0.9 --margins skewed,binary',
  ],
  experiment: [
    'experiment spec.json --out trials.csv --summary-out summary.csv --no-checkpoint',
    'experiment spec.json --shard 1/2 --checkpoint runs',
    'experiment spec.json --shard 2/2 --checkpoint runs',
    'experiment spec.json --merge runs',
    'experiment spec.json --queue redis://localhost:6379 --wait 600',
  ],
  worker: [
    'worker --queue redis://localhost:6379',
    'worker --queue rediss://localhost:6380 --device cpu --threads 16 --concurrency 4 --lease 60 --idle 300 --quiet',
  ],
  devices: ['devices --json --out devices.csv'],
};

export function examplesFor(name: string): string {
  const lines = EXAMPLES[name].map((words) => `  sklar ${words}`);
  const isCovered = ['sklar', 'describe', 'worker', 'devices'].includes(name);
  const shared = isCovered ? [] : ['', 'sklar describe --help has examples of the flags that commands share.'];
  const graph = name === 'report' ? ['sklar graph --help has examples of those that shape the graph.'] : [];
  return ['', 'Examples:', ...lines, ...shared, ...graph].join('\n');
}
