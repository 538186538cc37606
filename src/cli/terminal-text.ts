import { printable } from '../../pipelines/display/plain-text.js';

/** Rewrites `pathLength` as --path-length, except inside quoted text. */
export function forTerminal(message: string): string {
  const toFlag = (name: string): string => `--${name.replaceAll(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
  return printable(message.replaceAll(/"(?:[^"\\]|\\.)*"|`(\w+)`/g, (match, name) => (name ? toFlag(name) : match)));
}
