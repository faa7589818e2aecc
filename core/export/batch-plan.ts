import { ScanfoldError } from '../base/errors.ts';
import { StemPool } from '../base/names.ts';
import type { ExportOptions } from './common/options.ts';
import { EXPORT_KINDS, resolveOptions, type KindId, type OutputSpec } from './kinds.ts';

/** What a name pattern may use of a station. */
export interface NamedStation {
  name: string;
  /** The path of its source; empty for a scan that a program has made. */
  file: string;
}

export interface BatchSpec {
  outputs: OutputSpec[];
  /** For file names, without extension: text and `PATTERN_TOKENS` in braces. */
  pattern?: string;
  /** Fills `{project}`, and names a merged file. */
  project?: string;
  /** For each output, the places of the stations that it is not made of. The others keep their numbers. */
  leftOut?: number[][];
}

/** One output of a batch: a file with its companions, or a stack. */
export interface PlannedOutput<Station> {
  stations: Station[];
  kind: KindId;
  options: ExportOptions;
  stem: string;
  /** The main file, with `*` where several are named by attribute or tile. */
  fileName: string;
}

export const DEFAULT_PATTERN = '{station}';

export const PATTERN_TOKENS = {
  station: "the station's name",
  file: 'the name of its source file',
  number: 'its place in the batch, from 001',
  project: "the project's name",
  kind: 'the kind of export',
};

const sourceStem = ({ file, name }: NamedStation): string =>
  file ? (file.split(/[\\/]/).filter(Boolean).pop() ?? '').replace(/(?<=.)\.[^.]*$/, '') : name;

function fill(pattern: string, values: Record<keyof typeof PATTERN_TOKENS, string>): string {
  return pattern.replace(/\{([^{}]*)\}/g, (whole, token: string) => {
    if (Object.hasOwn(values, token)) return values[token as keyof typeof values];
    const known = Object.keys(PATTERN_TOKENS).map((name) => `{${name}}`);
    throw new ScanfoldError('usage', `the name pattern knows ${known.join(', ')}, but not ${whole}`);
  });
}

/** Names every output of a batch. Throws a `usage` error for a bad option or pattern, even with no stations. */
export function planBatch<Station extends NamedStation>(
  stations: readonly Station[],
  spec: BatchSpec,
): PlannedOutput<Station>[] {
  const pattern = spec.pattern || DEFAULT_PATTERN;
  fill(pattern, PATTERN_TOKENS);
  const files = new Set(stations.map((station) => station.file));
  const hasOneSource = files.size === 1 && (stations.length === 1 || !files.has(''));
  const project = spec.project ?? (hasOneSource ? sourceStem(stations[0]) : 'merged');
  const pools = new Map<string, StemPool>();

  const byOutput = spec.outputs.map((output, position) => {
    const options = resolveOptions(output);
    const { kind } = output;
    const { formats, hasCompanions, site } = EXPORT_KINDS[kind];
    const merged = options.merge || site;
    const { extension } = formats.find(({ id }) => id === options.format) ?? formats[0];
    const poolKey = hasCompanions ? kind : extension;
    const mayClash = hasCompanions ? spec.outputs.length > 1 : pools.has(poolKey);
    const suffix = mayClash && !pattern.includes('{kind}') ? `_${kind}` : '';
    const pool = pools.get(poolKey) ?? new StemPool();
    pools.set(poolKey, pool);
    const several =
      options.tileSize !== undefined || ((options.attribute?.length ?? 0) > 1 && options.format !== 'exr');
    const leftOut = new Set(spec.leftOut?.[position]);
    const each = stations.map((station, at) => (leftOut.has(at) ? [] : [station]));
    return (merged ? [each.flat()] : each).map((group, at): PlannedOutput<Station> | null => {
      if (group.length === 0) return null;
      const [station, file] = merged ? [project, project] : [group[0].name, sourceStem(group[0])];
      const number = String(at + 1).padStart(3, '0');
      const stem = pool.claim(fill(pattern, { station, file, number, project, kind }) + suffix);
      return { stations: group, kind, options, stem, fileName: `${stem}${several ? '_*' : ''}${extension}` };
    });
  });
  // Station by station, so that each source is still in the system's cache for its next output.
  return stations.flatMap((_, at) => byOutput.flatMap((outputs) => outputs[at] ?? []));
}
