import type { SourceRef } from '../../base/io/source.ts';
import type { Job } from '../../base/jobs/job.ts';
import type { Field } from '../../scan/field.ts';
import { checkGridSize, enclosingGrid, gridContains, type Grid } from '../../scan/grid.ts';
import { newHeader } from '../../scan/memory-scan.ts';
import { OWN_NAMESPACE, OWN_PREFIX, structure, type MetadataNode } from '../../scan/metadata.ts';
import { defaultScanName } from '../../scan/naming.ts';
import { GRID_NODE } from '../../scan/recovered-grid.ts';
import { PART_RECORDS, type Part, type Scan, type ScanFile, type ScanHeader } from '../../scan/scan.ts';
import { withViewpoint } from '../../scan/viewpoint.ts';
import type { Contents } from './contents.ts';
import { MAX_PART_BYTES, type DecodeInput, type Span } from './decode.ts';
import { EXTRAS_NODE, extrasNode } from './extra-bytes.ts';
import { SOURCE_ID, TIME_OFFSET_NODE } from './members.ts';
import { recoveryNode, type StationEntry } from './stations.ts';

/** Each span with the number of its records that are the station's. */
type Station = Partial<StationEntry> & { shares: { span: Span; records: number }[] };

/** Cuts the records from `from` up to `to` into parts, at the ends of chunks where there are any. */
function spansOf({ data, chunks }: Contents, from: number, to: number): Span[] {
  const usual = Math.min(PART_RECORDS, Math.floor(MAX_PART_BYTES / data.recordBytes));
  const spans: Span[] = [];
  if (!chunks) {
    for (let first = from; first < to; first += usual) spans.push({ first, records: Math.min(usual, to - first) });
    return spans;
  }
  let first = 0;
  for (const chunk of chunks) {
    const end = Math.min(to, first + chunk.records);
    // A part that starts within a chunk decodes all before it again, so these are long.
    for (let at = Math.max(from, first); at < end; at += 4 * usual) {
      const slice = { ...chunk, first, skip: at - first, count: Math.min(4 * usual, end - at) };
      const last = spans.at(-1);
      // Only small chunks share a part: they take long to decode, and some jobs sample a few parts.
      if (last && last.records + slice.count <= usual / 2) {
        last.slices?.push(slice);
        last.records += slice.count;
      } else spans.push({ first: at, records: slice.count, slices: [slice] });
    }
    first += chunk.records;
  }
  return spans;
}

const whole = (spans: Span[]): Station['shares'] => spans.map((span) => ({ span, records: span.records }));
const isCell = ({ role }: Field): boolean => role === 'row' || role === 'column';

/** Finds the stations and their grids from the points, for a list that says too little or may no longer hold. */
async function countStations(source: SourceRef, contents: Contents, job: Job): Promise<Station[]> {
  const spans = spansOf(contents, 0, contents.records);
  const inputs = spans.map((span) => ({ ...contents.data, source, span }));
  const counted = await job.phase('Finding the stations', 0, 1).all('las.census', inputs);
  const listed = new Map(contents.stations.map((entry) => [entry.id, entry]));
  const stations = new Map<number | undefined, Station>();
  for (const [at, shares] of counted.entries()) {
    for (const { id, records, grid } of shares) {
      const key = listed.has(undefined) ? undefined : id;
      const station = stations.get(key) ?? { ...listed.get(key), id: key, grid, shares: [] };
      stations.set(key, station);
      station.grid = station.grid && grid && enclosingGrid([station.grid, grid]);
      const last = station.shares.at(-1);
      if (last?.span === spans[at]) last.records += records;
      else station.shares.push({ span: spans[at], records });
    }
  }
  for (const [id, station] of stations) {
    const declared = listed.get(id)?.grid;
    if (declared && station.grid && gridContains(declared, station.grid)) station.grid = declared;
  }
  return stations.size > 0 ? [...stations.values()].sort((a, b) => Number(a.id) - Number(b.id)) : [{ shares: [] }];
}

