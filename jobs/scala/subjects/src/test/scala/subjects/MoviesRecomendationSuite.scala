package subjects

class MoviesRecomendationSuite extends SubjectSuite {
  import MoviesRecomendation.{recommendations, similarities, Similarity}

  private def similar(a: Int, b: Int, similarity: Double, pairs: Int = 1000): Similarity =
    ((a, b), (similarity, pairs))

  test("gives the cosine of the scores that the same users gave two movies") {
    val ratings = rdd("user,movie,score", "7,2,3.0", "7,5,4.0", "8,2,4.0", "8,5,3.0", "9,6,1.0")
    assertRows(similarities(ratings))(similar(2, 5, 24.0 / 25, pairs = 2))
  }

  test("gives 0 where all scores are 0, and counts equal ratings twice") {
    assertRows(similarities(rdd("7,2,0.0", "7,2,0.0", "7,5,4.0")))(similar(2, 5, 0, pairs = 2))
  }

  test("sorts pairs by their movies") {
    val ratings = Seq(4, 0, 3, 5, 2).map(movie => s"7,$movie,2.0")
    val pairs = Seq(0, 2, 3, 4, 5).combinations(2).map(two => similar(two(0), two(1), 1, pairs = 1))
    assertOrdered(similarities(rdd(ratings: _*)))(pairs.toSeq: _*)
  }

  test("recommends only movies above both thresholds") {
    val all = rdd(similar(1, 2, 0.9), similar(1, 3, 0.95, 900), similar(1, 4, 0.95, 901))
    assertRows(recommendations(all))("1,4", "4,1")
  }

  test("lists movies by id, each with its most similar first") {
    val all =
      rdd(similar(5, 3, 0.93), similar(5, 8, 0.99), similar(5, 1, 0.91), similar(2, 7, 0.95))
    assertOrdered(recommendations(all, n = 2))("1,5", "2,7", "3,5", "5,8,3", "7,2", "8,5")
  }

  test("lists a movie twice if its similarity is given twice") {
    assertRows(recommendations(rdd(similar(1, 2, 0.95), similar(1, 2, 0.95))))("1,2,2", "2,1,1")
  }
}
