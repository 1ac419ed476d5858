package org.apache.spark.sql.dtc.keys

import java.nio.file.{Files, Paths}

import org.scalatest.funsuite.AnyFunSuite

import sparkdtc.internal.Json
import sparkdtc.internal.key.HashAlgorithm.Sha256

class FactSuite extends AnyFunSuite {
  private val vectors =
    Paths.get(sys.env.getOrElse("HARNESS_TEST_REPOSITORY", ""), "test", "vectors")
  private def names(kind: String): Seq[String] = {
    val all = Json.parse(Files.readString(vectors.resolve("secret-names.json")))
    Json.items(all.get(kind)).map(_.asText)
  }

  private def inManifest(name: String, value: String) =
    Fact("setting", name, value).component(Sha256)

  for (name <- names("secret")) test(s"a manifest tells nothing of the value of $name") {
    assert(inManifest(name, "hunter2") == inManifest(name, "swordfish"))
  }

  for (name <- names("plain")) test(s"a manifest shows the value of $name") {
    assert(inManifest(name, "8").shown.contains("8"))
  }
}
