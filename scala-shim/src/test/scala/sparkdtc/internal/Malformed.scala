package sparkdtc.internal

import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.{Files, Path}

import scala.util.Random

import org.apache.commons.io.FileUtils

/** Damaged copies of a sound file. `HARNESS_TEST_SEED` chooses others. */
object Malformed {
  private val Seed = sys.env.getOrElse("HARNESS_TEST_SEED", "1").toLong
  private val Copies = 400
  private val Scraps =
    Seq("{", "}", "[", "]", "(", ")", "<", "`", "\"", "\\", ",", ":", "=", "\n") ++
      Seq("null", "-", "1e999", "9" * 40, 0.toChar.toString, "[" * 20000, "(a=" * 20000)

  /** Each with words by which to find it again. */
  def copiesOf(text: String): Seq[(String, Array[Byte])] = {
    val (bytes, random) = (text.getBytes(UTF_8), new Random(Seed))
    (1 to Copies).map { number =>
      val (at, length) = (random.nextInt(bytes.length), 1 + random.nextInt(8))
      val scrap = Scraps(random.nextInt(Scraps.size)).getBytes(UTF_8)
      s"copy $number of seed $Seed, damaged at byte $at:" -> (random.nextInt(5) match {
        case 0 => bytes.take(at)
        case 1 => bytes.updated(at, random.nextInt(256).toByte)
        case 2 => bytes.take(at) ++ bytes.drop(at + length)
        case 3 => bytes.take(at) ++ scrap ++ bytes.drop(at)
        case _ => bytes.take(at) ++ scrap ++ bytes.drop(at + length)
      })
    }
  }

  def inFolder(check: Path => Any): Unit = {
    val folder = Files.createTempDirectory("malformed")
    try check(folder): Unit
    finally FileUtils.deleteDirectory(folder.toFile)
  }
}
