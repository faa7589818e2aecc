import type { Exporter, ExportTarget } from '../../export/exporter.ts';
import type { ExportOptions } from '../../export/options.ts';
import type { Job } from '../../jobs/job.ts';
import { partMemory, partsOf } from '../../scan/parts.ts';
import { hasCoordinates } from '../../scan/points.ts';
import { isIdentityPose } from '../../scan/pose.ts';
import type { Scan } from '../../scan/scan.ts';
import { spanMemory, spanRefs, type Section } from './codec/body.ts';
import type { PlyElement, PlyFormat } from './codec/model.ts';
import { linksOf } from './conventions.ts';
import { isNote, noteComments, remarksIn } from './notes.ts';
import { originalOf, type Original } from './open.ts';
import { textureNameIn } from './textures.ts';
import { copyTextures, writeOffsetFile } from './writing/companions.ts';
import type { CopyInput } from './writing/copy.ts';
import { describeOutput } from './writing/describe.ts';
import { writeFile, writeTiles, type ElementSource } from './writing/files.ts';
import { planVertices, type Treatment } from './writing/recipe.ts';
import { renumberingOf } from './writing/renumber.ts';
import type { VertexInput } from './writing/vertices.ts';

const FORMATS: Record<string, PlyFormat> = { ascii: 'ascii', 'big-endian': 'binary_big_endian' };

/** Misses are kept only where the records are written as they were, since elsewhere they would show as points. */
function treatmentOf({ header, changed }: Scan, { frame, tileSize }: ExportOptions, merged: boolean): Treatment {
  const pose = frame === 'project' && !isIdentityPose(header.pose) ? header.pose : null;
  const rearranged = Boolean(pose || changed || merged || tileSize);
  return { pose, pointsOnly: rearranged && hasCoordinates(header.fields) };
}

function copied(
  { contents }: Original,
  section: Section,
  format: PlyFormat,
  renumber?: CopyInput['renumber'],
): ElementSource {
  const refs = spanRefs(contents.file, section);
  const inputs = refs.map((ref) => ({ ref, format, renumber }));
  return {
    element: section.element,
    mayShrink: renumber !== undefined,
    rows: (job) => job.map('ply.copySpan', inputs, spanMemory(refs)),
  };
}

/** The same file in any encoding. */
async function transcode(original: Original, target: ExportTarget, format: PlyFormat, job: Job): Promise<void> {
  const { sections } = await original.contents.body(job);
  const sources = sections.map((section) => copied(original, section, format));
  await writeFile(target, { ...original.contents.file.header, format }, sources, job);
  await writeOffsetFile(target, original.georeference.offset);
  await copyTextures(original.textures, target);
}

/** The elements of a PLY file around its new vertices. Row and column take over from the element that arranged them. */
async function aroundVertices(
  scan: Scan,
  original: Original,
  vertices: ElementSource,
  format: PlyFormat,
  job: Job,
): Promise<ElementSource[]> {
  const { contents, structure } = original;
  const linked = linksOf(contents.file.header).filter(
    ({ element }) => element.count > 0 && element.name !== structure.gridElement,
  );
  const words = linked.length > 0 && vertices.mayShrink ? await renumberingOf(scan, job) : null;
  if (words) job.warn('faces and edges that use a missing or removed point are left out');
  return (await contents.body(job)).sections.flatMap((section) => {
    const { name, comments } = section.element;
    const links = linked.find(({ element }) => element.name === name);
    if (name === structure.gridElement || (words && links?.kind === 'cell')) return [];
    const source =
      name === contents.vertex?.name
        ? vertices
        : copied(original, section, format, (words && links && { links, words }) ?? undefined);
    return {
      ...source,
      element: { ...source.element, name, comments: comments.filter((comment) => !isNote(comment)) },
    };
  });
}

/** Says what the originals hold that is neither a field nor among the elements that are written. */
function warnOfDropped(originals: readonly (Original | undefined)[], written: readonly PlyElement[], job: Job): void {
  for (const { contents, structure } of originals.filter((original) => original !== undefined)) {
    for (const element of contents.file.header.elements) {
      const others = element.count > 0 ? contents.otherProperties(element) : [];
      if (others.length === 0 || (structure.arrangement?.cells && element.name === structure.gridElement)) continue;
      if (element === contents.vertex) job.warn(`the lists of the vertices are dropped: ${others.join(', ')}`);
      else if (!written.some(({ name }) => name === element.name)) job.warn(`the element "${element.name}" is dropped`);
    }
  }
}

export const exportPly: Exporter = async (scans, target, options, job) => {
  const format = FORMATS[options.format] ?? 'binary_little_endian';
  const { tileSize } = options;
  const indexing = job.phase('Indexing', 0, 0.05);
  const writing = job.phase('Writing', 0.05, 1);
  const headers = scans.map(({ header }) => header);
  const treatments = scans.map((scan) => treatmentOf(scan, options, scans.length > 1));
  const plan = planVertices(headers, treatments);
  const inputs: VertexInput[] = [];
  const originals: (Original | undefined)[] = [];
  for (const [at, scan] of scans.entries()) {
    originals.push(await originalOf(scan, indexing));
    for (const part of await partsOf(scan, indexing))
      inputs.push({ part, recipe: plan.recipes[at], format, properties: plan.properties });
  }
  const original = scans.length === 1 && !tileSize ? originals[0] : undefined;
  if (original && !treatments[0].pointsOnly && !scans[0].changed) return transcode(original, target, format, writing);

  const { notes, offset, warnings } = describeOutput(headers, plan, options.frame === 'project');
  for (const warning of warnings) job.warn(warning);
  const remarks = headers.map(({ metadata }) => remarksIn(metadata));
  const comments =
    original?.contents.file.header.comments.filter((comment) => !isNote(comment)) ??
    [...new Set(remarks.flatMap((each) => each.comments))].filter((comment) => !textureNameIn(comment));
  const objInfo = [...new Set(remarks.flatMap((each) => each.objInfo))];
  const preamble = { format, comments: [...comments, ...noteComments(notes)], objInfo };
  const records = headers.reduce((sum, header) => sum + header.records, 0);
  const element = { name: 'vertex', count: records, properties: plan.properties, comments: [] };
  const memory = 3 * partMemory(inputs.map(({ part }) => part));

  let points: number;
  if (tileSize) {
    const parts = writing.map(
      'ply.encodeTiles',
      inputs.map((input) => ({ ...input, tileSize })),
      memory,
    );
    const tiles = await writeTiles(target, { ...preamble, elements: [element] }, parts, job);
    for (const stem of tiles.stems) await writeOffsetFile({ ...target, stem }, offset);
    if (tiles.points === 0) job.warn('there are no points, and so no tiles');
    warnOfDropped(originals, [], job);
    points = tiles.points;
  } else {
    const mayShrink = treatments.some(({ pointsOnly }) => pointsOnly);
    const vertices: ElementSource = {
      element,
      mayShrink,
      rows: (phase) => phase.map('ply.encodeVertices', inputs, memory),
    };
    const sources = original ? await aroundVertices(scans[0], original, vertices, format, indexing) : [vertices];
    const written = await writeFile(target, preamble, sources, writing);
    await writeOffsetFile(target, offset);
    await copyTextures(original?.textures ?? [], target);
    warnOfDropped(originals, original ? written : [], job);
    points = written.find(({ properties }) => properties === plan.properties)?.count ?? 0;
  }
  if (points < records) job.warn(`${records - points} records that are misses or were removed are left out`);
};
