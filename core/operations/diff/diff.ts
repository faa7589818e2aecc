import { isDeepStrictEqual } from 'node:util';
import { printable } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import { measureGridBounds } from '../../scan/cells.ts';
import { enclosingGrid, gridContains, type Grid } from '../../scan/grid.ts';
import { partsOf } from '../../scan/parts.ts';
import type { Photo } from '../../scan/photo.ts';
import { linearOf, quaternionOf, type Pose } from '../../scan/pose.ts';
import type { Scan, ScanFile } from '../../scan/scan.ts';
import type { Surface } from '../../scan/surface.ts';
import type { Difference } from './difference.ts';
import { pairFields } from './fields.ts';
import { diffMetadata, sameBlob } from './metadata.ts';
import { diffRecords, sameBytes } from './records.ts';

/** What says who wrote a file and when, not what it holds. */
const OF_THE_WRITER = /^(formatName|guid|versionMajor|versionMinor|e57LibraryVersion|creationDateTime)(\/|$)/;
const SUPPLIED = /^(guid|name|(index|cartesian|spherical)Bounds|(intensity|color)Limits)(\/|$)/;

const about = (subject: Difference['subject'], messages: string[]): Difference[] =>
  messages.map((message) => ({ subject, message: printable(message) }));

function diffPoses(a: Pose, b: Pose): string[] {
  // A quaternion made from a matrix, or the reverse, is the same pose although converting it back would round.
  const sameTurn =
    isDeepStrictEqual(linearOf(a), linearOf(b)) ||
    ('matrix' in a !== 'matrix' in b && isDeepStrictEqual(quaternionOf(a), quaternionOf(b)));
  const turn = (pose: Pose): string => ('matrix' in pose ? pose.matrix : pose.rotation).join(' ');
  const [from, to] = [a, b].map((pose) => pose.translation.join(' '));
  return [
    ...(sameTurn || turn(a) === turn(b) ? [] : [`the pose's rotation is ${turn(a)} against ${turn(b)}`]),
    ...(from === to ? [] : [`the pose's translation is ${from} against ${to}`]),
  ];
}

const describeGrid = (grid: Grid | null): string =>
  grid ? `${grid.columns} x ${grid.rows} from column ${grid.firstColumn}, row ${grid.firstRow}` : 'none';

/** Whether one scan declares a grid too small for its records, and the other has that fault mended. */
async function isMendedGrid(a: Scan, b: Scan, job: Job): Promise<boolean> {
  const [left, right] = [a.header.grid, b.header.grid];
  if (!left || !right) return false;
  const measured = await measureGridBounds(await partsOf(a, job), job);
  const mends = (wrong: Grid, mended: Grid): boolean =>
    measured !== null &&
    !gridContains(wrong, measured) &&
    [measured, enclosingGrid([wrong, measured])].some((grid) => describeGrid(grid) === describeGrid(mended));
  return mends(left, right) || mends(right, left);
}

async function diffPhotos(a: Photo[], b: Photo[], job: Job): Promise<string[]> {
  if (a.length !== b.length) return [`${a.length} photos against ${b.length}`];
  const messages: string[] = [];
  for (const [at, photo] of a.entries()) {
    const found = await diffMetadata(photo.metadata, b[at].metadata, { supplied: /guid$/i }, job);
    messages.push(...found.map((message) => `photo ${at + 1}: ${message}`));
  }
  return messages;
}

async function diffSurfaces(a: Scan, b: Scan, job: Job): Promise<string[]> {
  if (!a.surface && !b.surface) return [];
  if (!a.surface || !b.surface) return [`only the ${a.surface ? 'first' : 'second'} has faces or edges`];
  const [left, right] = (await Promise.all(
    [a.surface, b.surface].map(({ task, input }) => job.run(task, input as never)),
  )) as unknown as Surface[];
  const arrays = ['triangles', 'edges', 'uv', 'textureNumbers', 'colors', 'edgeColors'] as const;
  const messages = arrays.flatMap((name) => {
    const [first, second] = [left[name], right[name]];
    return (first && second ? sameBytes(first, second) : first === second) ? [] : [`the mesh's ${name} differ`];
  });
  if (left.textures.length !== right.textures.length) return [...messages, 'the numbers of textures differ'];
  for (const [at, { name, image }] of left.textures.entries()) {
    const other = right.textures[at].image;
    if (!(image && other ? await sameBlob(image, other, job) : image === other))
      messages.push(`texture "${name}" differs`);
  }
  return messages;
}

