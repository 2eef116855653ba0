import { useEffect, useState } from "preact/hooks";

export interface Loaded<T> {
  value?: T;
  error?: Error;
  reload: () => void;
}

/** Loads again whenever `key` changes. A reply for an older key is never shown; a reload keeps the value in view. */
export function useLoad<T>(key: string, load: (signal: AbortSignal) => Promise<T>): Loaded<T> {
  const [state, setState] = useState<{ key?: string; value?: T; error?: Error }>({});
  const [attempt, setAttempt] = useState(0);
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    load(signal).then(
      (value) => signal.aborted || setState({ key, value }),
      (error: Error) => signal.aborted || setState({ key, error }),
    );
    return () => controller.abort();
  }, [key, attempt]);
  const reload = (): void => {
    setState((old) => ({ ...old, error: undefined }));
    setAttempt((count) => count + 1);
  };
  return state.key === key ? { ...state, reload } : { reload };
}

export function useEvent(name: string, listener: () => void): void {
  useEffect(() => {
    addEventListener(name, listener);
    return () => removeEventListener(name, listener);
  }, [name]);
}

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · vsbdf2`;
  }, [title]);
}

export function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    setTimeout(() => (signal.aborted ? reject(signal.reason) : resolve()), milliseconds);
  });
}
