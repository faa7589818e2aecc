import { dirname } from 'node:path';
import type Sqlite from 'better-sqlite3';
import { ScanfoldError } from '../base/errors.ts';
import { inCatalog, type Database } from './database.ts';

type Value = string | number | Uint8Array | null;

/** A connection to a catalog. Values reach SQL only as parameters. */
export class Store {
  readonly #database: Database;
  readonly #file: string;
  readonly #statements = new Map<string, Sqlite.Statement>();
  #seenVersion: unknown;

  constructor(database: Database, file: string) {
    this.#database = database;
    this.#file = file;
    this.changedElsewhere();
  }

  /** The connection is to a copy in memory, which takes what the app finds out by itself and then forgets it. */
  get readOnly(): boolean {
    return this.#database.memory;
  }

  /** Comes before every change of the user's, which would otherwise be lost in silence. */
  requireWritable(): void {
    if (!this.readOnly) return;
    const reason = 'the project is read-only; to change it, save a copy in a folder that can be written to';
    throw new ScanfoldError('io', reason, { file: dirname(this.#file) });
  }

  serialize(): Uint8Array {
    return this.guarded(() => this.#database.serialize());
  }

  all<Row>(sql: string, ...values: Value[]): Row[] {
    return this.guarded(() => this.#statement(sql).all(...values) as Row[]);
  }

  /** Returns the id of the row last inserted. */
  run(sql: string, ...values: Value[]): number {
    return this.guarded(() => Number(this.#statement(sql).run(...values).lastInsertRowid));
  }

  transaction<T>(change: () => T): T {
    return this.guarded(() => this.#database.transaction(change).immediate());
  }

  /** Classes the errors of code that reads stored values. */
  guarded<T>(action: () => T): T {
    return inCatalog(this.#file, action);
  }

  /** Whether another process has committed since the last call. */
  changedElsewhere(): boolean {
    const before = this.#seenVersion;
    this.#seenVersion = this.guarded(() => this.#database.pragma('data_version', { simple: true }));
    return this.#seenVersion !== before;
  }

  close(): void {
    this.#database.close();
  }

  #statement(sql: string): Sqlite.Statement {
    const statement = this.#statements.get(sql) ?? this.#database.prepare(sql);
    this.#statements.set(sql, statement);
    return statement;
  }
}
