import { expect, test } from 'vitest';
import { located } from '../../core/base/errors.ts';
import type { Field } from '../../core/scan/field.ts';
import { WRONG_INDICES } from '../../core/scan/raster/angular-steps.ts';
import { fieldLabel, plainWords } from '../../renderer/state/wording.ts';

test.each([
  [located('the disk is full', { file: '/mnt/a b/hall.e57' }), 'hall.e57: the disk is full'],
  [located('bad', { file: 'C:\\Scans\\1.ptx', scan: 'a/b', line: 3 }), '1.ptx: scan "a/b", line 3: bad'],
  [located('see x/y: z', { file: '\\\\server\\share\\00.ply', scan: '00' }), '00.ply: see x/y: z'],
  ['/scans/day 1/hall.e57', 'hall.e57'],
  ['no project is open', 'No project is open'],
  ['thin the mesh (--step, --tolerance)', 'Thin the mesh (“Step”, “Simplify”)'],
  ['replaced only on request (--overwrite)', 'Replaced only if you tick "Replace files that already exist"'],
  ['these are dropped: cartesianInvalidState, intensity', 'These are dropped: miss flag, intensity'],
  ['the field "cartesianX" of "a --step" is odd', 'The field "cartesianX" of "a --step" is odd'],
  [WRONG_INDICES, expect.stringMatching(/points; "Recover grid" gives the scan new ones$/)],
])('%s', (message, plain) => expect(plainWords(message)).toEqual(plain));

test('fields have names that people say', () => {
  const fields: Pick<Field, 'name' | 'role'>[] = [
    { name: 'cartesianInvalidState', role: 'invalid' },
    { name: 'las:scanAngleRank' },
    { name: 'scalar_point_source_ID' },
    { name: '_' },
  ];
  expect(fields.map(fieldLabel)).toEqual(['Miss flag', 'Scan angle rank', 'Point source ID', '_']);
});
