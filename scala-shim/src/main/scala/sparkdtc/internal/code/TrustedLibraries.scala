package sparkdtc.internal.code

/** Libraries that count by content and are not scanned. They compute from their arguments, apart
  * from the entry points in [[EffectTable]], but keep caches and read settings that a scan would
  * doubt.
  */
private[code] object TrustedLibraries {
  val prefixes: Seq[String] = """
    scala org.apache.spark org.apache.hadoop org.apache.avro org.apache.parquet org.apache.arrow
    io.delta org.graphframes com.esotericsoftware com.twitter.chill
    org.scalatest org.scalactic org.scalacheck munit org.junit junit
    org.slf4j org.apache.log4j org.apache.logging ch.qos.logback com.typesafe.scalalogging
    org.apache.commons.logging
    com.fasterxml.jackson org.json4s com.google.gson org.json io.circe spray.json
    play.api.libs.json ujson upickle com.github.plokhotnyuk.jsoniter_scala org.yaml.snakeyaml
    com.google.protobuf scalapb com.univocity com.opencsv org.apache.commons.csv
    com.google.common org.apache.commons.lang org.apache.commons.lang3 org.apache.commons.text
    org.apache.commons.codec org.apache.commons.collections4 org.apache.commons.io
    org.apache.commons.math3 org.joda.time org.threeten.extra com.ibm.icu com.google.re2j
    cats shapeless scalaz algebra spire breeze enumeratum com.twitter.algebird
    it.unimi.dsi.fastutil org.roaringbitmap org.locationtech.jts com.typesafe.config
  """.trim.split("\\s+").toSeq
}
