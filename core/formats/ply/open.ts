import { fileRef, type SourceRef } from '../../base/io/source.ts';
import { withJob, type Job } from '../../base/jobs/job.ts';
import type { Deferred } from '../../base/jobs/task.ts';
import { SPLAT_COLOR_RANGE } from '../../scan/attributes/pure/color.ts';
import { fieldWithRole, type Field } from '../../scan/field.ts';
import { newHeader } from '../../scan/memory-scan.ts';
import { defaultScanName } from '../../scan/naming.ts';
import { withOriginMisses } from '../../scan/origin-misses.ts';
import { hasCoordinates } from '../../scan/points.ts';
import { withRecoveredGrid } from '../../scan/recovered-grid.ts';
import type { Scan, ScanFile, ScanSource } from '../../scan/scan.ts';
import { withViewpoint } from '../../scan/viewpoint.ts';
import type { PlyFile } from './codec/body.ts';
import { readHeader } from './codec/header-read.ts';
import { Contents } from './contents.ts';
import { findNamed, isSplatColor, linksOf } from './conventions.ts';
import { georeferenceOf, type Georeference } from './georeference.ts';
import { readNotes, remarksOf } from './notes.ts';
import { pointParts } from './points.ts';
import { withPrintedPrecision } from './precision.ts';
import { cameraOf, structureOf, type Structure } from './structure.ts';
import type { SurfaceInput } from './surface.ts';
import { texturesOf, textureWarnings, type Texture } from './textures.ts';

/** What a PLY file holds besides its scan, which only an export to PLY can keep. */
export interface Original {
  contents: Contents;
  structure: Structure;
  georeference: Georeference;
  textures: Texture[];
}

/** A file this small is indexed and checked while it opens, faster than a worker starts. */
const CHECKED_AT_ONCE_BYTES = 256 << 10;

const originals = new WeakMap<ScanSource, Original>();

function surfaceOf(file: PlyFile, textures: Texture[]): Deferred | undefined {
  if (!linksOf(file.header).some(({ kind, element }) => kind !== 'cell' && element.count > 0)) return undefined;
  const input: SurfaceInput = {
    file,
    textures: textures.map(({ name, found }) => ({
      name,
      image: found ? { length: found.file.size, content: { task: 'scan.fileBytes', input: found.file } } : null,
    })),
  };
  return { task: 'ply.readSurface', input };
}

function faceWarnings({ header }: PlyFile): string[] {
  const unlinked = findNamed(header.elements, 'face')?.count && !linksOf(header).some(({ kind }) => kind === 'face');
  return unlinked ? ['the faces have no list vertex_indices, or no vertices, and so are not shown'] : [];
}

function pointWarnings({ vertex }: Contents, fields: Field[]): string[] {
  if (!vertex) return ['the file has no vertex element with properties, and so no points'];
  if (!hasCoordinates(fields)) return ['the vertices have no x, y and z, and so are not shown as points'];
  return fieldWithRole(fields, 'x') && !fieldWithRole(fields, 'z') ? ['the vertices have no z; it is taken as 0'] : [];
}

async function scanOf(contents: Contents, warnings: string[], job: Job): Promise<Scan> {
  const { file, vertex } = contents;
  const notes = readNotes(file.header);
  const structure = await structureOf(contents, notes, job);
  const { fields, grid, gridlessReason, arrangement, packed } = structure;
  const georeference = georeferenceOf(file.source, notes);
  const textures = texturesOf(file.header, file.source);
  const faces = linksOf(file.header)
    .filter(({ kind }) => kind === 'face' || kind === 'strip')
    .reduce((sum, { element }) => sum + element.count, 0);
  const colorRange = notes.colorRange ?? (isSplatColor(fields) ? SPLAT_COLOR_RANGE : undefined);
  const viewpoint = notes.viewpoint ?? (await cameraOf(contents, job));
  let header = newHeader({
    name: defaultScanName(file.source.path, 0, 1),
    records: vertex?.count ?? 0,
    fields,
    grid,
    pose: georeference.pose,
    ...remarksOf(file.header),
    ...(gridlessReason && { gridlessReason }),
    ...(faces > 0 && { faces }),
    ...(colorRange && { colorRange }),
    ...(notes.intensityRange && { intensityRange: notes.intensityRange }),
    ...(notes.utm && { utm: { zone: notes.utm.zone, north: notes.utm.north } }),
    warnings: [
      ...new Set([
        ...file.warnings,
        ...warnings,
        ...pointWarnings(contents, fields),
        ...faceWarnings(file),
        ...georeference.warnings,
        ...textureWarnings(textures),
      ]),
    ],
  });
  if (viewpoint) header = withViewpoint(header, viewpoint);
  if (notes.recovered) header = withRecoveredGrid(header, notes.recovered);
  const source: ScanSource = { format: 'ply', path: file.source.path, index: 0 };
  originals.set(source, { contents, structure, georeference, textures });
  const scan: Scan = {
    header,
    source,
    surface: surfaceOf(file, textures),
    gridElement: structure.gridElement,
    elementStatistics: file.header.elements.some((each) => contents.otherProperties(each).length > 0)
      ? contents.statistics
      : undefined,
    async plan(planning) {
      const body = await contents.body(planning);
      for (const warning of body.warnings) if (!header.warnings.includes(warning)) planning.warn(warning);
      await contents.statistics(planning);
      return pointParts(await contents.spansOf(vertex, planning), fields, arrangement, packed);
    },
  };
  // Faces share corners at the origin, and what we have merged or placed holds only points.
  if (scan.surface || notes.stations || notes.projectFrame) return scan;
  return withOriginMisses(scan, file.source.size <= CHECKED_AT_ONCE_BYTES, job);
}

async function checkedScanOf(contents: Contents): Promise<Scan> {
  const warnings: string[] = [];
  return withJob({ inline: true, onWarning: (warning) => warnings.push(warning) }, async (job) => {
    warnings.push(...(await contents.body(job)).warnings);
    await contents.statistics(job);
    return scanOf(contents, warnings, job);
  });
}

export async function open(source: SourceRef, job: Job): Promise<ScanFile> {
  const contents = new Contents(withPrintedPrecision(readHeader(source)));
  const scan = await (source.size <= CHECKED_AT_ONCE_BYTES ? checkedScanOf(contents) : scanOf(contents, [], job));
  return { format: 'ply', path: source.path, scans: [scan], photos: [], warnings: [] };
}

/** The PLY file that a scan came from, which is opened again only if the scan was not made here. */
export async function originalOf({ source }: Scan, job: Job): Promise<Original> {
  return originals.get(source) ?? originalOf((await open(fileRef(source.path), job)).scans[0], job);
}
