import { EventFile } from "./event-file.js";

export interface FeedItem {
  from: "events" | "stdout" | "stderr";
  line: string;
}

/** A driver's events and output in the order they came, so that a line is laid to the right test. */
export class Feed {
  private events: EventFile;
  private items: FeedItem[] = [];
  private isClosed = false;
  private onWake?: () => void;

  constructor(private readonly eventFile: string) {
    this.events = new EventFile(eventFile);
  }

  /** For when another file has taken the place of the first. */
  reopen(): void {
    this.events.close();
    this.events = new EventFile(this.eventFile);
  }

  /** Waits before the next look, unless the driver ends meanwhile. */
  pause(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, milliseconds);
      this.onWake = () => resolve(clearTimeout(timer));
    });
  }

  wake(): void {
    this.onWake?.();
  }

  printed(line: string, from: "stdout" | "stderr"): void {
    if (this.isClosed) return;
    this.readEvents();
    this.items.push({ from, line });
  }

  /** All that came since the last call. */
  take(): FeedItem[] {
    this.readEvents();
    const { items } = this;
    this.items = [];
    return items;
  }

  close(): void {
    this.isClosed = true;
    this.events.close();
  }

  private readEvents(): void {
    for (const line of this.events.newLines()) this.items.push({ from: "events", line });
  }
}
