import { rmSync } from "node:fs";
import sqlite, { type SQLiteValue, type Database as Sqlite, type Statement } from "node-sqlite3-wasm";

/** A string is kept as a hash whose one field has no name. */
const TABLES = `
CREATE TABLE IF NOT EXISTS hashes (key TEXT, field TEXT, value BLOB, PRIMARY KEY (key, field));
CREATE TABLE IF NOT EXISTS sorted (key TEXT, member TEXT, score REAL, PRIMARY KEY (key, member)) WITHOUT ROWID;
CREATE INDEX IF NOT EXISTS by_score ON sorted (key, score, member);
CREATE TABLE IF NOT EXISTS sizes (key TEXT PRIMARY KEY, members INTEGER) WITHOUT ROWID;
`;

/** With no file to write to, the store is full at 256 MB, in pages of 4 kB. */
const MOST_PAGES_IN_MEMORY = 65_536;
const CACHE_KB = 16_000;
const LOG_BYTES = 2 ** 24;

/** SQLite, where the writes since the last `commit` are kept together or not at all. */
export class Database {
  private readonly sqlite: Sqlite;
  private readonly statements = new Map<string, Statement>();
  private failure?: Error;

  /** The caller holds the folder's lock. */
  constructor(file?: string) {
    // This build of SQLite locks by making a folder, which a kill leaves behind.
    if (file) rmSync(`${file}.lock`, { recursive: true, force: true });
    this.sqlite = new sqlite.Database(file);
    // A commit is written to the log at once, which outlives a kill, and forced to the disk by `flush`.
    this.sqlite.exec(`
      PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;
      PRAGMA cache_size = -${CACHE_KB}; PRAGMA journal_size_limit = ${LOG_BYTES}; PRAGMA temp_store = MEMORY;
      ${file ? "" : `PRAGMA max_page_count = ${MOST_PAGES_IN_MEMORY};`} ${TABLES}`);
  }

  /** Every column of every row, in one list. */
  read(sql: string, ...values: SQLiteValue[]): SQLiteValue[] {
    return this.use(sql, (statement) => statement.all(values).flatMap(Object.values));
  }

  /** Returns how many rows changed. */
  write(sql: string, ...values: SQLiteValue[]): number {
    if (!this.sqlite.inTransaction) this.use("BEGIN", (statement) => statement.run());
    return this.use(sql, (statement) => statement.run(values).changes);
  }

  /** Throws, having kept nothing, if any statement since the last call failed. */
  commit(): void {
    try {
      if (this.failure) throw this.failure;
      if (this.sqlite.inTransaction) this.use("COMMIT", (statement) => statement.run());
    } finally {
      this.failure = undefined;
      if (this.sqlite.inTransaction) this.sqlite.exec("ROLLBACK");
    }
  }

  flush(): void {
    try {
      if (!this.sqlite.inTransaction) this.sqlite.exec("PRAGMA wal_checkpoint(PASSIVE)");
    } catch {
      // The disk is full. The log still holds everything, and the next write reports it.
    }
  }

  close(): void {
    for (const statement of this.statements.values()) statement.finalize();
    this.sqlite.close();
  }

  private use<T>(sql: string, action: (statement: Statement) => T): T {
    if (this.failure) throw this.failure;
    const statement = this.statements.get(sql) ?? this.sqlite.prepare(sql);
    this.statements.set(sql, statement);
    try {
      return action(statement);
    } catch (error) {
      this.failure = error as Error;
      // A statement that has failed cannot be used again, and throws the same error as it is freed.
      this.statements.delete(sql);
      statement.finalize();
      throw error;
    }
  }
}
