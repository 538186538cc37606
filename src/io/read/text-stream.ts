// From bytes to chunks of text whose lines end in \n.
import { isAscii } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { DataError } from '../../../kernels/errors.js';
import { quote } from '../../../pipelines/wording.js';
import type { Input } from './input.js';

const LEGACY = 'windows-1252';
/** Enough for a character of UTF-8. */
const BYTES_TO_JUDGE = 4;

/** By the byte-order mark, or by the zero bytes of Latin letters. */
export function markedEncoding(start: Buffer): string | null {
  const [first, second, third, fourth] = start;
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0 && fourth === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && third === 0 && second > 0) ? 'utf-16be' : null;
}

function decode(decoder: TextDecoder, bytes: Uint8Array, isLast: boolean): string | null {
  try {
    // Some versions of Node mistake Windows-1252 for Latin-1, unless it comes as a stream.
    return decoder.decode(bytes, { stream: true }) + (isLast ? decoder.decode() : '');
  } catch (error) {
    if (error instanceof TypeError) return null;
    throw error;
  }
}

/** Without a mark, the first character beyond ASCII tells UTF-8 from Windows-1252. */
class Decoder {
  private decoder: TextDecoder | null;
  private waiting: Uint8Array = Buffer.alloc(0);
  private readonly input: Input;

  constructor(input: Input, encoding: string | null) {
    this.input = input;
    this.decoder = encoding === null ? null : new TextDecoder(encoding, { fatal: true });
  }

  push(chunk: Uint8Array, isLast: boolean): string {
    const text = this.decoder === null ? this.guess(chunk, isLast) : decode(this.decoder, chunk, isLast);
    if (text !== null && !text.includes('\0')) return text;
    const problem =
      text === null ? `The file is not all ${this.decoder!.encoding}.` : 'The file has zero bytes, so it is not text.';
    throw new DataError('not-text', `${problem} Give its \`encoding\`, or save it as CSV in UTF-8.`);
  }

  private guess(chunk: Uint8Array, isLast: boolean): string | null {
    const bytes = Buffer.concat([this.waiting, chunk]);
    if (isAscii(bytes)) return bytes.toString('latin1');
    const first = bytes.findIndex((byte) => byte >= 0x80);
    if (!isLast && bytes.length < first + BYTES_TO_JUDGE && bytes.at(-1) !== 0x0a) {
      this.waiting = bytes;
      return '';
    }
    const isUtf8 =
      decode(new TextDecoder('utf-8', { fatal: true }), bytes.subarray(first, first + BYTES_TO_JUDGE), false) !== null;
    this.decoder = new TextDecoder(isUtf8 ? 'utf-8' : LEGACY, { fatal: true });
    const text = decode(this.decoder, bytes, isLast);
    if (!isUtf8) {
      const example = /[^\s,;|"]*[^\p{ASCII}][^\s,;|"]*/u.exec(text!.slice(Math.max(0, first - 20), first + 20))![0];
      const message = `The file is not UTF-8, and was read as Windows-1252. If ${quote(example)} is garbled, give its \`encoding\`.`;
      this.input.remarks.push({ code: 'guessed-encoding', message });
    }
    return text;
  }
}

export async function* textChunks(input: Input, encoding?: string): AsyncGenerator<string> {
  const decoder = new Decoder(input, markedEncoding(input.start) ?? encoding ?? null);
  let endedInReturn = false;
  function withNewlines(text: string): string {
    if (text === '') return text;
    const rest = endedInReturn && text.startsWith('\n') ? text.slice(1) : text;
    endedInReturn = text.endsWith('\r');
    return rest.includes('\r') ? rest.replaceAll(/\r\n?/g, '\n') : rest;
  }
  for await (const chunk of input.bytes) yield withNewlines(decoder.push(chunk, false));
  yield withNewlines(decoder.push(Buffer.alloc(0), true));
}
