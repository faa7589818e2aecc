import { join } from 'node:path';
import { locate, ScanfoldError } from '../../base/errors.ts';
import { withSink, type FileSink } from '../../base/io/sink.ts';
import type { Job } from '../../base/jobs/job.ts';
import { valueRangesOf } from '../../scan/attributes/value-ranges.ts';
import { cellFields } from '../../scan/cells.ts';
import type { Grid } from '../../scan/grid.ts';
import { nodeAt, stringAt } from '../../scan/metadata.ts';
import { hasCoordinates, pointFields } from '../../scan/points.ts';
import { applyPose, type Vector } from '../../scan/pose.ts';
import { countLayers, rasterise, type Raster } from '../../scan/raster/raster.ts';
import { windowMemory } from '../../scan/raster/window.ts';
import { placeOf, requireGrid, type Scan, type ScanHeader } from '../../scan/scan.ts';
import { formatNumber } from '../../scan/text/writer.ts';
import { viewpointOf } from '../../scan/viewpoint-search/search.ts';
import { VIEWPOINT_NODE } from '../../scan/viewpoint.ts';
import { LIKELY_VALUE_BYTES, type Band } from '../../formats/ptx/encode.ts';
import { lineFormatOf } from '../../formats/ptx/number-format.ts';
import { cameFromPtx, PLACEMENT_METADATA, placementOf } from '../../formats/ptx/placement.ts';
import type { Exporter } from '../common/exporter.ts';
import { warnOfLosses } from '../common/losses.ts';

const BAND_CELLS = 2 ** 16;

function headerText(header: ScanHeader, { columns, rows }: Pick<Grid, 'columns' | 'rows'>, viewpoint?: Vector): string {
  const { scanner, matrix } = placementOf(header);
  if (viewpoint) scanner.splice(0, 3, ...applyPose(header.pose, viewpoint));
  const fourLines = (values: number[]): number[][] =>
    [0, 1, 2, 3].map((line) => values.slice((line * values.length) / 4, ((line + 1) * values.length) / 4));
  const lines = [[columns], [rows], ...fourLines(scanner), ...fourLines(matrix)];
  return lines.map((values) => `${values.map(formatNumber).join(' ')}\n`).join('');
}

async function warnOfGridLosses(raster: Raster, job: Job): Promise<void> {
  const { order, layout } = raster;
  const { firstColumn, firstRow } = layout.grid;
  if (firstColumn !== 0 || firstRow !== 0) {
    job.note(`PTX counts cells from 0; the grid started at column ${firstColumn}, row ${firstRow}`);
  }
  if ((await countLayers(raster, job)) > 1)
    job.warn('PTX holds one point a cell; further records in a cell are dropped');
  else if (order?.major !== 'column' || order.columnsFall || order.rowsFall) {
    job.note('PTX lists cells column by column; the order of the records is not kept');
  }
}

async function writeScan(scan: Scan, sink: FileSink, job: Job): Promise<void> {
  const { header } = scan;
  if (header.records === 0 && !header.grid) return sink.write(headerText(header, { columns: 0, rows: 0 }));
  const grid = requireGrid(scan, 'PTX');
  if (!hasCoordinates(header.fields))
    throw new ScanfoldError('unsupported', 'no PTX, because the scan has no coordinates');

  const verbatim = cameFromPtx(header);
  const valueRanges = verbatim ? null : await valueRangesOf(scan, job.phase('Measuring', 0, 0.05));
  const { values: numberFormats, warnings } = lineFormatOf(header.fields, valueRanges);
  const fields = [
    ...new Set([
      ...pointFields(header.fields),
      ...numberFormats.flatMap(({ field, flag }) => [field ?? [], flag ?? []].flat()),
    ]),
  ];
  for (const warning of warnings) job.note(warning);
  warnOfLosses(
    [scan],
    {
      format: 'PTX',
      fields: [...fields, ...cellFields(header.fields)],
      metadata: new RegExp(`${PLACEMENT_METADATA.source}|^${VIEWPOINT_NODE}$`),
      photos: false,
      faces: false,
    },
    job,
  );
  if (header.utm || stringAt(header.fileMetadata, 'coordinateMetadata'))
    job.warn('PTX has no place for the coordinate system; it is dropped');

  const layout = { grid, transpose: true, flipX: false, flipY: false };
  const raster = await rasterise(scan, { layout, fields }, job.phase('Decoding', 0.05, 0.35));
  await warnOfGridLosses(raster, job.phase('Decoding', 0.35, 0.35));
  // The position line stays as it was, unless the scan knows better.
  const { position, source } = await viewpointOf(scan, job);
  const isNews = source === 'estimated' || nodeAt(header.metadata, VIEWPOINT_NODE) !== undefined;
  await sink.write(headerText(header, raster.layout.grid, isNews ? position : undefined));

  // A power of two, so that no band straddles two rows of tiles.
  const height = 2 ** Math.max(0, Math.round(Math.log2(BAND_CELLS / raster.width)));
  const bands = Array.from({ length: Math.ceil(raster.height / height) }, (_, at): Band => {
    const top = at * height;
    return { raster, top, height: Math.min(height, raster.height - top), numberFormats, verbatim };
  });
  const cells = height * raster.width;
  const memory = windowMemory(raster, cells) + cells * numberFormats.length * (8 + 2 * LIKELY_VALUE_BYTES);
  for await (const text of job.phase('Writing', 0.35, 1).map('ptx.encode', bands, memory)) await sink.write(text);
}

export const exportPtx: Exporter = (scans, { folder, stem }, _options, job) =>
  withSink(join(folder, `${stem}.ptx`), async (sink) => {
    for (const [at, scan] of scans.entries()) {
      try {
        await writeScan(scan, sink, job.phase('Writing', at / scans.length, (at + 1) / scans.length));
      } catch (error) {
        throw locate(error, placeOf(scan));
      }
    }
  });
