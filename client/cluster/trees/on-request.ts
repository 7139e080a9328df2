import { formatFromNow } from '../../../core/slurm/time';
import { MUTED, withFooter, type Row, type Rows } from './row';

export interface Answer<T> {
  readonly value: T;
  readonly readAt: number;
}

/**
 * Answers that cost a Slurm command of their own. Each is asked for when its row is first opened, and again
 * only after the user's next refresh or action, never by a poll.
 */
export class OnRequest<T> {
  private readonly answers = new Map<string, Promise<Answer<T>>>();

  get(key: string, ask: () => Promise<T>): Promise<Answer<T>> {
    const answer = this.answers.get(key) ?? ask().then((value) => ({ value, readAt: Date.now() }));
    this.answers.set(key, answer);
    return answer;
  }

  clear(): void {
    this.answers.clear();
  }
}

/** Says how old an answer's rows are, once a later poll has overtaken them. */
export function dated(rows: Rows, readAt: number, polledAt: number): Rows {
  const age: Row = {
    key: 'age',
    label: 'Read again',
    description: (now) => `last read ${formatFromNow(readAt, now)}`,
    icon: ['refresh', MUTED],
    click: 'refreshCluster',
  };
  return readAt < polledAt ? withFooter(rows, [age]) : rows;
}
