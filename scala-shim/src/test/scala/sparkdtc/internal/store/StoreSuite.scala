package sparkdtc.internal.store

import java.nio.file.{Files, Path}
import java.nio.file.StandardCopyOption.REPLACE_EXISTING
import java.nio.file.attribute.{FileTime, PosixFilePermissions}

import scala.util.Random

import org.apache.commons.io.FileUtils
import org.apache.spark.{HashPartitioner, Partition, SparkException, TaskContext}
import org.apache.spark.sql.types.StructType

import sparkdtc.internal.format.RoundTrip

class StoreSuite extends StoreFixture {
  import StoreSuite._

  private def reasonOf(lookup: Lookup): String = lookup match {
    case Lookup.Damaged(reason)     => s"damaged: $reason"
    case Lookup.Unavailable(reason) => s"unavailable: $reason"
    case other                      => other.toString
  }

  private def refused(body: => Any): String = intercept[StoreException](body).getMessage

  for (scheme <- Seq("", "file://", "plain://")) {
    val where = if (scheme.isEmpty) "a path" else scheme

    test(s"a store at $where gives back the entry and each partition's rows")(new Place(scheme) {
      assert(store.lookup(Key) == Lookup.Absent && store.keys().isEmpty && !Files.exists(root))
      val uneven = sc.parallelize(1 to 120, 12).filter(n => n > 25 && n % 7 != 0)
      val entry = save(uneven)
      assert(found() == entry && store.peek(Key) == Seq(entry) && store.keys() == Seq(Key))
      assert(entry.parts.head.file.isEmpty && contents.size == 2 + 10 + 2)
      val copy = store.read(entry, codec[Int](), Some(new HashPartitioner(12)))
      assert(copy.partitioner.contains(new HashPartitioner(12)))
      assert(sc.runJob(copy, joined).toSeq == sc.runJob(uneven, joined).toSeq)
    })

    test(s"a store at $where is private to its user")(new Place(scheme) {
      save(numbers)
      for (path <- root +: root.resolve("harness-store.json") +: contents) {
        val mode = PosixFilePermissions.toString(Files.getPosixFilePermissions(path))
        assert(mode == (if (Files.isDirectory(path)) "rwx------" else "rw-------"), path)
      }
    })

    test(s"a hit in a store at $where renews the entry's last use")(new Place(scheme) {
      val used = folder(save(numbers)).resolve("used")
      found()
      Files.setLastModifiedTime(used, FileTime.fromMillis(1000))
      found()
      assert(Files.getLastModifiedTime(used).toMillis > 1000)
    })
  }

  for (format <- RoundTrip.Formats)
    test(s"$format parts pass through the store")(new Place {
      save(numbers, format)
      assert(restored() == (1 to 300))
    })

  test("an RDD with no partitions is an entry")(new Place {
    save(sc.emptyRDD[Int], "parquet")
    assert(restored().isEmpty && found().schema.contains(new StructType()))
  })

  test("the driver can write and read a part with no job")(new Place {
    val staging = store.begin(Key)
    val parts = staging.writeLocal(Iterator(1, 2), codec[Int]())
    staging.publish(StoreFixture.entry(Key, staging, "kryo", parts))
    staging.abort()
    assert(store.readLocal(found(), codec[Int]()).toSeq == Seq(1, 2))
  })

  test("a restored RDD computes a partition object that is not its own")(new Place {
    val copy = store.read(save(numbers), codec[Int](), None)
    assert(sc.runJob(sc.parallelize(0 to 0, 1), new Foreign(copy)).head == (201 to 300).sum)
  })

  test("the inferred schema joins what each partition saw")(new Place {
    save(sc.parallelize(1 to 2, 2).map(n => (if (n == 1) null else "a", n)), "parquet")
    assert(found().schema.contains(StructType.fromDDL("_1 string, _2 int")))
    val mixed = sc.parallelize(1 to 2, 2).map[Any](n => if (n == 1) "a" else n)
    assert(refused(save(mixed, "avro")).contains("cannot keep both string and int"))
  })

