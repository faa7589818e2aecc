import { TASK_MODULES } from '../../tasks.ts';

export interface TaskContext {
  /** Reaches the user once, however many tasks say it. */
  warn(message: string): void;
  /** A task that can run for more than a few tenths of a second calls this in its loop. */
  throwIfCancelled(): void;
}

type Modules = { [Name in keyof typeof TASK_MODULES]: Awaited<ReturnType<(typeof TASK_MODULES)[Name]>> };

export type TaskName = { [Name in keyof Modules]: `${Name}.${keyof Modules[Name] & string}` }[keyof Modules];

type TaskFunction<Name> = Name extends `${infer Module extends keyof Modules}.${infer Member}`
  ? Modules[Module][Member & keyof Modules[Module]]
  : never;

export type TaskInput<Name> =
  TaskFunction<Name> extends (input: infer Input, context: never) => unknown ? Input : never;

export type TaskOutput<Name> =
  TaskFunction<Name> extends (...values: never[]) => infer Output ? Awaited<Output> : never;

/** A call to be made later, on any thread. It must never be built from what a file or a request says. */
export interface Deferred {
  task: TaskName;
  input: unknown;
}

type Task = (input: unknown, context: TaskContext) => unknown;

export async function loadTask(task: TaskName): Promise<Task> {
  const [name, member] = task.split('.');
  const module: Record<string, unknown> = await TASK_MODULES[name as keyof Modules]();
  return module[member] as Task;
}

/** Runs a task on the calling thread. */
export async function runTask({ task, input }: Deferred, context: TaskContext): Promise<unknown> {
  return (await loadTask(task))(input, context);
}
