// The debug adapter that an editor talks to. It answers by itself until the real one has started on its node,
// and then stands between the two, translating paths.
import { CancelledError, isCancellation, messageOf, UserError } from '../errors';
import { quoteCommand } from '../hosts/quote';
import type { Task } from '../task';
import { startAdapter, type Adapter } from './adapter';
import { SourcePaths } from './paths';
import type { Message } from './protocol';
import type { Stage } from './stage';

const MAX_SOURCE_BYTES = 8 * 1024 * 1024;

/** What both debugpy and gdb can do. The rest is announced when the adapter has said it. */
const CAPABILITIES = {
  supportsConfigurationDoneRequest: true,
  supportsConditionalBreakpoints: true,
  supportsHitConditionalBreakpoints: true,
  supportsFunctionBreakpoints: true,
  supportsLogPoints: true,
  supportsEvaluateForHovers: true,
  supportsSetVariable: true,
  exceptionBreakpointFilters: [
    { filter: 'raised', label: 'Raised Exceptions', default: false },
    { filter: 'uncaught', label: 'Uncaught Exceptions', default: true },
  ],
};

/** To stop is to give the allocation back, and to restart is to take today's code again. */
const WITHHELD = {
  supportsRestartRequest: false,
  supportsTerminateRequest: false,
  supportTerminateDebuggee: false,
  exceptionBreakpointFilters: undefined,
};

/** Another process would need a connection of its own, and would hang waiting for it. */
const DEBUGPY = { console: 'internalConsole', redirectOutput: true, subProcess: false };

export interface SessionOptions {
  readonly send: (message: Message) => void;
  readonly setStage: (task: Task) => Promise<Stage>;
  /** Wraps the time until the debugger is up, for an editor that has its own way to show and cancel it. */
  readonly showWait?: <T>(wait: (task: Task) => Promise<T>) => Promise<T>;
  /** Likewise for why it could not start, or broke off. */
  readonly showFailure?: (error: unknown) => void;
}

export class DebugSession {
  /** Why it could not start, or broke off. */
  failure: unknown;
  private readonly stopping = new AbortController();
  private life: Promise<void> | undefined;
  private live: { stage: Stage; adapter: Adapter; paths: SourcePaths } | undefined;
  private initialize: Message = { seq: 0, type: 'request', command: 'initialize' };
  /** The adapter's `launch`, until it is time to send it. */
  private launch: Message | undefined;
  /** Requests that came before the adapter could take them; null once it can. */
  private early: Message[] | null = [];
  private readonly unanswered = new Map<number | undefined, Message>();
  private lastSeq = 0;
  private hasTerminated = false;

  constructor(private readonly options: SessionOptions) {}

  receive(request: Message): void {
    if (request.type !== 'request') return;
    this.unanswered.set(request.seq, request);
    if (request.command === 'initialize') {
      this.initialize = request;
      this.answer(request, CAPABILITIES);
    } else if (request.command === 'disconnect' || request.command === 'terminate') {
      this.answer(request);
      void this.close();
    } else if (this.stopping.signal.aborted) this.refuse(request, new CancelledError());
    else if (request.command === 'launch' || request.command === 'attach') this.life ??= this.run(request);
    else if (this.early) this.early.push(request);
    else this.toAdapter(request);
  }

  /** Resolves once nothing is left queued, running or staged. */
  async close(): Promise<void> {
    this.stopping.abort();
    await this.life;
  }

  private async run(launch: Message): Promise<void> {
    const { setStage, showWait = <T>(wait: (task: Task) => Promise<T>) => wait({}) } = this.options;
    const made: { stage?: Stage; adapter?: Adapter } = {};
    try {
      const { stage, adapter } = await showWait(async (shown) => {
        const task = this.taskWith(shown);
        const stage = (made.stage = await setStage(task));
        for (const note of [...stage.notes, quoteCommand(stage.prefix)]) this.say(note);
        const listeners = {
          onMessage: (message: Message) => this.fromAdapter(message),
          onText: (text: string) => this.say(text),
        };
        return { stage, adapter: (made.adapter = await startAdapter(stage, listeners, task)) };
      });
      this.begin(stage, adapter, launch);
      const stop = () => void adapter.stop();
      this.stopping.signal.addEventListener('abort', stop);
      if (this.stopping.signal.aborted) stop();
      const status = await adapter.ended;
      if (!this.stopping.signal.aborted) {
        throw new UserError(
          `The debugger on ${adapter.greeting.node} ended by itself, with status ${status}.`,
          'Its job may have reached a limit or been cancelled: see the debug console.',
        );
      }
    } catch (error) {
      if (!isCancellation(error)) this.failure = error;
    }
    this.stopping.abort();
    await made.adapter?.stop();
    if (this.failure) {
      this.say(messageOf(this.failure), 'stderr');
      this.options.showFailure?.(this.failure);
    }
    for (const request of this.unanswered.values())
      this.refuse(request, this.failure ?? new CancelledError());
    if (!this.hasTerminated) this.emit({ type: 'event', event: 'terminated' });
    await made.stage
      ?.clear()
      .catch(() => this.say('The scratch folder stays until the experiment is deleted.'));
  }

