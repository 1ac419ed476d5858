package sparkdtc.internal.store

import java.nio.file.{Files, Path}
import java.time.Instant

import scala.reflect.ClassTag

import org.apache.commons.io.FileUtils
import org.apache.spark.{SparkConf, SparkContext}
import org.apache.spark.rdd.RDD
import org.scalatest.BeforeAndAfterAll
import org.scalatest.funsuite.AnyFunSuite

import sparkdtc.internal.Json
import sparkdtc.internal.compat.Converters._
import sparkdtc.internal.compat.Using
import sparkdtc.internal.format.{Codec, Codecs}

/** A context that retries tasks and insists on Kryo registration, and a fresh store on demand. */
abstract class StoreFixture extends AnyFunSuite with BeforeAndAfterAll {
  protected val Key = "0123456789abcdef0123"
  private val scratch = Files.createTempDirectory("dtc-store")

  protected lazy val sc = new SparkContext(
    new SparkConf(false)
      .setMaster("local[2,3]")
      .setAppName("store")
      .set("spark.ui.enabled", "false")
      .set("spark.driver.host", "127.0.0.1")
      .set("spark.log.level", "OFF")
      .set("spark.serializer", "org.apache.spark.serializer.KryoSerializer")
      .set("spark.kryo.registrationRequired", "true")
      .set("spark.hadoop.fs.plain.impl", classOf[PlainFileSystem].getName)
  )

  override def afterAll(): Unit =
    try sc.stop()
    finally FileUtils.deleteDirectory(scratch.toFile)

  protected def codec[T](format: String = "kryo"): Codec[T] =
    Codecs.forObjects[T](Some(format)).fold(fail(_), identity)

  protected def numbers: RDD[Int] = sc.parallelize(1 to 300, 3)

  protected class Place(scheme: String = "", signingKey: Option[String] = None) {
    val root: Path = Files.createTempDirectory(scratch, "case").resolve("a store")
    val store: Store = withKey(signingKey)

    def withKey(secret: Option[String]): Store = new Store(s"$scheme$root", sc, secret)

    def alsoReading(other: Path, secret: Option[String] = None): Store =
      new Store(root.toString, sc, secret, Some(other.toString))

    def save[T: ClassTag](rdd: RDD[T], format: String = "kryo", key: String = Key): Entry = {
      val staging = store.begin(key)
      val entry = StoreFixture.entry(key, staging, format, staging.write(rdd, codec[T](format)))
      staging.publish(entry)
      entry
    }

    def found(key: String = Key): Entry = store.lookup(key) match {
      case Lookup.Found(entry) => entry
      case other               => fail(s"Expected an entry, not $other")
    }

    def restored(): Seq[Int] = store.read(found(), codec[Int](found().format), None).collect().toSeq

    def folder(entry: Entry): Path = root.resolve(s"entries/${entry.key}/${entry.writeId}")
    def manifest(entry: Entry): Path = folder(entry).resolve("manifest.json")
    def part(entry: Entry, index: Int): Path = folder(entry).resolve(entry.parts(index).file.get)

    /** Every file and folder beneath `entries`. */
    def contents: Seq[Path] =
      Using.resource(Files.walk(root.resolve("entries")))(_.iterator().asScala.drop(1).toVector)
  }

  protected def edit(file: Path)(change: String => String): Unit =
    Files.writeString(file, change(Files.readString(file))): Unit
}

object StoreFixture {
  def entry(key: String, staging: Staging, format: String, parts: Seq[Part]): Entry = Entry(
    key = key,
    writeId = staging.writeId,
    name = "numbers",
    site = Some("Job.scala:12"),
    createdAt = Instant.now().toString,
    kind = "rdd",
    format = format,
    hash = "sha256",
    rows = Some(parts.map(_.rows).sum),
    computeMs = 1200,
    frozen = false,
    injected = false,
    sparkVersion = org.apache.spark.SPARK_VERSION,
    schema = None,
    parts = parts,
    components = Seq(sparkdtc.internal.key.Component("code", "Job.r\u00e9sum\u00e9", "ab12")),
    details = Json.obj("note" -> "two\nlines")
  )
}

/** Local files under another scheme, which takes them through Hadoop's interface. */
final class PlainFileSystem extends org.apache.hadoop.fs.RawLocalFileSystem {
  override def getUri: java.net.URI = java.net.URI.create("plain:///")
}
