// The public face of a scan.
import { locate, usage } from '../base/errors.ts';
import { startJob, withJob, type Job } from '../base/jobs/job.ts';
import type { Field } from '../scan/field.ts';
import { batchesOf, partMemory, partsOf } from '../scan/parts.ts';
import { isIdentityPose } from '../scan/pose.ts';
import { placeOf, type Scan as CoreScan } from '../scan/scan.ts';
import { describeScan, summariseScan } from '../operations/describe.ts';
import { copyOfColumn } from './columns.ts';
import { metric, posed } from './pose.ts';
import { changed, scanOf, type Source } from './source.ts';
import { transformed } from './transform.ts';
import type { ChangedScan, ImageInput, PointBatch, PointOptions, RunOptions, Scan } from './types.ts';

const sources = new WeakMap<Scan, Source>();

/** The share of the progress that working out a scan's changes takes. */
const CHANGING = 0.5;
const AXES = ['x', 'y', 'z'];

/** Only these reach a job, so that its private settings do not become public by accident. */
export const settingsOf = ({ signal, onProgress, onWarning }: RunOptions): RunOptions => ({
  signal,
  onProgress,
  onWarning,
});

export function sourcesBehind(scans: Scan | readonly Scan[]): Source[] {
  return [scans].flat().map((scan) => {
    const source = sources.get(scan);
    if (!source) throw usage('a scan must come from openScans or createScan');
    return source;
  });
}

/** By its name, or else by its role. */
function fieldCalled({ header: { fields } }: CoreScan, name: string): Field {
  const field = fields.find((each) => each.name === name) ?? fields.find(({ role }) => role === name);
  if (field) return field;
  throw usage(`there is no field "${name}"; there are: ${fields.map((each) => each.name).join(', ') || 'none'}`);
}

function namesIn({ fields }: { fields?: readonly string[] }): readonly string[] | undefined {
  if (fields === undefined || (Array.isArray(fields) && fields.every((name) => typeof name === 'string')))
    return fields;
  throw usage('fields must be an array of names');
}

/** The scan with its changes, and what is left of the job. */
async function ready(source: Source, job: Job): Promise<[CoreScan, Job]> {
  if (!source.pending) return [source.known, job];
  return [await scanOf(source, job.phase('Cleaning', 0, CHANGING)), job.phase('Decoding', CHANGING, 1)];
}

const reading = <T>(source: Source, options: RunOptions, read: (scan: CoreScan, job: Job) => Promise<T>): Promise<T> =>
  withJob(settingsOf(options), async (job) => read(...(await ready(source, job)))).catch((error: unknown) => {
    throw locate(error, placeOf(source.known));
  });

async function* streaming<T>(
  source: Source,
  options: RunOptions,
  read: (scan: CoreScan, job: Job) => AsyncGenerator<T>,
): AsyncGenerator<T> {
  const { job, end } = startJob(settingsOf(options));
  try {
    yield* read(...(await ready(source, job)));
  } catch (error) {
    throw locate(error, placeOf(source.known));
  } finally {
    await end();
  }
}

async function* pointsIn(stored: CoreScan, options: PointOptions<string>, job: Job): AsyncGenerator<PointBatch> {
  const { frame = 'project' } = options;
  if (!['project', 'scanner'].includes(frame)) throw usage('the frame must be one of project, scanner');
  const scan = metric(stored, job);
  const names = (namesIn(options) ?? []).filter((name) => !AXES.includes(name));
  const asked = names.map((name): [string, Field] => [name, fieldCalled(scan, name)]);
  const pose = frame === 'project' && !isIdentityPose(scan.header.pose) ? scan.header.pose : null;
  const parts = await partsOf(scan, job);
  const inputs = parts.map((part) => ({ part, asked, pose }));
  for await (const batch of job.map('library.points', inputs, 2 * partMemory(parts)))
    if (batch.x.length > 0) yield batch as PointBatch;
}

function imaged(from: Source, attribute: string, image: ImageInput): Source {
  if (typeof attribute !== 'string' || !attribute) throw usage('an image needs the name of its attribute');
  const { width, height, orientation, data } = image ?? {};
  const given = { width, height, orientation, data: copyOfColumn(data, 'data') };
  // The image shows the scan with its edits, so there is no putting it on one without.
  const { station } = from;
  const edited = { ...from, station: { ...station, load: (job: Job) => station.load(job, true) } };
  return changed(edited, async (scan, job) => (await import('./image.ts')).withImage(scan, attribute, given, job));
}

/** There is nobody to tell, so warnings go into its `info`. */
async function settled(source: Source): Promise<Scan> {
  const warnings: string[] = [];
  const known = await withJob({ onWarning: (warning) => warnings.push(warning) }, (job) => scanOf(source, job));
  const scan = publicScan({ ...source, known, pending: false });
  scan.info.warnings.push(...warnings);
  return scan;
}

function changing(from: Source, change: () => Source): ChangedScan {
  try {
    const source = change();
    const scan = publicScan(source);
    return Object.assign(scan, { then: (...handlers) => settled(source).then(...handlers) } as PromiseLike<Scan>);
  } catch (error) {
    throw locate(error, placeOf(from.known));
  }
}

export function publicScan(source: Source): Scan {
  const scan: Scan = {
    info: { ...describeScan(source.known), ...(source.pending && { pending: true }) },
    batches: (options = {}) =>
      streaming(source, options, async function* (scan, job) {
        const asked = namesIn(options)?.map((name) => [name, fieldCalled(scan, name)] as const);
        const wanted = asked ?? scan.header.fields.map((field) => [field.name, field] as const);
        const fields = wanted.map(([, field]) => field);
        for await (const { first, records, columns } of batchesOf(scan, fields, job)) {
          const named = [...columns].flatMap(([own, column]) =>
            wanted.flatMap(([name, field]) => (field.name === own ? [[name, column] as const] : [])),
          );
          yield { first, records, columns: new Map(named) };
        }
      }),
    points: (options = {}) => streaming(source, options, (scan, job) => pointsIn(scan, options, job)) as never,
    summary: (options = {}) => reading(source, options, summariseScan),
    image: (attribute, options = {}) =>
      reading(source, options, async (scan, job) =>
        (await import('./image.ts')).imageOf(scan, attribute, options.orientation, job),
      ),
    withImage: (attribute, image) => changing(source, () => imaged(source, attribute, image)),
    withPose: (pose) => changing(source, () => posed(source, pose)),
    transform: (...operations) => changing(source, () => transformed(source, operations)),
  };
  sources.set(scan, source);
  return scan;
}
