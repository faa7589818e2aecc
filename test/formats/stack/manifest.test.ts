import { copyFileSync, readFileSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readColumns } from '../../support/scans.ts';
import { allCells, expectSameRecords, smallScan, stackOf } from './support.ts';

const blobAt = (file: string) => (manifest) => manifest.metadata.children.push(['b', { type: 'blob', file, bytes: 1 }]);
const nested = (depth: number) => (depth ? { type: 'structure', children: [['a', nested(depth - 1)]] } : undefined);

describe('stack.json', () => {
  it('reads as people save it', async () => {
    const scan = smallScan(allCells(), { name: 'Küche' });
    const stack = await stackOf(scan);
    const text = readFileSync(stack.path('stack.json'), 'utf8');
    const utf16 = Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    const savings = [`\ufeff\n${text.replaceAll('\n', '\r\t')}`, utf16, Buffer.from(utf16).swap16()];
    for (const saved of savings) {
      writeFileSync(stack.path('stack.json'), saved);
      expect((await stack.open()).header).toEqual(scan.header);
    }
    writeFileSync(stack.path('stack.json'), text, 'latin1');
    expect((await stack.open()).header).toEqual({ ...scan.header, warnings: [expect.stringMatching(/not UTF-8/)] });
    for (const typed of ['0,5', 'NaN']) {
      writeFileSync(stack.path('stack.json'), text.replace('"offset":0.5', `"offset":${typed}`));
      await expect(stack.open()).rejects.toThrow(/stack.json: line 15: it is not valid JSON/);
    }
  });

  it('needs no checksums, so that other programs can write a stack', async () => {
    const scan = smallScan(allCells().slice(7));
    const stack = await stackOf(scan);
    stack.editManifest((manifest) =>
      Object.assign(manifest, { checksum: undefined, later: 1 }).layers[0].images.splice(0),
    );
    await expectSameRecords(await stack.open(), scan);
  });

  it.each<[string, string, (manifest) => unknown]>([
    ['unsupported', 'version 2, from a newer Scanfold', (m) => Object.assign(m, { version: 2, grid: 'other' })],
    ['unsupported', 'this is not an image stack', (m) => (m.format = 'other')],
    ['damaged', '"grid/rows": expected number', (m) => (m.grid.rows = '12')],
    ['damaged', '"fields/2/storage": expected one of int8', (m) => (m.fields[2].storage = 'constructor')],
    ['damaged', '"fields/2": its limits do not fit', (m) => (m.fields[2].minimum = 0.5)],
    ['damaged', '"pose": expected a translation', (m) => m.pose.rotation.pop()],
    ['damaged', 'within the stack', (m) => (m.fields[2].image = '../x.tif')],
    ['damaged', 'within the stack', (m) => (m.fields[2].image = 'C:x.tif')],
    ['damaged', 'within the stack', (m) => (m.layers[0].folder = '..')],
    ['damaged', 'within the stack', blobAt('/stack.json')],
    ['damaged', 'within the stack', blobAt('a\\..\\..\\b')],
    ['io', 'absent.jpg: no such file', blobAt('absent.jpg')],
    ['damaged', 'two have the same name', (m) => (m.fields[3].name = m.fields[2].name)],
    ['damaged', 'two have the same image', (m) => (m.fields[3].image = 'x.tif')],
    ['damaged', '"cartesianX" has no image', (m) => delete m.fields[2].image],
    ['damaged', '"color.png" must hold one field, or three', (m) => m.fields.splice(7, 1)],
    ['damaged', 'the role row', (m) => m.fields.splice(1, 1)],
    ['damaged', '241 records do not fit', (m) => m.layers[0].records++],
    ['damaged', 'mask.png shows 240 records, but stack.json counts 239', (m) => m.layers[0].records--],
    ['damaged', 'the index -1 does not fit', (m) => (m.grid.firstRow = -1)],
    ['limit', 'over the limit', (m) => (m.grid.rows = m.grid.columns = 1e6)],
    ['limit', 'nested deeper', (m) => (m.metadata = nested(200))],
  ])('is refused as %s: %s', async (kind, reason, edit) => {
    const stack = await stackOf(smallScan());
    stack.editManifest(edit);
    await expect(stack.open().then(readColumns)).rejects.toMatchObject({
      kind,
      message: expect.stringContaining(reason),
    });
  });
});

describe('images', () => {
  it.skipIf(process.platform === 'win32')('may not be links out of the stack', async () => {
    const stack = await stackOf(smallScan());
    copyFileSync(stack.path('x.tif'), stack.path('../x.tif'));
    rmSync(stack.path('x.tif'));
    symlinkSync('../x.tif', stack.path('x.tif'));
    await expect(stack.open()).rejects.toThrow('x.tif: it is a link to a file outside the stack');
  });

  it.each(['x.tif', 'color.png'])('are refused by name when %s is damaged or cut short', async (file) => {
    const stack = await stackOf(smallScan());
    const refusal = { kind: 'damaged', place: { file: stack.path(file) } };
    const bytes = readFileSync(stack.path(file));
    bytes[70] ^= 4;
    writeFileSync(stack.path(file), bytes);
    await expect(stack.open().then(readColumns)).rejects.toMatchObject(refusal);
    truncateSync(stack.path(file), 60);
    await expect(stack.open()).rejects.toMatchObject(refusal);
  });
});
