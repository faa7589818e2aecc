import { basename, join } from 'node:path';
import { ScanfoldError } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { isMask } from '../operations/table.ts';
import { scanOf, type Project } from '../project/index.ts';
import { Indexer } from '../project/indexer.ts';
import type { IndexedStation } from './access.ts';
import { Activities } from './activities.ts';
import type { Feed } from './feed.ts';
import type { Notices } from './notices.ts';
import type { Activity } from './pure/state.ts';
import { counted } from './pure/words.ts';

const INDEXING = 'indexing';
const SAMPLE_FILE = 'Pump hall.e57';

/** An open project with the work that goes on around it. */
export class Session {
  readonly project: Project;
  readonly indexer: Indexer;
  readonly activities: Activities;
  readonly #notices: Notices;
  /** Work on sources goes in turn, so that each step sees what the one before has found. */
  #turn: Promise<unknown> = Promise.resolve();
  #inLine = 0;

  constructor(project: Project, notices: Notices, feed: Feed) {
    this.project = project;
    this.#notices = notices;
    this.indexer = new Indexer(project, feed.progressed);
    this.activities = new Activities(feed.progressed);
    project.onChange = feed.changed;
    void this.checkSources().then(() => {
      // Only now, since a changed source makes its cache worthless.
      project.onChange = () => {
        feed.changed();
        this.indexer.wake();
      };
      this.indexer.wake();
    });
    this.inTurn('', () => project.tidy()).catch((error: unknown) => notices.failure('The cache was not tidied', error));
  }

  get work(): Activity[] {
    const progress = this.indexer.progress;
    if (!progress) return this.activities.list;
    const { station, done, total, fraction } = progress;
    const label = total > 1 ? `Indexing ${done + 1} of ${total}` : 'Indexing';
    return [...this.activities.list, { id: INDEXING, label, detail: station, fraction }];
  }

  cancel(id: string): void {
    if (id === INDEXING) this.indexer.stop();
    else this.activities.cancel(id);
  }

  indexed(id: number): IndexedStation {
    const station = this.project.catalog.station(id);
    if (station.state !== 'ready')
      throw new ScanfoldError('usage', 'the station is not indexed', { scan: station.name });
    const folder = this.indexer.folderOf(station);
    return { station, folder, masks: station.operations.filter(isMask), scan: (job) => scanOf(station, false, job) };
  }

  /** Runs a job that the status bar shows, and passes its warnings and notes on as notices. */
  async report<T>(label: string, work: (job: Job) => Promise<T>): Promise<T> {
    const [warnings, notes]: string[][] = [[], []];
    const result = await this.activities.run(
      label,
      work,
      (warning) => warnings.push(warning),
      (note) => notes.push(note),
    );
    if (notes.length > 0) this.#notices.add('info', `${label || 'Checking'}: ${counted(notes.length, 'note')}`, notes);
    if (warnings.length > 0)
      this.#notices.add('warning', `${label || 'Checking'}: ${counted(warnings.length, 'warning')}`, warnings);
    return result;
  }

  inTurn<T>(label: string, work: (job: Job) => Promise<T>): Promise<T> {
    const before = this.#turn;
    const result = this.report(label, async (job) => {
      await before;
      job.throwIfCancelled();
      return work(job);
    });
    this.#turn = Promise.allSettled([before, result]);
    // Checks have no label, and are soon over.
    if (!label) return result;
    this.#inLine++;
    return result.finally(() => this.#inLine--);
  }

  /** Does nothing during other work on the sources, for which nobody should have to wait. */
  async checkSources(): Promise<void> {
    if (this.#inLine > 0) return;
    try {
      const { changed, missing } = await this.inTurn('', (job) => this.project.checkSources(job));
      await this.indexer.checkFolders();
      if (changed.length > 0)
        this.#notices.add('warning', `${counted(changed.length, 'source')} changed on disk`, changed);
      if (missing.length > 0) this.#notices.add('warning', `${counted(missing.length, 'source')} not found`, missing);
    } catch (error) {
      this.#notices.failure('The sources could not be checked', error);
    }
  }

  /** Goes on in the background, and reports through notices. */
  import(paths: string[], columns?: string): void {
    this.#add('Importing', () => Promise.resolve(paths), columns);
  }

  importSample(unregistered: boolean): void {
    this.#add('Making the sample', async (job) => {
      const [{ writeSample }, { DEFAULT_SAMPLE }] = await Promise.all([
        import('../project/sample/write.ts'),
        import('../project/sample/sample.ts'),
      ]);
      const sample = { ...DEFAULT_SAMPLE, unregistered };
      return [await writeSample(join(this.project.folder, SAMPLE_FILE), sample, true, job)];
    });
  }

  async close(): Promise<void> {
    await Promise.all([this.activities.cancelAll(), this.indexer.close()]);
    this.project.close();
  }

  #add(label: string, pathsOf: (job: Job) => Promise<string[]>, columns?: string): void {
    this.inTurn(label, async (job) => this.project.add(await pathsOf(job), job, { allFormats: true, columns })).then(
      ({ duplicates, failures, guessed, unclear }) => {
        if (failures.length > 0)
          this.#notices.add('error', `${counted(failures.length, 'file')} not imported`, failures, unclear.at(0));
        if (guessed.length > 0) {
          const names = guessed.map((path) => basename(path));
          this.#notices.add('info', `The columns of ${counted(names.length, 'file')} were guessed`, names, guessed[0]);
        }
        if (duplicates.length > 0) {
          this.#notices.add('info', `${counted(duplicates.length, 'file')} already in the project`, duplicates);
        }
      },
      (error: unknown) => this.#notices.failure('The import failed', error),
    );
  }
}
