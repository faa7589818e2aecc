import type { Job } from '../../base/jobs/job.ts';
import { mergedRanges, valueRangesOf, type ValueRanges } from '../../scan/attributes/value-ranges.ts';
import { partMemory, partsOf } from '../../scan/parts.ts';
import { hasCoordinates } from '../../scan/points.ts';
import { isIdentityPose, type Vector } from '../../scan/pose.ts';
import { GRID_NODE } from '../../scan/recovered-grid.ts';
import type { Scan } from '../../scan/scan.ts';
import { VIEWPOINT_NODE } from '../../scan/viewpoint.ts';
import type { PlyElement, PlyFormat } from '../../formats/ply/codec/model.ts';
import { isNote, noteComments, remarksIn } from '../../formats/ply/notes.ts';
import { originalOf, type Original } from '../../formats/ply/open.ts';
import { textureNameIn } from '../../formats/ply/textures.ts';
import type { Exporter, ExportTarget } from '../common/exporter.ts';
import { warnOfLosses, type Kept } from '../common/losses.ts';
import type { ExportOptions } from '../common/options.ts';
import { copyTextures, withTextureNames, writeOffsetFile } from './companions.ts';
import { describeOutput, describeScanner } from './describe.ts';
import { writeFile, writeTiles, type ElementSource, type Preamble } from './files.ts';
import { allElements, aroundVertices, warnOfDropped } from './original.ts';
import { planVertices, type Treatment } from './recipe.ts';
import type { VertexInput } from './vertices.ts';

/** The records of some scans, ready to be written as one vertex element. */
interface Cloud {
  preamble: Preamble;
  offset?: Vector;
  element: PlyElement;
  inputs: VertexInput[];
  memory: number;
}

const KEPT: Kept = {
  format: 'PLY',
  metadata: /^(ply:|(name|\w+Bounds|\w+Limits)$)/,
  fileMetadata: /^(guid|formatName|version\w+|e57LibraryVersion|creationDateTime)$/,
  photos: false,
};

const KEPT_OF_ONE = { ...KEPT, metadata: new RegExp(`${KEPT.metadata?.source}|^(${VIEWPOINT_NODE}|${GRID_NODE})$`) };

const FORMATS: Record<string, PlyFormat> = { ascii: 'ascii', 'big-endian': 'binary_big_endian' };

/** A miss has no place to be moved, merged or tiled to. A mesh keeps all its vertices, since faces count them. */
function treatmentOf({ header, surface }: Scan, { frame }: ExportOptions, regrouped: boolean): Treatment {
  const pose = frame === 'project' && !isIdentityPose(header.pose) ? header.pose : null;
  return { pose, pointsOnly: hasCoordinates(header.fields) && (regrouped || (pose !== null && !surface)) };
}

/** The free text of the scans' PLY sources. Without the faces of an `original`, textures are of no use. */
function remarksFor(scans: readonly Scan[], original: Original | undefined): Omit<Preamble, 'format'> {
  const remarks = scans.map(({ header }) => remarksIn(header.metadata));
  const all = (key: 'comments' | 'objInfo'): string[] =>
    remarks.length === 1 ? remarks[0][key] : [...new Set(remarks.flatMap((each) => each[key]))];
  const own = original?.contents.file.header.comments.filter((comment) => !isNote(comment));
  return { comments: own ?? all('comments').filter((comment) => !textureNameIn(comment)), objInfo: all('objInfo') };
}

