import { withJob, type Job } from '../../core/base/jobs/job.ts';
import { stackWarnings } from '../../core/scan/image-edits.ts';
import type { Scan } from '../../core/scan/scan.ts';
import { diffScanSets, type Compared } from '../../core/operations/diff/diff.ts';
import { withInputs, type Inputs } from './inputs.ts';
import { EXIT, withCommas, type Terminal } from './terminal.ts';

async function load({ stations, scanless }: Inputs, job: Job): Promise<Compared> {
  const scans: Scan[] = [];
  for (const station of stations) scans.push(await station.load(job, true));
  for (const scan of scans)
    for (const warning of stackWarnings(scan)) job.about({ file: scan.source.path }).warn(warning);
  return { scans, photos: scanless.flatMap((file) => file.photos) };
}

async function compare(a: Inputs, b: Inputs, terminal: Terminal): Promise<void> {
  // With an input unread, any verdict would mislead.
  if (process.exitCode) return;
  const differences = await withJob(terminal.watch(), async (job) =>
    diffScanSets(await load(a, job), await load(b, job), job),
  );
  for (const { message } of differences) terminal.print(message);
  if (differences.length > 0) {
    process.exitCode = EXIT.failed;
    return;
  }
  const records = a.stations.reduce((sum, station) => sum + station.records, 0);
  const scans = a.stations.length === 1 ? '1 scan' : `${a.stations.length} scans`;
  terminal.print(`The same: ${scans}, ${withCommas(records)} records.`);
}

export function diff(first: string, second: string, terminal: Terminal): Promise<void> {
  return withInputs([first], terminal, (a) => withInputs([second], terminal, (b) => compare(a, b, terminal)));
}
