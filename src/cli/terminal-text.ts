// Text for a terminal: flags in place of option names, no control characters, and aligned columns.

/** Users' text could otherwise move the cursor or recolour the screen. */
export function printable(text: string): string {
  return text.replaceAll(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** Rewrites `pathLength` as --path-length, except inside quoted text. */
export function forTerminal(message: string): string {
  const toFlag = (name: string): string => `--${name.replaceAll(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
  return printable(message.replaceAll(/"(?:[^"\\]|\\.)*"|`(\w+)`/g, (match, name) => (name ? toFlag(name) : match)));
}

/** `alignment` has an l or an r for each column; the last letter also serves the rest. */
export function alignColumns(rows: readonly (readonly string[])[], alignment: string): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0].map((_, j) => cells.reduce((most, row) => Math.max(most, row[j].length), 0));
  const pad = (cell: string, j: number): string =>
    (alignment[j] ?? alignment.at(-1)) === 'r' ? cell.padStart(widths[j]) : cell.padEnd(widths[j]);
  return cells.map((row) => row.map(pad).join('  ').trimEnd());
}
