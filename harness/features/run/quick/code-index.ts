/** A project's code as it is now, cut into the units that a driver names in `uses` events. */
export interface CodeIndex {
  /** Changes whenever the unit could behave differently. Nothing if there is no such unit. */
  digest(unit: string): string | undefined;
  /** The unit as a user would write it. */
  label(unit: string): string;
  /** The units to remember in place of one that a driver named, whose name may not last. */
  expand?(unit: string): string[];
  /** Why a test that used the unit may have used more than its driver saw. */
  doubt?(unit: string): string | undefined;
  /** The file that the unit's digest is taken from as it is asked for, if there is one. */
  sourceOf?(unit: string): string | undefined;
  /** Says which units will be asked for, so that they can be worked out in one go. */
  prepare?(units: Iterable<string>): void;
}
