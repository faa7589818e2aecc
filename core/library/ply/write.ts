import { rmSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { cancelled, locate, ScanfoldError } from '../../base/errors.ts';
import { withSink } from '../../base/io/sink.ts';
import { SourceGuard } from '../../base/io/source-guard.ts';
import { withStaging } from '../../base/io/staging.ts';
import { makeFolder, makeTemporaryFolder, removeFolder } from '../../base/io/temporary.ts';
import { sliceColumn } from '../../formats/ply/codec/columns.ts';
import { encodeRows, type EncodedRows } from '../../formats/ply/codec/encode.ts';
import { encodeHeader } from '../../formats/ply/codec/header-write.ts';
import { IncrementalFile } from '../../formats/ply/codec/incremental.ts';
import type { PlyColumn, PlyElement, PlyFormat, PlyHeader } from '../../formats/ply/codec/model.ts';
import { columnsOf, headerOf, propertiesOf } from './content.ts';
import { requireNamed } from './names.ts';
import type { PlyColumnInput, PlyContent, PlyElementLayout, PlyStream, PlyWriter } from './types.ts';

const VALUES_AT_ONCE = 1 << 18;

function* encodeInPieces(
  format: PlyFormat,
  { name, properties }: PlyElement,
  { columns, rows }: { columns: PlyColumn[]; rows: number },
  first = 0,
): Generator<EncodedRows> {
  const step = Math.ceil(VALUES_AT_ONCE / properties.length);
  try {
    for (let from = 0; from < rows; from += step) {
      const to = Math.min(rows, from + step);
      const slices = columns.map((column) => sliceColumn(column, from, to));
      yield encodeRows(format, properties, slices, to - from, first + from);
    }
  } catch (error) {
    throw locate(error, { element: name });
  }
}

/** Replaces the file at `path` with the one that `write` makes, or leaves it as it was. */
async function replaceFile(path: string, write: (staged: string) => Promise<void>): Promise<void> {
  const rules = { mayReplace: () => true, sources: new SourceGuard([]) };
  await withStaging(dirname(resolve(path)), rules, (staging) => write(join(staging, basename(path))));
}

/** Writes a whole file. A path is replaced only once the new file is complete; a stream is left open. */
export async function writePly(
  target: string | PlyStream,
  content: PlyContent,
  { signal }: { signal?: AbortSignal } = {},
): Promise<void> {
  const layouts = content.elements.map((element) => ({ ...element, properties: propertiesOf(element) }));
  const header = headerOf({ ...content, elements: layouts });
  const tables = layouts.map((layout) => columnsOf(layout, layout.columns));
  header.elements.forEach((element, at) => (element.count = tables[at].rows));
  const writeAll = async (write: (bytes: Uint8Array) => Promise<void>): Promise<void> => {
    if (signal?.aborted) throw cancelled();
    await write(encodeHeader(header));
    for (const [at, element] of header.elements.entries()) {
      for (const { bytes } of encodeInPieces(header.format, element, tables[at])) {
        await write(bytes);
        if (signal?.aborted) throw cancelled();
      }
    }
  };
  if (typeof target === 'string') return replaceFile(target, (path) => withSink(path, (sink) => writeAll(sink.write)));
  return writeAll(
    (bytes) => new Promise((done, fail) => target.write(bytes, (error) => (error ? fail(locate(error)) : done()))),
  );
}

/** Writers close one after another, because a thousand at once would run out of file descriptors. */
let closing: Promise<unknown> = Promise.resolve();

class Writer implements PlyWriter {
  readonly #path: string;
  readonly #header: PlyHeader;
  readonly #folder: string;
  #file: IncrementalFile | null;

  constructor(path: string, header: PlyHeader) {
    this.#path = resolve(path);
    this.#header = header;
    makeFolder(dirname(this.#path));
    this.#folder = makeTemporaryFolder(dirname(this.#path));
    this.#file = this.#orDiscard(() => new IncrementalFile(join(this.#folder, 'rows'), header));
  }

  append(name: string, inputs: Record<string, PlyColumnInput>): void {
    const file = this.#requireOpen();
    const element = requireNamed(this.#header.elements, name, 'element');
    const at = this.#header.elements.indexOf(element);
    const first = file.count(at);
    // All is encoded before any is written, so that a refused call adds nothing.
    const pieces = [...encodeInPieces(this.#header.format, element, columnsOf(element, inputs, first), first)];
    this.#orDiscard(() => pieces.forEach((piece) => file.append(at, piece)));
  }

  async close(): Promise<void> {
    const file = this.#requireOpen();
    this.#file = null;
    const finish = (staged: string): Promise<void> =>
      file.finish().then(() => rename(join(this.#folder, 'rows'), staged));
    const closed = closing.then(() => replaceFile(this.#path, finish));
    closing = closed.catch(() => undefined);
    await closed.finally(() => {
      file.abandon();
      return removeFolder(this.#folder);
    });
  }

  async abort(): Promise<void> {
    if (this.#file) this.#discard();
  }

  #requireOpen(): IncrementalFile {
    if (this.#file) return this.#file;
    throw new ScanfoldError('usage', 'this writer has been closed or aborted, or has failed', { file: this.#path });
  }

  #discard(): void {
    this.#file?.abandon();
    this.#file = null;
    rmSync(this.#folder, { recursive: true, force: true });
  }

  /** A file that has lost rows must never be completed. */
  #orDiscard<T>(write: () => T): T {
    try {
      return write();
    } catch (thrown) {
      this.#discard();
      const error = locate(thrown);
      throw error instanceof ScanfoldError ? new ScanfoldError(error.kind, error.reason, { file: this.#path }) : error;
    }
  }
}

/**
 * Starts a file whose rows are added later, with no count in advance. Writers hold no file open and share their
 * buffers, so thousands can be in use at once.
 */
export function createPlyWriter(path: string, layout: PlyContent<PlyElementLayout>): PlyWriter {
  try {
    return new Writer(path, headerOf(layout));
  } catch (error) {
    throw locate(error, { file: path });
  }
}
