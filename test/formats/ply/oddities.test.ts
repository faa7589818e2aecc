import { closeSync, ftruncateSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readPly, readPlyHeader } from '../../../core/library/ply/index.ts';
import { tempFolder } from '../../support/scans.ts';
import { bytes, contentOf, text, XYZ } from './support.ts';

const FACES = 'element face 1\nproperty list uchar int vertex_indices';
const CLEAN = text(`comment é\nelement vertex 2\n${XYZ}\n${FACES}`, '1.5 2.5 3.5\n-1 0 0.25\n3 0 1 0\n');

const binary = (header: string, hex: string, end = '\n') =>
  Buffer.concat([
    bytes(`ply\nformat binary_little_endian 1.0\n${header}\nend_header\n`.replaceAll('\n', end)),
    Buffer.from(hex, 'hex'),
  ]);

async function read(content: string | Uint8Array) {
  const warnings: string[] = [];
  const ply = await readPly(typeof content === 'string' ? bytes(content) : content, {
    onWarning: (each) => warnings.push(each),
  });
  return { ply, warnings, first: Object.values(ply.elements[0].columns)[0] };
}

describe('text as people save it', () => {
  test.each<[string, string | Uint8Array]>([
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['a mark before the data', CLEAN.replace('1.5', '\ufeff1.5')],
    ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['big-endian UTF-16 without a mark', Buffer.from(CLEAN.replaceAll('\n', '\r\n'), 'utf16le').swap16()],
    ['zero bytes after names', CLEAN.replaceAll(/(?<=indices|é)\n/g, '\0\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['CR CR LF', CLEAN.replaceAll('\n', '\r\r\n')],
    ['tabs and padding', CLEAN.replaceAll(' ', '\t').replaceAll('\n', ' \n  ')],
    ['blank lines', `\n${CLEAN.replaceAll('\n', '\n\n')}`],
    ['decimal commas', CLEAN.replaceAll('.', ',')],
    ['exponents, signs and fractions in integers', CLEAN.replace('1.5', '+15E-1').replace('3 0 1', '3.0 0 1e0')],
    ['upper case', CLEAN.replace(/ply|format ascii|element|property float|end_header/g, (word) => word.toUpperCase())],
    ['no last line end', CLEAN.trimEnd()],
    ['a DOS end-of-file mark', `${CLEAN}\x1a`],
  ])('%s', async (_, content) => {
    const { ply, warnings } = await read(content);
    expect([contentOf(ply), warnings]).toEqual([contentOf((await read(CLEAN)).ply), []]);
  });

  test('floats are rounded once, and need not be finite', async () => {
    const { first } = await read(
      text('element v 5\nproperty float x', '1.00000005960464477539062500001\nnan\n-INF\n1.#QNAN\n-0'),
    );
    expect(first).toEqual(Float32Array.of(1 + 2 ** -23, NaN, -Infinity, NaN, -0));
  });
});

describe('odd but readable', () => {
  const one = 'element v 2\nproperty uchar a';
  const list = (...values: number[]) => ({
    values: Int32Array.from(values),
    offsets: Uint32Array.of(0, values.length),
  });

  test.each<[string, string | Uint8Array, unknown]>([
    ['without a keyword', text(`Created by a script\n${one}`, '1\n2'), Uint8Array.of(1, 2)],
    ['read as Latin-1', Buffer.from(text(`comment é\n${one}`, '1\n2'), 'latin1'), Uint8Array.of(1, 2)],
    ['used more than once', text(`${one}\nproperty uchar a`, '1 3\n2 4'), Uint8Array.of(1, 2)],
    ['spaces in the names', text(`${one} b`, '1\n2'), Uint8Array.of(1, 2)],
    ['more values than the header declares', text(one, '1 9\n2'), Uint8Array.of(1, 2)],
    ['lines after the last element are ignored: 1', text(one, '1\n2\nthe end'), Uint8Array.of(1, 2)],
    [
      'the lists that they lack are dropped: l',
      text(`${one}\nproperty list uchar int l`, '10\n200\n'),
      Uint8Array.of(10, 200),
    ],
    ['not one to a line', text(one, '1 2'), Uint8Array.of(1, 2)],
    ['not one to a line', text('element tristrips 1\nproperty list int int i', '4\n0 1\n2 -1\n'), list(0, 1, 2, -1)],
    ['bytes after the last element are ignored: 3', binary(one, '0102ffffff'), Uint8Array.of(1, 2)],
    [
      '64-bit integers',
      binary('element v 2\nproperty int64 t', 'feffffffffffffff0000000001000000'),
      Float64Array.of(-2, 2 ** 32),
    ],
  ])('%s', async (warning, content, column) => {
    const { first, warnings } = await read(content);
    expect([first, warnings]).toEqual([column, [expect.stringContaining(warning)]]);
  });

  test.each(['\n', '\r', '\r\n'])('binary data may start with a line feed after lines that end in %j', async (end) => {
    expect(await read(binary(one, '0a0d', end))).toMatchObject({ first: Uint8Array.of(10, 13), warnings: [] });
  });

  test('values that run on from line to line may cross the chunks of a large file', async () => {
    const values = new Int32Array(400_000).map((_, at) => at);
    const { ply } = await read(
      text(
        'element s 1\nproperty list int int i\nelement t 1\nproperty int n',
        `${values.length}\n${values.join('\n')} 7`,
      ),
    );
    expect(
      ply
        .element('s')
        .list('i')
        .values.every((value, at) => value === at),
    ).toBe(true);
    expect(ply.element('t').array('n')).toEqual(Int32Array.of(7));
  });

  test('rows may lie beyond 4 GiB', async () => {
    const path = join(tempFolder(), 'sparse.ply');
    const header = binary(`element filler ${2 ** 30}\nproperty double a\n${FACES}`, '');
    const file = openSync(path, 'w');
    writeSync(file, header);
    ftruncateSync(file, header.length + 2 ** 33);
    writeSync(file, Buffer.from('0107000000', 'hex'), 0, 5, header.length + 2 ** 33);
    closeSync(file);
    expect((await readPly(path, { select: { face: true } })).element('face').list('vertex_indices')).toEqual(list(7));
  });
});

describe('refusals', () => {
  const manyLines = (count: number, line: (at: number) => string) =>
    Array.from({ length: count }, (_, at) => line(at)).join('\n');

  test.each<[string, string, string | Uint8Array]>([
    ['damaged', 'line 1: this is not a PLY file', 'solid cube\n'],
    ['damaged', 'line 3: the file ends before end_header', 'ply\nformat ascii 1.0\nelement vert'],
    [
      'damaged',
      'line 5: the data starts here, but end_header is missing',
      'ply\nformat ascii 1.0\nelement v 2\nproperty int a\n1\n2\n',
    ],
    ['damaged', 'line 2: the header has no format line', 'ply\nend_header\n'],
    ['unsupported', 'line 2: the format "binary" is none of', 'ply\nformat binary 1.0\nend_header\n'],
    ['unsupported', 'line 2: version "2.0" is not 1.0', 'ply\nformat ascii 2.0\nend_header\n'],
    ['damaged', 'line 3: a property comes before any element', text(XYZ)],
    ['damaged', 'line 3: "-1" is not a number of rows', text('element vertex -1')],
    ['damaged', 'line 4: "propery" is not a keyword', text('element v 0\npropery float x')],
    ['damaged', 'line 4: "flaot" is not one of the types', text('element v 0\nproperty flaot x')],
    ['unsupported', 'line 4: "float16" is not one of the types', text('element v 0\nproperty float16 x')],
    ['damaged', 'line 4: a list needs two types and a name', text('element v 0\nproperty list int x')],
    [
      'damaged',
      'line 3, element "v": the file is cut short, or its header claims too much',
      binary(`element v ${2 ** 50}\n${XYZ}`, '00'),
    ],
    ['limit', 'line 1003: over 1000 elements', text(manyLines(1001, (at) => `element e${at} 0`))],
    ['limit', 'over 10000 properties', text(`element v 0\n${manyLines(10_001, (at) => `property int p${at}`)}`)],
    ['limit', 'the header is over the limit', text(`comment ${'x'.repeat(5 << 20)}`)],
    ['damaged', 'saved again as UTF-16', Buffer.from(binary('', '').toString(), 'utf16le')],
  ])('%s header: %s', async (kind, reason, content) => {
    const input = typeof content === 'string' ? bytes(content) : content;
    await expect(readPlyHeader(input)).rejects.toMatchObject({ kind, message: expect.stringContaining(reason) });
  });

  test.each<[string, string | Uint8Array]>([
    ['line 12, element "vertex", row 1, property "y": "O" is not a number', CLEAN.replace('-1 0', '-1 O')],
    ['line 12, element "vertex", row 1, property "z": the row ends too early', CLEAN.replace(' 0.25', '')],
    [
      'line 11, element "vertex", row 0, property "x": "1.5,2.5,3.5" is not a number; values must',
      CLEAN.replace('1.5 2.5 ', '1.5,2.5,'),
    ],
    [
      'line 13, element "face", row 0, property "vertex_indices": the row ends too early',
      CLEAN.replace('3 0 1', '4 0 1'),
    ],
    [
      'line 13, element "face", row 0, property "vertex_indices": 0.5 does not fit the declared type int',
      CLEAN.replace('3 0 1', '3 0.5 1'),
    ],
    ['row 0, property "vertex_indices": -3 is not the length of a list', CLEAN.replace('3 0 1', '-3 0 1')],
    ['line 8, element "v", row 1, property "a": 256 does not fit', text('element v 2\nproperty uchar a', '1\n\n256')],
    ['element "face", row 0, property "vertex_indices": the file is cut short', CLEAN.replace('3 0 1 0\n', '')],
    ['element "face", row 0, property "vertex_indices": the file is cut short', binary(FACES, '0300000000')],
    [
      'element "v", row 0, property "y": the file is cut short',
      binary(`${FACES}\nelement v 1\n${XYZ}`, '02' + '00'.repeat(14)),
    ],
    [
      'row 0, property "l": a list of 2147483647 items is over the limit',
      binary('element v 1\nproperty list int int l', 'ffffff7f'),
    ],
    [
      'the data is binary, but it is text',
      binary(`element v 1\n${XYZ}`, Buffer.from('1.500 2.500 3.500\n').toString('hex')),
    ],
    ['line ends converted', binary('element v 1\nproperty float x', '000d0a803f', '\r\n')],
    ['a blank line seems to follow end_header', binary('element v 1\nproperty float x', '0a0000803f')],
    ['1 bytes too many for each row of "v"', binary('element v 100\nproperty float x', '01'.repeat(500))],
  ])('body: %s', (reason, content) => expect(read(content)).rejects.toThrow(reason));
});
