package sparkdtc.internal.format

import java.io.{BufferedInputStream, BufferedOutputStream, InputStream, OutputStream}

import com.github.luben.zstd.{ZstdInputStreamNoFinalizer, ZstdOutputStreamNoFinalizer}

/** The zstd compression that every format uses. */
private[format] object Compression {
  val Level: Int = 3
  val BufferBytes: Int = 1 << 16

  /** Ignores `flush`: Kryo flushes whenever its buffer fills, and each flush would end a block. */
  def output(out: OutputStream): OutputStream =
    new BufferedOutputStream(new ZstdOutputStreamNoFinalizer(out, Level), BufferBytes) {
      override def flush(): Unit = ()

      override def close(): Unit =
        try if (count > 0) this.out.write(buf, 0, count)
        finally {
          count = 0
          this.out.close()
        }
    }

  def input(in: InputStream): InputStream =
    new BufferedInputStream(new ZstdInputStreamNoFinalizer(in), BufferBytes)
}
