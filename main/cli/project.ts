import { printable } from '../../core/base/errors.ts';
import { withJob } from '../../core/base/jobs/job.ts';
import { poseInfo } from '../../core/operations/describe.ts';

import { UNITS, type Unit } from '../../core/scan/units.ts';
import type { InputOptions } from '../../core/formats/inputs.ts';
import { unitIn } from '../../core/operations/table.ts';
import { Project, type Station } from '../../core/project/index.ts';
import { setUnits } from '../../core/project/units.ts';
import { alignColumns, withCommas, type Terminal } from './terminal.ts';
import { expandWildcards } from './wildcards.ts';

interface ProjectFlags extends InputOptions {
  json?: true;
  units?: Unit;
}

/** Opens a project and finds its sources again, wherever they have moved with it. */
export async function openProject(path: string, terminal: Terminal): Promise<Project> {
  const project = await Project.open(path);
  try {
    await withJob(terminal.watch({ file: project.folder }), (job) => project.checkSources(job));
    return project;
  } catch (error) {
    project.close();
    throw error;
  }
}

async function using(opening: Promise<Project>, use: (project: Project) => Promise<void> | void): Promise<void> {
  const project = await opening;
  try {
    await use(project);
  } finally {
    project.close();
  }
}

/** Programs rely on these members: add to them, never change one. */
function stationJson({
  id,
  name,
  records,
  grid,
  source,
  tags,
  notes,
  visible,
  warnings,
  pose,
  moved,
  operations,
}: Station): object {
  const size = grid && { columns: grid.columns, rows: grid.rows };
  const { path: file, format, missing } = source;
  return {
    id,
    name,
    records,
    grid: size,
    file,
    format,
    missing,
    tags,
    notes,
    visible,
    warnings,
    pose: poseInfo(pose),
    moved,
    units: unitIn(operations) ?? null,
  };
}

function printStations(stations: readonly Station[], { json }: ProjectFlags, terminal: Terminal): void {
  if (json) return terminal.printJson(stations.map(stationJson));
  const rows = stations.map(({ id, name, records, grid, source, tags, pose, moved }) =>
    [
      `#${id}`,
      name,
      withCommas(records),
      grid ? `${grid.columns} x ${grid.rows}` : 'no grid',
      source.missing ? `${source.path} (missing)` : source.path,
      tags.join(', '),
      moved ? `moved to ${pose.translation.map((metres) => metres.toFixed(3)).join(' ')}` : '',
    ].map(printable),
  );
  for (const line of alignColumns(rows)) terminal.print(line);
}

async function addInputs(project: Project, inputs: string[], flags: ProjectFlags, terminal: Terminal): Promise<void> {
  const { added, reread, duplicates, failures } = await withJob(terminal.watch(), (job) =>
    project.add(expandWildcards(inputs), job, flags),
  );
  for (const failure of failures) terminal.fail(failure);
  const { units } = flags;
  const known = project.stations.filter(({ source }) => [...duplicates, ...reread].includes(source.path));
  if (units) setUnits(project, [...added, ...known.map(({ id }) => id)], units);
  for (const file of duplicates) {
    const changes = units && known.some(({ source }) => source.path === file);
    const what = changes
      ? `it is already in the project, and is now taken to be in ${UNITS[units].label}`
      : 'its scans are already in the project';
    terminal.warn(what, { file });
  }
  for (const file of reread) terminal.warn('it is already in the project, and is now read by these columns', { file });
  const stations = added.map((id) => project.catalog.station(id));
  for (const { name, source, warnings } of stations) {
    for (const warning of warnings) terminal.warn(warning, { file: source.path, scan: name });
  }
  printStations(stations, flags, terminal);
}

export const create = (path: string, inputs: string[], flags: ProjectFlags, terminal: Terminal): Promise<void> =>
  using(Project.create(path), (project) => {
    if (!flags.json) terminal.print(printable(project.folder));
    return addInputs(project, inputs, flags, terminal);
  });

export const add = (path: string, inputs: string[], flags: ProjectFlags, terminal: Terminal): Promise<void> =>
  using(openProject(path, terminal), (project) => addInputs(project, inputs, flags, terminal));

export const list = (path: string, flags: ProjectFlags, terminal: Terminal): Promise<void> =>
  using(openProject(path, terminal), (project) => printStations(project.stations, flags, terminal));

/** A station's name, or else its number in the list, with or without the `#`. */
function stationCalled(word: string, { stations }: Project, terminal: Terminal): Station[] {
  const named = stations.filter(({ name }) => name === word);
  const found = named.length > 0 ? named : stations.filter(({ id }) => String(id) === word.replace(/^#/, ''));
  if (found.length === 1) return found;
  const numbers = found.map(({ id }) => id).join(', ');
  terminal.fail(
    numbers
      ? `several stations are named "${word}"; give one of the numbers ${numbers}`
      : `there is no station "${word}"`,
  );
  return [];
}

export const remove = (path: string, words: string[], flags: ProjectFlags, terminal: Terminal): Promise<void> =>
  using(Project.open(path), (project) => {
    const stations = [...new Set(words.flatMap((word) => stationCalled(word, project, terminal)))];
    if (stations.length > 0) project.remove(stations.map(({ id }) => id));
    printStations(stations, flags, terminal);
  });
