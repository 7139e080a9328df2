/** A failure that the user can mend. Entry points show it without a stack; anything else is our bug. */
export class UserError extends Error {
  /**
   * @param reason What went wrong, as a sentence. Another tool's refusal is quoted in its own words.
   * @param nextStep What to do about it, as a sentence.
   */
  constructor(
    readonly reason: string,
    readonly nextStep: string,
    options?: ErrorOptions,
  ) {
    super(`${reason} ${nextStep}`, options);
  }
}

/** The user stopped the action or dismissed a prompt. Entry points stay silent about it. */
export class CancelledError extends Error {
  constructor() {
    super('Cancelled.');
  }
}

export function isCancellation(error: unknown): boolean {
  return error instanceof CancelledError || (error instanceof Error && error.name === 'AbortError');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `ENOENT`-style code of a system error. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
