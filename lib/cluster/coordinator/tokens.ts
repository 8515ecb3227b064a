/** Bearer tokens, for any protocol that has an authorization header. */
import { createHash, timingSafeEqual } from 'node:crypto';

/** Digests are all one length, so a comparison does not give away a token's. */
const digest = (token: string): Buffer => createHash('sha256').update(token).digest();

export class Tokens {
  private readonly digests: readonly Buffer[];

  /** With none, everyone is let in. */
  constructor(tokens: readonly string[]) {
    this.digests = tokens.map(digest);
  }

  /** Why a request with this header is refused, if it is. */
  refusal(authorization: string | undefined): string | undefined {
    if (this.digests.length === 0) return undefined;
    const token = /^Bearer +(\S+)$/i.exec(authorization ?? '')?.[1];
    if (token === undefined) return 'this coordinator needs a bearer token';
    const given = digest(token);
    const matches = this.digests.filter((known) => timingSafeEqual(known, given));
    return matches.length > 0 ? undefined : 'the bearer token is wrong';
  }
}
