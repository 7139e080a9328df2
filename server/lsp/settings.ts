import type { Connection, InitializeParams } from 'vscode-languageserver';
import { z } from 'zod';
import type { ClusterContext } from '../../core/language/messages';
import { nearestRelease, parseRelease } from '../../core/slurm/releases';
import type { LanguageSettings } from '../workspace';

const DEFAULT_DEBOUNCE_MS = 120;

/** The `trellis` section of an editor's settings. A value that does not fit counts as absent. */
const sectionSchema = z
  .object({
    slurm: z.object({ version: z.string().transform(parseRelease).optional() }).catch({}),
    gourd: z.object({ strict: z.boolean().optional() }).catch({}),
    sbatch: z.object({ pluginOptions: z.array(z.string()).optional() }).catch({}),
    debounceMs: z.number().min(0).max(10_000).catch(DEFAULT_DEBOUNCE_MS),
  })
  .catch({ slurm: {}, gourd: {}, sbatch: {}, debounceMs: DEFAULT_DEBOUNCE_MS });
type Section = z.output<typeof sectionSchema>;

/** The user's settings, however the client hands them over: when asked, as they change, or once at the start. */
export class Settings {
  cluster: ClusterContext = { remote: false };
  private readonly initial: Section;
  private readonly canAsk: boolean;
  private pushed: Section | undefined;
  private readonly asked = new Map<string, Promise<Section | undefined>>();

  constructor(
    private readonly connection: Connection,
    params: InitializeParams,
  ) {
    this.initial = sectionSchema.parse(params.initializationOptions);
    this.canAsk = params.capabilities.workspace?.configuration === true;
  }

  get debounceMs(): number {
    return this.initial.debounceMs;
  }

  async of(uri: string): Promise<LanguageSettings> {
    const sections = [await this.ask(uri), this.pushed, this.initial];
    const first = <T>(pick: (section: Section) => T | undefined) =>
      sections.map((section) => section && pick(section)).find((value) => value !== undefined);
    return {
      slurmVersion: nearestRelease(first((section) => section.slurm.version) ?? this.cluster.facts?.release),
      strict: first((section) => section.gourd.strict) ?? false,
      pluginOptions: first((section) => section.sbatch.pluginOptions),
      remote: this.cluster.remote,
      cluster: this.cluster.facts,
    };
  }

  /** Takes the `settings` of a `workspace/didChangeConfiguration`, which may be null. */
  change(settings: unknown): void {
    this.pushed = z.object({ trellis: sectionSchema }).safeParse(settings).data?.trellis;
    this.asked.clear();
  }

  forget(uri: string): void {
    this.asked.delete(uri);
  }

  private ask(scopeUri: string): Promise<Section | undefined> | undefined {
    if (this.canAsk && !this.asked.has(scopeUri)) {
      const answer = this.connection.workspace.getConfiguration({ scopeUri, section: 'trellis' });
      this.asked.set(
        scopeUri,
        answer.then(
          (section) => sectionSchema.parse(section),
          () => undefined,
        ),
      );
    }
    return this.asked.get(scopeUri);
  }
}
