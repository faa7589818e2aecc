import { randomUUID } from 'node:crypto';
import { withJob, type Job, type JobSettings } from '../base/jobs/job.ts';
import type { Activity } from './pure/state.ts';

interface Running {
  activity: Activity;
  controller: AbortController;
  ended: Promise<unknown>;
}

/** The jobs that the status bar shows and can cancel. */
export class Activities {
  readonly #running = new Map<string, Running>();
  readonly #onChange: () => void;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  /** One without a label is too short to show. */
  get list(): Activity[] {
    return [...this.#running.values()].flatMap(({ activity }) => (activity.label ? { ...activity } : []));
  }

  run<T>(
    label: string,
    work: (job: Job) => Promise<T>,
    onWarning?: JobSettings['onWarning'],
    onNote?: JobSettings['onNote'],
  ): Promise<T> {
    const activity: Activity = { id: randomUUID(), label, detail: '', fraction: 0 };
    const controller = new AbortController();
    const onProgress = ({ stage, fraction }: { stage: string; fraction: number }): void => {
      Object.assign(activity, { detail: stage, fraction });
      this.#onChange();
    };
    const result = withJob({ signal: controller.signal, onProgress, onWarning, onNote }, work).finally(() => {
      this.#running.delete(activity.id);
      this.#onChange();
    });
    this.#running.set(activity.id, { activity, controller, ended: Promise.allSettled([result]) });
    this.#onChange();
    return result;
  }

  cancel(id: string): void {
    this.#running.get(id)?.controller.abort();
  }

  async cancelAll(): Promise<void> {
    const running = [...this.#running.values()];
    for (const { controller } of running) controller.abort();
    await Promise.all(running.map(({ ended }) => ended));
  }
}
