import { structure, withChild, type MetadataNode, type MetadataStructure } from '../../scan/metadata.ts';

export type Members = MetadataStructure['children'];
export type Range = [low: number, high: number];

export const text = (value: string): MetadataNode => ({ type: 'string', value });
export const integer = (value: number): MetadataNode => ({ type: 'integer', value });
export const float = (value: number): MetadataNode => ({ type: 'float', value });

/** A copy of a structure, or a new one, with these members replaced or added. */
export const withChildren = (parent: MetadataNode | undefined, members: Members): MetadataStructure =>
  members.reduce(
    (all, [name, node]) => withChild(all, name, node),
    parent?.type === 'structure' ? parent : structure(),
  );

export const limits = (name: string, [low, high]: Range, node: (value: number) => MetadataNode): Members => [
  [`${name}Minimum`, node(low)],
  [`${name}Maximum`, node(high)],
];
