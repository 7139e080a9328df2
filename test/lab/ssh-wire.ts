import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { Transform } from 'node:stream';

/** A loopback relay to an sshd, which counts what passes and can cut the link. */
export class Wire {
  /** From the client, over all connections. */
  sentBytes = 0;
  connections = 0;
  /** While true, each new connection is dropped at once. */
  down = false;
  /** For a round trip, on connections made afterwards. */
  latencyMs = 0;
  private cutAt = Infinity;
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer({ noDelay: true }, (client) => this.relay(client));

  private constructor(private readonly target: number) {}

  static async to(port: number): Promise<Wire> {
    const wire = new Wire(port);
    await once(wire.server.listen(0, '127.0.0.1'), 'listening');
    return wire;
  }

  get port(): number {
    return (this.server.address() as AddressInfo).port;
  }

  cut(): void {
    this.cutAt = Infinity;
    for (const socket of this.sockets) socket.destroy();
  }

  /** Cuts once the client has sent this much more. */
  cutAfter(bytes: number): void {
    this.cutAt = this.sentBytes + bytes;
  }

  /** Lets nothing more through and tells neither end, as when a laptop changes networks. */
  freeze(): void {
    for (const socket of this.sockets) socket.unpipe().pause();
  }

  close(): void {
    this.cut();
    this.server.close();
  }

  private relay(client: Socket): void {
    this.connections++;
    if (this.down) return void client.destroy();
    const server = connect({ host: '127.0.0.1', port: this.target, noDelay: true });
    for (const [from, to] of [
      [client, server],
      [server, client],
    ] as const) {
      this.sockets.add(from);
      from.on('error', () => to.destroy()).on('close', () => this.sockets.delete(from));
      (this.latencyMs > 0 ? from.pipe(delayed(this.latencyMs / 2)) : from).pipe(to);
    }
    client.on('data', (chunk) => {
      this.sentBytes += chunk.length;
      if (this.sentBytes >= this.cutAt) this.cut();
    });
  }
}

/** Each chunk comes out so much later, without holding up those behind it. */
function delayed(milliseconds: number): Transform {
  return new Transform({
    transform(chunk, _, next) {
      setTimeout(() => this.push(chunk), milliseconds);
      next();
    },
    flush: (done) => void setTimeout(done, milliseconds),
  });
}
