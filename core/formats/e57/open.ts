import { locate } from '../../base/errors.ts';
import type { SourceRef } from '../../base/io/source.ts';
import type { Job } from '../../base/jobs/job.ts';
import { cellFields, gridMismatchWarning, measureGridBounds } from '../../scan/cells.ts';
import { checkGridSize, enclosingGrid, gridContains, type Grid } from '../../scan/grid.ts';
import { nodeAt, numberAt, withChild } from '../../scan/metadata.ts';
import { withOriginMisses } from '../../scan/origin-misses.ts';
import { partMemory, partsOf } from '../../scan/parts.ts';
import { UNFLAGGED_MISSES_WARNING } from '../../scan/points.ts';
import { placeOf, type Scan, type ScanFile, type ScanHeader } from '../../scan/scan.ts';
import { declaredGrid, gridMembers } from './conventions.ts';
import { withChildren } from './nodes.ts';
import type { Section } from './section.ts';

/** Up to here, checking the declared grid against the records is too quick to notice. */
const ALWAYS_CHECKED_RECORDS = 2 ** 18;
/** The same for searching clouds for misses. */
const ALWAYS_CHECKED_BYTES = 1 << 20;
/** A small scan is one task, so it takes several to keep the cores busy. */
const SETTLED_AT_ONCE = 32;

function scanOf(file: SourceRef, header: ScanHeader, section: Section, index: number): Scan {
  const place = { file, scan: header.name, section };
  return {
    header,
    source: { format: 'e57', path: file.path, index },
    async plan(job) {
      return (await job.run('e57.index', place)).map((span) => ({
        first: span.first,
        records: span.records,
        fields: header.fields,
        decoder: { task: 'e57.decode', input: { ...place, span } },
      }));
    },
  };
}

/** The grid that the records span. A small scan is also searched for misses that are not marked as such. */
async function measureGrid(scan: Scan, job: Job): Promise<Grid | null> {
  const parts = await partsOf(scan, job);
  if (scan.header.records > ALWAYS_CHECKED_RECORDS) return measureGridBounds(parts, job);
  const results = await job.run('scan.statistics', parts, partMemory(parts));
  if (results.some((result) => result.unflaggedMisses > 0)) scan.header.warnings.push(UNFLAGGED_MISSES_WARNING);
  return enclosingGrid(results.map((result) => result.grid));
}

function gridFits(grid: Grid, records: number): boolean {
  try {
    checkGridSize(grid, records, {});
    return true;
  } catch {
    return false;
  }
}

/**
 * The declared grid of a large scan is believed if its records could fit. Whatever then reads them in grid order
 * still finds any that lie outside.
 */
async function settleGrid(scan: Scan, job: Job): Promise<void> {
  const { header } = scan;
  if (cellFields(header.fields).length === 0) return;
  const declared = declaredGrid(header.metadata);
  const returns = Math.max(1, 1 + (numberAt(header.metadata, 'indexBounds', 'returnMaximum') ?? 0));
  const plausible = declared && gridFits(declared, header.records) ? declared : null;
  const room = plausible ? plausible.columns * plausible.rows * returns : 0;
  const believed = header.records > ALWAYS_CHECKED_RECORDS && header.records <= room;
  const measured = believed ? plausible : await measureGrid(scan, job);
  if (!measured) {
    header.gridlessReason = 'it has no records';
    return;
  }
  header.grid = plausible && gridContains(plausible, measured) ? plausible : measured;
  checkGridSize(header.grid, header.records, placeOf(scan));
  const bounds = nodeAt(header.metadata, 'indexBounds');
  if (header.grid === plausible || !bounds) return;
  const unusable = `indexBounds is not usable; using the ${measured.columns} x ${measured.rows} cells that the records span`;
  header.warnings.push(plausible ? gridMismatchWarning(plausible, measured) : unusable);
  header.metadata = withChild(header.metadata, 'indexBounds', withChildren(bounds, gridMembers(measured)));
}

export async function open(file: SourceRef, job: Job): Promise<ScanFile> {
  const { shared, scans: stored, photos, warnings } = await job.run('e57.document', file);
  const scans = stored.map(({ header, section }, index) => scanOf(file, { ...header, ...shared }, section, index));
  for (let first = 0; first < scans.length; first += SETTLED_AT_ONCE) {
    const group = scans.slice(first, first + SETTLED_AT_ONCE);
    const phase = job.phase('Measuring the grid', first / scans.length, (first + group.length) / scans.length);
    const settle = async (scan: Scan): Promise<Scan> => {
      await settleGrid(scan, phase);
      return withOriginMisses(scan, file.size <= ALWAYS_CHECKED_BYTES, phase);
    };
    const outcomes = await Promise.allSettled(group.map(settle));
    for (const [at, outcome] of outcomes.entries()) {
      if (outcome.status === 'rejected') throw locate(outcome.reason, placeOf(group[at]));
      scans[first + at] = outcome.value;
    }
  }
  return { format: 'e57', path: file.path, scans, photos, warnings };
}
