import { relative } from 'node:path';
import { ScanfoldError } from '../base/errors.ts';
import type { Pose } from '../scan/pose.ts';
import type { Scan, ScanFile } from '../scan/scan.ts';
import type { Operation } from '../operations/table.ts';
import type { Identity } from './fingerprint.ts';
import type { Details, Labels, Station, Status } from './pure/station.ts';
import { contentOf, SELECT_STATIONS, stationOf, summaryIn, WAITING, type Measured, type StationRow } from './rows.ts';
import type { Store } from './store.ts';
import { detailsOf, summarise } from './summary.ts';

export interface Source extends Identity {
  id: number;
  path: string;
  /** From the project's folder, with forward slashes. */
  relativePath: string;
  scans: number;
  columns: string | null;
}

/** A version, as far as it takes to find its scan in a file that has changed. */
export interface SourceUse {
  version: number;
  scan: number;
  guid: string | null;
}

const SELECT_SOURCES =
  'SELECT id, path, relative_path AS relativePath, scans, size, modified, fingerprint, columns FROM sources';

const headerColumns = (file: ScanFile, scan: Scan): string[] =>
  [summarise(scan, file.warnings), detailsOf(scan.header)].map((value) => JSON.stringify(value));

/**
 * The stations and their sources. All stations are kept in memory as well, where a station that has not changed
 * stays the same object. Writing methods belong inside `commit`.
 */
export class Catalog {
  readonly #store: Store;
  readonly #folder: string;
  readonly #onChange: () => void;
  readonly #stations = new Map<number, Station>();
  readonly #touched = new Set<number>();
  readonly #missing = new Set<number>();
  #list: Station[] | null = null;

  constructor(store: Store, folder: string, onChange: () => void) {
    this.#store = store;
    this.#folder = folder;
    this.#onChange = onChange;
    this.#adopt(store.all<StationRow>(SELECT_STATIONS));
  }

  /** In the order of their import. */
  get stations(): readonly Station[] {
    return (this.#list ??= [...this.#stations.values()].sort((a, b) => a.id - b.id));
  }

  find(id: number): Station | undefined {
    return this.#stations.get(id);
  }

  station(id: number): Station {
    const station = this.find(id);
    if (!station) throw new ScanfoldError('usage', `the project has no station ${id}`);
    return station;
  }

  /** Runs a change as one transaction. */
  commit<T>(change: () => T): T {
    try {
      return this.#store.transaction(change);
    } finally {
      this.#reloadTouched();
    }
  }

  reload(): void {
    for (const { id } of [...this.stations, ...this.#store.all<{ id: number }>('SELECT id FROM stations')]) {
      this.#touched.add(id);
    }
    this.#reloadTouched();
  }

  sources(fingerprint?: string): Source[] {
    if (fingerprint) return this.#store.all(`${SELECT_SOURCES} WHERE fingerprint = ?`, fingerprint);
    return this.#store.all(SELECT_SOURCES);
  }

  sourceAt(path: string): Source | undefined {
    return this.#store.all<Source>(`${SELECT_SOURCES} WHERE path = ?`, path)[0];
  }

  usesOf(source: number): SourceUse[] {
    const sql = "SELECT id AS version, scan, json_extract(summary, '$.guid') AS guid FROM versions WHERE source = ?";
    return this.#store.all(sql, source);
  }

  /** The positions in a source of the scans that are stations. */
  scansInUse(source: number): number[] {
    const sql = 'SELECT scan FROM versions v JOIN stations s ON s.id = v.station WHERE source = ? AND NOT removed';
    return this.#store.all<{ scan: number }>(sql, source).map(({ scan }) => scan);
  }

  /** The names of the tile folders that some version needs. */
  contents(): string[] {
    const sql =
      'SELECT source, fingerprint, modified, scan, operations, columns FROM versions JOIN sources f ON f.id = source';
    return this.#store.all<StationRow>(sql).map(contentOf);
  }

  details(id: number): Details {
    const sql = 'SELECT details FROM versions WHERE id = ?';
    const [{ details }] = this.#store.all<{ details: string }>(sql, this.station(id).version);
    return this.#store.guarded(() => JSON.parse(details) as Details);
  }

  filePose(version: number): Pose {
    const sql = 'SELECT summary, operations FROM versions WHERE id = ?';
    return summaryIn(this.#store.all<StationRow>(sql, version)[0]).pose;
  }

  thumbnail(id: number): Uint8Array | null {
    const sql = 'SELECT thumbnail FROM versions WHERE id = ?';
    return this.#store.all<{ thumbnail: Uint8Array | null }>(sql, this.station(id).version)[0].thumbnail;
  }

  addSource(path: string, { size, modified, fingerprint }: Identity, file: ScanFile): number {
    return this.#store.run(
      'INSERT INTO sources (path, relative_path, format, scans, size, modified, fingerprint) VALUES (?, ?, ?, ?, ?, ?, ?)',
      ...[path, this.relativePathOf(path), file.format, file.scans.length, size, modified, fingerprint],
    );
  }

  relativePathOf(path: string): string {
    const steps = relative(this.#folder, path);
    return process.platform === 'win32' ? steps.replaceAll('\\', '/') : steps;
  }

  placeSource(id: number, path: string, { size, modified, fingerprint }: Identity): void {
    this.#store.run(
      'UPDATE sources SET path = ?, relative_path = ?, size = ?, modified = ?, fingerprint = ? WHERE id = ?',
      ...[path, this.relativePathOf(path), size, modified, fingerprint, id],
    );
    this.setMissing(id, false);
  }

  setSourceContents(id: number, file: ScanFile): void {
    this.#store.run('UPDATE sources SET format = ?, scans = ? WHERE id = ?', file.format, file.scans.length, id);
  }

  /** `file` is the source as it reads with these columns. */
  setColumns(id: number, columns: string, file: ScanFile): void {
    this.#store.run('UPDATE sources SET columns = ? WHERE id = ?', columns, id);
    for (const { version, scan } of this.usesOf(id)) this.setScan(version, file, scan);
    this.setMissing(id, false);
  }

  isMissing(source: number): boolean {
    return this.#missing.has(source);
  }

  setMissing(source: number, missing: boolean): void {
    if (missing) this.#missing.add(source);
    else this.#missing.delete(source);
    const users = this.#store.all<{ station: number }>('SELECT station FROM versions WHERE source = ?', source);
    for (const { station } of users) this.#touched.add(station);
  }

  addStation(source: number, file: ScanFile, scan: number): number {
    const id = this.#store.run('INSERT INTO stations (name) VALUES (?)', file.scans[scan].header.name);
    this.setVersion(id, this.addVersion(id, 'Original', source, file, scan));
    return id;
  }

  addVersion(station: number, label: string, source: number, file: ScanFile, scan: number): number {
    this.#touched.add(station);
    return this.#store.run(
      'INSERT INTO versions (station, label, source, scan, created, summary, details) VALUES (?, ?, ?, ?, ?, ?, ?)',
      ...[station, label, source, scan, new Date().toISOString(), ...headerColumns(file, file.scans[scan])],
    );
  }

  /** Points a version at a scan of its changed source, or with -1 at none. */
  setScan(version: number, file: ScanFile, scan: number): void {
    this.#store.run('UPDATE versions SET scan = ? WHERE id = ?', scan, version);
    if (scan < 0) return;
    const sql = 'UPDATE versions SET summary = ?, details = ? WHERE id = ?';
    this.#store.run(sql, ...headerColumns(file, file.scans[scan]), version);
  }

  setLabels(id: number, { name, tags, notes, visible }: Partial<Labels>): void {
    this.#write(
      id,
      `UPDATE stations SET name = coalesce(?, name), tags = coalesce(?, tags), notes = coalesce(?, notes),
        visible = coalesce(?, visible) WHERE id = ?`,
      ...[name ?? null, tags ? JSON.stringify(tags) : null, notes ?? null],
      ...[visible === undefined ? null : Number(visible), id],
    );
  }

