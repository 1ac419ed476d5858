package subjects

final case class Ranking(url: String, rank: Int, duration: Int)

object Ranking {
  def parse(line: String): Ranking = {
    val Array(url, rank, duration) = line.split(","): @unchecked
    Ranking(url, rank.toInt, duration.toInt)
  }
}

/** `date` is written as yyyy-mm-dd, so text compares as time does. */
final case class Visit(
    ip: String,
    url: String,
    date: String,
    revenue: Float,
    agent: String,
    country: String,
    language: String,
    searchWord: String,
    duration: Int
)

object Visit {
  def parse(line: String): Visit = {
    val Array(ip, url, date, revenue, agent, country, language, word, duration) =
      line.split(","): @unchecked
    Visit(ip, url, date, revenue.toFloat, agent, country, language, word, duration.toInt)
  }
}
