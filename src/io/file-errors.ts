import { DataError } from '../../kernels/errors.js';

const CAUSES = new Map([
  ['ENOENT', 'there is no such file or folder. Check the path'],
  ['ENOTDIR', 'a part of its path is not a folder. Check the path'],
  ['EISDIR', 'it is a folder. Name a file'],
  ['EACCES', 'permission is denied. Check who owns it'],
  ['ENOSPC', 'the disk is full. Free some space'],
  ['Z_BUF_ERROR', 'its gzip data ends early. Copy the file again'],
  ['Z_DATA_ERROR', 'its gzip data is damaged. Copy the file again'],
]);

/** Turns a failure of the system into a DataError, and returns any other error as it is. */
export function explainFileError(error: unknown, action: 'read' | 'write', name: string): unknown {
  const { code, syscall, message } = (error ?? {}) as NodeJS.ErrnoException;
  const cause = CAUSES.get(code ?? '') ?? (syscall === undefined ? undefined : message);
  return cause === undefined ? error : new DataError(`cannot-${action}`, `Cannot ${action} ${name}: ${cause}.`);
}
