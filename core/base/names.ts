export const PROJECT_EXTENSION = '.scanfold';
/** Within a project: the stacks that were loaded back, each in a folder of its own. */
export const VERSIONS_FOLDER = 'versions';

/** File systems allow 255 bytes; the rest is room for a number, an attribute and an extension. */
const MAX_STEM_BYTES = 150;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|conin\$|conout\$|com[0-9¹²³]|lpt[0-9¹²³])(?= *(\.|$))/i;

function truncate(text: string, bytes: number): string {
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(bytes)).read);
}

/** Any text as a file name, without extension, that is safe on Windows, macOS and Linux alike. */
export function safeStem(name: string): string {
  const plain = name
    .normalize('NFC')
    .replace(/[<>:"/\\|?*\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, '_')
    .trim()
    .replace(/^[.-]+/, '_');
  const stem = truncate(plain, MAX_STEM_BYTES).replace(/[. ]+$/, '');
  return stem.replace(WINDOWS_DEVICE, '$1_') || 'scan';
}

/** Hands out stems that differ from each other even where file names ignore case. */
export class StemPool {
  readonly #taken = new Set<string>();

  claim(name: string): string {
    const stem = safeStem(name);
    for (let number = 1; ; number++) {
      const candidate = number === 1 ? stem : `${stem}-${number}`;
      const folded = candidate.toUpperCase().toLowerCase();
      if (this.#taken.has(folded)) continue;
      this.#taken.add(folded);
      return candidate;
    }
  }
}

/** Hands out names that differ from all earlier ones: `x`, `x_2`, `x_3`. */
export function distinctNames(taken: Iterable<string> = []): (name: string) => string {
  const next = new Map([...taken].map((name) => [name, 2]));
  return (name) => {
    let candidate = name;
    for (let number = next.get(name) ?? 2; next.has(candidate); number++) {
      candidate = `${name}_${number}`;
      next.set(name, number + 1);
    }
    next.set(candidate, 2);
    return candidate;
  };
}
