import { randomUUID } from 'node:crypto';
import { VERSION } from '../../base/version.ts';
import { describeLeaf, leavesOf, stringAt, structure, withChild, type MetadataStructure } from '../../scan/metadata.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import { utmText } from '../../scan/utm.ts';
import { integer, text, withChildren } from './nodes.ts';

type Warn = (message: string) => void;

/** What says who wrote a file, or is written anew. */
const RENEWED = ['formatName', 'guid', 'versionMajor', 'versionMinor', 'e57LibraryVersion', 'data3D', 'images2D'];

export const newGuid = (): string => `{${randomUUID().toUpperCase()}}`;

function inherited({ fileMetadata, utm }: ScanHeader): MetadataStructure {
  const kept = structure(fileMetadata.children.filter(([name]) => !RENEWED.includes(name)));
  return utm && !stringAt(kept, 'coordinateMetadata')
    ? withChild(kept, 'coordinateMetadata', text(utmText(utm)))
    : kept;
}

/** The root's own members. Where the files of merged scans disagree, the first to say something is kept. */
export function rootMetadata(headers: readonly ScanHeader[], warn: Warn): MetadataStructure {
  const members = new Map<string, { node: MetadataStructure['children'][number][1]; says: string }>();
  for (const [name, node] of headers.flatMap((header) => inherited(header).children)) {
    const says = Array.from(leavesOf(node), ([, leaf]) => describeLeaf(leaf)).join('\n');
    const first = members.get(name)?.says;
    if (!first) members.set(name, { node, says });
    else if (says && says !== first && name !== 'creationDateTime')
      warn(`the scans differ in "${name}"; the first one's is kept`);
  }
  const frame = structure([
    ['formatName', text('ASTM E57 3D Imaging Data File')],
    ['guid', text(newGuid())],
    ['versionMajor', integer(1)],
    ['versionMinor', integer(0)],
    ['e57LibraryVersion', text(`Scanfold ${VERSION}`)],
  ]);
  return withChildren(
    frame,
    Array.from(members, ([name, { node }]) => [name, node]),
  );
}

export function namespacesOf(headers: readonly ScanHeader[], warn: Warn): Map<string, string> {
  const uris = new Map<string, string>();
  for (const [prefix, uri] of headers.flatMap((header) => Object.entries(header.namespaces))) {
    const first = uris.get(prefix) ?? uri;
    if (first !== uri) warn(`the scans give the prefix "${prefix}" different namespaces; ${first} is kept`);
    uris.set(prefix, first);
  }
  return uris;
}
