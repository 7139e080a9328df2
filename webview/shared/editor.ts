// The page's link to the extension, and the state that the editor keeps for it.
import type { PageLifecycle, Tagged } from '../../core/pages/messages';

const editor = acquireVsCodeApi<Record<string, unknown>>();

/** Starts listening, tells the extension that the page has loaded, and returns the function that sends. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- Callers name both unions.
export function connect<ToPage extends Tagged, FromPage extends Tagged>(
  receive: (message: ToPage) => void,
): (message: FromPage) => void {
  const send = (message: FromPage | PageLifecycle) => editor.postMessage(message);
  const crashed = (cause: unknown) =>
    send({ type: 'crashed', message: (cause instanceof Error && cause.stack) || String(cause) });
  window.addEventListener('message', (event: MessageEvent<ToPage>) => {
    if (event.origin === window.origin) receive(event.data);
  });
  window.addEventListener('error', (event) => crashed(event.error ?? event.message));
  window.addEventListener('unhandledrejection', (event) => crashed(event.reason));
  send({ type: 'loaded' });
  return send;
}

export interface SavedState<State> {
  readonly value: State;
  update(changes: Partial<State>): void;
}

/**
 * JSON state that outlives hiding the panel and reloading the window; a page has one. Raise `version` when
 * a field changes its meaning: what another version saved is dropped.
 */
export function savedState<State extends object>(version: number, defaults: State): SavedState<State> {
  const saved = editor.getState();
  let value: State = saved?.version === version ? { ...defaults, ...saved } : defaults;
  return {
    get value() {
      return value;
    },
    update(changes) {
      value = { ...value, ...changes };
      editor.setState({ ...value, version });
    },
  };
}
