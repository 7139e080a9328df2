import { hostname as ownHostname, homedir, userInfo } from 'node:os';
import type { ConfigFile, Directive } from './config-file';
import { matchesPatterns } from './patterns';

const ROUTING =
  /^(hostname|port|user|proxy\w+|include|canonicalizehostname|requiredrsasize|\w*(hostkey(alias|algorithms|checking)|revokedhostkeys|knownhosts(file|command)))$/;
const LOGIN = /^(identityfile|identityagent|certificatefile|pkcs11provider|controlpath)$/;

/** Older names of keywords. Each competes with its newer one for one place, as the two proxies do. */
const SLOTS = new Map([
  ['proxyjump', 'proxy'],
  ['proxycommand', 'proxy'],
  ['challengeresponseauthentication', 'kbdinteractiveauthentication'],
  ['skeyauthentication', 'kbdinteractiveauthentication'],
  ['tisauthentication', 'kbdinteractiveauthentication'],
  ['dsaauthentication', 'pubkeyauthentication'],
  ['identityfile2', 'identityfile'],
  ['smartcarddevice', 'pkcs11provider'],
]);

/** The directives of the SSH config that apply to a host. The first value of each keyword wins. */
export class Settings {
  readonly first = new Map<string, Directive>();
  readonly identityFiles = new Set<string>();
  /** Conditions that we cannot judge, and on which the way to the host or the login depends. */
  readonly undecided = { routing: new Set<string>(), login: new Set<string>() };
  private wantsFinalPass = false;
  /** The host's real name, once the first pass has settled it. */
  private finalName: string | undefined;

  constructor(
    private readonly alias: string,
    private readonly givenUser: string | undefined,
  ) {}

  get hostname(): string {
    return this.finalName ?? expandTokens(this.word('hostname') ?? '%h', { h: this.alias }).toLowerCase();
  }

  get user(): string {
    return this.givenUser ?? this.word('user')?.replaceAll('\\\\', '\\') ?? userInfo().username;
  }

  /** `Match final` anywhere, as in Red Hat's system config, has all files read again for the real name. */
  read(files: readonly ConfigFile[]): void {
    for (const file of files) this.apply(file);
    if (!this.wantsFinalPass) return;
    this.finalName = this.hostname;
    for (const file of files) this.apply(file);
  }

  word(keyword: string): string | undefined {
    return this.first.get(keyword)?.words[0];
  }

  isOn(keyword: string, fallback = 'no'): boolean {
    return !/^(no|false|none)$/i.test(this.word(keyword) ?? fallback);
  }

  used(keywords: readonly string[]): string[] {
    return keywords.filter((keyword) => this.isOn(keyword.toLowerCase()));
  }

  private apply(file: ConfigFile): void {
    let applies: boolean | string = true;
    for (const directive of file) {
      const { keyword, words, included } = directive;
      const slot = SLOTS.get(keyword) ?? keyword;
      if (keyword === 'host') applies = matchesPatterns(this.finalName ?? this.alias, words);
      else if (keyword === 'match') applies = this.judge(words);
      else if (applies === false || this.first.has(slot)) continue;
      else if (applies !== true) {
        if (ROUTING.test(keyword)) this.undecided.routing.add(applies);
        if (LOGIN.test(keyword)) this.undecided.login.add(applies);
      } else if (included) for (const inner of included) this.apply(inner);
      else if (slot === 'identityfile') this.identityFiles.add(words[0] ?? 'none');
      else this.first.set(slot, directive);
    }
  }

  /** Whether a `Match` line holds, or the criterion that leaves it open. */
  private judge(words: readonly string[]): boolean | string {
    const subjects = new Map([
      ['host', this.hostname],
      ['originalhost', this.alias.toLowerCase()],
      ['user', this.user],
      ['localuser', userInfo().username],
    ]);
    const rest = words.flatMap((word) => /^(!?\w+)=(.*)$/.exec(word)?.slice(1) ?? word);
    this.wantsFinalPass ||= rest.some((word) => /^final$/i.test(word));
    let verdict: true | string = true;
    for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
      const criterion = word.toLowerCase().replace(/^!/, '');
      const alone = ['all', 'final', 'canonical'].includes(criterion);
      const list = alone ? '' : (rest.shift() ?? '');
      const subject = subjects.get(criterion);
      if (!alone && subject === undefined) {
        verdict = `Match ${criterion}`;
        continue;
      }
      const patterns = (criterion.endsWith('host') ? list.toLowerCase() : list).split(',');
      const holds =
        subject === undefined
          ? criterion === 'all' || this.finalName !== undefined
          : matchesPatterns(subject, patterns);
      if (holds === word.startsWith('!')) return false;
    }
    return verdict;
  }
}

/** Replaces `%h` and its kind. Those that describe this machine need not be given. */
export function expandTokens(text: string, tokens: Readonly<Record<string, string>>): string {
  if (!text.includes('%')) return text;
  const { username, uid } = userInfo();
  const own = { '%': '%', d: homedir(), u: username, i: String(uid), l: ownHostname() };
  const all: Record<string, string | undefined> = { ...own, L: own.l.split('.')[0], ...tokens };
  return text.replace(/%(.)/g, (whole, letter: string) => all[letter] ?? whole);
}
