import type { SourceRef } from '../../base/io/source.ts';
import type { Job } from '../../base/jobs/job.ts';
import { checkGridSize, MAX_GRID_SIDE } from '../../scan/grid.ts';
import { newHeader } from '../../scan/memory-scan.ts';
import { defaultScanName } from '../../scan/naming.ts';
import type { Part, Scan, ScanFile, ScanHeader } from '../../scan/scan.ts';
import { countOnWorkers } from '../../scan/text/counting.ts';
import { lineRangesOf } from '../../scan/text/line-ranges.ts';
import { describeContent, WITHOUT_INTENSITY } from './content.ts';
import type { DecodeInput } from './decode.ts';
import type { PtxFile, ScanLayout } from './layout.ts';

import { describePlacement, PTX_NAMESPACES } from './placement.ts';

function headerOf({ header, content }: ScanLayout, name: string): ScanHeader {
  const { columns, rows, line } = header;
  const records = columns * rows;
  // A cloud without structure is written as one line of cells, of any length.
  const isCloud = Math.min(columns, rows) === 1 && records > MAX_GRID_SIDE;
  const grid = isCloud ? null : { columns, rows, firstColumn: 0, firstRow: 0 };
  if (grid) checkGridSize(grid, records, { scan: name, line });
  const placed = describePlacement(header);
  if (content.widestPoint === WITHOUT_INTENSITY)
    placed.warnings.push('the lines have 6 values, which are taken as x y z r g b');
  return newHeader({
    name,
    records,
    ...(grid && records > 0 ? { grid } : { gridlessReason: `its header gives ${columns} columns and ${rows} rows` }),
    namespaces: PTX_NAMESPACES,
    ...describeContent(content, grid),
    ...placed,
  });
}

function partsOf(file: PtxFile, layout: ScanLayout, { fields }: ScanHeader): Part[] {
  const width = fields.filter((field) => !field.implied).length;
  let next = 0;
  return layout.lineRanges.map((lineRange) => {
    const input: DecodeInput = { ...file, lineRange, width, rows: layout.header.rows };
    const first = next;
    next += lineRange.rows;
    return { first, records: lineRange.rows, fields, decoder: { task: 'ptx.decode', input } };
  });
}

/** Nothing says where the next scan starts, so opening counts the lines of the whole file, on all cores. */
export async function open(source: SourceRef, job: Job): Promise<ScanFile> {
  const { encoding, chunks } = await job.run('ptx.cut', source);
  const file: PtxFile = { source, encoding };
  const counts = await countOnWorkers('ptx.countChunks', { ...file, chunks }, job.phase('Counting lines', 0, 0));
  const layouts = await job.run('ptx.layOut', { ...file, lineRanges: lineRangesOf(chunks, counts) });
  const { path } = source;
  const scans = layouts.map((layout, index): Scan => {
    const header = headerOf(layout, defaultScanName(path, index, layouts.length));
    return {
      header,
      source: { format: 'ptx', path, index },
      plan: () => Promise.resolve(partsOf(file, layout, header)),
    };
  });
  return { format: 'ptx', path, scans, photos: [], warnings: [] };
}