async function stationsOf(source: SourceRef, contents: Contents, job: Job): Promise<Station[]> {
  const { stations, records, isOurs, data } = contents;
  if (isOurs && stations.length > 0 && stations.reduce((sum, { points = NaN }) => sum + points, 0) === records) {
    let end = 0;
    return stations.map((entry) => ({ ...entry, shares: whole(spansOf(contents, end, (end += entry.points ?? 0))) }));
  }
  if (stations.length > 0 || data.members.some(({ field }) => isCell(field)))
    return countStations(source, contents, job);
  return [{ shares: whole(spansOf(contents, 0, records)) }];
}

function gridOf({ grid }: Station, fields: Field[], records: number): Pick<ScanHeader, 'grid' | 'gridlessReason'> {
  if (!grid || !fields.some(isCell)) return { grid: null };
  const { columns, rows, firstColumn, firstRow } = grid;
  const checked: Grid = { columns, rows, firstColumn, firstRow };
  try {
    checkGridSize(checked, records, {});
    return { grid: checked };
  } catch {
    return { grid: null, gridlessReason: `its rows and columns span ${columns} x ${rows} cells, which is too many` };
  }
}

function headerOf(station: Station, contents: Contents, defaultName: string): ScanHeader {
  const { data, timeOffset, georeference, stations } = contents;
  const { notices, ...placement } = georeference;
  const records = station.shares.reduce((sum, share) => sum + share.records, 0);
  const all = data.members.map(({ field }) => field);
  const gridded = gridOf(station, all, records);
  const fields = all.flatMap((field): Field | [] => {
    if (field.name === SOURCE_ID && station.id !== undefined)
      return { ...field, minimum: station.id, maximum: station.id };
    // LAS holds no misses, and its origin is not the scanner.
    if (field.role === 'x' && gridded.grid) return { ...field, zeroIsMiss: false };
    if (!isCell(field) || gridded.grid) return field;
    // Our own writer fills them in for a station without a grid that is merged with others.
    return station.points !== undefined || contents.isOurs ? [] : { ...field, role: undefined };
  });
  const name = station.name?.trim();
  const nodes: Record<string, MetadataNode | undefined> = {
    name: name ? { type: 'string', value: name } : undefined,
    [GRID_NODE]: gridded.grid ? recoveryNode(station.recovery) : undefined,
    [TIME_OFFSET_NODE]: timeOffset === null ? undefined : { type: 'float', value: timeOffset },
    [EXTRAS_NODE]: extrasNode(data.members.filter(({ field }) => !isCell(field))),
  };
  const header = newHeader({
    name: name || defaultName,
    records,
    fields,
    ...gridded,
    ...placement,
    // The specification asks for all 16 bits, but few writers comply. We do, with what is not from another LAS file.
    ...(stations.length > 0 && station.fullScale !== false && { intensityRange: [0, 65535] }),
    metadata: structure(Object.entries(nodes).flatMap(([key, node]) => (node ? [[key, node]] : []))),
    namespaces: { [OWN_PREFIX]: OWN_NAMESPACE },
    warnings: [...contents.warnings, ...notices],
  });
  return station.viewpoint ? withViewpoint(header, station.viewpoint) : header;
}

function partsOf({ id, shares }: Station, data: Omit<DecodeInput, 'span'>, fields: Field[]): Part[] {
  let end = 0;
  return shares.map(({ span, records }) => {
    const input: DecodeInput = { ...data, span, station: id };
    return { first: (end += records) - records, records, fields, decoder: { task: 'las.decode', input } };
  });
}

export async function open(source: SourceRef, job: Job): Promise<ScanFile> {
  const contents = await job.run('las.contents', source);
  const stations = await stationsOf(source, contents, job);
  const { path } = source;
  const format = contents.chunks ? 'laz' : 'las';
  const scans = stations.map((station, index): Scan => {
    const header = headerOf(station, contents, defaultScanName(path, index, stations.length));
    return {
      header,
      source: { format, path, index },
      plan: () => Promise.resolve(partsOf(station, { ...contents.data, source }, header.fields)),
    };
  });
  return { format, path, scans, photos: [], warnings: [] };
}
