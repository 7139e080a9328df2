/**
 * Answers that cost a Slurm command of their own. Each is asked for when its row is first opened, and again
 * only after the user's next refresh or action, never by a poll.
 */
export class OnRequest<T> {
  private readonly answers = new Map<string, Promise<T>>();

  get(key: string, ask: () => Promise<T>): Promise<T> {
    const answer = this.answers.get(key) ?? ask();
    this.answers.set(key, answer);
    return answer;
  }

  clear(): void {
    this.answers.clear();
  }
}
