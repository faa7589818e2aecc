import { locate, type Place } from '../../core/base/errors.ts';
import { withJob } from '../../core/base/jobs/job.ts';
import { describeScan, summariseScan } from '../../core/operations/describe.ts';
import type { ScanInfo } from '../../core/scan/info.ts';
import type { InputOptions } from '../../core/formats/inputs.ts';
import type { ExportStation } from '../../core/export/station.ts';
import { infoText } from './info-text.ts';
import { warnScanless, withInputs, workAloneBelow } from './inputs.ts';
import type { Terminal } from './terminal.ts';

interface InfoFlags extends InputOptions {
  stats?: boolean;
  json?: boolean;
}

/** Small stations are one task each, so several are decoded at once to fill the cores. */
const SIDE_BY_SIDE = { stations: 32, records: 2_000_000 };

/** One thread reads this much in about the time that it would lose to starting others. */
const SHORT_READ_BYTES = 256 << 20;

const placeOf = ({ file, name }: ExportStation): Place => ({ file, scan: name });

async function describe(station: ExportStation, stats: boolean, terminal: Terminal): Promise<ScanInfo> {
  const found: string[] = [];
  const settings = { ...terminal.watch(placeOf(station)), onWarning: (warning: string) => found.push(warning) };
  const info = await withJob(settings, async (job) => {
    const scan = await station.load(job, false);
    return stats ? summariseScan(scan, job) : describeScan(scan);
  });
  return { ...info, warnings: [...new Set([...info.warnings, ...found])] };
}

function* inGroups(stations: readonly ExportStation[]): Generator<ExportStation[]> {
  for (let first = 0, end = 1; first < stations.length; first = end++) {
    let records = stations[first].records;
    while (
      end < stations.length &&
      end - first < SIDE_BY_SIDE.stations &&
      (records += stations[end].records) <= SIDE_BY_SIDE.records
    )
      end++;
    yield stations.slice(first, end);
  }
}

export function info(words: string[], { stats, json, ...reading }: InfoFlags, terminal: Terminal): Promise<void> {
  workAloneBelow(SHORT_READ_BYTES, words);
  return withInputs(
    words,
    terminal,
    async ({ stations, scanless }) => {
      for (const file of scanless) warnScanless(file, terminal);
      const described: ScanInfo[] = [];
      for (const group of inGroups(stations)) {
        const outcomes = await Promise.allSettled(group.map((station) => describe(station, Boolean(stats), terminal)));
        outcomes.forEach((outcome, at) => {
          if (outcome.status === 'rejected') return terminal.fail(locate(outcome.reason, placeOf(group[at])));
          for (const warning of outcome.value.warnings) terminal.warn(warning, placeOf(group[at]));
          if (!json) terminal.print(`${described.length > 0 ? '\n' : ''}${infoText(outcome.value)}`);
          described.push(outcome.value);
        });
      }
      if (json) terminal.printJson(described);
    },
    reading,
  );
}
