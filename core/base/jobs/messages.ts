import { cancelled, locate, ScanfoldError, type ErrorKind, type Place } from '../errors.ts';
import type { Deferred, TaskContext } from './task.ts';

export interface TaskRequest {
  call: Deferred;
  cancelFlag: Int32Array;
}

export type Failure = { kind: ErrorKind; reason: string; place: Place } | { message: string; stack?: string };

export type WorkerReply = { warnings: string[] } & ({ output: unknown } | { failure: Failure });

/** Cloning an error drops its class, so it crosses threads as data. */
export function toFailure(thrown: unknown): Failure {
  const error = locate(thrown);
  if (error instanceof ScanfoldError) return { kind: error.kind, reason: error.reason, place: error.place };
  return error instanceof Error ? { message: error.message, stack: error.stack } : { message: String(error) };
}

export function fromFailure(failure: Failure): Error {
  if ('kind' in failure) return new ScanfoldError(failure.kind, failure.reason, failure.place);
  return Object.assign(new Error(failure.message), { stack: failure.stack });
}

export function taskContext(cancelFlag: Int32Array, warn: (message: string) => void): TaskContext {
  return {
    warn,
    throwIfCancelled() {
      if (Atomics.load(cancelFlag, 0) !== 0) throw cancelled();
    },
  };
}
