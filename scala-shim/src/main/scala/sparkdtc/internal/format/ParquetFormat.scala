package sparkdtc.internal.format

import java.io.OutputStream

import org.apache.hadoop.conf.Configuration
import org.apache.parquet.HadoopReadOptions
import org.apache.parquet.column.ParquetProperties.WriterVersion
import org.apache.parquet.hadoop.{ParquetFileReader, ParquetWriter}
import org.apache.parquet.hadoop.api.WriteSupport
import org.apache.parquet.hadoop.metadata.CompressionCodecName
import org.apache.parquet.io._
import org.apache.parquet.io.api.RecordConsumer
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.dtc.compat.SparkLine
import org.apache.spark.sql.types.StructType

import sparkdtc.internal.compat.Converters._

/** Parquet files, through parquet-java. Spark's own support follows the session's settings. */
private[format] object ParquetFormat extends TableFormat {
  private val RowGroupBytes = 32L << 20

  def name: String = "parquet"
  def check(columns: Stored.Record): Unit = ParquetValues.schemaOf(columns): Unit

  def writer(
      out: OutputStream,
      columns: Stored.Record,
      note: Option[String]
  ): RowWriter[InternalRow] = new RowWriter[InternalRow] {
    // The store has its own checksums, and a restore reads every row. Version 2 pages are smaller,
    // but the command's reader, hyparquet, fails on some of their delta encodings.
    private val file = SparkLine
      .withoutStatistics(new Builder(out, new Support(columns, note)))
      .withConf(settings())
      .withCompressionCodec(CompressionCodecName.ZSTD)
      .withWriterVersion(WriterVersion.PARQUET_1_0)
      .withRowGroupSize(RowGroupBytes)
      .withMinRowCountForPageSizeCheck(1)
      .withPageWriteChecksumEnabled(false)
      .build()

    def write(row: InternalRow): Unit = file.write(row)

    def finish(): Option[StructType] = {
      file.close()
      None
    }

    // Its buffers are on the heap, and closing would write them out.
    def close(): Unit = ()
  }

  def reader(in: PartInput, columns: Option[String] => Stored.Record): RowReader[InternalRow] =
    new RowReader[InternalRow] {
      private val options = HadoopReadOptions.builder(settings()).build()
      private val file = ParquetFileReader.open(inputFile(in), options)
      private val about = file.getFileMetaData
      private val record = columns(Option(about.getKeyValueMetaData.get(TableFormat.NoteKey)))
      require(about.getSchema == ParquetValues.schemaOf(record), "the file has other columns")

      private val assembly = new ColumnIOFactory(about.getCreatedBy).getColumnIO(about.getSchema)
      private val rows =
        Iterator.continually(file.readNextRowGroup()).takeWhile(_ != null).flatMap { group =>
          val records = assembly.getRecordReader(group, ParquetValues.materializer(record))
          Iterator.fill(Math.toIntExact(group.getRowCount))(records.read())
        }

      def hasNext: Boolean = rows.hasNext
      def next(): InternalRow = rows.next()
      def close(): Unit = file.close()
    }

  private def settings(): Configuration = {
    val blank = new Configuration(false)
    blank.setClassLoader(classOf[ParquetFileReader].getClassLoader)
    blank.setInt("parquet.compression.codec.zstd.level", Compression.Level)
    blank
  }

  private final class Support(columns: Stored.Record, note: Option[String])
      extends WriteSupport[InternalRow] {
    private var consumer: RecordConsumer = _

    def init(unused: Configuration): WriteSupport.WriteContext = {
      val metadata = note.map(TableFormat.NoteKey -> _).toMap
      new WriteSupport.WriteContext(ParquetValues.schemaOf(columns), metadata.asJava)
    }

    def prepareForWrite(next: RecordConsumer): Unit = consumer = next

    def write(row: InternalRow): Unit = {
      consumer.startMessage()
      ParquetValues.writeFields(columns, row, consumer)
      consumer.endMessage()
    }
  }

  private final class Builder(out: OutputStream, support: Support)
      extends ParquetWriter.Builder[InternalRow, Builder](outputFile(out)) {
    protected def self(): Builder = this
    protected def getWriteSupport(unused: Configuration): WriteSupport[InternalRow] = support
  }

  private def outputFile(out: OutputStream): OutputFile = new OutputFile {
    def supportsBlockSize(): Boolean = false
    def defaultBlockSize(): Long = 0
    def createOrOverwrite(blockSize: Long): PositionOutputStream = create(blockSize)

    def create(blockSize: Long): PositionOutputStream = new PositionOutputStream {
      private var position = 0L

      def getPos: Long = position
      def write(byte: Int): Unit = write(Array(byte.toByte), 0, 1)

      override def write(from: Array[Byte], offset: Int, length: Int): Unit = {
        out.write(from, offset, length)
        position += length
      }
    }
  }

  private def inputFile(in: PartInput): InputFile = new InputFile {
    def getLength: Long = in.size

    def newStream(): SeekableInputStream = new DelegatingSeekableInputStream(in) {
      def getPos: Long = in.position
      def seek(to: Long): Unit = in.seek(to)
    }
  }
}
