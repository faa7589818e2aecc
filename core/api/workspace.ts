import { existsSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { ScanfoldError } from '../base/errors.ts';
import { removeFolder } from '../base/io/temporary.ts';
import { PROJECT_EXTENSION } from '../base/names.ts';
import { isInside, projectFolderOf, projectNameOf } from '../project/folder.ts';
import { isProjectPath, Project } from '../project/index.ts';
import { UNREGISTERED } from '../project/pure/registration.ts';
import { transferProject } from '../project/transfer.ts';
import { Feed } from './feed.ts';
import { Grants } from './grants.ts';
import { Notices } from './notices.ts';
import { Preferences } from './preferences.ts';
import type { ProjectEntry, WindowState } from './pure/state.ts';
import { ExportQueue } from './queue.ts';
import { Session } from './session.ts';

const MAX_RECENT = 10;
const SAMPLE_NAME = 'Sample site';
const RAW_SAMPLE_NAME = 'Unregistered sample';

/** Everything behind one window: the open project, the export queue and what the app remembers. */
export class Workspace {
  readonly feed = new Feed();
  readonly grants = new Grants();
  readonly preferences: Preferences;
  readonly notices: Notices;
  readonly queue: ExportQueue;
  readonly #untitledFolder: string;
  #session: Session | null = null;
  /** Opening and closing go in turn. */
  #turn: Promise<unknown> = Promise.resolve();
  #started = false;
  /** What the window shows while one project gives way to another. */
  #held: WindowState | null = null;

  constructor(dataFolder: string, log: (message: string) => void) {
    this.#untitledFolder = resolve(dataFolder, 'untitled');
    this.preferences = new Preferences(join(dataFolder, 'preferences.json'), log);
    this.notices = new Notices(log, this.feed.changed);
    this.queue = new ExportQueue(this.preferences, this.feed);
  }

  /** For requests that the window makes unasked, and that may cross the closing of a project. */
  get sessionIfAny(): Session | null {
    return this.#session;
  }

  get session(): Session {
    if (!this.#session) throw new ScanfoldError('usage', 'no project is open');
    return this.#session;
  }

  get project(): Project {
    return this.session.project;
  }

  get activeJobs(): number {
    return (this.#session?.work.length ?? 0) + this.queue.running;
  }

  /** The open project's sources, which no output may replace. */
  get sourcePaths(): string[] {
    return this.#session?.project.sourcePaths ?? [];
  }

  state(): WindowState {
    if (this.#held) return this.#held;
    const project = this.#session?.project ?? null;
    return {
      values: {
        project: project && { ...this.#entryOf(project.folder), readOnly: project.readOnly },
        recent: this.preferences.get('recent').map(({ path, opened }) => ({ ...this.#entryOf(path), opened })),
        presets: project?.presets.all ?? [],
        measurements: project?.measurements.all ?? [],
        registration: project?.registration.state ?? UNREGISTERED,
        busy: null,
        undo: project?.history.undoLabel ?? null,
        redo: project?.history.redoLabel ?? null,
        activities: this.#session?.work ?? [],
        batches: this.queue.summaries(project),
        notices: this.notices.list,
      },
      stations: project?.stations ?? [],
      outputs: this.queue.outputs(project),
    };
  }

  isRecent(path: string): boolean {
    return this.preferences.get('recent').some((entry) => entry.path === path);
  }

  /** Whether the user has chosen the path, or it belongs to the project that they have opened. */
  mayReveal(path: string): boolean {
    const project = this.#session?.project;
    const inProject = project && (isInside(project.folder, resolve(path)) || project.sourcePaths.includes(path));
    return inProject || this.grants.has(resolve(path));
  }

  /** Reopens the last project, unless the app was started with something else to open. */
  async start(): Promise<void> {
    const last = this.#started ? null : this.preferences.get('last');
    await this.#inTurn(async () => {
      if (!last) return;
      await this.#open(last).catch((error: unknown) => {
        this.preferences.set({ last: null });
        this.notices.failure('The last project could not be reopened', error);
      });
    });
  }

  /** Opens the project among the paths, and imports the others: with no project open, into an untitled one. */
  open(paths: string[], columns?: string): Promise<void> {
    return this.#inTurn(async () => {
      const project = paths.find(isProjectPath);
      const scans = paths.filter((path) => !isProjectPath(path));
      if (project) await this.#open(projectFolderOf(project));
      else if (!this.#session) await this.#show(await Project.create(this.#freeUntitled()));
      if (scans.length > 0) this.session.import(scans, columns);
    });
  }

  openProject(path: string): Promise<void> {
    return this.#inTurn(() => this.#open(path));
  }

  create(path: string): Promise<void> {
    return this.#inTurn(async () => this.#show(await Project.create(path)));
  }

  openSample(unregistered = false): Promise<void> {
    return this.#inTurn(async () => {
      const folder = join(this.#untitledFolder, (unregistered ? RAW_SAMPLE_NAME : SAMPLE_NAME) + PROJECT_EXTENSION);
      if (existsSync(folder)) await this.#open(folder);
      else await this.#show(await Project.create(folder));
      if (this.project.stations.length === 0 && this.session.work.length === 0) this.session.importSample(unregistered);
    });
  }

  /** Moves an untitled project, or copies one that has a name, and goes on in the new place. */
  saveAs(path: string): Promise<void> {
    return this.#inTurn(async () => {
      const [from, to] = [this.project.folder, projectFolderOf(path)];
      if (from === to) return;
      if (this.queue.running > 0 || this.session.activities.list.length > 0) {
        throw new ScanfoldError('usage', 'wait for the running jobs to end, or cancel them, and then save');
      }
      const catalog = this.project.unsavedCatalog;
      const moves = this.#entryOf(from).untitled && !catalog;
      try {
        await this.#detach('Saving…').close();
        await transferProject(from, to, moves ? 'move' : 'copy', catalog);
      } catch (error) {
        await this.#open(from);
        throw error;
      }
      if (moves) this.#dropRecent(from);
      this.queue.moved(from, to);
      await this.#open(to);
      this.notices.add('info', `Saved as ${basename(to)}`);
    });
  }

  closeProject(): Promise<void> {
    return this.#inTurn(async () => {
      await this.#leave();
      this.notices.clear();
      this.preferences.set({ last: null });
    });
  }

  /** Takes a project off the recent list. An untitled one, which nothing else leads to, is deleted. */
  forget(path: string): Promise<void> {
    return this.#inTurn(async () => {
      if (path === this.#session?.project.folder) throw new ScanfoldError('usage', 'close the project first');
      if (this.isRecent(path)) await this.#discard(path);
    });
  }

  async close(): Promise<void> {
    this.feed.close();
    await Promise.all([this.queue.close(), this.#inTurn(() => this.#leave())]);
  }

  #inTurn(action: () => Promise<void>): Promise<void> {
    this.#started = true;
    const result = this.#turn.then(action).finally(() => {
      this.#held = null;
      this.feed.changed();
    });
    this.#turn = Promise.allSettled([result]);
    return result;
  }

  #entryOf(path: string): ProjectEntry {
    return { path, name: projectNameOf(path), untitled: isInside(this.#untitledFolder, path) };
  }

  #freeUntitled(): string {
    for (let number = 1; ; number++) {
      const folder = join(this.#untitledFolder, `Untitled${number > 1 ? ` ${number}` : ''}${PROJECT_EXTENSION}`);
      if (!existsSync(folder)) return folder;
    }
  }

  async #open(path: string): Promise<void> {
    if (projectFolderOf(path) !== this.#session?.project.folder) await this.#show(await Project.open(path));
  }

  async #show(project: Project): Promise<void> {
    await this.#leave();
    this.notices.clear();
    this.#session = new Session(project, this.notices, this.feed);
    const others = this.preferences.get('recent').filter(({ path }) => path !== project.folder);
    const recent = [{ path: project.folder, opened: new Date().toISOString() }, ...others];
    // Untitled projects never drop off the list, because it is the only way back to them.
    const kept = recent.filter(({ path }, at) => at < MAX_RECENT || this.#entryOf(path).untitled);
    this.preferences.set({ last: project.folder, recent: kept });
  }

  #detach(busy: string): Session {
    const [session, state] = [this.session, this.state()];
    this.#held = { ...state, values: { ...state.values, busy } };
    this.#session = null;
    this.feed.changed();
    return session;
  }

  async #leave(): Promise<void> {
    if (!this.#session) return;
    const session = this.#detach('Closing…');
    const { folder, stations, measurements, presets } = session.project;
    const isEmpty = stations.length + measurements.all.length + presets.all.length === 0;
    await session.close();
    if (isEmpty && this.#entryOf(folder).untitled) await this.#discard(folder);
  }

  async #discard(path: string): Promise<void> {
    if (this.#entryOf(path).untitled) {
      await removeFolder(path);
      // The next untitled project takes its name.
      this.queue.moved(path, '');
    }
    this.#dropRecent(path);
  }

  #dropRecent(path: string): void {
    const last = this.preferences.get('last');
    const recent = this.preferences.get('recent').filter((entry) => entry.path !== path);
    this.preferences.set({ recent, last: last === path ? null : last });
  }
}
