import { UserError } from '../../errors';

/** An `#SBATCH` line that sbatch reads back as exactly these words. */
export function directive(...words: string[]): string {
  const broken = words.find((word) => /[\n\r\0]/.test(word));
  if (broken !== undefined) {
    throw new UserError(`Slurm cannot be given ${JSON.stringify(broken)}.`, 'Remove the line break from it.');
  }
  return `#SBATCH ${words.map(quote).join(' ')}`;
}

/** A folder as the start of `--output`, where `%` would begin a pattern. */
export function literalFolder(path: string): string {
  if (path.includes('\\')) {
    throw new UserError(
      `Slurm cannot write its output to ${path}: a backslash turns off its file name patterns.`,
      'Choose an output_folder without one.',
    );
  }
  return path.replaceAll('%', '%%');
}

/** sbatch has rules of its own: quotes group, a backslash protects one character, and nothing is expanded. */
function quote(word: string): string {
  const [, option = '', value = ''] = /^(--[\w-]+=)?(.*)$/s.exec(word) ?? [];
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `${option}"${value.replace(/["'\\#]/g, '\\$&')}"`;
}
