package sparkdtc.internal.code

import java.util.concurrent.ConcurrentHashMap

import sparkdtc.internal.key.Doubt

/** What a call into closed code means for a key. */
private[code] sealed trait Verdict

private[code] object Verdict {
  case object Pure extends Verdict

  /** It reads the classpath resource that its first argument names. */
  case object Resource extends Verdict

  /** It reads or calls the members of its arguments by reflection. */
  case object Reflective extends Verdict

  /** @param does what the call does, such as "reads the clock" */
  final case class Doubtful(kind: Doubt.Kind, does: String) extends Verdict
}

/** Looks calls up in [[EffectTable]]. */
private[code] object Effects {
  private final class Rule(owner: String, members: String, types: String, val verdict: Verdict) {
    private val owners = Glob(owner.stripSuffix("+"))
    private val names = Glob(members)
    private val descriptors = Glob(types)

    def covers(cls: Class[_]): Boolean = {
      val candidates = if (owner.endsWith("+")) Classes.lineageNames(cls) else Set(cls.getName)
      candidates.exists(name => owners(name.stripSuffix("$")))
    }

    def lists(name: String): Boolean = members.split('|').contains(name)
    def covers(name: String, descriptor: String): Boolean = names(name) && descriptors(descriptor)
  }

  private val rules: Vector[Rule] = EffectTable.sections.toVector.flatMap { case (verdict, rows) =>
    rows.replaceAll("\\|\\s+", "|").linesIterator.map(_.trim).filter(_.nonEmpty).map { row =>
      val columns = row.split(" +").padTo(3, "*")
      new Rule(columns(0), columns(1), columns(2), verdict)
    }
  }

  private val perClass = Classes.perClass { cls =>
    (rules.filter(_.covers(cls)), new ConcurrentHashMap[String, Verdict])
  }

  /** Rows for a whole class or package are about its methods, so they do not count here. */
  def ofField(cls: Class[_], name: String): Option[Verdict.Doubtful] =
    perClass(cls)._1.find(_.lists(name)).map(_.verdict).collect { case bad: Verdict.Doubtful =>
      bad
    }

  def of(cls: Class[_], name: String, descriptor: String): Verdict = {
    val (candidates, known) = perClass(cls)
    // `name$` is how a class calls the method of a trait that it mixes in.
    val member = name.stripSuffix("$")
    known.computeIfAbsent(
      name + descriptor,
      _ => candidates.find(_.covers(member, descriptor)).fold[Verdict](Verdict.Pure)(_.verdict)
    )
  }
}
