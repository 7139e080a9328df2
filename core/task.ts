/** How long work reports its progress and learns that it should stop. */
export interface Task {
  readonly signal?: AbortSignal;
  /** `fraction` runs from 0 to 1, and is absent when the total is unknown. */
  readonly report?: (message: string, fraction?: number) => void;
  /** Whether the caller will stay and try again, so that what may pass later is no failure. */
  readonly isPatient?: boolean;
}
