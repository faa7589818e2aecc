// How the Node side is cut into files, for a command that starts soon and loops that run fast.
import type { Plugin } from 'vite';

/**
 * Each file that a command loads costs it about as much as 10 KB of code, so what is always needed together shares one.
 * A group takes along what its members import, unless a group before it has.
 */
export const groups = Object.entries({
  tasks: /core.base.jobs.(answer|garbage)\.ts/,
  pool: /core.base.jobs.pool\.ts/,
  scan: /core.scan.(tasks|borrowed)\.ts/,
  open: /core.(formats.(open|find)|scan.(describe|memory-scan|naming|utm)|base.jobs.job|export.station|project.folder)\.ts/,
  info: /main.cli.(run|info)\.ts/,
  e57: /core.formats.e57.tasks\.ts/,
  'e57-open': /core.formats.e57.(open|document)\.ts/,
  text: /core.scan.text.(counting|columns|rows)\.ts/,
}).map(([name, test], at, { length }) => ({ name, test, priority: length - at }));

const GETTER =
  /Object\.defineProperty\(exports, (["'][\w$]+["']), \{\s*enumerable: true,\s*get: function ?\(\) \{\s*return ([\w$]+);\s*\}\s*\}\)/g;
const CONSTANT = /^(?:const|function\*?|async function\*?) ([\w$]+)/gm;

/** Chunks export through getters, which cost a loop that reads another chunk's constant up to a third of its time. */
export const plainExports: Plugin = {
  name: 'plain-exports',
  renderChunk(code, { isEntry }) {
    if (isEntry) return null;
    const constants = new Set(Array.from(code.matchAll(CONSTANT), ([, name]) => name));
    return code.replace(GETTER, (getter, key: string, name: string) =>
      constants.has(name) ? `exports[${key}] = ${name}` : getter,
    );
  },
};
