/** A project's code as it is now, cut into the units that a driver names in `uses` events. */
export interface CodeIndex {
  /** Changes whenever the unit could behave differently. Nothing if there is no such unit. */
  digest(unit: string): string | undefined;
  /** The unit as a user would write it. */
  label(unit: string): string;
  /** Whether the units speak for this source or class file, so that its bytes need not count. */
  covers(file: string): boolean;
}
