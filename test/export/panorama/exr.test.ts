import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { FloatType } from 'three';
import { EXRLoader } from 'three/examples/jsm/loaders/EXRLoader.js';
import { describe, expect, test } from 'vitest';
import { memoryScan } from '../../../core/scan/memory-scan.ts';
import { sampleScans } from '../../../core/project/sample/sample.ts';
import { run } from '../../formats/images/support.ts';
import { cellScan, sweptCells } from '../../support/grids.ts';
import { readColumns } from '../../support/scans.ts';
import { lacks } from '../../support/tools.ts';
import { panorama, panoramaImage, panoramaValues } from './support.ts';

const [columns, rows] = [300, 275];
const [sample] = sampleScans({ columns, rows, stations: 1 });

/** Has OpenEXR's own library unpack a file into one uncompressed tile, and takes the channels from that. */
function channelsOf(path: string) {
  const header = run('exrheader', path).toString();
  const names = [...header.matchAll(/^ +(\S+), 32-bit floating-point/gm)].map(([, name]) => name);
  run('exrmaketiled', '-z', 'none', '-t', String(columns), String(rows), path, `${path}.plain`);
  const all = new Float32Array(
    new Uint8Array(readFileSync(`${path}.plain`).subarray(-4 * columns * rows * names.length)).buffer,
  );
  const plane = (n: number) =>
    Float32Array.from(
      { length: columns * rows },
      (_, at) => all[(Math.floor(at / columns) * names.length + n) * columns + (at % columns)],
    );
  return { header, channels: Object.fromEntries(names.map((name, n) => [name, plane(n)])) };
}

describe.skipIf(lacks('exrinfo'))('with the OpenEXR tools', () => {
  test('one file holds all attributes under their customary names, with the values of the TIFFs', async () => {
    const attribute = ['color', 'intensity', 'range', 'x', 'normal', 'rowIndex'];
    const { files, path, warnings } = await panorama(sample, { format: 'exr', attribute });
    expect([files, warnings]).toEqual([['out.exr'], []]);
    // The exit status of exrinfo 3.1.5 differs from run to run on one file, so what it prints must tell.
    const { stdout, stderr } = spawnSync('exrinfo', ['-s', path('out.exr')], { encoding: 'utf8' });
    expect([stdout, stderr]).toEqual([expect.stringContaining(`${columns} x ${rows}`), '']);
    const { channels } = channelsOf(path('out.exr'));
    expect(Object.keys(channels).join(' ')).toBe('A B G N.X N.Y N.Z P.X R Z intensity.Y rowIndex.Y');
    for (const [id, name] of Object.entries({ range: 'Z', x: 'P.X', normal: 'N.X', intensity: 'intensity.Y' })) {
      const { values } = await panoramaValues(sample, id);
      expect(channels[name].every((value, at) => Object.is(value, Math.fround(values[at])))).toBe(true);
    }
    expect(channels.A.includes(0)).toBe(true);
    expect(channels.A.every((alpha, at) => alpha === +!Number.isNaN(channels.Z[at]))).toBe(true);
  });

  test('coordinates keep millimetres at UTM, long names fit, and rounding is reported', async () => {
    const plain = cellScan(
      columns,
      rows,
      sweptCells(columns, rows, (column, row) => [column / 100, row / 400]),
    );
    const name = 'ext:a name of more than thirty-one bytes';
    const data = Object.values(await readColumns(plain));
    const scan = memoryScan(
      {
        ...plain.header,
        fields: [...plain.header.fields, { name, storage: 'float64' }],
        pose: { rotation: [1, 0, 0, 0], translation: [0, 5_240_800.123, 0] },
      },
      [...data, data[2]],
    );
    const { path, warnings } = await panorama(scan, { format: 'exr', attribute: ['y', name], orientation: 'index' });
    const { header, channels } = channelsOf(path('out.exr'));
    const file = readFileSync(path('out.exr'));
    const offset = file.readDoubleLE(file.indexOf('positionOffset\0v3d\0') + 31);
    expect(header).toContain('positionOffset (type v3d)');
    expect(channels['P.Y'][0] + offset).toBeCloseTo(5_240_800.123, 5);
    expect(channels['ext_a_name_of_more_than_thirty_one_bytes.Y'][0]).toBe(5);
    expect(warnings).toEqual([
      expect.stringMatching(/rounded to 32-bit/),
      expect.stringMatching(/relative to 0, 5240803, 0/),
    ]);
  });
});

test("three's reader finds the colour in linear light, with premultiplied alpha", async () => {
  const file = new Uint8Array(readFileSync((await panorama(sample, { format: 'exr' })).path('out.exr')));
  const data = new EXRLoader().setDataType(FloatType).parse(file.buffer).data as Float32Array;
  const png = await panoramaImage(sample);
  const linear = (level: number) => (level < 11 ? level / 255 / 12.92 : ((level / 255 + 0.055) / 1.055) ** 2.4);
  let worst = 0;
  for (let at = 0; at < columns * rows; at++) {
    // This reader puts the bottom row first.
    png.at(at % columns, rows - 1 - Math.floor(at / columns)).forEach((level, channel) => {
      worst = Math.max(worst, Math.abs(data[4 * at + channel] - linear(level)));
    });
  }
  expect(worst).toBeLessThan(1e-6);
});
