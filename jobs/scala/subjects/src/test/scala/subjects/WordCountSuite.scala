package subjects

class WordCountSuite extends SubjectSuite {
  test("counts each word as often as it occurs") {
    assertRows(WordCount.count(rdd("to be or not to be", "to")))(
      "to" -> 3,
      "be" -> 2,
      "or" -> 1,
      "not" -> 1
    )
  }
}
