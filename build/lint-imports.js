// An ESLint rule for who may import whom. It sees type and lazy imports too.
import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, posix, relative } from 'node:path';

const ROOT = dirname(import.meta.dirname);
/** The rooms of core, each of which imports only those before it. The last two do not know each other. */
const ROOMS = ['base', 'scan', 'formats', 'operations', 'registration', 'export', 'project', 'api', 'library'];
const VALUE_IMPORT = /^(?:import|export) (?!type )[^;=]*? from '(.+?)'/gm;

/** @type {(from: string, source: string) => string} */
const resolve = (from, source) => (source.startsWith('.') ? posix.join(posix.dirname(from), source) : source);
/** @type {(path: string) => string | undefined} */
const formatOf = (path) => /^core\/formats\/(?!images\/)(\w+)\//.exec(path)?.[1];

/** @type {(path: string, seen?: Set<string>) => string | undefined} */
function nodeModuleBehind(path, seen = new Set()) {
  if (isBuiltin(path) || /^(electron|koffi|better-sqlite3|@napi-rs\/.*)$/.test(path)) return path;
  if (!path.startsWith('core/') || seen.has(path)) return undefined;
  seen.add(path);
  const imports = [...readFileSync(join(ROOT, path), 'utf8').matchAll(VALUE_IMPORT)];
  return imports.map(([, source]) => nodeModuleBehind(resolve(path, source), seen)).find(Boolean);
}

/** @type {(from: string, to: string, typeOnly: boolean) => string | undefined} */
function objection(from, to, typeOnly) {
  const [[top, room], [toTop, toRoom]] = [from.split('/'), to.split('/')];
  const isHost = ['main', 'preload', 'renderer'].includes(toTop);
  if (top === 'core' && (isHost || to === 'electron')) return 'core knows nothing of its hosts.';
  if (isHost && toTop !== top && !typeOnly) return 'One host takes only types from another.';
  if (top === 'preload' && toTop === 'core' && !typeOnly) return 'The preload takes only types.';
  const needed = (top === 'renderer' || from.includes('/pure/')) && !typeOnly && nodeModuleBehind(to);
  if (needed) return `This code runs in the window, and the import needs ${needed}.`;
  if (top !== 'core' || toTop !== 'core' || /^core\/(index|tasks)\.ts$/.test(from)) return undefined;
  if (from === 'core/base/jobs/task.ts' && to === 'core/tasks.ts') return undefined;
  const before = ROOMS.slice(0, Math.min(Math.max(0, ROOMS.indexOf(room)), ROOMS.indexOf('api')));
  if (toRoom !== room && !before.includes(toRoom)) return `${room} may not import ${toRoom}: ${ROOMS.join(' < ')}.`;
  if (formatOf(from) && formatOf(to) && formatOf(from) !== formatOf(to)) return 'A format never imports another.';
}

/** @type {import('eslint').Rule.RuleModule} */
export const imports = {
  create({ filename, report }) {
    const from = relative(ROOT, filename).replaceAll('\\', '/');
    /** @param {import('eslint').Rule.Node} node */
    const check = (node) => {
      const { type, source, importKind, exportKind } =
        /** @type {{ type: string, source: { value: string }, importKind?: string, exportKind?: string }} */ (node);
      const typeOnly = importKind === 'type' || exportKind === 'type' || type === 'TSImportType';
      const message = objection(from, resolve(from, source.value), typeOnly);
      if (message) report({ node, message });
    };
    return { '[source.type="Literal"]': check };
  },
};
