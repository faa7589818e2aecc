// Renames both stations of a project in one step, for ever, and prints each name once it is committed.
import { writeSync } from 'node:fs';
import { Project } from '../../core/project/index.ts';

const project = await Project.open(process.argv[2]);
for (let count = 1; ; count++) {
  project.relabel(
    project.stations.map(({ id }) => ({ id, name: String(count), notes: 'x'.repeat((count % 7) * 1500) })),
  );
  writeSync(1, `${count}\n`);
}
