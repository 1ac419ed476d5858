package sparkdtc.internal.store

import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.{Files, Paths}

import org.apache.commons.io.FileUtils

import sparkdtc.internal.Json
import sparkdtc.internal.compat.Converters._

/** The store in test/vectors/release-0.1.0, whole and spoiled. */
class ReleasedStoreSuite extends StoreFixture {
  private class Released extends Place {
    private val repository = sys.env.getOrElse("HARNESS_TEST_REPOSITORY", "")
    private val original = Paths.get(repository, "test/vectors/release-0.1.0/state/checkpoints")
    FileUtils.copyDirectory(original.toFile, root.toFile)

    val entries: Map[String, Entry] =
      root.resolve("entries").toFile.list().map(key => found(key)).map(e => e.name -> e).toMap
  }

  test("every entry of release 0.1.0 is found, and the signed one alone with its key")(
    new Released {
      assert(entries.size == 8)
      val trusting = withKey(Some("vector-key"))
      val trusted = entries.values.filter(e => trusting.lookup(e.key).isInstanceOf[Lookup.Found])
      assert(trusted.map(_.name).toSeq == Seq("signed"))
    }
  )

  for (format <- Seq("java", "kryo", "avro", "parquet"))
    test(s"the $format rows of release 0.1.0 are restored")(new Released {
      // A key names the Scala version, so no other one ever meets these serialized tuples.
      val isScalaBound = format == "java" || format == "kryo"
      assume(!isScalaBound || scala.util.Properties.versionNumberString.startsWith("2.13"))
      val rows = store.readLocal(entries(s"counts-$format"), codec[(String, Int)](format))
      assert(rows.toMap == Map("tea" -> 2, "caf\u00e9" -> 1))
    })

  test("a manifest with any odd value in any field never fails a lookup")(new Released {
    val entry = entries("totals-avro")
    val body = Files.readString(manifest(entry)).split("\n")(1)
    val fields = Json.parse(body).fieldNames().asScala.toSeq ++ Seq("file", "type", "digest")
    val deep = "[" * 20000 + "]" * 20000
    val odd = Seq("null", "true", "-1", "0.5", "1e300", "\"\"", "\"\\u0000\"", "[]", "{}", deep)
    val outcomes = for (field <- fields; value <- odd) yield {
      // The field's own value goes to a name that no reader knows.
      val spoiled = body.replace(s""""$field":""", s""""$field":$value,"was":""")
      val sum = Manifest.sha256(spoiled.getBytes(UTF_8))
      val head = s"""{"formatVersion":1,"sha256":"$sum","hmac":null,"entry":"""
      Files.writeString(manifest(entry), s"$head\n$spoiled\n}\n")
      (field, value) -> withClue(s"$field is ${value.take(9)}: ")(store.lookup(entry.key))
    }
    val accepted = outcomes.collect { case (change, Lookup.Found(_)) => change }
    assert(accepted.exists(_._1 == "site"))
    assert(!accepted.exists { case (field, value) => field == "key" || value == deep })
    assert(Files.exists(part(entry, 0)))
  })
}
