import { Redis } from 'ioredis';
import { onTestFinished } from 'vitest';
import { startProgram, until } from './command.js';
import { freePort } from './ports.js';

/** A server on loopback that stores nothing, and ends with the test. `settings` may depend on its port. */
export async function startRedis(settings = () => []) {
  const port = await freePort();
  let server;
  async function launch() {
    server = startProgram('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', '', ...settings(port)]);
    await until(() => server.output.stdout.includes('Ready to accept'));
  }
  await launch();
  return {
    port,
    url: `redis://127.0.0.1:${port}`,
    launch,
    kill: () => server.child.kill('SIGKILL') && server.ended,
    connect() {
      const client = new Redis({ port, host: '127.0.0.1' });
      onTestFinished(() => client.disconnect());
      return client;
    },
  };
}
