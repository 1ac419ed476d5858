package sparkdtc.internal.code

import java.nio.file.{Files, Path}
import java.util.jar.{JarEntry, JarOutputStream}
import javax.tools.ToolProvider

import org.scalatest.funsuite.AnyFunSuite

import sparkdtc.internal.compat.Converters._
import sparkdtc.internal.compat.Using
import sparkdtc.internal.key.Doubt

class LibrariesSuite extends AnyFunSuite {
  private val librarySources = Seq(
    "base" -> "object Base { def n = «1¦2» }",
    "acme" -> "object Acme { def f(x: Int) = x + base.Base.n; def now = System.nanoTime }"
  )
  private def compiled(version: String => String) =
    Snippets.compile(librarySources.map { case (name, text) => name -> version(text) })
  private lazy val (first, second) = (compiled(Snippets.before), compiled(Snippets.after))

  private lazy val project = Snippets.compile(
    Seq(
      "calls" -> "(x: Int) => acme.Acme.f(x)",
      "clock" -> "(x: Int) => acme.Acme.now",
      "plain" -> "(x: Int) => x",
      "absolute" -> """(x: Int) => getClass.getResourceAsStream("/data/words.txt")""",
      "data" -> """(x: Int) => getClass.getResourceAsStream("words.txt")""",
      "source" -> """(x: Int) => scala.io.Source.fromResource("data/words.txt").mkString""",
      "folder" -> """(x: Int) => getClass.getResource("/data")"""
    ).map { case (name, step) => name -> s"object Main { def step: Any = $step }" },
    Seq(first)
  )

  private def jar(
      classes: Path,
      name: String,
      at: Path = Snippets.folder(),
      time: Long = 0
  ): Path = {
    val file = at.resolve(s"$name-1.0.jar")
    Using.resource(new JarOutputStream(Files.newOutputStream(file))) { out =>
      for (member <- Using.resource(Files.list(classes.resolve(name)))(_.toList.asScala)) {
        val entry = new JarEntry(s"$name/${member.getFileName}")
        entry.setTime(time)
        out.putNextEntry(entry)
        Files.copy(member, out)
      }
    }
    file
  }

  for ((kind, trusted) <- Seq("scanned" -> Nil, "trusted" -> Seq("acme"))) {
    def key(libraries: Path*): Keyed = {
      val keyed = Snippets.key("calls", project, libraries, trusted)
      assert(keyed.doubts.isEmpty)
      keyed
    }

    test(s"a $kind library counts by content, not by its jar's place or dates") {
      val rebuilt = key(jar(first, "acme", time = 1L << 40), jar(first, "base", time = 1L << 40))
      assert(key(jar(first, "acme"), jar(first, "base")).digest == rebuilt.digest)
    }

    test(s"a library that a $kind one calls counts, even when rebuilt in place") {
      val folder = Snippets.folder()
      val acme = jar(first, "acme")
      val before = key(acme, jar(first, "base", folder))
      val after = key(acme, jar(second, "base", folder))
      assert(before.digest != after.digest)
      assert(after.components.diff(before.components).map(_.name) == Seq("base"))
    }
  }

  test("an unused library does not count") {
    assert(
      Snippets.key("plain", project).digest ==
        Snippets.key("plain", project, Seq(jar(first, "base"))).digest
    )
  }

  test("an effect in a library is doubted from the user's line, until the library is trusted") {
    val libraries = Seq(jar(first, "acme"), jar(first, "base"))
    val reasons = Snippets.key("clock", project, libraries).doubts.map(_.reason)
    assert(
      reasons.exists(_.contains("(Job.scala:1) reaches Acme.now, which calls System.nanoTime"))
    )
    assert(reasons.exists(_.endsWith("add acme to trustedLibraries")))
    assert(Snippets.key("clock", project, libraries, Seq("acme")).doubts.isEmpty)
  }

  test("a missing library is doubted") {
    assert(Snippets.key("calls", project).doubts.map(_.kind).distinct == Seq(Doubt.Opaque))
  }

  private def resources(words: String): Seq[Path] = {
    val folder = Snippets.folder()
    Files.writeString(Files.createDirectory(folder.resolve("data")).resolve("words.txt"), words)
    Seq(folder)
  }

  for (name <- Seq("absolute", "data", "source")) {
    test(s"a resource with a constant name counts by content: $name") {
      val keys = Seq(resources("a"), resources("a"), resources("b"), Nil)
        .map(Snippets.key(name, project, _))
      assert(keys.forall(_.doubts.isEmpty))
      assert(keys(0).digest == keys(1).digest && keys.map(_.digest).distinct.size == 3)
    }
  }

  test("a folder of resources is doubted") {
    assert(
      Snippets.key("folder", project, resources("a")).doubts.map(_.kind) == Seq(Doubt.External)
    )
  }

  private def fromJava(members: String): Seq[Keyed] = {
    assume(ToolProvider.getSystemJavaCompiler != null, "this Java has no compiler")
    Seq(Snippets.before _, Snippets.after _).map { version =>
      val folder = Snippets.folder()
      val source = Files.writeString(
        folder.resolve("Main.java"),
        version(s"""package job; public class Main {
          interface F extends java.io.Serializable { Object of(int x); } $members }""")
      )
      val arguments = Seq("-proc:none", "-cp", s"$folder", "-d", s"$folder", s"$source")
      assert(ToolProvider.getSystemJavaCompiler.run(null, null, null, arguments: _*) == 0)
      val keyed = Snippets.key("job", folder)
      assert(keyed.doubts.isEmpty)
      keyed
    }
  }

  private def step(body: String) = s"public static Object step() { $body; }"

  for (
    (edit, members, keys) <- Seq(
      (
        "a renumbered anonymous class",
        step("""«¦new Object() {};» int «a¦b» = "x".length();
        return new F() { public Object of(int x) { return x + «a¦b»; } }"""),
        1
      ),
      (
        "a record's method",
        "record R(int n) { int up() { return n + «1¦2»; } }" +
          step("""return (F) x -> "n" + new R(x).up()"""),
        2
      ),
      (
        "an enum's argument",
        "enum E { A(«1¦2»); final int n; E(int n) { this.n = n; } }" +
          step("E e = E.A; return (F) x -> e.n"),
        2
      ),
      ("a static set on the driver", "static int n;" + step("n = «1¦2»; return (F) x -> n"), 2),
      (
        "a private static set by a nested class",
        "private static int n; static class S { S(int v) { n = v; } }" +
          step("new S(«1¦2»); return (F) x -> n"),
        2
      ),
      (
        "a constructor reference",
        "static class C { int n; C(int x) { n = x + «1¦2»; } }" +
          step("return (F) C::new"),
        2
      )
    )
  ) {
    test(s"in Java, $edit gives $keys key(s)") {
      assert(fromJava(members).map(_.digest).distinct.size == keys)
    }
  }
}
