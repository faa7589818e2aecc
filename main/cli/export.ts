import { printable, usage } from '../../core/base/errors.ts';
import { withJob } from '../../core/base/jobs/job.ts';
import { flagOf } from '../../core/base/options.ts';
import { ExportBatch, type BatchItem } from '../../core/export/batch.ts';
import { planBatch, type BatchSpec } from '../../core/export/batch-plan.ts';
import { registerStations } from '../../core/export/registered.ts';
import { stationOfPhotos, type ExportStation } from '../../core/export/station.ts';
import type { ExportFlags } from './export-options.ts';
import { warnScanless, withInputs, workAloneBelow, type Inputs } from './inputs.ts';
import type { Terminal } from './terminal.ts';

/** One thread exports this much in about the time that it would lose to starting others. */
const SHORT_EXPORT_BYTES = 4 << 20;

/** A preset also says which of its project's stations it is for. */
function presetWork(name: string, { projects, stations }: Inputs): BatchSpec & Pick<Inputs, 'stations'> {
  const [project] = projects;
  if (projects.length !== 1 || stations.length !== project.stations.length) {
    throw usage('--preset needs one project as the only input');
  }
  const { outputs, pattern, tag } = project.presets.named(name);
  return { outputs, pattern, stations: project.exportStations(tag) };
}

function chooseStations(stations: ExportStation[], names: string[] | undefined, terminal: Terminal): ExportStation[] {
  if (!names) return stations;
  for (const name of names.filter((wanted) => !stations.some((station) => station.name === wanted))) {
    terminal.fail(`no input has a station named "${name}"; "scanfold info" lists them`);
  }
  return stations.filter((station) => names.includes(station.name));
}

function showItem(item: BatchItem, batch: ExportBatch, terminal: Terminal): void {
  if (item.state === 'running') terminal.progress({ stage: item.stage, fraction: batch.fraction }, item.fileName);
  if (item.state === 'failed') terminal.fail(item.error);
  if (item.state !== 'done') return;
  const stations = batch.stationsOf(item.id);
  const place = stations.length === 1 ? { file: stations[0].file, scan: stations[0].name } : { file: item.fileName };
  for (const warning of item.warnings) terminal.warn(warning, place);
  if (item.resumed) terminal.note(`${item.fileName}: kept from the interrupted run`);
  for (const file of item.files) terminal.print(printable(file));
}

export async function exportInputs(words: string[], flags: ExportFlags, terminal: Terminal): Promise<void> {
  const { to, preset, out, station, pattern, overwrite, register, columns, allFormats, ...options } = flags;
  if ((to === undefined) === (preset === undefined)) throw usage('give either --to KIND or --preset NAME');
  const [option] = Object.keys(options);
  if (!to && option) throw usage(`${flagOf(option)} does not go with --preset, which holds its own options`);
  const direct: BatchSpec = { outputs: to ? [{ kind: to, options }] : [] };
  // Wrong usage is refused before any file is opened.
  planBatch([], { ...direct, pattern });

  if (!register) workAloneBelow(SHORT_EXPORT_BYTES, words);
  await withInputs(
    words,
    terminal,
    async (inputs) => {
      // A project that failed to open has been reported, and its missing preset is no fault of usage.
      if (preset !== undefined && inputs.projects.length === 0 && process.exitCode) return;
      const spec = preset === undefined ? { ...direct, stations: inputs.stations } : presetWork(preset, inputs);
      const stations = [...spec.stations];
      for (const file of inputs.scanless) {
        if (to === 'photos' && file.photos.length > 0) stations.push(stationOfPhotos(file));
        else warnScanless(file, terminal);
      }
      const request = {
        outputs: spec.outputs,
        pattern: pattern ?? spec.pattern,
        project: inputs.projects.length === 1 ? inputs.projects[0].name : undefined,
        folder: out,
        overwrite,
        protect: inputs.sources,
      };
      const named = chooseStations(stations, station, terminal);
      const { stations: chosen } = register
        ? await withJob(terminal.watch(), (job) => registerStations(named, options.units, job))
        : { stations: named };
      const others = register ? [] : inputs.stations.filter(({ name }) => !named.some((each) => each.name === name));
      const batch: ExportBatch = new ExportBatch(chosen, { ...request, others }, (item) =>
        showItem(item, batch, terminal),
      );
      if (terminal.signal.aborted) return;
      terminal.signal.addEventListener('abort', () => batch.interrupt());
      await batch.run();
    },
    { columns, allFormats },
  );
}
