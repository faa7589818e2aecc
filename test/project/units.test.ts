import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { isIdentityPose, type Vector } from '../../core/scan/pose.ts';
import { scanOf, type Project } from '../../core/project/index.ts';
import { setUnits } from '../../core/project/units.ts';
import { geoKeys, tinyLas } from '../formats/las/support.ts';
import { scanfold } from '../support/cli.ts';
import { tempFolder } from '../support/scans.ts';
import { add, smallProject } from './support.ts';

const load = (project: Project, id: number) => withJob({}, (job) => scanOf(project.catalog.station(id), true, job));
const scaled = (values: number[], factor: number) => values.map((value) => expect.closeTo(value * factor, 9));

function feetFile() {
  const path = join(tempFolder(), 'feet.las');
  writeFileSync(path, tinyLas({ records: geoKeys({ 1024: 1, 3072: 2994 }) }));
  return path;
}

test('a change of units is one step, which takes the pose, measured points and boxes along', async () => {
  const { project } = await smallProject();
  const position: Vector = [1, 2, 3];
  const vertices = [1, 2].map((station) => ({ station, position, row: 0, column: 0 }));
  project.measurements.save({ id: 'a', name: 'Across', kind: 'distance', vertices });
  const selection = { shape: 'box', min: [-99, -99, -99] as Vector, max: [99, 99, 0.5] as Vector } as const;
  project.setOperations('box', [{ id: 2, operations: [{ type: 'hide', selection }] }]);
  const [before, { records }] = [project.catalog.station(2), (await load(project, 2)).header];
  expect(records).toBeLessThan(before.records);

  setUnits(project, [2], 'cm');
  setUnits(project, [2], 'ft');
  const [after, { header }] = [project.catalog.station(2), await load(project, 2)];
  expect(after.pose.translation).toEqual(scaled(before.pose.translation, 0.3048));
  expect(after.content).not.toBe(before.content);
  expect(header).toMatchObject({ records, pose: after.pose });
  expect(project.measurements.all[0].vertices.map((vertex) => vertex.position)).toEqual([
    position,
    scaled(position, 0.3048),
  ]);

  project.history.undo();
  project.history.undo();
  expect(project.catalog.station(2)).toEqual({ ...before, editStamp: expect.any(String) });
  expect(project.measurements.all[0].vertices).toEqual(vertices);
});

test('a file in feet is a station in metres, with a notice until the user decides', async () => {
  const { project } = await smallProject();
  await add(project, feetFile());
  expect(isIdentityPose(project.catalog.station(3).pose)).toBe(true);
  expect(project.catalog.station(3).warnings).toEqual([expect.stringContaining('in feet')]);
  expect((await load(project, 3)).header.fields[0].scale).toBeCloseTo(0.003048, 12);
  setUnits(project, [3], 'm');
  expect(project.catalog.station(3).warnings).toEqual([]);
  expect((await load(project, 3)).header.fields[0].scale).toBe(0.01);
});

test('the command sets the units of new stations and of known ones, and an export can overrule them', () => {
  const [file, folder] = [feetFile(), tempFolder()];
  const project = join(folder, 'site.scanfold');
  const highest = (...flags: string[]) => {
    expect(scanfold(['export', project, '--to', 'e57', '--out', folder, '--overwrite', ...flags]).status).toBe(0);
    return scanfold(['info', join(folder, 'feet.e57'), '--stats', '--json']).json()[0].fields[2].max;
  };
  expect(scanfold(['project', 'create', project, file, '--units', 'mm', '--json']).json()).toMatchObject([
    { units: 'mm' },
  ]);
  expect(highest()).toBeCloseTo(0.009, 12);
  expect(scanfold(['project', 'add', project, file, '--units', 'cm']).stderr).toContain(
    'is now taken to be in centimetres',
  );
  expect(highest()).toBeCloseTo(0.09, 12);
  expect(highest('--units', 'm')).toBeCloseTo(9, 12);
  expect(scanfold(['project', 'add', project, file, '--units', 'yards']).status).toBe(2);
});
