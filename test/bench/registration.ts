// Times `scanfold register` on projects that are made once. An automatic run ignores the poses of the one before.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { withJob } from '../../core/base/jobs/job.ts';
import { hash } from '../../core/project/sample/materials.ts';
import { batchesOf } from '../../core/scan/parts.ts';
import { gallery, scanScenes, seeded } from '../registration/sites.ts';
import { scanfold } from '../support/cli.ts';
import { BUILT_CLI, noSites, sitePath } from '../support/paths.ts';
import { input } from './inputs.ts';
import { measure } from './measure.ts';

/** A chain of rooms, one PLY a station. The names say nothing of the order, which is the hard case. */
async function chain(folder: string, stations: number) {
  const path = join(folder, `chain-${stations}`);
  mkdirSync(path, { recursive: true });
  let made = 0;
  for (const { scan } of scanScenes([gallery(seeded(1), stations)], seeded(2), 360)) {
    const { records, fields } = scan.header;
    const points = new Float32Array(3 * records);
    await withJob({}, async (job) => {
      for await (const { first, columns } of batchesOf(scan, fields, job)) {
        fields.forEach(({ name }, axis) =>
          columns.get(name)!.forEach((value, i) => (points[3 * (first + i) + axis] = Number(value))),
        );
      }
    });
    const properties = [...'xyz'].map((axis) => `property float ${axis}\n`).join('');
    const header = `ply\nformat binary_little_endian 1.0\nelement vertex ${records}\n${properties}end_header\n`;
    writeFileSync(
      join(path, `${hash(made++, 0).toFixed(9).slice(2)}.ply`),
      Buffer.concat([Buffer.from(header), Buffer.from(points.buffer)]),
    );
  }
  return path;
}

export const REGISTRATIONS = [
  { id: 'register-garage', target: '9 s', sources: async () => (noSites ? null : sitePath('garage')) },
  { id: 'register-25-large', target: '90 s, 1000 MB', sources: (folder: string) => input(folder, 'site.e57') },
  { id: 'register-10-small', target: '', sources: (folder: string) => chain(folder, 10) },
  { id: 'register-100-small', target: '15 times the 10', sources: (folder: string) => chain(folder, 100) },
];

export async function measureRegistration(
  { id, sources }: (typeof REGISTRATIONS)[number],
  folder: string,
  runs: number,
) {
  const project = join(folder, `${id}.scanfold`);
  if (!existsSync(project)) {
    const path = await sources(folder);
    if (!path) return null;
    const { status, stderr } = scanfold(['project', 'create', project, path]);
    if (status !== 0) throw new Error(stderr);
  }
  const { stations } = scanfold(['register', project, '--json']).json();
  const ours = { label: 'Scanfold', words: [process.execPath, BUILT_CLI, 'register', '{in}'] };
  const [figures] = measure([ours], project, join(folder, 'out'), runs);
  return { ...figures, stations: stations.length, groups: Math.max(...stations.map(({ group }) => group)) };
}
