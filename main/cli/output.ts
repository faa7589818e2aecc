import { writeSync } from 'node:fs';

/** Windows consoles take text only through the stream. Elsewhere it takes longer to load than a header to read. */
let streaming = process.platform === 'win32';

/** Writes to standard output. A reader such as `head` may leave early, and the work should still finish. */
export function writeOutput(text: string): void {
  let bytes = Buffer.from(text);
  try {
    while (!streaming && bytes.length > 0) bytes = bytes.subarray(writeSync(1, bytes));
  } catch {
    // A pipe that is full, and will not wait, needs the stream's queue.
    streaming = true;
  }
  if (!streaming) return;
  if (!process.stdout.listeners('error').includes(ignore)) process.stdout.on('error', ignore);
  process.stdout.write(bytes);
}

const ignore = (): void => undefined;
