import { mkdirSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Command } from 'commander';
import { input, STATION, type InputName } from './inputs.ts';
import { exporting, JOBS, type BenchJob } from './jobs.ts';
import { measure, runOnce, sizeOf, type Contender } from './measure.ts';
import { measureRegistration, REGISTRATIONS } from './registration.ts';

const flags = new Command('npm run bench --')
  .option(
    '--only <pattern>',
    `a regular expression for the jobs to run: ${[...JOBS, ...REGISTRATIONS].map(({ id }) => id).join(', ')}, window`,
    '',
  )
  .option('--runs <n>', 'runs of each job', Number, 5)
  .option(
    '--peer <job=label=command...>',
    'a further peer; {in} is the input, {out} an empty folder and {link} a link to the input there',
    [],
  )
  .option('--scale', 'instead: each export at ten times the size, in order and shuffled')
  .option('--folder <path>', 'where inputs are kept', join(tmpdir(), 'scanfold-bench'))
  .parse()
  .opts<{ only: string; runs: number; peer: string[]; scale?: true; folder: string }>();

const folder = resolve(flags.folder);
const [out, stacks] = [join(folder, 'out'), join(folder, 'stacks')];
const wanted = (id: string) => new RegExp(flags.only).test(id);

const row = (...cells: string[]) => console.log(`| ${cells.join(' | ')} |`);
const fixed = (value: number, digits: number) => (Number.isFinite(value) ? value.toFixed(digits) : '-');

function heading(...titles: string[]) {
  console.log();
  row(...titles);
  row(...titles.map(() => '---'));
}

function givenPeers(job: BenchJob): Contender[] {
  return flags.peer.flatMap((text) => {
    const [, id, label, command] = /^([^=]+)=([^=]+)=(.+)$/.exec(text) ?? [];
    if (!JOBS.some((known) => known.id === id)) throw new Error(`--peer takes JOB=LABEL=COMMAND, not ${text}`);
    return id === job.id ? [{ label, words: command.split(' ') }] : [];
  });
}

async function inputFor(job: BenchJob, name: InputName) {
  const path = await input(folder, name);
  if (!job.fromStack) return path;
  runOnce(exporting('stack'), path, stacks);
  return stacks;
}

async function againstPeers() {
  heading('Job', 'Program', 'Seconds', 'Against ours', 'CPU seconds', 'Peak MB', 'In MB', 'Out MB', 'M records/s');
  for (const job of JOBS.filter(({ id }) => wanted(id))) {
    const path = await inputFor(job, job.input);
    const contenders = [job.ours, ...givenPeers(job), ...(job.peers ?? [])];
    // One run that does not count brings the input into the system's cache.
    runOnce(job.ours, path, out);
    const figures = measure(contenders, path, out, flags.runs);
    figures.forEach(({ seconds, cpuSeconds, peakMegabytes, outputMegabytes }, at) =>
      row(
        job.id,
        contenders[at].label,
        fixed(seconds, 3),
        `${fixed(seconds / figures[0].seconds, 2)} x`,
        fixed(cpuSeconds, 2),
        fixed(peakMegabytes, 0),
        fixed(sizeOf(path) / 1e6, 0),
        fixed(outputMegabytes || NaN, 2),
        fixed((STATION.columns * STATION.rows) / seconds / 1e6, 1),
      ),
    );
  }
}

async function atScale() {
  heading('Job', 'Order', 'Seconds, 4 M', 'Seconds, 41 M', 'Ratio', 'Peak MB, 41 M');
  for (const [order, ...names] of [
    ['by column', 'station.e57', 'tenfold.e57'],
    ['shuffled', 'shuffled.e57', 'tenfold-shuffled.e57'],
  ] as const) {
    for (const job of JOBS.filter(
      ({ id, scales, large }) => (scales || (large && order === 'by column')) && wanted(id),
    )) {
      const [smallInput, largeInput] = job.large ? [job.input, job.large] : names;
      const [small] = measure([job.ours], await inputFor(job, smallInput), out, flags.runs);
      const [large] = measure([job.ours], await inputFor(job, largeInput), out, 1);
      const times = [small.seconds, large.seconds].map((seconds) => fixed(seconds, 2));
      row(job.id, order, ...times, fixed(large.seconds / small.seconds, 1), fixed(large.peakMegabytes, 0));
    }
  }
}

async function registrations() {
  const jobs = REGISTRATIONS.filter(({ id }) => wanted(id));
  if (jobs.length > 0) heading('Job', 'Stations', 'Groups', 'Seconds', 'CPU seconds', 'Peak MB', 'Target');
  for (const job of jobs) {
    const found = await measureRegistration(job, folder, flags.runs);
    if (!found) continue;
    const { stations, groups, seconds, cpuSeconds, peakMegabytes } = found;
    row(
      job.id,
      `${stations}`,
      `${groups}`,
      fixed(seconds, 1),
      fixed(cpuSeconds, 1),
      fixed(peakMegabytes, 0),
      job.target,
    );
  }
}

async function inTheWindow() {
  const figures = await (await import('./window.ts')).measureWindow(folder);
  heading('In the window', 'Measured', 'Target');
  for (const figure of figures) row(...figure);
}

mkdirSync(folder, { recursive: true });
console.log(`${cpus()[0].model}, ${availableParallelism()} cores, ${process.platform}, Node ${process.version}`);
await (flags.scale ? atScale() : againstPeers());
if (!flags.scale) await registrations();
if (!flags.scale && wanted('window')) await inTheWindow();
for (const path of [out, stacks]) rmSync(path, { recursive: true, force: true });