async function cloudOf(
  scans: readonly Scan[],
  treatments: readonly Treatment[],
  { comments, ...preamble }: Preamble,
  job: Job,
): Promise<Cloud> {
  const headers = scans.map(({ header }) => header);
  const ranges: ValueRanges[] = [];
  if (scans.length > 1) for (const scan of scans) ranges.push(await valueRangesOf(scan, job));
  const plan = planVertices(headers, treatments, mergedRanges(headers, ranges));
  const { notes, offset, warnings } = describeOutput(headers, plan);
  if (scans.length === 1) Object.assign(notes, await describeScanner(scans[0], treatments[0].pose, job));
  for (const warning of warnings) job.warn(warning);
  warnOfLosses(scans, scans.length === 1 ? KEPT_OF_ONE : KEPT, job);
  const { properties, recipes } = plan;
  const inputs: VertexInput[] = [];
  for (const [at, scan] of scans.entries()) {
    for (const part of await partsOf(scan, job))
      inputs.push({ part, recipe: recipes[at], format: preamble.format, properties });
  }
  const count = headers.reduce((sum, { records }) => sum + records, 0);
  const mostRecords = inputs.reduce((most, { part }) => Math.max(most, part.records), 0);
  return {
    preamble: { ...preamble, comments: [...comments, ...noteComments(notes)] },
    offset,
    element: { name: 'vertex', count, properties, comments: [] },
    inputs,
    // Besides the decoded part: each value as a double, again among the rows that are kept, and encoded.
    memory: partMemory(inputs.map(({ part }) => part)) + 24 * properties.length * mostRecords,
  };
}

async function exportTiles(cloud: Cloud, target: ExportTarget, tileSize: number, job: Job): Promise<number> {
  const inputs = cloud.inputs.map((input) => ({ ...input, tileSize }));
  const header = { ...cloud.preamble, elements: [cloud.element] };
  const { stems, points } = await writeTiles(
    target,
    header,
    job.map('plyExport.encodeTiles', inputs, cloud.memory),
    job,
  );
  for (const stem of stems) await writeOffsetFile({ ...target, stem }, cloud.offset);
  if (points === 0) job.warn('there are no points, and so no tiles');
  return points;
}

export const exportPly: Exporter = async (scans, target, options, job) => {
  const format = FORMATS[options.format] ?? 'binary_little_endian';
  const [indexing, writing] = [job.phase('Indexing', 0, 0.05), job.phase('Writing', 0.05, 1)];
  const regrouped = scans.length > 1 || options.tileSize !== undefined;
  const treatments = scans.map((scan) => treatmentOf(scan, options, regrouped));
  const originals: Original[] = [];
  for (const scan of scans) if (scan.source.format === 'ply') originals.push(await originalOf(scan, indexing));
  const original = regrouped ? undefined : originals.at(0);
  const write = async (preamble: Preamble, sources: ElementSource[], offset?: Vector): Promise<PlyElement[]> => {
    const renamed = await copyTextures(original?.textures ?? [], target);
    for (const [name, to] of renamed)
      job.warn(`another output has a texture "${name}"; this one is written as "${to}"`);
    await writeOffsetFile(target, offset);
    const named = sources.map((source) => ({ ...source, element: withTextureNames(source.element, renamed) }));
    return writeFile(target, withTextureNames(preamble, renamed), named, writing);
  };

  if (original && !treatments[0].pose && !scans[0].changed) {
    // Planning refuses the faces whose vertices do not exist.
    await partsOf(scans[0], indexing);
    const { contents, georeference } = original;
    await write(
      { ...contents.file.header, format },
      await allElements(original, format, indexing),
      georeference.offset,
    );
    return;
  }

  const cloud = await cloudOf(scans, treatments, { format, ...remarksFor(scans, original) }, indexing);
  const vertices: ElementSource = {
    element: cloud.element,
    mayShrink: treatments.some(({ pointsOnly }) => pointsOnly),
    rows: (phase) => phase.map('plyExport.encodeVertices', cloud.inputs, cloud.memory),
  };
  const sources = original ? await aroundVertices(scans[0], original, vertices, format, indexing) : [vertices];
  for (const each of originals) warnOfDropped(each, sources, job);
  let points: number;
  if (options.tileSize === undefined) {
    const elements = await write(cloud.preamble, sources, cloud.offset);
    points = elements.find(({ properties }) => properties === cloud.element.properties)?.count ?? 0;
  } else points = await exportTiles(cloud, target, options.tileSize, writing);
  if (points < cloud.element.count)
    job.note(`records without a point (misses) are left out: ${cloud.element.count - points}`);
};