  test("a large entry is checked by a job, which leaves the job description alone")(new Place {
    val entry = save(sc.parallelize(1 to 34, 3).map(noise))
    sc.setJobDescription("mine")
    assert(found() == entry && sc.getLocalProperty("spark.job.description") == "mine")
    sc.setJobDescription(null)
    assert(store.read(entry, codec[Array[Byte]](), None).count() == 34)
    flip(part(entry, 2), 9 << 20)
    assert(reasonOf(store.lookup(Key)).endsWith(s"${entry.parts(2).file.get} fails its checksum"))
  })

  test("a lease is renewed until it is released")(new Place {
    Files.createDirectories(root.resolve("write"))
    val file = root.resolve("write/lease.json")
    val lease = new Lease(new LocalBackend(root.toString), "write", renewMs = 10)
    assert(Files.readString(file).contains(s""""pid":${ProcessHandle.current().pid()}"""))
    Files.setLastModifiedTime(file, FileTime.fromMillis(1000))
    assert(eventually(Files.getLastModifiedTime(file).toMillis > 1000))
    lease.release()
    assert(!Files.exists(file))
  })

  test("F01 a write is invisible until its manifest is whole")(new Place {
    val staging = store.begin(Key)
    val entry = StoreFixture.entry(Key, staging, "kryo", staging.write(numbers, codec[Int]()))
    assert(store.lookup(Key) == Lookup.Absent)
    Files.write(manifest(entry), Manifest.encode(entry, None).take(200))
    assert(store.lookup(Key) == Lookup.Absent)
    save(numbers)
    assert(restored() == (1 to 300) && Files.exists(part(entry, 0)))
    staging.abort()
  })

  for (
    (fault, problem, damage) <- Seq[(String, String, (Place, Entry) => Any)](
      ("F02 a truncated part", "bytes, not", (at, entry) => cut(at.part(entry, 1), 20)),
      ("F02 an emptied part", "has 0 bytes", (at, entry) => cut(at.part(entry, 1), 0)),
      ("F02 an emptied manifest", "manifest", (at, entry) => cut(at.manifest(entry), 0)),
      ("F03 a flipped bit in a part", "checksum", (at, entry) => flip(at.part(entry, 0), 30)),
      ("F04 a missing last part", "is missing", (at, entry) => Files.delete(at.part(entry, 2))),
      (
        "F04 a part in another's place",
        "part-00002",
        (at, entry) => Files.copy(at.part(entry, 1), at.part(entry, 2), REPLACE_EXISTING)
      ),
      (
        "F04 a manifest that names a file outside its folder",
        "does not describe an entry",
        { (at, entry) =>
          Files.copy(at.part(entry, 0), at.folder(entry).resolveSibling("part-00000-0.kryo"))
          val outside = entry.parts.head.copy(file = Some("../part-00000-0.kryo"))
          Files.write(at.manifest(entry), Manifest.encode(entry.copy(parts = Seq(outside)), None))
        }
      ),
      (
        "F16 a link in place of a part",
        "is missing",
        { (at, entry) =>
          val moved = Files.move(at.part(entry, 0), at.root.resolve("moved"))
          Files.createSymbolicLink(at.part(entry, 0), moved)
        }
      )
    )
  ) test(s"$fault is damage, and the next write replaces it")(new Place {
    val entry = save(numbers)
    damage(this, entry)
    val reason = reasonOf(store.lookup(Key))
    assert(reason.startsWith("damaged: entry 0123456789ab is damaged") && reason.contains(problem))
    save(numbers)
    assert(restored() == (1 to 300) && !Files.exists(folder(entry)))
  })

  test("F03 every flipped bit in a manifest is damage, never a newer version")(new Place {
    val bytes = Files.readAllBytes(manifest(save(sc.parallelize(1 to 1, 1))))
    for (index <- bytes.indices; bit <- 0 until 8) {
      val flipped = bytes.updated(index, (bytes(index) ^ (1 << bit)).toByte)
      assert(Manifest.decode(flipped, None).isInstanceOf[Manifest.Corrupt], (index, bit))
    }
  })

  test("F04 an entry copied under another key is damage")(new Place {
    val other = "f" * 20
    FileUtils.copyDirectory(
      folder(save(numbers)).getParent.toFile,
      root.resolve(s"entries/$other").toFile
    )
    assert(reasonOf(store.lookup(other)).endsWith("it is a copy of another entry"))
    assert(store.peek(other).isEmpty)
  })

