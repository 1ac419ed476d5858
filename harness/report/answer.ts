import { ExitCode } from "../protocol/errors.js";

/** What a command found: the document for programs, and the lines for people. */
export interface Answer<Document = unknown> {
  readonly document: Document;
  readonly lines: readonly string[];
  /** Without it, the command has succeeded. */
  readonly exitCode?: ExitCode;
}
