import type { QueuedOutput } from '../../core/api/pure/state.ts';
import { api } from './api.ts';
import { feed } from './feed.svelte.ts';
import { send } from './notices.svelte.ts';

const STATES = ['done', 'running', 'waiting', 'failed', 'cancelled'] as const;

/** Such as "5 done, 1 failed". */
export function describeOutcomes(outputs: readonly QueuedOutput[]): string {
  const counts = STATES.map((state) => [outputs.filter((output) => output.state === state).length, state] as const);
  return counts.flatMap(([count, state]) => (count > 0 ? `${count} ${state}` : [])).join(', ');
}

export const isUnfinished = ({ state }: QueuedOutput): boolean => state === 'waiting' || state === 'running';

export const canRetry = ({ state }: QueuedOutput): boolean => state === 'failed' || state === 'cancelled';

export const outputsOf = (batch: string): QueuedOutput[] => feed.outputs.filter((output) => output.batch === batch);

/** Acts on a batch, or on one of its outputs. */
export const steer = (
  action: 'cancel' | 'retry' | 'resume' | 'clear',
  batch: string,
  item?: number,
): Promise<boolean> => send(api.exports[action].$post({ json: { batch, item } }));