  setRemoved(id: number, removed: boolean): void {
    this.#write(id, 'UPDATE stations SET removed = ? WHERE id = ?', Number(removed), id);
  }

  setVersion(id: number, version: number): void {
    this.#write(id, 'UPDATE stations SET version = ? WHERE id = ?', version, id);
  }

  /** Null leaves it to the file. */
  setPose(id: number, pose: Pose | null): void {
    this.#write(id, 'UPDATE stations SET pose = ? WHERE id = ?', pose && JSON.stringify(pose), id);
  }

  setOperations({ id, version }: Station, operations: readonly Operation[]): void {
    this.#write(id, 'UPDATE versions SET operations = ? WHERE id = ?', JSON.stringify(operations), version);
  }

  setMeasured({ id, version }: Station, measured: Measured, thumbnail: Uint8Array | null): void {
    const sql = 'UPDATE versions SET measured = ?, thumbnail = ? WHERE id = ?';
    this.#write(id, sql, JSON.stringify(measured), thumbnail, version);
  }

  /** Deletes stations that are marked as removed, and the sources that nothing needs any more. */
  purge(ids: Iterable<number>): void {
    for (const id of ids) this.#store.run('DELETE FROM stations WHERE id = ? AND removed', id);
    this.#store.run('DELETE FROM sources WHERE id NOT IN (SELECT source FROM versions)');
  }

  /** A status is not stored, and is dropped if the station's content has changed meanwhile. */
  setStatus({ id, content }: Station, status: Status): void {
    const station = this.find(id);
    if (station?.content !== content) return;
    this.#stations.set(id, { ...station, ...status });
    this.#changed();
  }

  #write(station: number, ...statement: Parameters<Store['run']>): void {
    this.#touched.add(station);
    this.#store.run(...statement);
  }

  #reloadTouched(): void {
    const ids = new Set(this.#touched);
    this.#touched.clear();
    const sql = `${SELECT_STATIONS} AND s.id IN (SELECT value FROM json_each(?))`;
    const rows = this.#store.all<StationRow>(sql, JSON.stringify([...ids]));
    this.#adopt(rows);
    for (const { id } of rows) ids.delete(id);
    for (const id of ids) this.#stations.delete(id);
    this.#changed();
  }

  #adopt(rows: StationRow[]): void {
    for (const row of rows) {
      const before = this.find(row.id);
      const missing = this.#missing.has(row.source);
      const statusOf = (content: string): Status => {
        const mayNowWork =
          before?.state === 'failed' && (before.source.path !== row.path || before.source.missing !== missing);
        if (before?.content !== content || mayNowWork) return WAITING;
        return { state: before.state, problem: before.problem, stamp: before.stamp };
      };
      this.#stations.set(
        row.id,
        this.#store.guarded(() => stationOf(row, missing, statusOf)),
      );
    }
  }

  #changed(): void {
    this.#list = null;
    this.#onChange();
  }
}
