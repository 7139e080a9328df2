// The editor and the terminal each put a template's questions in their own way.

export interface Question {
  readonly prompt: string;
  /** The answer of somebody who only presses Enter. */
  readonly suggestion: string;
  readonly choices?: readonly { readonly value: string; readonly description: string }[];
  /** The answer is any number of the choices, joined by commas. */
  readonly takesMany?: boolean;
  /** What is wrong with an answer, if anything. */
  readonly check?: (answer: string) => string | undefined;
}

export type Ask = (question: Question) => Promise<string>;

export function itemsIn(answer: string): string[] {
  return answer
    .split(',')
    .map((item) => item.trim())
    .filter((item) => item !== '');
}
