// In memory a blob is a way to fetch its bytes; in a stack it is a file.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { TaskContext } from '../../base/jobs/task.ts';
import { StemPool } from '../../base/names.ts';
import type { BlobRef, MetadataNode, MetadataStructure } from '../../scan/metadata.ts';
import { readBlob } from '../../scan/parts.ts';
import type { StoredNode, StoredStructure } from './schema.ts';

const EXTENSIONS = new Map([
  ['jpegImage', 'jpg'],
  ['pngImage', 'png'],
  ['imageMask', 'png'],
]);

/** Gives each blob a file name, and lists what is to be written there. */
export class BlobFiles {
  readonly files: { file: string; blob: BlobRef }[] = [];
  readonly #stems = new StemPool();

  /** Its blobs go into `folder`, under names that start with `label`. */
  store(root: MetadataStructure, folder: string, label: string): StoredStructure {
    const stored = (node: MetadataNode, path: string[]): StoredNode => {
      if (node.type === 'vector') return { ...node, items: node.items.map((item) => stored(item, path)) };
      if (node.type === 'structure') {
        return { ...node, children: node.children.map(([name, child]) => [name, stored(child, [...path, name])]) };
      }
      if (node.type !== 'blob') return node;
      const steps = path.map((step) => step.replace(/Representation$|^(jpeg|png)Image$/, '')).filter(Boolean);
      const stem = this.#stems.claim([label, ...steps].join('-'));
      const file = `${folder}/${stem}.${EXTENSIONS.get(path[path.length - 1]) ?? 'bin'}`;
      this.files.push({ file, blob: node.blob });
      return { type: 'blob', file, bytes: node.blob.length };
    };
    return stored(root, []) as StoredStructure;
  }
}

export async function writeBlob({ path, blob }: { path: string; blob: BlobRef }, context: TaskContext): Promise<void> {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, await readBlob(blob, context), { flag: 'wx' });
}

/** Undoes `BlobFiles.store`. */
export function withBlobs(root: StoredStructure, blobIn: (file: string, bytes: number) => BlobRef): MetadataStructure {
  const loaded = (node: StoredNode): MetadataNode => {
    if (node.type === 'vector') return { ...node, items: node.items.map(loaded) };
    if (node.type === 'structure') return withBlobs(node, blobIn);
    return node.type === 'blob' ? { type: 'blob', blob: blobIn(node.file, node.bytes) } : node;
  };
  return { ...root, children: root.children.map(([name, child]) => [name, loaded(child)]) };
}
