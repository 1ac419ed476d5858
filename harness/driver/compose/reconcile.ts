import { FOLDER } from "./trees.js";

/** The stamp of a link that a test made in the volume. */
const LINK = "link";

/** The stamps that a path had on each side when the two were last known to be equal. */
export interface Agreed {
  here: string;
  there: string;
  /** Of a file so new that another edit could have left its stamp as it was. */
  digest?: string;
  /** Of a folder: its time of change, which tells whether the copy may lack something. */
  listed?: string;
}

export interface Sides {
  here: string | undefined;
  there: string | undefined;
  agreed: Agreed | undefined;
  /** Whether a driver may have changed the copy. Any other change to it is damage, and is undone. */
  isTouched: boolean;
  /** Whether another driver is at work on it now. */
  isInUse: boolean;
}

export type Move =
  | "nothing"
  | "send"
  /** Both sides changed it, and this machine's wins. */
  | "overrule"
  | "fetch"
  | "remove there"
  | "remove here";

/** What makes the two sides of one path equal again. */
export function reconcile({ here, there, agreed, isTouched, isInUse }: Sides): Move {
  // Its target may exist only in the containers, so it lasts only as long as its run.
  if (there === LINK) return isInUse ? "nothing" : here === undefined ? "remove there" : "send";
  if (here === undefined) {
    if (there === undefined) return "nothing";
    return isTouched && agreed === undefined ? "fetch" : "remove there";
  }
  if (here === FOLDER && there === FOLDER) return "nothing";
  const isSameHere = here === agreed?.here;
  if (there === undefined) return isTouched && isSameHere ? "remove here" : "send";
  if (there === agreed?.there) return isSameHere ? "nothing" : "send";
  if (!isTouched) return "send";
  return isSameHere ? "fetch" : "overrule";
}
