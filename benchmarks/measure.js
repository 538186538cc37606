// Timing, here and in R, and the table that reports it.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';

const scratch = mkdtempSync(join(tmpdir(), 'sklar-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));

/** The best time of each job in seconds. The jobs take turns, so a busy moment does not fall on one alone. */
export async function bestOf(rounds, ...jobs) {
  const best = jobs.map(() => Infinity);
  for (let round = 0; round < rounds; round++) {
    for (const [position, job] of jobs.entries()) {
      const start = performance.now();
      await job();
      best[position] = Math.min(best[position], (performance.now() - start) / 1000);
    }
  }
  return best;
}

/** Null if R or one of the packages is not installed. The data of `file` is in X. */
export function secondsInR(packages, file, job) {
  const script = `for (name in c('${packages.join("','")}')) if (!require(name, character.only = TRUE)) quit(status = 3)
    ${file === null ? '' : `X <- unname(as.matrix(read.csv('${file}')))`}
    cat(system.time(capture.output(invisible(${job})))[[3]])`;
  // A forced OpenBLAS core type would slow the peer down.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('OPENBLAS_')));
  const { status, stdout, stderr, error } = spawnSync('Rscript', ['-e', script], { encoding: 'utf8', env });
  if (error?.code === 'ENOENT' || status === 3) return null;
  if (status !== 0) throw new Error(`R failed: ${stderr}`);
  return Number(stdout);
}

export const scratchPath = (name) => join(scratch, name);

export function saveRows(name, rows) {
  const path = scratchPath(name);
  const header = rows[0].map((_, j) => `V${j + 1}`);
  writeFileSync(path, `${[header, ...rows].join('\n')}\n`);
  return path;
}

export const saveTable = (name, table) => saveRows(name, table.toRecords().map(Object.values));

/** The daily returns of 452 stocks, which come with the R package huge. */
export function saveStocks() {
  const file = saveRows('stocks.csv', [[0]]);
  const job = `{ data(stockdata); write.csv(round(diff(log(stockdata$data)), 6), '${file}', row.names = FALSE) }`;
  return secondsInR(['huge'], file, job) === null ? null : file;
}

export const figure = (value) => String(Number(value.toPrecision(3)));

export function startTable(title, header) {
  console.log(`\n${title}: ${cpus().length} cores of ${cpus()[0].model.trim()}, Node ${process.version}\n`);
  printRow(header);
  printRow(header.map(() => '---'));
}

export function printRow(cells) {
  console.log(`| ${cells.join(' | ')} |`);
}
