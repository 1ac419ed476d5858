package sparkdtc.internal.store

import java.io.FileNotFoundException
import java.security.MessageDigest
import java.util.HexFormat

import sparkdtc.internal.compat.Using
import sparkdtc.internal.format.PartInput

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
          Either.cond(isSound, input, s"$file fails its checksum")
        }
      } catch {
        case _: FileNotFoundException => Left(StoredParts.missing(file))
        case _: RottenFile            => Left(s"$file fails its checksum")
      } finally if (!isSound) Faults.quietly(input.close())
    }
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

  private def wrongSize(part: Part, file: String, size: Long): String =
    s"$file has $size bytes, not ${part.bytes}"

  private def sha256(input: PartInput): String = {
    val digest = MessageDigest.getInstance("SHA-256")
    val buffer = new Array[Byte](1 << 16)
    Iterator.continually(input.read(buffer)).takeWhile(_ >= 0).foreach(digest.update(buffer, 0, _))
    input.seek(0)
    HexFormat.of().formatHex(digest.digest())
  }
}
