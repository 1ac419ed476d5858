package org.apache.spark.sql.dtc.steps

import java.nio.file.{Files, Path}

import org.apache.spark.sql.{Row, SparkSession}
import org.apache.spark.sql.types.StructType
import org.scalatest.funsuite.AnyFunSuite

import sparkdtc.StepLogger
import sparkdtc.internal.Malformed

class SavedSampleSuite extends AnyFunSuite {
  private val schema = StructType.fromDDL("id int, city string")
  private val sound = Map(
    "sample.json" -> s"""{"version":1,"schema":${schema.json}}""",
    "rows.jsonl" -> "{\"id\":1,\"city\":\"Oslo\"}\n{\"id\":2}\n"
  )

  private def withSample(use: Path => Any): Unit = Malformed.inFolder { parent =>
    val folder = Files.createDirectory(parent.resolve("run [1] {a,b}"))
    for ((name, text) <- sound) Files.writeString(folder.resolve(name), text)
    use(folder)
  }

  private def refusal(folder: Path): String =
    intercept[IllegalArgumentException](SavedSample.checkedSchema(folder)).getMessage

  test("a sample loads from a folder whose name looks like a pattern") {
    withSample { folder =>
      val spark = SparkSession.builder().master("local[1]").getOrCreate()
      try {
        val rows = StepLogger.loadSample(spark, folder.toString).collect().toSeq
        assert(rows == Seq(Row(1, "Oslo"), Row(2, null)))
      } finally spark.stop()
    }
  }

  for (
    (name, text, problem) <- Seq(
      ("sample.json", """{"version":2}""", "is of a newer format. Upgrade"),
      ("sample.json", "[]", "is damaged: sample.json has no version"),
      ("sample.json", """{"version":1}""", "is damaged: the schema in sample.json cannot be read"),
      ("rows.jsonl", "{}\n{\"id\":2,\"ci", "is damaged: line 2 of rows.jsonl cannot be read")
    )
  ) test(s"a sample is refused that $problem") {
    withSample { folder =>
      Files.writeString(folder.resolve(name), text)
      assert(refusal(folder).startsWith(s"The sample in $folder $problem"))
    }
  }

  for ((name, text) <- sound) {
    test(s"a sample without $name is refused") {
      withSample { folder =>
        Files.delete(folder.resolve(name))
        assert(refusal(folder).contains(s"has no file $name. Log its step again"))
      }
    }

    test(s"any damage to $name gives a schema, or an error with a next step") {
      withSample { folder =>
        for ((clue, bytes) <- Malformed.copiesOf(text)) withClue(clue) {
          Files.write(folder.resolve(name), bytes)
          try assert(SavedSample.checkedSchema(folder).size <= schema.size)
          catch {
            case wrong: IllegalArgumentException =>
              assert(wrong.getMessage.matches("The sample in .*(to renew it|Upgrade sparkdtc)\\."))
          }
        }
      }
    }
  }
}
