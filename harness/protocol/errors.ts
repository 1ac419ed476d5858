/** The exit codes that programs are written against. */
export const ExitCode = {
  passed: 0,
  failed: 1,
  usage: 2,
  environment: 3,
  interrupted: 130,
} as const;
export type ExitCode = (typeof ExitCode)[keyof typeof ExitCode];

/** A failure that the user can act on. Its message gives the cause, then the next step. */
export class HarnessError extends Error {
  override readonly name = "HarnessError";

  constructor(
    /** Stable and machine-readable, such as `JAVA_NOT_FOUND`. */
    readonly code: string,
    message: string,
    readonly exitCode: ExitCode,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function usageError(code: string, message: string): HarnessError {
  return new HarnessError(code, message, ExitCode.usage);
}

export function environmentError(code: string, message: string, cause?: unknown): HarnessError {
  return new HarnessError(code, message, ExitCode.environment, { cause });
}

export function interruptedError(): HarnessError {
  return new HarnessError("INTERRUPTED", "Interrupted.", ExitCode.interrupted);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a failed system call, such as `ENOENT`. */
export function errnoOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}

/** Gives every failure a code and an exit code, including those nobody foresaw. */
export function toHarnessError(error: unknown): HarnessError {
  if (error instanceof HarnessError) return error;
  if (typeof error === "object" && error !== null && "syscall" in error) {
    return environmentError(
      "SYSTEM_CALL_FAILED",
      `${messageOf(error)}\nCheck that the path exists, that you may use it and that the disk has room.`,
      error,
    );
  }
  const detail = error instanceof Error ? (error.stack ?? error.message) : String(error);
  return environmentError(
    "INTERNAL_ERROR",
    `The harness itself failed. Please report this, with the trace:\n${detail}`,
    error,
  );
}
