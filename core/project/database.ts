import { existsSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, toNamespacedPath } from 'node:path';
import type Sqlite from 'better-sqlite3';
import { ZodError } from 'zod';
import { locate, ScanfoldError, type ErrorKind } from '../base/errors.ts';
import { MIGRATIONS } from './migrations.ts';
import { mayBeRemote } from './network.ts';
import { isWritable, snapshotOf } from './read-only.ts';

export type Database = Sqlite.Database;

/** "Scnf", in the header field that SQLite keeps for telling applications apart. */
const APPLICATION_ID = 0x53636e66;
const LEAST_NODE = 22;
const HEADER = { bytes: 100, magic: 'SQLite format 3\0', versionAt: 60, applicationAt: 68 };

const SQLITE_FAULTS: [code: RegExp, kind: ErrorKind, reason: string][] = [
  [/^SQLITE_(CORRUPT|NOTADB)/, 'damaged', 'the catalog is damaged'],
  [/^SQLITE_(BUSY|LOCKED)/, 'io', 'another program is using the project'],
  [/^SQLITE_(READONLY|CANTOPEN|PERM)/, 'io', 'the project cannot be written to; copy it to a folder that can'],
  [/^SQLITE_FULL/, 'io', 'the disk is full'],
  [/^SQLITE_IOERR/, 'io', 'the disk reported an error'],
];

/** The driver crashes older Nodes as it loads. Electron has a runtime that suits it. */
export function requireSqliteSupport(versions: { node: string; electron?: string } = process.versions): void {
  if (versions.electron || Number.parseInt(versions.node) >= LEAST_NODE) return;
  throw new ScanfoldError(
    'unsupported',
    `projects need Node ${LEAST_NODE} or newer, and this is Node ${versions.node}; conversions of files work without them`,
  );
}

/** Loading takes as long as creating a catalog, so callers do it a turn ahead and the two never add up. */
export function loadDriver(): typeof Sqlite {
  requireSqliteSupport();
  return createRequire(import.meta.url)('better-sqlite3') as typeof Sqlite;
}

const connect = (file: string, options: Sqlite.Options): Database =>
  new (loadDriver())(toNamespacedPath(file), options);

function withConnection<T>(file: string, options: Sqlite.Options, use: (database: Database) => T): T {
  const database = connect(file, options);
  try {
    return use(database);
  } finally {
    database.close();
  }
}

/** Runs `action`, and classes what SQLite or a garbled stored value throws. */
export function inCatalog<T>(file: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (error instanceof SyntaxError || error instanceof ZodError)
      throw new ScanfoldError('damaged', 'the catalog is damaged', { file });
    const code = String((error as { code?: unknown }).code);
    const fault = SQLITE_FAULTS.find(([pattern]) => pattern.test(code));
    throw fault ? new ScanfoldError(fault[1], fault[2], { file }) : locate(error, { file });
  }
}

function refuseNewer(version: number, file: string): void {
  if (version <= MIGRATIONS.length) return;
  const reason = `a newer Scanfold made this project (format ${version}; this one reads up to ${MIGRATIONS.length})`;
  throw new ScanfoldError('unsupported', reason, { file });
}

const versionOf = (database: Database): number => database.pragma('user_version', { simple: true }) as number;

/** Looks at the bytes, since even a connection that only reads leaves files beside a catalog. */
async function checkOurs(file: string): Promise<void> {
  const handle = await open(file, 'r');
  const { buffer } = await handle.read(Buffer.alloc(HEADER.bytes), 0, HEADER.bytes, 0).finally(() => handle.close());
  if (
    !buffer.toString('latin1').startsWith(HEADER.magic) ||
    buffer.readInt32BE(HEADER.applicationAt) !== APPLICATION_ID
  ) {
    throw new ScanfoldError('damaged', 'this is not the catalog of a Scanfold project', { file });
  }
  refuseNewer(buffer.readInt32BE(HEADER.versionAt), file);
}

function migrate(database: Database): void {
  if (versionOf(database) === MIGRATIONS.length) return;
  database
    .transaction(() => {
      // Asked again under the lock: another process may have migrated meanwhile.
      for (const step of MIGRATIONS.slice(versionOf(database))) database.exec(step);
      database.pragma(`user_version = ${MIGRATIONS.length}`);
      database.pragma(`application_id = ${APPLICATION_ID}`);
    })
    .immediate();
}

/** A write-ahead log needs shared memory, which network drives do not give. Returns whether there is one. */
function chooseJournal(database: Database, file: string): boolean {
  const mode = mayBeRemote(dirname(file)) ? 'DELETE' : 'WAL';
  return database.pragma(`journal_mode = ${mode}`, { simple: true }) === 'wal';
}

/** Writes an empty catalog. It is flushed once at the end, so that this thread never waits for the disk. */
export async function createDatabase(file: string): Promise<void> {
  inCatalog(file, () =>
    withConnection(file, {}, (database) => {
      database.pragma('synchronous = OFF');
      migrate(database);
      chooseJournal(database, file);
    }),
  );
  const handle = await open(file, 'r+');
  await handle.sync().finally(() => handle.close());
}

function connectInPlace(file: string): Database {
  // The newest header may still be in the log, which a connection that can write would fold into the file.
  if (existsSync(`${file}-wal`)) refuseNewer(withConnection(file, { readonly: true }, versionOf), file);
  return connect(file, { fileMustExist: true });
}

/**
 * Opens a catalog and brings it up to date. One from a newer version is refused untouched, and one that cannot or
 * must not be written to is copied into memory.
 */
export async function openDatabase(file: string, readOnly = false): Promise<Database> {
  loadDriver();
  await checkOurs(file);
  const recover = (copy: string): Buffer =>
    inCatalog(file, () => withConnection(copy, {}, (database) => database.serialize()));
  const snapshot = !readOnly && isWritable(file) ? null : await snapshotOf(file, recover);
  return inCatalog(file, () => {
    const database = snapshot ? new (loadDriver())(snapshot) : connectInPlace(file);
    try {
      refuseNewer(versionOf(database), file);
      // With a log, a commit survives the death of the process without waiting for the disk.
      database.pragma(`synchronous = ${chooseJournal(database, file) ? 'NORMAL' : 'FULL'}`);
      database.pragma('trusted_schema = OFF');
      database.pragma('foreign_keys = ON');
      migrate(database);
      return database;
    } catch (error) {
      database.close();
      throw error;
    }
  });
}
