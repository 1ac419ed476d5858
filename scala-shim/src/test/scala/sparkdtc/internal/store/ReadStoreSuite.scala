package sparkdtc.internal.store

import java.nio.file.{Files, Path}

class ReadStoreSuite extends StoreFixture {
  private def foundIn(store: Store): Entry = store.lookup(Key) match {
    case Lookup.Found(entry) => entry
    case other               => fail(s"Expected an entry, not $other")
  }

  private def state(place: Place): Seq[(Path, Any)] =
    place.contents.map(path => path -> Files.getAttribute(path, "unix:ctime"))

  test("an entry of the second store is restored, names that store, and is left untouched") {
    val (own, main) = (new Place, new Place)
    main.save(numbers)
    val before = state(main)
    val store = own.alsoReading(main.root)
    val entry = foundIn(store)
    assert(entry.readStore.contains(main.root.toString))
    assert(store.read(entry, codec[Int](), None).collect().toSeq == (1 to 300))
    assert(store.keys() == Seq(Key) && store.peek(Key).map(_.writeId) == Seq(entry.writeId))
    assert(state(main) == before && !Files.exists(own.root))
  }

  test("the first store's entry comes before the second's") {
    val (own, main) = (new Place, new Place)
    val ours = own.save(numbers)
    main.save(numbers)
    val entry = foundIn(own.alsoReading(main.root))
    assert(entry.writeId == ours.writeId && entry.readStore.isEmpty)
  }

  test("a second store that is missing is empty, and is not made") {
    val (own, main) = (new Place, new Place)
    assert(own.alsoReading(main.root).lookup(Key) == Lookup.Absent && !Files.exists(main.root))
  }

  test("damage in the second store is a miss, and is not repaired") {
    val (own, main) = (new Place, new Place)
    Files.write(main.part(main.save(numbers), 0), Array[Byte](1))
    val before = state(main)
    val store = own.alsoReading(main.root)
    assert(store.lookup(Key).isInstanceOf[Lookup.Damaged])
    val staging = store.begin(Key)
    staging.publish(StoreFixture.entry(Key, staging, "kryo", staging.write(numbers, codec[Int]())))
    assert(foundIn(store).readStore.isEmpty && state(main) == before)
  }

  test("with a signing key, only entries that it signed are read from the second store") {
    val own = new Place
    for (other <- Seq(None, Some("another key"))) {
      val main = new Place(signingKey = other)
      main.save(numbers)
      val store = own.alsoReading(main.root, Some("key"))
      assert(store.lookup(Key).isInstanceOf[Lookup.Damaged] && store.peek(Key).isEmpty)
    }
    val signed = new Place(signingKey = Some("key"))
    signed.save(numbers)
    assert(foundIn(own.alsoReading(signed.root, Some("key"))).readStore.nonEmpty)
  }

  test("a second store of a newer format is left out, and does not stop the first") {
    val (own, main) = (new Place, new Place)
    main.save(numbers)
    edit(main.root.resolve("harness-store.json"))(_.replace("1", "2"))
    assert(own.alsoReading(main.root).lookup(Key) == Lookup.Absent)
  }
}
