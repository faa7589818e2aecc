import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { Project } from '../../core/project/index.ts';
import { sampleScans } from '../../core/project/sample/sample.ts';
import { writeSample } from '../../core/project/sample/write.ts';
import { motion, movedPose } from '../../core/registration/pure/rigid.ts';
import { siteMap } from '../../core/registration/pure/site-map.ts';
import { anglesOf, applyPose, IDENTITY_POSE, invertPose, type Pose, type Vector } from '../../core/scan/pose.ts';
import { add, kept } from '../project/support.ts';
import { scanfold } from '../support/cli.ts';
import { tempFolder } from '../support/scans.ts';
import { errorOf } from './support.ts';

const SIZE = { columns: 400, rows: 160, stations: 3 };
const TRUTH = sampleScans(SIZE).map(({ header }) => header.pose);
/** Points of the hall, each with the station that picks it. */
const MARKS: [string, number, Vector][] = [
  ['A', 0, [0, 7, 1.75]],
  ['<b>B</b>', 1, [12, 0.25, 1.75]],
  ['C', 2, [-11, -6, 0]],
];
const GRID = motion([0, 0, 0.4], [512_000, 5_400_000, 300]);
const SURVEYED = MARKS.map(([name, , point]) => ({ name, position: applyPose(GRID, point) }));

async function rawProject() {
  const root = tempFolder();
  const source = await withJob({}, (job) =>
    writeSample(join(root, 'raw.e57'), { ...SIZE, unregistered: true }, false, job),
  );
  const project = await kept(Project.create(join(root, 'Hall')));
  await add(project, source);
  return { root, source, project, registration: project.registration };
}

/** Where a point of the hall shows in a station, as that stands now. */
const seen = ({ stations }: Project, at: number, point: Vector) =>
  applyPose(stations[at].pose, applyPose(invertPose(TRUTH[at]), point));

function pickMarks(project: Project) {
  for (const [name, at, point] of MARKS) {
    const vertex = { position: seen(project, at, point), station: project.stations[at].id, row: null, column: null };
    project.measurements.save({ id: name, name, kind: 'point', vertices: [vertex] });
  }
}

function expectRegistered(poses: Pose[]) {
  for (const at of [1, 2]) expect(errorOf([poses[0], poses[at]], [TRUTH[0], TRUTH[at]]).millimetres).toBeLessThan(3);
}

const posesOf = ({ stations }: Project) => stations.map(({ pose }) => pose);

test('a registration is one step, outlasts the project, and lapses where a station moves', async () => {
  const { project, registration } = await rawProject();
  const raw = registration.state;
  expect(raw).toMatchObject({ mode: null, groups: [[1], [2], [3]], piled: [1, 2, 3] });
  await withJob({}, (job) => registration.run('automatic', job));
  expectRegistered(posesOf(project));
  const done = registration.state;
  expect(done).toMatchObject({ groups: [[1, 2, 3]], piled: [], links: { length: 3 } });
  expect(registration.state).toBe(done);

  project.history.undo();
  expect(registration.state).toEqual(raw);
  expect(posesOf(project)).toEqual([IDENTITY_POSE, IDENTITY_POSE, IDENTITY_POSE]);
  project.history.redo();
  const reopened = await kept(Project.open(project.folder));
  expect(reopened.registration.state).toEqual(done);
  const map = siteMap(reopened.registration.mapStations, done.links);
  expect(map.width).toBeGreaterThan(24);
  expect(map.stations[0].plan.split('M').length).toBeGreaterThan(300);

  project.setPoses([{ id: 3, pose: movedPose(motion([0, 0, 0.03], [0.3, 0.2, 0]), project.stations[2].pose) }]);
  expect(registration.state.groups).toEqual([[1, 2], [3]]);
  expect(project.exportStations().map(({ group }) => group)).toEqual([1, 1, 2]);
  await withJob({}, (job) => registration.place([3], {}, job));
  expect(registration.state.groups).toEqual([[1, 2, 3]]);
  expectRegistered(posesOf(project));

  registration.decide(1, 3, 'rejected');
  registration.decide(3, 2, 'rejected');
  expect(registration.state.groups).toEqual([[1, 2], [3]]);
  registration.decide(2, 3, 'accepted');
  expect(registration.state).toMatchObject({ groups: [[1, 2, 3]], rejected: [{ a: 1, b: 3 }] });
  project.remove([3]);
  expect(registration.state).toMatchObject({ groups: [[1, 2]], rejected: [], links: { length: 1 } });
});

