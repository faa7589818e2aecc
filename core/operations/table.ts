import { usage } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { defaultsOf, flagOf, optionProblem, type OptionSpec, type OptionSpecs, type ValueOf } from '../base/options.ts';
import type { Scan } from '../scan/scan.ts';
import { UNIT_IDS, type Unit } from '../scan/units.ts';
import { crop } from './crop.ts';
import { intensity, range } from './limits.ts';
import { mixed } from './mixed.ts';
import type { MaskRow, RewriteRow } from './row.ts';
import { regrid } from './regrid-row.ts';
import { hide, restore } from './selection.ts';
import { moving, thin } from './site-rows.ts';
import { stray } from './stray.ts';

/** The masks that need no selection. The window offers each as a filter. */
export const FILTERS = { range, intensity, stray, mixed, moving, thin };
const MASKS = { ...FILTERS, crop, hide, restore };
const REWRITES = {
  units: {
    label: 'Units',
    help: "Turns the file's lengths into metres.",
    options: { unit: { type: 'choice', choices: UNIT_IDS, label: 'Units' } } as const,
    flags: {
      units: {
        sets: 'unit',
        label: 'Units',
        help: "the input's unit of length, in place of metres or what its file says",
      },
    } as const,
    rewrite: async ({ unit }: { unit?: Unit }, scan: Scan, job: Job) =>
      (await import('./units/convert.ts')).inMetres(scan, unit, job),
  },
  regrid,
  photoColor: {
    label: 'Colour from photos',
    help: 'Colours the points from the photos.',
    options: {},
    flags: { colorFromPhotos: { label: 'Colour from photos', help: "colour the points from the station's photos" } },
    rewrite: async (_: object, scan: Scan) => (await import('./photo-color/colorize.ts')).colorFromPhotos(scan),
  },
};

/** Every way to change a scan. The window's controls, the flags and the library's types come from these rows. */
export const OPERATIONS = { ...MASKS, ...REWRITES } satisfies Record<string, MaskRow<never> | RewriteRow<never>>;

type Rows = typeof OPERATIONS;
type ValuesIn<Row> = Row extends
  { describe(values: infer Values): string } | { rewrite(values: infer Values, ...more: never[]): unknown }
  ? Values
  : never;
type OperationOf<Types extends keyof Rows> = { [Type in Types]: { type: Type } & ValuesIn<Rows[Type]> }[Types];

/** Plain JSON, as a project stores it. */
export type Operation = OperationOf<keyof Rows>;
export type Mask = OperationOf<keyof typeof MASKS>;
export type Filter = OperationOf<keyof typeof FILTERS>;
export type Rewrite = OperationOf<keyof typeof REWRITES>;

export const isMask = (operation: Operation): operation is Mask => operation.type in MASKS;
export const isRewrite = (operation: Operation): operation is Rewrite => operation.type in REWRITES;
export const maskRow = ({ type }: Mask): MaskRow<Mask> => MASKS[type] as MaskRow<Mask>;
export const rewriteRow = ({ type }: Rewrite): RewriteRow<Rewrite> => REWRITES[type] as RewriteRow<Rewrite>;

/** The unit that the user has given for a file's lengths. The last word counts. */
export const unitIn = (operations: readonly Operation[]): Unit | undefined =>
  operations.flatMap((operation) => (operation.type === 'units' ? [operation.unit] : [])).at(-1);

/** A list with one more. A station is thinned once, so a new thinning takes the place of the old. */
export const withOperation = <Each extends Operation>(operations: readonly Each[], added: Each): Each[] => [
  ...operations.filter(({ type }) => type !== 'thin' || added.type !== 'thin'),
  added,
];

export const withDefaults = <Type extends keyof Rows>(type: Type): OperationOf<Type> =>
  ({ type, ...defaultsOf<OptionSpecs>(OPERATIONS[type].options) }) as OperationOf<Type>;

const problemOf = (operation: Operation): string | null =>
  isMask(operation) ? (maskRow(operation).problem?.(operation) ?? null) : null;

/** Whether each of an operation's options is in its range, and its limits do not cross. */
export function withinLimits(operation: Operation): boolean {
  const values: Record<string, unknown> = operation;
  const fits = ([name, spec]: [string, OptionSpec]): boolean =>
    values[name] === undefined ? spec.default === undefined : !optionProblem(spec, values[name]);
  return (
    Object.entries<OptionSpec>(OPERATIONS[operation.type].options).every(fits) &&
    !(Number(values.min) > Number(values.max)) &&
    !problemOf(operation)
  );
}

type FlagValue<Flag, Row> = Row extends {
  flags: Record<Flag & string, infer Spec>;
  options: infer Specs extends OptionSpecs;
}
  ? Spec extends { sets: infer Name extends string }
    ? ValueOf<Specs[Name]>
    : boolean
  : never;

export type FlagValues = {
  [Flag in { [Type in keyof Rows]: keyof Rows[Type]['flags'] }[keyof Rows]]?: FlagValue<Flag, Rows[keyof Rows]>;
};

const ROWS = Object.entries(OPERATIONS) as [keyof Rows, MaskRow<never> | RewriteRow<never>][];

export const FLAG_SPECS = Object.fromEntries(
  ROWS.flatMap(([, { flags, options }]) =>
    Object.entries(flags).map(([name, { sets, ...words }]) => [
      name,
      // A flag that is not given asks for nothing, whatever its option's default.
      { ...(sets ? options[sets] : { type: 'flag' }), ...words, default: undefined },
    ]),
  ),
) as Record<keyof FlagValues, OptionSpec>;

/** The operations that an export's flags stand for. */
export function operationsOf(values: Readonly<Record<string, unknown>>): Operation[] {
  return ROWS.flatMap(([type, { flags }]) => {
    const given = Object.keys(flags).filter((name) => values[name] !== undefined && values[name] !== false);
    const options: Record<string, unknown> = Object.fromEntries(
      given.flatMap((name) => (flags[name].sets ? [[flags[name].sets, values[name]] as const] : [])),
    );
    if (Number(options.min) > Number(options.max)) throw usage(given.map(flagOf).join(' must not be above '));
    if (given.length === 0) return [];
    const operation = { ...withDefaults(type), ...options };
    const problem = problemOf(operation);
    if (problem) throw usage(problem);
    return operation;
  });
}
