import picocolors from "picocolors";
import stringWidth from "string-width";

export type Colors = ReturnType<typeof picocolors.createColors>;
export type Output = Pick<NodeJS.WriteStream, "write"> & { isTTY?: boolean; columns?: number };

const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const FRAME_MS = 100;
const CLEAR_LINE = "\r\u001b[2K";

export function colorsFor(stream: Output, env: NodeJS.ProcessEnv): Colors {
  const forced = env.FORCE_COLOR !== undefined && !["", "0", "false"].includes(env.FORCE_COLOR);
  return picocolors.createColors(!env.NO_COLOR && (forced || isLive(stream, env)));
}

function isLive(stream: Output, env: NodeJS.ProcessEnv): boolean {
  return stream.isTTY === true && env.TERM !== "dumb";
}

/** Lines that stay, and below them, on a terminal only, one line that keeps changing. */
export class Screen {
  readonly colors: Colors;
  readonly live: boolean;
  private status?: () => string;
  private timer?: NodeJS.Timeout;
  private frame = 0;

  constructor(
    private readonly stream: Output,
    env: NodeJS.ProcessEnv,
  ) {
    this.colors = colorsFor(stream, env);
    this.live = isLive(stream, env);
  }

  print(text = ""): void {
    this.stream.write(`${this.status ? CLEAR_LINE : ""}${text}\n`);
  }

  showStatus(status: () => string): void {
    if (!this.live) return;
    this.status = status;
    this.timer ??= setInterval(() => this.draw(), FRAME_MS).unref();
  }

  hideStatus(): void {
    if (this.status) this.stream.write(CLEAR_LINE);
    clearInterval(this.timer);
    this.status = this.timer = undefined;
  }

  private draw(): void {
    // A line that wraps could not be cleared again.
    const room = (this.stream.columns || 80) - 3;
    const characters = [...(this.status?.() ?? "")].slice(0, room);
    while (characters.length > 0 && stringWidth(characters.join("")) > room) characters.pop();
    const spinner = this.colors.cyan(SPINNER[this.frame++ % SPINNER.length]);
    this.stream.write(`${CLEAR_LINE}${spinner} ${characters.join("")}`);
  }
}
