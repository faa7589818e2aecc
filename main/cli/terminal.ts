import { setMaxListeners } from 'node:events';
import { isCancelled, located, messageOf, type Place } from '../../core/base/errors.ts';
import type { JobOptions, Progress } from '../../core/base/jobs/job.ts';
import { harmless, harmlessJson, watchStreams } from './streams.ts';

export const EXIT = { failed: 1, usage: 2, interrupted: 130 } as const;

const BAR_CELLS = 24;
const REDRAW_MILLISECONDS = 100;

/** Results go to standard output. Progress, warnings and failures go to standard error. */
export class Terminal {
  readonly #interruption = new AbortController();
  readonly #said = new Set<string>();
  #barDrawnAt = Date.now();
  #barShown = false;

  constructor() {
    // Every job listens, and many may run at once.
    setMaxListeners(0, this.signal);
    let lost = false;
    watchStreams((error) => {
      lost = true;
      this.note(`error: standard output: ${messageOf(error)}`);
    });
    // Last of all, since the parser and the server set a status of their own when they end.
    process.once('exit', () => lost && (process.exitCode ||= EXIT.failed));
  }

  /** From now on a hang-up or the first Ctrl+C stops work cleanly. A second Ctrl+C ends the process. */
  catchInterrupts(): void {
    const interrupt = (): void => {
      process.exitCode = EXIT.interrupted;
      this.#interruption.abort();
    };
    for (const name of ['SIGINT', 'SIGTERM', 'SIGBREAK'] as const) process.once(name, interrupt);
    // A terminal that closes hangs up twice: through its shell, and through the system.
    process.on('SIGHUP', interrupt);
    if (process.platform === 'win32') return;
    process.once('SIGHUP', () =>
      // Node's own exit aborts when it cannot restore the terminal, so the signal ends the process after all.
      process.once('exit', () => process.off('SIGHUP', interrupt).kill(process.pid, 'SIGHUP')),
    );
  }

  get signal(): AbortSignal {
    return this.#interruption.signal;
  }

  print(text: string): void {
    this.clearBar();
    process.stdout.write(`${harmless(text)}\n`);
  }

  printJson(value: unknown): void {
    this.print(harmlessJson(value));
  }

  /** A remark that is no result. The same one is made only once. */
  note(text: string): void {
    if (this.#said.has(text)) return;
    this.#said.add(text);
    this.clearBar();
    process.stderr.write(`${harmless(text)}\n`);
  }

  warn(message: string, place: Place = {}): void {
    this.note(`warning: ${located(message, place)}`);
  }

  /** Reports a failure and sets the exit status, so that the command can go on with its other inputs. */
  fail(error: unknown): void {
    if (isCancelled(error)) return;
    this.note(`error: ${messageOf(error)}`);
    process.exitCode ??= EXIT.failed;
  }

  progress({ stage, fraction }: Progress, label = ''): void {
    if (Date.now() - this.#barDrawnAt < REDRAW_MILLISECONDS || !process.stderr.isTTY) return;
    const filled = Math.round(fraction * BAR_CELLS);
    const percent = `${Math.floor(100 * fraction)}%`.padStart(4);
    const line = messageOf(`${'█'.repeat(filled)}${'░'.repeat(BAR_CELLS - filled)} ${percent} ${stage} ${label}`);
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
    this.#barDrawnAt = Date.now();
    this.#barShown = true;
  }

  clearBar(): void {
    if (this.#barShown) process.stderr.write('\r\x1b[K');
    this.#barShown = false;
  }

  /** Shows the progress and warnings of a job about this place. */
  watch(place: Place = {}): JobOptions {
    return {
      signal: this.signal,
      onProgress: (progress) => this.progress(progress, place.scan ?? place.file),
      onWarning: (message) => this.warn(message, place),
    };
  }
}

/** Rows as columns of text, padded to line up. */
export function alignColumns(rows: readonly (readonly string[])[], indent = ''): string[] {
  const widths = rows.reduce<number[]>(
    (most, row) =>
      Object.assign(
        most,
        row.map((cell, at) => Math.max(most[at] ?? 0, cell.length)),
      ),
    [],
  );
  return rows.map((row) => `${indent}${row.map((cell, at) => cell.padEnd(widths[at])).join('  ')}`.trimEnd());
}

export const withCommas = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');
