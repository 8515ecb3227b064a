import { request as httpRequest, type RequestOptions } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { beforeAll, describe, expect, it } from 'vitest';
import { calculateHousehold } from '../../lib/rules/household/calculate.js';
import { makeCertificate } from './certificate.js';
import { Rig } from './rig.js';

const REQUEST = {
  household: {
    people: { you: { age: { 2024: 35 }, employment_income: { 2024: 18_000 } }, child: { age: { 2024: 4 } } },
    tax_units: { yours: { members: ['you', 'child'], eitc: { 2024: null } } },
  },
};
const certificate = makeCertificate();

describe.each(['in the clear', 'over TLS'])("a coordinator's household service, %s", (how) => {
  const secure = how === 'over TLS';
  let rig: Rig;
  beforeAll(async () => {
    const tls = { STEELYARD_TLS_CERT: certificate.certFile, STEELYARD_TLS_KEY: certificate.keyFile };
    rig = await Rig.start(0, 0, { STEELYARD_TOKEN: 'secret', ...(secure && tls) });
  });

  const post = (body: string, changes: RequestOptions = {}) =>
    new Promise<{ code?: number; status: string; message: string }>((resolve, reject) => {
      const [host, port] = rig.server.split(':');
      const options = {
        host,
        port,
        method: 'POST',
        path: '/us/calculate',
        headers: { authorization: 'Bearer secret' },
        ...changes,
      };
      (secure
        ? httpsRequest({ ...options, ca: certificate.cert, servername: 'localhost' })
        : httpRequest(options)
      )
        .on('response', async (response) =>
          resolve({ code: response.statusCode, ...JSON.parse((await response.toArray()).join('')) }),
        )
        .on('error', reject)
        .end(body);
    });

  it('answers over HTTP and gRPC as the library does', async () => {
    const expected = calculateHousehold(REQUEST);
    expect(expected.result).toMatchObject({ tax_units: { yours: { eitc: { 2024: 4213 } } } });
    expect(await post(JSON.stringify(REQUEST))).toEqual({ code: 200, ...expected });
    const client = rig.client(secure ? { tls: { ca: certificate.cert, serverName: 'localhost' } } : {});
    expect(await client.household(REQUEST)).toEqual(expected);
    await expect(client.household({ household: { people: { you: { agee: { 2024: 1 } } } } })).rejects.toThrow(
      /agee/,
    );
  });

  it('refuses what it should, in the same form', async () => {
    const good = JSON.stringify(REQUEST);
    expect(await post(good, { headers: {} })).toMatchObject({ code: 401, status: 'error' });
    expect(await post(good, { headers: { authorization: 'Bearer wrong' } })).toMatchObject({ code: 401 });
    expect(await post(good, { path: '/uk/calculate' })).toMatchObject({ code: 404 });
    expect(await post('', { method: 'GET' })).toMatchObject({ code: 405 });
    expect(await post('{')).toMatchObject({ code: 400, message: expect.stringContaining('not JSON') });
    expect(await post(good.replace('eitc', 'eitcc'))).toMatchObject({
      code: 400,
      message: expect.stringContaining('eitc'),
    });
    expect(await post(' '.repeat(2 ** 20 + 1))).toMatchObject({ code: 413 });
  });
});
