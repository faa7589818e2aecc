// A file of compiled code: a line of JSON with each chunk's name and length, and then the code of each.
// It only saves time, so whatever goes wrong here is passed over.
import {
  closeSync,
  fstatSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';

const COMMANDS = ['info', 'export', 'diff', 'project', 'sample'];
const OWN_FILE = /^scanfold-.*\.code(\.\d+)?$/;
const KEPT_MILLISECONDS = 30 * 24 * 3600 * 1000;

function usersCache(): string {
  const { platform, env } = process;
  if (platform === 'win32') return env.LOCALAPPDATA || join(homedir(), 'AppData', 'Local');
  return platform === 'darwin' ? join(homedir(), 'Library', 'Caches') : env.XDG_CACHE_HOME || join(homedir(), '.cache');
}

/** Each command runs other functions, and so has a file of its own. Null for no cache. */
export function cachePath(words: string[]): string | null {
  const chosen = process.env.SCANFOLD_CODE_CACHE;
  // Options for Node may be V8 flags, and code that was saved under them would serve no other run.
  if (chosen === '0' || !COMMANDS.includes(words[0]) || process.env.NODE_OPTIONS || process.execArgv.length > 0)
    return null;
  const command = words[0] === 'info' && words.includes('--stats') ? 'stats' : words[0];
  try {
    return join(
      chosen || join(usersCache(), 'scanfold'),
      `scanfold-${command}-${process.versions.v8}-${process.arch}.code`,
    );
  } catch {
    return null;
  }
}

function withFile<T>(path: string, flags: string, use: (descriptor: number) => T): T {
  const descriptor = openSync(path, flags, 0o600);
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

export function readCache(path: string): Map<string, Uint8Array> {
  try {
    return withFile(path, 'r', (descriptor) => {
      // Under sudo the folder can be another user's, whose code must not run.
      if (process.getuid && fstatSync(descriptor).uid !== process.getuid()) return new Map<string, Uint8Array>();
      const bytes = readFileSync(descriptor);
      let at = bytes.indexOf('\n') + 1;
      const lengths = JSON.parse(bytes.toString('utf8', 0, at)) as [string, number][];
      const codes = lengths.map(([name, length]) => [name, bytes.subarray(at, (at += length))] as const);
      return new Map(at === bytes.length ? codes : []);
    });
  } catch {
    return new Map();
  }
}

/** Also removes what has not been written for a month, as the files for an earlier runtime never are again. */
export function writeCache(path: string, codes: Map<string, Uint8Array>): void {
  const [folder, unfinished] = [dirname(path), `${path}.${process.pid}`];
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    withFile(unfinished, 'wx', (descriptor) => {
      const lengths = JSON.stringify([...codes].map(([name, code]) => [name, code.length]));
      writeFileSync(descriptor, Buffer.concat([Buffer.from(`${lengths}\n`), ...codes.values()]));
      // V8 trusts the code, so a power cut must not leave half of it.
      fsyncSync(descriptor);
    });
    renameSync(unfinished, path);
    for (const name of readdirSync(folder).filter((each) => OWN_FILE.test(each))) {
      if (statSync(join(folder, name)).mtimeMs < Date.now() - KEPT_MILLISECONDS) rmSync(join(folder, name));
    }
  } catch {
    // The next run compiles again.
  }
}