  private taskWith({ signal, report }: Task): Task {
    let last: string | undefined;
    return {
      signal: AbortSignal.any([this.stopping.signal, ...(signal ? [signal] : [])]),
      report: (message, fraction) => {
        if (this.live) return;
        if (fraction === undefined && message !== last) this.say((last = message));
        report?.(message, fraction);
      },
    };
  }

  private begin(stage: Stage, adapter: Adapter, launch: Message): void {
    const { greeting } = adapter;
    this.live = { stage, adapter, paths: new SourcePaths(stage, greeting) };
    for (const note of [`Debugging with ${greeting.adapter} on ${greeting.node}.`, ...greeting.notes])
      this.say(note);
    const { noDebug, justMyCode, stopOnEntry } = launch.arguments ?? {};
    const wishes =
      greeting.adapter === 'gdb'
        ? { stopAtBeginningOfMainSubprogram: stopOnEntry }
        : { ...DEBUGPY, noDebug, justMyCode, stopOnEntry };
    this.launch = { ...launch, command: 'launch', arguments: { ...wishes, ...greeting.launch } };
    // The adapter's requests would be about the host, where the editor is not.
    const alone = {
      supportsRunInTerminalRequest: false,
      supportsStartDebuggingRequest: false,
      pathFormat: 'path',
    };
    adapter.send({
      ...this.initialize,
      arguments: { adapterID: 'trellis', ...this.initialize.arguments, ...alone },
    });
  }

  private toAdapter(request: Message): void {
    if (!this.live) return;
    const { stage, adapter, paths } = this.live;
    const file = request.command === 'source' ? paths.fileOf(request.arguments?.sourceReference) : undefined;
    if (file !== undefined) {
      stage.host.read([{ path: file, maxBytes: MAX_SOURCE_BYTES }]).then(
        ([part]) =>
          part
            ? this.answer(request, { content: part.data.toString() })
            : this.refuse(request, `${file} is not on ${stage.host.name ?? ''}.`),
        (error: unknown) => this.refuse(request, error),
      );
      return;
    }
    // gdb 15 starts the program at `launch`, so that must follow the breakpoints.
    if (request.command === 'configurationDone') this.sendLaunch();
    const isGdbFilter = request.command === 'setExceptionBreakpoints' && adapter.greeting.adapter === 'gdb';
    const wanted: unknown = request.arguments?.filters;
    const filters = Array.isArray(wanted) && wanted.includes('raised') ? ['throw'] : [];
    adapter.send(isGdbFilter ? { ...request, arguments: { filters } } : paths.toHost(request));
  }

  private fromAdapter(message: Message): void {
    if (!this.live || message.body?.category === 'telemetry') return;
    const { adapter, paths } = this.live;
    if (message.type === 'response' && message.command === 'initialize') {
      this.emit({
        type: 'event',
        event: 'capabilities',
        body: { capabilities: { ...message.body, ...WITHHELD } },
      });
      if (adapter.greeting.adapter === 'debugpy') this.sendLaunch();
      const early = this.early ?? [];
      this.early = null;
      for (const request of early) this.toAdapter(request);
      return;
    }
    this.emit(paths.toEditor(message));
    this.hasTerminated ||= message.event === 'terminated';
    // An editor that lingers must not hold the allocation.
    if (this.hasTerminated || (message.command === 'launch' && message.success === false))
      this.stopping.abort();
  }

  private sendLaunch(): void {
    if (this.launch) this.live?.adapter.send(this.launch);
    this.launch = undefined;
  }

  private answer({ seq, command }: Message, body?: Message['body']): void {
    this.emit({ type: 'response', request_seq: seq, command, success: true, body });
  }

  private refuse({ seq, command }: Message, why: unknown): void {
    const isSilent = isCancellation(why) || (why === this.failure && this.options.showFailure !== undefined);
    const message = isCancellation(why) ? 'cancelled' : messageOf(why);
    // In `format`, braces would be taken for variables.
    const error = { id: 1, format: '{why}', variables: { why: message }, showUser: !isSilent };
    this.emit({ type: 'response', request_seq: seq, command, success: false, message, body: { error } });
  }

  private say(text: string, category = 'console'): void {
    if (text.trim())
      this.emit({ type: 'event', event: 'output', body: { category, output: `${text.trimEnd()}\n` } });
  }

  private emit(message: Message): void {
    if (message.type === 'response' && !this.unanswered.delete(message.request_seq)) return;
    this.options.send({ ...message, seq: ++this.lastSeq });
  }
}
