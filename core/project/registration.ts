import { writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { usage } from '../base/errors.ts';
import { SourceGuard } from '../base/io/source-guard.ts';
import { checkTarget, withStaging } from '../base/io/staging.ts';
import type { Job } from '../base/jobs/job.ts';
import { boxesMeet, type Box } from '../scan/box.ts';
import { applyPose, motionBetween, samePose, type Pose } from '../scan/pose.ts';
import { withPose } from '../scan/with-pose.ts';
import { isMask } from '../operations/table.ts';
import { fitControl, matchControl, moveFromPairs, squaringUp } from '../registration/pure/control.ts';
import type { PickedPoint, SurveyedPoint } from '../registration/pure/control.ts';
import { groupsOf, isAtOrigin, pairKey } from '../registration/pure/links.ts';
import type { Decision, Footprint, Link, Mode } from '../registration/pure/links.ts';
import { distance, movedPose, poseGap, relativePose, type PointPair } from '../registration/pure/rigid.ts';
import { scannerOf, type MapStation } from '../registration/pure/site-map.ts';
import type { Registration, Request } from '../registration/register.ts';
import type { Step } from './history.ts';
import type { Measurement } from './measuring/measurement.ts';
import { frameOf, type RegistrationState } from './pure/registration.ts';
import type { Station } from './pure/station.ts';
import { scanOf } from './scans.ts';
import type { Store } from './store.ts';

/** What registration needs of its project. */
interface Host {
  name: string;
  stations: readonly Station[];
  sourcePaths: string[];
  catalog: { station(id: number): Station };
  measurements: { all: readonly Measurement[] };
  requireWritable(): void;
  setPoses(changes: { id: number; pose: Pose }[], label: string, along: Omit<Step, 'label'>): void;
}

export interface ControlRequest {
  surveyed: SurveyedPoint[];
  /** Turn about the vertical only, and trust the scanner's levelling. */
  level?: boolean;
}

type Stored = Pick<RegistrationState, 'mode' | 'links' | 'locked' | 'rejected' | 'reasons' | 'surveyed'>;

/** New poses by station id, and what is stored with them. */
interface Change {
  poses: Map<number, Pose>;
  stored: Stored;
}

const NOTHING: Stored = { mode: null, links: [], locked: [], rejected: [], reasons: {}, surveyed: [] };
const LABELS: Record<Mode, string> = {
  automatic: 'registration',
  refine: 'refinement',
  check: 'check of the registration',
};
const ORIGINS: Record<Mode, string> = {
  automatic: 'The stations were placed automatically.',
  refine: 'The poses were refined from where the stations stood.',
  check: 'The poses were measured as they stood.',
};
/** How many stations a placement by hand is refined against, besides the one that was picked in. */
const NEIGHBOURS = 6;

/** Tiles of a survey have no poses either, but lie elsewhere. */
const NEAR_ORIGIN: Box = { min: [-10, -10, -10], max: [10, 10, 10] };

const keyOf = ({ a, b }: { a: number; b: number }): string => pairKey(a, b);

/** Groups, links, locks and control. Every change is one step to undo, together with the poses that it moves. */
export class SiteRegistration {
  readonly #store: Store;
  readonly #project: Host;
  #stored: Stored | null = null;
  readonly #footprints = new Map<number, Footprint | null>();
  #state: { from: unknown[]; state: RegistrationState } | null = null;

  constructor(store: Store, project: Host) {
    this.#store = store;
    this.#project = project;
  }

  /** The same object until a station, a measurement or the registration changes. */
  get state(): RegistrationState {
    const from = [this.#project.stations, this.#project.measurements.all, this.#read()];
    if (!this.#state?.from.every((part, at) => part === from[at])) {
      this.#state = { from, state: this.#stateAfter({ poses: new Map(), stored: this.#read() }) };
    }
    return this.#state.state;
  }

  /** For `siteMap`. */
  get mapStations(): MapStation[] {
    return this.#project.stations.map(({ id, name, pose }) => ({ id, name, pose, footprint: this.#footprint(id) }));
  }

  frameOf(id: number): number | undefined {
    return frameOf(this.state, id);
  }

  /** Registers, refines or checks all stations. With `control` the result is also fitted to it, or for a check compared. */
  async run(mode: Mode, job: Job, control?: ControlRequest): Promise<void> {
    if (mode !== 'check') this.#project.requireWritable();
    if (control) this.#requireControl(control, mode !== 'check');
    const result = await this.#register(this.#project.stations, { mode }, null, job);
    const reasons = Object.fromEntries(result.stations.flatMap(({ id, reason }) => (reason ? [[id, reason]] : [])));
    const stored = {
      ...this.#read(),
      mode,
      links: result.links,
      reasons,
      ...(control && { surveyed: control.surveyed }),
    };
    const change = { poses: new Map(result.stations.map(({ id, pose }) => [id, pose])), stored };
    // A read-only project can still be audited, and forgets the result when it closes.
    if (this.#store.readOnly) return this.#write(stored);
    this.#take(LABELS[mode], control && mode !== 'check' ? this.#fitted(change, control, job) : change);
  }

  /**
   * Moves stations as one body and refines them against their neighbours, which stay. `pairs` are points picked in
   * them (`from`) and in the station `against` (`to`); without any, they start from where they stand.
   */
  async place(
    ids: readonly number[],
    { pairs, against }: { pairs?: PointPair[]; against?: number },
    job: Job,
  ): Promise<void> {
    this.#project.requireWritable();
    this.#requireUnlocked(ids);
    const move = pairs ? moveFromPairs(pairs) : null;
    const { groups } = this.state;
    const all = this.mapStations;
    const starts = all
      .filter(({ id }) => ids.includes(id))
      .map((each) => (move ? applyPose(move, scannerOf(each)) : scannerOf(each)));
    // Raw stations that are piled up at the origin are near by chance.
    const frame =
      against === undefined
        ? groups.find((group) => group.length > 1 && group.some((id) => !ids.includes(id)))
        : groups.find((group) => group.includes(against));
    const others = all
      .filter(({ id }) => !ids.includes(id) && (frame?.includes(id) ?? true))
      .map((each) => ({ id: each.id, apart: Math.min(...starts.map((start) => distance(start, scannerOf(each)))) }))
      .sort((p, q) => p.apart - q.apart)
      .filter(({ id }, at) => at < NEIGHBOURS || id === against)
      .map(({ id }) => id);
    if (ids.length === 0 || others.length === 0) throw usage('there is no other station to refine against');
    const stations = [...new Set([...others, ...ids])].map((id) => this.#project.catalog.station(id));
    const result = await this.#register(stations, { mode: 'refine', moving: ids }, move, job);
    const before = this.#read();
    const placed = result.stations.filter(({ id }) => ids.includes(id));
    const reasons = {
      ...before.reasons,
      ...Object.fromEntries(placed.flatMap(({ id, reason }) => (reason ? [[id, reason]] : []))),
    };
    const links = [...this.state.links.filter(({ a, b }) => ids.includes(a) === ids.includes(b)), ...result.links];
    const stored = { ...before, mode: before.mode ?? 'refine', links, reasons };
    this.#take('placement by hand', { poses: new Map(placed.map(({ id, pose }) => [id, pose])), stored });
  }

  setLocked(ids: readonly number[], locked: boolean): void {
    const known = ids.map((id) => this.#project.catalog.station(id).id);
    const rest = this.#read().locked.filter((id) => !known.includes(id));
    this.#takeStored(locked ? 'lock' : 'unlock', { locked: locked ? [...rest, ...new Set(known)] : rest });
  }

  /** The groups change at once, and the poses at the next run. Null leaves the link to the evidence again. */
  decide(a: number, b: number, decision: Decision['decision'] | null): void {
    const key = pairKey(this.#project.catalog.station(a).id, this.#project.catalog.station(b).id);
    if (decision === 'accepted' && !this.state.links.some((link) => keyOf(link) === key)) {
      throw usage('the two stations have no link to accept; place one against the other first');
    }
    const { links, rejected } = this.#read();
    this.#takeStored(
      decision === 'rejected' ? 'rejection of a link' : decision ? 'acceptance of a link' : 'change of a link',
      {
        links: links.map((link) => (keyOf(link) === key ? { ...link, decision: decision ?? undefined } : link)),
        rejected: [...rejected.filter((pair) => keyOf(pair) !== key), ...(decision === 'rejected' ? [{ a, b }] : [])],
      },
    );
  }

  /** Keeps surveyed points without moving anything, so that their residuals show. */
  setSurveyed(surveyed: SurveyedPoint[]): void {
    this.#takeStored('change of control', { surveyed });
  }

  /** Moves the site onto surveyed points. What is doubtful about the fit goes to `job.warn`. */
  fitToControl(control: ControlRequest, job: Pick<Job, 'warn'>): void {
    this.#requireControl(control, true);
    const stored = { ...this.#read(), surveyed: control.surveyed };
    this.#take('fit to control', this.#fitted({ poses: new Map(), stored }, control, job));
  }

  /** For the stations that no run has read yet. Nothing moves, and there is nothing to undo. */
  async readFootprints(job: Job): Promise<void> {
    const unread = this.#project.stations.filter(({ id }) => !this.#footprint(id));
    if (unread.length > 0) await this.#register(unread, { mode: 'check' }, null, job);
  }

  /** Turns the whole site so that the main walls of its largest group follow the axes. */
  async squareUp(job: Job): Promise<void> {
    this.#project.requireWritable();
    this.#requireUnlocked(this.#project.stations.map(({ id }) => id));
    await this.readFootprints(job);
    const [main = []] = this.#bodies(this.state);
    const stations = this.mapStations;
    const move = squaringUp(
      stations.flatMap(({ id, pose, footprint }) => (footprint && main.includes(id) ? { pose, footprint } : [])),
    );
    this.#take('squaring up', {
      poses: new Map(stations.map(({ id, pose }) => [id, movedPose(move, pose)])),
      stored: this.#read(),
    });
  }

  /** Writes the HTML report of the registration as it stands. */
  async writeReport(path: string, overwrite: boolean): Promise<void> {
    const { mode, locked, reasons, ...state } = this.state;
    if (mode === null) throw usage('there is nothing to report yet; register or check the stations first');
    const stations = this.mapStations.map((each) => ({
      ...each,
      locked: locked.includes(each.id),
      reason: reasons[each.id],
    }));
    const { reportOf } = await import('../registration/report.ts');
    const text = reportOf({ ...state, title: this.#project.name, origin: ORIGINS[mode], stations });
    const rules = { sources: new SourceGuard(this.#project.sourcePaths), mayReplace: () => overwrite };
    checkTarget(path, rules);
    await withStaging(dirname(path), rules, (folder) => writeFile(join(folder, basename(path)), text));
  }

  forget(): void {
    this.#stored = null;
    this.#footprints.clear();
  }

  async #register(stations: readonly Station[], request: Request, move: Pose | null, job: Job): Promise<Registration> {
    const { locked, links, rejected } = this.state;
    const decisions = [
      ...links.flatMap(({ a, b, decision }) => (decision === 'accepted' ? { a, b, decision } : [])),
      ...rejected.map((pair) => ({ ...pair, decision: 'rejected' as const })),
    ];
    const inputs = [];
    for (const station of stations) {
      const { id, pose, operations } = station;
      const scan = await scanOf(
        { ...station, operations: operations.filter(isMask) },
        true,
        job.phase('Reading', 0, 0),
      );
      const moves = move && request.moving?.includes(id);
      inputs.push({ id, scan: moves ? withPose(scan, movedPose(move, pose)) : scan, locked: locked.includes(id) });
    }
    const { register } = await import('../registration/register.ts');
    const result = await register(inputs, { ...request, decisions }, job);
    const now = new Map(this.#project.stations.map(({ id, pose }) => [id, pose]));
    const kept = stations.every(({ id, pose }) => now.has(id) && samePose(now.get(id) ?? pose, pose));
    if (!kept || this.state.locked.join() !== locked.join()) {
      throw usage('stations were moved, locked or removed meanwhile, so the result is dropped');
    }
    // Footprints hold under any pose, so they are no part of the step.
    for (const { id, footprint } of result.stations) {
      job.throwIfCancelled();
      this.#store.run('INSERT OR REPLACE INTO footprints (station, body) VALUES (?, ?)', id, JSON.stringify(footprint));
      this.#footprints.set(id, footprint);
      await new Promise(setImmediate);
    }
    return result;
  }

  /** What moves as one. Stations that came with their poses are taken to be one site. */
  #bodies({ mode, groups, piled }: RegistrationState): number[][] {
    return mode === null && piled.length === 0 ? [this.#project.stations.map(({ id }) => id)] : groups;
  }

  /** Each group with enough points gets its own fit. The others go along with the first of those. */
  #fitted(change: Change, { level = false }: ControlRequest, job: Pick<Job, 'warn'>): Change {
    const state = this.#stateAfter(change);
    const bodies = this.#bodies(state);
    const fits = bodies.map((ids) =>
      fitControl(
        state.control.filter(({ station }) => ids.includes(station)),
        level,
      ),
    );
    const first = fits.find(Boolean);
    if (!first) throw usage('no group of stations has two control points that lie apart when seen from above');
    const poses = new Map<number, Pose>();
    bodies.forEach((ids, at) => {
      const about = bodies.length > 1 ? `group ${at + 1}: ` : '';
      for (const warning of fits[at]?.warnings ?? ['it has too few control points, and is only carried along'])
        job.warn(about + warning);
      for (const id of ids) {
        poses.set(
          id,
          movedPose((fits[at] ?? first).move, change.poses.get(id) ?? this.#project.catalog.station(id).pose),
        );
      }
    });
    return { poses, stored: change.stored };
  }

  #requireControl({ surveyed }: ControlRequest, moves: boolean): void {
    if (moves) this.#requireUnlocked(this.#project.stations.map(({ id }) => id));
    const found = matchControl(this.#picked(new Map()), surveyed).length;
    if (found >= (moves ? 2 : 1)) return;
    const names = surveyed.slice(0, 3).map(({ name }) => `"${name}"`);
    throw usage(
      `${found ? 'only one' : 'no'} point measurement bears the name of a control point; pick them, and name them ${names.join(', ')} and so on`,
    );
  }

  #requireUnlocked(ids: readonly number[]): void {
    const id = this.state.locked.find((locked) => ids.includes(locked));
    if (id !== undefined)
      throw usage('the station is locked; unlock it first', { scan: this.#project.catalog.station(id).name });
  }

  /** The point measurements, as they would lie after a change of poses. */
  #picked(poses: Change['poses']): PickedPoint[] {
    const stations = new Map(this.#project.stations.map((station) => [station.id, station]));
    return this.#project.measurements.all.flatMap(({ kind, name, vertices }) => {
      const vertex = kind === 'point' && vertices.at(0);
      const station = vertex && stations.get(Number(vertex.station));
      if (!vertex || !station) return [];
      const pose = poses.get(station.id);
      const position = pose ? applyPose(motionBetween(station.pose, pose), vertex.position) : vertex.position;
      return { name, station: station.id, position };
    });
  }

  #stateAfter({ poses, stored }: Change): RegistrationState {
    const stations = new Map(
      this.#project.stations.map(({ id, pose, bounds }) => {
        const viewpoint = this.#footprint(id)?.viewpoint ?? [0, 0, 0];
        return [
          id,
          { id, pose: poses.get(id) ?? pose, viewpoint, bounds, locked: stored.locked.includes(id) },
        ] as const;
      }),
    );
    const holds = (link: Link): boolean => {
      const [a, b] = [stations.get(link.a), stations.get(link.b)];
      const gap = a && b && poseGap(link.relative, relativePose(a.pose, b.pose), [...b.viewpoint]);
      return gap !== undefined && gap.shift < 5e-4 && gap.angle < 3e-5;
    };
    const links = stored.links
      .filter(holds)
      .map((link) => ({ ...link, joins: link.decision ? link.decision === 'accepted' : link.joins }));
    const groups = groupsOf([...stations.values()], links);
    const raw = [...stations.values()]
      .filter(
        ({ pose, viewpoint, bounds }) =>
          isAtOrigin(applyPose(pose, [...viewpoint])) && (!bounds || boxesMeet(bounds, NEAR_ORIGIN)),
      )
      .map(({ id }) => id);
    return {
      ...stored,
      groups,
      links,
      locked: stored.locked.filter((id) => stations.has(id)),
      rejected: stored.rejected.filter(({ a, b }) => stations.has(a) && stations.has(b)),
      reasons: Object.fromEntries(
        groups
          .slice(1)
          .flat()
          .flatMap((id) => (stored.reasons[id] ? [[id, stored.reasons[id]]] : [])),
      ),
      piled: groups.some((ids) => raw.every((id) => ids.includes(id))) ? [] : raw,
      control: matchControl(this.#picked(poses), stored.surveyed),
    };
  }

  #footprint(id: number): Footprint | null {
    if (!this.#footprints.has(id)) {
      const [row] = this.#store.all<{ body: string }>('SELECT body FROM footprints WHERE station = ?', id);
      this.#footprints.set(id, row ? this.#store.guarded(() => JSON.parse(row.body) as Footprint) : null);
    }
    return this.#footprints.get(id) ?? null;
  }

  #read(): Stored {
    return (this.#stored ??= this.#store.guarded(() => {
      const [row] = this.#store.all<{ body: string }>('SELECT body FROM registration');
      return row ? (JSON.parse(row.body) as Stored) : NOTHING;
    }));
  }

  #write(stored: Stored): void {
    this.#stored = null;
    this.#store.run('INSERT OR REPLACE INTO registration (id, body) VALUES (1, ?)', JSON.stringify(stored));
  }

  #takeStored(label: string, change: Partial<Stored>): void {
    this.#take(label, { poses: new Map(), stored: { ...this.#read(), ...change } });
  }

  #take(label: string, { poses, stored }: Change): void {
    const before = this.#read();
    const changes = [...poses].map(([id, pose]) => ({ id, pose }));
    this.#project.setPoses(changes, label, { apply: () => this.#write(stored), revert: () => this.#write(before) });
  }
}
