/** A self-signed certificate for 127.0.0.1. Node can read X.509 but not write it, so this spells out the DER. */
import { generateKeyPairSync, randomBytes, sign, X509Certificate } from 'node:crypto';
import { join } from 'node:path';
import { scratch } from '../support/files.js';

function der(tag: number, ...parts: Buffer[]) {
  const body = Buffer.concat(parts);
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.of(tag, ...size), body]);
}
const sequence = (...parts: Buffer[]) => der(0x30, ...parts);
const oid = (hex: string) => der(0x06, Buffer.from(hex, 'hex'));
const day = (days: number) =>
  der(0x17, Buffer.from(new Date(Date.now() + days * 864e5).toISOString().replace(/^\d\d|[-:T]|\.\d+/g, '')));

const ECDSA_WITH_SHA256 = sequence(oid('2a8648ce3d040302'));
const [COMMON_NAME, ALTERNATIVE_NAMES, BASIC_CONSTRAINTS] = ['550403', '551d11', '551d13'].map(oid);

export function makeCertificate() {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const name = sequence(
    der(0x31, sequence(COMMON_NAME, der(0x0c, Buffer.from(randomBytes(8).toString('hex'))))),
  );
  const hosts = sequence(der(0x82, Buffer.from('localhost')), der(0x87, Buffer.of(127, 0, 0, 1)));
  const extensions = sequence(
    sequence(ALTERNATIVE_NAMES, der(0x04, hosts)),
    sequence(BASIC_CONSTRAINTS, der(0x04, sequence(der(0x01, Buffer.of(255))))),
  );
  const signed = sequence(
    ...[der(0xa0, der(0x02, Buffer.of(2))), der(0x02, Buffer.of(1)), ECDSA_WITH_SHA256],
    ...[name, sequence(day(-1), day(1)), name, publicKey.export({ type: 'spki', format: 'der' })],
    der(0xa3, extensions),
  );
  const signature = der(0x03, Buffer.of(0), sign('sha256', signed, privateKey));
  const cert = new X509Certificate(sequence(signed, ECDSA_WITH_SHA256, signature)).toString();
  const key = privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
  const folder = scratch({ 'cert.pem': cert, 'key.pem': key });
  return { cert, key, certFile: join(folder, 'cert.pem'), keyFile: join(folder, 'key.pem') };
}