async function diffOtherElements(a: Scan, b: Scan, job: Job): Promise<string[]> {
  const [left, right] = [(await a.elementStatistics?.(job)) ?? {}, (await b.elementStatistics?.(job)) ?? {}];
  // Sums depend on where a file was cut into parts, which differs between encodings.
  const summary = (element: (typeof left)[string] | undefined): string =>
    JSON.stringify(Object.entries(element ?? {}).map(([name, { finite, min, max }]) => [name, finite, min, max]));
  const replaced = (name: string): boolean =>
    [a.gridElement, b.gridElement].includes(name) && !(left[name] && right[name]);
  const names = [...new Set([...Object.keys(left), ...Object.keys(right)])].filter((name) => !replaced(name));
  return names
    .filter((name) => summary(left[name]) !== summary(right[name]))
    .map((name) => `element "${name}" differs`);
}

/** Every way in which two scans differ, whatever their formats. None means that they are the same. */
export async function diffScanPair(a: Scan, b: Scan, job: Job): Promise<Difference[]> {
  const [left, right] = [a.header, b.header];
  const quiet = job.phase('Comparing', 0, 0);
  const [leftGrid, rightGrid] = [describeGrid(left.grid), describeGrid(right.grid)];
  const mended = leftGrid !== rightGrid && (await isMendedGrid(a, b, quiet));
  const { pairs, messages } = pairFields(left.fields, right.fields);
  const records =
    left.records === right.records
      ? await diffRecords(a, b, pairs, job.phase('Comparing', 0, 1))
      : [`${left.records} records against ${right.records}`];
  const leniency = { supplied: SUPPLIED, ignored: mended ? /^indexBounds\// : undefined };
  const ofFile = await diffMetadata(left.fileMetadata, right.fileMetadata, { ignored: OF_THE_WRITER }, quiet);
  return [
    ...about('grid', leftGrid === rightGrid || mended ? [] : [`the grid is ${leftGrid} against ${rightGrid}`]),
    ...about('fields', messages),
    ...about('records', records),
    ...about('faces', [...(await diffSurfaces(a, b, quiet)), ...(await diffOtherElements(a, b, quiet))]),
    ...about('pose', diffPoses(left.pose, right.pose)),
    ...about('metadata', await diffMetadata(left.metadata, right.metadata, leniency, quiet)),
    ...about(
      'metadata',
      ofFile.map((message) => `the file's ${message}`),
    ),
    ...about('photos', await diffPhotos(left.photos, right.photos, quiet)),
  ];
}

export type Compared = Pick<ScanFile, 'scans' | 'photos'>;

/** Pairs scans by name where the names allow that, since a folder lists them in another order than their file did. */
function partnersOf(a: Scan[], b: Scan[]): Scan[] {
  const byName = new Map(b.map((scan) => [scan.header.name, scan]));
  const partners = a.flatMap((scan) => byName.get(scan.header.name) ?? []);
  return new Set(partners).size === b.length ? partners : b;
}

export async function diffScanSets(a: Compared, b: Compared, job: Job): Promise<Difference[]> {
  const count = a.scans.length;
  if (count !== b.scans.length) return about('scans', [`${count} scans against ${b.scans.length}`]);
  const partners = partnersOf(a.scans, b.scans);
  const differences = about('photos', await diffPhotos(a.photos, b.photos, job));
  for (const [at, scan] of a.scans.entries()) {
    const prefix = count > 1 ? printable(`scan "${scan.header.name}": `) : '';
    const found = await diffScanPair(scan, partners[at], job.phase('Comparing', at / count, (at + 1) / count));
    differences.push(...found.map(({ subject, message }) => ({ subject, message: prefix + message })));
  }
  return differences;
}
