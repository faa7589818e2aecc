// What may reach the standard streams, and what happens when they fail.
import { fstatSync, writeFileSync } from 'node:fs';
import { printable } from '../../core/base/errors.ts';

/** Whatever a caller let through, of all controls only line breaks reach a terminal as they are. */
export const harmless = (text: string): string => text.replace(/[^\n]+/g, printable);

/** JSON lets these controls stand. Escaped, they parse to the same text. */
export const harmlessJson = (value: unknown): string =>
  JSON.stringify(value, null, 2).replace(
    /[\x7f-\x9f\p{Bidi_Control}\u2028\u2029]/gu,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** Node's stream for a file takes a write for done of which the disk had room for only a part. */
function writeWhole(bytes: Buffer, _encoding: string, done: (error?: Error) => void): void {
  try {
    writeFileSync(1, bytes);
  } catch (error) {
    return done(error as Error);
  }
  done();
}

/** Tells of results that did not reach standard output. The work goes on, whichever stream fails. */
export function watchStreams(onLoss: (error: Error) => void): void {
  if (process.platform !== 'win32' && fstatSync(1).isFile()) process.stdout._write = writeWhole;
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may leave early, and that is no failure.
    if (error.code !== 'EPIPE' && error.code !== 'EOF') onLoss(error);
  });
  process.stderr.on('error', () => undefined);
}
