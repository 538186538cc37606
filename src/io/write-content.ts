// Writes a result in the format that the file's name asks for.
import { OptionError } from '../../kernels/errors.js';
import { type Network, toNetwork } from '../network/nodes.js';
import { type Content, draw } from '../views/view.js';
import { delimitedText, jsonText } from './formats.js';
import { writeFileAtomically } from './write-text.js';

interface Writer {
  readonly needs?: 'plots' | 'graph' | 'page';
  text(content: Content, isGuarded: boolean): Iterable<string> | Promise<Iterable<string>>;
}

function delimited(delimiter: string): Writer {
  return { text: (content, isGuarded) => delimitedText(content.rows(), delimiter, isGuarded) };
}

function exported(name: keyof typeof import('../network/exports.js')): Writer {
  const textOf = async (network: Network): Promise<Iterable<string>> =>
    (await import('../network/exports.js'))[name](network);
  return { needs: 'graph', text: async ({ graph }) => textOf(await toNetwork(graph!)) };
}

async function svgText({ plots }: Content): Promise<string[]> {
  const { svg } = await draw(Object.values(plots!)[0]);
  return [svg.text, '\n'];
}

const WRITERS = {
  csv: delimited(','),
  tsv: delimited('\t'),
  txt: delimited('\t'),
  json: { text: (content) => jsonText(content.document()) },
  svg: { needs: 'plots', text: svgText },
  graphml: exported('graphMlText'),
  dot: exported('dotText'),
  gv: exported('dotText'),
  'graphology.json': exported('graphologyText'),
  html: { needs: 'page', text: ({ page }) => [page!] },
} satisfies Record<string, Writer>;

export type Format = keyof typeof WRITERS;

/** By the end of the name, before any .gz. */
export function formatOf(path: string, allowed: readonly Format[]): Format {
  const ending = /\.((?:graphology\.)?\w+)$/.exec(path.toLowerCase().replace(/\.gz$/, ''))?.[1];
  const format = allowed.find((name) => name === ending);
  if (format !== undefined) return format;
  const endings = allowed
    .map((name) => `.${name}`)
    .join(', ')
    .replace(/, (?=\S+$)/, ' or ');
  const isPicture = allowed.includes('svg') && ['png', 'pdf', 'jpg', 'eps'].includes(ending ?? '');
  const advice = isPicture
    ? 'Write .svg, and convert it with a tool such as rsvg-convert'
    : `End its name in ${endings}`;
  throw new OptionError('unknown-format', `Cannot tell what to write to ${path}. ${advice}.`);
}

export async function writeContent(path: string, content: Content, isGuarded = true): Promise<void> {
  const writers: Record<Format, Writer> = WRITERS;
  const fits = (format: Format): boolean => content[writers[format].needs ?? 'rows'] !== undefined;
  const format = formatOf(path, (Object.keys(writers) as Format[]).filter(fits));
  await writeFileAtomically(path, await writers[format].text(content, isGuarded));
}
