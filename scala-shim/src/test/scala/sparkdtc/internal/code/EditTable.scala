package sparkdtc.internal.code

import java.nio.file.Path

import scala.collection.mutable

import org.scalatest.funsuite.AnyFunSuite

import sparkdtc.internal.key.Doubt

/** A suite of programs and edits to them. All are compiled together, which is far quicker. */
abstract class EditTable extends AnyFunSuite {
  private val sources = mutable.ArrayBuffer.empty[(String, String)]

  protected lazy val before: Path =
    Snippets.compile(sources.toSeq.map { case (name, text) => name -> Snippets.before(text) })

  protected lazy val after: Path = Snippets.compile(
    sources.toSeq.collect {
      case (name, text) if text.contains('«') => name -> Snippets.after(text)
    }
  )

  /** Adds a program and gives its package. A bare expression stands for `Main.step`. */
  protected def program(source: String): String = {
    val name = s"case${sources.size}"
    val isWhole = source.contains("object Main")
    sources += name -> (if (isWhole) source else s"object Main { def step: Any = { $source } }")
    name
  }

  /** Keys a program and checks that it is certain, and the same in another process. */
  protected def certain(name: String, classes: Path): Keyed = {
    val keyed = Snippets.key(name, classes)
    assert(keyed.doubts.isEmpty)
    assert(Snippets.key(name, classes).digest == keyed.digest, "with no edit")
    keyed
  }

  protected def keeps(edit: String, source: String): Unit = {
    val name = program(source)
    require(source.contains('«'))
    test(s"the key survives $edit") {
      val (first, second) = (certain(name, before), certain(name, after))
      assert(first.digest == second.digest, second.components.diff(first.components))
    }
  }

  protected def changes(edit: String, source: String): Unit = {
    val name = program(source)
    test(s"the key changes with $edit") {
      val (first, second) = (certain(name, before), certain(name, after))
      assert(first.digest != second.digest)
    }
  }

  protected def trusts(what: String, source: String): Unit = {
    val name = program(source)
    test(s"there is no doubt about $what")(certain(name, before))
  }

  protected def doubts(kind: Doubt.Kind, cases: (String, String)*): Unit =
    for ((source, cause) <- cases) {
      val name = program(source)
      test(s"${kind.name} is the doubt about ${source.trim.replaceAll("\\s+", " ")}") {
        val found = Snippets.key(name, before).doubts
        assert(found.exists(doubt => doubt.kind == kind && doubt.reason.contains(cause)), found)
        if (kind == Doubt.Volatile) assert(found.forall(_.kind == kind), "freeze must accept it")
      }
    }
}
