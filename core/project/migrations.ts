/** Step n takes a catalog from version n to n + 1. A step that has shipped never changes. */
export const MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE sources (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    path TEXT NOT NULL,
    relative_path TEXT NOT NULL,
    format TEXT NOT NULL,
    scans INTEGER NOT NULL,
    size INTEGER NOT NULL,
    modified REAL NOT NULL,
    fingerprint TEXT NOT NULL
  );
  CREATE INDEX sources_by_fingerprint ON sources (fingerprint);
  CREATE TABLE stations (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    tags TEXT NOT NULL DEFAULT '[]',
    notes TEXT NOT NULL DEFAULT '',
    visible INTEGER NOT NULL DEFAULT 1,
    removed INTEGER NOT NULL DEFAULT 0,
    source INTEGER NOT NULL REFERENCES sources,
    scan INTEGER NOT NULL,
    created TEXT NOT NULL,
    summary TEXT NOT NULL,
    measured TEXT,
    details TEXT NOT NULL,
    thumbnail BLOB
  );
  CREATE TABLE presets (name TEXT PRIMARY KEY, body TEXT NOT NULL);
  `,
  `
  CREATE TABLE versions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    station INTEGER NOT NULL REFERENCES stations ON DELETE CASCADE,
    label TEXT NOT NULL,
    source INTEGER NOT NULL REFERENCES sources,
    scan INTEGER NOT NULL,
    created TEXT NOT NULL,
    photo_color INTEGER NOT NULL DEFAULT 0,
    edits TEXT,
    summary TEXT NOT NULL,
    measured TEXT,
    details TEXT NOT NULL,
    thumbnail BLOB
  );
  CREATE INDEX versions_by_station ON versions (station);
  CREATE INDEX versions_by_source ON versions (source);
  INSERT INTO versions (id, station, label, source, scan, created, summary, measured, details, thumbnail)
    SELECT id, id, 'Original', source, scan, created, summary, measured, details, thumbnail FROM stations;
  ALTER TABLE stations ADD COLUMN version INTEGER;
  UPDATE stations SET version = id;
  ALTER TABLE stations DROP COLUMN source;
  ALTER TABLE stations DROP COLUMN scan;
  ALTER TABLE stations DROP COLUMN created;
  ALTER TABLE stations DROP COLUMN summary;
  ALTER TABLE stations DROP COLUMN measured;
  ALTER TABLE stations DROP COLUMN details;
  ALTER TABLE stations DROP COLUMN thumbnail;
  CREATE TABLE measurements (id TEXT PRIMARY KEY, position INTEGER NOT NULL, body TEXT NOT NULL);
  `,
  `
  ALTER TABLE versions ADD COLUMN operations TEXT NOT NULL DEFAULT '[]';
  UPDATE versions SET operations = (
    SELECT json_group_array(json(operation) ORDER BY position) FROM (
      SELECT json_object('type', 'photoColor') AS operation, -1 AS position WHERE photo_color
      UNION ALL
      SELECT CASE
        WHEN value ->> 'action' = 'filter'
          THEN json_set(json_remove(value -> 'filter', '$.kind'), '$.type', value ->> '$.filter.kind')
        WHEN value ->> '$.selection.shape' = 'box'
          THEN json_object('type', value ->> 'action', 'selection', json_set(value -> 'selection', '$.pose', summary -> 'pose'))
        ELSE json_object('type', value ->> 'action', 'selection', value -> 'selection')
      END, key FROM json_each(edits, '$.edits')
    )
  );
  ALTER TABLE versions DROP COLUMN photo_color;
  ALTER TABLE versions DROP COLUMN edits;
  ALTER TABLE stations ADD COLUMN pose TEXT;
  CREATE TABLE views (name TEXT PRIMARY KEY, body TEXT NOT NULL);
  CREATE TABLE registration (id INTEGER PRIMARY KEY, body TEXT NOT NULL);
  CREATE TABLE footprints (station INTEGER PRIMARY KEY REFERENCES stations ON DELETE CASCADE, body TEXT NOT NULL);
  ALTER TABLE sources ADD COLUMN columns TEXT;
  `,
];