  test("F04 an unlisted part is never read, and a wrong row count fails the read")(new Place {
    val entry = save(numbers)
    Files.copy(part(entry, 0), folder(entry).resolve("part-00003-0.kryo"))
    assert(restored() == (1 to 300))
    for (rows <- Seq(99L, 101L)) {
      val miscounted = entry.copy(parts = entry.parts.map(_.copy(rows = rows)))
      assert(refused(store.readLocal(miscounted, codec[Int]()).size).contains(s"the $rows rows"))
    }
  })

  test("F05 of two writers the later wins whole, and the earlier stays readable")(new Place {
    val (first, second) = (store.begin(Key), store.begin(Key))
    val early = StoreFixture.entry(Key, first, "kryo", first.write(numbers.map(-_), codec[Int]()))
    second.publish(StoreFixture.entry(Key, second, "kryo", second.write(numbers, codec[Int]())))
    first.publish(early)
    assert(restored() == (1 to 300))
    assert(store.readLocal(early, codec[Int]()).toSeq == (1 to 300).map(-_))
  })

  test("F06 a part removed after the lookup fails the job as the store's fault")(new Place {
    val entry = save(numbers)
    val copy = store.read(found(), codec[Int](), None)
    Files.delete(part(entry, 1))
    val fault = StoreException.behind(intercept[SparkException](copy.count()))
    assert(fault.exists(_.getMessage.contains("is missing. It was removed or changed")))
    assert(refused(save(copy.map(_ + 1), key = "f" * 20)).contains("cannot be restored"))
  })

  test("F06 a part removed while it is read is read to its end")(new Place {
    val entry = save(sc.parallelize(1 to 10, 1).map(noise))
    val rows = store.readLocal(entry, codec[Array[Byte]]())
    rows.next()
    FileUtils.deleteDirectory(root.toFile)
    assert(rows.size == 9)
  })

  test("F07 a write that lost a part or its folder is not published")(new Place {
    val staging = store.begin(Key)
    val entry = StoreFixture.entry(Key, staging, "kryo", staging.write(numbers, codec[Int]()))
    Files.delete(part(entry, 1))
    assert(refused(staging.publish(entry)).contains("is missing") && contents.isEmpty)
    val cleared = store.begin(Key)
    FileUtils.deleteDirectory(root.resolve(s"entries/$Key").toFile)
    assert(refused(cleared.write(numbers, codec[Int]())).contains("while it was being written"))
    assert(contents.isEmpty)
  })

  test("F08 a write past its size limit is refused, and aborting leaves nothing")(new Place {
    val staging = store.begin(Key)
    assert(refused(staging.write(numbers, codec[Int](), 10)).contains("more than 10 bytes"))
    staging.abort()
    assert(contents.isEmpty)
  })

  test("F10 only the attempt that succeeded is published")(new Place {
    val flaky = numbers.map { n =>
      if (n % 100 == 50 && TaskContext.get().attemptNumber() < 2) sys.error("flaky") else n
    }
    val staging = store.begin(Key)
    val entry = StoreFixture.entry(Key, staging, "kryo", staging.write(flaky, codec[Int]()))
    Files.copy(part(entry, 0), folder(entry).resolve("part-00000-99999.kryo"))
    staging.publish(entry)
    assert(contents.count(_.getFileName.toString.startsWith("part-")) == 3)
    assert(restored() == (1 to 300))
  })

  test("F11 a store that cannot be reached is unavailable, and its address shows no secret") {
    val store = new Store("nowhere://user:hunter2@place/store?token=hunter2", sc, None)
    val reasons = Seq(reasonOf(store.lookup(Key)), refused(store.begin(Key)))
    assert(reasons.head.startsWith("unavailable: the store nowhere://***@place/store?***"))
    assert(!reasons.exists(_.contains("hunter2")) && store.keys().isEmpty)
  }

  test("F11 a file in the store's place is unavailable and stays as it is")(new Place {
    Files.writeString(root, "mine")
    assert(reasonOf(store.lookup(Key)).startsWith("unavailable"))
    assert(refused(store.begin(Key)).contains("cannot be written"))
    assert(Files.readString(root) == "mine")
  })

