import { describe, expect, it } from 'vitest';
import { expected, noScans, openScans, scanNames, scanPath } from '../../support/scans.ts';
import { differences, roundTrip } from './support.ts';

describe.skipIf(noScans)('E57 to E57', () => {
  it.each(scanNames('.e57').filter((name) => expected[name].scans.length > 0))('keeps all of %s', async (name) => {
    const source = await openScans(scanPath(name));
    const { scans, warnings } = await roundTrip(source);
    expect(warnings).toEqual([]);
    expect(await differences(source, scans)).toEqual([]);
    for (const [at, { header }] of source.entries()) {
      const { fields, pose, grid, namespaces } = header;
      expect(scans[at].header).toMatchObject({ name: header.name, fields, pose, grid, namespaces });
    }
  });
});
