import { open } from 'node:fs/promises';
import type { FileSink } from '../../base/io/sink.ts';

const BUFFER_BYTES = 2 << 20;

/** Appends a whole file through one buffer. A stream would leave as much garbage as the file is long. */
export async function copyInto(sink: FileSink, path: string): Promise<void> {
  const buffer = new Uint8Array(BUFFER_BYTES);
  const handle = await open(path);
  try {
    for (;;) {
      const { bytesRead } = await handle.read(buffer, 0, buffer.length);
      if (bytesRead === 0) return;
      await sink.write(buffer.subarray(0, bytesRead));
    }
  } finally {
    await handle.close();
  }
}
