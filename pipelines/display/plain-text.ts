// Text for a terminal: no control characters, and aligned columns.

/** Users' text could otherwise move the cursor or recolour the screen. */
export function printable(text: string): string {
  return text.replaceAll(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** `alignment` has an l or an r for each column; the last letter also serves the rest. */
export function alignColumns(rows: readonly (readonly string[])[], alignment: string): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0].map((_, j) => cells.reduce((most, row) => Math.max(most, row[j].length), 0));
  const pad = (cell: string, j: number): string =>
    (alignment[j] ?? alignment.at(-1)) === 'r' ? cell.padStart(widths[j]) : cell.padEnd(widths[j]);
  return cells.map((row) => row.map(pad).join('  ').trimEnd());
}

/** It cuts the middle, since long names often differ only at their end. */
export function shortened(text: string, most: number): string {
  const characters = [...printable(text)];
  if (characters.length <= most) return characters.join('');
  const tail = Math.floor(most / 3);
  return `${characters.slice(0, most - tail - 1).join('')}…${characters.slice(-tail).join('')}`;
}