test('picked pairs place a station and then a group; the site is squared up and fitted to control', async () => {
  const { project, registration } = await rawProject();
  pickMarks(project);
  const pairs = (moving: number, fixed: number) =>
    MARKS.slice(0, 2).map(([, , [x, y, z]], at) => ({
      from: seen(project, moving, [x + 0.1 * at, y, z + 0.05]),
      to: seen(project, fixed, [x, y, z]),
    }));
  await withJob({}, (job) => registration.place([1], { pairs: pairs(0, 2), against: 3 }, job));
  expect(registration.state.groups).toEqual([[1, 3], [2]]);
  await withJob({}, (job) => registration.place([1, 3], { pairs: pairs(0, 1), against: 2 }, job));
  expect(registration.state.groups).toEqual([[1, 2, 3]]);
  expect(project.stations[1].moved).toBe(false);
  expectRegistered(posesOf(project));

  await withJob({}, (job) => registration.squareUp(job));
  expect(Math.abs(anglesOf(project.stations[0].pose)[2])).toBeLessThan(0.05);

  registration.setLocked([2], true);
  expect(() => registration.fitToControl({ surveyed: SURVEYED }, { warn: expect.unreachable })).toThrow(
    /"Station 2".*locked/,
  );
  project.history.undo();
  registration.fitToControl({ surveyed: SURVEYED }, { warn: expect.unreachable });
  expect(registration.state).toMatchObject({ groups: [[1, 2, 3]], control: { length: 3 } });
  for (const { residual } of registration.state.control) expect(Math.hypot(...residual)).toBeLessThan(0.003);
  project.history.undo();
  expect(registration.state.control).toEqual([]);
});

test('the command registers, fits to control and reports', async () => {
  const { root, project } = await rawProject();
  const [control, report] = [join(root, 'control.csv'), join(root, 'report.html')];
  writeFileSync(
    control,
    SURVEYED.map(({ name, position: [e, n, h] }) => [name, n, e, h].join(';').replaceAll('.', ',')).join('\r\n'),
  );
  const register = (...words: string[]) => scanfold(['register', project.folder, ...words]);
  expect(register('--control', control)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/no point measurement/),
  });
  expect(register('--refine', '--check').status).toBe(2);
  expect(register('--check')).toMatchObject({ status: 0, stderr: expect.stringMatching(/warning: .*3 groups/) });

  pickMarks(project);
  const result = register('--control', control, '--order', 'north-east', '--report', report, '--json');
  expect(result).toMatchObject({ status: 0, stderr: '' });
  const { stations, links, ...rest } = result.json();
  expect(rest).toEqual({});
  const described = scanfold(['info', project.folder, '--json']).json();
  expect(stations).toEqual(described.map(({ name, pose }) => ({ name, group: 1, pose })));
  expect(links[0]).toMatchObject({ from: 'Station 1', to: 'Station 2', quality: 'good' });
  applyPose(GRID, TRUTH[1].translation).forEach((value, axis) =>
    expect(stations[1].pose.translation[axis]).toBeCloseTo(value, 2),
  );
  const page = readFileSync(report, 'utf8');
  expect(page).toContain('&#60;b&#62;B');
  expect(page).not.toMatch(/<b>|<script|src=|href=|NaN|undefined/);
  expect(register('--report', report)).toMatchObject({ status: 1, stderr: expect.stringMatching(/already exists/) });
});

test('a merged export of raw stations warns, and --register places them', () => {
  const root = tempFolder();
  const raw = join(root, 'raw.e57');
  expect(scanfold(['sample', '--unregistered', '--out', raw, '--columns', '400', '--rows', '160'])).toMatchObject({
    status: 0,
    stderr: '',
  });
  const merge = (out: string, ...words: string[]) =>
    scanfold(['export', raw, '--to', 'e57', '--merge', '--out', join(root, out), ...words]);
  expect(merge('piled')).toMatchObject({ status: 0, stderr: expect.stringMatching(/3 stations share one place/) });
  expect(merge('placed', '--register')).toMatchObject({ status: 0, stderr: '' });
  expectRegistered(
    scanfold(['info', join(root, 'placed'), '--json'])
      .json()
      .map(({ pose }) => pose),
  );
});
