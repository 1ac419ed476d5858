package sparkdtc.internal.equality

import scala.collection.mutable

import sparkdtc.internal.equality.Matching.Change
import sparkdtc.internal.equality.Value._

/** Finds the mismatches among rows. The driver gives it all rows; an executor gives it some groups,
  * whole, and that is the only difference between the two paths.
  */
private final class Judge(criteria: Criteria) {
  import criteria.{options, paths}

  private val rules = criteria.newRules()
  private val isKeyed = paths.keys.nonEmpty
  private val keyNames = paths.keys.map(_.mkString(".")).toVector

  /** Rows can pair up only within a group. */
  def groupOf(entry: Entry): Value =
    if (isKeyed) Items(keyParts(entry.row).map { case (value, at) => Matching.skeleton(value, at) })
    else if (options.ordered) Whole(BigInt(entry.position))
    else Matching.skeleton(entry.row, rules)

  def compare(actual: Iterable[Entry], expected: Iterable[Entry], into: Findings): Findings = {
    val groups = mutable.TreeMap.empty[Value, (mutable.Buffer[Entry], mutable.Buffer[Entry])]
    def group(entry: Entry) =
      groups.getOrElseUpdate(groupOf(entry), (mutable.ListBuffer.empty, mutable.ListBuffer.empty))
    actual.foreach(entry => group(entry)._1 += entry)
    expected.foreach(entry => group(entry)._2 += entry)
    for ((ours, theirs) <- groups.values)
      if (isKeyed || options.ordered) asPair(only(ours, "actual"), only(theirs, "expected"), into)
      else asMultisets(ours, theirs, into)
    into
  }

  def changes(actual: Entry, expected: Entry): Iterator[Change] =
    moved(actual, expected).iterator ++ Matching.changes(actual.row, expected.row, rules, "")

  private def moved(actual: Entry, expected: Entry): Option[Change] = {
    def number(entry: Entry) = Whole(BigInt(entry.position + 1))
    Some(Change("(position)", number(actual), number(expected)))
      .filter(_ => actual.position != expected.position)
  }

  private def asPair(actual: Option[Entry], expected: Option[Entry], into: Findings): Unit = {
    def finding = Finding(actual.orElse(expected).filter(_ => isKeyed).map(keyOf), actual, expected)
    (actual, expected) match {
      case (Some(a), Some(e)) =>
        val columns = moved(a, e).map(_.path).toSeq ++ changedColumns(a.row, e.row)
        if (columns.nonEmpty) into.add(finding, columns)
      case _ => into.add(finding)
    }
  }

  private def changedColumns(actual: Struct, expected: Struct): Seq[String] =
    if (!Matching.haveSameFields(actual, expected)) Seq("(row)")
    else
      actual.names.zipWithIndex.collect {
        case (name, i)
            if !Matching.matches(actual.values(i), expected.values(i), rules.field(i, name)) =>
          Printer.name(name)
      }

  private def asMultisets(
      actual: Iterable[Entry],
      expected: Iterable[Entry],
      into: Findings
  ): Unit = {
    def counted(entries: Iterable[Entry]) = {
      val tally = new Tally
      entries.foreach(entry => tally.add(entry.row, entry.count))
      tally.counted
    }
    def entry(left: (Value, Long)) = Some(Entry(Schemaless.row(left._1), -1, left._2))
    val (unexpected, missing) = Pairing.leftOver(counted(actual), counted(expected), rules)
    unexpected.foreach(left => into.add(Finding(None, entry(left), None)))
    missing.foreach(left => into.add(Finding(None, None, entry(left))))
  }

  private def only(entries: Iterable[Entry], side: String): Option[Entry] = {
    val count = entries.iterator.map(_.count).sum
    if (count > 1)
      Usage.fail(
        s"keys must be unique, but $side has ${Printer.show(keyOf(entries.head))} $count times. " +
          "Add a column to keys, or compare without them."
      )
    entries.headOption
  }

  private def keyOf(entry: Entry): Struct = Struct(keyParts(entry.row).map(_._1), keyNames)

  private def keyParts(row: Struct): Vector[(Value, Rules)] = paths.keys.toVector.map { path =>
    path.foldLeft((row: Value, rules)) {
      case ((Null, at), _) => (Null, at)
      case ((struct: Struct, at), name) if struct.names.count(_ == name) == 1 =>
        val index = struct.names.indexOf(name)
        (struct.values(index), at.field(index, name))
      case _ => Judge.refuseKey(path)
    }
  }
}

private object Judge {

  /** What `keyParts` would find out from the rows, were there any. */
  def checkKeys(paths: Paths, shape: Option[Shape]): Unit = for (path <- paths.keys) {
    if (paths.rules.keys.exists(_.startsWith(path)))
      Usage.fail(s"${Paths.show(path)} is a key, and keys match exactly. Take it out of perColumn.")
    shape.foreach(path.foldLeft(_) { (at, name) =>
      if (at.names.count(_ == name) != 1) refuseKey(path)
      at.members(at.names.indexOf(name)).shape
    })
  }

  private def refuseKey(path: List[String]): Nothing = Usage.fail(
    s"${Paths.show(path)} cannot be a key: it must be one column, compared, and not in an array or map."
  )
}
