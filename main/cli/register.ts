import { resolve } from 'node:path';
import { printable, usage } from '../../core/base/errors.ts';
import { SourceGuard } from '../../core/base/io/source-guard.ts';
import { checkTarget } from '../../core/base/io/staging.ts';
import { withJob } from '../../core/base/jobs/job.ts';
import { poseInfo } from '../../core/operations/describe.ts';
import { readSurvey } from '../../core/registration/control-file.ts';
import type { AxisOrder } from '../../core/registration/pure/control.ts';
import { groupWarnings } from '../../core/registration/unregistered.ts';
import type { Project } from '../../core/project/index.ts';
import type { ControlRequest } from '../../core/project/registration.ts';
import { alignColumns, type Terminal } from './terminal.ts';

interface RegisterFlags {
  refine?: true;
  check?: true;
  control?: string;
  order?: AxisOrder;
  level?: true;
  report?: string;
  overwrite?: true;
  json?: true;
}

async function readControl(
  { control, order, level }: RegisterFlags,
  terminal: Terminal,
): Promise<ControlRequest | undefined> {
  if (control === undefined) return undefined;
  const { points, guessed, warnings } = await readSurvey(control, order);
  const guess = 'east is taken to come before north; if it does not, give --order north-east';
  for (const warning of [...warnings, ...(guessed ? [guess] : [])]) terminal.warn(warning, { file: control });
  return { surveyed: points, level };
}

function printResult({ stations: all, registration, catalog }: Project, json: boolean, terminal: Terminal): void {
  const { groups, links, reasons, control } = registration.state;
  const nameOf = (id: number): string => catalog.station(id).name;
  const stations = all.map(({ id, name, pose }) => ({
    name,
    group: groups.findIndex((ids) => ids.includes(id)) + 1,
    pose: poseInfo(pose),
    reason: reasons[id],
  }));
  for (const warning of groupWarnings(stations)) terminal.warn(warning);
  // Programs rely on these members: add to them, never change one.
  if (json) {
    return terminal.printJson({
      stations: stations.map(({ name, group, pose }) => ({ name, group, pose })),
      links: links.map(({ a, b, overlap, rms, within6mm, strength, seenThrough, quality, joins }) => ({
        ...{ from: nameOf(a), to: nameOf(b), stations: [a, b].map((id) => all.indexOf(catalog.station(id))) },
        ...{ overlap, rms, within6mm, strength, seenThrough, quality, joins },
      })),
    });
  }
  const [percent, mm] = [
    (share: number): string => `${Math.round(100 * share)}%`,
    (metres: number): string => `${(1000 * metres).toFixed(1)} mm`,
  ];
  const tables = [
    [
      ['Station', 'Group', 'X', 'Y', 'Z'],
      ...stations.map(({ name, group, pose }) => [
        name,
        String(group),
        ...pose.translation.map((value) => value.toFixed(3)),
      ]),
    ],
    [
      ['From', 'To', 'Overlap', 'RMS', 'Within 6 mm', 'Strength', 'Quality'],
      ...links.map((link) => [
        nameOf(link.a),
        nameOf(link.b),
        percent(link.overlap),
        mm(link.rms),
        percent(link.within6mm),
        percent(link.strength),
        link.quality,
      ]),
    ],
    [
      ['Control', 'Picked in', 'East', 'North', 'Height'],
      ...control.map(({ name, station, residual }) => [name, nameOf(station), ...residual.map(mm)]),
    ],
  ];
  const texts = tables
    .filter((rows) => rows.length > 1)
    .map((rows) => alignColumns(rows.map((row) => row.map(printable))).join('\n'));
  if (texts.length > 0) terminal.print(texts.join('\n\n'));
}

export async function registerProject(path: string, flags: RegisterFlags, terminal: Terminal): Promise<void> {
  if (flags.control === undefined && (flags.order ?? flags.level)) throw usage('--order and --level go with --control');
  const control = await readControl(flags, terminal);
  const project = await (await import('./project.ts')).openProject(path, terminal);
  try {
    const report = flags.report === undefined ? null : resolve(flags.report);
    const sources = new SourceGuard([
      ...project.sourcePaths,
      project.folder,
      ...(flags.control ? [resolve(flags.control)] : []),
    ]);
    // Known before the work, not after it.
    if (report) checkTarget(report, { sources, mayReplace: () => Boolean(flags.overwrite) });
    const mode = flags.check ? 'check' : flags.refine ? 'refine' : 'automatic';
    await withJob(terminal.watch(), (job) => project.registration.run(mode, job, control));
    printResult(project, Boolean(flags.json), terminal);
    if (report) await project.registration.writeReport(report, Boolean(flags.overwrite));
  } finally {
    project.close();
  }
}
