package examples

import java.util.SplittableRandom

import org.apache.spark.SparkContext
import org.apache.spark.rdd.RDD

/** Made-up prose, in which a few words are very common and most are rare. */
final case class Corpus(seed: Long, chapters: Int = 8, linesPerChapter: Int = 30000) {

  def lines(sc: SparkContext): RDD[String] =
    sc.parallelize(0 until chapters, chapters).flatMap(chapter)

  def chapter(number: Int): Iterator[String] = {
    val random = new SplittableRandom(seed * 1000 + number)
    Iterator.fill(linesPerChapter) {
      Seq.fill(Corpus.WordsPerLine)(Corpus.word(random)).mkString(" ").capitalize + "."
    }
  }
}

object Corpus {
  private val WordsPerLine = 12
  private val Vocabulary = 20000
  private val Syllables = for (consonant <- "tnsrldkm"; vowel <- "eaoiu") yield s"$consonant$vowel"

  /** Draws a rank by Zipf's law and spells it in syllables, so common words are short. */
  private def word(random: SplittableRandom): String =
    spell(StrictMath.pow(Vocabulary.toDouble, random.nextDouble()).toInt)

  private def spell(rank: Int): String =
    if (rank < Syllables.size) Syllables(rank)
    else spell(rank / Syllables.size) + Syllables(rank % Syllables.size)
}
