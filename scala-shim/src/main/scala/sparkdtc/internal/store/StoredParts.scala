package sparkdtc.internal.store

import java.io.FileNotFoundException

import sparkdtc.internal.compat.Using
import sparkdtc.internal.format.PartInput
import sparkdtc.internal.key.HashAlgorithm.Sha256

/** What a task needs to know of an entry. */
private[store] final case class StoredParts(
    backend: Backend,
    key: String,
    folder: String,
    parts: Vector[Part]
) {

  /** A part's bytes, or what is wrong with them. Throws if the store cannot be read.
    *
    * The bytes that are checked and those that are decoded come through one handle, so a file that
    * is removed or replaced in between does no harm.
    */
  def open(part: Part, file: String): Either[String, PartInput] =
    backend.open(s"$folder/$file").toRight(StoredParts.missing(file)).flatMap { opened =>
      var input = opened
      var isSound = false
      try {
        val size = opened.size
        if (size != part.bytes) Left(StoredParts.wrongSize(part, file, size))
        else {
          if (size <= StoredParts.InMemoryBytes)
            input = PartInput(Using.resource(opened)(_.readNBytes(size.toInt)))
          isSound = StoredParts.sha256(input) == part.sha256
          Either.cond(isSound, input, StoredParts.rotten(file))
        }
      } catch {
        case _: FileNotFoundException => Left(StoredParts.missing(file))
        case _: RottenFile            => Left(StoredParts.rotten(file))
      } finally if (!isSound) Faults.quietly(input.close())
    }

  /** What is wrong with a part. A small one stays at hand for a task in this JVM. */
  def problem(part: Part, file: String, listed: Option[Item]): Option[String] =
    listed.filter(_.bytes <= StoredParts.InMemoryBytes) match {
      case None => open(part, file).map(_.close()).left.toOption
      case Some(small) =>
        try
          backend.fetch(folder, small).fold(Option(StoredParts.missing(file))) { bytes =>
            Option.unless(StoredParts.matches(part, bytes))(StoredParts.rotten(file))
          }
        catch { case _: RottenFile => Some(StoredParts.rotten(file)) }
    }

  /** The part with no request, if its check left it at hand. */
  def atHand(part: Part, file: String): Option[PartInput] =
    backend.fetched(s"$folder/$file").filter(StoredParts.matches(part, _)).map(PartInput(_))
}

private[store] object StoredParts {
  private val InMemoryBytes = 8L << 20

  def apply(backend: Backend, entry: Entry): StoredParts =
    StoredParts(
      backend,
      entry.key,
      Names.writeFolder(entry.key, entry.writeId),
      entry.parts.toVector
    )

  def missing(file: String): String = s"$file is missing"

  /** The first part that a listing of its folder shows to be missing or of the wrong size. */
  def listingProblem(parts: Seq[Part], listing: Seq[Item]): Option[String] = {
    val sizes = listing.filter(_.isFile).map(item => item.name -> item.bytes).toMap
    val problems = for {
      part <- parts.iterator
      file <- part.file
      if !sizes.get(file).contains(part.bytes)
    } yield sizes.get(file).fold(missing(file))(wrongSize(part, file, _))
    problems.nextOption()
  }

  private def rotten(file: String): String = s"$file fails its checksum"

  private def matches(part: Part, bytes: Array[Byte]): Boolean =
    Manifest.sha256(bytes) == part.sha256

  private def wrongSize(part: Part, file: String, size: Long): String =
    s"$file has $size bytes, not ${part.bytes}"

  private def sha256(input: PartInput): String = {
    val digest = Sha256.hasher().stream(input).hex()
    input.seek(0)
    digest
  }
}
