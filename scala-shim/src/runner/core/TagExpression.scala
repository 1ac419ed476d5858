package sparkdtc.internal.runner

import java.util.regex.Pattern

/** A tag, or what Surefire takes for a group: `!slow`, `A | B`, `A AND NOT B`, `none()`, `*.Db`. */
private[runner] final class TagExpression private (text: String, tags: Set[String]) {
  private var tokens = TagExpression.Token.findAllIn(text).toList

  private def or(): Boolean = and() | (take("|", "||", "OR", ",") && or())

  private def and(): Boolean = not() & (!take("&", "&&", "AND") || and())

  private def not(): Boolean =
    if (take("!", "NOT")) !not()
    else if (take("none()")) tags.isEmpty
    else if (take("any()")) tags.nonEmpty
    else if (take("(")) or() & take(")")
    else {
      val name = tokens.headOption.mkString.stripSuffix(".class")
      tokens = tokens.drop(1)
      tags.exists(_.matches(name.split("\\*", -1).map(Pattern.quote).mkString(".*")))
    }

  private def take(words: String*): Boolean = {
    val isNext = tokens.headOption.exists(token => words.exists(_.equalsIgnoreCase(token)))
    if (isNext) tokens = tokens.tail
    isNext
  }
}

private[runner] object TagExpression {
  private val Token = "(?:none|any)\\(\\)|&&|\\|\\||[!&|(),]|[^\\s!&|(),]+".r

  /** Text that is no expression, such as a tag with spaces, is only a tag. */
  def holds(text: String, tags: Set[String]): Boolean = tags(text) || {
    val expression = new TagExpression(text, tags)
    expression.or() && expression.tokens.isEmpty
  }
}
