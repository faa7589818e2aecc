import type { Deferred } from '../base/jobs/task.ts';
import type { Exact, Field } from './field.ts';

/** Bytes that stay in their file until `readBlob` fetches them. */
export interface BlobRef {
  length: number;
  content: Deferred;
}

/**
 * Whatever a file says about a scan besides its records, as a typed tree. E57's element types are the richest of
 * the formats, so they are the model. All of it is JSON, so that a stack can store it.
 */
export type MetadataNode =
  | MetadataStructure
  | { type: 'vector'; heterogeneous: boolean; items: MetadataNode[] }
  | { type: 'string'; value: string }
  | { type: 'integer'; value: Exact; minimum?: Exact; maximum?: Exact; scale?: number; offset?: number }
  | { type: 'float'; value: Exact; minimum?: Exact; maximum?: Exact; single?: true }
  | { type: 'blob'; blob: BlobRef }
  /** A small set of records, such as line groups: `columns[i]` holds the stored values of `fields[i]`. */
  | { type: 'table'; fields: Field[]; columns: Exact[][] };

export interface MetadataStructure {
  type: 'structure';
  /** A list, because order is kept and names come from files. */
  children: [name: string, node: MetadataNode][];
}

/** E57 wants a namespace for each field or element that it does not define. This one is for ours. */
export const OWN_PREFIX = 'scanfold';
export const OWN_NAMESPACE = 'urn:scanfold:fields';

export const structure = (children: MetadataStructure['children'] = []): MetadataStructure => ({
  type: 'structure',
  children,
});

export function nodeAt(root: MetadataNode | undefined, ...path: string[]): MetadataNode | undefined {
  return path.reduce(
    (node, step) => (node?.type === 'structure' ? node.children.find(([name]) => name === step)?.[1] : undefined),
    root,
  );
}

export function stringAt(root: MetadataNode | undefined, ...path: string[]): string | undefined {
  const node = nodeAt(root, ...path);
  return node?.type === 'string' ? node.value : undefined;
}

/** The real value of an integer, scaled integer or float. */
export function numberAt(root: MetadataNode | undefined, ...path: string[]): number | undefined {
  const node = nodeAt(root, ...path);
  if (node?.type === 'float') return Number(node.value);
  return node?.type === 'integer' ? Number(node.value) * (node.scale ?? 1) + (node.offset ?? 0) : undefined;
}

/** A copy with one child replaced, added at the end, or (for `undefined`) removed. */
export function withChild(parent: MetadataStructure, name: string, node: MetadataNode | undefined): MetadataStructure {
  const at = parent.children.findIndex(([other]) => other === name);
  const children = parent.children.filter(([other]) => other !== name);
  if (node) children.splice(at < 0 ? children.length : at, 0, [name, node]);
  return structure(children);
}

/** Every node that is neither structure nor vector, with its path: `sensorModel`, `originalGuids/0`. */
export function* leavesOf(node: MetadataNode, path = ''): Generator<[path: string, leaf: MetadataNode]> {
  const below = (step: string | number): string => (path ? `${path}/${step}` : String(step));
  if (node.type === 'structure') for (const [name, child] of node.children) yield* leavesOf(child, below(name));
  else if (node.type === 'vector') for (const [at, item] of node.items.entries()) yield* leavesOf(item, below(at));
  else yield [path, node];
}

/** A leaf as people read it. */
export function describeLeaf(leaf: MetadataNode): string {
  if (leaf.type === 'blob') return `${leaf.blob.length} bytes`;
  if (leaf.type === 'table') return `${leaf.columns[0]?.length ?? 0} rows of ${leaf.fields.length} fields`;
  if (leaf.type === 'integer' && leaf.scale !== undefined) return String(numberAt(leaf));
  return 'value' in leaf ? String(leaf.value) : '';
}
