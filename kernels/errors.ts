/** The base of every error that sklar raises on purpose. Programs should test `code`; messages may be reworded. */
export class SklarError extends Error {
  override readonly name: string = 'SklarError';
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

/** The data cannot be read, or cannot be used as asked. */
export class DataError extends SklarError {
  override readonly name: string = 'DataError';
}

/** An option is unknown, out of range, or at odds with another. */
export class OptionError extends SklarError {
  override readonly name: string = 'OptionError';
}

/** The job is past a limit of size. */
export class LimitError extends SklarError {
  override readonly name: string = 'LimitError';
}

/** The device cannot be opened, was lost, or ran out of memory. */
export class DeviceError extends SklarError {
  override readonly name: string = 'DeviceError';
}

/** The queue cannot be reached, or has no worker that can serve it. */
export class QueueError extends SklarError {
  override readonly name: string = 'QueueError';
}