  for (what <- Seq("entry", "store"))
    test(s"F12 a newer $what is neither read nor written")(new Place {
      val entry = save(numbers)
      edit(if (what == "entry") manifest(entry) else root.resolve("harness-store.json")) {
        _.replace("\"formatVersion\":1", "\"formatVersion\":2")
      }
      val before = contents
      val versions = "has format version 2, and this harness reads version 1"
      assert(reasonOf(store.lookup(Key)).matches(s"unavailable: .*$versions.*"))
      assert(refused(store.begin(Key)).contains(versions))
      assert(store.peek(Key).isEmpty && contents == before)
    })

  test("F14 the user's own failure comes back as it is, even an IOException")(new Place {
    val staging = store.begin(Key)
    val failing =
      numbers.map(n => if (n == 250) throw new java.io.IOException("No space left") else n)
    val failure = intercept[SparkException](staging.write(failing, codec[Int]()))
    assert(failure.getCause.isInstanceOf[java.io.IOException])
    assert(StoreException.behind(failure).isEmpty)
    staging.abort()
    assert(store.lookup(Key) == Lookup.Absent)
  })

  test("a row that the format refuses is the store's fault")(new Place {
    val staging = store.begin(Key)
    val functions = numbers.map(n => (other: Int) => n + other)
    val reason = refused(staging.write(functions, codec[Int => Int]()))
    assert(reason.startsWith("the kryo format cannot keep a row that holds a lambda"))
    staging.abort()
    assert(contents.isEmpty)
  })

  test("F16 a link in place of a key's folder is not followed")(new Place {
    val keyFolder = folder(save(numbers)).getParent
    Files.createSymbolicLink(keyFolder, Files.move(keyFolder, root.resolve("elsewhere")))
    assert(store.lookup(Key) == Lookup.Absent && store.keys().isEmpty)
    assert(refused(store.begin(Key)).contains("is not a folder"))
  })

  test("F16 replacing a damaged write spares a foreign file in its folder")(new Place {
    val entry = save(numbers)
    val foreign = Files.writeString(folder(entry).resolve("notes.txt"), "mine")
    cut(manifest(entry), 5)
    save(numbers)
    assert(Files.exists(foreign) && !Files.exists(part(entry, 0)))
  })

  for (
    (what, writer, problem) <- Seq(
      ("an unsigned entry", None, "it is unsigned"),
      ("an entry signed with another key", Some("theirs"), "its signature was not made")
    )
  ) test(s"with a signing key, $what is neither read nor removed")(new Place("", Some("ours")) {
    val staging = withKey(writer).begin(Key)
    val theirs =
      StoreFixture.entry(Key, staging, "kryo", staging.write(numbers.map(-_), codec[Int]()))
    staging.publish(theirs)
    assert(
      reasonOf(store.lookup(Key)).contains(s"was not read: $problem") && store.peek(Key).isEmpty
    )
    val ours = save(numbers)
    assert(restored() == (1 to 300) && Files.exists(manifest(theirs)))
    assert(withKey(None).lookup(Key) == Lookup.Found(ours))
  })

  test("the stores under test/vectors still read as they were written") {
    // They hold variants, so Spark 3.5 cannot make the rows to compare them with.
    assume(!sc.version.startsWith("3."))
    StoreVectors.check(sc)
  }
}

object StoreSuite {
  private def noise(seed: Int): Array[Byte] = {
    val bytes = new Array[Byte](1 << 20)
    new Random(seed).nextBytes(bytes)
    bytes
  }

  private val joined = (rows: Iterator[Int]) => rows.mkString(",")

  private final class Foreign(copy: org.apache.spark.rdd.RDD[Int])
      extends ((TaskContext, Iterator[Int]) => Int)
      with Serializable {
    def apply(context: TaskContext, unused: Iterator[Int]): Int =
      copy.compute(new Partition { def index: Int = 2 }, context).sum
  }

  private def cut(file: Path, length: Int): Path =
    Files.write(file, Files.readAllBytes(file).take(length))

  private def flip(file: Path, index: Int): Path = {
    val bytes = Files.readAllBytes(file)
    Files.write(file, bytes.updated(index, (bytes(index) ^ 1).toByte))
  }

  private def eventually(holds: => Boolean): Boolean =
    Iterator.range(0, 3000).exists { _ =>
      Thread.sleep(10)
      holds
    }
}
