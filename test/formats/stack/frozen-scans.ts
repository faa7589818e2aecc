// The scans that the stacks in test/fixtures/stack-v1 were written from. Neither may ever change.
import type { Field } from '../../../core/scan/field.ts';
import { memoryBlob, memoryScan, newHeader } from '../../../core/scan/memory-scan.ts';
import { structure } from '../../../core/scan/metadata.ts';

const FIELDS: Field[] = [
  { name: 'columnIndex', role: 'column', storage: 'uint8' },
  { name: 'rowIndex', role: 'row', storage: 'uint8', implied: true },
  { name: 'cartesianX', role: 'x', storage: 'int32', minimum: -9000, maximum: 9000, scale: 0.001, offset: 2 },
  { name: 'ext:time', storage: 'int64', maximum: '9223372036854775807' },
  ...(['red', 'green', 'blue'] as const).map((role): Field => ({ name: role, role, storage: 'uint16' })),
];

function frozenScan(columns: number[], rows: number[]) {
  const header = newHeader({
    name: 'Frozen',
    records: columns.length,
    fields: FIELDS,
    grid: { columns: 3, rows: 2, firstColumn: 4, firstRow: 1 },
    pose: { rotation: [0.6, 0, 0, 0.8], translation: [500000.25, -0, 7] },
    namespaces: { ext: 'urn:example' },
    metadata: structure([
      ['guid', { type: 'string', value: 'frozen' }],
      ['list', { type: 'vector', heterogeneous: false, items: [{ type: 'float', value: 'NaN', single: true }] }],
      ['groups', { type: 'table', fields: [{ name: 'n', storage: 'uint8' }], columns: [[1, 2]] }],
    ]),
    fileMetadata: structure([['count', { type: 'integer', value: 3, scale: 0.5, offset: 0 }]]),
    photos: [{ metadata: structure([['data', { type: 'blob', blob: memoryBlob(Uint8Array.of(0, 1, 2)) }]]) }],
  });
  return memoryScan(header, [
    Uint8Array.from(columns),
    Uint8Array.from(rows),
    Int32Array.from(columns, (_, n) => 700 * n - 1000),
    BigInt64Array.from(columns, (_, n) => 2n ** 60n + BigInt(n)),
    ...[1, 2, 3].map((channel) => Uint16Array.from(columns, (_, n) => 1000 * n + channel)),
  ]);
}

export const FROZEN = {
  regular: frozenScan([6, 6, 5, 4, 4], [1, 2, 2, 1, 2]),
  packed: frozenScan([5, 4, 4, 4, 4, 4, 4, 4, 4, 4, 5], [2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2]),
};
