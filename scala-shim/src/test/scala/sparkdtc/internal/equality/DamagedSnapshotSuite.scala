package sparkdtc.internal.equality

import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.{Files, Path}

import org.apache.spark.sql.types.StructType
import org.scalatest.exceptions.TestFailedException
import org.scalatest.funsuite.AnyFunSuite

import sparkdtc.EqualityOptions
import sparkdtc.internal.Malformed

class DamagedSnapshotSuite extends AnyFunSuite {
  private val schema =
    StructType.fromDDL("id int, bytes binary, at timestamp, tags map<string, array<double>>")
  private val rows = Vector(
    """(id=1, bytes=0x0A0B, at=2024-02-29T10:00:00.5+00:00, tags={"a\n": [1.5, NaN]})""",
    """(id=2, bytes=null, at=null, tags={})"""
  ).map(Parser.row)

  private def check(file: Path, of: Option[StructType], isUpdate: Boolean = false): Unit =
    Snapshot.check(Inputs.Table(of, Rows.Local(rows)), file, EqualityOptions(), isUpdate)

  private def withSnapshot(of: Option[StructType])(use: (Path, String) => Any): Unit =
    Malformed.inFolder { folder =>
      val file = folder.resolve("rows.snap")
      check(file, of, isUpdate = true)
      check(file, of)
      use(file, Files.readString(file))
    }

  for (
    (what, good, bad, problem) <- Seq(
      ("half a byte", "0x0A0B", "0x0A0", "at line 8: bytes need two hex digits each"),
      ("a value of another type", "id=2", "id=true", "at line 9: true cannot be read as int"),
      ("endless nesting", "id=2", "id=" + "[" * 100000, "at line 9: it is nested too deeply")
    )
  ) test(s"a snapshot with $what is refused by its line") {
    withSnapshot(Some(schema)) { (file, sound) =>
      Files.writeString(file, sound.replace(good, bad))
      val message = intercept[IllegalArgumentException](check(file, Some(schema))).getMessage
      assert(message.startsWith(s"The snapshot $file cannot be read $problem"))
    }
  }

  test("a snapshot in another encoding is refused as such") {
    withSnapshot(None) { (file, sound) =>
      Files.write(file, sound.getBytes("UTF-16"))
      val message = intercept[IllegalArgumentException](check(file, None)).getMessage
      assert(message.contains("it is not UTF-8"))
    }
  }

  for ((kind, of) <- Seq("a frame" -> Some(schema), "an RDD" -> None))
    test(s"damage to the snapshot of $kind names the file and the next step, and leaves it be") {
      withSnapshot(of) { (file, sound) =>
        def rowsIn(text: String) = text.replaceAll("(?s).*rows sorted|\\s", "")
        for ((clue, bytes) <- Malformed.copiesOf(sound)) withClue(clue) {
          Files.write(file, bytes)
          val complaint =
            try { check(file, of); None }
            catch { case e @ (_: WrongUsage | _: TestFailedException) => Some(e.getMessage) }
          complaint match {
            case Some(text) =>
              assert(text.contains(s"$file") && text.contains("--update-snapshots"))
            case None => assert(rowsIn(new String(bytes, UTF_8)) == rowsIn(sound))
          }
          assert(Files.readAllBytes(file).sameElements(bytes))
        }
      }
    }
}
