import { once } from 'node:events';
import { startWebHost } from '../web/server.ts';
import type { Terminal } from './terminal.ts';
import { expandWildcards } from './wildcards.ts';

export async function serve(paths: string[], { port = 0 }: { port?: number }, terminal: Terminal): Promise<void> {
  const host = await startWebHost(port, expandWildcards(paths));
  terminal.print(host.url);
  terminal.note('Open this link in a browser on this machine. Ctrl+C stops the server.');
  if (!terminal.signal.aborted) await once(terminal.signal, 'abort');
  await host.close();
  process.exitCode = 0;
}
