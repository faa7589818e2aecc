import type { Job } from '../../base/jobs/job.ts';
import { nodeAt, withChild, type MetadataNode, type MetadataStructure } from '../../scan/metadata.ts';
import type { RecordMask } from '../../scan/record-mask.ts';

const GROUPS = ['pointGroupingSchemes', 'groupingByLine', 'groups'];

function replaced(parent: MetadataStructure, [name, ...below]: string[], node: MetadataNode): MetadataStructure {
  const child = nodeAt(parent, name);
  return withChild(parent, name, child?.type === 'structure' && below.length > 0 ? replaced(child, below, node) : node);
}

/** E57's line groups name records by number, so they are counted again once some of `records` are removed. */
export async function withRegroupedLines(
  metadata: MetadataStructure,
  mask: RecordMask,
  records: number,
  job: Job,
): Promise<MetadataStructure> {
  const groups = nodeAt(metadata, ...GROUPS);
  if (groups?.type !== 'table') return metadata;
  const [startAt, countAt] = ['startPointIndex', 'pointCount'].map((name) =>
    groups.fields.findIndex((field) => field.name === name),
  );
  if (startAt < 0 && countAt < 0) return metadata;
  if (startAt < 0 || countAt < 0) {
    job.warn('the line groups no longer fit the records, and are dropped');
    return withChild(metadata, GROUPS[0], undefined);
  }
  const starts = groups.columns[startAt].map(Number);
  const ends = starts.map((start, at) => start + Number(groups.columns[countAt][at]));
  const bounds = [...starts, ...ends].map((record) => Math.min(records, Math.max(0, record)));
  const kept = await job.run('operations.keptBefore', { mask, records: bounds });
  const columns = [...groups.columns];
  columns[startAt] = kept.slice(0, starts.length);
  columns[countAt] = starts.map((_, at) => kept[starts.length + at] - kept[at]);
  const fields = groups.fields.map((field, at) =>
    (at === startAt || at === countAt) && Number(field.minimum) > 0 ? { ...field, minimum: 0 } : field,
  );
  return replaced(metadata, GROUPS, { type: 'table', fields, columns });
}
