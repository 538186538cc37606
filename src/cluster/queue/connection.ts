// Reaching Redis. No message holds more of the URL than its host, port and database.
import type { Redis } from 'ioredis';
import { OptionError, QueueError } from '../../../kernels/errors.js';

const CONNECT_MILLISECONDS = 3000;
const RECONNECT_MILLISECONDS = 500;
/** A network that drops packets closes no socket. */
const SILENCE_MILLISECONDS = 30_000;

export interface Connection {
  readonly redis: Redis;
  readonly bull: typeof import('bullmq');
  /** As "Redis at host:port". */
  readonly name: string;
}

function parseUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : null;
  const isDecodable = url !== null && !/%(?![\da-f]{2})/i.test(url.username + url.password);
  if (
    isDecodable &&
    /^rediss?:$/.test(url.protocol) &&
    url.hostname !== '' &&
    /^\/?\d*$/.test(url.pathname) &&
    url.search + url.hash === ''
  )
    return url;
  throw new OptionError(
    'bad-option',
    '`queue` must be a URL such as redis://HOST:6379, or rediss:// for TLS. Percent-encode a password in it, or set SKLAR_REDIS_PASSWORD.',
  );
}

async function loadPackages(): Promise<[Connection['bull'], { Redis: typeof Redis }]> {
  return Promise.all([import('bullmq'), import('ioredis')]).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new QueueError('queue-unavailable', 'A `queue` needs two more packages. Run: npm install bullmq ioredis');
  });
}

function explain(name: string, { message, code = '' }: NodeJS.ErrnoException): QueueError {
  if (/^(NOAUTH|WRONGPASS)|password/i.test(message))
    return new QueueError(
      'queue-refused',
      `${name} refused the login. Give the right password in the URL, or in SKLAR_REDIS_PASSWORD.`,
    );
  if (/DB index/.test(message))
    return new QueueError('queue-refused', `${name} has no such database. End the URL with a lower number.`);
  const remedy = /CERT|SELF_SIGNED|SIGNATURE/.test(code)
    ? 'Name the file of its authority in NODE_EXTRA_CA_CERTS'
    : 'Check that it runs there, and that the URL starts with rediss:// just if it uses TLS';
  return new QueueError('queue-unreachable', `Cannot reach ${name} (${code || message}). ${remedy}.`);
}

/** The first attempt must succeed. After that, the connection comes back by itself, and commands wait for it. */
export async function connect(queue: string): Promise<Connection> {
  const url = parseUrl(queue);
  const [bull, { Redis }] = await loadPackages();
  const [host, port] = [url.hostname.replaceAll(/^\[|\]$/g, ''), Number(url.port || 6379)];
  const db = Number(url.pathname.slice(1));
  const name = `Redis at ${url.hostname}:${port}${db === 0 ? '' : `/${db}`}`;
  const redis = new Redis({
    host,
    port,
    db,
    username: decodeURIComponent(url.username) || undefined,
    password: decodeURIComponent(url.password) || process.env.SKLAR_REDIS_PASSWORD,
    tls: url.protocol === 'rediss:' ? (/^[\d.]+$|:/.test(host) ? {} : { servername: host }) : undefined,
    maxRetriesPerRequest: null,
    retryStrategy: () => RECONNECT_MILLISECONDS,
    socketTimeout: SILENCE_MILLISECONDS,
    disconnectTimeout: 0,
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((ready, fail) => {
      redis.on('error', fail).once('ready', ready);
      redis.once('close', () => fail(new Error('it closed the connection')));
      timer = setTimeout(fail, CONNECT_MILLISECONDS, new Error('no answer'));
    });
  } catch (error) {
    redis.disconnect();
    throw explain(name, error as Error);
  } finally {
    clearTimeout(timer);
  }
  return { redis, bull, name };
}
