import { ScanfoldError } from '../../base/errors.ts';
import { withSource, type SourceRef } from '../../base/io/source.ts';
import type { Job } from '../../base/jobs/job.ts';
import { impliedCellFields } from '../../scan/cells.ts';
import { checkGridSize } from '../../scan/grid.ts';
import { newHeader } from '../../scan/memory-scan.ts';
import { defaultScanName } from '../../scan/naming.ts';
import { withOriginMisses } from '../../scan/origin-misses.ts';
import { hasCoordinates } from '../../scan/points.ts';
import { PART_RECORDS, type Part, type Scan, type ScanFile } from '../../scan/scan.ts';
import { cutAtLines, endOfText } from '../../scan/text/chunks.ts';
import { countOnWorkers } from '../../scan/text/counting.ts';
import { lineRangesOf } from '../../scan/text/line-ranges.ts';
import { withViewpoint } from '../../scan/viewpoint.ts';
import type { DecodeInput, Span } from './decode.ts';
import { bytesOfMember, fieldsOf, isPadding, total } from './fields.ts';
import { readHeader, type Member, type PcdHeader } from './header.ts';

interface Body {
  members: Member[];
  records: number;
  warnings: string[];
  spans(job: Job): Promise<{ records: number; span: Span }[]>;
}

const MAX_PART_BYTES = 8 << 20;
const CHECKED_AT_ONCE_BYTES = 256 << 10;
/** PCL fills a file up to a whole page of memory. */
const PAGE_BYTES = 65536;
/** Three bytes of LZF give 264 at most. */
const MAX_EXPANSION = 88;

const cutShort = (points: number, found: string): ScanfoldError =>
  new ScanfoldError('damaged', `the file is cut short: the header gives ${points} points, but ${found}`);

function partSizes(points: number, members: Member[]): number[] {
  const most = Math.min(PART_RECORDS, Math.floor(MAX_PART_BYTES / total(members, bytesOfMember)));
  return Array.from({ length: Math.ceil(points / most) }, (_, at) => Math.min(most, points - at * most));
}

async function textBody(
  source: SourceRef,
  { members, points, encoding, start, line }: PcdHeader,
  job: Job,
): Promise<Body> {
  const chunks = withSource(source, (file) => cutAtLines(file, encoding, { start, end: endOfText(file, encoding) }));
  const counts = await countOnWorkers(
    'pcd.countChunks',
    { source, encoding, chunks },
    job.phase('Counting lines', 0, 0),
  );
  const spans = lineRangesOf(chunks, counts, line).map((lineRange) => {
    return { records: lineRange.rows, span: { data: 'ascii', encoding, lineRange } as const };
  });
  const records = spans.reduce((sum, span) => sum + span.records, 0);
  if (records < points) throw cutShort(points, `its lines number ${records}`);
  const warnings = records > points ? [`the header gives ${points} points, but ${records} follow; all are read`] : [];
  return { members, records, warnings, spans: () => Promise.resolve(spans) };
}

function binaryBody(source: SourceRef, { members, points, start }: PcdHeader): Body {
  const stride = total(members, bytesOfMember);
  const surplus = source.size - start - points * stride;
  if (surplus < 0) throw cutShort(points, `its bytes hold ${Math.floor((source.size - start) / stride)}`);
  const tail = withSource(source, (file) => file.read(source.size - surplus, Math.min(surplus, PAGE_BYTES)));
  const isOdd = surplus >= stride && (surplus > PAGE_BYTES || tail.some(Boolean));
  const spans = partSizes(points, members).map((records, at, [most]) => {
    return { records, span: { data: 'binary', start: start + at * most * stride } as const };
  });
  const warnings = isOdd
    ? [`${surplus} bytes follow the ${points} points that the header gives, and are not read`]
    : [];
  return { members, records: points, warnings, spans: () => Promise.resolve(spans) };
}

function compressedBody(source: SourceRef, header: PcdHeader): Body {
  const { points } = header;
  const sizes = Buffer.from(withSource(source, (file) => file.read(header.start, 8)));
  const [packed, expanded, start] = [sizes.readUInt32LE(0), sizes.readUInt32LE(4), header.start + 8];
  if (start + packed > source.size)
    throw cutShort(points, `${start + packed - source.size} of their bytes are missing`);
  // PCL leaves the padding out of the data.
  const members = [header.members.filter((member) => !isPadding(member)), header.members].find(
    (some) => total(some, bytesOfMember) * points === expanded,
  );
  if (!members || expanded === 0 || expanded > MAX_EXPANSION * packed) {
    const reason = `the compressed data claims ${expanded} bytes from ${packed}, which does not fit the ${points} points of the header`;
    throw new ScanfoldError('damaged', reason);
  }
  const parts = partSizes(points, members);
  const lengths = members.flatMap((member) => parts.map((records) => records * bytesOfMember(member)));
  let found: Awaited<ReturnType<Body['spans']>> | undefined;
  const find = async (job: Job): ReturnType<Body['spans']> => {
    const all = await job.run('pcd.findStarts', { source, start, end: start + packed, lengths });
    return parts.map((records, part) => {
      return {
        records,
        span: { data: 'binary_compressed', starts: members.map((_, at) => all[at * parts.length + part]) },
      };
    });
  };
  return { members, records: points, warnings: [], spans: async (job) => (found ??= await find(job)) };
}

export async function open(source: SourceRef, job: Job): Promise<ScanFile> {
  const pcd = withSource(source, readHeader);
  const { width, height, viewpoint, data } = pcd;
  if (fieldsOf(pcd.members, false).fields.length === 0) throw new ScanfoldError('damaged', 'the points have no values');
  const body =
    data === 'ascii'
      ? await textBody(source, pcd, job)
      : data === 'binary' || pcd.points === 0
        ? binaryBody(source, pcd)
        : compressedBody(source, pcd);
  const { members, records, warnings } = body;
  const { fields, slots } = fieldsOf(members, data === 'ascii');
  if (!hasCoordinates(fields)) warnings.push('the points have no x, y and z, and so are not shown');

  const isOrganised = width > 1 && height > 1;
  const grid =
    isOrganised && width * height === records ? { columns: width, rows: height, firstColumn: 0, firstRow: 0 } : null;
  const gridlessReason = isOrganised && !grid ? `${records} points do not fill WIDTH ${width} by HEIGHT ${height}` : '';
  if (gridlessReason) warnings.push(`there is no grid, as ${gridlessReason}`);
  if (grid) {
    checkGridSize(grid, records, {});
    fields.push(...impliedCellFields(grid, fields));
    // A miss is NaN in PCD, so a lone record at the origin is a point even on a grid.
    for (const field of fields) if (field.role === 'x') field.zeroIsMiss = false;
  }

  const { path } = source;
  const header = newHeader({
    name: defaultScanName(path, 0, 1),
    records,
    fields,
    grid,
    ...(gridlessReason && { gridlessReason }),
    warnings,
  });
  const scan: Scan = {
    header: viewpoint ? withViewpoint(header, { position: viewpoint }) : header,
    source: { format: 'pcd', path, index: 0 },
    async plan(planning) {
      let next = 0;
      return (await body.spans(planning)).map(({ records: count, span }): Part => {
        const input: DecodeInput = { source, members, slots, columns: width, span };
        return { first: (next += count) - count, records: count, fields, decoder: { task: 'pcd.decode', input } };
      });
    },
  };
  const scans = [await withOriginMisses(scan, source.size <= CHECKED_AT_ONCE_BYTES, job)];
  return { format: 'pcd', path, scans, photos: [], warnings: [] };
}
