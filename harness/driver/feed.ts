import { EventFile } from "./event-file.js";

export interface FeedItem {
  from: "events" | "stdout" | "stderr";
  line: string;
}

/** A driver's events and output in the order they came, so that a line is laid to the right test. */
export class Feed {
  private readonly events: EventFile;
  private items: FeedItem[] = [];
  private isClosed = false;

  constructor(eventFile: string) {
    this.events = new EventFile(eventFile);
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
