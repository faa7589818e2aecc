import { cancelled, locate, located, ScanfoldError } from '../base/errors.ts';
import { startJob, withJob } from '../base/jobs/job.ts';
import { describeScan, summariseScan } from '../operations/describe.ts';
import type { Field } from '../scan/field.ts';
import { stackWarnings } from '../scan/image-edits.ts';
import { batchesOf } from '../scan/parts.ts';
import { placeOf, type Scan as CoreScan } from '../scan/scan.ts';
import { openInputs } from '../formats/inputs.ts';
import { diffScanSets } from '../operations/diff/diff.ts';
import type { Difference } from '../operations/diff/difference.ts';
import { ExportBatch } from '../export/batch.ts';
import { stationOfScan } from '../export/station.ts';
import type { ExportRequest, OpenOptions, RunOptions, Scan } from './types.ts';

const opened = new WeakMap<Scan, CoreScan>();

/** Only these reach a job, so that its private settings do not become public by accident. */
const settingsOf = ({ signal, onProgress, onWarning }: RunOptions): RunOptions => ({ signal, onProgress, onWarning });

function coreScans(scans: Scan | readonly Scan[]): CoreScan[] {
  return [scans].flat().map((scan) => {
    const core = opened.get(scan);
    if (!core) throw new ScanfoldError('usage', 'a scan must come from openScans');
    return core;
  });
}

function fieldNamed(scan: CoreScan, name: string): Field {
  const field = scan.header.fields.find((candidate) => candidate.name === name);
  if (!field) throw new ScanfoldError('usage', `there is no field "${name}"`);
  return field;
}

function publicScan(core: CoreScan): Scan {
  const scan: Scan = {
    info: describeScan(core),
    async *batches(options = {}) {
      const { job, end } = startJob(settingsOf(options));
      try {
        const wanted = options.fields?.map((name) => fieldNamed(core, name)) ?? core.header.fields;
        for await (const { first, records, columns } of batchesOf(core, wanted, job)) {
          const asked = [...columns].filter(([name]) => wanted.some((field) => field.name === name));
          yield { first, records, columns: new Map(asked) };
        }
      } catch (error) {
        throw locate(error, placeOf(core));
      } finally {
        await end();
      }
    },
    summary: (options = {}) => withJob(settingsOf(options), (job) => summariseScan(core, job)),
  };
  opened.set(scan, core);
  return scan;
}

/** The scans of a file, of an image stack, or of all those below a folder. Reads headers only. */
export function openScans(path: string, options: OpenOptions = {}): Promise<Scan[]> {
  const { columns, allFormats } = options;
  return withJob(settingsOf(options), async (job) => {
    const scans: Scan[] = [];
    for await (const input of openInputs([path], job, undefined, { columns, allFormats })) {
      if ('file' in input) {
        for (const warning of [...input.file.warnings, ...input.file.scans.flatMap(stackWarnings)])
          input.job.warn(warning);
        scans.push(...input.file.scans.map(publicScan));
      } else if (!input.empty) throw input.error;
    }
    return scans;
  });
}

/** Writes one output a scan, and returns the paths. If one fails, the others finish before the promise rejects. */
export async function exportScans(scans: Scan | readonly Scan[], request: ExportRequest): Promise<string[]> {
  const { to, out, pattern, overwrite, signal, onProgress, onWarning, ...options } = request;
  const stations = coreScans(scans).map(stationOfScan);
  const spec = { outputs: [{ kind: to, options }], pattern, folder: out, overwrite };
  const batch: ExportBatch = new ExportBatch(stations, spec, ({ state, stage, station, warnings }) => {
    onProgress?.({ stage, fraction: batch.fraction });
    if (state === 'done') for (const warning of warnings) onWarning?.(located(warning, { scan: station }));
  });
  const stop = (): void => batch.cancel();
  if (signal?.aborted) stop();
  signal?.addEventListener('abort', stop);
  await batch.run().finally(() => signal?.removeEventListener('abort', stop));
  const unfinished = batch.items.find((item) => item.state !== 'done');
  if (unfinished) throw batch.failureOf(unfinished.id) ?? cancelled();
  return batch.items.flatMap((item) => item.files);
}

/** Every way in which two scans, or two lists of them, differ. An empty result means the same records and metadata. */
export function diffScans(
  a: Scan | readonly Scan[],
  b: Scan | readonly Scan[],
  options: RunOptions = {},
): Promise<Difference[]> {
  return withJob(settingsOf(options), (job) =>
    diffScanSets({ scans: coreScans(a), photos: [] }, { scans: coreScans(b), photos: [] }, job),
  );
}
