/** A closing menu hands the focus back, and would take it from a field or dialog that its item had just opened. */
export function afterClosing(): { set(action: () => unknown): void; run(): void } {
  let pending: (() => unknown) | undefined;
  return {
    set: (action) => void (pending = action),
    run() {
      if (pending) setTimeout(pending);
      pending = undefined;
    },
  };
}
