import { isDeepStrictEqual } from 'node:util';
import type { Job } from '../../base/jobs/job.ts';
import {
  describeLeaf,
  leavesOf,
  type BlobRef,
  type MetadataNode,
  type MetadataStructure,
} from '../../scan/metadata.ts';
import { sameBytes } from './records.ts';

export interface Leniency {
  /** Paths that are not compared. */
  ignored?: RegExp;
  /** Paths that a writer supplies when they are absent: compared only where both sides have them. */
  supplied?: RegExp;
}

export async function sameBlob(a: BlobRef, b: BlobRef, job: Job): Promise<boolean> {
  if (a.length !== b.length) return false;
  const [left, right] = await Promise.all([a, b].map((blob) => job.run('scan.blob', blob, blob.length)));
  return sameBytes(left, right);
}

/** As a stack stores it: members that are undefined are absent. */
const asJson = (node: MetadataNode): unknown => JSON.parse(JSON.stringify(node));

async function sameLeaf(a: MetadataNode, b: MetadataNode, job: Job): Promise<boolean> {
  return a.type === 'blob' && b.type === 'blob'
    ? sameBlob(a.blob, b.blob, job)
    : isDeepStrictEqual(asJson(a), asJson(b));
}

function describeChange(a: MetadataNode, b: MetadataNode): string {
  const [left, right] = [a, b].map((leaf) => (leaf.type === 'string' ? `"${leaf.value}"` : describeLeaf(leaf)));
  if (left !== right) return `is ${left} against ${right}`;
  return 'value' in a ? 'has the same value, but another type or other limits' : 'has other content';
}

/** One message for each leaf that differs. The order of a structure's members does not count. */
export async function diffMetadata(
  a: MetadataStructure,
  b: MetadataStructure,
  { ignored, supplied }: Leniency,
  job: Job,
): Promise<string[]> {
  const [left, right] = [new Map(leavesOf(a)), new Map(leavesOf(b))];
  const messages: string[] = [];
  for (const path of new Set([...left.keys(), ...right.keys()])) {
    if (ignored?.test(path)) continue;
    const [first, second] = [left.get(path), right.get(path)];
    if (first && second) {
      if (!(await sameLeaf(first, second, job))) messages.push(`${path} ${describeChange(first, second)}`);
    } else if (!supplied?.test(path)) messages.push(`${path} is only in the ${first ? 'first' : 'second'}`);
  }
  return messages;
}
