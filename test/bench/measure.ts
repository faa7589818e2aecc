import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';

/**
 * In `words`, {in} stands for the input and {out} for an empty folder, which is also the working folder. {link} is a
 * link to the input in that folder, for a program that writes beside its input.
 */
export interface Contender {
  label: string;
  words: string[];
}

export interface Figures {
  seconds: number;
  cpuSeconds: number;
  peakMegabytes: number;
  outputMegabytes: number;
}

/** GNU time reports CPU time and peak memory. Without it, only wall time is measured. */
const TIME = ['/usr/bin/time', '/opt/homebrew/bin/gtime', '/usr/local/bin/gtime'].find(
  (path) => existsSync(path) && spawnSync(path, ['--version']).status === 0,
);

export function sizeOf(path: string): number {
  const stats = statSync(path);
  return stats.isDirectory() ? readdirSync(path).reduce((sum, name) => sum + sizeOf(join(path, name)), 0) : stats.size;
}

/** One run, as a whole process. */
export function runOnce({ words }: Contender, input: string, out: string): Figures {
  rmSync(out, { recursive: true, force: true });
  mkdirSync(out, { recursive: true });
  const link = join(out, basename(input));
  const isLinked = words.some((word) => word.includes('{link}'));
  if (isLinked) symlinkSync(input, link);
  const filled = words.map((word) =>
    word.replaceAll('{in}', input).replaceAll('{out}', out).replaceAll('{link}', link),
  );
  const [command, ...rest] = TIME ? [TIME, '-f', '%U %S %M', ...filled] : filled;
  const env = { ...process.env, QT_QPA_PLATFORM: 'offscreen' };
  const began = performance.now();
  const { status, stderr } = spawnSync(command, rest, { cwd: out, env, stdio: ['ignore', 'ignore', 'pipe'] });
  const seconds = (performance.now() - began) / 1000;
  if (status !== 0) throw new Error(`${filled.join(' ')} failed: ${stderr}`);
  if (isLinked) rmSync(link);
  const [user, system, kibibytes] = TIME ? String(stderr).trim().split('\n').pop()!.split(' ').map(Number) : [];
  return {
    seconds,
    cpuSeconds: user + system,
    peakMegabytes: (kibibytes * 1024) / 1e6,
    outputMegabytes: sizeOf(out) / 1e6,
  };
}

/** Contenders take turns, so that a slow moment of the machine hits all alike. Times are medians; memory is the most. */
export function measure(contenders: Contender[], input: string, out: string, runs: number): Figures[] {
  const rounds = Array.from({ length: runs }, () => contenders.map((contender) => runOnce(contender, input, out)));
  return contenders.map((_, at) => {
    const sorted = (key: keyof Figures) => rounds.map((round) => round[at][key]).sort((a, b) => a - b);
    const median = (key: keyof Figures) => sorted(key)[runs >> 1];
    return {
      seconds: median('seconds'),
      cpuSeconds: median('cpuSeconds'),
      peakMegabytes: sorted('peakMegabytes')[runs - 1],
      outputMegabytes: median('outputMegabytes'),
    };
  });
}
