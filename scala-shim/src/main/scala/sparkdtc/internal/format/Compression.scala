package sparkdtc.internal.format

import java.io.{BufferedInputStream, BufferedOutputStream, InputStream, OutputStream}
import java.util.Arrays

import com.github.luben.zstd.{Zstd, ZstdInputStreamNoFinalizer, ZstdOutputStreamNoFinalizer}

/** The zstd compression that every format uses. */
private[format] object Compression {
  val Level: Int = 3
  val BufferBytes: Int = 1 << 16

  /** A part this small gets a harder search: about 5% fewer bytes, for under 10 ms. */
  private val SmallBytes = 1 << 17
  private val SmallLevel = 13

  def output(out: OutputStream): OutputStream = new Output(new Streamed(out))

  def input(in: InputStream): InputStream =
    new BufferedInputStream(new ZstdInputStreamNoFinalizer(in), BufferBytes)

  /** Ignores `flush`: Kryo flushes whenever its buffer fills, and each flush would end a block. */
  private final class Output(streamed: Streamed)
      extends BufferedOutputStream(streamed, SmallBytes) {
    private var isOpen = true

    override def flush(): Unit = ()

    override def close(): Unit = if (isOpen) {
      isOpen = false
      try streamed.end(Arrays.copyOf(buf, count))
      finally streamed.close()
    }
  }

  /** Starts no stream until the buffer above it overflows. */
  private final class Streamed(target: OutputStream) extends OutputStream {
    private var stream = Option.empty[OutputStream]

    override def write(bytes: Array[Byte], offset: Int, length: Int): Unit = {
      if (stream.isEmpty) stream = Some(new ZstdOutputStreamNoFinalizer(target, Level))
      stream.foreach(_.write(bytes, offset, length))
    }

    def write(byte: Int): Unit = write(Array(byte.toByte), 0, 1)

    def end(rest: Array[Byte]): Unit =
      stream.fold(target.write(Zstd.compress(rest, SmallLevel)))(_.write(rest))

    override def close(): Unit = stream.getOrElse(target).close()
  }
}
