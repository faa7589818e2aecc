import type { Plugin } from 'vite';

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
