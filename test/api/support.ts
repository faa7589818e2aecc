import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { hc } from 'hono/client';
import { expect, onTestFinished, vi } from 'vitest';
import type { Job } from '../../core/base/jobs/job.ts';
import { EMPTY_STATE, updatedState, type WindowState } from '../../core/api/pure/state.ts';
import { createApi, type Routes } from '../../core/api/routes/index.ts';
import { writeScan } from '../project/support.ts';
import { tempFolder } from '../support/scans.ts';

/** An API with a stand-in for the window, which follows the feed as the real one does. */
export async function startApi(root = tempFolder(), browse = false) {
  const log: string[] = [];
  const api = createApi({ dataFolder: join(root, 'data'), browse, log: (line) => log.push(line) });
  const client = hc<Routes>('http://app/api', {
    fetch: (url: string, init?: RequestInit) => api.fetch(new Request(url, init)),
  } as never);
  let closing: Promise<void> | undefined;
  const close = () => (closing ??= api.close());
  onTestFinished(close);

  let state = EMPTY_STATE;
  const { body } = await client.window.events.$get();
  const decoder = new TextDecoder();
  void body!.pipeTo(
    new WritableStream({ write: (line) => void (state = updatedState(state, JSON.parse(decoder.decode(line)))) }),
  );
  const until = async (condition: (state: WindowState) => unknown) => {
    await vi.waitUntil(() => condition(state), { timeout: 60_000, interval: 10 });
    return state;
  };
  const ready = (count: number) =>
    until(({ stations }) => stations.length === count && stations.every((station) => station.state === 'ready'));
  const granted = (...steps: string[]) => (api.grant(join(root, ...steps)), join(root, ...steps));
  return { root, api, client, log, close, until, ready, granted };
}

/** An untitled project with the two indexed stations of `hall.e57`. */
export async function startWithStations() {
  const app = await startApi();
  const source = await writeScan(join(app.root, 'hall.e57'), 2);
  await app.api.open([source]);
  const state = await app.ready(2);
  return { ...app, source, state, folder: state.values.project!.path };
}

export async function ok<T>(call: Promise<{ status: number; json(): Promise<T> }>) {
  const reply = await call;
  const body = await reply.json();
  expect(reply.status, JSON.stringify(body)).toBe(200);
  return body;
}

export const station = (id: number) => ({ param: { id: String(id) } });

/** Stands in for heavy work, and ends only by being cancelled. */
export async function stall(job: Job): Promise<never> {
  for (;;) {
    await setTimeout(5);
    job.throwIfCancelled();
  }
}
