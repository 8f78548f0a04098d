/** The command was typed wrong. Its exit status is 2. */
export class UsageError extends Error {}

const SIGN_IN = 'set AWS_PROFILE or run "aws sso login", or pass --local for the laptop service';

const KNOWN: [pattern: RegExp, line: string][] = [
  [
    /^CredentialsProviderError|^TokenProviderError/,
    `There are no usable AWS credentials: ${SIGN_IN}.`,
  ],
  [
    /^(ExpiredToken|InvalidClientTokenId|UnrecognizedClient|SignatureDoesNotMatch)/,
    `AWS refused the credentials: ${SIGN_IN}.`,
  ],
  [
    /Region is missing/,
    'No AWS region or credentials are set: set AWS_PROFILE or AWS_REGION, or pass --local for the laptop service.',
  ],
];

/** One line that says what went wrong and, where it is known, the fix. */
export function explain(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { code = '', syscall = '', path } = error as NodeJS.ErrnoException;
  const message = error.message.replace(/\s*\n\s*/g, ' ') || code;

  const known = KNOWN.find(([pattern]) => pattern.test(`${error.name}: ${message}`));
  if (known) return known[1];
  if (error.name.startsWith('AccessDenied')) {
    return `${message} Ask for the rights of grantIssue, grantManage or grantAuditRead.`;
  }
  if (path && code === 'ENOENT') return `${path} does not exist, or its folder does not.`;
  if (path && code === 'EACCES') return `This user may not use ${path}.`;
  if (/^(connect|getaddrinfo)$/.test(syscall) || /^(ECONN|ETIMEDOUT)/.test(code)) {
    return `The service cannot be reached (${code}): check the network and AWS_REGION, or that the laptop service still runs.`;
  }
  return message;
}
