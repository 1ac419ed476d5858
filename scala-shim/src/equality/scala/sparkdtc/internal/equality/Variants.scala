package sparkdtc.internal.equality

import java.math.{BigDecimal => Exact}

import sparkdtc.internal.equality.Value._

/** Reads Parquet's variant encoding. Its JSON would not do: a date and a string look alike there. */
private final class Variants private (value: Array[Byte], metadata: Array[Byte]) {

  private def at(start: Int): Value = {
    val info = (value(start) & 255) >> 2
    value(start) & 3 match {
      case 0 => primitive(info, start + 1)
      case 1 => Text(Utf8.decode(value.slice(start + 1, start + 1 + info)))
      case basic =>
        val isObject = basic == 2
        val countSize = if ((info & (if (isObject) 16 else 4)) != 0) 4 else 1
        val (idSize, offsetSize) = (if (isObject) (info >> 2 & 3) + 1 else 0, (info & 3) + 1)
        val count = unsigned(value, start + 1, countSize)
        val ids = start + 1 + countSize
        val offsets = ids + count * idSize
        val data = offsets + (count + 1) * offsetSize
        val items = Vector.tabulate(count) { index =>
          at(data + unsigned(value, offsets + index * offsetSize, offsetSize))
        }
        if (!isObject) Items(items)
        else
          entries(items.indices.map(i => key(unsigned(value, ids + i * idSize, idSize))).zip(items))
    }
  }

  private def key(id: Int): Value = {
    val size = (metadata(0) >> 6 & 3) + 1
    val strings = 1 + (unsigned(metadata, 1, size) + 2) * size
    def offset(index: Int) = strings + unsigned(metadata, 1 + (index + 1) * size, size)
    Text(Utf8.decode(metadata.slice(offset(id), offset(id + 1))))
  }

  private def primitive(kind: Int, start: Int): Value = {
    def signed(size: Int, from: Int = start) = BigInt(value.slice(from, from + size).reverse)
    def sized = value.slice(start + 4, start + 4 + unsigned(value, start, 4))
    kind match {
      case 0             => Null
      case 1 | 2         => Bool(kind == 1)
      case 3 | 4 | 5 | 6 => Whole(signed(1 << (kind - 3)))
      case 7             => floating(java.lang.Double.longBitsToDouble(signed(8).toLong))
      case 8 | 9 | 10 =>
        Decimal(new Exact(signed(4 << (kind - 8), start + 1).bigInteger, value(start).toInt))
      case 11 => Time(Time.Date, signed(4))
      case 12 => Time(Time.Instant, signed(8) * 1000)
      case 13 => Time(Time.WallClock, signed(8) * 1000)
      case 14 => floating(java.lang.Float.intBitsToFloat(signed(4).toInt).toDouble, isSingle = true)
      case 15 => Binary(sized)
      case 16 => Text(Utf8.decode(sized))
      case 17 => Time(Time.OfDay, signed(8) * 1000)
      case 18 => Time(Time.Instant, signed(8))
      case 19 => Time(Time.WallClock, signed(8))
      case 20 => Tagged("uuid", Binary(value.slice(start, start + 16)))
      case _ =>
        Usage.fail(s"A variant holds the unknown type $kind. Cast it, or ignore its column.")
    }
  }

  private def unsigned(bytes: Array[Byte], start: Int, size: Int): Int =
    (0 until size).map(index => (bytes(start + index) & 255) << 8 * index).sum
}

private object Variants {
  def read(value: Array[Byte], metadata: Array[Byte]): Value =
    Tagged(Tagged.Variant, new Variants(value, metadata).at(0))
}
