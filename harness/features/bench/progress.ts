import type { Mask } from "../../protocol/secrets.js";
import { Screen, type Output } from "../../report/screen.js";
import { oneLine, printable } from "../../report/text.js";
import { Forecast, type Step } from "./forecast.js";

/** A log gets a line this often, where a terminal has one that keeps changing. */
const LOG_EVERY_MS = 15_000;

export class Progress {
  private readonly screen: Screen;
  private forecast?: Forecast;
  private activity = "";
  private stepAt = performance.now();
  private loggedAt = -Infinity;

  constructor(
    stream: Output,
    env: NodeJS.ProcessEnv,
    private readonly mask: Mask,
  ) {
    this.screen = new Screen(stream, env);
  }

  plan(steps: Step[]): void {
    this.forecast = new Forecast(steps);
  }

  /** The next step's time counts from now. */
  begin(): void {
    this.stepAt = performance.now();
  }

  finish(step: Step): void {
    this.forecast?.finish(step, performance.now() - this.stepAt);
    this.begin();
  }

  doing(activity: string): void {
    this.activity = oneLine(this.mask(activity));
    this.screen.showStatus(() => this.status());
    if (this.screen.live || performance.now() - this.loggedAt < LOG_EVERY_MS) return;
    this.loggedAt = performance.now();
    this.screen.print(this.status());
  }

  say(message: string): void {
    this.screen.print(printable(this.mask(message)));
  }

  end(): void {
    this.screen.hideStatus();
  }

  private status(): string {
    if (this.forecast === undefined) return this.activity;
    const [spent, left] = [this.forecast.spentMs(), this.forecast.leftMs()];
    const percent = Math.floor((100 * spent) / (spent + left || 1));
    return `${percent}%, about ${roughly(left)} left: ${this.activity}`;
  }
}

function roughly(ms: number): string {
  const minutes = Math.round(ms / 60_000);
  if (ms < 90_000) return `${Math.max(5, Math.round(ms / 5000) * 5)} s`;
  return minutes < 90 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
