package sparkdtc.internal.code

/** A set of names, written as alternatives joined by `|` in which `*` stands for any text. */
private[code] final class Glob private (patterns: Seq[String]) extends (String => Boolean) {
  private val exact = patterns.filterNot(_.contains('*')).toSet
  private val wild = patterns.filter(_.contains('*')).map(_.split("\\*", -1)).toArray

  def apply(name: String): Boolean = exact(name) || wild.exists(matches(_, name))

  private def matches(parts: Array[String], name: String): Boolean = {
    var end = if (name.startsWith(parts(0))) parts(0).length else -1
    var next = 1
    while (end >= 0 && next < parts.length - 1) {
      val start = name.indexOf(parts(next), end)
      end = if (start < 0) -1 else start + parts(next).length
      next += 1
    }
    end >= 0 && name.length - end >= parts.last.length && name.endsWith(parts.last)
  }
}

private[code] object Glob {
  def apply(lines: String*): Glob = new Glob(lines.flatMap(_.split('|')))
}
