import { StringDecoder } from 'node:string_decoder';
import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import { isCancellation, messageOf } from '../../core/errors';
import type { Conversation, TerminalSize } from '../../core/hosts/conversation';
import type { Host } from '../../core/hosts/host';
import { quoteCommand } from '../../core/hosts/quote';
import { openShell, type ShellPlan } from '../../core/shell/shell';

/** VS Code does not say when it has drawn what it was given, so a flood is slowed by the clock. */
const DRAWING_MS = 40;
/** What leaves a shell on purpose. */
const GOODBYE = /(^|\r)(exit|logout)[ \d]*\r$|\x04$/; // eslint-disable-line no-control-regex
const KEPT_KEYS = 16;

/** A terminal of the editor, on a shell of a host. One that ends by itself stays, so that the reason can be read. */
export class ShellTerminal implements vscode.Pseudoterminal {
  private readonly written = new vscode.EventEmitter<string>();
  private readonly closed = new vscode.EventEmitter<void>();
  private conversation?: Promise<Conversation>;
  private lastKeys = '';
  private hasEnded = false;

  readonly onDidWrite = this.written.event;
  readonly onDidClose = this.closed.event;

  /** @param onChange Called when the queue may have changed. */
  constructor(
    private readonly host: Host,
    private readonly plan: ShellPlan,
    private readonly onChange: () => void,
  ) {}

  open(dimensions: vscode.TerminalDimensions = { columns: 80, rows: 24 }): void {
    if (this.plan.prefix.length > 0) this.note(quoteCommand(this.plan.prefix));
    const decoder = new StringDecoder();
    let isFirst = true;
    this.conversation = openShell(this.host, this.plan, {
      terminal: sizeOf(dimensions),
      env: { TERM: 'xterm-256color' },
      onOutput: (data) => {
        if (isFirst) this.onChange();
        isFirst = false;
        this.written.fire(decoder.write(data));
        return sleep(DRAWING_MS);
      },
    });
    void this.awaitEnd(this.conversation);
  }

  handleInput(data: string): void {
    if (this.hasEnded) this.closed.fire();
    this.lastKeys = (this.lastKeys + data).slice(-KEPT_KEYS);
    this.tell((conversation) => conversation.write(data));
  }

  setDimensions(dimensions: vscode.TerminalDimensions): void {
    this.tell((conversation) => conversation.resize(sizeOf(dimensions)));
  }

  close(): void {
    this.tell((conversation) => conversation.hangUp());
  }

  private async awaitEnd(conversation: Promise<Conversation>): Promise<void> {
    try {
      const status = await (await conversation).ended;
      this.onChange();
      if (GOODBYE.test(this.lastKeys)) this.closed.fire();
      else this.note(`\nThe session has ended, with status ${status}. Press a key to close this terminal.`);
    } catch (error) {
      const reason = isCancellation(error) ? 'Trellis was disconnected.' : messageOf(error);
      this.note(
        `\n${reason}${this.plan.allocates ? ' The allocation is given back.' : ''} Press a key to close this terminal.`,
      );
    }
    this.hasEnded = true;
  }

  /** A failure to start is told by `awaitEnd`. */
  private tell(what: (conversation: Conversation) => void): void {
    this.conversation?.then(what, () => undefined);
  }

  private note(text: string): void {
    this.written.fire(`\x1b[2m${text.replace(/[^\P{Cc}\n]/gu, ' ').replaceAll('\n', '\r\n')}\x1b[0m\r\n`);
  }
}

function sizeOf({ columns, rows }: vscode.TerminalDimensions): TerminalSize {
  return [columns, rows];
}
