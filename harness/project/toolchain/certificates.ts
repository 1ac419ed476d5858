import { rootCertificates } from "node:tls";

import { textOf } from "../disk/files.js";

const VARIABLES = ["NODE_EXTRA_CA_CERTS", "SSL_CERT_FILE", "PIP_CERT", "REQUESTS_CA_BUNDLE"];
/** Debian and Alpine, Red Hat, SUSE, macOS. */
const SYSTEM_BUNDLES = [
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/ca-bundle.pem",
  "/etc/ssl/cert.pem",
];

/** Node knows only its own list, which lacks the authority of a company's proxy or mirror. */
export function trustedAuthorities(env: NodeJS.ProcessEnv): string[] {
  const files = new Set([...VARIABLES.flatMap((name) => env[name] || []), ...SYSTEM_BUNDLES]);
  return [...rootCertificates, ...[...files].map(textOf).filter(Boolean)];
}

export function adviceOnCertificates(failures: string[]): string[] {
  return failures.some((failure) => /certificate/i.test(failure))
    ? ["If your network has its own certificate authority, name its PEM file in SSL_CERT_FILE."]
    : [];
}
