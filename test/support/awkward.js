// Names that would break out of HTML, XML, DOT or a spreadsheet, and a table that has them.
import { spawnSync } from 'node:child_process';
import { simulate } from '../../src/index.js';

export const AWKWARD = [
  '</script><b>',
  '<img src=x onerror="window.ran=1">',
  'a&amp;b',
  '=1+1',
  'back\\N "slash\\',
  '__proto__',
  '身長 😀',
  ']]><!--',
];

/** A chain in the order of the names, whose first edge is negative. */
export async function awkwardTable() {
  const { table } = await simulate({ n: 600, p: AWKWARD.length, margins: 'normal', holes: 0.02 });
  const cellsOf = (j) => table.column(table.names[j]).map((cell) => (j === 0 && cell !== null ? -cell : cell));
  return Object.fromEntries(AWKWARD.map((name, j) => [name, cellsOf(j)]));
}

export const lacking = (command, ...words) =>
  spawnSync(command, words).status === 0 ? null : `${[command, ...words].join(' ')} fails here`;
