import { closeSync, openSync, writeSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { locate } from '../errors.ts';

/** A new file, written from the thread that runs a job. Await each call before the next. */
export interface FileSink {
  /** Where the next `write` lands. */
  readonly position: number;
  write(bytes: Uint8Array | string): Promise<void>;
  /** Overwrites earlier bytes, such as a header whose counts are known only at the end. */
  patch(bytes: Uint8Array, position: number): Promise<void>;
}

/** Creates `path`, which must not exist. It is not atomic: write inside a folder from `withStaging`. */
export async function withSink<T>(path: string, use: (sink: FileSink) => Promise<T>): Promise<T> {
  const handle = await open(path, 'wx');
  let position = 0;
  const patch = async (bytes: Uint8Array, at: number): Promise<void> => {
    try {
      for (let done = 0; done < bytes.length;) {
        done += (await handle.write(bytes, done, bytes.length - done, at + done)).bytesWritten;
      }
    } catch (error) {
      throw locate(error, { file: path });
    }
  };
  try {
    return await use({
      get position() {
        return position;
      },
      write(data) {
        const bytes = typeof data === 'string' ? Buffer.from(data) : data;
        position += bytes.length;
        return patch(bytes, position - bytes.length);
      },
      patch,
    });
  } finally {
    await handle.close();
  }
}

/** For tasks: writes into an existing file at `position`, or appends (creating the file) when that is null. */
export function writeAt(path: string, data: Uint8Array | Uint8Array[], position: number | null): void {
  const descriptor = openSync(path, position === null ? 'a' : 'r+');
  try {
    for (const bytes of Array.isArray(data) ? data : [data]) {
      for (let done = 0; done < bytes.length;) {
        done += writeSync(descriptor, bytes, done, bytes.length - done, position === null ? null : position + done);
      }
      if (position !== null) position += bytes.length;
    }
  } catch (error) {
    throw locate(error, { file: path });
  } finally {
    closeSync(descriptor);
  }
}
