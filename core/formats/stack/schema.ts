// Version 1 of stack.json, as docs/stack.md describes it. Stacks outlive releases: nothing here may change its meaning.
import * as z from 'zod/mini';
import {
  COLUMN_TYPES,
  INTEGER_RANGES,
  isFloat,
  ROLE_NAMES,
  type Exact,
  type Field,
  type Role,
  type Storage,
} from '../../scan/field.ts';
import type { MetadataNode } from '../../scan/metadata.ts';
import { MAX_LAYERS } from './constants.ts';
import { INTERNAL, isSafePath } from './files.ts';

const beyondJson = z.enum(['-0', 'NaN', 'Infinity', '-Infinity']);
const real = z.pipe(z.union([z.number(), beyondJson], 'expected a number'), z.transform(Number));
const exact = z.union([z.number(), beyondJson, z.string().check(z.regex(/^-?\d{1,19}$/))], 'expected a number');
const between = (low: number, high: number): z.ZodMiniInt => z.int().check(z.gte(low), z.lte(high));
const word = between(0, 2 ** 32 - 1);
const side = between(1, 2 ** 32);
const flag = z.optional(z.literal(true));
const range = z.optional(z.tuple([real, real]));
const path = z.string().check(z.refine(isSafePath, 'expected the name of a file within the stack'));
const limits = { minimum: z.optional(exact), maximum: z.optional(exact) };
const scaling = { scale: z.optional(real), offset: z.optional(real) };

function fits(storage: Storage, value: Exact | undefined): boolean {
  if (value === undefined || isFloat(storage)) return true;
  if (typeof value === 'number' ? !Number.isSafeInteger(value) : !/\d$/.test(value)) return false;
  if (storage === 'int64') return BigInt.asIntN(64, BigInt(value)) === BigInt(value);
  const [low, high] = INTEGER_RANGES[storage as keyof typeof INTEGER_RANGES];
  return Number(value) >= low && Number(value) <= high;
}

function hasSoundLimits({ storage, minimum, maximum }: Field): boolean {
  if (!fits(storage, minimum) || !fits(storage, maximum)) return false;
  return isFloat(storage) || minimum === undefined || maximum === undefined || BigInt(minimum) <= BigInt(maximum);
}

const field = z
  .object({
    name: z.string().check(z.refine((name) => !name.startsWith(INTERNAL), 'expected a name')),
    role: z.optional(z.enum(Object.keys(ROLE_NAMES) as Role[])),
    storage: z.enum(Object.keys(COLUMN_TYPES) as Storage[]),
    ...limits,
    ...scaling,
    implied: flag,
    image: z.optional(path),
    channel: z.optional(between(0, 2)),
  })
  .check(z.refine(hasSoundLimits, 'its limits do not fit its type'));

/** As in memory, but a blob is a file. */
export type StoredNode =
  | StoredStructure
  | { type: 'vector'; heterogeneous: boolean; items: StoredNode[] }
  | { type: 'blob'; file: string; bytes: number }
  | Exclude<MetadataNode, { type: 'structure' | 'vector' | 'blob' }>;

export interface StoredStructure {
  type: 'structure';
  children: [name: string, node: StoredNode][];
}

const integerNode = z
  .object({ type: z.literal('integer'), value: exact, ...limits, ...scaling })
  .check(z.refine((it) => [it.value, it.minimum, it.maximum].every((n) => fits('int64', n)), 'expected integers'));

const tableNode = z
  .object({ type: z.literal('table'), fields: z.array(field), columns: z.array(z.array(exact)) })
  .check(
    z.refine(({ fields, columns }) => {
      const isSound = (column: Exact[], at: number): boolean =>
        column.length === columns[0].length && column.every((value) => fits(fields[at].storage, value));
      return columns.length === fields.length && columns.every(isSound);
    }, 'its columns do not fit its fields'),
  );

const node: z.ZodMiniType<StoredNode> = z.lazy(() =>
  z.discriminatedUnion('type', [
    structure,
    z.object({ type: z.literal('vector'), heterogeneous: z.boolean(), items: z.array(node) }),
    z.object({ type: z.literal('string'), value: z.string() }),
    integerNode,
    z.object({ type: z.literal('float'), value: exact, ...limits, single: flag }),
    z.object({ type: z.literal('blob'), file: path, bytes: z.int() }),
    tableNode,
  ]),
);

const structure = z.object({ type: z.literal('structure'), children: z.array(z.tuple([z.string(), node])) });

/** What tells an untouched image from a re-saved one, and that from an edited one. */
const checksums = z.object({ file: path, bytes: z.int(), stamp: word, checksum: word });

const layer = z.object({
  folder: z.union([z.literal(''), path], 'expected the name of a folder within the stack'),
  records: word,
  packed: z.optional(z.object({ width: side, height: side })),
  images: z.array(checksums),
});

const translation = z.tuple([real, real, real]);

export const manifestSchema = z.object({
  name: z.string(),
  grid: z.object({ columns: side, rows: side, firstColumn: z.int(), firstRow: z.int() }),
  orientation: z.enum(['upright', 'index']),
  transpose: z.boolean(),
  flipX: z.boolean(),
  flipY: z.boolean(),
  order: z.nullable(z.object({ major: z.enum(['column', 'row']), columnsFall: z.boolean(), rowsFall: z.boolean() })),
  fields: z.array(field),
  pose: z.union(
    [
      z.object({ rotation: z.tuple([real, real, real, real]), translation }),
      z.object({ matrix: z.tuple([real, real, real, real, real, real, real, real, real]), translation }),
    ],
    'expected a translation, and a rotation or a matrix',
  ),
  intensityRange: range,
  colorRange: range,
  utm: z.optional(z.object({ zone: z.int(), north: z.boolean() })),
  changed: flag,
  checksum: z.optional(word),
  layers: z.array(layer).check(z.minLength(1), z.maxLength(MAX_LAYERS)),
  namespaces: z.record(z.string(), z.string()),
  metadata: structure,
  fileMetadata: structure,
  photos: z.array(z.object({ metadata: structure, unattached: flag })),
});

export type Manifest = z.infer<typeof manifestSchema>;
export type StoredLayer = z.infer<typeof layer>;
export type ImageChecksums = z.infer<typeof checksums>;
