import { readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import * as fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { COLUMN_TYPES } from '../../../core/scan/field.ts';
import {
  createPlyWriter,
  readPly,
  readPlyBatches,
  readPlyHeader,
  writePly,
  type PlyContent,
  type PlyProperty,
  type PlyType,
} from '../../../core/library/ply/index.ts';
import { tempFolder } from '../../support/scans.ts';
import { bytes, contentOf, ENCODINGS, text, XYZ } from './support.ts';

const TYPES: PlyType[] = ['int8', 'uint8', 'int16', 'uint16', 'int32', 'uint32', 'float32', 'float64'];

async function encode(content: PlyContent) {
  const pieces: Buffer[] = [];
  await writePly(new Writable({ write: (piece, _, done) => done(void pieces.push(piece)) }), content);
  return Buffer.concat(pieces);
}

const valuesOf = (type: PlyType, length: number) => {
  const sizes = { minLength: length, maxLength: length };
  return fc[`${type}Array`](sizes) as fc.Arbitrary<Float64Array>;
};

const column = (rows: number) =>
  fc
    .tuple(fc.constantFrom(...TYPES), fc.option(fc.constantFrom(...TYPES)), fc.option(fc.nat(4)))
    .chain(([type, lengthType, same]) =>
      fc.array(same === null ? fc.nat(5) : fc.constant(same), { minLength: rows, maxLength: rows }).chain((lengths) => {
        const offsets = Uint32Array.of(
          0,
          ...lengths.map((_, row) => lengths.slice(0, row + 1).reduce((a, b) => a + b)),
        );
        return valuesOf(type, lengthType ? offsets[rows] : rows).map((values) =>
          lengthType ? { types: { type, lengthType }, data: { values, offsets } } : { types: { type }, data: values },
        );
      }),
    );

const comments = fc.array(fc.constantFrom('', 'end_header', '  indented', '測量 é', 'element face 3'), {
  maxLength: 2,
});

const element = fc.nat(6).chain((count) =>
  fc.tuple(fc.array(column(count), { minLength: 1, maxLength: 4 }), comments).map(([columns, comments]) => {
    const names = ['__proto__', '7', 'x', 'höhe'];
    return {
      count,
      comments,
      properties: columns.map(({ types }, at): PlyProperty => ({ name: names[at], ...types })),
      columns: Object.fromEntries(columns.map(({ data }, at) => [names[at], data])),
    };
  }),
);

describe('reading and writing', () => {
  test.each(['1', '0'])('any elements, types, lists and comments come back, with kernels %s', async (kernels) => {
    vi.stubEnv('SCANFOLD_KERNELS', kernels);
    onTestFinished(() => void vi.unstubAllEnvs());
    const file = fc.record({
      comments,
      objInfo: comments,
      elements: fc.array(element, { maxLength: 3 }).map((all) => all.map((each, at) => ({ name: `e${at}`, ...each }))),
    });
    const comesBack = fc.asyncProperty(file, fc.constantFrom(...ENCODINGS), async (content, format) => {
      expect(contentOf(await readPly(await encode({ ...content, format })))).toEqual(content);
    });
    await fc.assert(comesBack, { seed: 1, numRuns: 300 });
  });

  test('writes the bytes that the format defines', async () => {
    const elements = [
      { name: 'vertex', columns: { x: Float32Array.of(0.1, -2), n: Int16Array.of(-2, 258) }, comments: ['two'] },
      {
        name: 'face',
        columns: { i: { values: [0, 1], length: 2 } },
        properties: [{ name: 'i', type: 'uint16', lengthType: 'int32' }] as const,
      },
    ];
    const header = (format: string) =>
      `ply\nformat ${format} 1.0\ncomment hi\nelement vertex 2\ncomment two\nproperty float x\nproperty short n\n` +
      'element face 1\nproperty list int ushort i\nend_header\n';
    const bodies = [
      Buffer.from('0.1 -2\n-2 258\n2 0 1\n'),
      Buffer.from('cdcccc3dfeff000000c002010200000000000100', 'hex'),
      Buffer.from('3dcccccdfffec000000001020000000200000001', 'hex'),
    ];
    for (const [at, format] of ENCODINGS.entries()) {
      expect(await encode({ format, comments: ['hi'], elements })).toEqual(
        Buffer.concat([bytes(header(format)), bodies[at]]),
      );
    }
  });

  test.each(ENCODINGS)('%s streams in batches, on workers, and only what is chosen', async (format) => {
    const path = join(tempFolder(), 'large.ply');
    const rows = 200_000;
    const x = new Float64Array(rows).map((_, row) => row / 4);
    // Lists of one length, until a late row breaks the pattern.
    const offsets = new Uint32Array(rows + 1).map((_, row) => 3 * row + (row > 150_000 ? 1 : 0));
    const values = new Int32Array(offsets[rows]).map((_, at) => at);
    const elements = [
      { name: 'vertex', columns: { y: x, x } },
      { name: 'face', columns: { corners: { values, offsets } } },
    ];
    await writePly(path, { format, elements });
    const same = (a: ArrayBufferView, b: ArrayBufferView) => Buffer.from(a.buffer).equals(Buffer.from(b.buffer));
    const corners = (await readPly(path, { select: { face: true } })).element('face').list('corners');
    expect([same(corners.values, values), same(corners.offsets, offsets)]).toEqual([true, true]);
    const firsts = [0];
    for await (const batch of readPlyBatches(path, { select: { vertex: ['x'] } })) {
      expect([batch.name, batch.first, Object.keys(batch.columns)]).toEqual(['vertex', firsts.at(-1), ['x']]);
      expect(same(batch.array('x'), x.slice(batch.first, batch.first + batch.count))).toBe(true);
      firsts.push(batch.first + batch.count);
    }
    expect([firsts.length > 2, firsts.at(-1)]).toEqual([true, rows]);
  });

  test.each([
    ['shrinks', (path: string) => truncateSync(path, 1000), 'changed while it was being read'],
    ['is removed', (path: string) => rmSync(path), 'no such file'],
  ])('a file that %s while it is read gives an error', async (_, spoil, reason) => {
    const path = join(tempFolder(), 'a.ply');
    const columns = { x: new Uint8Array(1000) };
    await writePly(path, { elements: ['a', 'b'].map((name) => ({ name, columns })) });
    const batches = readPlyBatches(path);
    await batches.next();
    spoil(path);
    await expect(batches.next()).rejects.toMatchObject({ kind: 'io', message: expect.stringContaining(reason) });
  });

  test('looks names up, reads the header alone, and can be cancelled', async () => {
    const file = bytes(text(`element vertex 1\n${XYZ}\nproperty list uchar int l`, 'this is never read'));
    expect((await readPlyHeader(file)).elements[0]).toMatchObject({ name: 'vertex', count: 1 });
    await expect(readPly(file, { signal: AbortSignal.abort() })).rejects.toMatchObject({ kind: 'cancelled' });
    const ply = await readPly(bytes(text('element v 1\nproperty int a\nproperty list uchar int l', '1 1 2')));
    expect(() => ply.element('face')).toThrow('there is no element "face"; there are: v');
    expect(() => ply.element('v').array('toString')).toThrow('there is no property "toString"; there are: a, l');
    expect(() => ply.element('v').array('l')).toThrow('use list()');
    expect(() => ply.element('v').list('a')).toThrow('use array()');
  });

  test.each<[string, Partial<PlyContent['elements'][number]>]>([
    ['property "b": it has 1 rows, and "a" has 2', { columns: { a: [1, 2], b: [1] } }],
    [
      'row 1, property "a": 256 does not fit the type uint8',
      { columns: { a: [1, 256] }, properties: [{ name: 'a', type: 'uint8' }] },
    ],
    ['property "a": its column is missing', { properties: [{ name: 'a', type: 'uint8' }] }],
    ['the name "a b" is not a single word', { columns: { 'a b': [1] } }],
    ['a comment must be a single line', { comments: ['a\nend_header'] }],
    ['4 values do not make lists of length 3', { columns: { a: { values: [1, 2, 3, 4], length: 3 } } }],
    ['offsets must be', { columns: { a: { values: [1], offsets: [0, 2] } } }],
    ['or a typed array of', { columns: { a: new BigInt64Array(1) as never } }],
    [
      'element "e", row 0, property "a": a list of 256 items is too long for its length type uchar',
      {
        columns: { a: { values: new Int8Array(256), length: 256 } },
        properties: [{ name: 'a', type: 'int8', lengthType: 'uint8' }],
      },
    ],
  ])('refuses to write, and keeps the earlier file: %s', async (reason, element) => {
    const folder = tempFolder();
    const path = join(folder, 'a.ply');
    writeFileSync(path, 'earlier');
    await expect(writePly(path, { elements: [{ name: 'e', columns: {}, ...element }] })).rejects.toThrow(reason);
    expect([readdirSync(folder), readFileSync(path, 'utf8')]).toEqual([['a.ply'], 'earlier']);
  });

  test('the failure of a stream is the failure of the call', async () => {
    const full = Object.assign(new Error('full'), { syscall: 'write', code: 'ENOSPC' });
    await expect(writePly({ write: (_, done) => done(full) }, { elements: [] })).rejects.toThrow('the disk is full');
  });
});

describe('the incremental writer', () => {
  const elements = [
    { name: 'vertex', properties: [{ name: 'x', type: 'float32' }] },
    { name: 'face', properties: [{ name: 'i', type: 'int32', lengthType: 'uint8' }] },
  ] as const;

  test.each(ENCODINGS)('takes %s elements in any order, and shows the file only when it is whole', async (format) => {
    const folder = tempFolder();
    const path = join(folder, 'a.ply');
    const writer = createPlyWriter(path, { format, comments: ['grown'], elements });
    const x = new COLUMN_TYPES.float32(2);
    for (let step = 0; step < 3; step++) {
      writer.append('face', { i: { values: [step, 7], length: 2 } });
      writer.append('vertex', { x: x.fill(step) });
    }
    expect(() => writer.append('face', { i: { values: [0.5], length: 1 } })).toThrow('row 3, property "i"');
    expect(readdirSync(folder)).not.toContain('a.ply');
    await writer.close();
    const ply = await readPly(path);
    expect([...ply.element('vertex').array('x')]).toEqual([0, 0, 1, 1, 2, 2]);
    expect([...ply.element('face').list('i').values]).toEqual([0, 7, 1, 7, 2, 7]);
    expect(() => writer.append('vertex', { x })).toThrow('closed');

    const second = createPlyWriter(path, { elements });
    await second.abort();
    expect([readdirSync(folder), (await readPlyHeader(path)).comments]).toEqual([['a.ply'], ['grown']]);
  });

  test('a thousand at once keep their rows on disk, not in memory', async () => {
    const folder = tempFolder();
    const writers = Array.from({ length: 1000 }, (_, at) => createPlyWriter(join(folder, `${at}.ply`), { elements }));
    const x = new Float32Array(3000);
    for (const [at, writer] of writers.entries()) writer.append('vertex', { x: x.fill(at) });
    const written = readdirSync(folder).map((name) => readFileSync(join(folder, name, 'rows')).length);
    expect(Math.min(...written)).toBeGreaterThan(x.byteLength);
    await Promise.all(writers.map((writer, at) => (at % 20 === 0 ? writer.close() : writer.abort())));
    expect(readdirSync(folder)).toHaveLength(50);
    expect((await readPly(join(folder, '980.ply'))).element('vertex').array('x')).toEqual(x.fill(980));
  });
});
