package org.apache.spark.sql.dtc.keys

import sparkdtc.internal.key.{Component, HashAlgorithm}

/** A setting or version that counts in a key. */
final case class Fact(kind: String, name: String, value: String) {

  /** A secret's own digest could be searched for, so it counts only in the key as a whole. */
  def component(hash: HashAlgorithm): Component =
    if (Fact.Secret.findFirstIn(s"$name=$value").nonEmpty) Component(kind, name, hash.of("secret"))
    else Component(kind, name, hash.of(value), shown = Some(value).filter(Fact.Plain.matches))
}

private object Fact {

  /** At least all that the command masks: both are tested with `test/vectors/secret-names.json`. */
  private val Secret = ("(?i)secret|passw|passphrase|token|credential|key\\b|[._-]key[._-]|" +
    "(access|api|account|private|store)[._-]?key|://[^/]*@").r
  private val Plain = "[\\w .:/+-]{0,40}".r
}
